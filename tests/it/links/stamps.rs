//! The tenant's watermark, and the PDFs that a link stamps with it.

use std::process::Command;

use chrono::TimeDelta;
use events::Digest;
use events::access::Attribution;
use events::input::Email;
use events::tenant::watermark::Wording;
use serde_json::json;

use crate::rendering::fixtures::pdf;
use crate::support::{Server, text};

const GREY_PAGE: &str = "0.9 g 0 0 400 200 re f";

/// What a program prints about a file, which stands for `FILE` among its arguments. It must not complain.
fn run(command: &str, file: &[u8]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("FILE"), file).unwrap();
    let words: Vec<_> = command.split(' ').collect();
    let ran = Command::new(words[0]).args(&words[1..]).current_dir(&folder).output().unwrap();
    assert!(ran.status.success(), "{command}: {}", String::from_utf8_lossy(&ran.stderr));
    ran.stdout
}

/// A page's width, and its grey pixels as poppler draws them.
fn page(file: &[u8], number: u32) -> (usize, Vec<u8>) {
    let picture = run(&format!("pdftoppm -gray -cropbox -r 144 -f {number} -l {number} FILE"), file);
    let parts: Vec<_> = picture.splitn(4, |&byte| byte == b'\n').collect();
    (String::from_utf8_lossy(parts[1]).split(' ').next().unwrap().parse().unwrap(), parts[3].to_vec())
}

/// The page is still there, and each quarter of it has a mark that can be read through.
fn assert_stamped(original: &[u8], stamped: &[u8], number: u32) {
    let ((width, before), (stamped_width, after)) = (page(original, number), page(stamped, number));
    assert_eq!((width, before.len()), (stamped_width, after.len()));
    let mut marked = [0; 4];
    for (at, (was, is)) in before.iter().zip(&after).enumerate() {
        assert!(was.abs_diff(*is) < 90, "page {number} has changed");
        marked[2 * (2 * at / before.len()) + 2 * (at % width) / width] += usize::from(was.abs_diff(*is) > 8);
    }
    let fair = before.len() / 800..before.len() / 20;
    assert!(marked.iter().all(|count| fair.contains(count)), "page {number}: {marked:?} not in {fair:?}");
}

#[test]
fn a_domain_is_shown_as_written_unless_it_deceives_and_no_text_turns_another_around() {
    let ip = [203, 0, 113, 7].into();
    let shown = |address: &str| {
        let email = Email::parse(address).unwrap();
        Attribution::of(Some(&email), true, None).for_watermark(Some(&email), ip)
    };
    for honest in ["kim@bücher.example", "kim@пример.рф", "kim@例え.jp", "kim@مثال.example"] {
        assert_eq!(shown(honest), honest);
    }
    for deceiving in ["kim@ex\u{430}mple.org", "kim@\u{430}\u{440}\u{435}.org", "kim@\u{261}ap.org"] {
        assert!(shown(deceiving).starts_with("kim@xn--"), "{deceiving}");
    }
    let wording = Wording {
        text: "{organisation}: {visitor} {session}".to_owned(),
        strength: Default::default(),
        organisation: "\u{202e}{ip}".to_owned(),
        time: String::new(),
        mark: "1a2b3c4d".to_owned(),
    };
    assert_eq!(wording.filled("kim", ip), "{ip}: kim 1a2b3c4d");
    assert!(wording.filled("نور", ip).ends_with("\u{2066}نور\u{2069} \u{2066}1a2b3c4d\u{2069}"));
}

