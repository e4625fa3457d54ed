use reqwest::Method;
use serde_json::json;

use super::blamed;
use crate::support::{Owner, Reply, Server, text};

const SVG: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><circle r="9"/></svg>"#;

async fn put_logo(owner: &Owner, bytes: impl Into<Vec<u8>>) -> Reply {
    owner.send(owner.request(Method::PUT, "/v1/tenant/logo").body(bytes.into())).await
}

#[tokio::test]
async fn recipients_see_the_tenants_name_zone_and_logo() {
    let server = Server::start().await;
    let (owner, browser) = (server.tenant("acme").await, server.browser());
    server.tenant("other").await;
    owner.patch("/v1/tenant", json!({ "name": "other" })).await.expect(200);
    owner
        .patch("/v1/tenant", json!({ "name": "Smith & <Sons>", "timezone": "asia/tokyo" }))
        .await
        .expect(200);
    assert_eq!(blamed(owner.patch("/v1/tenant", json!({ "name": " " })).await), "name");
    assert_eq!(blamed(put_logo(&owner, "<html>no picture</html>").await), "logo");
    let url = text(&put_logo(&owner, SVG).await.expect(200).json()["logo_url"]);

    let share = owner.share_file("a.txt", "a", json!({ "expires_at": "2040-01-01T00:00:00Z" })).await;
    let page = browser.get(&share.url).await.expect(200).text();
    for shown in ["Smith &amp; &lt;Sons&gt;", "JST", url.strip_prefix(&server.url).unwrap()] {
        assert!(page.contains(shown), "{shown} is not in {page}");
    }
    let logo = browser.get(&url).await.expect(200);
    assert_eq!((logo.text().as_str(), logo.header("content-type")), (SVG, "image/svg+xml"));
    assert!(logo.header("content-security-policy").contains("sandbox"));

    assert_eq!(owner.delete("/v1/tenant/logo").await.expect(200).json()["logo_url"], json!(null));
    browser.get(&url).await.expect(404);
}
