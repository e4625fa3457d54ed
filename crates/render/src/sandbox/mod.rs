//! What the child process gives up before it reads a stranger's file. Its own children inherit all of it.

#[cfg(target_os = "linux")]
mod files;
#[cfg(target_os = "linux")]
mod system_calls;
#[cfg(all(test, target_os = "linux"))]
mod tests;

use std::io;
use std::path::Path;

use nix::sys::resource::{Resource, getrlimit, setrlimit};
use serde::{Deserialize, Serialize};

use crate::limits;

#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    /// Reads fonts, and nothing else.
    Drawing,
    /// Also runs an installed program, which works in one folder.
    Converting { program: &'a Path, folder: &'a Path },
}

/// Which parts of the sandbox this system could give.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Protection {
    /// Landlock keeps the process from other files.
    pub files: bool,
    /// seccomp keeps it from the network and from other processes.
    pub system_calls: bool,
}

impl Protection {
    pub fn is_complete(self) -> bool {
        self.files && self.system_calls
    }
}

pub fn enter(purpose: Purpose) -> io::Result<Protection> {
    limit_resources(purpose)?;
    #[cfg(target_os = "linux")]
    return Ok(Protection { files: files::restrict(purpose), system_calls: system_calls::restrict(purpose) });
    #[cfg(not(target_os = "linux"))]
    Ok(Protection::default())
}

fn limit_resources(purpose: Purpose) -> io::Result<()> {
    let (_memory, seconds, file_bytes, open_files) = match purpose {
        Purpose::Drawing => (limits::MEMORY, limits::CPU_SECONDS + limits::REUSE_SECONDS, 0, 32),
        Purpose::Converting { .. } => {
            (limits::CONVERSION_MEMORY, limits::CONVERSION_SECONDS, limits::CONVERSION_FILE_BYTES, 1024)
        }
    };
    let ceilings = [
        #[cfg(target_os = "linux")]
        (Resource::RLIMIT_AS, _memory),
        (Resource::RLIMIT_CPU, seconds),
        (Resource::RLIMIT_CORE, 0),
        (Resource::RLIMIT_FSIZE, file_bytes),
        (Resource::RLIMIT_NOFILE, open_files),
    ];
    for (resource, ceiling) in ceilings {
        let ceiling = ceiling.min(getrlimit(resource)?.1);
        setrlimit(resource, ceiling, ceiling)?;
    }
    Ok(())
}
