//! Workers as processes of their own, and the ways to reach NATS.

use std::process::Child;

use futures_util::StreamExt;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{assert_says, relayed, settled, subscribe, watched_link};
use crate::support::hooks::HookSink;
use crate::support::nats::Nats;
use crate::support::port::Port;
use crate::support::scratch::Scratch;
use crate::support::tls::PrivateCa;
use crate::support::{Server, until};

struct Worker {
    process: Option<Child>,
    scratch: Scratch,
}

impl Worker {
    fn start(server: &Server, channel: &str) -> Self {
        let scratch = Scratch::create();
        Self { process: Some(scratch.spawn(&mut server.command(&["worker", channel]))), scratch }
    }

    async fn stop(mut self) {
        let process = self.process.as_mut().unwrap();
        kill(Pid::from_raw(process.id() as i32), Signal::SIGTERM).unwrap();
        let status = until("the worker stops", async || process.try_wait().unwrap()).await;
        assert!(status.success(), "{}", self.scratch.output());
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some(process) = self.process.take() {
            self.scratch.kill(process);
        }
    }
}

#[tokio::test]
async fn each_worker_runs_as_a_process_of_its_own_beside_the_embedded_nats() {
    let mut server = Server::start_with(&[("NATS_URL", ""), ("NO_WORKERS", "true")]).await;
    let (owner, sink) = (server.tenant("acme").await, HookSink::start().await);
    let share = watched_link(&owner, "a.txt").await;
    subscribe(&owner, &sink.url(), "share.downloaded").await;
    server.visitor().get(&share.url).await.expect(200);
    relayed(&server).await;

    let webhooks = Worker::start(&server, "webhook");
    sink.wait_for(1).await;
    assert!(server.mail.mails().is_empty());
    let email = Worker::start(&server, "email");
    server.mail.wait_for(1).await;

    server.restart().await;
    server.visitor().get(&share.url).await.expect(200);
    settled(&server).await;
    assert_eq!((server.mail.mails().len(), sink.received().len()), (2, 2));
    webhooks.stop().await;
    email.stop().await;
    server.stop().await;
    assert_says(&server.run(&["worker", "email"], "").await.stderr, &["start `sharelog serve` first"]);
}

#[tokio::test]
async fn nats_is_reached_over_tls_with_a_login_at_one_of_several_urls() {
    let ca = PrivateCa::create();
    let [authority, cert, key] =
        [ca.file(), ca.certificate_file(), ca.key_file()].map(|file| file.display().to_string());
    let tls = ["--tlsverify", "--tlscacert", &authority, "--tlscert", &cert, "--tlskey", &key];
    let nats = Nats::start_with(&[&tls[..], &["--user", "sharelog", "--pass", "p@ss/word"]].concat()).await;
    let unused = Port::reserve();
    let urls =
        |password| format!("tls://{}, tls://sharelog:{password}@127.0.0.1:{}", unused.address(), nats.port());

    let files = [("NATS_CA_FILE", &*authority), ("NATS_CERT_FILE", &cert), ("NATS_KEY_FILE", &key)];
    let mut server = Server::start_with(&[&files[..], &[("NATS_URL", &urls("mistyped"))]].concat()).await;
    let owner = server.tenant("acme").await;
    server.visitor().get(&watched_link(&owner, "a.txt").await.url).await.expect(200);
    until("the log names the cause", async || server.output().contains("cannot use NATS")).await;
    assert!(!server.output().contains("mistyped"));

    server.restart_with(&[("NATS_URL", &urls("p%40ss%2Fword")), ("NATS_REPLICAS", "3")]).await;
    until("one server cannot keep three copies", async || server.output().contains("replicas > 1")).await;
    assert!(server.mail.mails().is_empty());
    server.restart_with(&[("NATS_REPLICAS", "1")]).await;
    server.mail.wait_for(1).await;
}

#[tokio::test]
async fn installations_that_share_a_nats_server_keep_their_notices_apart() {
    let first = Server::start().await;
    let second = Server::start_with(&[("NATS_URL", &first.nats.url())]).await;
    for server in [&first, &second] {
        let owner = server.tenant("acme").await;
        server.visitor().get(&watched_link(&owner, "a.txt").await.url).await.expect(200);
        server.mail.wait_for(1).await;
    }
    let jetstream = async_nats::jetstream::new(async_nats::connect(first.nats.url()).await.unwrap());
    assert_eq!(jetstream.stream_names().count().await, 2);
}
