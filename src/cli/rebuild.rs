//! `sharelog rebuild`

use indicatif::{ProgressBar, ProgressStyle};

use super::installation::{administer, chosen_heads};
use crate::app::App;
use crate::audit::summary;
use crate::log::rebuild::Mode;
use crate::settings::Settings;

#[derive(clap::Args)]
pub struct Args {
    /// Only this tenant, by name or id
    #[arg(long, value_name = "NAME")]
    tenant: Option<String>,
    #[command(flatten)]
    settings: Settings,
}

pub async fn run(Args { tenant, settings }: Args) -> anyhow::Result<()> {
    administer(settings, async |app| rebuild(app, tenant.as_deref()).await).await
}

async fn rebuild(app: &App, only: Option<&str>) -> anyhow::Result<()> {
    let heads = chosen_heads(app, only).await?;
    let events: u64 = heads.iter().map(|head| head.next_seq as u64).sum();
    let bar = ProgressBar::new(events)
        .with_style(ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} events, {eta} left")?);
    let (mut done, mut repaired) = (0, 0);
    for head in &heads {
        let differences =
            app.log.rebuild(head.tenant, Mode::Repair, &|replayed| bar.set_position(done + replayed)).await?;
        summary::reset(&mut *app.log.db().await?, head.tenant).await?;
        done += head.next_seq as u64;
        repaired += differences.iter().map(|(_, rows)| rows).sum::<i64>();
        let repairs: String =
            differences.iter().map(|(view, rows)| format!(", {rows} repaired in {view}")).collect();
        bar.suspend(|| eprintln!("tenant {}: {} events{repairs}", head.tenant, head.next_seq));
    }
    bar.finish_and_clear();
    println!("Rebuilt the views from {events} events. Rows that were wrong or missing: {repaired}.");
    Ok(())
}
