//! Who can reach what. The routes are read from the source, so a new one is tried without being listed.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::json;

use super::{Tab, quoted};
use crate::support::hooks::HookSink;
use crate::support::{Owner, Server, text};

/// Those that need no sign-in.
const OPEN: [&str; 6] = ["sign-in", "sign-out", "forgot", "invitation/", "reset/", "sso"];

fn routes_in(folder: &Path) -> Vec<String> {
    let routes = |path: &Path| match path.is_dir() {
        true => routes_in(path),
        false => {
            let source = fs::read_to_string(path).unwrap().replace(char::is_whitespace, "");
            quoted(&source, ".route(\"/console/")
        }
    };
    fs::read_dir(folder).unwrap().flat_map(|entry| routes(&entry.unwrap().path())).collect()
}

/// One of each thing, all the admin's.
struct Things {
    /// By the segment that comes before an id in a route.
    ids: Vec<(&'static str, String)>,
    _endpoint: HookSink,
}

impl Things {
    async fn of(admin: &Owner) -> Self {
        let endpoint = HookSink::start().await;
        let made = async |path, body| text(&admin.post(path, body).await.expect(201).json()["id"]);
        let webhook =
            made("/v1/webhooks", json!({ "url": endpoint.url(), "events": ["share.created"] })).await;
        let file =
            admin.upload_into(&admin.folder("Secret bids", None).await, "Secret plan.txt", "text").await;
        let spent = admin.share(json!({ "file_id": file, "max_views": 1, "notify": {} })).await;
        let visitor = admin.at("203.0.113.7");
        visitor.open(&spent, json!({})).await.expect(200);
        visitor.post(&format!("{}/ask", spent.url), json!({ "email": "pat@example.org" })).await.expect(202);
        let ids = vec![
            ("access-requests", text(&admin.list(&format!("{}/access-requests", spent.path)).await[0]["id"])),
            ("holds", made("/v1/audit/holds", json!({ "file_id": file })).await),
            ("shares", admin.share(json!({ "file_id": file })).await.id),
            ("files", file),
            ("webhooks", webhook),
            ("keys", made("/v1/keys", json!({ "name": "Secret script" })).await),
            ("users", made("/v1/users", json!({ "email": "secret@example.com", "role": "member" })).await),
        ];
        Self { ids, _endpoint: endpoint }
    }

    fn id(&self, of: &str) -> &str {
        &self.ids.iter().find(|(kind, _)| *kind == of).unwrap().1
    }

    /// The routes behind the sign-in, with these things in them.
    fn urls(&self) -> Vec<String> {
        let routes = routes_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("crates/web/src/console"));
        let closed = routes
            .into_iter()
            .filter(|route| !route.contains('*') && !OPEN.iter().any(|open| route.starts_with(open)));
        let fill = |route: String| {
            let with_ids = self
                .ids
                .iter()
                .fold(route, |route, (of, id)| route.replace(&format!("{of}/{{id}}"), &format!("{of}/{id}")));
            let url = with_ids
                .replace("{command}", "disable")
                .replace("{delivery}", self.id("files"))
                .replace("{seq}", "1");
            format!("/console/{}", url.replace("uploads/{id}", "uploads/u1"))
        };
        let urls: Vec<_> = closed.map(fill).collect();
        assert!(urls.len() > 40 && urls.iter().all(|url| !url.contains('{')), "{urls:#?}");
        urls
    }

    /// What would be enough for most forms.
    fn fields(&self) -> Vec<(&str, &str)> {
        let of_things =
            [("item", self.id("files")), ("ids", self.id("shares")), ("share_id", self.id("shares"))];
        let typed = [
            ("name", "New"),
            ("answer", "decline"),
            ("email", "new@example.com"),
            ("role", "admin"),
            ("offenders", "keep"),
            ("max_expiry_days", "3"),
            ("retention_days", "30"),
            ("person", "a@example.com"),
        ];
        [&of_things[..], &typed].concat()
    }
}

/// Follows every link from the first page. Returns each page that was offered, by its address.
async fn crawl(tab: &Tab, console: &str) -> Vec<(String, String)> {
    let (mut seen, mut ahead, mut pages) = (BTreeSet::new(), vec![console.to_owned()], Vec::new());
    while let Some(url) = ahead.pop() {
        // Each export adds an event, so one event stands for all. A script completes what ends in a blank.
        let kind = if url.contains("/audit/events/") { "an event" } else { &url };
        if url.ends_with('=') || !seen.insert(kind.to_owned()) {
            continue;
        }
        let reply = tab.get(&url).await;
        if reply.status == 303 {
            ahead.push(reply.header("location").to_owned());
            continue;
        }
        assert_eq!(reply.status, 200, "{url} is offered, but answers {}", reply.text());
        if reply.header("content-type").starts_with("text/html") {
            let page = reply.text();
            assert!(reply.header("content-security-policy").starts_with("default-src 'none'"), "{url}");
            assert!(
                !page.contains(" style=") && !page.contains("<script>") && !page.contains("<style"),
                "{url}"
            );
            ahead.extend(quoted(&page, " href=\"").into_iter().filter(|link| link.starts_with('/')));
            pages.push((url, page));
        }
    }
    pages
}

