use serde_json::{Value, json};

use super::{Slink, size_of, start, violated};
use crate::support::text;

fn ids(page: &Value) -> Vec<String> {
    page["data"].as_array().unwrap().iter().map(|row| text(&row["shareId"])).collect()
}

#[tokio::test]
async fn each_row_has_the_documented_fields_and_each_filter_narrows_the_list() {
    let (server, owner, slink) = start().await;
    assert_eq!(slink.read("/api/shares").await, json!({ "meta": { "size": 10, "total": 0 }, "data": [] }));
    assert_eq!(slink.read("/api/shares/exists").await, json!({ "exists": false }));
    for route in ["/api/shares", "/api/shares/exists"] {
        server.visitor().get(route).await.expect(401);
    }
    let (image, other) = (slink.image("Harbour.png").await, slink.image("100%.png").await);
    let collection = slink.collection("Old harbours", &[&other]).await;
    let small = slink.published(&format!("image/{image}"), "?width=80&format=jpg").await;
    let private = slink.share(&format!("image/{other}"), "").await;
    let gallery = slink.published(&format!("collection/{collection}"), "").await;
    slink.set(&small, "password", json!({ "password": "123456" })).await.expect(204);
    slink.set(&small, "expiration", json!({ "expiresAt": "2099-05-01T02:00:00+02:00" })).await.expect(204);
    owner.share(json!({ "file_id": image })).await;

    let rows = slink.read("/api/shares").await["data"].clone();
    let preview = format!("/image/{image}_thumbnail.png");
    let expected = json!({
        "shareId": small.id, "id": small.id, "shareUrl": small.url, "shortCode": small.url.rsplit('/').next(),
        "type": "image", "isPublished": true, "expiresAt": "2099-05-01T00:00:00+00:00", "isExpired": false,
        "requiresPassword": true, "createdAt": rows[2]["createdAt"],
        "shareable": { "id": image, "name": "Harbour.png", "previewUrl": preview, "format": "png", "width": 300, "height": 100 },
        "variant": { "width": 80, "height": null, "filter": null, "format": "jpg" },
    });
    assert_eq!(rows[2], expected);
    chrono::NaiveDateTime::parse_from_str(&text(&rows[2]["createdAt"]), "%Y-%m-%dT%H:%M:%S+00:00").unwrap();
    assert_eq!(size_of(&slink.get(&preview).await.expect(200)), (100, 100));
    assert_eq!((&rows[1]["isPublished"], &rows[1]["variant"]["width"]), (&json!(false), &json!(300)));
    assert_eq!(rows[0]["variant"], json!({ "width": null, "height": null, "filter": null, "format": null }));
    assert_eq!([&rows[0]["type"], &rows[0]["shareable"]["name"]], ["collection", "Old harbours"]);

    let (small, private, gallery) = (&*small.id, &*private.id, &*gallery.id);
    let cases: &[(&str, &[&str])] = &[
        ("expiry=any&protection=any&type=all&orderBy=createdAt&order=desc", &[gallery, private, small]),
        ("order=asc", &[small, private, gallery]),
        ("orderBy=expiresAt", &[gallery, private, small]),
        ("orderBy=updatedAt", &[small, gallery, private]),
        ("searchTerm=HARBOUR", &[gallery, small]),
        ("searchTerm=%25", &[private]),
        (&format!("searchTerm={image}.png"), &[small]),
        ("searchTerm=nothing", &[]),
        ("expiry=hasExpiry", &[small]),
        ("expiry=noExpiry", &[gallery, private]),
        ("expiry=expired", &[]),
        ("protection=passwordProtected", &[small]),
        ("protection=noPassword", &[gallery, private]),
        ("type=image", &[private, small]),
        ("type=collection", &[gallery]),
        ("shareableType=collection", &[gallery]),
        ("type=image&shareableType=collection", &[]),
        (&format!("shareableId={other}"), &[private]),
        (&format!("shareableId={other}&shareableType=collection"), &[]),
        ("type=image&protection=noPassword", &[private]),
    ];
    for (query, expected) in cases {
        let page = slink.read(&format!("/api/shares?{query}")).await;
        assert_eq!(
            (ids(&page), &page["meta"]["total"]),
            (expected.iter().map(|id| id.to_string()).collect(), &json!(expected.len())),
            "{query}"
        );
        assert_eq!(
            slink.read(&format!("/api/shares/exists?{query}")).await["exists"],
            !expected.is_empty(),
            "{query}"
        );
    }
    for field in ["limit", "order", "orderBy", "expiry", "protection", "type", "shareableId", "shareableType"]
    {
        assert_eq!(violated(slink.get(&format!("/api/shares?{field}=x")).await, 422), field);
    }
    assert_eq!(violated(slink.get("/api/shares?cursor=x").await, 400), "cursor");
    let colleague = Slink::holding(&server, &server.colleague(&owner, "bo", "admin").await.key);
    assert_eq!(colleague.read("/api/shares/exists").await["exists"], false);
}

#[tokio::test]
async fn cursors_lead_both_ways_and_are_there_only_when_more_follows() {
    let (_server, _, slink) = start().await;
    let (what, mut made) = (format!("image/{}", slink.image("flag.png").await), Vec::new());
    for width in 1..=12 {
        made.push(slink.share(&what, &format!("?width={width}")).await.id);
    }
    let first = slink.read("/api/shares").await;
    assert_eq!(
        (ids(&first).len(), &first["meta"]["size"], &first["meta"]["total"]),
        (10, &json!(10), &json!(12))
    );

    for order in ["asc", "desc"] {
        let turn = async |page: &Value, cursor: &str| {
            slink
                .read(&format!("/api/shares?limit=5&order={order}&cursor={}", text(&page["meta"][cursor])))
                .await
        };
        let one = slink.read(&format!("/api/shares?limit=5&order={order}")).await;
        let two = turn(&one, "nextCursor").await;
        let three = turn(&two, "nextCursor").await;
        assert_eq!([ids(&one), ids(&two), ids(&three)].concat(), made);
        assert_eq!((one["meta"].get("prevCursor"), three["meta"].get("nextCursor")), (None, None));
        assert_eq!((turn(&three, "prevCursor").await, turn(&two, "prevCursor").await), (two, one));
        made.reverse();
    }
}
