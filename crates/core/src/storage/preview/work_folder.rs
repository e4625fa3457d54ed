//! The folder in which one conversion works. It holds a copy of the file, so it must not outlast the work.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use tempfile::TempDir;

const PREFIX: &str = "conversion-";

/// It is removed when it is dropped. Its lock ends with the process, however that ends.
pub struct WorkFolder {
    folder: TempDir,
    _lock: File,
}

impl WorkFolder {
    pub fn create(scratch_dir: &Path) -> io::Result<Self> {
        fs::create_dir_all(scratch_dir)?;
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(scratch_dir)?;
        Ok(Self { _lock: lock(folder.path())?, folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

/// Removes those that a killed server left. Another node may be using the same `scratch_dir`.
pub fn remove_abandoned(scratch_dir: &Path) -> io::Result<()> {
    for entry in fs::read_dir(scratch_dir)? {
        let entry = entry?;
        if entry.file_name().to_string_lossy().starts_with(PREFIX)
            && let Ok(_lock) = lock(&entry.path())
        {
            fs::remove_dir_all(entry.path())?;
        }
    }
    Ok(())
}

fn lock(folder: &Path) -> io::Result<File> {
    let handle = File::open(folder)?;
    handle.try_lock()?;
    Ok(handle)
}
