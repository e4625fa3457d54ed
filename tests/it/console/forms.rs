use serde_json::json;

use super::{Tab, field};
use crate::support::Server;

#[tokio::test]
async fn a_fault_stands_beside_its_field_and_what_was_typed_stays() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let (file, tab) = (admin.upload("<b>plan.txt", "text").await, Tab::of(&server, &admin).await);
    let before = server.event_count().await;
    for (name, typed, cause) in [
        ("allowed_ips", "10.0.0.300", "10.0.0.300"),
        ("max_views", "0", "whole number from 1"),
        ("expires_at", "2001-01-01", "in the past"),
        ("notify.email", "nobody", "nobody"),
        ("recipients", "a@example.com, oops", "oops"),
    ] {
        let fields = [("item", file.as_str()), ("name", "\"><i>Kept"), (name, typed)];
        let page = tab.submit("/console/shares/new", &fields).await.expect(422).text();
        let (before_fault, fault) =
            page.split_once("class=\"fault\">").unwrap_or_else(|| panic!("{name}: {page}"));
        assert!(before_fault.rsplit(" name=\"").next().unwrap().starts_with(name), "{name}");
        assert!(fault.split("</p>").next().unwrap().contains(cause), "{name}: {fault}");
        assert_eq!(field(&page, "name"), "&quot;&gt;&lt;i&gt;Kept");
        assert!(page.contains("&lt;b&gt;plan.txt") && !page.contains("<b>"));
    }
    for url in [
        "shares?status=odd",
        "shares?search=%00",
        "shares?cursor=x",
        "files?folder=1",
        "overview?range=1y",
        "shares/new",
    ] {
        assert!(tab.get(&format!("/console/{url}")).await.expect(422).text().contains("<h1"), "{url}");
    }
    assert!(tab.get("/console/nowhere").await.expect(404).text().contains("Sign out"));
    assert_eq!(server.event_count().await, before);
}

#[tokio::test]
async fn an_edit_saves_only_what_was_touched() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    admin.patch("/v1/tenant", json!({ "timezone": "Asia/Tokyo" })).await.expect(200);
    let rules = json!({
        "password": "open sesame", "max_views": 5, "expires_at": "2099-06-30T03:00:07Z", "message": "a\nb"
    });
    let (share, tab) = (admin.share_file("plan.txt", "text", rules).await, Tab::of(&server, &admin).await);
    let url = format!("/console/shares/{}/edit", share.id);
    let page = tab.page(&url).await;
    assert!(page.contains("30 Jun 2099, 12:00 JST"));

    admin.change(&share, json!({ "allowed_ips": ["203.0.113.0/24"], "max_views": 9, "message": "c" })).await;
    let seen = field(&page, "seen");
    let as_shown = [
        ("seen", seen.as_str()),
        ("kind", "download"),
        ("expires_at", "keep"),
        ("max_views", "5"),
        ("message", "a\r\nb"),
        ("allow_preview", "on"),
    ];
    tab.submit(&url, &[&as_shown[..], &[("allowed_ips", ""), ("password", ""), ("name", "Plan")]].concat())
        .await
        .expect(303);
    let now = admin.read(&share.path).await;
    assert_eq!(
        json!([
            now["name"],
            now["allowed_ips"],
            now["max_views"],
            now["message"],
            now["has_password"],
            now["expires_at"]
        ]),
        json!(["Plan", ["203.0.113.0/24"], 9, "c", true, "2099-06-30T03:00:07Z"])
    );
}

#[tokio::test]
async fn a_new_link_gets_a_grace_period_and_opens_only_for_its_recipient() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let (file, tab) = (admin.upload("plan.txt", "text").await, Tab::of(&server, &admin).await);
    let form = tab.page(&format!("/console/shares/new?item={file}")).await;
    assert_eq!(field(&form, "download_grace"), "120");
    for (recipients, grace, wanted) in
        [("kim@example.org", "120", json!([true, true, 120])), ("", "0", json!([false, false, 0]))]
    {
        let fields = [
            ("item", &*file),
            ("recipients", recipients),
            ("only_recipient", "on"),
            ("download_grace", grace),
            ("stamp_downloads", "on"),
        ];
        tab.submit("/console/shares/new", &fields).await.expect(303);
        let share = &admin.list("/v1/shares").await[0];
        assert_eq!(json!([share["only_recipient"], share["require_email"], share["download_grace"]]), wanted);
        assert_eq!(share["stamp_downloads"], true);
    }
}

#[tokio::test]
async fn the_watermark_is_chosen_beside_a_sample_that_follows_it() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let (tab, route) = (Tab::of(&server, &admin).await, "/console/settings/watermark");
    assert!(tab.submit(route, &[("text", "Draft")]).await.expect(422).text().contains("hold {session}, by"));
    let mut samples = Vec::new();
    for strength in ["light", "strong"] {
        tab.submit(route, &[("text", "<b> {session}"), ("strength", strength)]).await.expect(303);
        let chosen = json!({ "text": "<b> {session}", "strength": strength });
        assert_eq!(admin.read("/v1/tenant/watermark").await, chosen);
        let page = tab.get(route).await.expect(200).text();
        samples
            .push(page.split("data:image/png;base64,").nth(1).unwrap().split('"').next().unwrap().to_owned());
    }
    assert_ne!(samples[0], samples[1]);
    assert_eq!(field(&tab.page(route).await, "text"), "&lt;b&gt; {session}");
}
