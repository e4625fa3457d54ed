//! What a view-only link can show of its files, in words for its owner. It draws nothing.

use std::collections::HashMap;

use events::TenantId;
use events::files::item::Item;
use events::files::scan::Quarantine;
use render::{Convertible, Failure, Medium};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::app::App;
use crate::operational::preparations::{self, Findings, Group};
use crate::{Result, format};

/// How many groups of a folder's files get a warning of their own.
const GROUPS_NAMED: usize = 5;
/// How many runs of pages a warning lists.
const RUNS_NAMED: usize = 10;

/// The files that a link reaches, in groups that fare alike.
#[derive(Clone, Default)]
pub struct Survey(Vec<Files>);

#[derive(Clone)]
struct Files {
    condition: Condition,
    count: u64,
    /// `None` for a caller who may not read files.
    first_name: Option<String>,
    /// A node is about to check them, or has begun.
    is_under_way: bool,
}

#[derive(Clone)]
enum Condition {
    Unchecked,
    Sound,
    /// Only a part can be shown. Each clause says what cannot.
    Incomplete(Vec<String>),
    /// Nothing can be shown, for this cause.
    Blank(String),
    Quarantined,
}

impl Condition {
    /// As far as its type tells.
    fn by_type(content_type: &str) -> Self {
        if Medium::of(content_type).is_some() || Convertible::of(content_type).is_some() {
            return Self::Unchecked;
        }
        Self::Blank(format!(
            "only images, PDFs, Office documents and text can be shown, and not {content_type}"
        ))
    }

    fn by_findings(Findings { failure, withheld, stopped, lacks_pictures }: &Findings) -> Self {
        if let Some(failure) = failure {
            return Self::Blank(failure.to_string());
        }
        let withheld = withheld.iter().map(|(cause, pages)| {
            let (noun, verb) = if pages.len() == 1 { ("page", "is") } else { ("pages", "are") };
            match (cause, runs(pages)) {
                (Failure::Withheld(what), pages) => {
                    format!(
                        "{noun} {pages} {verb} withheld, because of {what} that cannot be drawn faithfully"
                    )
                }
                (cause, pages) => format!("{noun} {pages} cannot be shown: {cause}"),
            }
        });
        let stopped =
            stopped.iter().map(|(page, cause)| format!("the check stopped at page {page}: {cause}"));
        let pictures =
            lacks_pictures.then(|| "pictures that are linked, and not embedded, are left out".to_owned());
        let clauses: Vec<_> = withheld.chain(stopped).chain(pictures).collect();
        if clauses.is_empty() { Self::Sound } else { Self::Incomplete(clauses) }
    }

    fn fault(&self) -> Option<String> {
        match self {
            Self::Unchecked | Self::Sound => None,
            Self::Incomplete(clauses) => Some(clauses.join("; ")),
            Self::Blank(cause) => Some(cause.clone()),
            Self::Quarantined => Some("the virus scanner did not find it clean".to_owned()),
        }
    }
}

impl Survey {
    /// What a file's type and size tell. It knows nothing of a folder.
    pub(crate) fn at_first_sight(target: &Item) -> Self {
        let files = target.blob.iter().map(|blob| {
            let size = Medium::of(&blob.content_type)
                .map(|medium| render::limits::check_file_size(medium, blob.size));
            let condition = match size {
                Some(Err(failure)) => Condition::Blank(failure.to_string()),
                _ => Condition::by_type(&blob.content_type),
            };
            Files { condition, count: 1, first_name: None, is_under_way: false }
        });
        Self(files.collect())
    }

    pub(crate) fn without_names(mut self) -> Self {
        self.0.iter_mut().for_each(|files| files.first_name = None);
        self
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.0.iter().any(|files| files.is_under_way)
    }

    pub(super) fn shows_something(&self) -> bool {
        self.0.iter().any(|files| matches!(files.condition, Condition::Sound | Condition::Incomplete(_)))
    }

