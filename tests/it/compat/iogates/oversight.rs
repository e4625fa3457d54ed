//! What Sharelog adds to ioGates: the log, notices, policy and its own rules.

use serde_json::json;

use super::{Gates, blamed, log_in_to, mail_to, native, path, receiver, start};
use crate::compat::common::assert_quarantined;
use crate::support::text;

#[tokio::test]
async fn accesses_reach_the_log_and_the_owners_mail() {
    let (server, owner, user) = start().await;
    let folder = user.upload("Cuts/cut1.mov", "12345").await["parent"].clone();
    let share = user.share(&folder, json!({ "permissions": { "upload": true } })).await;
    let guest = receiver(&server, &share).await;
    server.visitor().get(&text(&guest.files().await[1]["download"])).await.expect(200);
    guest.upload("reply.txt", "thanks").await;

    let share = native(&owner, &share).await;
    let sessions = owner.sessions(&share).await;
    assert_eq!(
        (sessions.len(), ["views", "downloads", "uploads"].map(|count| sessions[0][count].as_u64())),
        (1, [Some(1); 3])
    );
    assert_eq!(
        owner.events(&share, "share.downloaded").await[0]["personal"]["visitor"]["user_agent"],
        "Transfer (device laptop)"
    );
    for name in ["cut1.mov", "reply.txt"] {
        mail_to(&server, &owner.email, name).await;
    }
}

#[tokio::test]
async fn a_rule_from_the_native_api_holds_for_tokens_and_their_urls() {
    let (server, owner, user) = start().await;
    let share = user.share(&user.upload("cut1.mov", "12345").await["id"], json!({})).await;
    let (link, guest) = (native(&owner, &share).await, receiver(&server, &share).await);
    let download = text(&guest.files().await[0]["download"]);
    for (rule, value, cleared, at_login, afterwards) in [
        ("allowed_ips", json!("192.0.2.0/24"), json!(null), 403, 403),
        ("allowed_emails", json!("@example.com"), json!(null), 401, 401),
        ("terms", json!("Be kind"), json!(null), 403, 401),
        ("disabled", json!(true), json!(false), 401, 403),
        ("published", json!(false), json!(true), 401, 401),
        ("password", json!("123456"), json!("123456"), 401, 401),
    ] {
        owner.change(&link, json!({ rule: value })).await;
        assert_eq!(log_in_to(&server, &share["url"]).await.status, at_login, "{rule}");
        for route in ["/api/share", "/api/files", &download] {
            assert_eq!(guest.get(route).await.status, afterwards, "{rule} on {route}");
        }
        owner.change(&link, json!({ rule: cleared })).await;
    }

    owner.change(&link, json!({ "max_downloads": 1 })).await;
    let login = async |password: &str| {
        server.visitor().post("/api/authtoken", json!({ "url": share["url"], "password": password })).await
    };
    login("654321").await.expect(401);
    let guest = Gates::from_login(&server, login("123456").await);
    let download = text(&guest.files().await[0]["download"]);
    guest.get(&download).await.expect(200);
    guest.get(&download).await.expect(403);
    login("123456").await.expect(401);
}

#[tokio::test]
async fn the_tenants_policy_and_quota_bind_it() {
    let (server, owner, user) = start().await;
    let (file, program) = (user.upload("cut1.mov", "12345").await, user.upload("setup.exe", "MZ").await);
    let policy =
        json!({ "allowed_domains": "example.com", "max_expiry_days": 7, "blocked_extensions": "exe" });
    owner.put("/v1/policy", policy).await.expect(200);
    let request = json!({ "file_id": file["id"], "receiver": "ann@example.com", "return_url_share": false });
    let share = user.make("/api/share", request.clone()).await;
    assert!(share["two_factor"] == true && share["expires"].is_string());
    receiver(&server, &share).await.get("/api/files").await.expect(401);
    for (field, value) in [
        ("expires", json!(null)),
        ("expires", json!("+9 days")),
        ("two_factor", json!(false)),
        ("receiver", json!("eve@example.org")),
        ("file_id", program["id"].clone()),
    ] {
        let mut bad = request.clone();
        bad[field] = value.clone();
        assert_eq!(blamed(user.post("/api/share", bad).await), field);
        assert_eq!(blamed(user.put(&path(&share), json!({ field: value })).await), field);
    }
    assert_eq!(blamed(user.post("/api/file", json!({ "name": "new.exe", "type": "other" })).await), "name");
    user.tus_create(&user.tus_url(), 1, &[("filename", "new.exe")]).await.expect(422);

    server.cli(&["tenant", "quota", "acme", "--storage", "10", "--links", "1"]).await;
    assert_eq!(user.read(&path(&share)).await["available_storage"], 3);
    user.post("/api/file", json!({ "name": "big.mov", "type": "movie", "size": 4 })).await.expect(507);
    user.tus_create(&user.tus_url(), 4, &[("filename", "big.mov")]).await.expect(409);
    user.post("/api/share", request).await.expect(507);
}

#[tokio::test]
async fn a_file_in_quarantine_is_not_served() {
    let (mut server, _, user) = start().await;
    let share = user.share(&user.upload("notes.txt", "the words").await["id"], json!({})).await;
    let (file, visitor) = (receiver(&server, &share).await.files().await.remove(0), server.visitor());
    assert_quarantined(&mut server, "the words", &visitor, &[text(&file["download"])]).await;
}
