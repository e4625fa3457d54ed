//! Events in the Open Cybersecurity Schema Framework.

use events::access::Identity;
use events::{Actor, EventType, StreamKind, Tag, TenantId};
use serde_json::{Value, json};

use super::ocsf_activity::activity;
use crate::app::audit::entry::Entry;

const SCHEMA_VERSION: &str = "1.8.0";
const OTHER: u32 = 99;

#[derive(Clone, Copy)]
enum Class {
    AccountChange = 3001,
    Authentication = 3002,
    EntityManagement = 3004,
    FileHosting = 6006,
}

fn class(entry: &Entry) -> Class {
    match StreamKind::of(&entry.r#type) {
        Some(StreamKind::User) => Class::AccountChange,
        Some(StreamKind::SignIn) => Class::Authentication,
        Some(
            StreamKind::Tenant | StreamKind::Key | StreamKind::Hold | StreamKind::Audit | StreamKind::Webhook,
        ) => Class::EntityManagement,
        Some(
            StreamKind::Folder
            | StreamKind::File
            | StreamKind::Collection
            | StreamKind::SignedUrl
            | StreamKind::Comment
            | StreamKind::Share,
        )
        | None => entry.item_id.map_or(Class::EntityManagement, |_| Class::FileHosting),
    }
}

pub fn event(tenant: TenantId, entry: &Entry) -> Value {
    let (class, event_type) = (class(entry), EventType::parse(&entry.r#type));
    let (activity, activity_name) = event_type.and_then(activity).unwrap_or((OTHER, &entry.r#type));
    let failed = event_type.is_some_and(|event_type| event_type.has(Tag::Failure));
    let mut event = json!({
        "category_uid": class as u32 / 1000,
        "class_uid": class as u32,
        "activity_id": activity,
        "activity_name": activity_name,
        "type_uid": class as u32 * 100 + activity,
        "time": entry.at.timestamp_millis(),
        "severity_id": if failed { 2 } else { 1 },
        "status_id": if failed { 2 } else { 1 },
        "status_detail": entry.data["reason"].as_str().filter(|_| failed),
        "metadata": {
            "version": SCHEMA_VERSION,
            "product": { "name": "Sharelog", "version": env!("CARGO_PKG_VERSION") },
            "uid": format!("{tenant}/{}", entry.seq),
            "tenant_uid": tenant,
            "sequence": entry.seq,
            "event_code": entry.r#type,
        },
        "actor": actor(entry),
        "src_endpoint": entry.visitor("ip").map_or(json!({ "svc_name": "Sharelog" }), |ip| json!({ "ip": ip })),
        "http_request": entry.visitor("user_agent").map(|agent| json!({ "user_agent": agent })),
    });
    let user = json!({ "uid": entry.data.get("user_id").filter(|id| !id.is_null()).unwrap_or(&json!(entry.stream)) });
    match class {
        Class::FileHosting => event["file"] = file(entry),
        Class::AccountChange => event["user"] = user,
        Class::Authentication => (event["user"], event["service"]) = (user, json!({ "name": "Sharelog" })),
        Class::EntityManagement => {
            event["entity"] = json!({ "uid": entry.stream, "type": entry.r#type.split('.').next() });
        }
    }
    drop_nulls(&mut event);
    event["unmapped"] = json!({ "share_id": entry.share_id, "data": entry.data, "personal": entry.personal });
    event
}

fn actor(entry: &Entry) -> Value {
    match entry.actor {
        Actor::User { id, key } => {
            let email = entry.actor_email.as_deref();
            let (email_addr, name) =
                if email.is_some_and(fits_email_addr) { (email, None) } else { (None, email) };
            json!({
                "user": { "uid": id, "email_addr": email_addr, "name": name },
                "session": key.map(|key| json!({ "credential_uid": key })),
            })
        }
        Actor::Visitor { session } => json!({
            "user": visitor(entry),
            "session": session.map(|session| json!({ "uid": session })),
        }),
        Actor::MailReader => json!({ "user": { "name": "mail reader" } }),
        Actor::Operator => json!({ "user": { "name": "operator" } }),
        Actor::System => json!({ "app_name": "Sharelog" }),
    }
}

/// A SIEM takes `email_addr` for who it was, so only a proved address goes there.
fn visitor(entry: &Entry) -> Value {
    let (identity, email) = (entry.attribution().unwrap_or_default().identity, entry.visitor("email"));
    let name = match (identity, email, entry.visitor("recipient")) {
        (Identity::Verified, Some(email), _) => email.to_owned(),
        (Identity::Typed, Some(email), _) => format!("visitor who typed {email}"),
        (Identity::RecipientLink, _, Some(recipient)) => format!("visitor by the link sent to {recipient}"),
        _ => "visitor".to_owned(),
    };
    let proved = email.filter(|email| identity == Identity::Verified && fits_email_addr(email));
    json!({ "name": name, "email_addr": proved })
}

/// The schema takes only ASCII there, and only a domain with a dot. Any other address stands in `name`.
fn fits_email_addr(address: &str) -> bool {
    let is_made_of = |text: &str, marks: &str| {
        !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
    };
    let Some((mailbox, domain)) = address.split_once('@') else { return false };
    is_made_of(mailbox, "!#$%&'*+-/=?^_`{|}~.")
        && domain
            .split_once('.')
            .is_some_and(|(first, rest)| is_made_of(first, "-") && is_made_of(rest, "-."))
}

fn file(entry: &Entry) -> Value {
    let hash = |value| json!({ "algorithm_id": 3, "algorithm": "SHA-256", "value": value });
    let hashes =
        |sent| [sent].into_iter().chain(entry.stamped_copy("original_sha256")).map(hash).collect::<Value>();
    json!({
        "uid": entry.item_id,
        "name": entry.item_name.as_deref().unwrap_or("(erased)"),
        "type_id": if entry.is_folder { 2 } else { 1 },
        "size": entry.content("size"),
        "hashes": entry.content("sha256").map(hashes),
    })
}

/// The schema has no null: what is unknown is left out.
fn drop_nulls(value: &mut Value) {
    if let Value::Object(fields) = value {
        fields.retain(|_, field| !field.is_null());
        fields.values_mut().for_each(drop_nulls);
    }
}
