//! `sharelog tenant`

use anyhow::Context;

use super::installation::administer;
use crate::app::NewTenant;
use crate::settings::Settings;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a tenant with its first admin, and print that admin's API key
    Create {
        name: String,
        /// The admin's email address
        #[arg(long, value_name = "EMAIL")]
        admin: String,
        /// Read the admin's password from standard input
        #[arg(long)]
        password_stdin: bool,
        /// The zone in which dates are read and times are shown
        #[arg(long, value_name = "ZONE", default_value = "UTC")]
        timezone: String,
        #[command(flatten)]
        settings: Settings,
    },
}

pub async fn run(
    Command::Create { name, admin, password_stdin, timezone, settings }: Command,
) -> anyhow::Result<()> {
    let read_password = || std::io::read_to_string(std::io::stdin()).context("cannot read the password");
    let new = NewTenant {
        name,
        timezone,
        admin_email: admin,
        admin_password: password_stdin.then(read_password).transpose()?,
    };
    let access = administer(settings, async |app| Ok(app.create_tenant(new).await?)).await?;
    println!("{}", serde_json::to_string_pretty(&access)?);
    Ok(())
}
