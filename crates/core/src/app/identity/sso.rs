//! Single sign-on, and the provider's JWTs as bearer tokens.

use chrono::TimeDelta;
use events::access::Visitor;
use events::identity::sign_in::Method;
use events::identity::sso::{Assertion, Provider, ProviderFields};
use events::identity::user::User;
use events::tenant::Tenant;
use events::{Actor, Caller, ConflictCode, Event, Rejection, Scope, Sealed, Secret, TenantId, Time, UserId};
use projections::directory;
use projections::identity::people;
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;

use super::sign_in::{self, SignedIn};
use super::{provenance, settlement};
use crate::app::command::new_id;
use crate::app::{App, boxed};
use crate::keyring::Purpose;
use crate::log::UnitOfWork;
use crate::outbound::oidc::{FORGED, Failure, Flow, Jwt};
use crate::{Error, Result};

/// How long somebody may take at the provider.
pub const STATE_LIFETIME: TimeDelta = TimeDelta::minutes(15);
const CLIENT_SECRETS: Purpose = Purpose("sso client secret");
const OIDC_STATES: Purpose = Purpose("sso trip");
const UNKNOWN_TOKEN: Error =
    Error::Unauthenticated("No user is known by this token's issuer, audience and subject.");

/// A sign-in that has gone to the provider. The browser carries it, sealed, so that any node can finish it.
#[derive(Serialize, Deserialize)]
struct OidcState {
    tenant: TenantId,
    issuer: String,
    flow: Flow,
    next: String,
    expires_at: Time,
}

pub struct ProviderRedirect {
    /// At the provider.
    pub url: String,
    /// For the browser to keep, and bring to [`App::finish_sso`].
    pub trip: String,
}

/// What the provider sent the browser back with.
pub struct ProviderCallback<'a> {
    pub state: &'a str,
    pub code: &'a str,
    /// The provider's code for a refusal, and then its description. Empty if it did not refuse.
    pub error: &'a str,
}

impl App {
    #[boxed]
    pub async fn provider(&self, caller: &Caller) -> Result<Option<Provider>> {
        caller.require(Scope::TenantRead)?;
        Ok(self.tenant(caller.tenant).await?.sso)
    }

    /// Asks the provider first, so that a mistyped issuer is refused. `None` ends single sign-on.
    #[boxed]
    pub async fn set_provider(
        &self,
        caller: &Caller,
        fields: Option<&ProviderFields>,
    ) -> Result<Option<Provider>> {
        caller.require(Scope::TenantAdmin)?;
        let unusable = |cause| Rejection::invalid("issuer", format!("cannot use this provider: {cause}"));
        let issuer = match fields {
            Some(fields) => Some(self.oidc.discover(&fields.issuer).await.map_err(unusable)?),
            None => None,
        };
        let mut unit = self.begin(caller).await?;
        let tenant: Tenant = unit.get(caller.tenant).await?;
        let seal = |secret: &str| self.keyring.seal(CLIENT_SECRETS, secret);
        let provider =
            fields.zip(issuer).map(|(fields, issuer)| fields.read(issuer, tenant.sso.as_ref(), seal));
        unit.append(tenant.id, tenant.set_provider(provider.transpose()?)).await?;
        if !tenant.requires_sso() {
            let users: Vec<User> = people::all(unit.db(), tenant.id).await?;
            settlement::settle_credentials(&mut unit, &users).await?;
        }
        Ok(unit.commit_with::<Tenant>(tenant.id).await?.sso)
    }

    /// Where the tenant's people start to sign in.
    pub fn sso_url(&self, tenant: TenantId) -> String {
        self.urls.absolute(format_args!("/console/sso/{tenant}"))
    }

    /// Each tenant has its own, so that one's provider cannot get hold of a code of another's.
    pub fn sso_redirect_uri(&self, tenant: TenantId) -> String {
        format!("{}/callback", self.sso_url(tenant))
    }

