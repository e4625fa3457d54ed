//! Landlock and seccomp hold for one thread, so each test confines a thread of its own.

use std::net::{TcpListener, TcpStream, UdpSocket};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixDatagram, UnixListener, UnixStream};
use std::path::Path;
use std::process::Command;
use std::{fs, thread};

use nix::sys::signal::kill;
use nix::unistd::Pid;

use super::{Purpose, files, system_calls};

/// What a thread could do, of the things that a file which took it over would try.
fn possible(purpose: Option<Purpose>, folder: &Path) -> Vec<&'static str> {
    let elsewhere = tempfile::tempdir().unwrap();
    let (secret, socket) = (elsewhere.path().join("secret"), elsewhere.path().join("socket"));
    fs::write(&secret, "key").unwrap();
    let _local_listener = UnixListener::bind(&socket).unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let attempt = || {
        if let Some(purpose) = purpose {
            assert!(
                files::restrict(purpose) && system_calls::restrict(purpose),
                "this system has no sandbox"
            );
        }
        let attempts = [
            ("read a file", fs::read(&secret).is_ok()),
            ("list a folder", fs::read_dir(elsewhere.path()).is_ok()),
            ("read an environment", fs::read("/proc/self/environ").is_ok()),
            ("write a file", fs::write(&secret, "spoilt").is_ok()),
            ("change a mode", fs::set_permissions(&secret, fs::Permissions::from_mode(0o644)).is_ok()),
            ("delete a file", fs::remove_file(&secret).is_ok()),
            ("use TCP", TcpStream::connect(address).is_ok()),
            ("use UDP", UdpSocket::bind("127.0.0.1:0").is_ok()),
            ("use a local socket", UnixStream::connect(&socket).is_ok() || UnixDatagram::unbound().is_ok()),
            ("signal a process", kill(Pid::this(), None).is_ok()),
            ("run a shell", Command::new("/bin/sh").args(["-c", ":"]).status().is_ok()),
            ("run its program", Command::new("/bin/true").status().is_ok_and(|status| status.success())),
            ("write in its folder", fs::write(folder.join("output"), "pages").is_ok()),
        ];
        attempts.into_iter().filter_map(|(what, worked)| worked.then_some(what)).collect()
    };
    thread::scope(|scope| scope.spawn(attempt).join().unwrap())
}

#[test]
fn drawing_can_do_nothing_and_a_converter_only_works_in_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, program) = (folder.path(), Path::new("/bin/true"));
    assert_eq!(possible(None, folder).len(), 13);
    assert_eq!(possible(Some(Purpose::Drawing), folder), [""; 0]);
    assert_eq!(
        possible(Some(Purpose::Converting { program, folder }), folder),
        ["run its program", "write in its folder"]
    );
}
