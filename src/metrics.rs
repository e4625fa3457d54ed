//! What this process has done, counted in atomics and written in Prometheus's text format.

use std::fmt::{Display, Write};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

const MICROSECONDS: [u64; 12] =
    [500, 1_000, 2_500, 5_000, 10_000, 25_000, 50_000, 100_000, 250_000, 1_000_000, 5_000_000, 30_000_000];
const COUNTS: [u64; 12] = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1_024, 4_096];
/// A label for the routes under each prefix. Paths themselves hold tokens.
const AREAS: [(&str, &str); 5] =
    [("/s/", "links"), ("/v1/", "api"), ("/api/", "compat"), ("/console", "console"), ("", "other")];
const STATUSES: usize = 600;

static REQUESTS: [[AtomicU64; STATUSES]; AREAS.len()] =
    [const { [const { AtomicU64::new(0) }; STATUSES] }; AREAS.len()];
static REQUEST_TIME: [Histogram; AREAS.len()] = [const { Histogram::of_times() }; AREAS.len()];
static BATCH_SIZE: Histogram = Histogram::new(COUNTS, 1.0);
static COMMIT_TIME: Histogram = Histogram::of_times();
static FAILED_BATCHES: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Copy)]
pub struct Area(usize);

impl Area {
    pub fn of(path: &str) -> Self {
        Self(AREAS.iter().take_while(|(prefix, _)| !path.starts_with(prefix)).count().min(AREAS.len() - 1))
    }

    pub fn answered(self, status: u16, after: Duration) {
        REQUESTS[self.0][usize::from(status).min(STATUSES - 1)].fetch_add(1, Relaxed);
        REQUEST_TIME[self.0].observe(after.as_micros() as u64);
    }
}

pub fn batch_committed(events: usize, took: Duration) {
    BATCH_SIZE.observe(events as u64);
    COMMIT_TIME.observe(took.as_micros() as u64);
}

pub fn batch_failed() {
    FAILED_BATCHES.fetch_add(1, Relaxed);
}

struct Histogram {
    bounds: [u64; 12],
    /// How many of the observed units make one that is reported.
    scale: f64,
    /// The last is for what is above every bound.
    buckets: [AtomicU64; 13],
    sum: AtomicU64,
}

impl Histogram {
    const fn new(bounds: [u64; 12], scale: f64) -> Self {
        Self { bounds, scale, buckets: [const { AtomicU64::new(0) }; 13], sum: AtomicU64::new(0) }
    }

    const fn of_times() -> Self {
        Self::new(MICROSECONDS, 1e6)
    }

    fn observe(&self, value: u64) {
        self.buckets[self.bounds.partition_point(|bound| *bound < value)].fetch_add(1, Relaxed);
        self.sum.fetch_add(value, Relaxed);
    }
}

/// The answer to a scrape.
#[derive(Default)]
pub struct Page {
    pub text: String,
    family: &'static str,
}

impl Page {
    /// With all that this module counts.
    pub fn of_this_process() -> Self {
        let mut page = Self::default();
        page.family("requests_total", "counter", "Requests answered.");
        for ((_, area), statuses) in AREAS.iter().zip(&REQUESTS) {
            let counts = statuses.iter().map(|count| count.load(Relaxed)).enumerate();
            for (status, count) in counts.filter(|(_, count)| *count > 0) {
                page.sample(&[("area", area), ("status", &status.to_string())], count);
            }
        }
        page.family("request_seconds", "histogram", "Time from a request's head to its reply's head.");
        for ((_, area), times) in AREAS.iter().zip(&REQUEST_TIME) {
            page.histogram(&[("area", area)], times);
        }
        page.family("batch_events", "histogram", "Events in each batch that the writer committed.");
        page.histogram(&[], &BATCH_SIZE);
        page.family("commit_seconds", "histogram", "Time from a batch's BEGIN to the end of its COMMIT.");
        page.histogram(&[], &COMMIT_TIME);
        page.family("failed_batches_total", "counter", "Batches that could not be committed.");
        page.sample(&[], FAILED_BATCHES.load(Relaxed));
        page
    }

    /// Starts the metric that the next samples belong to.
    pub fn family(&mut self, name: &'static str, kind: &str, help: &str) -> &mut Self {
        self.family = name;
        let _ = writeln!(self.text, "# HELP sharelog_{name} {help}\n# TYPE sharelog_{name} {kind}");
        self
    }

    pub fn sample(&mut self, labels: &[(&str, &str)], value: impl Display) {
        self.line("", labels, value);
    }

    fn histogram(&mut self, labels: &[(&str, &str)], histogram: &Histogram) {
        let bounds = histogram.bounds.iter().map(|bound| (*bound as f64 / histogram.scale).to_string());
        let mut count = 0;
        for (bound, bucket) in bounds.chain(["+Inf".to_owned()]).zip(&histogram.buckets) {
            count += bucket.load(Relaxed);
            self.line("_bucket", &[labels, &[("le", &bound)]].concat(), count);
        }
        self.line("_sum", labels, histogram.sum.load(Relaxed) as f64 / histogram.scale);
        self.line("_count", labels, count);
    }

    fn line(&mut self, suffix: &str, labels: &[(&str, &str)], value: impl Display) {
        let labels: Vec<_> = labels.iter().map(|(name, value)| format!("{name}={value:?}")).collect();
        let labels = if labels.is_empty() { String::new() } else { format!("{{{}}}", labels.join(",")) };
        let _ = writeln!(self.text, "sharelog_{}{suffix}{labels} {value}", self.family);
    }
}
