//! The Python environment that `scripts/test` makes from tests/requirements.txt.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use tokio::process::Command;

/// Where `scripts/test` keeps what it prepares.
pub fn target_folder() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap()
}

/// A program of the environment: `python`, or one that a package brings.
pub fn program(name: &str) -> PathBuf {
    let program = target_folder().join("venv/bin").join(name);
    assert!(program.exists(), "there is no {}: run scripts/test, which installs it", program.display());
    program
}

/// Runs a script, named from the repository's root, that must succeed. Returns what it printed.
pub async fn run(script: &str, args: &[&str]) -> String {
    let mut command = Command::new(program("python"));
    command.arg(script).args(args).current_dir(env!("CARGO_MANIFEST_DIR"));
    // A proxy in the environment must not carry a test's requests off this machine.
    command.env("no_proxy", "*").env("NO_PROXY", "*").env("PYTHONDONTWRITEBYTECODE", "1");
    let output = command.stdin(Stdio::null()).kill_on_drop(true).output().await.unwrap();
    assert!(output.status.success(), "{script} failed:\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
