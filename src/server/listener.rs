//! Accepts connections and serves HTTP on them, so that a use case can drop one and a stop can drain all.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use axum::Router;
use axum::http::{Request, Uri};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use socket2::SockRef;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tower::Service;

use crate::http::Connection;

const BACKLOG: u32 = 4_096;
/// Also how long an idle connection is kept.
const HEADER_TIMEOUT: Duration = Duration::from_secs(30);
const DRAIN_TIMEOUT: Duration = Duration::from_secs(20);
/// A connection whose client takes no bytes for this long is dropped.
#[cfg(target_os = "linux")]
const STALL_TIMEOUT: Duration = Duration::from_secs(300);
/// What waits in the kernel counts as sent, and would still arrive after a revoke. So keep it small.
#[cfg(target_os = "linux")]
const UNSENT_BYTES: u32 = 256 << 10;

pub fn bind(address: SocketAddr) -> anyhow::Result<TcpListener> {
    let listen = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(true)?;
        // Accepted connections inherit these.
        socket.set_nodelay(true)?;
        #[cfg(target_os = "linux")]
        {
            SockRef::from(&socket).set_tcp_notsent_lowat(UNSENT_BYTES)?;
            SockRef::from(&socket).set_tcp_user_timeout(Some(STALL_TIMEOUT))?;
        }
        socket.bind(address)?;
        socket.listen(BACKLOG)
    };
    listen().with_context(|| {
        format!("cannot listen on {address}; choose another address with --listen or SHARELOG_LISTEN")
    })
}

/// Serves until `stop`, and then gives requests under way a while to finish. `prefix` is the public
/// URL's sub-path, which a proxy may or may not have removed.
pub async fn serve(listener: TcpListener, router: Router, prefix: &str, stop: CancellationToken) {
    let (connections, hang_up_on_all) = (TaskTracker::new(), CancellationToken::new());
    let prefix: Arc<str> = prefix.into();
    while let Some(accepted) = stop.run_until_cancelled(listener.accept()).await {
        match accepted {
            Ok((socket, address)) => {
                let connection = Connection { ip: address.ip(), hang_up: hang_up_on_all.child_token() };
                connections.spawn(converse(
                    socket,
                    connection,
                    router.clone(),
                    prefix.clone(),
                    stop.child_token(),
                ));
            }
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection");
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        }
    }
    drop(listener);
    connections.close();
    let _ = tokio::time::timeout(DRAIN_TIMEOUT, connections.wait()).await;
    hang_up_on_all.cancel();
    connections.wait().await;
}

async fn converse(
    mut socket: TcpStream,
    connection: Connection,
    router: Router,
    prefix: Arc<str>,
    stop: CancellationToken,
) {
    let hang_up = connection.hang_up.clone();
    let service = hyper::service::service_fn(move |mut request: Request<hyper::body::Incoming>| {
        request.extensions_mut().insert(connection.clone());
        if let Some(uri) = without_prefix(request.uri(), &prefix) {
            *request.uri_mut() = uri;
        }
        router.clone().call(request)
    });
    let conversation = async {
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(HEADER_TIMEOUT);
        let mut served = std::pin::pin!(http.serve_connection(TokioIo::new(&mut socket), service));
        if stop.run_until_cancelled(served.as_mut()).await.is_none() {
            served.as_mut().graceful_shutdown();
            let _ = served.await;
        }
    };
    if hang_up.run_until_cancelled(conversation).await.is_none() {
        // A reset discards what the kernel has not sent yet.
        let _ = SockRef::from(&socket).set_linger(Some(Duration::ZERO));
    } else {
        stop.run_until_cancelled(linger(socket)).await;
    }
}

/// Closing on unread bytes would reset the connection, and a client that is still uploading would
/// lose our answer. So read on for a moment.
async fn linger(mut socket: TcpStream) {
    let _ =
        tokio::time::timeout(Duration::from_secs(2), tokio::io::copy(&mut socket, &mut tokio::io::sink()))
            .await;
}

fn without_prefix(uri: &Uri, prefix: &str) -> Option<Uri> {
    let rest = uri.path_and_query().filter(|_| !prefix.is_empty())?.as_str().strip_prefix(prefix)?;
    match rest.chars().next() {
        Some('/') => rest.parse().ok(),
        None | Some('?') => format!("/{rest}").parse().ok(),
        Some(_) => None,
    }
}
