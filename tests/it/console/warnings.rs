//! What the console says of a view-only link that cannot show its file.

use super::Tab;
use crate::support::Server;

#[tokio::test]
async fn whoever_mails_a_link_with_nothing_to_show_lands_on_its_warnings() {
    let server = Server::start().await;
    let admin = server.tenant("acme").await;
    let (film, tab) = (admin.upload("film.mp4", [0; 64]).await, Tab::of(&server, &admin).await);
    let fields =
        [("item", &*film), ("kind", "view"), ("allow_preview", "on"), ("recipients", "pat@example.org")];
    let reply = tab.submit("/console/shares/new", &fields).await.expect(303);
    let page = tab.page(reply.header("location")).await;
    assert!(page.contains("has nothing to show") && page.contains("Its mail is held"), "{page}");
}
