use serde_json::{Value, json};

use super::{Gates, blamed, start};
use crate::support::server::ADMIN_PASSWORD;
use crate::support::{python, text};

const MD5_OF_ABC: &str = "900150983cd24fb0d6963f7d28e17f72";

#[tokio::test]
async fn a_client_gets_from_a_login_to_a_file_with_its_bytes() {
    let (server, owner, _) = start().await;
    let anybody = server.visitor().with("token", "");
    anybody
        .post_form("/api/authtoken", &[("username", &owner.email), ("password", "not this one")])
        .await
        .expect(401);
    anybody.post_form("/api/authtoken", &[("deviceId", "desk")]).await.expect(400);
    let login = anybody
        .post_form("/api/authtoken", &[("username", &owner.email), ("password", ADMIN_PASSWORD)])
        .await;
    assert_eq!(
        [&login.json()["profile"]["email"], &login.json()["max_file_size"]],
        [&json!(owner.email), &json!(0)]
    );
    let user = Gates::from_login(&server, login);
    let (digits, secret) = user.token.split_once('-').unwrap();
    assert!(
        digits.parse::<u32>().is_ok()
            && secret.len() == 36
            && secret.chars().all(|c| c.is_ascii_alphanumeric())
    );
    let info = anybody.get(&format!("/api/authinfo/{}", user.token)).await.expect(200).json();
    assert_eq!(
        [&info["default"], &info["tus"]["server"]],
        ["tus", &format!("{}{}", server.url, user.tus_url())]
    );

    let events = server.event_count().await;
    for (field, value) in [
        ("name", json!("../a")),
        ("type", json!(null)),
        ("type", json!("film")),
        ("md5", json!("x")),
        ("size", json!(-1)),
    ] {
        let mut bad = json!({ "name": "a.mov", "type": "movie" });
        bad[field] = value;
        assert_eq!(blamed(user.post("/api/file", bad).await), field);
    }
    assert_eq!(server.event_count().await, events);
    let request = json!({ "name": "Day 1/cut1.mov", "type": "movie", "size": 3, "md5": MD5_OF_ABC, "attributes": [{ "name": "take", "value": 2 }] });
    let record = user.make("/api/file", request).await;
    assert_eq!([&record["size"], &record["download"], &record["md5"]], [&Value::Null; 3]);
    assert_eq!(user.read(&text(&record["href"])).await["name"], "cut1.mov");
    assert_eq!(blamed(user.post("/api/share", json!({ "file_id": record["id"] })).await), "file_id");

    let name = format!("{}.mov", text(&record["upload_filename"]));
    user.tus_create(&user.tus_url(), 4, &[("filename", &name)]).await.expect(409);
    let damaged = user.tus_begin(&user.tus_url(), 3, &[("filename", &name)]).await;
    user.tus_send(&damaged, 0, "abd").await.expect(460);
    anybody.tus_begin(&user.tus_url(), 3, &[("filename", &name), ("uuid", "my-own-name")]).await;
    anybody.tus_send(&format!("{}/my-own-name", user.tus_url()), 0, "abc").await.expect(204);
    user.tus_create(&user.tus_url(), 3, &[("filename", &name)]).await.expect(409);
    anybody.tus_create("/upload/tus/123-unknown", 3, &[("filename", &name)]).await.expect(401);
    let file = user.read(&text(&record["href"])).await;
    assert_eq!(
        [&file["id"], &file["size"], &file["md5"], &file["type"]],
        [&record["id"], &json!(3), &json!(MD5_OF_ABC), &json!("movie")]
    );
    assert_eq!(file["attributes"], json!([{ "name": "take", "value": "2" }]));
    let download = text(&file["download"]);
    assert_eq!(server.visitor().with("range", "bytes=1-").get(&download).await.expect(206).text(), "bc");

    let names = ["Day 1/cut2.mov", "loose.txt"];
    let many = user
        .make("/api/files", json!({ "files": names.map(|name| json!({ "name": name, "type": "other" })) }))
        .await["files"]
        .clone();
    assert_eq!(
        ([&many[0]["name"], &many[1]["name"]], &many[0]["parent"]),
        ([&json!(names[0]), &json!(names[1])], &file["parent"])
    );
    user.delete(&text(&many[1]["href"])).await.expect(204);
    user.get(&text(&many[1]["href"])).await.expect(404);
    user.tus_upload(&user.tus_url(), &[("filename", "unannounced.txt")], "abc").await;
    let listed = user.read("/api/files").await;
    let files = listed["files"].as_array().unwrap();
    assert_eq!(
        files.iter().map(|file| text(&file["name"])).collect::<Vec<_>>(),
        ["Day 1", "unannounced.txt", "cut1.mov", "cut2.mov"]
    );
    assert_eq!(
        (files[0].get("parent"), &files[1]["md5"], &listed["map"][file["parent"].to_string()]),
        (None, &json!(MD5_OF_ABC), &json!("dir"))
    );
    server
        .visitor()
        .get(&download.replacen(&file["id"].to_string(), &files[1]["id"].to_string(), 1))
        .await
        .expect(404);

    user.delete(&format!("/api/file/{}", file["parent"])).await.expect(204);
    assert_eq!(user.files().await.len(), 1);
    server.visitor().get(&download).await.expect(404);
    server.expect_views_to_match_the_log().await;
}

#[tokio::test]
async fn a_real_tus_client_uploads_and_resumes_here_and_on_the_native_api() {
    let (server, owner, user) = start().await;
    let record = user.make("/api/file", json!({ "name": "cut.bin", "type": "other" })).await;
    let endpoint = text(&user.read(&format!("/api/authinfo/{}", user.token)).await["tus"]["server"]);
    let sent =
        python::run("tests/clients/tus_client.py", &[&endpoint, &text(&record["upload_filename"])]).await;
    let received = user.get(&text(&user.read(&text(&record["href"])).await["download"])).await.expect(200);
    assert_eq!(events::Digest::of(&received.body).to_string(), sent.trim());

    let endpoint = format!("{}/v1/uploads", server.url);
    let sent = python::run("tests/clients/tus_client.py", &[&endpoint, "native.bin", &owner.key]).await;
    assert_eq!(owner.list("/v1/files?name=native.bin").await[0]["sha256"], sent.trim());
}
