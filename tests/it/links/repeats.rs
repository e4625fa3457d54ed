//! Requests that repeat or continue a download, as phones and download managers send them.

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::json;

use super::pattern;
use crate::support::{Server, text, until};

#[tokio::test]
async fn eight_open_ranges_at_once_are_one_download() {
    let server = Server::start().await;
    let (owner, guest, content) = (server.tenant("acme").await, server.visitor(), pattern(64 << 20));
    let share =
        owner.share_file("a.bin", content, json!({ "delivery": "attachment", "max_downloads": 1 })).await;
    let range = |n: usize| {
        guest.request(Method::GET, &share.url).header("range", format!("bytes={}-", n << 23)).send()
    };
    let replies = join_all((0..8).map(range)).await;
    assert_eq!(replies.iter().map(|reply| reply.as_ref().unwrap().status()).collect::<Vec<_>>(), [206; 8]);
    assert_eq!(owner.counts(&share).await, (0, 1));
}

#[tokio::test]
async fn a_range_that_insists_on_an_older_version_gets_nothing() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let share = owner.share_file("a.txt", "first", json!({ "delivery": "attachment" })).await;
    let file = format!("/v1/files/{}", text(&share.json["file_id"]));
    let tag = guest.head(&share.url).await.header("etag").to_owned();
    let rest = |client: &crate::support::Client| client.with("range", "bytes=2-").with("if-match", &tag);
    assert_eq!(rest(&guest).get(&share.url).await.expect(206).text(), "rst");

    owner.post_bytes(&format!("{file}/versions"), "second").await.expect(201);
    assert_eq!(rest(&guest).get(&share.url).await.expect(412).text(), "");
    rest(&owner).get(&format!("{file}/content")).await.expect(412);
    assert_eq!(owner.counts(&share).await, (0, 1));
}

#[tokio::test]
async fn a_grace_period_lets_the_same_ip_address_repeat_a_direct_download_on_any_node() {
    let server = Server::start().await;
    let other = server.second_node(&[]).await;
    let owner = server.tenant("acme").await;
    let rules = json!({ "delivery": "inline", "max_downloads": 1, "max_views": 1, "download_grace": 600 });
    let share = owner.share_file("a.mp4", pattern(200_000), rules).await;
    let phone = |node: &crate::support::Node, program: &str| {
        node.visitor().at("203.0.113.7").with("user-agent", program)
    };
    phone(&server, "Safari").get(&share.url).await.expect(200);
    assert_eq!(phone(&other, "AppleCoreMedia").get(&share.url).await.expect(200).body, pattern(200_000));
    phone(&server, "Safari").get(&share.url).await.expect(200);
    server.visitor().at("203.0.113.8").with("user-agent", "Safari").get(&share.url).await.expect(410);
    assert_eq!(owner.counts(&share).await, (1, 1));
    let repeats = owner.events(&share, "share.download_resumed").await;
    let programs: Vec<_> =
        repeats.iter().map(|event| text(&event["personal"]["visitor"]["user_agent"])).collect();
    assert_eq!(programs, ["AppleCoreMedia", "Safari"]);

    owner.change(&share, json!({ "download_grace": 1 })).await;
    until("the grace period ends", async || phone(&other, "Other").head(&share.url).await.status == 410)
        .await;
    assert_eq!(
        owner.patch(&share.path, json!({ "download_grace": 601 })).await.expect(422).json()["field"],
        "download_grace"
    );
}

#[tokio::test]
async fn on_a_page_link_a_grace_period_is_for_the_same_session_only() {
    let server = Server::start().await;
    let (owner, guest, colleague) = (server.tenant("acme").await, server.visitor(), server.visitor());
    let share = owner.share_file("a.txt", "a", json!({ "max_downloads": 1, "download_grace": 120 })).await;
    let (url, _) = (guest.file_url(&share).await, colleague.file_url(&share).await);
    assert_eq!([guest.get(&url).await.status, guest.get(&url).await.status], [200, 200]);
    colleague.get(&url).await.expect_code(410, "download_limit_reached");
}

#[tokio::test]
async fn a_cap_on_views_holds_where_there_is_no_page() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let direct = owner.share_file("a.txt", "a", json!({ "delivery": "inline", "max_views": 1 })).await;
    let storm = owner.post("/api/v1/shares/", json!({ "file_path": "a.txt" })).await.expect(201).json();
    owner.patch(&format!("/v1/shares/{}", text(&storm["id"])), json!({ "max_views": 1 })).await.expect(200);
    for (url, refusal) in [(direct.url, 410), (text(&storm["url"]) + "download/", 404)] {
        for (ip, status) in [("203.0.113.1", 200), ("203.0.113.2", refusal), ("203.0.113.1", 200)] {
            server.visitor().at(ip).get(&url).await.expect(status);
        }
    }
}
