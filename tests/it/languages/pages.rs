use std::collections::BTreeSet;

use chrono::TimeDelta;
use events::Language;
use serde_json::{Value, json};

use super::{assert_says, sam};
use crate::support::{Client, Owner, Reply, Server, Share, browser, text};

/// What the test typed, and the names and units that Japanese writes in Latin letters.
const UNTRANSLATED: &str =
    "Acme Sharelog Sam Seller name example com org txt bin pdf CET CEST SHA ZIP PDF URL Cookie";

/// The texts that a page shows or speaks.
fn texts(page: &str) -> BTreeSet<String> {
    let between_tags = page.split('<').filter_map(|tag| Some(tag.split_once('>')?.1));
    let in_attributes = [" aria-label=\"", " alt=\"", " title=\"", " placeholder=\""]
        .into_iter()
        .flat_map(|start| page.split(start).skip(1).filter_map(|rest| rest.split('"').next()));
    between_tags.chain(in_attributes).map(|text| text.trim().to_owned()).collect()
}

fn latin_words(text: &str) -> Vec<&str> {
    // A hash has letters too, between its digits.
    let words =
        text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.contains(char::is_numeric));
    words.filter(|word| word.len() > 2 && !UNTRANSLATED.split(' ').any(|known| known == *word)).collect()
}

struct Links {
    locked: Share,
    file: Share,
    folder: Share,
    view: Share,
    drop_box: Share,
    expired: Share,
    revoked: Share,
}

impl Links {
    async fn of(server: &Server, owner: &Owner) -> Self {
        let folder = owner.folder("1", None).await;
        owner.folder("2", Some(&folder)).await;
        let file = owner.upload_into(&folder, "3.txt", "4").await;
        let share = async |target: &str, id: &str, mut fields: Value| {
            fields[target] = json!(id);
            fields["notify"] = json!({});
            owner.share(fields).await
        };
        let of_file = async |fields| share("file_id", &file, fields).await;
        let links = Self {
            locked: of_file(json!({ "password": "sesame", "require_email": true, "terms": "5" })).await,
            file: of_file(
                json!({ "extras": { "comments": true }, "max_downloads": 9, "expires_at": "2099-03-02" }),
            )
            .await,
            view: of_file(json!({ "kind": "view" })).await,
            expired: of_file(json!({ "expires_at": "+1 hour" })).await,
            revoked: of_file(json!({})).await,
            folder: share("folder_id", &folder, json!({})).await,
            drop_box: share(
                "folder_id",
                &owner.folder("6", None).await,
                json!({ "kind": "upload", "max_files": 90, "max_file_size": 9, "allowed_extensions": "txt" }),
            )
            .await,
        };
        owner.command(&links.revoked, "revoke").await;
        server.advance(TimeDelta::hours(2)).await;
        links
    }

    /// Every kind of page, with the mistakes that a visitor can make on it.
    async fn walk(&self, browser: &Client, email: &str) -> Vec<Reply> {
        let below = |share: &Share, rest: &str| format!("{}/{rest}", share.url);
        let (open, terms) = (below(&self.locked, "open"), text(&self.locked.json["terms_sha256"]));
        let unlock = async |email, password| {
            browser
                .post_form(&open, &[("email", email), ("password", password), ("accept_terms", &terms)])
                .await
        };
        let mut pages = vec![
            browser.get(&self.locked.url).await.expect(200),
            unlock("7", "sesame").await.expect(422),
            unlock(email, "wrong").await.expect(401),
        ];
        unlock(email, "sesame").await.expect(303);
        pages.push(browser.get(&self.locked.url).await.expect(200));
        pages.push(browser.post_form(&below(&self.locked, "verify"), &[("code", "0")]).await.expect(401));

        let comments = below(&self.file, &format!("files/{}/comments", text(&self.file.json["file_id"])));
        for share in [&self.file, &self.folder, &self.view] {
            pages.push(browser.get(&share.url).await.expect(200));
            browser.post_form(&below(share, "open"), &[]).await.expect(303);
            pages.push(browser.get(&share.url).await.expect(200));
        }
        browser.post_form(&comments, &[("text", "8")]).await.expect(303);
        let files = below(&self.drop_box, "files");
        pages.extend([
            browser.get(&self.file.url).await.expect(200),
            browser.post_form(&comments, &[("text", " ")]).await.expect(422),
            browser.post_form(&comments, &[("text", &"8".repeat(5_001))]).await.expect(422),
            browser
                .get(&below(&self.view, &format!("files/{}", text(&self.view.json["file_id"]))))
                .await
                .expect(403),
            browser.get(&self.drop_box.url).await.expect(200),
            browser.post_file(&files, "1.txt", "1").await.expect(201),
            browser.post_file(&files, "1.txt", "too many bytes").await.expect(413),
            browser.post_file(&files, "1.bin", "1").await.expect(415),
            browser.get(&self.expired.url).await.expect(410),
            browser.get(&self.revoked.url).await.expect(410),
            browser.delete(&self.file.url).await.expect(405),
            browser.get("/s/nothing-here").await.expect(404),
            browser.get("/unsubscribe/nothing").await.expect(404),
            browser.get("/nothing").await.expect(404),
        ]);
        pages
    }
}