#[tokio::test]
async fn nothing_changes_without_a_sign_in_and_its_token() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let things = Things::of(&admin).await;
    let (tab, second, stranger) =
        (Tab::of(&server, &admin).await, Tab::of(&server, &admin).await, Tab::signed_out(&server).await);
    let foreign = Tab { client: tab.with("sec-fetch-site", "same-site"), token: tab.token.clone() };
    let borrowed = Tab { client: tab.clone(), token: second.token };
    let (before, fields) = (server.event_count().await, things.fields());

    let open =
        ["sign-in", "sign-out", "forgot", "invitation/a", "reset/a"].map(|route| format!("/console/{route}"));
    for url in things.urls().iter().chain(&open) {
        for reply in [
            tab.post_form(url, &fields).await,
            borrowed.submit(url, &fields).await,
            foreign.submit(url, &fields).await,
        ] {
            assert!(
                reply.status == 405 || reply.status == 403 && reply.text().contains("out of date"),
                "{url}: {}",
                reply.status
            );
        }
    }
    for url in things.urls() {
        for reply in [stranger.get(&url).await, stranger.submit(&url, &fields).await] {
            let is_sent_away =
                reply.status == 303 && reply.header("location").starts_with("/console/sign-in");
            assert!(is_sent_away || [401, 405].contains(&reply.status), "{url}: {}", reply.status);
        }
    }
    assert_eq!(server.event_count().await, before);

    tab.submit("/console/files/new-folder", &fields).await.expect(303);
    assert_eq!(server.event_count().await, before + 1);
}

#[tokio::test]
async fn a_role_is_offered_what_it_may_do_and_can_do_no_more() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let things = Things::of(&admin).await;
    let (member, auditor) =
        (Tab::invited(&server, &admin, "member").await, Tab::invited(&server, &admin, "auditor").await);
    let outsider = Tab::of(&server, &server.tenant("other").await).await;
    let link = text(&admin.read(&format!("/v1/shares/{}", things.id("shares"))).await["url"]);
    let is_own = |url: &str| {
        url.contains("/settings/account") || url.ends_with("/keys/new") || url.ends_with("/sign-out")
    };

    let audited = crawl(&auditor, "/console").await;
    assert!(audited.iter().any(|(_, page)| page.contains("Secret plan.txt")));
    for (url, page) in &audited {
        let posts = quoted(page, "method=\"post\" action=\"");
        assert!(posts.iter().all(|action| is_own(action)), "{url} offers an auditor {posts:?}");
        assert!(!page.contains(&link) && !page.contains("data-uploads"), "{url}");
    }
    for (url, page) in crawl(&member, "/console").await {
        assert!(!page.contains("Secret") && !url.contains("/audit") && !url.contains("/users"), "{url}");
    }

    let (before, fields) = (server.event_count().await, things.fields());
    for url in things.urls().into_iter().filter(|url| !is_own(url)) {
        let is_of_a_thing = things.ids.iter().any(|(_, id)| url.contains(id))
            || url.ends_with("shares/new")
            || url.ends_with("shares/revoke");
        let is_members_own = url.ends_with("new-folder") || url.ends_with("/notices");
        for (tab, is_barred) in [(&auditor, true), (&member, !is_members_own), (&outsider, is_of_a_thing)] {
            if is_barred {
                let status = tab.submit(&url, &fields).await.status;
                assert!([403, 404, 405, 412].contains(&status), "POST {url}: {status}");
            }
        }
        for tab in [&member, &outsider].into_iter().filter(|_| is_of_a_thing) {
            assert!(!tab.get(&url).await.text().to_lowercase().contains("secret plan"), "GET {url}");
        }
    }
    let refusals = admin.list("/v1/audit/events?type=file.refused").await;
    assert_eq!((refusals.len(), &refusals[0]["actor_email"]), (1, &json!("member@acme.example.com")));
    assert_eq!(server.event_count().await, before + 1);
}

#[tokio::test]
async fn every_address_keeps_the_sub_path() {
    let server = Server::start_with(&[("PUBLIC_URL", "https://files.example.com/share")]).await;
    let admin = server.tenant("acme").await;
    let _things = Things::of(&admin).await;
    let asked = server.browser().get("/share/console/shares?status=active").await.expect(303);
    assert_eq!(asked.header("location"), "/share/console/sign-in?next=%2Fshares%3Fstatus%3Dactive");
    let cookie = server.browser().get(asked.header("location")).await.header("set-cookie").to_owned();
    assert!(
        ["Path=/share/console;", "HttpOnly", "SameSite=Lax", "Secure"]
            .iter()
            .all(|part| cookie.contains(part)),
        "{cookie}"
    );

    let tab = Tab::of(&server, &admin).await;
    let pages = crawl(&tab, "/share/console").await;
    assert!(pages.len() > 30, "{}", pages.len());
    for (url, page) in pages {
        for attribute in [" href=\"", " src=\"", " action=\"", " data-uploads=\"", " data-pulse=\""] {
            let astray = quoted(&page, attribute)
                .into_iter()
                .find(|to| !to.starts_with("/share/") && !to.starts_with('#') && !to.starts_with("data:"));
            assert_eq!(astray, None, "{url}");
        }
    }
    let tus = tab.with("x-csrf-token", &tab.token).with("tus-resumable", "1.0.0").with("upload-length", "1");
    let begun = tus
        .with("upload-metadata", "filename YQ==")
        .post_bytes("/share/console/uploads", "")
        .await
        .expect(201);
    assert!(begun.header("location").starts_with("/share/console/uploads/"));

    tab.with("tus-resumable", "1.0.0")
        .with("x-http-method-override", "DELETE")
        .get(begun.header("location"))
        .await
        .expect(405);
    tus.head(begun.header("location")).await.expect(200);
}
