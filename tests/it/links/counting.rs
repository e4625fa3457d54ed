//! What is charged to a link, and what is free.

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::json;

use super::pattern;
use crate::support::{Client, Server, text, until};

#[tokio::test]
async fn scanners_and_the_owner_spend_nothing() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let rules = json!({ "max_downloads": 1, "max_views": 1, "notify": { "view": true } });
    let share = owner.share_file("plan.txt", "the plan", rules).await;
    server.browser().head(&share.url).await.expect(200);
    for _ in 0..4 {
        assert_eq!(server.browser().get(&share.url).await.expect(200).header("set-cookie"), "");
    }
    server.browser().get(&format!("{}/open?then=download", share.url)).await.expect(303);
    for _ in 0..3 {
        owner.read("/v1/files").await;
        owner.get(&format!("/v1/files/{}/content", text(&share.json["file_id"]))).await.expect(200);
    }
    assert_eq!(owner.counts(&share).await, (0, 0));
    assert!(owner.sessions(&share).await.is_empty());
    assert_eq!(owner.events(&share, "share.fetched").await.len(), 1);

    let person = server.browser().at("203.0.113.7");
    let pressed = person.post_form(&format!("{}/open", share.url), &[("then", "download")]).await.expect(303);
    assert_eq!(person.get(pressed.header("location")).await.expect(200).text(), "the plan");
    until("a mail comes", async || !server.mail.mails().is_empty()).await;
    let [mail] = &server.mail.mails()[..] else { panic!("not one mail") };
    assert!(mail.text.contains("203.0.113.7") && !mail.text.contains("opened by 127.0.0.1"), "{}", mail.text);
}

#[tokio::test]
async fn ranges_ride_on_one_download_for_their_own_client_only() {
    let server = Server::start().await;
    let (owner, content) = (server.tenant("acme").await, pattern(10_000_000));
    for delivery in ["page", "inline"] {
        let rules = json!({ "max_downloads": 1, "delivery": delivery, "notify": { "download": true } });
        let share = owner.share_file(&format!("{delivery}.mp4"), content.clone(), rules).await;
        let [first, second, third] =
            ["one", "two", "three"].map(|agent| server.visitor().with("user-agent", agent));
        let mut url = share.url.clone();
        for client in [&first, &second, &third].into_iter().filter(|_| delivery == "page") {
            url = client.file_url(&share).await;
        }
        for start in [0, 0, 9_000_000, 9_000_000, 5_000_000] {
            let part = first.with("range", format!("bytes={start}-")).get(&url).await.expect(206);
            assert_eq!(part.header("content-range"), format!("bytes {start}-9999999/10000000"));
            assert!(part.body == content[start..]);
        }
        second.with("range", "bytes=0-").get(&url).await.expect_code(410, "download_limit_reached");
        third.with("range", "bytes=1-").get(&url).await.expect_code(410, "download_limit_reached");
        assert_eq!(owner.counts(&share).await.1, 1);

        let mails = || {
            server.mail.mails().iter().filter(|mail| mail.text.contains(&format!("{delivery}.mp4"))).count()
        };
        until("the download is mailed", async || mails() > 0).await;
        assert_eq!(mails(), 1);
    }
}

#[tokio::test]
async fn head_is_free_and_parts_join_up() {
    let server = Server::start().await;
    let (owner, guest, content) = (server.tenant("acme").await, server.visitor(), pattern(1 << 20));
    let share = owner.share_file("a.bin", content.clone(), json!({ "max_downloads": 1 })).await;
    let url = guest.file_url(&share).await;
    let head = guest.head(&url).await.expect(200);
    assert_eq!([head.header("content-length"), head.header("accept-ranges")], ["1048576", "bytes"]);
    guest.with("if-none-match", head.header("etag")).get(&url).await.expect(304);
    guest.with("range", "bytes=2000000-").get(&url).await.expect(416);
    assert_eq!(owner.counts(&share).await.1, 0);

    let start = guest.with("range", "bytes=0-499999").get(&url).await.expect(206);
    let rest = guest
        .with("range", "bytes=500000-")
        .with("if-range", head.header("etag"))
        .get(&url)
        .await
        .expect(206);
    assert!([start.body, rest.body].concat() == content);
    guest.get(&url).await.expect_code(410, "download_limit_reached");
    assert_eq!(owner.counts(&share).await.1, 1);
}

