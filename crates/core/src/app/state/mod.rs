//! What one node holds: its settings, its connections and its caches. The use cases are methods of [`App`].

mod link_cache;
pub(super) mod password_queue;
pub mod preparers;
pub mod rate;
pub(super) mod transfer_list;
pub mod urls;

use std::sync::Arc;

use anyhow::Context;
use uuid::Uuid;

use self::urls::Urls;
use crate::clock::Clock;
use crate::keyring::Keyring;
use crate::log::{self, Log};
use crate::outbound::egress::Egress;
use crate::outbound::oidc::Oidc;
use crate::settings::{self, Settings};
use crate::storage::blobs::Blobs;
use crate::storage::preview::Previews;
use crate::storage::store::Store;

pub struct App {
    pub settings: Settings,
    pub clock: Clock,
    /// Tells this installation from others that use the same NATS.
    pub installation: Uuid,
    pub urls: Urls,
    pub log: Log,
    pub keyring: Keyring,
    pub blobs: Blobs,
    pub rate: rate::Limiter,
    pub egress: Egress,
    pub(super) oidc: Oidc,
    /// Cancelled when the server begins to stop, so that replies that would never end do.
    pub stopping: tokio_util::sync::CancellationToken,
    pub(super) previews: Previews,
    pub(super) preparers: preparers::Preparers,
    pub(super) passwords: password_queue::Passwords,
    pub(super) links: link_cache::Links,
    pub(super) transfers: transfer_list::Transfers,
}

impl App {
    /// Migrates the database, and starts the writer.
    pub async fn open_with_clock(
        settings: Settings,
        mut database: log::database::Servers,
        clock: Clock,
    ) -> anyhow::Result<Arc<Self>> {
        let scratch = settings.data_dir.join("scratch");
        settings::create_private_folder(&scratch)?;
        let mut keyring = settings.keyring()?;
        let egress = Egress::new(&settings)?;
        let executable = std::env::current_exe().context("cannot find this program, which draws previews")?;
        let installation = log::database::prepare_primary(&mut database, &mut keyring).await?;
        let log = Log::open_with_clock(database, clock);
        let blobs = Blobs::new(Store::open(&settings)?, log.pool().clone(), settings.scanner());
        Ok(Arc::new(Self {
            clock,
            installation,
            urls: Urls::new(&settings),
            log,
            keyring,
            blobs,
            rate: rate::Limiter::new(settings.rate_limits),
            oidc: Oidc::new(egress.clone(), clock),
            egress,
            stopping: Default::default(),
            previews: Previews::new(executable, scratch),
            preparers: preparers::Preparers::default(),
            passwords: password_queue::Passwords::new(),
            links: link_cache::Links::new(),
            transfers: transfer_list::Transfers::default(),
            settings,
        }))
    }
}
