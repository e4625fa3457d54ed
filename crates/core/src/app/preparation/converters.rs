//! Which converters can run, on this node or on any.

use render::{Convertible, Medium};
use sqlx::PgConnection;

use crate::app::{App, boxed};
use crate::operational::converters;
use crate::{Error, Result};

impl App {
    /// Whether files of this type can be drawn, with the converters that there are now.
    #[boxed]
    pub async fn can_draw(&self, content_type: &str) -> Result<bool> {
        let Some(from) = Convertible::of(content_type) else { return Ok(Medium::of(content_type).is_some()) };
        let available = self.available_converters(&mut *self.log.db().await?).await?;
        Ok(available.iter().any(|name| name == from.converter()))
    }

    #[boxed]
    pub async fn announce_converters(&self) -> Result<()> {
        Ok(converters::announce(self.log.pool(), &self.own_converters().await?).await?)
    }

    #[boxed]
    pub async fn remove_abandoned_conversions(&self) -> Result<()> {
        self.previews.remove_abandoned_folders().await.map_err(Error::unavailable)
    }

    /// It looks each time, so that one which is installed later needs no restart.
    pub(super) async fn own_converters(&self) -> Result<Vec<&'static str>> {
        let installed = Convertible::ALL.into_iter().filter(|from| from.program().is_some());
        let installed: Vec<_> = installed.map(Convertible::converter).collect();
        if installed.is_empty() {
            return Ok(installed);
        }
        let protection = self.preparers.protection.get_or_try_init(|| self.previews.protection()).await;
        Ok(if protection.map_err(Error::unavailable)?.is_complete() { installed } else { Vec::new() })
    }

    pub(super) async fn available_converters(&self, db: &mut PgConnection) -> Result<Vec<String>> {
        let mut names = converters::announced(db).await?;
        names.extend(self.own_converters().await?.into_iter().map(str::to_owned));
        Ok(names)
    }
}
