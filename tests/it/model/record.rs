//! What the log and the reports must say of a history.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::driver::{Driver, bytes_of};
use super::step::{PEOPLE, email};
use super::world::{Delivery, Way, World};

const EVENTS: &str = "/v1/audit/events?limit=1000&order=asc";

fn rows(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("not a list: {list}"))
}

/// The email address that the record shows, and how well it says that it knows the visitor.
fn known_as(world: &World, link: usize, typed: Option<usize>) -> Value {
    let identity = match (world.links[link].recipient, typed) {
        (Some(recipient), _) if typed.is_none_or(|person| person == recipient) => "recipient_link",
        (_, Some(_)) => "typed",
        _ => "anonymous",
    };
    json!([typed.map(email), identity])
}

/// Each time that bytes left has one event, which says to whom, by what way, and which bytes. No other has.
pub async fn check_events(driver: &Driver<'_>, world: &World) {
    let events =
        driver.admin.list(&format!("{EVENTS}&type=share.downloaded,share.download_resumed,file.read")).await;
    for (event, Delivery { way, ip, contents }) in events.iter().zip(&world.deliveries) {
        let (data, visitor) = (&event["data"], &event["personal"]["visitor"]);
        assert_eq!(visitor["ip"], *ip, "{event}");
        let (said, right) = match *way {
            Way::Link { link, typed } => (
                json!([event["type"], event["stream"], [visitor["email"], visitor["identity"]]]),
                json!(["share.downloaded", driver.link_ids[link], known_as(world, link, typed)]),
            ),
            Way::User(user) => {
                (json!([event["type"], event["actor"]["id"]]), json!(["file.read", driver.user_ids[user]]))
            }
            Way::Url(url) => (
                json!([event["actor"]["kind"], data["signed_url"]["user_id"]]),
                json!(["visitor", driver.user_ids[world.urls[url].maker]]),
            ),
        };
        assert_eq!(said, right, "{event}");

        let one = data.pointer("/content/file").or(data.get("file")).map(std::slice::from_ref);
        let files = one.unwrap_or_else(|| rows(&data["content"]["zip"]["files"]));
        let mut said: Vec<_> =
            files.iter().map(|file| json!([file["id"], file["sha256"]]).to_string()).collect();
        let hash = |content| hex::encode(Sha256::digest(bytes_of(content)));
        let mut right: Vec<_> = contents
            .iter()
            .map(|&content| json!([driver.item_ids[content.0], hash(content)]).to_string())
            .collect();
        said.sort();
        right.sort();
        assert_eq!(said, right, "{event}");
    }
    assert_eq!(events.len(), world.deliveries.len(), "events of bytes that left");
}

/// A person is found where their email address was typed, or where none was and the link was theirs.
pub async fn check_searches(driver: &Driver<'_>, world: &World) {
    for person in 0..PEOPLE {
        let is_theirs =
            |link: usize, typed: Option<usize>| typed.or(world.links[link].recipient) == Some(person);
        let found =
            driver.admin.list(&format!("{EVENTS}&type=share.downloaded&email={}", email(person))).await;
        let found: Vec<_> = found.iter().map(|event| event["personal"]["visitor"]["ip"].clone()).collect();
        let downloads = world
            .deliveries
            .iter()
            .filter(|one| matches!(one.way, Way::Link { link, typed } if is_theirs(link, typed)));
        assert_eq!(
            found,
            downloads.map(|one| json!(one.ip)).collect::<Vec<_>>(),
            "downloads of person {person}"
        );

        let export = driver
            .admin
            .get(&format!("/v1/audit/sessions/export?email={}", email(person)))
            .await
            .expect(200)
            .text();
        let mut found: Vec<_> = export
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap()["ip"].to_string())
            .collect();
        let sessions = world.sessions.iter().filter(|session| is_theirs(session.link, session.typed));
        let mut right: Vec<_> = sessions.map(|session| json!(session.ip).to_string()).collect();
        found.sort();
        right.sort();
        assert_eq!(found, right, "access sessions of person {person}");
    }
}

/// For each way to a file, how often each visitor has downloaded the file by it.
type Exposure = BTreeMap<String, BTreeMap<String, u64>>;

/// `world` is as it was at that moment.
pub async fn check_exposure(driver: &Driver<'_>, world: &World, moment: &str) {
    for file in (0..world.items.len()).filter(|&item| world.items[item].is_file) {
        let report =
            driver.admin.read(&format!("/v1/files/{}/exposure?as_of={moment}", driver.item_ids[file])).await;
        let links = rows(&report["links"])
            .iter()
            .map(|link| (json!([link["share"]["id"], link["share"]["owner_id"]]), link));
        let urls =
            rows(&report["signed_urls"]).iter().map(|url| (json!([url["user_id"], url["origin"]]), url));
        let mut said = Exposure::new();
        for (way, listed) in links.chain(urls) {
            let visitors = said.entry(way.to_string()).or_default();
            for visitor in rows(&listed["visitors"]).iter().filter(|visitor| visitor["downloads"] != 0) {
                let known = json!([visitor["email"], visitor["identity"]]).to_string();
                *visitors.entry(known).or_default() += visitor["downloads"].as_u64().unwrap();
            }
        }
        assert_eq!(
            said,
            exposure(driver, world, file),
            "exposure of item {file} after {} steps",
            world.steps
        );
    }
}

fn exposure(driver: &Driver, world: &World, file: usize) -> Exposure {
    let by_link =
        |link: usize| json!([driver.link_ids[link], driver.user_ids[world.links[link].owner]]).to_string();
    let by_url = |url: usize| {
        let url = world.urls[url];
        json!([driver.user_ids[url.maker], format!("{:?}", url.api).to_lowercase()]).to_string()
    };
    let links = (0..world.links.len()).filter(|&link| world.exposes(link, file));
    let urls =
        (0..world.urls.len()).filter(|&url| world.urls[url].file == file && world.check_url(url).is_ok());
    let mut exposure: Exposure =
        links.map(by_link).chain(urls.map(by_url)).map(|way| (way, BTreeMap::new())).collect();
    for delivery in world.deliveries.iter().filter(|one| one.contents.iter().any(|content| content.0 == file))
    {
        let (way, known) = match delivery.way {
            Way::Link { link, typed } => (by_link(link), known_as(world, link, typed)),
            Way::Url(url) => (by_url(url), json!([null, "anonymous"])),
            Way::User(_) => continue,
        };
        if let Some(visitors) = exposure.get_mut(&way) {
            *visitors.entry(known.to_string()).or_default() += 1;
        }
    }
    exposure
}
