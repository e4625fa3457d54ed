//! File names on their way to the recipient.

use serde_json::json;

use crate::support::{Server, text};

#[tokio::test]
async fn any_name_arrives_in_one_well_formed_header() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let (long, longer) = ("a".repeat(251) + ".pdf", "я".repeat(200) + ".pdf");
    let long_header = format!(r#""{long}""#);
    let longer_header =
        format!(r#""{}.pdf"; filename*=UTF-8''{}.pdf"#, "_".repeat(200), "%D1%8F".repeat(200));
    for (name, header) in [
        ("Budget, final; v2.pdf", r#""Budget, final; v2.pdf""#),
        ("Größe.zip", r#""Gr__e.zip"; filename*=UTF-8''Gr%C3%B6%C3%9Fe.zip"#),
        ("報告書.pdf", r#""___.pdf"; filename*=UTF-8''%E5%A0%B1%E5%91%8A%E6%9B%B8.pdf"#),
        ("#1 draft?.pdf", r##""#1 draft?.pdf""##),
        (r#"12" pipe's.pdf"#, r#""12_ pipe's.pdf"; filename*=UTF-8''12%22%20pipe%27s.pdf"#),
        ("back\\slash\r\nX-Set: 1.pdf", r#""back_slash__X-Set: 1.pdf""#),
        (&long, &long_header),
        (&long, &long_header),
        (&longer, &longer_header),
        (&longer, &longer_header),
    ] {
        let share = owner.share_file(name, name, json!({ "notify": {} })).await;
        let saved = server.visitor().download(&share).await.expect(200);
        assert_eq!(saved.headers.get_all("content-disposition").iter().count(), 1);
        assert_eq!(saved.header("content-disposition"), format!("attachment; filename={header}"));
        assert_eq!(saved.text(), name);
    }
}

#[tokio::test]
async fn what_people_wrote_stays_text_on_every_page() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.browser());
    let markup = r#""><img src=x onerror=alert(1)>"#;
    let folder = owner.folder(markup, None).await;
    let file = owner.upload_into(&folder, &format!("{markup}.txt"), "words").await;
    let share =
        owner.share(json!({ "folder_id": folder, "name": markup, "message": markup, "terms": markup })).await;
    let (open, terms) = (format!("{}/open", share.url), text(&share.json["terms_sha256"]));

    let mut pages = vec![
        guest.get(&share.url).await.expect(200),
        guest.post_form(&open, &[("email", markup)]).await.expect(422),
    ];
    guest.post_form(&open, &[("accept_terms", &terms)]).await.expect(303);
    pages.extend([
        guest.get(&share.url).await.expect(200),
        guest.get(&format!("{}/items/{file}", share.url)).await.expect(200),
    ]);
    for page in pages {
        assert!(
            page.text().contains("&lt;img src=x") && !page.text().contains("<img src=x"),
            "{}",
            page.text()
        );
        assert!(page.header("content-security-policy").starts_with("default-src 'none'"));
    }
}
