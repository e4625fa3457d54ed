//! A document that links to a file of this machine, and to a listener.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::path::Path;
use std::process::Command;
use std::sync::mpsc::{self, Receiver};
use std::{fs, thread};

use image::ImageFormat;
use render::{Convertible, Medium, Rendition};

use super::fixtures::{self, RED};
use super::{previews, source};

/// Answers every request with a picture, and reports it.
fn listen() -> (SocketAddr, Receiver<()>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, (sender, calls)) = (listener.local_addr().unwrap(), mpsc::channel());
    let picture = fixtures::flag(ImageFormat::Png);
    let head = format!("HTTP/1.1 200 OK\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", picture.len());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten().take_while(|_| sender.send(()).is_ok()) {
            stream
                .read(&mut [0; 4096])
                .and_then(|_| stream.write_all(&[head.as_bytes(), &picture].concat()))
                .ok();
        }
    });
    (address, calls)
}

/// An OpenDocument text whose pictures are links.
fn linking_to(urls: &[String], folder: &Path) -> Vec<u8> {
    let kind = "application/vnd.oasis.opendocument.text";
    let frame = |url| {
        format!(
            r#"<text:p><draw:frame text:anchor-type="as-char" svg:width="9cm" svg:height="3cm">
               <draw:image xlink:href="{url}" xlink:type="simple"/></draw:frame></text:p>"#
        )
    };
    let urn = "urn:oasis:names:tc:opendocument:xmlns";
    let content = format!(
        r#"<office:document-content xmlns:office="{urn}:office:1.0" xmlns:text="{urn}:text:1.0"
           xmlns:draw="{urn}:drawing:1.0" xmlns:svg="{urn}:svg-compatible:1.0" xmlns:xlink="http://www.w3.org/1999/xlink">
           <office:body><office:text><text:p>Minutes</text:p>{}</office:text></office:body></office:document-content>"#,
        urls.iter().map(frame).collect::<String>()
    );
    let manifest = format!(
        r#"<m:manifest xmlns:m="{urn}:manifest:1.0"><m:file-entry m:full-path="/" m:media-type="{kind}"/>
           <m:file-entry m:full-path="content.xml" m:media-type="text/xml"/></m:manifest>"#
    );
    fs::create_dir(folder.join("META-INF")).unwrap();
    for (name, text) in [("mimetype", kind), ("content.xml", &content), ("META-INF/manifest.xml", &manifest)]
    {
        fs::write(folder.join(name), text).unwrap();
    }
    let zip = ["-m", "zipfile", "--create", "minutes.odt", "mimetype", "content.xml", "META-INF/"];
    assert!(Command::new("python3").args(zip).current_dir(folder).status().unwrap().success());
    fs::read(folder.join("minutes.odt")).unwrap()
}

async fn shows_the_flag(pdf: impl Into<bytes::Bytes>) -> bool {
    let picture = previews().render(&source(Medium::Pdf, pdf), &Rendition::default()).await.unwrap();
    let pixels = image::load_from_memory(&picture.bytes).unwrap().into_rgb8();
    pixels.pixels().filter(|pixel| pixel.0.iter().zip(RED).all(|(a, b)| a.abs_diff(b) < 16)).count() > 10_000
}

#[tokio::test]
async fn a_document_reaches_neither_a_local_file_nor_the_network() {
    let temporary = tempfile::tempdir().unwrap();
    let (folder, (address, calls)) = (temporary.path(), listen());
    fs::write(folder.join("secret.png"), fixtures::flag(ImageFormat::Png)).unwrap();
    let urls = [format!("file://{}/secret.png", folder.display()), format!("http://{address}/flag.png")];
    let document = source(Medium::Pdf, linking_to(&urls, folder));

    let (_, confined) = previews().convert(Convertible::Office, &document).await.unwrap();
    assert!(!shows_the_flag(confined).await);
    assert_eq!(calls.try_iter().count(), 0);

    // Without the sandbox the same document gets both, so the test above can fail.
    let profile = format!("-env:UserInstallation=file://{}/profile", folder.display());
    let mut unconfined = Command::new("soffice");
    unconfined.args([&profile, "--headless", "--convert-to", "pdf", "minutes.odt"]).current_dir(folder);
    assert!(unconfined.env_clear().env("PATH", "/usr/bin:/bin").output().unwrap().status.success());
    assert!(shows_the_flag(fs::read(folder.join("minutes.pdf")).unwrap()).await);
    assert_ne!(calls.try_iter().count(), 0);
}
