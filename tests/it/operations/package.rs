use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::Server;
use crate::support::scratch::Scratch;

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn the_debian_package_holds_a_program_that_accepts_its_settings() {
    let (server, scratch) = (Server::start().await, Scratch::create());
    let mut build = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/build-deb"));
    build.args(["--binary", env!("CARGO_BIN_EXE_sharelog"), "--out", "."]).current_dir(scratch.path());
    let package = scratch.path().join(output(build.env("DPKG_DEB_COMPRESSOR_TYPE", "none")).trim());

    let depends = output(Command::new("dpkg-deb").arg("--field").arg(&package).arg("Depends"));
    assert!(depends.contains("postgresql") && depends.contains("nats-server"), "{depends}");
    let root = scratch.path().join("root");
    output(Command::new("dpkg-deb").arg("--extract").arg(&package).arg(&root));
    let unit = fs::read_to_string(root.join("lib/systemd/system/sharelog.service")).unwrap();
    let start = unit.lines().find_map(|line| line.strip_prefix("ExecStart=/")).unwrap();
    let [program, "serve", "--settings", settings] = start.split(' ').collect::<Vec<_>>()[..] else {
        panic!("{start}")
    };
    let settings = root.join(&settings[1..]);
    assert_eq!(fs::metadata(&settings).unwrap().permissions().mode() & 0o007, 0);

    // The test's own services take the place of the machine's.
    let mut doctor = Command::new(root.join(program));
    doctor.env_clear().envs(server.command(&[]).get_envs().filter_map(|(name, value)| Some((name, value?))));
    assert!(output(doctor.args(["doctor", "--settings"]).arg(settings)).contains("fits"));
}
