//! The reader's routes: outline, links, words and search, and the record of what was seen.

use chrono::TimeDelta;
use events::Digest;
use image::GenericImageView;
use reqwest::Method;
use serde_json::{Value, json};

use crate::rendering::fixtures::{pdf, pdf_of};
use crate::support::{Client, Server, Share, text};

/// A line of 12 points, at a height.
fn line(y: u32, words: &str) -> String {
    format!("BT /F 12 Tf 20 {y} Td ({words}) Tj ET\n")
}

fn link(y: u32, target: &str) -> String {
    format!("<</Subtype/Link/Border[0 0 0]/Rect[20 {} 200 {}]{target}>>", y - 3, y + 11)
}

fn url(y: u32, address: &str) -> String {
    link(y, &format!("/A<</S/URI/URI({address})>>"))
}

fn stream(keys: &str, content: &str) -> String {
    format!("<<{keys}/Length {}>>\nstream\n{content}\nendstream", content.len())
}

/// Three pages of 300 by 400 points: what can be seen, what cannot, and a scan.
fn contract() -> Vec<u8> {
    let shown = [
        line(370, r"The \256nal Stra\373e is well-"),
        line(355, r"known to Ren\302ee, for 120000."),
        line(325, "Terms"),
        line(310, "Website"),
        line(295, "Script"),
        line(265, "Pay 90 days late") + "42 268.5 m 85 268.5 l S\n",
        "BT /U 12 Tf 20 235 Td (cba) Tj 0 -20 Td (defgh) Tj ET\n".to_owned(),
        "0 g 15 180 100 18 re f 1 g\n".to_owned() + &line(185, "inverted"),
    ];
    let hidden = [
        line(370, "Salary: boxed") + "58 366 100 15 re f\n",
        line(350, "replaced") + "1 g 18 346 100 15 re f 0 g\n" + &line(350, "public"),
        line(330, "pictured") + "q 100 0 0 15 18 326 cm /Scan Do Q\n",
        "1 g ".to_owned() + &line(310, "white") + "0 g\n",
        "18 286 100 15 re f\n".to_owned() + &line(290, "blackened"),
        "q 0 0 5 5 re W n ".to_owned() + &line(270, "clipped") + "Q\n",
        line(450, "outside"),
        "/OC /Off BDC ".to_owned() + &line(250, "layered") + "EMC\n",
        "q 3 Tr ".to_owned() + &line(230, "invisible") + "Q\n",
    ];
    // The scan has strokes in its top third. Below, somebody blacked it out, labelled that in white, and left
    // the text layer.
    let scan = "q 100 0 0 60 18 330 cm /Scan Do Q 3 Tr\n".to_owned()
        + &line(370, "scanned")
        + &line(354, "redacted")
        + &line(334, "labelled");
    let links =
        [link(325, "/Dest(terms)"), url(310, "https://example.org/a?b"), url(295, r"javascript:alert\(1\)")];
    let page = |contents: u32, links: &str| {
        format!(
            "<</Type/Page/Parent 2 0 R/MediaBox[0 0 300 400]/Contents {contents} 0 R/Annots[{links}]/Resources\
             <</XObject<</Scan 9 0 R>>/Properties<</Off 10 0 R>>/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>\
             /U<</Type/Font/Subtype/Type1/BaseFont/Helvetica/ToUnicode 11 0 R>>>>>>>>"
        )
    };
    let objects = [
        "<</Type/Catalog/Pages 2 0 R/Outlines<</First 12 0 R>>/OCProperties<</OCGs[10 0 R]/D<</OFF[10 0 R]>>>>\
         /Names<</Dests<</Kids[<</Names[(terms)<</D[4 0 R/XYZ 0 300 null]>>]>>]>>>>/Dests<</scan[5 0 R/FitH 200]>>>>"
            .to_owned(),
        "<</Type/Pages/Count 3/Kids[3 0 R 4 0 R 5 0 R]>>".to_owned(),
        page(6, &links.concat()),
        page(7, &(url(370, "mailto:boxed@example.org") + &url(250, "https://example.org/layered"))),
        page(8, ""),
        stream("", &shown.concat()),
        stream("", &hidden.concat()),
        stream("", &scan),
        stream(
            "/Subtype/Image/Width 32/Height 3/ColorSpace/DeviceGray/BitsPerComponent 8/Filter/ASCIIHexDecode",
            &("00ffffff".repeat(8) + &"00".repeat(32) + &"ff000000".repeat(8) + ">"),
        ),
        "<</Type/OCG/Name(Draft)>>".to_owned(),
        // Latin shapes that stand for عقد and 東京の契約, so that no font has to be embedded.
        stream(
            "",
            "begincmap 1 begincodespacerange <00> <ff> endcodespacerange 8 beginbfchar <61> <0639> <62> <0642> \
             <63> <062f> <64> <6771> <65> <4eac> <66> <306e> <67> <5951> <68> <7d04> endbfchar endcmap",
        ),
        "<</Title<feff00dc006200650072>/Dest[3 0 R/Fit]/First 13 0 R/Next 14 0 R>>".to_owned(),
        "<</Title(Terms)/A<</S/GoTo/D(terms)>>>>".to_owned(),
        // It closes a circle.
        format!("<</Title({})/Dest/scan/Next 12 0 R>>", "x".repeat(300)),
    ];
    pdf_of(&objects)
}

