//! Finds what the server would refuse, before anything is uploaded. The server still has the last word.

use anyhow::{Context, anyhow, ensure};
use chrono_tz::Tz;
use events::identity::user::NoticePreferences;
use events::input::{self, TextList};
use events::share::{self, Kind, Origin, Proposal, ShareFields, Target};
use events::tenant::policy::Policy;
use events::{ItemId, Rejection};
use indicatif::HumanBytes;
use reqwest::Method;
use reqwest::header::LOCATION;
use serde::Deserialize;
use sharelog_core::clock::Clock;
use uuid::Uuid;

use super::rules::flag_for;
use super::tree::{Local, Tree};
use crate::cli::client::api::Api;
use crate::cli::client::site::header_text;

#[derive(Deserialize)]
struct Quota {
    bytes_used: u64,
    bytes_limit: Option<u64>,
    links_used: u64,
    links_limit: Option<u64>,
}

pub async fn check(api: &Api, tree: &Tree, fields: &ShareFields, to: &[String]) -> anyhow::Result<()> {
    let (zone, policy, quota) =
        tokio::try_join!(api.zone(), api.get::<Policy>("/v1/policy"), api.get::<Quota>("/v1/quota"))?;
    let links = check_links(tree, fields, to, &policy, zone).map_err(|rejection| match rejection {
        Rejection::Invalid { .. } if fields.kind == Some(Kind::Upload) && !tree.is_folder() => {
            anyhow!("--drop-box: an upload link needs a folder to put files in")
        }
        Rejection::Invalid { field, cause } => anyhow!("{}: {cause}", flag_for(&field)),
        other => other.into(),
    })?;
    check_names(tree, &policy)?;
    quota.check(tree.bytes, links)?;
    match fields.slug.as_ref().and_then(Option::as_deref).filter(|slug| !slug.trim().is_empty()) {
        Some(slug) => check_slug(api, slug).await.context("--slug"),
        None => Ok(()),
    }
}

/// Returns how many links there will be.
fn check_links(
    tree: &Tree,
    fields: &ShareFields,
    to: &[String],
    policy: &Policy,
    zone: Tz,
) -> Result<u64, Rejection> {
    let password = fields.password.as_ref().and_then(Option::as_deref);
    password.map(|password| input::password(password, 1)).transpose().map_err(Rejection::of("password"))?;
    let not_made_yet = ItemId(Uuid::nil());
    let proposal = Proposal {
        fields,
        has_password: password.is_some(),
        has_slug: fields.slug.is_some(),
        mailing: None,
        origin: Origin::Native,
        target: if tree.is_folder() { Target::Folder(not_made_yet) } else { Target::File(not_made_yet) },
        is_collection: false,
        blocked_files: &[],
        notices: &NoticePreferences::default(),
        policy,
        zone,
        now: Clock::from_environment().now(),
    };
    if to.is_empty() {
        return proposal.read().map(|_| 1);
    }
    let mailings = share::mailings(&TextList::Entries(to.to_vec()), None, Uuid::nil())?;
    for mailing in &mailings {
        Proposal { mailing: Some(mailing), ..proposal }.read()?;
    }
    Ok(mailings.len() as u64)
}

fn check_names(tree: &Tree, policy: &Policy) -> anyhow::Result<()> {
    let stored_name =
        |local: &Local| input::file_name(&local.name).map_err(|cause| anyhow!("the name of {local} {cause}"));
    tree.folders.iter().try_for_each(|folder| stored_name(folder).map(drop))?;
    for file in &tree.files {
        ensure!(
            !policy.blocks(&stored_name(file)?),
            "the organisation's policy blocks files of the type of {file}"
        );
    }
    Ok(())
}

impl Quota {
    fn check(&self, bytes: u64, links: u64) -> anyhow::Result<()> {
        let left = |limit: Option<u64>, used| limit.map_or(u64::MAX, |limit| limit.saturating_sub(used));
        let (bytes_left, links_left) =
            (left(self.bytes_limit, self.bytes_used), left(self.links_limit, self.links_used));
        ensure!(
            bytes <= bytes_left,
            "this takes {}, and the organisation's quota has {} left",
            HumanBytes(bytes),
            HumanBytes(bytes_left)
        );
        ensure!(
            links <= links_left,
            "the organisation's quota of links has {links_left} left, and this takes {links}"
        );
        Ok(())
    }
}

/// A GET of a link's form only redirects to the link, so asking adds nothing to its owner's record.
async fn check_slug(api: &Api, slug: &str) -> anyhow::Result<()> {
    let link = format!("/s/{}", input::slug(slug).map_err(anyhow::Error::msg)?);
    let reply = api.exchange(api.ask(Method::GET, &format!("{link}/open"))).await?;
    let is_taken = header_text(&reply, LOCATION).is_some_and(|target| target.ends_with(&link));
    ensure!(!is_taken, "{slug:?} is already taken, and a slug is never given to another link");
    Ok(())
}
