//! What an owner hears about a view-only link that cannot show its files.

use serde_json::{Value, json};

use crate::notify::settled;
use crate::rendering::fixtures::{pdf, pdf_of};
use crate::support::documents::run_on;
use crate::support::{Owner, Server, Share, text, until};

fn locked_pdf() -> Vec<u8> {
    let plain = [("a.pdf", pdf(100, 100, &[""]))];
    run_on(&plain, "qpdf", &["--warning-exit-0", "--encrypt", "own", "own", "256", "--", "a.pdf", "output"])
}

/// Of its four pages, the first can be drawn. The others have a damaged image.
fn pdf_with_bad_images() -> Vec<u8> {
    let page = |content| format!("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 99 99] {content} >>");
    let stream =
        |about, bytes: &str| format!("<< {about} /Length {} >>\nstream\n{bytes}\nendstream", bytes.len());
    let damaged = page("/Contents 7 0 R /Resources << /XObject << /I 8 0 R >> >>");
    let image =
        "/Subtype /Image /Width 8 /Height 8 /ColorSpace /DeviceGray /BitsPerComponent 8 /Filter /DCTDecode";
    pdf_of(&[
        "<< /Type /Catalog /Pages 2 0 R >>".to_owned(),
        "<< /Type /Pages /Count 4 /Kids [3 0 R 4 0 R 5 0 R 6 0 R] >>".to_owned(),
        page(""),
        damaged.clone(),
        damaged.clone(),
        damaged,
        stream("", "50 0 0 50 0 0 cm /I Do"),
        stream(image, "no JPEG"),
    ])
}

/// On a loaded machine the check can outlast the reply, and then the owner gets a mail.
async fn warnings_of(owner: &Owner, share: &Share) -> Value {
    if share.json["warnings"] != json!([]) {
        return share.json["warnings"].clone();
    }
    until("the owner is warned", async || !owner.events(share, "share.warned").await.is_empty()).await;
    owner.read(&share.path).await["warnings"].take()
}

#[tokio::test]
async fn an_owner_hears_what_a_link_cannot_show_before_anybody_is_mailed() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let view = || json!({ "kind": "view" });
    let nothing = |cause| format!("This view-only link has nothing to show: {cause}.");
    let damaged = "the file is damaged, or in a form that cannot be shown";
    for (name, content, warning) in [
        ("a.pdf", locked_pdf(), nothing("the file is protected by a password of its own")),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec(), nothing(damaged)),
        ("a.docx", b"Plain text under another name.".to_vec(), nothing(damaged)),
        (
            "b.pdf",
            pdf_with_bad_images(),
            "Pages 2–4 are withheld, because of an image that cannot be drawn faithfully.".to_owned(),
        ),
    ] {
        assert_eq!(
            warnings_of(&owner, &owner.share_file(name, content, view()).await).await,
            json!([warning])
        );
    }
    let download = owner.share_file("c.pdf", locked_pdf(), json!({})).await;
    assert_eq!(download.json["warnings"], json!([]));
    let changed = Share::from(owner.change(&download, view()).await);
    assert!(warnings_of(&owner, &changed).await.to_string().contains("a password of its own"));

    let folder = owner.folder("Films", None).await;
    let inner = owner.folder("Raw", Some(&folder)).await;
    owner.upload_into(&folder, "a.mp4", [0; 64]).await;
    owner.upload_into(&inner, "b.mp4", [0; 64]).await;
    let fields = json!({ "recipients": "pat@example.org", "share": { "folder_id": folder, "kind": "view" } });
    let sent = Share::from(owner.post("/v1/shares/send", fields).await.expect(201).json()["data"][0].take());
    let warnings = json!([
        nothing("none of its files can be shown"),
        "\"a.mp4\" and 1 more file cannot be shown: only images, PDFs, Office documents and text can be shown, \
         and not video/mp4.",
        "Its mail is held, and goes out once the link has something to show.",
    ]);
    assert_eq!(sent.json["warnings"], warnings);
    assert_eq!(owner.list("/v1/shares").await[0]["warnings"], warnings);
    let cause = until("the mail is held", async || {
        owner.read(&sent.path).await["mail"]["cause"].as_str().map(str::to_owned)
    });
    assert_eq!(cause.await, "The mail is held, because this view-only link has nothing to show.");
    let is_mailed = || server.mail.mails().iter().any(|mail| mail.to == ["pat@example.org"]);
    assert!(!is_mailed());

    owner.upload_into(&folder, "notes.txt", "Some notes.").await;
    until("the mail goes out", async || {
        owner.post(&format!("{}/resend", sent.path), json!({})).await;
        is_mailed()
    })
    .await;
}

#[tokio::test]
async fn an_owner_gets_one_mail_about_a_fault_that_comes_later() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let folder = owner.folder("Board", None).await;
    let minutes = owner.upload("minutes.pdf", pdf(100, 100, &[""])).await;
    let of_folder = owner.share(json!({ "folder_id": folder, "kind": "view" })).await;
    let fields = json!({ "file_id": minutes, "kind": "view" });
    let (older, newer) = (owner.share(fields.clone()).await, owner.share(fields).await);
    assert_eq!(newer.json["warnings"], json!([]));

    owner.post_bytes(&format!("/v1/files/{minutes}/versions"), locked_pdf()).await.expect(201);
    for name in ["a.mp4", "b.zip"] {
        owner.upload_into(&folder, name, [0; 64]).await;
    }
    let told = "SELECT count(*) FROM preparations WHERE NOT warn AND findings IS NOT NULL
                AND (file_id::text <> $1 OR version = 2)";
    until("every fault is dealt with", async || {
        sqlx::query_scalar::<_, i64>(told).bind(&minutes).fetch_one(server.database.pool()).await.unwrap()
            == 3
    })
    .await;
    settled(&server).await;
    let mut mails = server.mail.mails();
    mails.sort_by(|one, other| one.subject.cmp(&other.subject));
    let subjects: Vec<_> = mails.iter().map(|mail| mail.subject.as_str()).collect();
    assert_eq!(
        subjects,
        ["Board", "minutes.pdf"].map(|name| format!("Your link to {name} cannot show everything"))
    );
    assert!(mails[1].text.contains("protected by a password") && mails[1].text.contains(&newer.id));
    assert!(text(&owner.read(&older.path).await["warnings"][0]).contains("a password of its own"));
    assert_eq!(owner.read(&of_folder.path).await["warnings"].as_array().unwrap().len(), 3);
}
