//! The subcommands, one file each.

mod client;
mod installation;
mod key;
mod rebuild;
mod serve;
mod share;
mod tenant;
mod upload;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};
use tracing_subscriber::EnvFilter;

/// Share links with an audit trail that can be proved
#[derive(clap::Parser)]
#[command(name = "sharelog", version)]
enum Command {
    /// Run the server
    Serve(serve::Args),
    /// Upload a file or folder to a running server, and print its link
    Share(share::Args),
    /// Manage tenants
    #[command(subcommand)]
    Tenant(tenant::Command),
    /// Manage API keys
    #[command(subcommand)]
    Key(key::Command),
    /// Rebuild the views from the log; the server may keep running
    Rebuild(rebuild::Args),
    /// The child process that draws previews
    #[command(hide = true)]
    Render,
}

pub fn main() -> ExitCode {
    let matches = without_blank_variables(Command::command()).get_matches();
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    // Before any thread starts: their stacks would count against the child's memory limit.
    if let Command::Render = command {
        return render::run_child();
    }
    start_logging(if matches!(command, Command::Serve(_)) { "warn,sharelog=info" } else { "warn" });
    crate::tls::install_provider();
    match tokio::runtime::Runtime::new()
        .map_err(Into::into)
        .and_then(|runtime| runtime.block_on(command.run()))
    {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

impl Command {
    async fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Serve(args) => serve::run(args).await,
            Self::Share(args) => share::run(args).await,
            Self::Tenant(command) => tenant::run(command).await,
            Self::Key(command) => key::run(command).await,
            Self::Rebuild(args) => rebuild::run(args).await,
            Self::Render => unreachable!("it runs without a runtime"),
        }
    }
}

/// Compose files and unit files set a variable to nothing when they mean not to set it.
fn without_blank_variables(command: clap::Command) -> clap::Command {
    let is_blank = |name| std::env::var(name).is_ok_and(|value: String| value.trim().is_empty());
    let command = command.mut_args(|arg| {
        if arg.get_env().map(ToOwned::to_owned).is_some_and(is_blank) { arg.env(None) } else { arg }
    });
    command.mut_subcommands(without_blank_variables)
}

fn start_logging(default: &str) {
    let filter = EnvFilter::try_from_env("SHARELOG_LOG").unwrap_or_else(|_| default.into());
    let logs =
        tracing_subscriber::fmt().with_env_filter(filter).with_target(false).with_writer(std::io::stderr);
    logs.with_ansi(std::io::stderr().is_terminal()).init();
}
