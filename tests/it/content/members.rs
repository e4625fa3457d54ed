//! Every role and kind of key tries the routes that read files without a link, in one situation.

use serde_json::{Value, json};

use super::Trial;
use super::scene::{Names, Scene, Shown, ip_of, join, new_ip, send};
use super::table::{Kind, Route, Situation};
use crate::support::server::ADMIN_PASSWORD;
use crate::support::{Client, Server, text};

/// Who reads a colleague's files on each API. Elsewhere nobody does.
const OVERSEERS: [(&str, &[&str]); 4] = [
    ("native", &["admin", "auditor"]),
    ("console", &["admin", "auditor"]),
    ("scaidrive", &["admin"]),
    ("fluidcloud", &["admin", "auditor", "wide-key"]),
];
const OUTSIDERS: [&str; 3] = ["colleague", "other-tenant", "nobody"];
const COLLEAGUES: [&str; 3] = ["colleague", "admin", "auditor"];

pub async fn try_all(server: &Server, tenant: &str, routes: &[Route], situation: &Situation) -> Trial {
    let mut scene = Scene::build(server, tenant, &[]).await;
    let readers = readers(server, &mut scene).await;
    scene.take_steps(situation, &["owner", "admin"]).await;

    let (mut trial, mut owed) = (Trial::default(), Vec::new());
    let with_reports = situation.value("every-route").is_some();
    for route in routes.iter().filter(|route| is_tried(route, with_reports)) {
        let fill =
            |template: &str| scene.names.fill(route.api, template).unwrap_or_else(|| panic!("{route}"));
        let (target, body) = (fill(&route.target()), fill(route.option("body").unwrap_or_default()));
        for (who, client) in &readers {
            let Some(may) = may_read(route, situation, who) else { continue };
            let ip = new_ip();
            let reply = send(&client.at(&ip), route.http_method(), &target, &body).await;
            let (shown, request) = (Shown::by(&reply), format!("{who}, {route}"));
            let is_right = match may {
                true => reply.status < 300 && route.list("yields").iter().all(|what| shown.includes(what)),
                false if route.has("by-path") => (400..500).contains(&reply.status) && !shown.bytes,
                false => reply.status < 500 && shown == Shown::default(),
            };
            if !is_right {
                let what = if may { "did not yield".to_owned() } else { format!("gave away {shown:?}") };
                let start = reply.text().escape_debug().to_string();
                trial.faults.push(format!("{request}: {what}: {} {start:.120}", reply.status));
            } else if may {
                trial.yielded.push(route.line);
                owed.extend(route.option("event").map(|name| (name, ip, request)));
            } else if route.has("signed") || route.has("refusals") && COLLEAGUES.contains(who) {
                owed.push(("file.refused", ip, request));
            }
        }
    }
    let events = scene.admin.list("/v1/audit/events?type=file.*,signed_url.*&limit=1000").await;
    for (name, ip, request) in owed {
        if !events.iter().any(|event| event["type"] == name && ip_of(event) == ip) {
            trial.faults.push(format!("{request}: left no {name}"));
        }
    }
    trial
}

fn is_tried(route: &Route, with_reports: bool) -> bool {
    match route.kind {
        Kind::Member => with_reports || !route.has("report"),
        Kind::Echo => with_reports,
        Kind::None => with_reports && route.http_method() == "GET",
        Kind::Entry | Kind::Link => false,
    }
}

/// `None` if this reader does not try the route.
fn may_read(route: &Route, situation: &Situation, who: &str) -> Option<bool> {
    let readers = situation.words("readers");
    let is_owner = who == "owner" || who == "key" && route.api != "console";
    match route.kind {
        // Nobody sees more than these two, so they would be shown whatever the route has.
        Kind::None => matches!(who, "owner" | "admin").then_some(false),
        Kind::Echo => OUTSIDERS.contains(&who).then_some(false),
        _ if route.has("signed") && who == "narrow-key" => None,
        _ if route.has("signed") => {
            Some(readers.contains(&"holder") || readers.contains(&"maker") && is_owner)
        }
        _ => {
            let oversees = OVERSEERS.iter().any(|(api, roles)| *api == route.api && roles.contains(&who));
            Some(readers.contains(&who) && (oversees || is_owner && !route.has("audit")))
        }
    }
}

/// Also names the owner's key, and the signed URLs that it asks for.
async fn readers(server: &Server, scene: &mut Scene) -> Vec<(&'static str, Client)> {
    let (admin, owner) = (&scene.admin, &scene.owner);
    let other_tenant = format!("{}x", admin.tenant);
    let (colleague, auditor, stranger) = tokio::join!(
        join(server, admin, "colleague", "member"),
        join(server, admin, "auditor", "auditor"),
        server.tenant(&other_tenant)
    );
    let sign_in = async |email: &str| {
        let reply =
            server.visitor().post("/v1/sign-in", json!({ "email": email, "password": ADMIN_PASSWORD })).await;
        text(&reply.expect(200).json()["token"])
    };
    let new_key = async |scopes: Value| {
        owner.post("/v1/keys", json!({ "name": "a", "scopes": scopes })).await.expect(201).json()
    };
    let (key, narrow) = (new_key(json!([])).await, new_key(json!(["account:write"])).await);
    let wide =
        ["key", "create", "--tenant", &admin.tenant, "--user", &colleague.email, "--api", "fluidcloud"];
    let wide: Value = serde_json::from_str(&server.cli(&wide).await).unwrap();

    let holding = |bearer: &str| server.visitor().with("authorization", format!("Bearer {bearer}"));
    let signed_in = |token: &str| holding(token).with("cookie", format!("sharelog_console={token}"));
    let readers = vec![
        ("owner", signed_in(&owner.key)),
        ("key", holding(&text(&key["api_key"]))),
        ("narrow-key", holding(&text(&narrow["api_key"]))),
        ("colleague", signed_in(&colleague.key)),
        ("wide-key", holding(&text(&wide["api_key"]))),
        ("auditor", signed_in(&auditor.key)),
        ("admin", signed_in(&sign_in(&admin.email).await)),
        ("other-tenant", signed_in(&sign_in(&stranger.email).await)),
        ("nobody", server.visitor()),
    ];
    scene.names.set("keys", text(&key["id"]));
    name_urls(&mut scene.names, &readers[1].1).await;
    for link in &scene.links {
        scene.names.set(&format!("{}-link", link.sort), link.names.get("made"));
        scene.names.set(&format!("{}-token", link.sort), link.names.get("token"));
    }
    scene.names.set("token", scene.links[0].names.get("token"));
    scene.names.set("shares", scene.links[0].names.get("share"));
    readers
}

async fn name_urls(names: &mut Names, maker: &Client) {
    for (name, request, field) in [
        ("secret", "GET /api/file/<number>", "download"),
        ("blobs", "GET /api/v1/files/<file>/download", "url"),
    ] {
        let url = text(&names.call(maker, request).await[field]);
        names.set(name, url.rsplit('/').next().unwrap());
    }
}