#[tokio::test]
async fn a_stamped_download_names_both_hashes_and_is_the_same_on_any_node_whatever_changes() {
    let server = Server::start().await;
    let (other, owner) = (server.second_node(&[]).await, server.tenant("acme").await);
    for (typed, cause) in [
        ("{name} {session}", "unknown placeholder {name}"),
        ("Secret", "must hold {session}"),
        ("{session} {time", "brace"),
        ("{session}{session}", "twice"),
        (&format!("{{session}}{}", "x".repeat(100)), "100"),
    ] {
        let refused = owner.put("/v1/tenant/watermark", json!({ "text": typed })).await.expect(422).text();
        assert!(refused.contains(cause), "{refused}");
    }
    let original = pdf(400, 200, &[GREY_PAGE]);
    let rules = json!({ "delivery": "inline", "stamp_downloads": true, "max_downloads": 2 });
    let share = owner.share_file("plan.pdf", original.clone(), rules).await;
    assert!(text(&share.json["warnings"][0]).contains("can be removed"));
    let (kim, lee) = (server.visitor().at("203.0.113.7"), server.visitor().at("203.0.113.8"));

    let head = kim.head(&share.url).await.expect(200);
    let start = kim.with("range", "bytes=0-99").with("if-match", head.header("etag"));
    let start = start.get(&share.url).await.expect(206);
    let style = json!({ "text": "سري {organisation} {ip} {session}", "strength": "strong" });
    assert_eq!(owner.put("/v1/tenant/watermark", style.clone()).await.expect(200).json(), style);
    server.advance(TimeDelta::minutes(2)).await;
    let resuming = other.visitor().at("203.0.113.7").with("range", "bytes=100-");
    let path = &share.url[share.url.find("/s/").unwrap()..];
    let rest = resuming.get(path).await.expect(206);
    let copy = [&start.body[..], &rest.body[..]].concat();
    let sha256 = Digest::of(&copy);
    for reply in [&head, &start, &rest, &kim.head(&share.url).await] {
        assert_eq!(reply.header("etag"), format!("\"{sha256}\""));
    }
    assert_eq!(head.header("content-length"), copy.len().to_string());
    assert_stamped(&original, &copy, 1);

    // Another visitor's bytes would not fit to those that this one may have.
    lee.with("range", "bytes=100-").get(&share.url).await.expect_code(409, "restart_download");
    assert_eq!(owner.counts(&share).await, (0, 1));
    let lees = lee.with("range", "bytes=100-").with("if-range", head.header("etag"));
    let lees = lees.get(&share.url).await.expect(200).body;
    let darkest = |file: &[u8]| page(file, 1).1.into_iter().min();
    assert!(darkest(&lees) < darkest(&copy), "the second copy has the stronger mark");

    let found = owner.list(&format!("/v1/audit/events?type=share.downloaded&sha256={sha256}")).await;
    let [event] = &found[..] else { panic!("{found:?}") };
    assert_eq!(event["personal"]["visitor"]["ip"], "203.0.113.7");
    assert!(!event["data"].to_string().contains("203.0.113.7"), "nothing personal escapes erasure");
    assert!(text(&event["actor"]["session"]).ends_with(&text(&event["data"]["stamp"]["wording"]["mark"])));
    let original_sha256 = Digest::of(&original);
    assert_eq!(event["data"]["content"]["file"]["sha256"], json!(original_sha256));
    assert_eq!(event["data"]["stamp"]["copies"][0]["size"], copy.len());
    for format in ["csv", "ocsf"] {
        let export = format!("/v1/audit/export?format={format}&type=share.downloaded&sha256={sha256}");
        let export = owner.get(&export).await.expect(200).text();
        assert!(export.contains(&sha256.to_string()) && export.contains(&original_sha256.to_string()));
    }
    owner.get("/v1/audit/events?sha256=abc").await.expect(422);

    owner.change(&share, json!({ "stamp_downloads": false })).await;
    assert_eq!(resuming.get(path).await.expect(206).body, rest.body);
    assert_eq!(owner.counts(&share).await, (0, 2));
    server.expect_views_to_match_the_log().await;
}

