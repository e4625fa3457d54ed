//! What ends when a user may no longer use a password, and which addresses a provider is believed.

use serde_json::json;

use super::{PASSWORD, accept, key_of, logged, mailed_token, set_role, signed_in, try_sign_in};
use crate::support::oidc::Provider;
use crate::support::{Owner, Server, text};

/// A user who has accepted the invitation that is the mail with this number, and is signed in by it.
async fn joined(server: &Server, admin: &Owner, number: usize, email: &str, role: &str) -> Owner {
    admin.post("/v1/invitations", json!({ "email": email, "role": role })).await.expect(201);
    signed_in(server, accept(server, &mailed_token(server, number, email, "invitation").await).await)
}

async fn by_token(server: &Server, provider: &Provider, email: &str, verified: serde_json::Value) -> Owner {
    let claims = json!({ "sub": email, "aud": "sharelog", "email": email, "email_verified": verified });
    Owner::new(&server.url, "acme", email, &provider.token(claims).await)
}

#[tokio::test]
async fn requiring_it_ends_all_that_came_of_a_password() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let provider = Provider::start(&[&admin]).await;
    admin.put("/v1/sso", provider.fields(json!({}))).await.expect(200);
    let pat = joined(&server, &admin, 1, "pat@example.org", "member").await;
    let ann = joined(&server, &admin, 2, "ann@example.org", "admin").await;
    let laptop = signed_in(&server, try_sign_in(&server.visitor(), &pat.email, PASSWORD).await);
    let storm = server.visitor();
    storm
        .post("/api/v1/auth/login/", json!({ "username": pat.email, "password": PASSWORD }))
        .await
        .expect(200);
    let made = laptop.post("/api/v1/auth/tokens/", json!({ "name": "storm" })).await.expect(201).json();
    let storms_key = Owner::new(&server.url, "acme", &pat.email, &text(&made["key"]));
    let (child, _) = key_of(&server, &storms_key, json!({ "name": "child" })).await;
    let (anns_key, _) = key_of(&server, &ann, json!({ "name": "ann's" })).await;
    let at_the_provider = by_token(&server, &provider, &pat.email, json!(true)).await;
    let (sound_key, _) = key_of(&server, &at_the_provider, json!({ "name": "sound" })).await;
    server.visitor().post("/v1/password-resets", json!({ "email": pat.email })).await.expect(202);
    let reset = mailed_token(&server, 3, &pat.email, "reset").await;
    admin.post("/v1/invitations", json!({ "email": "late@example.org" })).await.expect(201);
    let invitation = mailed_token(&server, 4, "late@example.org", "invitation").await;

    admin.put("/v1/sso", provider.fields(json!({ "required": true }))).await.expect(200);
    for ended in [&pat, &laptop, &storms_key, &child] {
        ended.get("/v1/me").await.expect(401);
    }
    assert!(storm.get("/api/v1/auth/me/").await.expect(403).text().contains("signed out"));
    for kept in [&at_the_provider, &sound_key, &ann, &anns_key] {
        kept.get("/v1/me").await.expect(200);
    }
    let fields = json!({ "token": reset, "password": "another password" });
    server.visitor().post("/v1/password-resets/complete", fields).await.expect(403);
    accept(&server, &invitation).await.expect(403);
    server.browser().get(&format!("/console/invitation/{invitation}")).await.expect(403);

    let settled = set_role(&admin, &ann, "member").await["settled"].clone();
    assert_eq!([&settled["sign_ins_ended"], &settled["keys_revoked"]], [1, 1]);
    for ended in [&ann, &anns_key] {
        ended.get("/v1/me").await.expect(401);
    }
    let ends = logged(&server, "sign_in.ended").await;
    assert_eq!(ends.iter().map(|end| text(&end["data"]["cause"])).collect::<Vec<_>>(), ["sso_required"; 4]);
}

#[tokio::test]
async fn an_address_is_not_trusted_against_the_providers_word_or_a_void_invitation() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let ann = server.colleague(&admin, "ann", "admin").await;
    let provider = Provider::start(&[&admin]).await;
    admin.put("/v1/sso", provider.fields(json!({ "trust_email": true }))).await.expect(200);
    let me =
        async |email: &str, verified| by_token(&server, &provider, email, verified).await.get("/v1/me").await;

    for denial in [json!(false), json!("false"), json!("False"), json!(0)] {
        me(&admin.email, denial).await.expect(401);
    }
    let browser = server.browser();
    let departure = browser.get("/console/sso/acme").await.expect(303);
    let typed = [("sub", "mallory"), ("email", &admin.email), ("unverified", "on")];
    browser.get(&provider.authorize(departure.header("location"), &typed).await).await.expect(403);
    me(&admin.email, json!(null)).await.expect(200);

    for (email, role) in [("home@example.org", "admin"), ("staff@example.org", "member")] {
        ann.post("/v1/users", json!({ "email": email, "role": role })).await.expect(201);
    }
    set_role(&admin, &ann, "member").await;
    me("home@example.org", json!(true)).await.expect(401);
    me("staff@example.org", json!(true)).await.expect(200);
}
