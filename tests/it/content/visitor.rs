//! The ways into a link, as each API's clients take them.

use serde_json::{Value, json};

use super::scene::{Link, Names, mail_to, new_ip};
use crate::support::{Client, Reply, Server, text};

const PASSWORD: &str = "open sesame";
const TERMS: &str = "Be kind.";

/// Whether a way has a place for what a link demands.
pub fn can_give(way: &str, demand: &str) -> bool {
    match demand {
        "" | "password" => true,
        "email" | "code" => matches!(way, "page" | "scaidrive" | "iogates"),
        "terms" => way == "page",
        _ => panic!("situations.txt: no link demands {demand}"),
    }
}

pub struct Visitor {
    /// Holds whatever they were given.
    pub client: Client,
    pub ip: String,
    /// The link's, with ioGates' `login` and `secret` if they got those.
    pub names: Names,
    /// The path of each route that they tried to enter by, and its reply.
    pub entries: Vec<(&'static str, Reply)>,
}

/// What a visitor has for what the link demands. Without `is_right`, it is wrong or missing.
struct Credentials {
    password: Option<&'static str>,
    email: Option<String>,
    terms: Option<events::Digest>,
    is_right: bool,
    needs_code: bool,
}

impl Credentials {
    async fn code(&self, server: &Server) -> String {
        if !self.is_right {
            return "1234567".to_owned();
        }
        let is_code = |word: &&str| word.len() == 6 && word.parse::<u32>().is_ok();
        let find = |mail: &str| mail.split_whitespace().find(is_code).map(str::to_owned);
        mail_to(server, self.email.as_ref().unwrap(), find).await
    }
}

impl Visitor {
    pub async fn enter(server: &Server, link: &Link, way: &str, demand: &str, is_right: bool) -> Self {
        let ip = new_ip();
        let email = match is_right {
            true if link.sort == "mailed" => link.names.get("recipient").to_owned(),
            true => format!("guest-{ip}@example.org"),
            false => format!("stranger-{ip}@example.net"),
        };
        let given = Credentials {
            password: (demand == "password").then_some(if is_right { PASSWORD } else { "a guess" }),
            email: matches!(demand, "email" | "code").then_some(email),
            terms: (demand == "terms" && is_right).then(|| events::Digest::of(TERMS)),
            is_right,
            needs_code: demand == "code",
        };
        let mut visitor =
            Self { client: server.visitor().at(&ip), ip, names: link.names.clone(), entries: Vec::new() };
        match way {
            "page" => visitor.open_page(server, &given).await,
            "scaidrive" => visitor.access(server, &given).await,
            "iogates" => visitor.log_in(server, &given).await,
            "slink" if given.password.is_some() => {
                let body = json!({ "password": given.password });
                visitor.post("/api/share/{id}/unlock", "/api/share/<share>/unlock", body).await;
            }
            _ => {
                if let Some(password) = given.password {
                    visitor.client = visitor.client.with("x-share-password", password);
                }
            }
        }
        visitor
    }

    /// Returns the reply's JSON, unless it is a refusal.
    async fn post(&mut self, path: &'static str, target: &str, body: Value) -> Option<Value> {
        let reply = self.client.post(&self.names.fill("", target).unwrap(), body).await;
        let answer = (reply.status < 300).then(|| serde_json::from_slice(&reply.body).unwrap_or_default());
        self.entries.push((path, reply));
        answer
    }

    fn hold(&mut self, token: &Value) {
        self.client = self.client.with("authorization", format!("Bearer {}", text(token)));
    }

    async fn open_page(&mut self, server: &Server, given: &Credentials) {
        let body = json!({ "password": given.password, "email": given.email, "accept_terms": given.terms });
        if self.post("/s/{name}/open", "/s/<token>/open", body).await.is_some() && given.needs_code {
            let body = json!({ "code": given.code(server).await });
            self.post("/s/{name}/verify", "/s/<token>/verify", body).await;
        }
    }

    async fn access(&mut self, server: &Server, given: &Credentials) {
        let body = json!({ "password": given.password, "email": given.email });
        let opened =
            self.post("/api/v1/external/access/{token}", "/api/v1/external/access/<token>", body).await;
        let Some(opened) = opened else { return };
        if given.needs_code {
            let path = "/api/v1/external/verify-email";
            let body = json!({ "session_token": opened["session_token"], "code": given.code(server).await });
            self.post(path, path, body).await;
        }
        self.hold(&opened["session_token"]);
    }

    async fn log_in(&mut self, server: &Server, given: &Credentials) {
        let url = format!("{}/s/{}", server.url, self.names.get("token"));
        let body = json!({ "url": url, "username": given.email, "password": given.password });
        let Some(login) = self.post("/api/authtoken", "/api/authtoken", body).await else { return };
        self.names.set("login", text(&login["token"]));
        self.hold(&login["token"]);
        if given.needs_code {
            let target = format!("/api/apiauth/twofactorsms/{}", self.names.get("login"));
            self.client.get(&format!("{target}?email={}", given.email.as_ref().unwrap())).await.expect(200);
            let body = json!({ "authcode": given.code(server).await });
            self.post("/api/apiauth/twofactorsms/{token}", &target, body).await;
        }
        let listed = self.client.get("/api/files").await.json();
        let file = &listed["files"][0];
        if let Some(url) = file["download"].as_str().or(file["converted"].as_str()) {
            self.names.set("secret", url.rsplit('/').next().unwrap());
        }
    }
}
