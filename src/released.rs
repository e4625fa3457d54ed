//! What programs written against release 0.1.0 still find under its old name or path. Nothing else uses it.

#![allow(deprecated)]

pub use sharelog_core::{Error, Result};

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod api {
    pub fn router(app: &std::sync::Arc<sharelog_core::app::App>) -> sharelog_core::http::Router {
        ::api::router(app, ::web::openapi()).0
    }
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod app {
    pub use sharelog_core::app::App;
    pub use sharelog_core::app::access::download::{Download, Fetch};
    pub use sharelog_core::app::access::preview::{Look, variant_of};
    pub use sharelog_core::app::access::visit::{Listing, Visit};
    pub use sharelog_core::app::command::new_id;
    pub use sharelog_core::app::files::changes::Move;
    pub use sharelog_core::app::files::lookup::ItemKind;
    pub use sharelog_core::app::files::paths::Ancestors as Tree;
    pub use sharelog_core::app::identity::sign_in::SignedIn;
    pub use sharelog_core::app::request::{Link, VisitorClient as Guest};
    pub use sharelog_core::app::share::view::ShareView;
    pub use sharelog_core::app::state::urls::Urls;
    pub use sharelog_core::app::tenant::create::{NewTenant, TenantAccess};
    pub use sharelog_core::app::tenant::policy::{Offender, Offenders};
    pub use sharelog_core::app::tenant::quota::QuotaUse;
    pub use sharelog_core::app::uploads::by_signed_url::DeclaredFile as Announced;
    pub use sharelog_core::app::uploads::put_file::{OnConflict as Namesake, Placement};

    pub mod announcements {
        pub use sharelog_core::app::uploads::pending::{MAX_AT_ONCE, NewFile};
    }

    pub mod audit {
        pub use sharelog_core::app::audit::erasure::Erasure;
        pub use sharelog_core::app::audit::export::Export;
        pub use sharelog_core::app::audit::history::{ExposingLink, Exposure};
        pub use sharelog_core::app::audit::people::LinkVisitor;
        pub use sharelog_core::app::audit::proofs::{Consistency, Inclusion};
        pub use sharelog_core::app::audit::search::Filter;
    }

    pub mod collections {
        pub use sharelog_core::app::files::collections::CollectionView;
    }

    pub mod details {
        pub use sharelog_core::app::access::about::About;
    }

    pub mod notices {
        pub use sharelog_core::app::share::mail_status::MailStatus;
        pub use sharelog_core::app::share::notices::Subscription;
    }

    pub mod overview {
        pub use sharelog_core::app::tenant::overview::{Busy, Overview, Sample};
    }

    pub mod passwords {
        pub use sharelog_core::app::identity::passwords::Guess;
    }

    pub mod rate {
        pub use sharelog_core::app::state::rate::{Limit, Limiter, OWNER, VISITOR};
    }

    pub mod reports {
        pub use sharelog_core::app::audit::reports::{Series, Sessions, device};
        pub use sharelog_core::released::AnalyticsFollower;
    }

    pub mod sso {
        pub use sharelog_core::app::identity::sso::{
            ProviderCallback as Arrival, ProviderRedirect as Departure, STATE_LIFETIME as TRIP_LIFETIME,
        };
    }

    pub mod unlock {
        pub use sharelog_core::app::access::unlock::PROOF_LIFETIME;
    }

    pub mod uploads {
        pub use sharelog_core::app::uploads::resumable::checksum::{Algorithm, Checksum};
        pub use sharelog_core::app::uploads::resumable::receive::Chunk;
        pub use sharelog_core::app::uploads::uploader::Uploader;
        pub use sharelog_core::operational::uploads::{Plan, Upload};
    }

    pub mod webhooks {
        pub use sharelog_core::app::tenant::webhooks::{DELETED, DISABLED, WebhookChange};
    }
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod audit {

    pub mod blank {
        pub use sharelog_core::app::audit::redact::Redacted as Blanked;
        pub use sharelog_core::log::legal_holds::Holds;
        pub use sharelog_core::released::blank;
    }

    pub mod check {
        pub use sharelog_core::proof::check::events;
    }

    pub mod entry {
        pub use sharelog_core::app::audit::entry::{Entry, by_id};
    }

    pub mod export {
        pub use sharelog_core::app::audit::formats::{Format, push_json_line};

        pub mod bundle {
            pub use sharelog_core::proof::bundle_format::{
                CHECKPOINT, EVENTS, LEAVES, PERSONAL, PersonalLine, event_lines, personal_lines,
            };
        }

        pub mod csv {
            pub use sharelog_core::app::audit::formats::csv::{
                Cell, Column, EVENT_COLUMNS, heading, push_row,
            };
        }

        pub mod ocsf {
            pub use sharelog_core::app::audit::formats::ocsf::event;
        }

        pub mod sessions {
            pub use sharelog_core::app::audit::formats::sessions::{COLUMNS, SessionRow};
        }
    }

    pub mod merkle {
        pub use sharelog_core::proof::merkle::{
            Frontier, TreeHead, consistency_path, inclusion_path, join, leaf, node, root,
        };
    }

    pub mod note {
        pub use sharelog_core::proof::note::{
            Checkpoint, SigningKey, VerifierKey, decode, encode, find_checkpoint,
        };
    }

    pub mod receipt {
        pub use sharelog_core::proof::receipt::{HEADER, Receipt};
    }

    pub mod search {
        pub use sharelog_core::log::search::{Criterion, Scan, count_before, usage_before};
    }

    pub mod signer {
        pub use sharelog_core::proof::signer::{Signed, Signer, forget_tree, start_new_origin};
    }

    pub mod summary {
        pub use sharelog_core::log::bloom_index::{BLOCK, ids_in, make_next, reset};
    }

    pub mod tree {
        pub use sharelog_core::proof::tree::{FOLLOWER, TreeFollower, hashes, leaves, root};
    }

    pub mod verify {
        pub use sharelog_core::proof::verify::{Anchor, Examiner, Tally};
        pub use sharelog_core::proof::verify::{bundle, receipt};
    }
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod clock {
    pub use sharelog_core::released::now;
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod compat {
    pub use crate::server::router::compat_router as router;
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod embedded {
    pub use sharelog_core::embedded::{
        Account, LOCALE_FLAGS, Nats, NatsAddress, Postgres, nats_server, postgres_programs,
    };
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod format {
    pub use sharelog_core::format::{count, deadline, number, size, time};
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod http {
    pub use sharelog_core::http::{AppState, Connection, Peer, Router};

    pub mod cors {
        pub use sharelog_core::http::cors::allow_any_origin;
    }

    pub mod credentials {
        pub use sharelog_core::http::credentials::{bearer, cookie, set_cookie, share_password, text};
    }

    pub mod download {
        pub use sharelog_core::http::download::{Disposition, content_disposition, respond};
    }

    pub mod extract {
        pub use sharelog_core::http::extract::{
            Json, MAX_BODY_BYTES, MAX_LIMIT, PageQuery, Paged, Path, Query, chunks, from_form, from_json,
            in_plain_words, read_body,
        };
    }

    pub mod multipart {
        pub use sharelog_core::http::multipart::{Form, Part};
    }

    pub mod problem {
        pub use sharelog_core::http::problem::Problem;
    }

    pub mod refusal {
        pub use sharelog_core::http::refusal::{Told, told};
    }

    pub mod tus {
        pub use sharelog_core::http::tus::{Endpoint, Metadata, abilities};
    }
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod keyring {
    pub use sharelog_core::keyring::{Keyring, Purpose, SecretKey, random_text};
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod log {
    pub use sharelog_core::log::{
        GateResult as Passage, Heartbeat as Pulse, Log, Outcome, Submission, Transfer, UnitOfWork as Unit,
    };

    pub mod database {
        pub use sharelog_core::log::database::{MIGRATIONS, connect, options, prepare};
    }

    pub mod follow {
        pub use sharelog_core::log::follow::{Follower, Lag, lags, position, restart, set_position};
    }

    pub mod head {
        pub use sharelog_core::log::head::Head;
    }

    pub mod read {
        pub use sharelog_core::log::read::{Order, Row, numbered, ranges, ranges_where, recorded, stream};
    }

    pub mod rebuild {
        pub use sharelog_core::log::rebuild::{Mode, Rebuilder};
    }

    pub mod rotation {
        pub use sharelog_core::log::rotation::check;
    }
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod metrics {
    pub use sharelog_core::metrics::{Area, batch_committed, batch_failed};
    pub use sharelog_core::released::Page;
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod notify {
    pub use ::notify::{NatsSettings, Queue, Relay, deliver, mailer};

    pub mod address_guard {
        pub use sharelog_core::outbound::address_guard::{AddressGuard, UrlRefusal};
    }

    pub mod letter {
        pub use ::notify::mail::content::MailContent as Letter;
    }

    pub mod signature {
        pub use sharelog_core::outbound::signature::{InvalidSecret, WebhookSecret, sign};
    }

    pub mod smtp {
        pub use ::notify::mail::smtp::{Mail, Mailer, MailerSettings, SendError};
    }

    pub mod webhook_client {
        pub use sharelog_core::outbound::webhook_client::{PostError, Reply, Webhook, WebhookClient};
    }
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod places {
    pub use sharelog_core::tenant_semaphore::TenantSemaphore as Places;
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod settings {
    pub use sharelog_core::settings::{Networks, S3, Settings, create_private_folder};

    pub mod file {
        pub use sharelog_core::settings::file::{Entry, apply, arguments, parse};
    }
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod storage {
    pub use sharelog_core::storage::ByteStream;

    pub mod blobs {
        pub use sharelog_core::storage::blobs::{Blobs, MAX_FILE_SIZE, Payload};
    }

    pub mod clamd {
        pub use sharelog_core::settings::clamd::Address;
        pub use sharelog_core::storage::clamd::{Clamd, NoVerdict};
    }

    pub mod preview {
        pub use render::{Description, Failure, Filter, Format, Medium, Rendition, Variant};
        pub use sharelog_core::storage::preview::{Limits, NoPreview, Open, Picture, Previews, Source};
    }

    pub mod store {
        pub use sharelog_core::storage::store::Store;
    }

    pub mod zip {
        pub use sharelog_core::released::open_entry;
        pub use sharelog_core::storage::zip::{Archive, Entry, Packer};
    }
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod tls {
    pub use sharelog_core::outbound::tls::{install_provider, provider};
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod web {
    pub use ::web::{not_found, router};
    use sharelog_core::app::App;
    use sharelog_core::app::request::{Link, VisitorClient};
    pub use sharelog_core::http::accept::wants_page;

    pub async fn front_page(
        app: &std::sync::Arc<App>,
        link: Link,
        name: String,
        client: VisitorClient,
    ) -> axum::response::Response {
        ::web::front_page(app, link, name, client, None).await
    }
}

#[deprecated = "this moved to one of the crates under `crates/`"]
pub mod working {
    pub use sharelog_core::operational::sweep;

    pub mod deliveries {
        pub use sharelog_core::operational::deliveries::{
            Attempt, Channel, Delivery, FOLLOWER, Kind, New, Status, insert,
        };

        pub mod gathering {
            pub use sharelog_core::operational::deliveries::gathering::{
                Addition, Earlier, Gathered, LISTED_ACCESSES, Series, Tally, add, gathered, last_hour,
                lock_open,
            };
        }

        pub mod progress {
            pub use sharelog_core::operational::deliveries::progress::{
                LEASE, Pointer, claim, close_lane, failing_for, queue_due, record, recover, renew, repeat,
                repeat_unsent, sweep,
            };
        }

        pub mod report {
            pub use sharelog_core::operational::deliveries::report::{
                Pending, about_share, carrying, find, pending, to_endpoint,
            };
        }
    }

    pub mod link_tokens {
        pub use sharelog_core::operational::link_tokens::{LinkToken as Held, find, forget, keep};
    }

    pub mod litter {
        pub use sharelog_core::operational::blob_gc::{BATCH, ended_uploads, forget_upload, note_upload};
        pub use sharelog_core::released::{deleted_files, forget_deletion, hasten, note_deletions, reclaim};
    }

    pub mod requests {
        pub use sharelog_core::operational::requests::{Claim, HOLD, REPLIES, Request, forget};
    }

    pub mod staged {
        pub use sharelog_core::operational::staged::{replace, take};
    }

    pub mod throttle {
        pub use sharelog_core::operational::throttle::Allowance;
    }

    pub mod uploads {
        pub use sharelog_core::operational::uploads::{
            Holder, Plan, Upload, end_expired, forget_parts, loose_parts,
        };
    }
}
