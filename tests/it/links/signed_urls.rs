//! Reads without a link: a member's own, and those by the URLs that ioGates and FluidCloud hand out.

use serde_json::{Value, json};

use super::code_for;
use crate::support::{Owner, Server, text};

/// From FluidCloud, from ioGates for one file, and from ioGates' list of all.
async fn urls(user: &Owner, file: &str) -> [String; 3] {
    let number = user.read(&format!("/v1/files/{file}")).await["number"].clone();
    let fluid = user.with("x-api-key", &user.key).get(&format!("/api/v1/files/{file}/download")).await;
    [
        text(&fluid.expect(200).json()["url"]),
        text(&user.read(&format!("/api/file/{number}")).await["download"]),
        text(&user.read("/api/files").await["files"][0]["download"]),
    ]
}

async fn events(admin: &Owner, name: &str) -> Vec<Value> {
    admin.list(&format!("/v1/audit/events?order=asc&type={name}")).await
}

#[tokio::test]
async fn the_holder_of_a_url_is_recorded_as_such_and_exposure_lists_them() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let bob = server.colleague(&admin, "bob", "member").await;
    let file = bob.upload("plan.txt", "the plan").await;
    let exposure = async || admin.read(&format!("/v1/files/{file}/exposure")).await["signed_urls"].clone();
    assert_eq!(exposure().await, json!([]));

    let urls = urls(&bob, &file).await;
    for url in &urls {
        assert_eq!(server.visitor().at("198.51.100.1").get(url).await.expect(200).text(), "the plan");
    }
    let (issued, reads) = (events(&admin, "signed_url.issued").await, events(&admin, "file.read").await);
    assert_eq!((issued.len(), reads.len()), (3, 3));
    for (issued, read) in issued.iter().zip(&reads) {
        let (visitor, maker) = (&read["personal"]["visitor"], &issued["actor"]["id"]);
        assert_eq!(read["data"]["signed_url"], json!({ "id": issued["stream"], "user_id": maker }));
        assert_eq!(
            [&read["actor"]["kind"], &visitor["ip"], &visitor["identity"]],
            ["visitor", "198.51.100.1", "anonymous"]
        );
    }
    let listed = exposure().await;
    let told = |url: &Value| {
        json!([url["origin"], url["count"], url["visitors"][0]["ip"], url["visitors"][0]["downloads"]])
    };
    assert_eq!(
        listed.as_array().unwrap().iter().map(told).collect::<Value>(),
        json!([["iogates", 2, "198.51.100.1", 2], ["fluidcloud", 1, "198.51.100.1", 1]])
    );

    assert!(admin.delete(&format!("/v1/keys/{}", text(&issued[0]["actor"]["key"]))).await.status < 300);
    for (url, status) in urls.iter().zip([403, 401, 401]) {
        server.visitor().get(url).await.expect(status);
    }
    assert_eq!(exposure().await, json!([]));
    assert_eq!(events(&admin, "file.refused").await[0]["data"]["reason"], "revoked");
}

#[tokio::test]
async fn under_a_policy_against_open_links_a_url_needs_its_makers_credential() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let bob = server.colleague(&admin, "bob", "member").await;
    let file = bob.upload("plan.txt", "the plan").await;
    let urls = urls(&bob, &file).await;
    for policy in [
        json!({ "require": "verified_email" }),
        json!({ "require": "password" }),
        json!({ "allow_direct_links": false }),
        json!({ "allowed_domains": "example.org" }),
    ] {
        admin.put("/v1/policy", policy).await.expect(200);
        for url in urls.iter().cloned().chain([urls[1].replace("download-file", "download-converted")]) {
            assert!(server.visitor().get(&url).await.expect(403).text().contains("allows no open links"));
            admin.get(&url).await.expect(403);
        }
    }
    assert_eq!(admin.read(&format!("/v1/files/{file}/exposure")).await["signed_urls"], json!([]));
    assert_eq!(events(&admin, "file.refused").await[0]["data"]["reason"], "credential_required");
    assert!(events(&admin, "file.read").await.is_empty());
    for url in &urls {
        bob.get(url).await.expect(200);
    }
    assert!(events(&admin, "file.read").await.iter().all(|read| read["actor_email"] == bob.email));
}

#[tokio::test]
async fn a_verified_recipients_url_does_not_work_for_whoever_it_is_passed_to() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let number =
        owner.read(&format!("/v1/files/{}", owner.upload("plan.txt", "the plan").await)).await["number"]
            .clone();
    let share = json!({ "file_id": number, "receiver": "kim@example.org", "return_url_share": false, "two_factor": true });
    let share = owner.post("/api/share", share).await.expect(200).json();
    let kim = server.visitor().at("203.0.113.7");
    let token =
        text(&kim.post("/api/authtoken", json!({ "url": share["url"] })).await.expect(200).json()["token"]);
    let (program, second_factor) = (kim.with("token", &token), format!("/api/apiauth/twofactorsms/{token}"));
    assert!(!program.get("/api/share").await.expect(200).text().contains("plan.txt"));
    kim.get(&second_factor).await.expect(200);
    kim.post(&second_factor, json!({ "authcode": code_for(&server, "kim@example.org", 0).await }))
        .await
        .expect(200);
    assert_eq!(program.get("/api/share").await.expect(200).json()["name"], "plan.txt");

    let url = text(&program.get("/api/files").await.expect(200).json()["files"][0]["download"]);
    kim.get(&url).await.expect(200);
    server.visitor().at("198.51.100.1").get(&url).await.expect(401);
    program.at("198.51.100.1").get(&url).await.expect(200);

    owner
        .put(&format!("/api/share/{}", share["id"]), json!({ "receiver": "lee@example.org" }))
        .await
        .expect(200);
    kim.get(&url).await.expect(401);
    let refusal = events(&owner, "share.refused").await.pop().unwrap();
    assert_eq!(
        [&refusal["data"]["reason"], &refusal["personal"]["visitor"]["identity"]],
        ["not_found", "anonymous"]
    );
    assert!(owner.list("/v1/audit/events?email=lee@example.org&type=share.refused").await.is_empty());
}

#[tokio::test]
async fn a_members_read_and_a_refused_one_say_where_they_came_from() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let bob = server.colleague(&admin, "bob", "member").await;
    let content = format!("/v1/files/{}/content", admin.upload("plan.txt", "the plan").await);
    admin.at("198.51.100.2").with("user-agent", "backup").get(&content).await.expect(200);
    for _ in 0..3 {
        bob.at("198.51.100.3").get(&content).await.expect(404);
    }
    let visitor = async || events(&admin, "file.read").await[0]["personal"]["visitor"].clone();
    assert_eq!(visitor().await, json!({ "ip": "198.51.100.2", "user_agent": "backup" }));
    let refusals = events(&admin, "file.refused").await;
    assert_eq!(refusals.len(), 1);
    assert_eq!(
        [&refusals[0]["actor_email"], &refusals[0]["personal"]["visitor"]["ip"]],
        [&*bob.email, "198.51.100.3"]
    );

    admin.post("/v1/audit/erasures", json!({ "ip": "198.51.100.2" })).await.expect(200);
    assert_eq!(visitor().await, Value::Null);
}
