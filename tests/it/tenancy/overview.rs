use serde_json::{Value, json};

use crate::support::{Server, text};

fn names(shares: &Value) -> Vec<String> {
    shares.as_array().unwrap().iter().map(|share| text(&share["target_name"])).collect()
}

fn busiest(overview: &Value) -> Vec<(String, u64)> {
    let downloads = |busy: &Value| (text(&busy["share"]["id"]), busy["downloads"].as_u64().unwrap());
    overview["busiest"].as_array().unwrap().iter().map(downloads).collect()
}

#[tokio::test]
async fn the_overview_shows_an_admin_the_tenant_and_a_member_their_own() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let member = server.colleague(&admin, "member", "member").await;
    let soon = admin.share_file("soon", "a", json!({ "expires_at": "+1 day" })).await;
    admin.share_file("later", "b", json!({ "expires_at": "+6 days" })).await;
    admin.share_file("far", "c", json!({ "expires_at": "+8 days" })).await;
    admin.share_file("locked", "d", json!({ "password": "pw" })).await;
    admin.share_file("draft", "e", json!({ "published": false })).await;
    let risky = member.share_file("risky", "f", json!({})).await;
    for share in [&soon, &soon, &risky] {
        server.visitor().download(share).await.expect(200);
    }

    let all = admin.read("/v1/overview").await;
    assert_eq!(all["active_links"], 5);
    assert_eq!(names(&all["expiring"]["data"]), ["soon", "later"]);
    assert_eq!(names(&all["risky"]["data"]), ["risky"]);
    assert_eq!(all["activity"]["series"].as_array().unwrap().len(), 30);
    assert_eq!(all["activity"]["totals"]["downloads"], 3);
    assert_eq!(busiest(&all), [(soon.id, 2), (risky.id.clone(), 1)]);

    let own = member.read("/v1/overview").await;
    assert_eq!([&own["active_links"], &own["expiring"]["count"], &own["risky"]["count"]], [1, 0, 1]);
    assert_eq!(busiest(&own), [(risky.id, 1)]);
    assert_eq!(own["activity"], json!(null));
}