    /// The tenant of this name or id, if it has a provider.
    #[boxed]
    pub async fn sso_tenant(&self, name: &str) -> Result<(TenantId, Provider)> {
        match self.tenant_named(name).await {
            Ok(Tenant { id, sso: Some(provider), .. }) => Ok((id, provider)),
            Ok(_) | Err(Error::Rejected(_)) => {
                Err(Rejection::NotFound("organisation with single sign-on").into())
            }
            Err(other) => Err(other),
        }
    }

    /// `next` comes back from [`App::finish_sso`].
    #[boxed]
    pub async fn start_sso(&self, tenant: &str, next: &str) -> Result<ProviderRedirect> {
        let (tenant, provider) = self.sso_tenant(tenant).await?;
        let flow = Flow::new(self.sso_redirect_uri(tenant));
        let url = self.oidc.authorization_url(&provider, &flow).await.map_err(failed)?.into();
        let expires_at = self.clock.now() + STATE_LIFETIME;
        let state = OidcState { tenant, issuer: provider.issuer, flow, next: next.to_owned(), expires_at };
        Ok(ProviderRedirect { url, trip: self.keyring.seal(OIDC_STATES, &serde_json::to_string(&state)?).0 })
    }

    #[boxed]
    pub async fn finish_sso<'a>(
        &self,
        tenant: &'a str,
        sealed_state: &'a str,
        callback: ProviderCallback<'a>,
        visitor: &'a Visitor,
    ) -> Result<(SignedIn, String)> {
        let (tenant, provider) = self.sso_tenant(tenant).await?;
        let stale = || {
            ConflictCode::SsoStale
                .rejection("This sign-in is out of date, or began in another browser. Start again.")
        };
        let text = self.keyring.open(OIDC_STATES, &Sealed(sealed_state.to_owned())).ok();
        let state = text.and_then(|text| serde_json::from_str::<OidcState>(&text).ok()).filter(|state| {
            (state.tenant, &state.issuer) == (tenant, &provider.issuer)
                && state.flow.state == callback.state
                && self.clock.now() < state.expires_at
        });
        let state = state.ok_or_else(stale)?;
        if !callback.error.is_empty() {
            let cause = Failure::quoting(callback.error);
            cause.log("a provider refused a single sign-on");
            return Err(Rejection::Forbidden(format!("Your provider did not sign you in ({cause}).")).into());
        }
        let secret = provider.client_secret.as_ref().and_then(Secret::get);
        let secret = secret.map(|sealed| self.keyring.open(CLIENT_SECRETS, sealed)).transpose()?;
        let said = self
            .oidc
            .redeem(&provider, secret.as_deref(), &state.flow, callback.code)
            .await
            .map_err(failed)?;

        let mut unit = self.log.begin(tenant, Actor::System).await?;
        if unit.get::<Tenant>(tenant).await?.sso.as_ref() != Some(&provider) {
            return Err(stale().into());
        }
        let user = match find(unit.db(), tenant, &provider, &said).await? {
            Some(found) => {
                let user = link(&mut unit, found).await?;
                // Only at the first sign-in, so that a name that the user has removed stays away.
                let name = said.name.as_deref().filter(|_| user.identity.is_none());
                unit.append(user.id, user.adopt_name(name)).await?;
                user.id
            }
            None => join(&mut unit, &provider, &said).await?,
        };
        let signed_in = sign_in::start(&mut unit, user, Method::SingleSignOn, visitor).await?;
        unit.commit().await.map(|()| (signed_in, state.next))
    }

    /// A token makes no account: its holder must be a user already.
    pub(super) async fn token_holder(&self, jwt: &Jwt<'_>) -> Result<Caller> {
        let said = jwt.claims.assertion();
        let (tenant, provider, found) = self.claimed_user(jwt, &said).await?;
        let verdict =
            self.oidc.check(&provider, &provider.audience, jwt).await.map_err(Error::unavailable)?;
        // Only a true token's holder learns what is wrong with it, since that shows the account to exist.
        verdict
            .map_err(|fault| if fault == FORGED { UNKNOWN_TOKEN } else { Error::Unauthenticated(fault) })?;
        if found.missing_links.map_err(|_| UNKNOWN_TOKEN)?.is_empty() {
            return Ok(found.user.as_caller(tenant));
        }
        // The user may have been linked or unlinked before the lock was had.
        let mut unit = self.log.begin(tenant, Actor::System).await?;
        let found = find(unit.db(), tenant, &provider, &said).await?.ok_or(UNKNOWN_TOKEN)?;
        let user = link(&mut unit, found).await?;
        unit.commit().await.map(|()| user.as_caller(tenant))
    }

    /// Tenants may share a provider. A token that would fit in two of them works in neither. A known
    /// identity goes before an email address, which any tenant can add.
    async fn claimed_user(&self, jwt: &Jwt<'_>, said: &Assertion) -> Result<(TenantId, Provider, Found)> {
        let (mut db, mut fits) = (self.log.db().await?, Vec::new());
        for issuer in jwt.claims.issuers() {
            for Tenant { id, sso, .. } in people::tenants_of_issuer(&mut db, &issuer).await? {
                if let Some(provider) = sso.filter(|provider| jwt.claims.is_for(&provider.audience))
                    && let Some(found) = find(&mut db, id, &provider, said).await?
                    && !found.user.deactivated
                {
                    fits.push((id, provider, found));
                }
            }
        }
        let is_known = |(_, provider, found): &(TenantId, Provider, Found)| {
            let identity = found.user.identity.as_ref();
            found.missing_links.is_ok() && identity.is_some_and(|first| first.issuer == provider.issuer)
        };
        if fits.iter().any(is_known) {
            fits.retain(is_known);
        }
        fits.pop().filter(|_| fits.is_empty()).ok_or(UNKNOWN_TOKEN)
    }
}

