//! Runs a script of tests/browser, which drives Chromium against a server.

use std::fs;
use std::time::Duration;

use serde_json::{Value, json};

use super::scratch::Scratch;
use super::server::ADMIN_PASSWORD;
use super::{Owner, Server, until_within};

const TIME_LIMIT: Duration = Duration::from_secs(400);

/// The script finds `given` under that name in tests/browser/rig.js, beside the owner and the mail.
pub async fn run(script: &str, server: &Server, owner: &Owner, given: Value) {
    let scratch = Scratch::create();
    let mailbox = scratch.path().join("mail.json");
    let context = json!({
        "url": server.url,
        "owner": { "tenant": owner.tenant, "email": owner.email, "key": owner.key, "password": ADMIN_PASSWORD },
        "mailbox": mailbox,
        "given": given,
    });
    let mut node = std::process::Command::new("node");
    node.args(["--test-reporter=spec", &format!("{}/tests/browser/{script}", env!("CARGO_MANIFEST_DIR"))]);
    let mut child = scratch.spawn(node.env("TEST_CONTEXT", context.to_string()));

    let mut mirrored = None;
    let status = until_within(TIME_LIMIT, script, async || {
        let mails = server.mail.mails();
        if mirrored.replace(mails.len()) != Some(mails.len()) {
            let mails =
                mails.iter().map(|mail| json!({ "to": mail.to, "subject": mail.subject, "text": mail.text }));
            let draft = mailbox.with_extension("draft");
            fs::write(&draft, mails.collect::<Value>().to_string()).unwrap();
            fs::rename(draft, &mailbox).unwrap();
        }
        child.try_wait().unwrap()
    })
    .await;
    scratch.kill(child);
    let output = scratch.output();
    assert!(status.success() && !output.contains("ℹ pass 0\n"), "{output}");
    println!("{output}");
}
