use image::{ImageFormat, RgbImage};
use serde_json::json;

use crate::rendering::fixtures::{encode, pdf};
use crate::support::{Server, browser};

/// One second of silence.
fn sound() -> Vec<u8> {
    let format = b"WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data";
    [&b"RIFF"[..], &8_036_u32.to_le_bytes(), format, &8_000_u32.to_le_bytes(), &[128; 8_000]].concat()
}

#[tokio::test]
async fn recipients_get_what_was_shared() {
    let server = Server::start().await;
    let owner = server.tenant("acme").await;
    let folder = owner.folder("Bid", None).await;
    let pages = ["Offer", "Prices", "Terms"].map(|title| format!("BT /F 32 Tf 60 340 Td ({title}) Tj ET"));
    let offer = pdf(595, 420, &pages.each_ref().map(String::as_str));
    let photo = RgbImage::from_fn(900, 500, |x, y| [(x / 4) as u8, (y / 3 + 60) as u8, 200].into());
    let given = json!({
        "pdf": owner.upload_into(&folder, "Offer 2027.pdf", offer).await,
        "photo": owner.upload_into(&folder, "Site plan.jpg", encode(photo, ImageFormat::Jpeg)).await,
        "sound": owner.upload_into(&folder, "Voice note.wav", sound()).await,
        "folder": folder,
    });
    browser::run("recipient.js", &server, &owner, given).await;
}