/// Opens the link, and gives the URL below which the reader's routes are.
async fn open(guest: &Client, share: &Share) -> String {
    let file = text(&guest.open(share, json!({})).await.expect(200).json()["files"][0]["id"]);
    format!("{}/files/{file}", share.url)
}

async fn search(guest: &Client, file: &str, query: &str) -> Vec<Value> {
    let (mut matches, mut from_page) = (Vec::new(), json!(1));
    while !from_page.is_null() {
        let asked = json!({ "query": query, "from_page": from_page });
        let found = guest.post(&format!("{file}/search"), asked).await.expect(200).json();
        matches.extend(found["matches"].as_array().unwrap().clone());
        from_page = found["next_page"].clone();
    }
    matches
}

fn lines(page: &Value) -> String {
    let word = |word: &Value| text(&word["text"]) + if word["ends_line"] == true { "\n" } else { " " };
    page["words"].as_array().unwrap().iter().map(word).collect()
}

#[tokio::test]
async fn the_reader_gets_only_the_words_and_links_that_a_page_shows() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let share = owner.share_file("contract.pdf", contract(), json!({ "kind": "view" })).await;
    let file = open(&guest, &share).await;
    let page = async |number: u32| guest.get(&format!("{file}/pages/{number}")).await.expect(200).json();

    let document = guest.get(&format!("{file}/document")).await.expect(200);
    assert_eq!(document.header("cache-control"), "no-store");
    let size = json!({ "width": 600, "height": 800 });
    let outline = json!([
        { "title": "Über", "level": 0, "page": 1, "top": 0.0 },
        { "title": "Terms", "level": 1, "page": 2, "top": 0.25 },
        { "title": "x".repeat(200), "level": 0, "page": 3, "top": 0.5 },
    ]);
    let (version, pages) = (Digest::of(contract()), [&size; 3]);
    assert_eq!(
        document.json(),
        json!({ "version": version, "pages": pages, "scalable": true, "searchable": true, "text": false, "outline": outline })
    );
    let links = json!([
        { "rect": [0.0667, 0.16, 0.6667, 0.195], "page": 2, "top": 0.25 },
        { "rect": [0.0667, 0.1975, 0.6667, 0.2325], "url": "https://example.org/a?b" },
    ]);
    assert_eq!(page(1).await, json!({ "links": links, "words": null }));
    assert_eq!(page(2).await["links"], json!([]));
    guest.get(&format!("{file}/pages/4")).await.expect(404);

    for (query, pages) in [
        ("FINAL strasse", vec![1]),
        ("ｗｅｌｌ-known", vec![1]),
        ("wellknown to renée", vec![1]),
        ("120000", vec![1]),
        ("عَقْد", vec![1]),
        ("契約", vec![1]),
        ("90 days", vec![1]),
        ("alary", vec![2]),
        ("scanned", vec![3]),
        // These would spell a word or a number out.
        ("fi", vec![]),
        ("for 1", vec![]),
        ("1200", vec![]),
        ("boxed", vec![]),
    ] {
        let found: Vec<_> =
            search(&guest, &file, query).await.iter().map(|found| found["page"].clone()).collect();
        assert_eq!(found, pages, "{query}");
    }
    assert_eq!(search(&guest, &file, "well-known").await[0]["rects"].as_array().unwrap().len(), 2);
    assert_eq!(search(&guest, &file, "alar").await, search(&guest, &file, "salary").await);
    assert_eq!(
        guest.post(&format!("{file}/search"), json!({ "query": "契" })).await.expect(422).json()["field"],
        "query"
    );
    let searches = owner.events(&share, "share.searched").await;
    assert!(searches.len() == 1 && !searches[0].to_string().contains("strasse"));
    assert!(owner.events(&share, "share.text_sent").await.is_empty());

    assert_eq!(owner.change(&share, json!({ "allow_text": true })).await["allow_text"], true);
    assert_eq!(
        lines(&page(1).await),
        "The final Straße is well-\nknown to Ren´ee, for 120000.\nTerms\nWebsite\nScript\n\
         Pay [struck out: 90 days] late\nعقد\n東京の契約\ninverted\n"
    );
    assert_eq!(lines(&page(2).await), "Salary:\npublic\n");
    assert_eq!(lines(&page(3).await), "scanned\n");
    assert_eq!(owner.events(&share, "share.text_sent").await.len(), 3);
    let read = &owner.sessions(&share).await[0]["files"][0];
    assert_eq!([&read["pages_sent"], &read["pages_seen"]], [3, 0]);

    let download = owner.share(json!({ "file_id": share.json["file_id"] })).await;
    let other = open(&guest, &download).await;
    assert_eq!(lines(&guest.get(&format!("{other}/pages/3")).await.expect(200).json()), "scanned\n");

    let search = format!("{other}/search");
    let replies = (0..130).map(|_| guest.post(&search, json!({ "query": "price" })));
    let replies = futures_util::future::join_all(replies).await;
    assert_eq!(
        [200, 429].map(|status| replies.iter().filter(|reply| reply.status == status).count()),
        [120, 10]
    );
}

