//! Takes a history's steps on a real server.

#![allow(clippy::result_large_err, reason = "a refusal is a whole reply, and no rare case")]

use serde_json::{Value, json};
use uuid::Uuid;

use super::step::{Api, Change, Held, PEOPLE, Step, email, ip, network};
use super::world::{Content, World};
use crate::support::{Client, Owner, Reply, Server, text};

const MARK: &str = "<!--content ";

/// A picture, since Slink shares nothing else.
pub fn bytes_of((file, version): Content) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8">{MARK}{file} {version} --></svg>"#
    )
}

/// The files in a reply, which may be a zip without compression.
pub fn contents_of(reply: &Reply) -> Vec<Content> {
    let body = reply.text();
    let read = |rest: &str| {
        let mut words = rest.split(' ');
        (words.next().unwrap().parse().unwrap(), words.next().unwrap().parse().unwrap())
    };
    let mut contents: Vec<Content> = body.split(MARK).skip(1).map(read).collect();
    contents.sort_unstable();
    assert!(contents.iter().all(|content| body.contains(&bytes_of(*content))), "a damaged file: {body}");
    contents
}

fn name(item: usize) -> String {
    format!("item{item}.svg")
}

fn password(number: u32) -> String {
    format!("password {number}")
}

/// Goes on with a reply that is a success.
fn passed(reply: Reply) -> Result<Reply, Reply> {
    if reply.status < 300 { Ok(reply) } else { Err(reply) }
}

/// What the server calls the things that the model numbers.
pub struct Driver<'a> {
    server: &'a Server,
    pub admin: Owner,
    users: Vec<Owner>,
    pub user_ids: Vec<String>,
    pub item_ids: Vec<String>,
    item_numbers: Vec<Value>,
    pub link_ids: Vec<String>,
    link_urls: Vec<String>,
    hold_ids: Vec<String>,
    pub sessions: Vec<Client>,
    signed_urls: Vec<String>,
}

impl<'a> Driver<'a> {
    pub async fn new(server: &'a Server, tenant: &str) -> Self {
        Self {
            server,
            admin: server.tenant(tenant).await,
            users: Vec::new(),
            user_ids: Vec::new(),
            item_ids: Vec::new(),
            item_numbers: Vec::new(),
            link_ids: Vec::new(),
            link_urls: Vec::new(),
            hold_ids: Vec::new(),
            sessions: Vec::new(),
            signed_urls: Vec::new(),
        }
    }

    /// Returns the last reply, or the one that stopped the step. `world` is as it was before the step.
    pub async fn take(&mut self, world: &World, step: Step) -> Result<Reply, Reply> {
        let route = |item: usize| {
            let kind = if world.items[item].is_file { "files" } else { "folders" };
            format!("/v1/{kind}/{}", self.item_ids[item])
        };
        passed(match step {
            Step::AddUser => return self.add_user().await,
            Step::SetRole { user, role } => {
                let role = format!("{role:?}").to_lowercase();
                self.admin.patch(&format!("/v1/users/{}", self.user_ids[user]), json!({ "role": role })).await
            }
            Step::Offboard { user, heir } => {
                let transfer = |heir: usize| json!({ "links": "transfer", "to": self.user_ids[heir] });
                let body = heir.map_or(json!({ "links": "revoke" }), transfer);
                self.admin.post(&format!("/v1/users/{}/offboard", self.user_ids[user]), body).await
            }
            Step::AllowDirectLinks(allowed) => {
                self.admin.put("/v1/policy", json!({ "allow_direct_links": allowed })).await
            }
            Step::Add { by, folder, is_file } => return self.add_item(by, Some(folder), is_file).await,
            Step::NewVersion { by, file } => {
                let bytes = bytes_of((file, world.items[file].version + 1));
                self.users[by].post_bytes(&format!("{}/versions", route(file)), bytes).await
            }
            Step::Move { by, item, to } => {
                let field = if world.items[item].is_file { "folder_id" } else { "parent_id" };
                self.users[by].patch(&route(item), json!({ field: self.item_ids[to] })).await
            }
            Step::Trash { by, item } => self.users[by].delete(&route(item)).await,
            Step::Restore { by, item } => {
                self.users[by].post(&format!("/v1/trash/{}/restore", self.item_ids[item]), json!({})).await
            }
            Step::Purge { by, file } => {
                self.users[by].post(&format!("{}/purge", route(file)), json!({})).await
            }
            Step::Hold(held) => {
                let body = match held {
                    Held::Item(item) => self.target(world, item),
                    Held::Link(link) => json!({ "share_id": self.link_ids[link] }),
                };
                let placed = passed(self.admin.post("/v1/audit/holds", body).await)?;
                self.hold_ids.push(text(&placed.json()["id"]));
                placed
            }
            Step::Release { hold } => {
                self.admin.delete(&format!("/v1/audit/holds/{}", self.hold_ids[hold])).await
            }
            Step::MakeLink { by, api, target, is_direct, recipient } => {
                let made = self.make_link(world, &self.users[by], api, target, is_direct, recipient).await?;
                self.remember_link(by, api, made.json()).await;
                made
            }
            Step::ChangeLink { by, link, change } => {
                let fields = fields_of(change, world.links[link].rules.password_number);
                self.users[by].patch(&format!("/v1/shares/{}", self.link_ids[link]), fields).await
            }
            Step::Revoke { by, link } => {
                self.users[by].post(&format!("/v1/shares/{}/revoke", self.link_ids[link]), json!({})).await
            }
            Step::Visit { person, link, file, knows_password, types_email } => {
                let (rules, client) =
                    (&world.links[link].rules, self.server.visitor().at(&ip(person, world.steps)));
                // Who does not know it tries the one before.
                let password =
                    rules.has_password.then(|| password(rules.password_number - u32::from(!knows_password)));
                if world.links[link].is_direct {
                    return self.fetch_directly(world.links[link].api, link, client, password).await;
                }
                let typed = types_email.then(|| email(person));
                let client = self.open(world.links[link].api, link, client, password, typed).await?;
                self.sessions.push(client.clone());
                return self.download(world, link, &client, file).await;
            }
            Step::Return { session, file } => {
                return self
                    .download(world, world.sessions[session].link, &self.sessions[session], file)
                    .await;
            }
            Step::Read { by, api, file } => {
                let url = match api {
                    Api::Storm => format!("/api/v1/files/{}/download/", path(world, file)),
                    Api::ScaiDrive => {
                        format!("/api/v1/files/fil_{}/content", self.item_ids[file].replace('-', ""))
                    }
                    _ => format!("{}/content", route(file)),
                };
                self.users[by].at(&ip(PEOPLE, world.steps)).get(&url).await
            }
            Step::SignUrl { by, api, file } => {
                let (url, field) = match api {
                    Api::IoGates => (format!("/api/file/{}", self.item_numbers[file]), "download"),
                    _ => (format!("/api/v1/files/{}/download", self.item_ids[file]), "url"),
                };
                let signed = passed(self.users[by].get(&url).await)?;
                self.signed_urls.push(text(&signed.json()[field]));
                signed
            }
            Step::FetchUrl { person, url } => {
                self.server.visitor().at(&ip(person, world.steps)).get(&self.signed_urls[url]).await
            }
        })
    }

