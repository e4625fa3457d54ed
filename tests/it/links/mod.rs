//! What recipients can and cannot do with a link.

mod asking;
mod attribution;
mod codes;
mod counting;
mod cutting;
mod folders;
mod hosting;
mod identity;
mod life;
mod names;
#[cfg(target_os = "linux")]
mod office;
mod passwords;
mod previews;
mod reading;
mod repeats;
mod signed_urls;
mod stamps;
mod uploads;
mod warnings;

use crate::support::{Server, until};

/// The code in the mail that is the `nth` to this address, from 0.
pub async fn code_for(server: &Server, to: &str, nth: usize) -> String {
    until("the code comes", async || {
        let mails = server.mail.mails().into_iter().filter(|mail| mail.to == [to]);
        mails.filter_map(|mail| Some(mail.subject.strip_suffix(" is your code")?.to_owned())).nth(nth)
    })
    .await
}

/// Bytes in which a misplaced range shows.
pub fn pattern(size: usize) -> Vec<u8> {
    let period: Vec<u8> = (0..251).collect();
    let mut bytes = period.repeat(size / period.len() + 1);
    bytes.truncate(size);
    bytes
}
