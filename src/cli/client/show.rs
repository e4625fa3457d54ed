//! `sharelog show`: all about one link.

use chrono_tz::Tz;
use console::style;
use events::share::Kind;

use super::api::{Api, Connection, Record};
use super::link::{Link, Mail, tally};
use super::naming;
use super::output::{self, minute, plain};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[arg(help = naming::HELP)]
    link: String,

    /// Print the share as JSON, with every field
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    connection: Connection,
}

pub async fn run(args: Args) -> anyhow::Result<()> {
    let api = Api::new(&args.connection)?;
    let id = naming::find(&api, &args.link).await?;
    let link: Record<Link> = api.get(&format!("/v1/shares/{id}")).await?;
    if args.json {
        return output::print_json(&link);
    }
    let facts = facts(&link, api.zone().await?);
    let width = facts.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    for (label, text) in facts {
        output::print(&match output::is_for_a_person() {
            true => format!("{}  {}", style(format!("{label:width$}")).bold(), plain(&text)),
            false => format!("{label}\t{}", plain(&text)),
        })?;
    }
    Ok(())
}

/// Leaves out what does not apply to the link.
fn facts(link: &Link, zone: Tz) -> Vec<(&'static str, String)> {
    let has_uploads = link.kind == Kind::Upload || link.upload_count > 0 || link.max_files.is_some();
    let mail = |Mail { status, cause }: &Mail| {
        cause.as_ref().map_or_else(|| status.clone(), |cause| format!("{status}: {cause}"))
    };
    let facts = [
        ("Name", link.name.clone()),
        ("File", link.file_id.map(|id| format!("{} ({id})", link.target_name))),
        ("Folder", link.folder_id.map(|id| format!("{} ({id})", link.target_name))),
        ("URL", link.url.clone()),
        ("ID", Some(link.id.to_string())),
        ("Status", Some(link.status.clone())),
        ("Kind", Some(kind(link).to_owned())),
        ("Requires", Some(requirements(link))),
        ("Allowed emails", entries(&link.allowed_emails)),
        ("Allowed IPs", entries(&link.allowed_ips)),
        ("Recipient", link.recipient.clone()),
        ("Mail", link.mail.as_ref().map(mail)),
        ("Message", link.message.clone()),
        ("Views", Some(tally(link.view_count, link.max_views))),
        ("Downloads", Some(tally(link.download_count, link.max_downloads))),
        ("Uploads", has_uploads.then(|| tally(link.upload_count, link.max_files))),
        ("Created", Some(minute(link.created_at, zone))),
        ("Last used", link.last_accessed_at.map(|time| minute(time, zone))),
        ("Expires", Some(link.expiry(zone))),
    ];
    let warnings = link.warnings.iter().map(|warning| ("Warning", warning.clone()));
    facts.into_iter().filter_map(|(label, text)| Some((label, text?))).chain(warnings).collect()
}

fn kind(link: &Link) -> &'static str {
    match link.kind {
        Kind::Download if link.delivery.is_direct() && link.stamp_downloads => {
            "direct link, with stamped PDFs"
        }
        Kind::Download if link.delivery.is_direct() => "direct link",
        Kind::Download if link.stamp_downloads => "page link, with stamped PDFs",
        Kind::Download => "page link",
        Kind::View if link.watermark => "view-only link, with a watermark",
        Kind::View => "view-only link",
        Kind::Upload => "upload link",
    }
}

fn requirements(link: &Link) -> String {
    let all = [
        (link.has_password, "a password"),
        (link.only_recipient, "a code mailed to its recipient"),
        (link.require_email && !link.only_recipient, "a mailed code"),
        (!link.require_email && !link.allowed_emails.is_empty(), "an allowed email address (unverified)"),
        (!link.allowed_ips.is_empty(), "an allowed IP address"),
        (link.terms.is_some(), "accepting its terms"),
    ];
    let required: Vec<_> = all.into_iter().filter_map(|(applies, words)| applies.then_some(words)).collect();
    if required.is_empty() { "nothing".to_owned() } else { required.join(", ") }
}

fn entries(list: &[Option<String>]) -> Option<String> {
    let entries: Vec<_> = list.iter().map(|entry| entry.as_deref().unwrap_or("(erased)")).collect();
    (!entries.is_empty()).then(|| entries.join(", "))
}
