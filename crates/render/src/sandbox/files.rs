//! The files that the child may open, enforced by Landlock.

use landlock::{
    ABI, Access, AccessFs, AccessNet, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetError, RulesetStatus,
    Scope, path_beneath_rules,
};

use super::Purpose;
use crate::fonts;

/// An older kernel enforces the part that it knows. The filter on system calls covers the rest.
const VERSION: ABI = ABI::V6;

const LIBRARIES: [&str; 5] = ["/lib", "/lib64", "/usr/lib", "/usr/lib64", "/usr/local/lib"];

/// Never all of `/etc`, which has the server's settings, and never `/proc`, which has its environment.
const CONVERTERS_DATA: [&str; 14] = [
    "/dev/urandom",
    "/etc/fonts",
    "/etc/ld.so.cache",
    "/etc/libreoffice",
    "/usr/share/fontconfig",
    "/usr/share/hyphen",
    "/usr/share/icu",
    "/usr/share/liblangtag",
    "/usr/share/libreoffice",
    "/usr/share/locale",
    "/usr/share/zoneinfo",
    "/var/cache/fontconfig",
    "/var/lib/libreoffice",
    "/var/spool/libreoffice",
];

/// Whether the kernel now enforces it.
pub fn restrict(purpose: Purpose) -> bool {
    enforce(purpose).is_ok_and(|status| status != RulesetStatus::NotEnforced)
}

fn enforce(purpose: Purpose) -> Result<RulesetStatus, RulesetError> {
    let read = AccessFs::ReadFile | AccessFs::ReadDir;
    let mut rules = Ruleset::default()
        .handle_access(AccessFs::from_all(VERSION))?
        .handle_access(AccessNet::from_all(VERSION))?
        .scope(Scope::from_all(VERSION))?
        .create()?
        .add_rules(path_beneath_rules(fonts::SYSTEM_FOLDERS, read))?;
    if let Purpose::Converting { program, folder } = purpose {
        let (run, devices) = (read | AccessFs::Execute, AccessFs::MakeChar | AccessFs::MakeBlock);
        let write = AccessFs::from_all(VERSION) & !(devices | AccessFs::Execute | AccessFs::MakeSym);
        rules = rules
            .add_rules(path_beneath_rules(LIBRARIES, run))?
            .add_rules(path_beneath_rules([crate::convert::installation_of(program)], run))?
            .add_rules(path_beneath_rules(CONVERTERS_DATA, read))?
            .add_rules(path_beneath_rules(["/dev/null"], AccessFs::ReadFile | AccessFs::WriteFile))?
            .add_rules(path_beneath_rules([folder], write))?;
    }
    Ok(rules.restrict_self()?.ruleset)
}
