//! Previews, view-only links and watermarks.

use image::{GenericImageView, ImageFormat};
use serde_json::{Value, json};

use crate::rendering::fixtures::{PLACE, flag, pdf, phone_photo};
use crate::support::{Server, text};

#[tokio::test]
async fn a_picture_comes_upright_in_any_variant_and_without_its_location() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let share = owner.share_file("photo.jpg", phone_photo(), json!({ "max_downloads": 1 })).await;
    let file = guest.open(&share, json!({})).await.expect(200).json()["files"][0].clone();
    let preview = text(&file["preview_url"]);
    for (url, size, format) in [
        (preview.clone(), (100, 300), ImageFormat::Jpeg),
        (text(&file["thumbnail_url"]), (100, 100), ImageFormat::Jpeg),
        (
            format!("{preview}?width=40&height=20&crop=true&format=PNG&filter=sepia"),
            (40, 20),
            ImageFormat::Png,
        ),
    ] {
        let picture = guest.get(&url).await.expect(200).body;
        assert_eq!(image::guess_format(&picture).unwrap(), format);
        assert_eq!(image::load_from_memory(&picture).unwrap().dimensions(), size);
        assert!(!picture.windows(PLACE.len()).any(|bytes| bytes == PLACE));
    }
    assert_eq!(guest.get(&format!("{preview}?format=avif")).await.expect(422).json()["field"], "format");
    assert_eq!(owner.counts(&share).await, (1, 0));
}

#[tokio::test]
async fn a_view_only_link_never_sends_the_original_and_reports_the_pages_seen() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.visitor());
    let share = owner.share_file("offer.pdf", pdf(100, 100, &["", "", ""]), json!({ "kind": "view" })).await;
    let file = guest.open(&share, json!({})).await.expect(200).json()["files"][0].clone();
    assert_eq!(file["url"], Value::Null);
    let id = text(&file["id"]);
    for route in [format!("files/{id}"), format!("files/{id}?inline=true"), "zip".to_owned()] {
        guest.get(&format!("{}/{route}", share.url)).await.expect_code(403, "download_disabled");
    }
    for (page, status) in [(1, 200), (3, 200), (4, 404), (0, 404)] {
        let reply =
            guest.get(&format!("{}?page={page}&width=50", text(&file["preview_url"]))).await.expect(status);
        assert_eq!(reply.header("content-type").starts_with("image/"), status == 200);
    }
    assert_eq!(owner.sessions(&share).await[0]["files"][0]["pages"], json!([1, 3]));

    let film = owner.share_file("film.mp4", [0; 64], json!({ "kind": "view" })).await;
    assert!(text(&film.json["warnings"][0]).contains("nothing to show"));
    assert_eq!(guest.open(&film, json!({})).await.expect(200).json()["files"][0]["preview_url"], Value::Null);
}

#[tokio::test]
async fn a_watermark_differs_by_visitor_in_every_picture() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let file = owner.upload("flag.png", flag(ImageFormat::Png)).await;
    let plain = owner.share(json!({ "file_id": file, "kind": "view" })).await;
    let marked = owner.share(json!({ "file_id": file, "kind": "view", "watermark": true })).await;
    for route in ["preview", "thumbnail", "preview?width=120&height=40&crop=true"] {
        let mut pictures = Vec::new();
        for (share, address) in [(&plain, "203.0.113.7"), (&marked, "203.0.113.7"), (&marked, "198.51.100.9")]
        {
            let guest = server.visitor().at(address);
            guest.open(share, json!({})).await.expect(200);
            let picture = guest.get(&format!("{}/files/{file}/{route}", share.url)).await.expect(200);
            let pixels = image::load_from_memory(&picture.body).unwrap().into_rgb8();
            assert!(!pictures.contains(&pixels), "{route} for {address}");
            pictures.push(pixels);
        }
    }
}

#[tokio::test]
async fn a_broken_file_has_no_preview_and_can_still_be_downloaded() {
    let server = Server::start().await;
    let (owner, guest) = (server.tenant("acme").await, server.browser());
    let share = owner.share_file("scan.pdf", "%PDF-1.7 and no more", json!({})).await;
    let url = guest.file_url(&share).await;
    assert!(guest.get(&share.url).await.expect(200).text().contains("No preview: the file is damaged"));
    guest.with("accept", "*/*").get(&format!("{url}/preview")).await.expect_code(415, "no_preview");
    guest.get(&url).await.expect(200);
}

#[tokio::test]
async fn a_view_only_image_never_comes_at_its_full_size() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let original = crate::rendering::fixtures::encode(image::GrayImage::new(4000, 1100), ImageFormat::Png);
    for (kind, size) in [("view", (3813, 1048)), ("download", (4000, 1100))] {
        let (share, guest) =
            (owner.share_file("a.png", original.clone(), json!({ "kind": kind })).await, server.visitor());
        let file = guest.open(&share, json!({})).await.expect(200).json()["files"][0].clone();
        let picture =
            guest.get(&format!("{}?width=16000&format=png", text(&file["preview_url"]))).await.expect(200);
        assert_eq!(image::load_from_memory(&picture.body).unwrap().dimensions(), size);
    }
}
