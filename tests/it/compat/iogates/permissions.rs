use serde_json::{Value, json};

use super::{blamed, mail_to, receiver, start};
use crate::support::{Server, text, until};

const PERMISSIONS: [&str; 7] =
    ["master", "converted", "description", "comments", "attachments", "upload", "metainfo"];

#[tokio::test]
async fn each_permission_grants_its_own_thing_and_no_other() {
    let (server, owner, user) = start().await;
    let attributes = json!([{ "name": "reel", "value": "7" }]);
    let record = json!({ "name": "Cuts/notes.txt", "type": "text/plain", "description": "First cut", "attributes": attributes });
    let file = user.fill(&user.make("/api/file", record).await, "the words").await;
    let (route, id) =
        (text(&file["href"]), text(&owner.read(&format!("/v1/numbers/{}", file["id"])).await["id"]));
    let attachment = owner
        .post_bytes(&format!("/v1/files/{id}/attachments?name=log.txt"), "the log")
        .await
        .expect(201)
        .json();
    user.make(&format!("{route}/comments"), json!({ "comment": "Too long?" })).await;

    let share = user.share(&file["parent"], json!({})).await;
    let guest = receiver(&server, &share).await;
    // URLs that were handed out earlier stop working too.
    let earlier = guest.read(&route).await;
    for granted in PERMISSIONS {
        let permissions: Value = PERMISSIONS.into_iter().map(|name| (name, name == granted)).collect();
        assert_eq!(
            user.change(&share, json!({ "permissions": permissions })).await["permissions"],
            permissions
        );
        let seen = guest.read(&route).await;
        let (master, converted) =
            (guest.get(&text(&earlier["download"])).await, guest.get(&text(&earlier["converted"])).await);
        let attachments = guest.get(&format!("{route}/attachments")).await;
        let comments = guest.get(&format!("{route}/comments")).await;
        let outcomes = [
            ("master", seen["download"].is_string()),
            ("master", master.text() == "the words"),
            ("converted", seen["converted"].is_string()),
            ("converted", converted.header("content-type").starts_with("image/")),
            ("description", seen["description"] == "First cut"),
            ("metainfo", seen["attributes"] == attributes),
            ("comments", comments.text().contains("Too long?")),
            (
                "comments",
                guest.post(&format!("{route}/comments"), json!({ "comment": "No" })).await.status == 200,
            ),
            ("attachments", attachments.text().contains("log.txt")),
            ("attachments", guest.get(&format!("/api/file/{}", attachment["number"])).await.status == 200),
            (
                "upload",
                guest.post("/api/file", json!({ "name": "new.txt", "type": "other" })).await.status == 200,
            ),
            ("upload", guest.tus_create(&guest.tus_url(), 1, &[("filename", "a.txt")]).await.status == 201),
        ];
        for (place, (needs, worked)) in outcomes.into_iter().enumerate() {
            assert_eq!(worked, needs == granted, "outcome {place}, which needs {needs}, with {granted}");
        }
        for reply in [&master, &converted, &attachments, &comments] {
            assert!(matches!(reply.status, 200 | 403), "{}", reply.text());
        }
        if granted == "attachments" {
            assert_eq!(
                guest.get(&text(&attachments.json()["attachments"][0]["download"])).await.text(),
                "the log"
            );
        }
    }

    user.change(&share, json!({ "permissions": { "master": true, "upload": true } })).await;
    let sent = guest.upload("Day 2/reply.txt", "from afar").await;
    assert_eq!(user.get(&text(&user.read(&text(&sent["href"])).await["download"])).await.text(), "from afar");
    let outside = user.upload("Private/secret.txt", "secret").await;
    guest.get(&text(&outside["href"])).await.expect(404);
    guest
        .post("/api/file", json!({ "name": "a", "type": "other", "parent": outside["parent"] }))
        .await
        .expect(404);
    guest.delete(&route).await.expect(403);
    let names: Vec<_> =
        guest.files().await.iter().map(|file| (text(&file["name"]), file.get("parent").is_some())).collect();
    let expected =
        [("Cuts", false), ("notes.txt", true), ("Day 2", true), ("reply.txt", true), ("new.txt", true)];
    assert_eq!(names, expected.map(|(name, has_parent)| (name.to_owned(), has_parent)));
    server.expect_views_to_match_the_log().await;
}

#[tokio::test]
async fn two_factor_holds_a_token_back_until_the_mailed_code_is_typed() {
    let (server, _, user) = start().await;
    let file = user.upload("cut1.mov", "12345").await;
    let request = json!({ "file_id": file["id"], "receiver": "ann@example.com", "two_factor": true, "return_url_share": false });
    let share = user.make("/api/share", request).await;
    let guest = receiver(&server, &share).await;
    let route = format!("/api/apiauth/twofactorsms/{}", guest.token);
    let info = guest.read("/api/share").await;
    assert_eq!([&info["two_factor"], &info["user"]["status"]], [&json!(true), &json!("ValidationRequired")]);
    guest.get("/api/files").await.expect(401);
    guest.post_form(&route, &[("authcode", "123456")]).await.expect(404);
    guest.get(&format!("{route}?email=other@example.com")).await.expect(403);

    let asked = guest.read(&route).await;
    assert!(asked["auth_required"] == true && asked["expiry"].is_string());
    let code = until_code(&server, "ann@example.com").await;
    assert_eq!(blamed(guest.post_form(&route, &[]).await), "authcode");
    let wrong = if code == "000000" { "000001" } else { "000000" };
    guest.post_form(&route, &[("authcode", wrong)]).await.expect(401);
    guest.send(guest.request(reqwest::Method::GET, &route).form(&[("authcode", &code)])).await.expect(200);
    assert_eq!(guest.read("/api/share").await["user"]["status"], "Active");
    assert_eq!(guest.get(&text(&guest.files().await[0]["download"])).await.expect(200).text(), "12345");
    assert_eq!(guest.read(&route).await["auth_required"], false);
    receiver(&server, &share).await.get("/api/files").await.expect(401);

    let guest = receiver(&server, &user.share(&file["id"], json!({ "two_factor": true })).await).await;
    let route = format!("/api/apiauth/twofactorsms/{}", guest.token);
    assert_eq!(blamed(guest.get(&route).await), "email");
    guest.read(&format!("{route}?email=bo@example.com")).await;
    let code = until_code(&server, "bo@example.com").await;
    for _ in 0..5 {
        guest.post(&route, json!({ "authcode": if code == "000000" { 1 } else { 0 } })).await.expect(401);
    }
    guest.post_form(&route, &[("authcode", &code)]).await.expect(403);
    mail_to(&server, "ann@example.com", "cut1.mov").await;
}

async fn until_code(server: &Server, address: &str) -> String {
    let is_code = |word: &&str| word.len() == 6 && word.bytes().all(|byte| byte.is_ascii_digit());
    until("the code arrives", async || {
        let mails = server.mail.mails();
        mails
            .iter()
            .filter(|mail| mail.to == [address])
            .find_map(|mail| mail.text.split_whitespace().find(is_code).map(str::to_owned))
    })
    .await
}