#[tokio::test]
async fn every_page_of_any_pdf_is_stamped_alone_or_in_a_zip_or_else_nothing_is_sent() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let pages =
        [GREY_PAGE, "0 0 400 200 re f", "q 0 0 9 9 re W n q 0.1 0 0 0.1 0 0 cm BT", "Q Q 0 0 9 9 re W n"];
    let plain = pdf(400, 200, &pages);
    // The same number of bytes, so that the file's table of offsets stays right.
    let (upright, turned) =
        ("/Resources<</Font<</F<</Type/Font/Subtype/Type1", "/Rotate 90/CropBox[300 190 90 10]/X<</Y<</Z<<");
    let turned =
        String::from_utf8(pdf(400, 200, &[GREY_PAGE])).unwrap().replace(upright, &format!("{turned:47}"));
    let packed =
        run("qpdf --object-streams=generate --encrypt  owner 256 --print=none -- FILE -", turned.as_bytes());
    let folder = owner.folder("Deal", None).await;
    let plain_id = owner.upload_into(&folder, "a.pdf", plain.clone()).await;
    let packed_id = owner.upload_into(&folder, "b.pdf", packed.clone()).await;
    let notes = owner.upload_into(&folder, "c.txt", "notes").await;
    let share = owner.share(json!({ "folder_id": folder, "stamp_downloads": true })).await;
    guest.open(&share, json!({})).await.expect(200);
    let get = async |id: &str| guest.get(&format!("{}/files/{id}", share.url)).await;

    let copy = get(&plain_id).await.expect(200).body;
    run("qpdf --check FILE", &copy);
    (1..=4).for_each(|number| assert_stamped(&plain, &copy, number));
    let restricted = get(&packed_id).await.expect(200).body;
    assert_stamped(&packed, &restricted, 1);
    assert!(
        String::from_utf8(run("qpdf --check FILE", &restricted)).unwrap().contains("resolution: not allowed")
    );
    assert_eq!(get(&notes).await.expect(200).text(), "notes");

    let zip_url = format!("{}/zip", share.url);
    let zip = guest.get(&zip_url).await.expect(200).body;
    assert_eq!(run("unzip -p FILE Deal/c.txt", &zip), b"notes");
    assert_eq!(guest.with("range", "bytes=500-").get(&zip_url).await.expect(206).body, zip[500..]);
    let event = owner.events(&share, "share.downloaded").await.into_iter();
    let event =
        event.map(|event| event["data"].clone()).find(|data| data["content"]["zip"].is_object()).unwrap();
    for (name, original) in [("a.pdf", &plain), ("b.pdf", &packed)] {
        let zipped = run(&format!("unzip -p FILE Deal/{name}"), &zip);
        assert_stamped(original, &zipped, 1);
        let hashes = json!([Digest::of(original), Digest::of(&zipped)]);
        let copies = event["stamp"]["copies"].as_array().unwrap();
        assert!(copies.iter().any(|copy| json!([copy["original_sha256"], copy["sha256"]]) == hashes));
    }

    let bare = owner.share(json!({ "folder_id": folder })).await;
    let stranger = server.visitor();
    stranger.open(&bare, json!({})).await.expect(200);
    let picture = |url: &str| format!("{url}/files/{plain_id}/preview?format=png");
    assert_ne!(
        guest.get(&picture(&share.url)).await.expect(200).body,
        stranger.get(&picture(&bare.url)).await.expect(200).body
    );

    let counts = owner.counts(&share).await;
    let locked = run("qpdf --encrypt user owner 256 -- FILE -", &plain);
    for (name, content, cause) in
        [("d.pdf", locked, "password"), ("e.pdf", b"%PDF-1.7 no".to_vec(), "damaged")]
    {
        let id = owner.upload_into(&folder, name, content).await;
        assert!(get(&id).await.expect_code(409, "not_stamped").text().contains(cause));
        guest.get(&zip_url).await.expect_code(409, "not_stamped");
        let selection = format!("{}/zip/{folder}/selected?only={id},{notes}", share.url);
        let refused =
            guest.with("accept-language", "de").get(&selection).await.expect_code(409, "not_stamped");
        assert!(refused.text().contains(&format!("{name} cannot be stamped")));
        assert!(refused.text().contains(&format!("„{name}“")));
        let page = guest.with("accept", "text/html").get(&format!("{}/items/{id}", share.url)).await;
        assert!(page.expect(200).text().contains("Ask the sender for it in another form."));
    }
    assert_eq!(owner.counts(&share).await, counts);
}
