//! One email address, and several tenants.

use serde_json::json;

use super::{PASSWORD, accept, logged, mailed_token, signed_in, try_sign_in};
use crate::support::server::ADMIN_PASSWORD;
use crate::support::{Owner, Server, text, until};

const KIM: &str = "kim@example.org";

/// Returns the new user's route, and the token of their invitation, which is the mail with this number.
async fn invite(server: &Server, admin: &Owner, number: usize) -> (String, String) {
    let user = admin.post("/v1/invitations", json!({ "email": KIM })).await.expect(201).json();
    (format!("/v1/users/{}", text(&user["id"])), mailed_token(server, number, KIM, "invitation").await)
}

async fn kims_tenant(server: &Server) -> String {
    let kim = signed_in(server, try_sign_in(&server.visitor(), KIM, PASSWORD).await);
    text(&kim.read("/v1/tenant").await["name"])
}

#[tokio::test]
async fn an_address_is_claimed_by_proving_it_and_freed_by_offboarding() {
    let server = Server::start().await;
    let (first, second) = (server.tenant("first").await, server.tenant("second").await);
    let squatter = server.tenant("squatter").await;
    squatter.post("/v1/users", json!({ "email": KIM })).await.expect(201);
    squatter.post("/v1/users", json!({ "email": KIM })).await.expect_code(409, "taken");

    // The later tenant has it first, so no order of replay is the order of the claims.
    let (in_second, token) = invite(&server, &second, 1).await;
    accept(&server, &token).await.expect(200);
    let (in_first, token) = invite(&server, &first, 2).await;
    accept(&server, &token).await.expect_code(409, "taken");
    assert_eq!(kims_tenant(&server).await, "second");

    second.post(&format!("{in_second}/offboard"), json!({ "links": "revoke" })).await.expect(200);
    accept(&server, &token).await.expect(200);
    second.post(&format!("{in_second}/reactivate"), json!({})).await.expect(200);
    assert_eq!(kims_tenant(&server).await, "first");
    first.post(&format!("{in_first}/offboard"), json!({ "links": "revoke" })).await.expect(200);
    first.post(&format!("{in_first}/reactivate"), json!({})).await.expect(200);
    assert_eq!(kims_tenant(&server).await, "second");

    server.expect_views_to_match_the_log().await;
    sqlx::raw_sql("TRUNCATE directory, users").execute(server.database.pool()).await.unwrap();
    server.cli(&["rebuild"]).await;
    assert_eq!(kims_tenant(&server).await, "second");
    let again =
        server.run(&["tenant", "create", "third", "--admin", KIM, "--password-stdin"], PASSWORD).await;
    assert!(again.status == 1 && again.stderr.contains("already taken"), "{}", again.stderr);
}

#[tokio::test]
async fn of_two_invitations_that_are_accepted_at_once_one_gets_the_address() {
    let server = Server::start().await;
    let (_, one) = invite(&server, &server.tenant("first").await, 1).await;
    let (_, other) = invite(&server, &server.tenant("second").await, 2).await;
    let (one, other) = tokio::join!(accept(&server, &one), accept(&server, &other));
    assert_eq!((one.status.min(other.status), one.status.max(other.status)), (200, 409));
}

#[tokio::test]
async fn a_tenant_that_adds_an_address_learns_nothing_of_its_account_elsewhere() {
    let server = Server::start().await;
    let (victim, curious) = (server.tenant("acme").await, server.tenant("curious").await);
    for email in [victim.email.as_str(), "nobody@example.org"] {
        curious.post("/v1/users", json!({ "email": email })).await.expect(201);
        let visitor = server.visitor().at("203.0.113.7");
        visitor.post("/v1/password-resets", json!({ "email": email })).await.expect(202);
        try_sign_in(&visitor, email, "a wrong guess").await.expect(401);
    }
    until("all three are asked", async || logged(&server, "user.reset_requested").await.len() == 3).await;
    until("the failure is recorded", async || logged(&server, "sign_in.failed").await.len() == 1).await;
    assert_eq!(curious.list("/v1/audit/events?type=user.reset_requested").await.len(), 2);
    assert!(curious.list("/v1/audit/events?ip=203.0.113.7").await.is_empty());
    assert_eq!(victim.list("/v1/audit/events?ip=203.0.113.7").await.len(), 2);

    // Nor can its user of that address try the other account's password.
    let made = server.cli(&["key", "create", "--tenant", "curious", "--user", &victim.email]).await;
    let key = text(&serde_json::from_str::<serde_json::Value>(&made).unwrap()["api_key"]);
    let change = json!({ "current_password": ADMIN_PASSWORD, "new_password": PASSWORD });
    Owner::new(&server.url, "curious", &victim.email, &key).put("/v1/me/password", change).await.expect(422);
    try_sign_in(&server.visitor(), &victim.email, ADMIN_PASSWORD).await.expect(200);
}