#[tokio::test]
async fn every_page_is_in_the_visitors_language_and_no_english_is_left() {
    let server = Server::start().await;
    let owner = sam(&server).await;
    let links = Links::of(&server, &owner).await;
    let mut english = BTreeSet::new();
    for (number, language) in Language::ALL.into_iter().enumerate() {
        let tag = language.tag();
        let browser = server.browser().with("accept-language", format!("it, {tag}-XX;q=0.9, en;q=0.1"));
        for page in
            links.walk(&browser.at(&format!("203.0.113.{number}")), &format!("{number}@example.org")).await
        {
            assert_eq!([page.header("content-language"), page.header("vary")], [tag, "Accept-Language"]);
            let page = page.text();
            assert_says(&page, &[&format!("<html lang=\"{tag}\"")]);
            assert_eq!(page.contains("class=\"translated\""), language != Language::En, "{page}");
            assert_eq!(
                page.contains("/colours/ffff00.css") && page.contains("/logos/"),
                page.contains("Acme"),
                "{page}"
            );
            for text in texts(&page) {
                match language {
                    Language::En => drop(english.insert(text)),
                    Language::Ja => assert_eq!(latin_words(&text), [""; 0], "{text}"),
                    // A single word can be the same in two languages.
                    _ => assert!(latin_words(&text).len() < 2 || !english.contains(&text), "{tag}: {text}"),
                }
            }
        }
    }
    assert!(
        english.contains("Sam Seller via Acme") && english.contains("Available until 2 Mar 2099, 23:59 CET")
    );

    // The browser's language, or else the link's, or else the tenant's.
    let spoken = async |asked: &str, share: &Share| {
        server
            .browser()
            .with("accept-language", asked)
            .get(&share.url)
            .await
            .header("content-language")
            .to_owned()
    };
    assert_eq!(spoken("it", &links.file).await, "en");
    owner.patch("/v1/tenant", json!({ "language": "Spanish" })).await.expect(200);
    assert_eq!([spoken("it", &links.file).await, spoken("it", &links.revoked).await], ["es", "es"]);
    assert_eq!(owner.change(&links.file, json!({ "language": "FR" })).await["language"], "fr");
    assert_eq!([spoken("it", &links.file).await, spoken("it, de;q=0.5", &links.file).await], ["fr", "de"]);
    owner.command(&links.file, "unpublish").await;
    assert_eq!(spoken("it", &links.file).await, "en", "a link that is not found tells nothing");

    // A problem document stays English, and has a sentence for a page's script to show.
    let plain = server.visitor().get(&links.revoked.url).await.json();
    let mut german =
        server.visitor().with("accept-language", "de").get(&links.revoked.url).await.expect(410).json();
    let message = german.as_object_mut().unwrap().remove("message").unwrap();
    assert!(text(&message).starts_with("Dieser Link wurde zurückgezogen. Wenn Sie"), "{message}");
    assert_eq!(german, plain);
    let (comments, typed) = (json!({ "extras": { "comments": true } }), json!({ "text": "8".repeat(5_001) }));
    let (share, visitor) =
        (owner.share_file("9.txt", "9", comments).await, server.visitor().with("accept-language", "de"));
    let url = format!("{}/comments", visitor.file_url(&share).await);
    assert_says(
        &text(&visitor.post(&url, typed).await.expect(422).json()["message"]),
        &["höchstens 5.000 Zeichen"],
    );

    assert_eq!(
        owner.patch("/v1/tenant", json!({ "color": "bluish" })).await.expect(422).json()["field"],
        "colour"
    );
    browser::run(
        "languages.js",
        &server,
        &owner,
        json!({ "locked": links.locked.url, "folder": links.folder.url }),
    )
    .await;
}
