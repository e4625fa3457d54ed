//! A problem in a visitor's language. In English, it keeps the words of its document.

use axum::http::StatusCode;
use events::access::Reason;
use events::{ConflictCode, Language, Rejection};

use super::problem::Problem;
use crate::Error;
use crate::words::Words;

impl Words {
    /// What to tell a visitor of a problem, in whole sentences.
    pub fn problem(self, problem: &Problem) -> String {
        if self.0 == Language::En {
            return problem.detail.clone();
        }
        match problem.cause.as_deref() {
            Some(error) => self.error(error),
            None if problem.status == StatusCode::METHOD_NOT_ALLOWED => self.say("pages-problem-other"),
            // Whoever made it chose its words.
            None => problem.detail.clone(),
        }
    }

    /// The same for a page of its own: a heading, and what goes under it.
    pub fn problem_with_heading(self, problem: &Problem) -> (String, String) {
        if self.0 == Language::En {
            let advice = problem.detail.strip_prefix(problem.title).and_then(|rest| rest.strip_prefix(". "));
            return (problem.title.to_owned(), advice.unwrap_or(&problem.detail).to_owned());
        }
        match (problem.cause.as_deref(), problem.status) {
            (Some(Error::Refused { reason, .. }), _) => self.refusal(*reason),
            (_, StatusCode::NOT_FOUND) => (self.say("pages-failed-not-found"), self.problem(problem)),
            _ => (self.say("pages-failed"), self.problem(problem)),
        }
    }

    /// What happened, and what to do next.
    pub fn refusal(self, reason: Reason) -> (String, String) {
        let key = format!("pages-refused-{}", reason.code());
        (self.say(&key), self.say(&format!("{key}-next")))
    }

    fn error(self, error: &Error) -> String {
        match error {
            Error::Refused { reason, .. } => {
                let (what, next) = self.refusal(*reason);
                self.fill("pages-refusal", &[("what", what.into()), ("next", next.into())])
            }
            Error::Rejected(Rejection::Invalid { field, cause }) => self.invalid(field, cause),
            Error::Rejected(Rejection::NotFound(_)) => self.say("pages-problem-not-found"),
            Error::Rejected(_) | Error::Unauthenticated(_) => self.conflict(error),
            Error::Throttled { .. } => self.say("pages-problem-throttled"),
            Error::TooLarge { limit } => {
                self.fill("pages-problem-too-large", &[("size", self.size(*limit).into())])
            }
            Error::NoPreview(_) => self.say("pages-problem-no-preview"),
            Error::CannotShow(failure) => self.failure(failure),
            Error::BrokenBody(_) => self.say("pages-problem-broken"),
            Error::Unavailable(_) => self.say("pages-problem-unavailable"),
            Error::Internal(_) => self.say("pages-problem-internal"),
        }
    }

    /// A parser gives its cause only as text. These are the causes that a visitor's forms can have.
    fn invalid(self, field: &str, cause: &str) -> String {
        match (field, limit_in(cause)) {
            ("email", _) => self.say("pages-problem-email"),
            _ if cause.contains("blocks files") => self.error(&Reason::FileTypeDenied.into()),
            (_, Some(limit)) if cause.contains(" characters") => {
                self.fill("pages-problem-too-long", &[("n", limit.into())])
            }
            ("file", _) => self.say("pages-problem-file"),
            _ if cause.ends_with("blank") || cause.ends_with("required") => self.say("pages-problem-blank"),
            _ => self.say("pages-problem-invalid"),
        }
    }

    fn conflict(self, error: &Error) -> String {
        let detail = error.to_string();
        if let (Some(ConflictCode::NotStamped), Some(name)) = (error.conflict_code(), unstamped_in(&detail)) {
            return self.fill("pages-problem-not-stamped", &[("name", name.into())]);
        }
        match (error.conflict_code(), limit_in(&detail)) {
            (Some(ConflictCode::TooManyFiles), Some(limit)) => {
                self.fill("pages-problem-too-many-files", &[("n", limit.into())])
            }
            (Some(ConflictCode::NotStamped), Some(limit)) => {
                self.fill("pages-problem-too-many-stamps", &[("n", limit.into())])
            }
            (Some(ConflictCode::RestartDownload), _) => self.say("pages-problem-restart-download"),
            (Some(ConflictCode::QuotaExceeded), _) => self.say("pages-problem-quota"),
            (Some(ConflictCode::TooManyUploads), _) => self.say("pages-problem-throttled"),
            (Some(ConflictCode::ScanPending), _) => self.error(&Reason::ScanPending.into()),
            (Some(ConflictCode::Quarantined), _) => self.error(&Reason::Quarantined.into()),
            _ => self.say("pages-problem-other"),
        }
    }
}

/// The name of the file that could not be stamped. It may itself hold any of these words.
fn unstamped_in(detail: &str) -> Option<&str> {
    Some(detail.split_once("only with a stamp, and ")?.1.rsplit_once(" cannot be stamped: ")?.0)
}

fn limit_in(cause: &str) -> Option<u64> {
    cause.rsplit_once("at most ")?.1.split(' ').next()?.parse().ok()
}
