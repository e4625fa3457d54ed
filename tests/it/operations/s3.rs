use std::process::Command;

use futures_util::{StreamExt, stream};
use reqwest::{Body, Method};
use serde_json::json;

use super::pattern;
use crate::support::port::Port;
use crate::support::proxy::Proxy;
use crate::support::scratch::Scratch;
use crate::support::{Client, Server, python, until};

/// moto's S3, with the bucket `files`.
struct Moto {
    client: Client,
    port: Port,
    scratch: Scratch,
}

impl Moto {
    async fn start() -> Self {
        let (port, scratch) = (Port::reserve(), Scratch::create());
        let mut command = Command::new(python::program("moto_server"));
        command.args(["--host", "127.0.0.1", "--port", &port.number().to_string()]);
        command.env_clear().env("AWS_EC2_METADATA_DISABLED", "true").env("PYTHONUNBUFFERED", "1");
        let mut process = scratch.spawn(&mut command);
        // The folder's janitor ends it.
        std::thread::spawn(move || process.wait());
        until("moto listens", async || scratch.output().contains("Running on")).await;
        // moto tells the service from this header, and checks no signature.
        let signed = "AWS4-HMAC-SHA256 Credential=test/20300101/us-east-1/s3/aws4_request, SignedHeaders=host, Signature=0";
        let client = Client::new(&format!("http://{}", port.address())).with("authorization", signed);
        client.send(client.request(Method::PUT, "/files")).await.expect(200);
        Self { client, port, scratch }
    }

    /// How many objects, or with `?uploads` unfinished uploads, there are under the prefix.
    async fn count(&self, query: &str) -> usize {
        self.client.get(&format!("/files{query}")).await.expect(200).text().matches("<Key>shares/").count()
    }
}

#[tokio::test]
async fn files_go_to_s3_in_parts_come_back_in_ranges_and_are_cleaned_up() {
    let moto = Moto::start().await;
    let proxy = Proxy::start(moto.port.number()).await;
    let mut server = Server::start_with(&[
        ("STORAGE_URL", "s3://files/shares"),
        ("S3_ENDPOINT", &format!("http://127.0.0.1:{}", proxy.port())),
        ("S3_ACCESS_KEY_ID", "test"),
        ("S3_SECRET_ACCESS_KEY", "test"),
        ("KEEP_DELETED", "0"),
    ])
    .await;
    let (owner, visitor, content) = (server.tenant("acme").await, server.visitor(), pattern(17 << 20));
    let large = owner.share_file("large.bin", content.clone(), json!({ "delivery": "attachment" })).await;
    let small = owner.share_file("small.txt", "small", json!({})).await;
    assert_eq!(moto.scratch.output().matches("partNumber=").count(), 3);

    assert!(visitor.get(&large.url).await.expect(200).body == content);
    let across_parts = visitor.with("range", "bytes=8388600-8388699").get(&large.url).await.expect(206);
    assert_eq!(across_parts.body, content[8_388_600..8_388_700]);
    assert!(moto.scratch.output().contains("\" 206 "), "{}", moto.scratch.output());
    assert_eq!(visitor.download(&small).await.text(), "small");
    assert!(server.cli(&["doctor"]).await.contains("an object in s3://files/shares"));
    assert!(server.run(&["doctor", "--storage-url=s3://missing"], "").await.stdout.contains("NoSuchBucket"));

    let endless = stream::iter([std::io::Result::Ok(pattern(9 << 20))]).chain(stream::pending());
    let upload =
        tokio::spawn(owner.request(Method::POST, "/v1/files?name=a").body(Body::wrap_stream(endless)).send());
    until("the upload has begun", async || moto.count("?uploads").await == 1).await;
    upload.abort();
    until("the upload is aborted", async || moto.count("?uploads").await == 0).await;

    proxy.refuse();
    let events = server.event_count().await;
    owner.post_bytes("/v1/files?name=b", "b").await.expect_code(503, "unavailable");
    assert_eq!(server.event_count().await, events);
    proxy.restore();

    assert_eq!(moto.count("").await, 2);
    owner.delete(&format!("/v1/files/{}", large.json["file_id"].as_str().unwrap())).await.expect(204);
    server.restart().await;
    until("the deleted file is gone", async || moto.count("").await == 1).await;
    let backup = server.data.path().join("backup");
    assert!(server.cli(&["backup", backup.to_str().unwrap()]).await.contains(" 1 files"));
}
