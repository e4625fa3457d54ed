use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::TimeDelta;
use reqwest::Method;
use serde_json::{Value, json};

use super::{Slink, log_in, png, start, violated};
use crate::support::text;

#[tokio::test]
async fn a_login_gives_a_jwt_for_an_hour_and_a_refresh_token_for_one_use() {
    let (server, owner, _) = start().await;
    let anybody = server.visitor();
    assert_eq!(anybody.get("/api/health").await.expect(200).text(), "OK");
    let wrong =
        anybody.post("/api/auth/login", json!({ "username": owner.email, "password": "not this one" })).await;
    assert_eq!(violated(wrong, 400), "credentials");
    anybody.post("/api/auth/signup", json!({ "email": "new@example.com" })).await.expect(403);

    let pair = log_in(&server, &owner).await;
    let jwt = text(&pair["access_token"]);
    let parts: Vec<_> = jwt.split('.').collect();
    let read = |part| serde_json::from_slice::<Value>(&URL_SAFE_NO_PAD.decode(part).unwrap()).unwrap();
    let (header, mut claims) = (read(parts[0]), read(parts[1]));
    assert_eq!(
        (&header["alg"], claims["exp"].as_i64().unwrap() - claims["iat"].as_i64().unwrap()),
        (&json!("HS256"), 3_600)
    );
    claims["exp"] = json!(i32::MAX);
    let altered = [parts[0], &URL_SAFE_NO_PAD.encode(claims.to_string()), parts[2]].join(".");
    let status = async |token: &str| Slink::holding(&server, token).get("/api/shares").await.status;
    assert_eq!(
        [status(&jwt).await, status(&altered).await, status(&text(&pair["refresh_token"])).await],
        [200, 401, 401]
    );

    let renewed = anybody.post("/api/auth/refresh", pair.clone()).await.expect(200).json();
    anybody.post("/api/auth/refresh", pair).await.expect(401);
    assert_eq!(status(&text(&renewed["access_token"])).await, 200);
    anybody.post("/api/auth/logout", renewed.clone()).await.expect(204);
    assert_eq!(status(&text(&renewed["access_token"])).await, 401);
    anybody.post("/api/auth/refresh", renewed).await.expect(401);
}

#[tokio::test]
async fn a_jwt_expires_after_its_hour_and_a_refresh_gives_a_new_one() {
    let (server, owner, _) = start().await;
    let pair = log_in(&server, &owner).await;
    let list =
        async |pair: &Value| Slink::holding(&server, &text(&pair["access_token"])).get("/api/shares").await;
    server.advance(TimeDelta::minutes(55)).await;
    list(&pair).await.expect(200);
    server.advance(TimeDelta::minutes(6)).await;
    assert!(list(&pair).await.expect(401).text().contains("Expired JWT Token"));
    let renewed = server.visitor().post("/api/auth/refresh", pair).await.expect(200).json();
    list(&renewed).await.expect(200);
}

