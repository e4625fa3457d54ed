//! The system calls that the child may make, enforced by seccomp. Any other fails as if it did not exist.
//!
//! None of them connects to anything, signals or traces another process, changes a file's owner or mode, or
//! leaves the process group by which the server ends a child.

use std::collections::BTreeMap;
use std::error::Error;

use nix::libc::{self, c_long};
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter, SeccompRule,
};

use super::Purpose;

macro_rules! calls {
    ($($name:ident)*) => { &[$(libc::$name),*] };
}

const DRAWING: &[c_long] = calls![
    SYS_read SYS_write SYS_writev SYS_lseek SYS_close SYS_exit SYS_exit_group
    SYS_openat SYS_getdents64 SYS_fcntl SYS_fstat SYS_newfstatat SYS_statx
    SYS_brk SYS_madvise SYS_mmap SYS_mprotect SYS_mremap SYS_munmap
    SYS_futex SYS_sched_yield SYS_sched_getaffinity SYS_getrandom SYS_clock_gettime SYS_getpid SYS_gettid
    SYS_rt_sigaction SYS_rt_sigprocmask SYS_rt_sigreturn SYS_sigaltstack SYS_restart_syscall
];

const CONVERTING: &[c_long] = calls![
    SYS_clone SYS_clone3 SYS_execve SYS_wait4 SYS_waitid SYS_rseq SYS_set_robust_list SYS_set_tid_address SYS_prctl
    SYS_close_range SYS_pread64 SYS_pwrite64 SYS_readv SYS_dup SYS_dup3 SYS_pipe2 SYS_ppoll SYS_pselect6
    SYS_eventfd2
    SYS_faccessat SYS_faccessat2 SYS_readlinkat SYS_statfs SYS_fstatfs SYS_getcwd SYS_chdir SYS_umask
    SYS_mkdirat SYS_unlinkat SYS_renameat2 SYS_ftruncate SYS_fsync SYS_fdatasync SYS_flock
    SYS_getuid SYS_geteuid SYS_getgid SYS_getegid SYS_getppid SYS_uname SYS_sysinfo SYS_times SYS_getrusage
    SYS_nanosleep SYS_clock_nanosleep SYS_clock_getres SYS_gettimeofday
];

/// These do nothing, and report success. LibreOffice will not start unless it believes that it listens on a
/// socket in `/tmp`.
const PRETENDED: &[c_long] = calls![SYS_bind SYS_listen];

/// Older forms of the calls above, which newer processors never had.
#[cfg(target_arch = "x86_64")]
const OLDER_FORMS: &[c_long] = calls![
    SYS_access SYS_arch_prctl SYS_dup2 SYS_lstat SYS_mkdir SYS_open SYS_pipe SYS_poll SYS_readlink SYS_rename
    SYS_renameat SYS_rmdir SYS_select SYS_stat SYS_time SYS_unlink SYS_vfork
];
#[cfg(target_arch = "aarch64")]
const OLDER_FORMS: &[c_long] = calls![SYS_renameat];
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
const OLDER_FORMS: &[c_long] = &[];

/// Whether the kernel now enforces it.
pub fn restrict(purpose: Purpose) -> bool {
    enforce(purpose).is_ok()
}

fn enforce(purpose: Purpose) -> Result<(), Box<dyn Error>> {
    let always = |calls: &'static [c_long]| calls.iter().map(|&call| (call, Vec::new()));
    let mut allowed: BTreeMap<_, _> = always(DRAWING).collect();
    if let Purpose::Converting { .. } = purpose {
        apply(always(PRETENDED).collect(), SeccompAction::Errno(0), SeccompAction::Allow)?;
        allowed.extend([CONVERTING, PRETENDED, OLDER_FORMS].into_iter().flat_map(always));
        let argument =
            |index, test, value| SeccompCondition::new(index, SeccompCmpArgLen::Dword, test, value);
        let local_stream = vec![
            argument(0, SeccompCmpOp::Eq, libc::AF_UNIX as u64)?,
            argument(1, SeccompCmpOp::MaskedEq(0xf), libc::SOCK_STREAM as u64)?,
        ];
        allowed.insert(libc::SYS_socket, vec![SeccompRule::new(local_stream)?]);
        let of_itself = vec![argument(0, SeccompCmpOp::Eq, 0)?];
        allowed.insert(libc::SYS_prlimit64, vec![SeccompRule::new(of_itself)?]);
    }
    apply(allowed, SeccompAction::Allow, SeccompAction::Errno(libc::ENOSYS as u32))
}

fn apply(
    calls: BTreeMap<c_long, Vec<SeccompRule>>,
    if_listed: SeccompAction,
    otherwise: SeccompAction,
) -> Result<(), Box<dyn Error>> {
    let filter = SeccompFilter::new(calls, otherwise, if_listed, std::env::consts::ARCH.try_into()?)?;
    Ok(seccompiler::apply_filter(&BpfProgram::try_from(filter)?)?)
}
