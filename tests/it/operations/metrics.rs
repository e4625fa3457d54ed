use std::collections::HashMap;

use serde_json::json;

use crate::support::port::Port;
use crate::support::{Client, Server, python, until};

/// Each sample as `name{label=value,...}`, read by Prometheus's own parser.
async fn scrape(prometheus: &Client) -> HashMap<String, f64> {
    let page = prometheus.get("/metrics").await.expect(200).text();
    serde_json::from_str(&python::run("tests/read_metrics.py", &[&page]).await).unwrap()
}

#[tokio::test]
async fn metrics_tell_of_requests_batches_lag_and_deliveries_on_a_port_of_their_own() {
    let port = Port::reserve();
    let mut server = Server::start_with(&[("METRICS_LISTEN", &port.address().to_string())]).await;
    let prometheus = Client::new(&format!("http://{}", port.address()));
    let owner = server.tenant("acme").await;
    server.visitor().get("/metrics").await.expect(404);
    server.mail.stop().await;
    let fields = json!({ "delivery": "attachment", "max_downloads": 3, "notify": { "download": true } });
    let share = owner.share_file("a.txt", "a", fields).await;
    owner.read(&format!("{}/analytics", share.path)).await;

    let mut stall = server.database.pool().begin().await.unwrap();
    sqlx::raw_sql("SELECT FROM positions WHERE follower = 'analytics' FOR UPDATE")
        .execute(&mut *stall)
        .await
        .unwrap();
    let before = server.event_count().await;
    for status in [200, 200, 200, 410] {
        server.visitor().get(&share.url).await.expect(status);
    }
    let appended = (server.event_count().await - before) as f64;
    let samples = until("a mail is pending", async || {
        Some(scrape(&prometheus).await)
            .filter(|samples| samples["sharelog_pending_deliveries{channel=email}"] > 0.0)
    })
    .await;
    for (name, value) in [
        ("sharelog_requests_total{area=links,status=200}", 3.0),
        ("sharelog_requests_total{area=links,status=410}", 1.0),
        ("sharelog_requests_total{area=api,status=201}", 2.0),
        ("sharelog_request_seconds_bucket{area=links,le=+Inf}", 4.0),
        ("sharelog_batch_events_sum{}", appended),
        ("sharelog_commit_seconds_count{}", 4.0),
        ("sharelog_follower_lag_events{follower=analytics}", appended),
        ("sharelog_pending_deliveries{channel=webhook}", 0.0),
        ("sharelog_database_up{}", 1.0),
    ] {
        assert_eq!(samples.get(name), Some(&value), "{name}");
    }
    assert!(samples["sharelog_follower_lag_seconds{follower=analytics}"] > 0.0);

    stall.rollback().await.unwrap();
    until("the follower has caught up", async || {
        scrape(&prometheus).await["sharelog_follower_lag_events{follower=analytics}"] == 0.0
    })
    .await;
}