#[tokio::test]
async fn only_pages_that_were_sent_and_reported_are_seen_and_never_for_longer_than_time_has_passed() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let (first, second) = (pdf(600, 400, &[""; 5]), pdf(60, 40, &[""; 2]));
    let share = owner.share_file("deck.pdf", first.clone(), json!({ "kind": "view" })).await;
    let (file, version, start) = (open(&guest, &share).await, Digest::of(first), server.now());
    let report = async |client: &Client, times: &[(u32, f64)]| {
        let pages: Vec<_> =
            times.iter().map(|(page, time)| json!({ "page": page, "milliseconds": time })).collect();
        // As a beacon sends it.
        let request =
            client.request(Method::POST, &format!("{file}/reading")).header("content-type", "text/plain");
        client.send(request.body(json!({ "version": version, "pages": pages }).to_string())).await
    };
    let read = async || owner.sessions(&share).await.pop().unwrap()["files"][0].clone();

    for page in 1..=3 {
        guest
            .get(&format!("{file}/preview?page={page}&width=50&purpose=reader&version={version}"))
            .await
            .expect(200);
    }
    let thumbnail =
        guest.get(&format!("{file}/preview?page=4&width=900&purpose=thumbnail")).await.expect(200);
    assert_eq!(image::load_from_memory(&thumbnail.body).unwrap().dimensions(), (240, 160));
    let sent = read().await;
    assert_eq!([&sent["pages_seen"], &sent["pages_sent"], &sent["page_count"]], [0, 3, 5]);

    server.advance(TimeDelta::seconds(60)).await;
    report(&guest, &[(1, 20_000.4), (2, 5_000.0), (4, 1_000.0), (5, 1_000.0)]).await.expect(204);
    report(&guest, &[(1, 10.0)]).await.expect(204);
    report(&guest, &[(1, -1.0)]).await.expect(422);
    report(&server.visitor(), &[(1, 1_000.0)]).await.expect_code(401, "session_required");
    assert_eq!(owner.events(&share, "share.pages_seen").await.len(), 1);
    let seen = read().await;
    assert_eq!((&seen["pages"], &seen["seconds"]), (&json!([1, 2]), &json!(25.0)));
    assert_eq!(seen["seconds_reported_by"], "browser");
    let pages = json!([
        { "page": 1, "seen": true, "seconds": 20.0 },
        { "page": 2, "seen": true, "seconds": 5.0 },
        { "page": 3, "seen": false, "seconds": 0.0 },
    ]);
    assert_eq!(seen["versions"][0]["pages"], pages);

    // Somebody without JavaScript sees a page, and then the file is replaced.
    let plain = server.visitor().at("198.51.100.9");
    open(&plain, &share).await;
    plain.get(&format!("{file}/preview?page=1&width=50")).await.expect(200);
    owner
        .post_bytes(&format!("/v1/files/{}/versions", text(&share.json["file_id"])), second)
        .await
        .expect(201);
    guest
        .get(&format!("{file}/preview?purpose=reader&version={version}"))
        .await
        .expect_code(409, "file_changed");
    guest.get(&format!("{file}/preview?page=2&purpose=reader")).await.expect(200);

    // Several tabs, which still show the first version, claim far too much.
    futures_util::future::join_all((0..5).map(|_| report(&guest, &[(2, 1e30)]))).await;
    let seconds = read().await["seconds"].as_f64().unwrap();
    assert!((59.9..=(server.now() - start).as_seconds_f64()).contains(&seconds), "{seconds}");
    assert_eq!(owner.counts(&share).await, (2, 0));

    let analytics = owner.read(&format!("/v1/shares/{}/analytics", share.id)).await;
    let figures = |version: &Value| {
        json!(["version", "page_count", "pages_sent", "pages_seen", "seconds"].map(|name| &version[name]))
    };
    assert_eq!(figures(&analytics["versions"][0]), json!([1, 5, 3, 2, seconds]));
    assert_eq!(figures(&analytics["versions"][1]), json!([2, 2, 1, 0, 0.0]));
    let first_page = json!({ "page": 1, "sessions_sent": 2, "sessions_seen": 2, "seconds": 20.0 });
    assert_eq!(analytics["versions"][0]["pages"][0], first_page);
    let export = owner.get("/v1/audit/sessions/export?format=csv").await.expect(200).text();
    assert!(export.contains(",pages_seen,pages_sent,page_count,seconds_reported_by_browser,"), "{export}");
    assert!(export.contains(&format!("deck.pdf\",2,3,5,{},", seconds.round())), "{export}");

    owner.post("/v1/audit/erasures", json!({ "ip": "198.51.100.9" })).await.expect(200);
    assert_eq!(
        owner.read(&format!("/v1/shares/{}/analytics", share.id)).await["versions"],
        analytics["versions"]
    );
}
