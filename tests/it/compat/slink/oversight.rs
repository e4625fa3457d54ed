//! What Sharelog adds to Slink: the log, notices, policy and its own rules.

use reqwest::Method;
use serde_json::json;

use super::{png, start, unlock, violated};
use crate::compat::common::assert_quarantined;
use crate::support::smtp::ReceivedMail;
use crate::support::until;

#[tokio::test]
async fn accesses_reach_the_log_and_the_owners_mail() {
    let (server, owner, slink) = start().await;
    let image = slink.image("flag.png").await;
    let share = slink.published(&format!("image/{image}"), "").await;
    slink.set(&share, "password", json!({ "password": "123456" })).await.expect(204);
    slink.get(&share.url).await.expect(200);
    assert_eq!(owner.counts(&share).await, (0, 0));

    let visitor = server.visitor().at("203.0.113.7");
    unlock(&visitor, &share, "654321").await.expect(400);
    unlock(&visitor, &share, "123456").await.expect(204);
    visitor.get(&share.url).await.expect(200);
    assert_eq!(owner.counts(&share).await, (1, 1));
    assert_eq!(owner.events(&share, "share.refused").await[0]["data"]["reason"], "password_incorrect");
    assert_eq!(owner.events(&share, "share.downloaded").await[0]["personal"]["visitor"]["ip"], "203.0.113.7");
    until("the owner is told", async || {
        let told = |mail: &ReceivedMail| mail.text.contains("flag.png") && mail.text.contains("203.0.113.7");
        server.mail.mails().iter().any(|mail| mail.to == [owner.email.clone()] && told(mail))
    })
    .await;
}

#[tokio::test]
async fn a_rule_from_the_native_api_holds_on_every_public_route() {
    let (server, owner, slink) = start().await;
    let image = slink.image("flag.png").await;
    let collection = slink.collection("Flags", &[&image]).await;
    let share = slink.published(&format!("image/{image}"), "").await;
    let gallery = slink.published(&format!("collection/{collection}"), "").await;
    let member = format!("/api/image/collection/{collection}/items/{image}.png");
    let of_image =
        vec![share.url.clone(), format!("/api/image/{image}.png"), format!("/image/{image}_thumbnail.png")];
    let of_gallery = vec![gallery.url.clone(), format!("/api/collection/{collection}/items"), member.clone()];
    for (share, routes) in [(&share, of_image), (&gallery, of_gallery)] {
        for (rule, value, cleared, status) in [
            ("allowed_ips", json!("192.0.2.0/24"), json!(null), 403),
            ("require_email", json!(true), json!(null), 403),
            ("terms", json!("Be kind"), json!(null), 403),
            ("password", json!("123456"), json!(null), 423),
            ("disabled", json!(true), json!(false), 410),
        ] {
            owner.change(share, json!({ rule: value })).await;
            for route in &routes {
                assert_eq!(server.visitor().get(route).await.status, status, "{rule} on {route}");
            }
            owner.change(share, json!({ rule: cleared })).await;
        }
    }
    owner.change(&gallery, json!({ "kind": "view" })).await;
    let before = owner.counts(&gallery).await;
    server.visitor().at("203.0.113.7").get(&member).await.expect(403);
    assert_eq!(owner.counts(&gallery).await, before);

    let small = slink.published(&format!("image/{image}"), "?width=9").await;
    for (share, cap) in [(&share, "max_downloads"), (&small, "max_views")] {
        owner.change(share, json!({ cap: 2 })).await;
        for status in [200, 200, 410] {
            server.visitor().get(&share.url).await.expect(status);
        }
    }
    owner.command(&share, "revoke").await;
    server.visitor().get(&share.url).await.expect(404);
    assert_ne!(slink.share(&format!("image/{image}"), "").await.id, share.id);
}

#[tokio::test]
async fn the_tenants_policy_and_quota_bind_it() {
    let (server, owner, slink) = start().await;
    let image = slink.image("flag.png").await;
    let policy = json!({ "require": "password", "max_expiry_days": 7, "blocked_extensions": "gif" });
    let (blocked, collection) = (slink.image("flag.gif").await, slink.collection("Flags", &[]).await);
    let holding_it = slink.collection("Old", &[&blocked]).await;
    owner.put("/v1/policy", policy).await.expect(200);

    let share = slink.share(&format!("image/{image}"), "").await;
    assert!(share.json["expiresAt"].is_string());
    assert_eq!(violated(slink.command(&share, "publish").await, 400), "password");
    slink.set(&share, "password", json!({ "password": "123456" })).await.expect(204);
    slink.command(&share, "publish").await.expect(204);
    assert_eq!(violated(slink.set(&share, "password", json!({})).await, 400), "password");
    assert_eq!(violated(slink.set(&share, "expiration", json!({})).await, 400), "expiresAt");
    slink.send_image("new.gif", png(), &[]).await.expect(422);
    for path in [
        format!("collection/{collection}/items/{blocked}"),
        format!("image/{blocked}/share"),
        format!("collection/{holding_it}/share"),
    ] {
        slink.bare(Method::POST, &format!("/api/{path}")).await.expect(400);
    }

    owner.put("/v1/policy", json!({ "allow_direct_links": false })).await.expect(200);
    assert_eq!(
        violated(slink.bare(Method::POST, &format!("/api/image/{image}/share?width=9")).await, 400),
        "delivery"
    );
    owner.put("/v1/policy", json!({})).await.expect(200);

    server.cli(&["tenant", "quota", "acme", "--storage", "1", "--links", "1"]).await;
    slink.send_image("more.png", png(), &[]).await.expect(400);
    slink.bare(Method::POST, &format!("/api/image/{image}/share?width=9")).await.expect(400);
}

#[tokio::test]
async fn an_image_in_quarantine_is_not_served() {
    let (mut server, _, slink) = start().await;
    let (image, visitor) = (slink.image("flag.png").await, server.visitor());
    let share = slink.published(&format!("image/{image}"), "").await;
    let urls = [share.url, format!("/api/image/{image}.png"), format!("/image/{image}_thumbnail.png")];
    assert_quarantined(&mut server, "IHDR", &visitor, &urls).await;
}
