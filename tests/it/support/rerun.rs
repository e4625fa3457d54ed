//! Runs the calling test in a second process: one with its own environment, or one to be killed.

use std::path::PathBuf;
use std::process::Command;
use std::{env, thread};

pub fn this_test() -> Command {
    // The link also works for an account that cannot enter the folder with the binary.
    let link = PathBuf::from("/proc/self/exe");
    let mut command = Command::new(if link.exists() { link } else { env::current_exe().unwrap() });
    command.args(["--exact", thread::current().name().unwrap(), "--nocapture"]);
    command
}

pub async fn assert_passes(command: Command) {
    let output = tokio::process::Command::from(command).output().await.unwrap();
    let (stdout, stderr) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(stdout.contains("ok. 1 passed"), "{stdout}{stderr}");
}
