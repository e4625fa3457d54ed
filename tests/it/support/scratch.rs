//! A temporary folder that goes, with the processes working in it, however the test process ends.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

/// Waits for its input to close, which also happens when the test process is killed. The embedded
/// services name their pid files the same way, so a data folder in here is covered too.
const JANITOR: &str = r#"
read -r _
pids=$(find "$1" -name process.pid -exec cat {} +)
for pid in $pids; do kill -QUIT "$pid"; kill -CONT "$pid"; done
for pid in $pids; do
    tries=0
    while kill -0 "$pid" && [ $((tries += 1)) -le 100 ]; do sleep 0.02; done
done
rm -rf "$1" || { sleep 2; rm -rf "$1"; }
"#;

pub struct Scratch {
    path: PathBuf,
    janitor: Child,
}

impl Scratch {
    pub fn create() -> Self {
        // Not TMPDIR, which may be closed to the account that Postgres runs as.
        let path = PathBuf::from(format!("/tmp/sharelog-test-{:016x}", rand::random::<u64>()));
        let janitor = Command::new("sh")
            .args(["-c", JANITOR, "janitor"])
            .arg(&path)
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        fs::create_dir(&path).unwrap();
        fs::set_permissions(&path, Permissions::from_mode(0o700)).unwrap();
        Self { path, janitor }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Starts this folder's one process, which ends with it. Its output goes to [`Self::output`].
    pub fn spawn(&self, command: &mut Command) -> Child {
        let log = fs::File::create(self.path.join("output.log")).unwrap();
        command.stdin(Stdio::null()).stdout(log.try_clone().unwrap()).stderr(log);
        let child = command.spawn().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        fs::write(self.path.join("process.pid"), format!("{}\n", child.id())).unwrap();
        child
    }

    /// Kills what [`Self::spawn`] started, as kill -9 does.
    pub fn kill(&self, mut child: Child) {
        child.kill().unwrap();
        fs::remove_file(self.path.join("process.pid")).unwrap();
        child.wait().unwrap();
    }

    pub fn output(&self) -> String {
        fs::read_to_string(self.path.join("output.log")).unwrap_or_default()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // Waiting closes the janitor's input first.
        let _ = self.janitor.wait();
    }
}