#[tokio::test]
async fn a_broken_transfer_is_retried_for_free() {
    let server = Server::start().await;
    let (owner, guest, content) = (server.tenant("acme").await, server.visitor(), pattern(50_000_000));
    let share = owner.share_file("a.bin", content.clone(), json!({ "max_downloads": 1 })).await;
    let url = guest.file_url(&share).await;
    let (mut broken, mut read) = (guest.request(Method::GET, &url).send().await.unwrap(), 0);
    while read < 64 << 10 {
        read += broken.chunk().await.unwrap().unwrap().len();
    }
    drop(broken);

    assert!(guest.get(&url).await.expect(200).body == content);
    assert_eq!(owner.counts(&share).await.1, 1);
    let cut = owner.events(&share, "share.transfer_cut").await;
    assert!(cut.len() == 1 && cut[0]["data"]["sent"].as_u64() < Some(50_000_000), "{cut:?}");
    assert_eq!(owner.events(&share, "share.transfer_finished").await[0]["data"]["sent"], 50_000_000);
    guest.get(&url).await.expect(410);
}

async fn winners<'a>(requests: impl Iterator<Item = (&'a Client, Method, &'a str)>) -> usize {
    let replies =
        join_all(requests.map(|(client, method, url)| client.send(client.request(method, url)))).await;
    assert!(replies.iter().all(|reply| matches!(reply.status, 200 | 410)));
    replies.iter().filter(|reply| reply.status == 200).count()
}

#[tokio::test]
async fn two_hundred_clients_on_two_nodes_get_exactly_what_a_cap_allows() {
    let mut server = Server::start().await;
    let other = server.second_node(&[]).await;
    let owner = server.tenant("acme").await;
    let clients: Vec<_> =
        (0..200).map(|n| [&*server, &other][n % 2].visitor().at(&format!("203.0.113.{n}"))).collect();
    let mut counted = Vec::new();
    for cap in [1, 5] {
        let direct =
            owner.share_file("a.txt", "a", json!({ "delivery": "attachment", "max_downloads": cap })).await;
        assert_eq!(winners(clients.iter().map(|client| (client, Method::GET, &*direct.url))).await, cap);

        let page = owner.share_file("b.txt", "b", json!({ "max_downloads": cap, "notify": {} })).await;
        let urls = join_all(clients.iter().map(|client| client.file_url(&page))).await;
        assert_eq!(winners(clients.iter().map(|client| (client, Method::GET, &*urls[0]))).await, cap);

        let viewed = owner.share_file("c.txt", "c", json!({ "max_views": cap, "notify": {} })).await;
        let open = format!("{}/open", viewed.url);
        assert_eq!(winners(clients.iter().map(|client| (client, Method::POST, &*open))).await, cap);
        let cap = cap as u64;
        counted.extend([(direct, (0, cap)), (page, (200, cap)), (viewed, (cap, 0))]);
    }
    server.restart().await;
    for (share, counts) in counted {
        assert_eq!(owner.counts(&share).await, counts);
        server.visitor().get(&share.url).await.expect(410);
    }
}

#[tokio::test]
async fn a_stranger_cannot_flood_the_log() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let share = owner.share_file("a.txt", "a", json!({ "allowed_ips": ["192.0.2.1"] })).await;
    let guest = server.visitor();
    for host in 0..20 {
        guest.at(&format!("2001:db8::{host}")).get(&share.url).await.expect_code(403, "ip_denied");
    }
    assert_eq!(owner.events(&share, "share.refused").await.len(), 1);
    for host in 0..100 {
        guest.at(&format!("203.0.113.{host}")).get(&share.url).await.expect(403);
    }
    assert_eq!(owner.events(&share, "share.refused").await.len(), 60);
}
