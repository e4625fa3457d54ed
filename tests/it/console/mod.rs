//! The console over plain HTTP, as a browser without scripts uses it.

mod access;
mod bounces;
mod forms;
mod sign_in;
mod warnings;

use std::ops::Deref;

use serde_json::json;

use crate::support::server::ADMIN_PASSWORD;
use crate::support::{Client, Owner, Reply, Server, until};

/// A browser that holds the console's cookie, and the token that goes with it.
struct Tab {
    client: Client,
    token: String,
}

impl Deref for Tab {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Tab {
    async fn at(client: Client, page: &str) -> Self {
        let token = field(&client.get(page).await.expect(200).text(), "csrf");
        Self { client, token }
    }

    async fn signed_out(server: &Server) -> Self {
        Self::at(server.browser(), "/console/sign-in").await
    }

    async fn of(server: &Server, admin: &Owner) -> Self {
        let tab = Self::signed_out(server).await;
        tab.submit("/console/sign-in", &[("email", &admin.email), ("password", ADMIN_PASSWORD)])
            .await
            .expect(303);
        Self::at(tab.client, "/console/files").await
    }

    /// A new user with this role, who has accepted their invitation.
    async fn invited(server: &Server, admin: &Owner, role: &str) -> Self {
        let email = format!("{role}@{}.example.com", admin.tenant);
        admin.post("/v1/invitations", json!({ "email": email, "role": role })).await.expect(201);
        let link = mailed_link(server, &email, "/console/invitation/").await;
        let tab = Self::at(server.browser(), &link).await;
        tab.submit(&link, &[("password", ADMIN_PASSWORD)]).await.expect(303);
        Self::at(tab.client, "/console/files").await
    }

    async fn submit(&self, url: &str, fields: &[(&str, &str)]) -> Reply {
        self.post_form(url, &[fields, &[("csrf", &self.token)]].concat()).await
    }

    async fn page(&self, url: &str) -> String {
        self.get(url).await.expect(200).text()
    }
}

async fn mailed_link(server: &Server, to: &str, route: &str) -> String {
    until("the link is mailed", async || {
        let mails = server.mail.mails();
        let words = mails.iter().filter(|mail| mail.to == [to]).flat_map(|mail| mail.text.split_whitespace());
        words.filter(|word| word.contains(route)).map(str::to_owned).next_back()
    })
    .await
}

/// Every text that stands between `start` and the next quotation mark.
fn quoted(page: &str, start: &str) -> Vec<String> {
    page.split(start).skip(1).map(|rest| rest.split('"').next().unwrap().replace("&amp;", "&")).collect()
}

#[track_caller]
fn field(page: &str, name: &str) -> String {
    quoted(page, &format!("name=\"{name}\" value=\"")).pop().unwrap_or_else(|| panic!("no {name} in {page}"))
}
