//! `sharelog doctor`: tries each dependency as the server would, and changes nothing that lasts.

mod addresses;
mod data_folder;
mod mail;
mod nats;
mod notices;
mod postgres;
mod previews;
mod proxy;
mod records;
mod scanner;
mod schema;
mod storage;

use std::time::Duration;

use self::records::Records;
use super::serve;

/// For one check.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    serve: serve::Args,
}

struct Finding {
    grade: Grade,
    what: String,
    fix: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
enum Grade {
    Ok,
    /// The server runs, but not as a production one should.
    Warning,
    Failure,
}

/// What a check found, or the failure that kept it from going on.
type Findings = Result<Vec<Finding>, Finding>;

fn ok(what: impl Into<String>) -> Finding {
    Finding { grade: Grade::Ok, what: what.into(), fix: None }
}

fn warning(what: impl Into<String>, fix: &'static str) -> Finding {
    Finding { grade: Grade::Warning, what: what.into(), fix: Some(fix) }
}

fn failure(what: impl Into<String>, fix: &'static str) -> Finding {
    Finding { grade: Grade::Failure, what: what.into(), fix: Some(fix) }
}

trait OrFix<T> {
    fn or_fix(self, fix: &'static str) -> Result<T, Finding>;
}

impl<T, E: std::fmt::Display> OrFix<T> for Result<T, E> {
    fn or_fix(self, fix: &'static str) -> Result<T, Finding> {
        self.map_err(|error| failure(format!("{error:#}"), fix))
    }
}

pub async fn run(Args { serve }: Args) -> anyhow::Result<()> {
    let serve::Args { settings, admin_email, .. } = serve;
    let mut failures = vec![
        report("Data folder", async { data_folder::check(&settings, &admin_email) }).await,
        report("Secret key", async { data_folder::secret_key(&settings) }).await,
        report("Listening", addresses::listening(&settings)).await,
        report("Public URL", async { addresses::public_url(&settings) }).await,
    ];
    let postgres = report("Postgres", postgres::check(&settings)).await;
    let storage = report("Storage", storage::check(&settings)).await;
    if postgres + storage == 0 {
        failures.push(report("Files", storage::files(&settings)).await);
    }
    let records = if postgres == 0 { Records::read(&settings).await } else { None };
    let records = records.as_ref();
    failures.extend([
        postgres,
        storage,
        report("NATS", nats::check(&settings, records)).await,
        report("Mail", mail::mail(&settings)).await,
        report("Bounces", mail::bounces(&settings)).await,
        report("Proxy", proxy::check(&settings, records)).await,
        report("Notices", async { notices::check(records) }).await,
        report("Scanner", scanner::check(&settings)).await,
        report("Previews", previews::check()).await,
    ]);
    match failures.iter().sum::<usize>() {
        0 => Ok(()),
        1 => anyhow::bail!("one check failed"),
        count => anyhow::bail!("{count} checks failed"),
    }
}

/// Prints what a check finds, and returns how many failures that is.
async fn report(subject: &str, check: impl Future<Output = Findings>) -> usize {
    let timely = tokio::time::timeout(PATIENCE, check).await.unwrap_or_else(|_| {
        Err(failure(
            format!("no answer within {PATIENCE:?}"),
            "Check its address, and any firewall on the way.",
        ))
    });
    let findings = timely.unwrap_or_else(|failure| vec![failure]);
    for Finding { grade, what, fix } in &findings {
        let grade = match grade {
            Grade::Ok => "ok",
            Grade::Warning => "warn",
            Grade::Failure => "FAIL",
        };
        println!("{grade:<5} {subject:<12} {}", what.replace('\n', " "));
        if let Some(fix) = fix {
            println!("{:<18} {fix}", "");
        }
    }
    findings.iter().filter(|finding| finding.grade == Grade::Failure).count()
}