    async fn add_user(&mut self) -> Result<Reply, Reply> {
        let number = self.users.len();
        let user = match number {
            0 => self.admin.clone(),
            _ => self.server.colleague(&self.admin, &format!("user{number}"), "member").await,
        };
        user.put("/v1/me/notices", json!({ "cadence": "off" })).await.expect(200);
        self.user_ids.push(text(&user.read("/v1/me").await["id"]));
        self.users.push(user);
        self.add_item(number, None, false).await
    }

    async fn add_item(&mut self, by: usize, folder: Option<usize>, is_file: bool) -> Result<Reply, Reply> {
        let (user, item) = (&self.users[by], self.item_ids.len());
        let folder = folder.map(|folder| self.item_ids[folder].as_str());
        let made = passed(if is_file {
            let url = format!("/v1/files?name={}&folder_id={}", name(item), folder.unwrap_or_default());
            user.post_bytes(&url, bytes_of((item, 1))).await
        } else {
            user.post("/v1/folders", json!({ "name": name(item), "parent_id": folder })).await
        })?;
        self.item_ids.push(text(&made.json()["id"]));
        self.item_numbers.push(made.json()["number"].take());
        Ok(made)
    }

    fn target(&self, world: &World, item: usize) -> Value {
        let field = if world.items[item].is_file { "file_id" } else { "folder_id" };
        json!({ field: self.item_ids[item] })
    }

    async fn make_link(
        &self,
        world: &World,
        user: &Owner,
        api: Api,
        item: usize,
        is_direct: bool,
        recipient: Option<usize>,
    ) -> Result<Reply, Reply> {
        let (id, mut share, recipient) =
            (&self.item_ids[item], self.target(world, item), recipient.map(email));
        let (url, body) = match api {
            Api::Native if recipient.is_some() => {
                ("/v1/shares/send", json!({ "recipients": recipient, "share": share }))
            }
            Api::Native => {
                share["delivery"] = if is_direct { "attachment" } else { "page" }.into();
                ("/v1/shares", share)
            }
            Api::Storm => ("/api/v1/shares/", json!({ "file_path": path(world, item) })),
            Api::Slink => return passed(user.post_bytes(&format!("/api/image/{id}/share"), "").await),
            Api::ScaiDrive => {
                let drive = &self.item_ids[*world.lineage(item).last().unwrap()];
                let kind = if world.items[item].is_file { "file" } else { "folder" };
                let link = json!({ "resource_type": kind, "resource_id": id, "share_id": drive, "link_type": "DOWNLOAD" });
                ("/api/v1/external/links", link)
            }
            Api::IoGates => {
                let (number, is_mailed) = (&self.item_numbers[item], recipient.is_some());
                (
                    "/api/share",
                    json!({ "file_id": number, "email": is_mailed, "receiver": recipient, "return_url_share": false }),
                )
            }
            Api::FluidCloud => ("/api/v1/shares", json!({ "file_id": id, "permission": "download" })),
        };
        passed(user.post(url, body).await)
    }

