//! Three visitors try every recipient route of every link, in one situation.

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::Value;

use super::Trial;
use super::scene::{Link, Scene, Shown, ip_of, new_ip, send};
use super::table::{Kind, Route, Situation};
use super::visitor::{Visitor, can_give};
use crate::support::{Reply, Server, text};

const ALL: [&str; 9] = ["entry", "title", "about", "cover", "name", "picture", "bytes", "view", "open-url"];
/// A route that needs only these tells a visitor what the link demands, in place of refusing them.
const OUTWARD: [&str; 3] = ["title", "about", "cover"];
const APIS: [&str; 4] = ["storm", "scaidrive", "slink", "iogates"];

/// What a situation lets one visitor have.
struct Rights(Vec<&'static str>);

impl Rights {
    fn has(&self, right: &str) -> bool {
        assert!(ALL.contains(&right), "{right} is not a right");
        let is_taken = self.0.iter().any(|word| word.strip_prefix('-') == Some(right));
        self.0.contains(&right) || self.0.contains(&"all") && !is_taken
    }

    fn is_unspecified(&self, right: &str) -> bool {
        self.0.iter().any(|word| word.strip_prefix('?') == Some(right))
    }

    /// Whether a reply of this route shows more than they allow.
    fn are_exceeded(&self, link: &Link, route: &Route, shown: &Shown) -> bool {
        let needs = route.list("needs");
        let is_told_early = ["title", "about"].iter().any(|right| needs.contains(right) && self.has(right));
        let knows_target = self.has("cover") || is_told_early;
        let knows_file = self.has("name") || knows_target && link.json["file_id"].is_string();
        shown.bytes && !self.has("bytes")
            || shown.picture && !shown.bytes && !self.has("picture")
            || shown.file_name && !knows_file
            || shown.folder_name && !(knows_target && link.json["folder_id"].is_string())
            || shown.message && !self.has("cover")
    }
}

/// An event that a request must have left.
struct Owed {
    types: Vec<&'static str>,
    ip: String,
    request: String,
}

/// All the requests to one link.
struct Walk<'a> {
    server: &'a Server,
    routes: &'a [Route],
    situation: &'a Situation,
    link: &'a Link,
    owed: Vec<Owed>,
    trial: Trial,
}

pub async fn try_all(server: &Server, tenant: &str, routes: &[Route], situation: &Situation) -> Trial {
    let scene = Scene::build(server, tenant, &situation.words("only")).await;
    for link in &scene.links {
        link.names.call(&scene.owner, "POST /v1/shares/<share>/publish").await;
    }
    scene.take_steps(situation, &["first"]).await;
    let earlier = join_all(scene.links.iter().map(|link| come_early(server, routes, link))).await;
    scene.take_steps(situation, &["each", "owner", "admin", "wait"]).await;

    let scene = &scene;
    let walks = scene.links.iter().zip(earlier).map(|(link, earlier)| async move {
        let history = format!("/v1/shares/{}/events", link.names.get("share"));
        let start = scene.admin.list(&format!("{history}?order=desc&limit=1")).await[0]["seq"].as_i64();
        let mut walk = Walk { server, routes, situation, link, owed: Vec::new(), trial: Trial::default() };
        for (way, earlier) in ways(link).into_iter().zip(earlier) {
            walk.take(way, earlier).await;
        }
        if situation.value("other-apis").is_some() {
            walk.try_other_apis().await;
        }
        let mut events = scene.admin.list(&format!("{history}?limit=1000")).await;
        events.retain(|event| event["seq"].as_i64() > start);
        walk.check_record(&events)
    });
    join_all(walks).await.into_iter().collect()
}

/// Every link has the routes under `/s/`, and some have their API's too.
fn ways(link: &Link) -> Vec<&'static str> {
    let native = if link.json["delivery"] == "page" { "page" } else { "direct" };
    [native].into_iter().chain(APIS.into_iter().filter(|api| link.json["origin"] == *api)).collect()
}

fn rows<'a>(routes: &'a [Route], link: &Link, way: &str) -> Vec<&'a Route> {
    let target = if link.json["file_id"].is_string() { "file" } else { "folder" };
    let fits = |route: &&Route| {
        route.kind == Kind::Link
            && route.list("way").contains(&way)
            && route.option("of").is_none_or(|of| of == target)
    };
    routes.iter().filter(fits).collect()
}

/// For each way, somebody who gets in and downloads the file while the link has no rules.
async fn come_early(server: &Server, routes: &[Route], link: &Link) -> Vec<Visitor> {
    let mut visitors = Vec::new();
    for way in ways(link) {
        let visitor = Visitor::enter(server, link, way, "", true).await;
        let route = rows(routes, link, way)
            .into_iter()
            .find(|route| route.option("yields") == Some("bytes"))
            .unwrap();
        visitor.client.get(&visitor.names.fill(route.api, &route.target()).unwrap()).await;
        visitors.push(visitor);
    }
    visitors
}

impl<'a> Walk<'a> {
    async fn take(&mut self, way: &str, earlier: Visitor) {
        let (situation, demand) = (self.situation, self.situation.value("demands").unwrap_or_default());
        self.try_routes(way, "earlier", &Rights(situation.words("earlier")), &earlier).await;
        // Where nothing is demanded, a stranger has all that a guest has.
        let newcomers: &[&str] = if demand.is_empty() { &["guest"] } else { &["guest", "stranger"] };
        for &who in newcomers {
            let rights = Rights(situation.words(if can_give(way, demand) { who } else { "stranger" }));
            let visitor = Visitor::enter(self.server, self.link, way, demand, who == "guest").await;
            self.judge_entry(&format!("{who} by {way}"), &rights, &visitor);
            self.try_routes(way, who, &rights, &visitor).await;
        }
    }

