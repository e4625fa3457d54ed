//! Loopback ports that nobody else is given, even while their server is down.

use std::net::{Ipv4Addr, SocketAddr};

use tokio::net::{TcpListener, TcpSocket};

/// A socket that is bound but never listens. The kernel then gives its port to no other test or
/// outgoing connection, yet a server that asks for it by number, with SO_REUSEADDR, gets it.
pub struct Port(TcpSocket);

impl Port {
    pub fn reserve() -> Self {
        // BSD kernels let two sockets share a port only if their addresses differ.
        let host = if cfg!(target_os = "linux") { Ipv4Addr::LOCALHOST } else { Ipv4Addr::UNSPECIFIED };
        let socket = TcpSocket::new_v4().unwrap();
        socket.set_reuseaddr(true).unwrap();
        socket.bind((host, 0).into()).unwrap();
        Self(socket)
    }

    pub fn number(&self) -> u16 {
        self.0.local_addr().unwrap().port()
    }

    pub fn address(&self) -> SocketAddr {
        (Ipv4Addr::LOCALHOST, self.number()).into()
    }

    pub async fn listen(&self) -> TcpListener {
        // A process that another test is forking may hold the previous listener for a moment.
        super::until("the port is free again", async || TcpListener::bind(self.address()).await.ok()).await
    }
}
