use serde_json::json;

use super::{id_of, logged, try_sign_in};
use crate::support::oidc::Provider;
use crate::support::server::ADMIN_PASSWORD;
use crate::support::{Client, Reply, Server, browser, text};

/// Goes to the provider and signs in there. Returns the browser, and the URL that it is sent back to.
pub async fn trip(
    server: &Server,
    provider: &Provider,
    tenant: &str,
    typed: &[(&str, &str)],
) -> (Client, String) {
    let browser = server.browser();
    let departure = browser.get(&format!("/console/sso/{tenant}?next=/shares")).await.expect(303);
    (browser, provider.authorize(departure.header("location"), typed).await)
}

async fn sign_in(server: &Server, provider: &Provider, tenant: &str, sub: &str, email: &str) -> Reply {
    let (browser, back) = trip(server, provider, tenant, &[("sub", sub), ("email", email)]).await;
    browser.get(&back).await
}

#[tokio::test]
async fn a_user_is_known_by_tenant_issuer_and_subject() {
    let server = Server::start().await;
    let (admin, neighbour) = (server.tenant("acme").await, server.tenant("other").await);
    let pat = server.colleague(&admin, "pat", "auditor").await;
    let provider = Provider::start(&[&admin, &neighbour]).await;
    admin.put("/v1/sso", provider.fields(json!({ "join_domains": "acme.example.com" }))).await.expect(200);
    let public_client =
        json!({ "client_id": "public", "client_secret": null, "join_domains": "acme.example.com" });
    neighbour.put("/v1/sso", provider.fields(public_client)).await.expect(200);

    let unverified = [("sub", "pat"), ("email", &pat.email), ("unverified", "on")];
    let (browser, back) = trip(&server, &provider, "acme", &unverified).await;
    assert!(browser.get(&back).await.expect(403).text().contains("verified email"));
    let arrived = sign_in(&server, &provider, "acme", "pat", &pat.email).await.expect(303);
    assert_eq!(arrived.header("location"), "/console/shares");
    sign_in(&server, &provider, "acme", "pat", "renamed@acme.example.com").await.expect(303);
    sign_in(&server, &provider, "acme", "impostor", &pat.email).await.expect(403);
    sign_in(&server, &provider, "acme", "outsider", "someone@example.org").await.expect(403);
    assert_eq!(pat.read("/v1/me").await["name"], "Dr pat", "a user without a name gets the provider's");
    let pat_id = id_of(&pat).await;
    let started = logged(&server, "sign_in.started").await;
    assert_eq!(
        started.iter().map(|event| text(&event["data"]["user_id"])).collect::<Vec<_>>(),
        [&*pat_id; 2]
    );

    sign_in(&server, &provider, "other", "kim", "kim@acme.example.com").await.expect(303);
    let kim = neighbour.list("/v1/users").await.remove(1);
    assert_eq!([&kim["name"], &kim["role"]], ["Dr kim", "member"]);

    // A tenant's own provider makes a user of that tenant, and is told nothing of any other's.
    sign_in(&server, &provider, "other", "pat", &pat.email).await.expect(303);
    let namesake = neighbour.list("/v1/users").await.remove(2);
    assert!(namesake["role"] == "member" && namesake["id"] != pat_id);

    admin.post(&format!("/v1/users/{pat_id}/offboard"), json!({ "links": "revoke" })).await.expect(200);
    sign_in(&server, &provider, "acme", "pat", "renamed@acme.example.com").await.expect(403);
    assert_eq!(admin.list("/v1/users").await.len(), 2);
}

#[tokio::test]
async fn a_code_works_once_in_the_browser_and_the_tenant_that_asked_for_it() {
    let server = Server::start().await;
    let (admin, neighbour) = (server.tenant("acme").await, server.tenant("other").await);
    let provider = Provider::start(&[&admin, &neighbour]).await;
    for tenant in [&admin, &neighbour] {
        tenant.put("/v1/sso", provider.fields(json!({ "required": true }))).await.expect(200);
    }
    let typed = [("sub", "owner"), ("email", &admin.email)];
    let (browser, back) = trip(&server, &provider, "acme", &typed).await;
    let (second_browser, second_back) = trip(&server, &provider, "acme", &typed).await;
    let query = back.split_once('?').unwrap().1;

    server.browser().get(&back).await.expect(409);
    second_browser.get(&back).await.expect(409);
    browser.get(&format!("/console/sso/other/callback?{query}")).await.expect(409);
    browser.get(&back).await.expect(303);
    browser.get(&back).await.expect(409);
    let stolen_code = second_back.replace("code=", &format!("{}&was=", query.split('&').next().unwrap()));
    assert!(second_browser.get(&stolen_code).await.expect(409).text().contains("invalid_grant"));
    let (browser, declined) = trip(&server, &provider, "acme", &[]).await;
    assert!(browser.get(&declined).await.expect(403).text().contains("access_denied"));
    assert_eq!(logged(&server, "sign_in.started").await.len(), 1);

    // Where it is required, only an admin's password still works.
    try_sign_in(&server.visitor(), &admin.email, ADMIN_PASSWORD).await.expect(200);
    let successor = server.colleague(&admin, "successor", "admin").await;
    successor
        .patch(&format!("/v1/users/{}", id_of(&admin).await), json!({ "role": "member" }))
        .await
        .expect(200);
    try_sign_in(&server.visitor(), &admin.email, ADMIN_PASSWORD).await.expect(403);
}

#[tokio::test]
async fn an_admin_sets_it_up_and_a_colleague_signs_in_with_chromium() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let provider = Provider::start(&[&admin]).await;
    browser::run("sso.js", &server, &admin, provider.fields(json!({}))).await;
}