/// The user whom a provider's person may be.
struct Found {
    user: User,
    /// Or why they are not let in as this user.
    missing_links: Result<Vec<Event>, Rejection>,
}

async fn find(
    db: &mut PgConnection,
    tenant: TenantId,
    provider: &Provider,
    said: &Assertion,
) -> Result<Option<Found>> {
    let Some(user) = candidate(db, tenant, provider, said).await? else { return Ok(None) };
    let links = provenance::links(db, tenant, user.id).await?;
    Ok(Some(Found { missing_links: provider.recognise(said, &user, &links), user }))
}

/// The tenant's user with one of the person's identities, or else with their proven address.
async fn candidate(
    db: &mut PgConnection,
    tenant: TenantId,
    provider: &Provider,
    said: &Assertion,
) -> Result<Option<User>> {
    for subject in said.subjects() {
        let identity = directory::identity(tenant, &provider.issuer, &subject);
        if let Some((_, user)) = people::user_named(db, identity).await? {
            return Ok(Some(user));
        }
    }
    let person = provider.person(said);
    let Some(email) = provider.proven_email(&person) else { return Ok(None) };
    Ok(people::user_with_email(db, tenant, email).await?)
}

async fn link(unit: &mut UnitOfWork, Found { user, missing_links }: Found) -> Result<User> {
    unit.actor = Actor::User { id: user.id, key: None };
    unit.append(user.id, missing_links?).await?;
    Ok(user)
}

async fn join(unit: &mut UnitOfWork, provider: &Provider, said: &Assertion) -> Result<UserId> {
    let id: UserId = new_id();
    unit.actor = Actor::User { id, key: None };
    unit.append(id, provider.enrol(said)?).await.map(|()| id)
}

fn failed(cause: Failure) -> Error {
    cause.log("a single sign-on failed");
    ConflictCode::SsoFailed.rejection(format!("Signing in with your provider failed: {cause}")).into()
}