#[tokio::test]
async fn images_and_collections_are_made_read_and_deleted_with_their_shares() {
    let (server, owner, slink) = start().await;
    let (visitor, collection) = (server.visitor(), slink.collection("Flags", &[]).await);
    let events = server.event_count().await;
    assert_eq!(violated(slink.send_image("words.png", b"only words".into(), &[]).await, 422), "image");
    for (field, value) in [
        ("description", &*"x".repeat(256)),
        ("isPublic", "2"),
        ("tagIds", &collection),
        ("collectionIds", "x"),
    ] {
        assert_eq!(violated(slink.send_image("flag.png", png(), &[(field, value)]).await, 422), field);
    }
    slink
        .send_image("flag.png", png(), &[("collectionIds[]", &uuid::Uuid::nil().to_string())])
        .await
        .expect(404);
    assert_eq!(
        violated(slink.post("/api/collection", json!({ "name": "x".repeat(101) })).await, 422),
        "name"
    );
    assert_eq!(server.event_count().await, events);

    let fields = [("description", "Three squares"), ("isPublic", "1"), ("collectionIds[]", &collection)];
    let image = text(&slink.send_image("flag.png", png(), &fields).await.expect(201).json()["id"]);
    visitor.get(&format!("/api/image/{image}.png")).await.expect(404);
    let share = slink.published(&format!("image/{image}"), "").await;
    visitor.head(&share.url).await.expect(200);
    visitor.get(&share.url).await.expect(200);
    let detail = slink.read(&format!("/api/image/{image}/detail")).await["data"].clone();
    let expected = json!({
        "id": image, "fileName": format!("{image}.png"), "description": "Three squares", "isPublic": true, "views": 1,
        "mimeType": "image/png", "size": png().len(), "width": 300, "height": 100, "src": format!("/image/{image}.png"),
        "createdAt": detail["createdAt"], "updatedAt": detail["createdAt"],
    });
    assert_eq!(detail, expected);
    assert_eq!(owner.read(&format!("/v1/files/{image}")).await["description"], "Three squares");

    let (second, outside) = (slink.image("second.png").await, slink.image("outside.png").await);
    let path = format!("/api/collection/{collection}");
    slink.bare(Method::POST, &format!("{path}/items/{second}")).await.expect(201);
    let gallery = slink.published(&format!("collection/{collection}"), "").await;
    assert_eq!(slink.read(&path).await["data"]["sharing"]["shareId"], gallery.id);
    assert_eq!(slink.read("/api/collections").await["data"][0]["itemCount"], 2);
    let seen = visitor.get(&gallery.url).await.expect(200).json()["data"].clone();
    assert_eq!(
        (&seen["name"], seen.get("sharing"), seen["createdAt"]["timestamp"].is_i64()),
        (&json!("Flags"), None, true)
    );
    assert!(server.browser().get(&gallery.url).await.expect(200).text().contains("Download all"));
    let german = server.browser().with("accept-language", "de");
    assert!(german.get(&gallery.url).await.expect(200).text().contains("Alles herunterladen"));
    let page = visitor.get(&format!("{path}/items?limit=1")).await.expect(200).json();
    assert_eq!((&page["meta"]["total"], &page["data"][0]["itemId"]), (&json!(2), &json!(image)));
    assert!(visitor.get(&text(&page["data"][0]["url"])).await.expect(200).body == png());
    let next =
        visitor.get(&format!("{path}/items?cursor={}", text(&page["meta"]["nextCursor"]))).await.json();
    assert_eq!((&next["data"][0]["item"]["id"], &next["data"][0]["position"]), (&json!(second), &json!(1)));
    for client in [&visitor, &*slink] {
        client.get(&format!("/api/image/collection/{collection}/items/{outside}.png")).await.expect(404);
    }
    let colleague = Slink::holding(&server, &server.colleague(&owner, "bo", "admin").await.key);
    colleague.get(&format!("/api/image/{image}/detail")).await.expect(404);
    colleague.bare(Method::POST, &format!("{path}/share")).await.expect(404);
    colleague.get(&format!("/api/image/{outside}.png")).await.expect(404);

    let delete =
        async |path: &str, body: Value| slink.send(slink.request(Method::DELETE, path).json(&body)).await;
    assert_eq!(
        violated(delete(&format!("/api/image/{image}"), json!({ "preserveOnDisk": true })).await, 400),
        "preserveOnDisk"
    );
    slink.delete(&format!("/api/image/{image}")).await.expect(204);
    visitor.get(&share.url).await.expect(404);
    slink.command(&share, "publish").await.expect(404);
    assert_eq!(slink.read(&path).await["data"]["itemCount"], 1);
    delete("/api/collection", json!({ "id": slink.collection("Kept", &[&outside]).await })).await.expect(204);
    delete("/api/collection", json!({ "id": collection, "deleteImages": true })).await.expect(204);
    visitor.get(&gallery.url).await.expect(404);
    assert_eq!(
        owner.list("/v1/files").await.iter().map(|file| text(&file["id"])).collect::<Vec<_>>(),
        [outside]
    );
    assert_eq!(slink.read("/api/shares/exists").await["exists"], false);
    server.expect_views_to_match_the_log().await;
}
