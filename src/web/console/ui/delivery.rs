//! How a mail or a webhook call has fared.

use maud::{Markup, html};

use super::{Tone, badge, capitalised, in_words};
use crate::format;
use crate::web::console::desk::Desk;
use crate::working::deliveries::{Delivery, Status};

pub fn status(status: Status) -> Markup {
    let tone = match status {
        Status::Sent => Tone::Good,
        Status::Pending => Tone::Warn,
        Status::Failed => Tone::Bad,
    };
    badge(tone, in_words(status.name()))
}

/// Why it has not arrived, and when it is tried next.
pub fn trouble(desk: &Desk, delivery: &Delivery) -> Markup {
    html! {
        @if let Some(cause) = delivery.cause.as_ref().filter(|_| delivery.status() != Status::Sent) {
            span.hint { bdi { (capitalised(cause)) } }
        }
        @if let Some(next) = delivery.next_attempt_at() {
            span.hint {
                @if delivery.tries > 0 {
                    "After " (format::count(delivery.tries.unsigned_abs().into(), "attempt")) ", due again "
                } @else {
                    "Due "
                }
                (desk.time(next))
            }
        }
    }
}