    fn entry_row(&self, path: &str) -> &'a Route {
        self.routes.iter().find(|route| route.kind == Kind::Entry && route.path == path).expect(path)
    }

    fn judge_entry(&mut self, who: &str, rights: &Rights, visitor: &Visitor) {
        for (place, (path, reply)) in (1..).zip(&visitor.entries) {
            let route = self.entry_row(path);
            let (request, line, shown) =
                (format!("{} link, {who}, {route}", self.link.sort), route.line, Shown::by(reply));
            let has_yielded =
                reply.status < 300 && route.list("yields").iter().all(|what| shown.includes(what));
            let event = route.list("event");
            if rights.are_exceeded(self.link, route, &shown) {
                self.fault(&request, &format!("gave away {shown:?}"), reply);
            }
            match (place == visitor.entries.len(), rights.has("entry")) {
                (false, _) => {}
                (true, true) if has_yielded => {
                    self.trial.yielded.push(line);
                    self.owe(event, &visitor.ip, request);
                }
                (true, true) => self.fault(&request, "did not let them in", reply),
                (true, false) if reply.status < 400 => self.fault(&request, "let them in", reply),
                (true, false) => self.owe(vec!["share.refused"], &visitor.ip, request),
            }
        }
    }

    async fn try_routes(&mut self, way: &str, who: &str, rights: &Rights, visitor: &Visitor) {
        if way == "iogates" && visitor.names.fill("", "<login>").is_none() {
            return;
        }
        for route in rows(self.routes, self.link, way) {
            // A visitor who is not in is given no URL to try.
            let Some(target) = visitor.names.fill(route.api, &route.target()) else { continue };
            // A direct link knows its earlier visitor only by their IP address.
            let ip = if who == "earlier" { visitor.ip.clone() } else { new_ip() };
            let client =
                if route.has("bare") { self.server.visitor() } else { visitor.client.clone() }.at(&ip);
            let request = format!("{} link, {who} by {way}, {route}", self.link.sort);
            let reply =
                send(&client, route.http_method(), &target, route.option("body").unwrap_or_default()).await;
            self.judge(route, rights, &reply, &ip, &request);

            for form in route.list("also") {
                let reply = match form {
                    "html" => send(&client.with("accept", "text/html"), Method::GET, &target, "").await,
                    _ => send(&client, form.to_uppercase().parse().unwrap(), &target, "").await,
                };
                if rights.are_exceeded(self.link, route, &Shown::by(&reply)) || reply.status >= 500 {
                    self.fault(&request, &format!("as {form} gave away {:?}", Shown::by(&reply)), &reply);
                }
            }
        }
    }

    fn judge(&mut self, route: &Route, rights: &Rights, reply: &Reply, ip: &str, request: &str) {
        let (needs, shown) = (route.list("needs"), Shown::by(reply));
        if rights.are_exceeded(self.link, route, &shown) || reply.status >= 500 {
            return self.fault(request, &format!("gave away {shown:?}"), reply);
        }
        if needs.iter().all(|right| rights.has(right)) {
            if reply.status < 300 && route.list("yields").iter().all(|what| shown.includes(what)) {
                self.trial.yielded.push(route.line);
                self.owe(route.list("event"), ip, request.to_owned());
            } else if !needs.iter().any(|right| rights.is_unspecified(right)) {
                self.fault(request, "did not yield", reply);
            }
            return;
        }
        let is_outward = needs.iter().any(|right| OUTWARD.contains(right));
        if is_outward && OUTWARD.iter().any(|right| rights.has(right)) {
            return;
        }
        if reply.status < 400 {
            self.fault(request, "did not refuse", reply);
        } else {
            self.owe(vec!["share.refused"], ip, request.to_owned());
        }
    }

    /// An API resolves only its own links.
    async fn try_other_apis(&mut self) {
        let link = self.link;
        let is_foreign = |route: &&Route| {
            matches!(route.kind, Kind::Entry | Kind::Link)
                && APIS.contains(&route.api)
                && link.json["origin"] != route.api
                && (route.target() + route.option("body").unwrap_or_default()).contains("token>")
        };
        for route in self.routes.iter().filter(is_foreign) {
            let fill = |template: &str| link.names.fill(route.api, template).unwrap();
            let body = fill(route.option("body").unwrap_or_default());
            let reply =
                send(&self.server.visitor(), route.http_method(), &fill(&route.target()), &body).await;
            if !(400..500).contains(&reply.status) || Shown::by(&reply) != Shown::default() {
                self.fault(&format!("{} link, {route}", link.sort), "was served by another API", &reply);
            }
        }
    }

    fn check_record(mut self, events: &[Value]) -> Trial {
        for Owed { types, ip, request } in &self.owed {
            if !events.iter().any(|event| ip_of(event) == ip && types.contains(&&*text(&event["type"]))) {
                self.trial.faults.push(format!("{request}: left no {types:?}"));
            }
        }
        if let Some(reason) = self.situation.value("reason")
            && !events
                .iter()
                .any(|event| event["type"] == "share.refused" && event["data"]["reason"] == reason)
        {
            self.trial.faults.push(format!("{} link: no refusal says {reason}", self.link.sort));
        }
        self.trial
    }

    fn owe(&mut self, types: Vec<&'static str>, ip: &str, request: String) {
        if !types.is_empty() {
            self.owed.push(Owed { types, ip: ip.to_owned(), request });
        }
    }

    fn fault(&mut self, request: &str, what: &str, reply: &Reply) {
        self.trial.faults.push(format!(
            "{request}: {what}: {} {:.120}",
            reply.status,
            reply.text().escape_debug().to_string()
        ));
    }
}
