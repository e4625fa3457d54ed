//! Living under a sub-path of somebody's site.

use serde_json::json;

use crate::support::{Server, text, until};

#[tokio::test]
async fn every_address_that_we_give_out_is_under_the_public_url() {
    let server = Server::start_with(&[("PUBLIC_URL", "https://example.test/files/")]).await;
    let (owner, guest) = (server.tenant("acme").await, server.browser());
    let folder = owner.folder("Top", None).await;
    owner.upload_into(&owner.folder("Inner", Some(&folder)).await, "a.txt", "a").await;
    let share = owner.share(json!({ "folder_id": folder })).await;
    let drop_box = owner.share(json!({ "folder_id": folder, "kind": "upload" })).await;

    let landing = guest.get(&share.url).await.expect(200);
    let pressed = guest.post_form(&format!("{}/open", share.url), &[]).await.expect(303);
    let top = share.url.strip_prefix("https://example.test").unwrap();
    assert!(
        pressed.header("set-cookie").contains(&format!("; Path={top};"))
            && pressed.header("set-cookie").ends_with("; Secure")
    );

    let mut pages = vec![landing.text(), guest.get(&drop_box.url).await.expect(200).text()];
    let mut found = vec![pressed.header("location").to_owned()];
    for at in 0.. {
        for page in pages.drain(..) {
            for attribute in [" href=\"", " src=\"", " action=\""] {
                let values =
                    page.split(attribute).skip(1).map(|rest| rest.split('"').next().unwrap().to_owned());
                values.for_each(|value| found.extend((!found.contains(&value)).then_some(value)));
            }
        }
        let Some(path) = found.get(at) else { break };
        assert!(path.starts_with("/files/") && !path.starts_with("/files/files/"), "{path}");
        let reply = guest.get(path).await;
        assert!(matches!(reply.status, 200 | 303), "{path}");
        pages.extend(reply.header("content-type").starts_with("text/html").then(|| reply.text()));
    }
    assert!(found.iter().any(|path| path.contains("/preview")), "{found:?}");

    // A proxy may also take the prefix off.
    let opened = server
        .visitor()
        .post(&format!("{}/open", &top["/files".len()..]), json!({}))
        .await
        .expect(200)
        .json();
    assert!(text(&opened["zip_url"]).starts_with(&format!("{}/", share.url)));

    let mail = until("a mail comes", async || server.mail.mails().pop()).await;
    let links: Vec<_> = mail.text.split("https://").skip(1).collect();
    assert!(!links.is_empty(), "{}", mail.text);
    assert!(
        links
            .iter()
            .all(|link| link.starts_with("example.test/files/")
                && !link.starts_with("example.test/files/files"))
    );
}
