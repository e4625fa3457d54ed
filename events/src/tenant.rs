//! An organisation, with a log of its own.

use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

use crate::{Caller, Entity, Event, Recorded, Rejection, Scope, TenantId, Time, input};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tenant {
    pub id: TenantId,
    pub name: String,
    pub timezone: Tz,
    pub created_at: Time,
}

impl Entity for Tenant {
    type Id = TenantId;
    const NOUN: &'static str = "tenant";

    fn changed_by(recorded: &Recorded) -> Option<TenantId> {
        recorded.event.name().starts_with("tenant.").then_some(recorded.tenant)
    }

    fn start(recorded: &Recorded) -> Option<Self> {
        let Event::TenantCreated { name, timezone } = &recorded.event else { return None };
        Some(Self { id: recorded.tenant, name: name.clone(), timezone: *timezone, created_at: recorded.at })
    }

    fn apply(&mut self, recorded: &Recorded) {
        if let Event::TenantTimezoneSet { timezone } = recorded.event {
            self.timezone = timezone;
        }
    }
}

pub fn create(name: &str, timezone: &str) -> Result<Event, Rejection> {
    let name = input::line(name, 100).map_err(Rejection::of("name"))?;
    Ok(Event::TenantCreated {
        name: name.ok_or_else(|| Rejection::invalid("name", "must not be blank"))?,
        timezone: input::timezone(timezone).map_err(Rejection::of("timezone"))?,
    })
}

impl Tenant {
    pub fn set_timezone(&self, caller: &Caller, timezone: &str) -> Result<Option<Event>, Rejection> {
        caller.require(Scope::TenantAdmin)?;
        let timezone = input::timezone(timezone).map_err(Rejection::of("timezone"))?;
        Ok((timezone != self.timezone).then_some(Event::TenantTimezoneSet { timezone }))
    }
}
