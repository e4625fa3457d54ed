//! One real Postgres for the test process, with a database for each test.

use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;
use std::{fs, thread};

use sharelog::embedded::{Account, LOCALE_FLAGS, postgres_programs};
use sqlx::postgres::PgPoolOptions;
use sqlx::{AssertSqlSafe, Connection, PgConnection, PgPool};

use super::port::Port;
use super::scratch::Scratch;

const SETTINGS: [&str; 7] = [
    "--listen_addresses=127.0.0.1",
    "--unix_socket_directories=",
    "--max_connections=400",
    "--fsync=off",
    "--full_page_writes=off",
    "--jit=off",
    "--timezone=UTC",
];

/// Never dropped: its scratch folder's janitor stops it when the test process ends.
static CLUSTER: LazyLock<Cluster> = LazyLock::new(Cluster::start);

struct Cluster {
    port: Port,
    password: String,
    _scratch: Scratch,
}

impl Cluster {
    fn start() -> Self {
        let (scratch, port) = (Scratch::create(), Port::reserve());
        let password = hex::encode(rand::random::<[u8; 16]>());
        fs::write(scratch.path().join("password"), &password).unwrap();

        let programs = postgres_programs(None).unwrap();
        let account = Account::for_cluster(scratch.path()).unwrap();
        let command = |program: &str| {
            let mut command = Command::new(programs.join(program));
            command.env_clear().env("LC_ALL", "C").current_dir(scratch.path()).args(["-D", "data"]);
            if let Some(account) = account {
                account.take_over(scratch.path()).unwrap();
                account.run(&mut command);
            }
            command
        };

        let flags = ["--username=sharelog", "--auth=password", "--pwfile=password", "--no-sync"];
        let status = scratch.spawn(command("initdb").args(flags).args(LOCALE_FLAGS)).wait().unwrap();
        assert!(status.success(), "initdb failed:\n{}", scratch.output());

        let mut server =
            scratch.spawn(command("postgres").args(SETTINGS).arg(format!("--port={}", port.number())));
        let server = thread::spawn(move || server.wait());
        while !scratch.output().contains("ready to accept connections") {
            assert!(!server.is_finished(), "Postgres stopped:\n{}", scratch.output());
            thread::sleep(Duration::from_millis(10));
        }
        Self { port, password, _scratch: scratch }
    }

    fn url(&self, port: u16, database: &str) -> String {
        format!("postgres://sharelog:{}@127.0.0.1:{port}/{database}?sslmode=disable", self.password)
    }

    async fn run(&self, statement: String) -> sqlx::Result<()> {
        let mut connection = PgConnection::connect(&self.url(self.port.number(), "postgres")).await?;
        sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut connection).await?;
        connection.close().await
    }
}

/// An empty database, removed when this is dropped.
pub struct Database {
    name: String,
    pool: PgPool,
}

impl Database {
    pub async fn create() -> Self {
        let cluster = tokio::task::spawn_blocking(|| &*CLUSTER).await.unwrap();
        let name = format!("test_{:016x}", rand::random::<u64>());
        cluster.run(format!("CREATE DATABASE {name} TEMPLATE template0")).await.unwrap();
        let url = cluster.url(cluster.port.number(), &name);
        Self { name, pool: PgPoolOptions::new().max_connections(4).connect_lazy(&url).unwrap() }
    }

    pub fn url(&self) -> String {
        self.url_via(self.port())
    }

    pub fn port(&self) -> u16 {
        CLUSTER.port.number()
    }

    /// The URL through a proxy on another loopback port.
    pub fn url_via(&self, port: u16) -> String {
        CLUSTER.url(port, &self.name)
    }

    /// A superuser's connections, which pass through no proxy.
    pub fn pool(&self) -> &PgPool {
        &self.pool
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        let statement = format!("DROP DATABASE {} WITH (FORCE)", self.name);
        // The test's own runtime is about to end.
        thread::spawn(move || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
            runtime.block_on(CLUSTER.run(statement))
        });
    }
}
