//! A newcomer's way: `serve` with no settings, and then `share`.

use std::fs;

use serde_json::{Value, json};

use crate::embedded::{is_running, pid_of};
use crate::support::scratch::Scratch;
use crate::support::{Node, Owner, Share, text, until};

#[tokio::test]
async fn a_server_with_no_settings_shares_files_and_survives_kill_9() {
    let (data, desk) = (Scratch::create(), Scratch::create());
    let mut node = Node::new(&[("DATA_DIR", data.path().to_str().unwrap()), ("NOTIFY_WINDOW", "0")]);
    node.restart().await;
    let output = node.output();
    assert!(output.contains(&format!("Sign in at {}/console", node.url)), "{output}");
    let key = output.split("SHARELOG_API_KEY=").nth(1).unwrap().split_whitespace().next().unwrap();
    let owner = Owner::new(&node.url, "Sharelog", "", key);

    let folder = desk.path().join("Q3 papers");
    fs::create_dir_all(folder.join("inner")).unwrap();
    fs::write(folder.join("inner/Größe.txt"), "inside").unwrap();
    fs::write(folder.join("plan.txt"), "the plan").unwrap();
    let share = async |path: &str, flags: &[&str]| {
        let path = folder.join(path);
        let args = [&["share", path.to_str().unwrap(), "--url", &node.url, "--api-key", key], flags].concat();
        node.run(&args, "open sesame\n").await
    };
    let printed = share("plan.txt", &["--direct", "--max-downloads", "2", "--expires", "+5 days"]).await;
    let link = printed.stdout.trim();
    assert_eq!(node.visitor().get(link).await.expect(200).text(), "the plan", "{}", printed.stderr);

    let whole = share("", &["--password-stdin", "--json"]).await;
    let whole = Share::from(serde_json::from_str::<Value>(&whole.stdout).expect(&whole.stderr));
    let guest = node.visitor();
    let opened = guest.open(&whole, json!({ "password": "open sesame" })).await.expect(200).json();
    let inner = guest.get(&text(&opened["folders"][0]["url"])).await.json();
    assert_eq!([&opened["name"], &inner["files"][0]["name"]], ["Q3 papers", "Größe.txt"]);

    let refused = share("plan.txt", &["--expires", "whenever"]).await;
    assert!(refused.status != 0 && refused.stderr.contains("whenever"), "{}", refused.stderr);
    assert_eq!(owner.list("/v1/files").await.len(), 1, "a refused share leaves no upload behind");
    until("the log says where mail is saved", async || node.output().contains(".eml")).await;

    node.kill();
    node.restart().await;
    assert!(!node.output().contains(key));
    node.visitor().get(link).await.expect(200);
    node.visitor().get(link).await.expect_code(410, "download_limit_reached");
    let services = ["postgres", "nats"].map(|service| pid_of(data.path(), service));
    assert_eq!(services.map(is_running), [true; 2]);
    node.stop().await;
    assert_eq!(services.map(is_running), [false; 2]);
}
