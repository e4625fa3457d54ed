//! Passwords, and the access sessions that they open.

use base64::prelude::{BASE64_STANDARD, Engine};
use image::ImageFormat;
use reqwest::Method;
use serde_json::json;

use crate::rendering::fixtures::flag;
use crate::support::{Server, Share, text};

/// Every route that tells or sends something of a file.
fn content_routes(share: &Share, file: &str) -> [String; 5] {
    [
        format!("items/{file}"),
        format!("files/{file}"),
        format!("files/{file}/preview"),
        format!("files/{file}/thumbnail"),
        "zip".to_owned(),
    ]
    .map(|route| format!("{}/{route}", share.url))
}

#[tokio::test]
async fn a_password_unlocks_by_every_route_and_in_either_spelling() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let password = "caf\u{e9}-密码 100%+";
    let page = owner.share_file("a.txt", "a", json!({ "password": password })).await;
    let direct =
        owner.share_file("a.txt", "a", json!({ "password": password, "delivery": "attachment" })).await;
    for (typed, is_right) in [(password, true), ("cafe\u{301}-密码 100%+", true), ("cafe-密码 100%+", false)]
    {
        let basic = format!("Basic {}", BASE64_STANDARD.encode(format!("anyone:{typed}")));
        let statuses = [
            server.browser().post_form(&format!("{}/open", page.url), &[("password", typed)]).await.status,
            server.visitor().open(&page, json!({ "password": typed })).await.status,
            server.visitor().with("x-share-password", typed).get(&direct.url).await.status,
            server.visitor().with("authorization", basic).get(&direct.url).await.status,
        ];
        assert_eq!(statuses, if is_right { [303, 200, 200, 200] } else { [401; 4] }, "{typed}");
    }
    assert!(
        server.browser().get(&direct.url).await.expect(401).header("www-authenticate").starts_with("Basic ")
    );
}

#[tokio::test]
async fn setting_or_changing_a_password_ends_the_open_sessions_on_every_node() {
    let server = Server::start().await;
    let other = server.second_node(&[]).await;
    let (owner, guest) = (server.tenant("acme").await, other.visitor());
    let folder = owner.folder("Plans", None).await;
    let file = owner.upload_into(&folder, "plan.png", flag(ImageFormat::Png)).await;
    let share = owner.share(json!({ "folder_id": folder })).await;
    guest.open(&share, json!({})).await.expect(200);

    for (old, new) in [("", "first"), ("first", "second")] {
        for url in content_routes(&share, &file) {
            guest.get(&url).await.expect(200);
        }
        owner.change(&share, json!({ "password": new })).await;
        for url in content_routes(&share, &file) {
            guest.get(&url).await.expect_code(401, "session_required");
            guest.with("range", "bytes=1-").get(&url).await.expect(401);
        }
        guest.open(&share, json!({ "password": old })).await.expect(401);
        guest.open(&share, json!({ "password": new })).await.expect(200);
    }
}

#[tokio::test]
async fn a_locked_link_gives_nothing_away() {
    let server = Server::start().await;
    let (owner, photo) = (server.tenant("acme").await, flag(ImageFormat::Jpeg));
    let rules = json!({ "password": "open sesame", "message": "About the secret" });
    let share = owner.share_file("secret-plan.jpg", photo.clone(), rules).await;
    let file = text(&share.json["file_id"]);
    for guest in [server.browser(), server.visitor()] {
        for url in content_routes(&share, &file).iter().chain([&share.url]) {
            for method in [Method::GET, Method::HEAD] {
                let reply = guest.send(guest.request(method, url)).await.expect(if *url == share.url {
                    200
                } else {
                    401
                });
                let told = format!("{:?} {}", reply.headers, reply.text());
                for secret in
                    ["secret", "jpg", "jpeg", "og:", "kB", "\"size\"", &format!("\"{}\"", photo.len()), &file]
                {
                    assert!(
                        !told.contains(secret) || share.url.contains(secret),
                        "{url} tells {secret}: {told}"
                    );
                }
            }
        }
    }
}

#[tokio::test]
async fn a_guesser_is_locked_out_and_the_recipient_is_not() {
    let server = Server::start().await;
    let other = server.second_node(&[]).await;
    let owner = server.tenant("acme").await;
    let share = owner.share_file("a.txt", "a", json!({ "password": "open sesame" })).await;
    let guessers = [server.visitor().at("203.0.113.7"), other.visitor().at("::ffff:203.0.113.7")];
    for n in 0..10 {
        guessers[n % 2]
            .open(&share, json!({ "password": n.to_string() }))
            .await
            .expect_code(401, "password_incorrect");
    }
    let right = json!({ "password": "open sesame" });
    for guesser in guessers {
        let refused = guesser.open(&share, right.clone()).await.expect_code(429, "rate_limited");
        assert!((1..=600).contains(&refused.header("retry-after").parse::<u32>().unwrap()));
    }
    server.visitor().at("203.0.113.8").open(&share, right).await.expect(200);
}
