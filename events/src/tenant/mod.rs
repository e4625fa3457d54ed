//! An organisation, with a log of its own.

pub mod colour;
pub mod logo;
pub mod policy;
pub mod quota;
pub mod watermark;
pub mod webhook;

use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

use self::colour::Colour;
use self::logo::Picture;
use self::policy::{Policy, PolicyFields};
use self::quota::Quota;
use self::watermark::WatermarkStyle;
use crate::catalog::TenantEvent;
use crate::identity::sso::Provider;
use crate::{Caller, Digest, Entity, Event, Language, Recorded, Rejection, Scope, TenantId, Time, input};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tenant {
    pub id: TenantId,
    /// What pages and mail show. The operator's commands go by the name that it was created with.
    pub name: String,
    pub timezone: Tz,
    /// The SHA-256 of the picture.
    pub logo: Option<Digest>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub colour: Option<Colour>,
    /// Of recipients' pages and mail, where neither the browser nor the link names one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub language: Option<Language>,
    pub policy: Policy,
    pub quota: Quota,
    pub sso: Option<Provider>,
    #[serde(default, skip_serializing_if = "WatermarkStyle::is_default")]
    pub watermark: WatermarkStyle,
    pub created_at: Time,
}

/// An absent field keeps its value.
#[derive(Clone, Default, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct TenantChange {
    pub name: Option<String>,
    /// Such as `Europe/Berlin`.
    pub timezone: Option<String>,
    /// Of recipients' pages and mail, such as `#1f5fd0`, `rgb(31, 95, 208)` or `navy`. `null` removes it.
    #[serde(alias = "color", deserialize_with = "input::patch")]
    pub colour: Option<Option<String>>,
    /// Of recipients' pages and mail, unless the browser or the link names one: `en`, `de`, `fr`, `es` or `ja`.
    #[serde(deserialize_with = "input::patch")]
    pub language: Option<Option<String>>,
}

impl Entity for Tenant {
    type Id = TenantId;
    const NOUN: &'static str = "tenant";

    fn changed_by(recorded: &Recorded) -> Option<TenantId> {
        TenantEvent::of(&recorded.event).map(|_| recorded.tenant)
    }

    fn start(recorded: &Recorded) -> Option<Self> {
        let Event::TenantCreated { name, timezone } = &recorded.event else { return None };
        Some(Self {
            id: recorded.tenant,
            name: name.clone(),
            timezone: *timezone,
            logo: None,
            colour: None,
            language: None,
            policy: Policy::default(),
            quota: Quota::default(),
            sso: None,
            watermark: WatermarkStyle::default(),
            created_at: recorded.at,
        })
    }

    fn apply(&mut self, recorded: &Recorded) {
        let Some(event) = TenantEvent::of(&recorded.event) else { return };
        match event {
            TenantEvent::TenantNameSet { name } => self.name = name.clone(),
            TenantEvent::TenantTimezoneSet { timezone } => self.timezone = *timezone,
            TenantEvent::TenantLogoSet { picture } => {
                self.logo = picture.as_ref().map(|picture| picture.sha256)
            }
            TenantEvent::TenantColourSet { colour } => self.colour = *colour,
            TenantEvent::TenantLanguageSet { language } => self.language = *language,
            TenantEvent::TenantPolicySet { policy } => self.policy = policy.clone(),
            TenantEvent::TenantQuotaSet { quota } => self.quota = *quota,
            TenantEvent::TenantSsoSet { provider } => self.sso = provider.as_deref().cloned(),
            TenantEvent::TenantWatermarkSet { watermark } => self.watermark = watermark.clone(),
            TenantEvent::TenantCreated { .. } => {}
        }
    }
}

pub fn create(name: &str, timezone: &str) -> Result<Event, Rejection> {
    Ok(Event::TenantCreated { name: read_name(name)?, timezone: read_timezone(timezone)? })
}

fn read_name(text: &str) -> Result<String, Rejection> {
    let name = input::line(text, 100).map_err(Rejection::of("name"))?;
    name.ok_or_else(|| Rejection::invalid("name", "must not be blank"))
}

fn read_timezone(text: &str) -> Result<Tz, Rejection> {
    input::timezone(text).map_err(Rejection::of("timezone"))
}

impl Tenant {
    pub fn change(&self, caller: &Caller, change: &TenantChange) -> Result<Vec<Event>, Rejection> {
        caller.require(Scope::TenantAdmin)?;
        let name = change.name.as_deref().map(read_name).transpose()?;
        let timezone = change.timezone.as_deref().map(read_timezone).transpose()?;
        let colour = change.colour.as_ref().map(|text| Colour::parse(text.as_deref().unwrap_or_default()));
        let colour = colour.transpose().map_err(Rejection::of("colour"))?;
        let language =
            change.language.as_ref().map(|text| Language::parse(text.as_deref().unwrap_or_default()));
        let language = language.transpose().map_err(Rejection::of("language"))?;
        let events = [
            name.filter(|name| *name != self.name).map(|name| Event::TenantNameSet { name }),
            timezone
                .filter(|zone| *zone != self.timezone)
                .map(|timezone| Event::TenantTimezoneSet { timezone }),
            colour.filter(|colour| *colour != self.colour).map(|colour| Event::TenantColourSet { colour }),
            language
                .filter(|language| *language != self.language)
                .map(|language| Event::TenantLanguageSet { language }),
        ];
        Ok(events.into_iter().flatten().collect())
    }

    pub fn set_logo(&self, picture: Option<Picture>) -> Option<Event> {
        (picture.as_ref().map(|picture| picture.sha256) != self.logo)
            .then_some(Event::TenantLogoSet { picture })
    }

    pub fn set_policy(&self, caller: &Caller, fields: &PolicyFields) -> Result<Option<Event>, Rejection> {
        caller.require(Scope::TenantAdmin)?;
        let policy = fields.read()?;
        Ok((policy != self.policy).then_some(Event::TenantPolicySet { policy }))
    }

    pub fn set_quota(&self, quota: Quota) -> Option<Event> {
        (quota != self.quota).then_some(Event::TenantQuotaSet { quota })
    }
}
