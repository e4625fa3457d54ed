//! Events in the Open Cybersecurity Schema Framework.

use events::access::Identity;
use events::{Actor, TenantId};
use serde_json::{Value, json};

use crate::audit::entry::Entry;

const SCHEMA_VERSION: &str = "1.8.0";
const OTHER: u32 = 99;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    AccountChange = 3001,
    Authentication = 3002,
    EntityManagement = 3004,
    FileHosting = 6006,
}

/// The class and activity of an event. A type that is not named here is "other" in its class.
fn classify(entry: &Entry) -> (Class, u32, &str) {
    let name = entry.r#type.as_str();
    let (family, verb) = name.split_once('.').unwrap_or_default();
    let class = match family {
        "user" => Class::AccountChange,
        "sign_in" => Class::Authentication,
        "hold" => Class::EntityManagement,
        _ if entry.item_id.is_some() => Class::FileHosting,
        _ => Class::EntityManagement,
    };
    let (id, activity) = match (class, verb) {
        (Class::FileHosting, "uploaded" | "version_added") => (1, "Upload"),
        (Class::FileHosting, "downloaded" | "read") => (2, "Download"),
        (Class::FileHosting, "deleted") if matches!(family, "file" | "folder") => (4, "Delete"),
        (Class::FileHosting, "moved") => (7, "Move"),
        (Class::FileHosting, "previewed") => (9, "Preview"),
        (Class::FileHosting, "published" | "enabled") => (12, "Share"),
        (Class::FileHosting, "unpublished" | "disabled" | "revoked") => (13, "Unshare"),
        (Class::FileHosting, "viewed") => (14, "Open"),
        (Class::FileHosting, "refused" | "code_failed") => (17, "Access Check"),
        (Class::AccountChange, "created") => (1, "Create"),
        (Class::AccountChange, "reactivated") => (2, "Enable"),
        (Class::AccountChange, "password_set") => (3, "Password Change"),
        (Class::AccountChange, "reset_requested") => (4, "Password Reset"),
        (Class::AccountChange, "deactivated") => (5, "Disable"),
        (Class::Authentication, "started" | "failed") => (1, "Logon"),
        (Class::Authentication, "ended") => (2, "Logoff"),
        (Class::EntityManagement, "created" | "placed") => (1, "Create"),
        (Class::EntityManagement, "exported") => (2, "Read"),
        (Class::EntityManagement, "deleted" | "revoked" | "released" | "erased") => (4, "Delete"),
        (Class::FileHosting | Class::EntityManagement, _) if verb.ends_with("_set") || verb == "changed" => {
            (3, "Update")
        }
        _ => (OTHER, name),
    };
    (class, id, activity)
}

pub fn event(tenant: TenantId, entry: &Entry) -> Value {
    let (class, activity, activity_name) = classify(entry);
    let failed = entry.r#type.ends_with("refused") || entry.r#type.ends_with("failed");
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
    let user = json!({ "uid": entry.data.get("user_id").unwrap_or(&json!(entry.stream)) });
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
        Actor::User { id, key } => json!({
            "user": { "uid": id, "email_addr": entry.actor_email },
            "session": key.map(|key| json!({ "credential_uid": key })),
        }),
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
    json!({ "name": name, "email_addr": email.filter(|_| identity == Identity::Verified) })
}

fn file(entry: &Entry) -> Value {
    let hash = |value| json!([{ "algorithm_id": 3, "algorithm": "SHA-256", "value": value }]);
    json!({
        "uid": entry.item_id,
        "name": entry.item_name.as_deref().unwrap_or("(erased)"),
        "type_id": if entry.is_folder { 2 } else { 1 },
        "size": entry.content("size"),
        "hashes": entry.content("sha256").map(hash),
    })
}

/// The schema has no null: what is unknown is left out.
fn drop_nulls(value: &mut Value) {
    if let Value::Object(fields) = value {
        fields.retain(|_, field| !field.is_null());
        fields.values_mut().for_each(drop_nulls);
    }
}
