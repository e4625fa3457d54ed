//! One tenant, in which a member has a marked file and a link to it from each API.

use std::collections::HashMap;
use std::io::Cursor;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use reqwest::Method;
use serde_json::{Value, json};

use super::table::Situation;
use crate::support::server::ADMIN_PASSWORD;
use crate::support::{Client, Owner, Reply, Server, text, until};

/// Each is found nowhere else. The file's description, comment and attachment carry its name's.
const FILE_NAME: &str = "zqfile";
const FOLDER_NAME: &str = "zqfolder";
const MESSAGE: &str = "zqmessage";
const BYTES: &str = "zqbytes";

/// Each sort of link, and the request that makes it.
const LINKS: [(&str, &str); 10] = [
    ("page", r#"POST /v1/shares {"folder_id":"<folder>"}"#),
    ("direct", r#"POST /v1/shares {"file_id":"<file>","delivery":"attachment"}"#),
    ("storm", r#"POST /api/v1/shares/ {"file_path":"<path>"}"#),
    ("fluidcloud", r#"POST /api/v1/shares {"file_id":"<file>"}"#),
    (
        "scaidrive",
        r#"POST /api/v1/external/links {"resource_type":"file","resource_id":"<scaidrive:files>","share_id":"<scaidrive:shares>","link_type":"DOWNLOAD"}"#,
    ),
    ("slink", "POST /api/image/<file>/share"),
    ("slink-collection", "POST /api/collection/<collection>/share"),
    ("iogates", r#"POST /api/share {"file_id":<number>,"email":false}"#),
    ("drop-box", r#"POST /v1/shares {"folder_id":"<folder>","kind":"upload"}"#),
    ("mailed", r#"POST /v1/shares/send {"recipients":"<recipient>","share":{"file_id":"<file>"}}"#),
];
/// These are made only for a situation that names them.
const SPECIAL_LINKS: [&str; 2] = ["drop-box", "mailed"];

/// What the placeholders stand for.
#[derive(Clone, Default)]
pub struct Names(HashMap<String, String>);

impl Names {
    pub fn set(&mut self, name: &str, value: impl ToString) {
        self.0.insert(name.to_owned(), value.to_string());
    }

    pub fn get(&self, name: &str) -> &str {
        &self.0[name]
    }

    /// An API's own form of a name goes first. `<?name>` is the file if it is nothing else.
    pub fn fill(&self, api: &str, template: &str) -> Option<String> {
        let Some((before, rest)) = template.split_once('<') else { return Some(template.to_owned()) };
        let (name, after) = rest.split_once('>').unwrap();
        let find = |name: &str| self.0.get(&format!("{api}:{name}")).or_else(|| self.0.get(name));
        let value = match name.strip_prefix('?') {
            Some(name) => find(name).or_else(|| find("file")),
            None => find(name),
        };
        Some(format!("{before}{}{}", value?, self.fill(api, after)?))
    }

    /// Sends a request such as `PATCH /v1/shares/<share> {}`, which must succeed.
    pub async fn call(&self, client: &Client, template: &str) -> Value {
        let request = self.fill("", template).unwrap_or_else(|| panic!("unknown placeholder in {template}"));
        let mut parts = request.splitn(3, ' ');
        let (method, target) = (parts.next().unwrap().parse().unwrap(), parts.next().unwrap());
        let reply = send(client, method, target, parts.next().unwrap_or_default()).await;
        assert!(reply.status < 300, "{request}: {}", reply.text());
        serde_json::from_slice(&reply.body).unwrap_or_default()
    }
}

pub struct Link {
    pub sort: &'static str,
    /// As the native API has it.
    pub json: Value,
    /// The scene's, with `share`, `target`, `token`, and in `made` the id that its API gave it.
    pub names: Names,
}

pub struct Scene {
    pub admin: Owner,
    /// A member, who is signed in.
    pub owner: Owner,
    pub names: Names,
    pub links: Vec<Link>,
}

impl Scene {
    /// Slink's links are not published yet.
    pub async fn build(server: &Server, tenant: &str, only: &[&str]) -> Self {
        let admin = server.tenant(tenant).await;
        let owner = join(server, &admin, "maker", "member").await;
        let mut names = files(&owner).await;
        names.set("recipient", format!("recipient-{tenant}@example.org"));
        names.set("owner", text(&owner.read("/v1/me").await["id"]));
        names.set("admin", text(&admin.read("/v1/me").await["id"]));
        let is_wanted =
            |sort: &str| if only.is_empty() { !SPECIAL_LINKS.contains(&sort) } else { only.contains(&sort) };
        let mut links = Vec::new();
        for (sort, request) in LINKS.into_iter().filter(|(sort, _)| is_wanted(sort)) {
            links.push(link(&owner, names.clone(), sort, request).await);
        }
        Self { admin, owner, names, links }
    }

    /// Sends the requests on those of a situation's lines that start with one of `keys`.
    pub async fn take_steps(&self, situation: &Situation, keys: &[&str]) {
        for &(key, step) in situation.lines.iter().filter(|(key, _)| keys.contains(key)) {
            match key {
                "owner" => drop(self.names.call(&self.owner, step).await),
                "admin" => drop(self.names.call(&self.admin, step).await),
                "wait" => tokio::time::sleep(Duration::from_secs(step.parse().unwrap())).await,
                _ => self.for_each_link(step).await,
            }
        }
    }

    async fn for_each_link(&self, step: &str) {
        for link in &self.links {
            let mut names = link.names.clone();
            let now = names.call(&self.owner, "GET /v1/shares/<share>").await;
            names.set("views", &now["view_count"]);
            names.set("downloads", &now["download_count"]);
            names.call(&self.owner, step).await;
        }
    }
}

/// A new user, who has accepted an invitation and is signed in by that.
pub async fn join(server: &Server, admin: &Owner, name: &str, role: &str) -> Owner {
    let email = format!("{name}@{}.example.com", admin.tenant);
    admin.post("/v1/invitations", json!({ "email": email, "role": role })).await.expect(201);
    let mail = mail_to(server, &email, |mail| Some(mail.split_once("/invitation/")?.1.to_owned())).await;
    let token: String = mail.chars().take_while(char::is_ascii_alphanumeric).collect();
    let accepted = server
        .visitor()
        .post("/v1/invitations/accept", json!({ "token": token, "password": ADMIN_PASSWORD }))
        .await;
    Owner::new(&server.url, &admin.tenant, &email, &text(&accepted.expect(200).json()["token"]))
}

/// Waits for a mail in whose text `find` finds something.
pub async fn mail_to(server: &Server, email: &str, find: impl Fn(&str) -> Option<String>) -> String {
    let found =
        || server.mail.mails().iter().filter(|mail| mail.to == [email]).find_map(|mail| find(&mail.text));
    until(&format!("a mail to {email} arrives"), async || found()).await
}

async fn files(owner: &Owner) -> Names {
    let mut picture = Cursor::new(Vec::new());
    image::RgbImage::new(16, 16).write_to(&mut picture, image::ImageFormat::Png).unwrap();
    // After the picture's end, so that only the original has it.
    let content = [picture.get_ref().as_slice(), BYTES.as_bytes()].concat();
    let folder = owner.folder(FOLDER_NAME, None).await;
    let file = owner.upload_into(&folder, &format!("{FILE_NAME}.png"), content).await;
    let collection = owner.post("/v1/collections", json!({ "name": FOLDER_NAME })).await.expect(201).json();
    let number = owner.read(&format!("/v1/files/{file}")).await["number"].to_string();
    let inner = owner.folder(FOLDER_NAME, Some(&folder)).await;
    let prefixed = |prefix: &str, id: &str| format!("{prefix}_{}", id.replace('-', ""));

    let mut names = Names::default();
    for (aliases, value) in [
        ("file", file.clone()),
        ("folder folders", folder.clone()),
        ("collection collections", text(&collection["id"])),
        ("number numbers iogates:file", number),
        ("path", format!("{FOLDER_NAME}/{FILE_NAME}.png")),
        ("folder-name", FOLDER_NAME.to_owned()),
        ("file-name", format!("{FILE_NAME}.png")),
        ("scaidrive:files", prefixed("fil", &file)),
        ("scaidrive:folders", prefixed("fld", &inner)),
        ("scaidrive:shares", prefixed("shr", &folder)),
    ] {
        aliases.split(' ').for_each(|alias| names.set(alias, &value));
    }
    for request in [
        r#"PUT /v1/me/notices {"cadence":"off"}"#,
        "PUT /v1/collections/<collection>/files/<file>",
        r#"PATCH /v1/files/<file>/details {"description":"<file-name>"}"#,
        r#"POST /v1/files/<file>/comments {"text":"<file-name>"}"#,
        &format!("POST /v1/files/<file>/attachments?name={FILE_NAME}.txt {BYTES}"),
    ] {
        names.call(owner, request).await;
    }
    names
}

async fn link(owner: &Owner, mut names: Names, sort: &'static str, request: &str) -> Link {
    let made = names.call(owner, request).await;
    let json = owner.list("/v1/shares?limit=1").await.remove(0);
    // FluidCloud shows a URL only once.
    let url = json["url"].as_str().or(made["url"].as_str()).unwrap();
    names.set("token", url.rsplit('/').next().unwrap());
    names.set("share", text(&json["id"]));
    names.set("target", json["file_id"].as_str().or(json["folder_id"].as_str()).unwrap());
    names.set("made", made["id"].to_string().trim_matches('"'));
    let shows = json["delivery"] == "page" && json["kind"] != "upload";
    let mut fields = json!({ "message": MESSAGE });
    if shows {
        fields["extras"] = json!({ "description": true, "comments": true, "attachments": true });
    }
    names.call(owner, &format!("PATCH /v1/shares/<share> {fields}")).await;
    Link { sort, json, names }
}

/// A new one each time, by which a request's events are found.
pub fn new_ip() -> String {
    static NEXT: AtomicU32 = AtomicU32::new(0x0a00_0001);
    std::net::Ipv4Addr::from_bits(NEXT.fetch_add(1, Ordering::Relaxed)).to_string()
}

/// The body of a live feed, which never ends, is not read.
pub async fn send(client: &Client, method: Method, target: &str, body: &str) -> Reply {
    let mut request = client.request(method, target);
    if body.starts_with('{') {
        request = request.header("content-type", "application/json");
    }
    let response = request.body(body.to_owned()).send().await.unwrap();
    let (status, headers) = (response.status().as_u16(), response.headers().clone());
    let is_endless = headers.get("content-type").is_some_and(|kind| kind == "text/event-stream");
    Reply {
        status,
        headers,
        body: if is_endless { Default::default() } else { response.bytes().await.unwrap() },
    }
}

/// What a reply gives away, in its headers or its body.
#[derive(Debug, Default, PartialEq)]
pub struct Shown {
    pub file_name: bool,
    pub folder_name: bool,
    pub message: bool,
    pub picture: bool,
    pub bytes: bool,
}

impl Shown {
    pub fn by(reply: &Reply) -> Self {
        let whole = format!("{:?} {}", reply.headers, reply.text());
        Self {
            file_name: whole.contains(FILE_NAME),
            folder_name: whole.contains(FOLDER_NAME),
            message: whole.contains(MESSAGE),
            picture: reply.header("content-type").starts_with("image/") && !reply.body.is_empty(),
            bytes: whole.contains(BYTES),
        }
    }

    /// `what` is a row's `yields`.
    pub fn includes(&self, what: &str) -> bool {
        match what {
            "bytes" => self.bytes,
            "picture" => self.picture && !self.bytes,
            "name" => self.file_name || self.folder_name,
            "message" => self.message,
            "facts" => true,
            _ => panic!("routes.txt: nothing yields {what}"),
        }
    }
}

/// The IP address that an event names.
pub fn ip_of(event: &Value) -> &str {
    event["personal"]["visitor"]["ip"].as_str().unwrap_or_default()
}