    /// It has files, and none of them can be shown.
    pub(crate) fn shows_nothing(&self) -> bool {
        let is_blank =
            |files: &Files| matches!(files.condition, Condition::Blank(_) | Condition::Quarantined);
        !self.0.is_empty() && self.0.iter().all(is_blank)
    }

    pub fn first_fault(&self) -> Option<String> {
        self.0.iter().find_map(|files| files.condition.fault())
    }

    /// A link to a file in quarantine has a warning of its own, whatever its kind.
    pub(crate) fn warnings_of_file(&self) -> Vec<String> {
        match self.0.first().map(|files| &files.condition) {
            Some(Condition::Blank(cause)) => {
                vec![format!("This view-only link has nothing to show: {cause}.")]
            }
            Some(Condition::Incomplete(clauses)) => {
                clauses.iter().map(|clause| format!("{}.", format::capitalised(clause))).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(crate) fn warnings_of_folder(&self) -> Vec<String> {
        let mut faulty = self.0.iter().filter_map(|files| Some((files, files.condition.fault()?)));
        let nothing = "This view-only link has nothing to show: none of its files can be shown.";
        let mut warnings = Vec::from_iter(self.shows_nothing().then(|| nothing.to_owned()));
        warnings.extend(faulty.by_ref().take(GROUPS_NAMED).map(|(files, fault)| match files.condition {
            Condition::Incomplete(_) => format!("In {}, {fault}.", files.names()),
            _ => format!("{} cannot be shown: {fault}.", files.names()),
        }));
        let rest: u64 = faulty.map(|(files, _)| files.count).sum();
        if rest > 0 {
            warnings.push(format!("{} cannot be shown in full.", format::count(rest, "more file")));
        }
        warnings
    }
}

impl Files {
    fn names(&self) -> String {
        match (&self.first_name, self.count) {
            (None, count) => format::count(count, "file"),
            (Some(name), 1) => format!("\"{name}\""),
            (Some(name), count) => format!("\"{name}\" and {}", format::count(count - 1, "more file")),
        }
    }
}

impl App {
    /// One for each target that has files.
    pub(crate) async fn surveys(
        &self,
        db: &mut PgConnection,
        tenant: TenantId,
        targets: &[Uuid],
    ) -> Result<HashMap<Uuid, Survey>> {
        let groups = preparations::groups(db, tenant, targets).await?;
        let needed = |group: &Group| Convertible::of(&group.content_type).filter(|_| !group.is_converted);
        let converters = match groups.iter().any(|group| needed(group).is_some()) {
            true => self.available_converters(db).await?,
            false => Vec::new(),
        };
        let mut surveys: HashMap<Uuid, Survey> = HashMap::new();
        for group in groups {
            let missing = needed(&group).map(Convertible::converter);
            let missing = missing.filter(|&wanted| !converters.iter().any(|name| name == wanted));
            let release = group.scan_status.check_released(self.is_scanning());
            let condition = match (Condition::by_type(&group.content_type), missing, &group.findings) {
                _ if release == Err(Quarantine::Blocked) => Condition::Quarantined,
                (Condition::Unchecked, Some(name), _) => {
                    Condition::Blank(format!("such a file needs {name}, which this server cannot run"))
                }
                (Condition::Unchecked, None, Some(findings)) => Condition::by_findings(findings),
                (condition, ..) => condition,
            };
            surveys.entry(group.root).or_default().0.push(Files {
                condition,
                count: group.count.cast_unsigned(),
                first_name: Some(group.first_name),
                is_under_way: group.is_queued && release.is_ok() && missing.is_none(),
            });
        }
        Ok(surveys)
    }
}

/// Such as "2, 5–9".
fn runs(pages: &[u32]) -> String {
    let mut runs = pages.chunk_by(|&page, &next| page.checked_add(1) == Some(next));
    let named = runs.by_ref().take(RUNS_NAMED).map(|run| match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => run[0].to_string(),
    });
    let named = named.collect::<Vec<_>>().join(", ");
    match runs.map(<[u32]>::len).sum::<usize>() {
        0 => named,
        rest => format!("{named} and {rest} more"),
    }
}
