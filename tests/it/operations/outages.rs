use std::time::{Duration, Instant};

use serde_json::json;

use crate::support::proxy::Proxy;
use crate::support::{Server, until};

#[tokio::test]
async fn without_postgres_requests_get_a_quick_503_and_service_returns_by_itself() {
    let mut server = Server::start().await;
    let proxy = Proxy::start(server.database.port()).await;
    let url = server.database.url_via(proxy.port());
    server.restart_with(&[("DATABASE_URL", &url)]).await;
    let (owner, visitor) = (server.tenant("acme").await, server.visitor());
    let share = owner.share_file("a.txt", "a", json!({ "delivery": "attachment" })).await;

    // A closed port is noticed at once, and silence after some seconds.
    for (outage, patience) in [(Proxy::refuse as fn(&Proxy), 4), (Proxy::freeze, 9)] {
        tokio::join!(owner.read(&share.path), owner.read("/v1/files"), owner.read("/v1/shares"));
        outage(&proxy);
        let started = Instant::now();
        let replies = tokio::join!(
            visitor.get(&share.url),
            visitor.get("/readyz"),
            owner.get(&share.path),
            owner.post("/v1/folders", json!({ "name": "b" })),
        );
        assert!(started.elapsed() < Duration::from_secs(patience), "{:?}", started.elapsed());
        for reply in <[_; 4]>::from(replies) {
            assert_eq!(reply.expect(503).header("retry-after"), "1");
        }
        visitor.get("/healthz").await.expect(200);

        proxy.restore();
        until("the link works", async || visitor.get(&share.url).await.status == 200).await;
        until("the API works", async || owner.get(&share.path).await.status == 200).await;
    }
}

#[tokio::test]
async fn without_nats_links_work_and_notices_follow_later() {
    let mut server = Server::start().await;
    let owner = server.tenant("acme").await;
    server.nats.stop();
    server.restart().await;
    let share = owner.share_file("plan.txt", "a", json!({})).await;
    assert_eq!(server.visitor().download(&share).await.expect(200).text(), "a");
    server.nats.restart().await;
    assert!(server.mail.wait_for(1).await[0].text.contains("plan.txt"));
}