    async fn remember_link(&mut self, by: usize, api: Api, made: Value) {
        let (id, url) = match api {
            Api::Native => {
                let share = made.get("data").map_or(&made, |list| &list[0]);
                (text(&share["id"]), text(&share["url"]))
            }
            Api::Storm => (text(&made["id"]), format!("{}download/", text(&made["url"]))),
            Api::Slink => {
                let id = text(&made["shareId"]);
                self.users[by].put(&format!("/api/share/{id}/publish"), json!({})).await.expect(204);
                (id, text(&made["shareUrl"]))
            }
            Api::ScaiDrive => {
                let id: Uuid = text(&made["id"]).trim_start_matches("lnk_").parse().unwrap();
                (id.to_string(), format!("/s/{}", text(&made["token"])))
            }
            Api::IoGates => {
                let id = text(&self.admin.read(&format!("/v1/numbers/{}", made["id"])).await["id"]);
                let url = text(&self.admin.read(&format!("/v1/shares/{id}")).await["url"]);
                (id, url)
            }
            Api::FluidCloud => (text(&made["id"]), text(&made["url"])),
        };
        self.link_ids.push(id);
        self.link_urls.push(url);
    }

    async fn fetch_directly(
        &self,
        api: Api,
        link: usize,
        mut client: Client,
        password: Option<String>,
    ) -> Result<Reply, Reply> {
        match password {
            Some(password) if api == Api::Slink => {
                // Whatever this answers, the picture is asked for.
                client
                    .post(
                        &format!("/api/share/{}/unlock", self.link_ids[link]),
                        json!({ "password": password }),
                    )
                    .await;
            }
            Some(password) => client = client.with("x-share-password", password),
            None => {}
        }
        passed(client.get(&self.link_urls[link]).await)
    }

    /// Returns a client that is in.
    async fn open(
        &self,
        api: Api,
        link: usize,
        client: Client,
        password: Option<String>,
        email: Option<String>,
    ) -> Result<Client, Reply> {
        let (url, given) = (&self.link_urls[link], json!({ "password": password, "email": email }));
        let token = match api {
            Api::ScaiDrive => {
                let access = url.replace("/s/", "/api/v1/external/access/");
                passed(client.post(&access, given).await)?.json()["session_token"].take()
            }
            Api::IoGates => {
                let login = json!({ "url": url, "username": email, "password": password });
                passed(client.post("/api/authtoken", login).await)?.json()["token"].take()
            }
            _ => return passed(client.post(&format!("{url}/open"), given).await).map(|_| client),
        };
        Ok(client.with("authorization", format!("Bearer {}", text(&token))))
    }

    async fn download(
        &self,
        world: &World,
        link: usize,
        client: &Client,
        file: Option<usize>,
    ) -> Result<Reply, Reply> {
        let (url, target) = (&self.link_urls[link], world.links[link].target);
        let url = match file.or(world.items[target].is_file.then_some(target)) {
            None => format!("{url}/zip"),
            Some(file) if world.links[link].api == Api::IoGates => {
                let record = passed(client.get(&format!("/api/file/{}", self.item_numbers[file])).await)?;
                let offered = record.json()["download"].as_str().map(str::to_owned);
                offered.ok_or(record)?
            }
            Some(file) => format!("{url}/files/{}", self.item_ids[file]),
        };
        passed(client.get(&url).await)
    }
}

fn path(world: &World, item: usize) -> String {
    world.lineage(item).into_iter().rev().map(name).collect::<Vec<_>>().join("/")
}

fn fields_of(change: Change, password_number: u32) -> Value {
    match change {
        Change::Published(is_published) => json!({ "published": is_published }),
        Change::Disabled(is_disabled) => json!({ "disabled": is_disabled }),
        Change::NewPassword => json!({ "password": password(password_number + 1) }),
        Change::OnlyNetworkOf(person) => json!({ "allowed_ips": [network(person)] }),
        Change::OnlyEmailOf(person) => json!({ "allowed_emails": [email(person)] }),
        Change::MaxViews(count) => json!({ "max_views": count }),
        Change::MaxDownloads(count) => json!({ "max_downloads": count }),
        Change::ViewOnly => json!({ "kind": "view" }),
        Change::Lift => json!({
            "published": true, "disabled": false, "kind": "download", "password": null, "allowed_ips": null,
            "allowed_emails": null, "max_views": null, "max_downloads": null,
        }),
    }
}
