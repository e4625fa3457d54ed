use super::{Tab, field, mailed_link};
use crate::support::Server;
use crate::support::server::ADMIN_PASSWORD;

#[tokio::test]
async fn a_user_signs_in_and_out_and_gets_back_in_by_mail() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let attempt = async |password: &str, next: &str| {
        let fields = [("email", admin.email.as_str()), ("password", password), ("next", next)];
        Tab::signed_out(&server).await.submit("/console/sign-in", &fields).await
    };

    let refused = attempt("not the password", "/files").await.expect(401).text();
    assert_eq!(
        (field(&refused, "email"), field(&refused, "next")),
        (admin.email.clone(), "/files".to_owned())
    );
    assert!(refused.contains("is not right") && !refused.contains("not the password"));
    for (next, landing) in [
        ("/shares?status=active", "/console/shares?status=active"),
        ("https://example.com/", "/console"),
        ("/../s/link", "/console"),
        ("/files?a=\n", "/console"),
    ] {
        assert_eq!(attempt(ADMIN_PASSWORD, next).await.expect(303).header("location"), landing);
    }

    let cookie = attempt(ADMIN_PASSWORD, "").await.header("set-cookie").split(';').next().unwrap().to_owned();
    let copy = || server.browser().with("cookie", &cookie);
    Tab::at(copy(), "/console/files").await.submit("/console/sign-out", &[]).await.expect(303);
    copy().get("/console/files").await.expect(303);

    let (elsewhere, tab) = (Tab::of(&server, &admin).await, Tab::signed_out(&server).await);
    tab.submit("/console/forgot", &[("email", &admin.email)]).await.expect(200);
    let link = mailed_link(&server, &admin.email, "/console/reset/").await;
    assert!(tab.submit(&link, &[("password", "short")]).await.expect(422).text().contains("aria-invalid"));
    tab.submit(&link, &[("password", "another long password")]).await.expect(303);
    elsewhere.get("/console/files").await.expect(303);
    assert!(tab.get(&link).await.expect(409).text().contains("no longer works"));

    let tab = Tab::at(tab.client, "/console/files").await;
    let change = [("current_password", "another long password"), ("new_password", "a third long password")];
    tab.submit("/console/settings/account/password", &change).await.expect(303);
    assert!(tab.page("/console/settings/account").await.contains("Your password is changed."));
    assert!(!tab.page("/console/settings/account").await.contains("Your password is changed."));
    attempt("a third long password", "").await.expect(303);
}
