//! The process that holds one file, in a sandbox, and answers questions about it.

use std::io::{self, BufRead, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::document::Document;
use crate::outline::Layout;
use crate::protocol::{self, Checked, Job, Opening, Reply, Task};
use crate::sandbox::{self, Purpose};
use crate::words::Passage;
use crate::{Convertible, Failure, Medium, convert, formats, picture};

/// A task that goes through all pages stops after this, so that other tasks get their turn.
const SLICE: Duration = Duration::from_secs(1);
const SLICE_WORDS: usize = 20_000;

#[derive(Deserialize)]
#[serde(untagged)]
enum FirstLine {
    Opening(Opening),
    Job(Job),
}

/// Confines this process, and then speaks the [`protocol`] on standard input and output.
///
/// Call it before any thread is started. The sandbox would not hold for that thread.
pub fn run_child() -> ExitCode {
    match serve(&mut io::stdin().lock()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("render: {error}");
            ExitCode::FAILURE
        }
    }
}

fn serve(input: &mut impl BufRead) -> io::Result<()> {
    let mut line = String::new();
    input.read_line(&mut line)?;
    match serde_json::from_str(&line).map_err(|_| io::Error::other("standard input holds no job"))? {
        FirstLine::Opening(Opening::Document { medium, size }) => serve_document(input, medium, size),
        FirstLine::Opening(Opening::Conversion { from, program, size }) => {
            serve_conversion(input, from, &program, size)
        }
        FirstLine::Opening(Opening::Stamping { watermark, size }) => {
            sandbox::enter(Purpose::Drawing)?;
            reply(crate::stamp::stamp(read_file(input, size)?, &watermark))
        }
        FirstLine::Opening(Opening::Probe) => reply(json(sandbox::enter(Purpose::Drawing)?)),
        FirstLine::Job(job) => {
            sandbox::enter(Purpose::Drawing)?;
            let mut file = Vec::new();
            input.read_to_end(&mut file)?;
            send(&[&job.output(file)])
        }
    }
}

fn serve_document(input: &mut impl BufRead, medium: Medium, size: u64) -> io::Result<()> {
    sandbox::enter(Purpose::Drawing)?;
    let document = formats::open(medium, read_file(input, size)?);
    for line in input.lines() {
        let task = serde_json::from_str(&line?)?;
        reply(document.as_deref().map_err(Failure::clone).and_then(|document| work(document, &task)))?;
    }
    Ok(())
}

fn serve_conversion(
    input: &mut impl BufRead,
    from: Convertible,
    program: &Path,
    size: u64,
) -> io::Result<()> {
    let folder = std::env::current_dir()?;
    if !sandbox::enter(Purpose::Converting { program, folder: &folder })?.is_complete() {
        return reply(Err(Failure::NoSandbox));
    }
    reply(convert::run(from, program, &folder, &read_file(input, size)?)?)
}

fn work(document: &dyn Document, task: &Task) -> Result<Vec<u8>, Failure> {
    match task {
        Task::Describe => json(document.describe()),
        Task::Render(order) => {
            let (format, picture) = picture::render(document, order)?;
            Ok([protocol::header(&format), picture].concat())
        }
        Task::Draw(order) => Ok(picture::draw(document, order)?.pack()),
        Task::Check { from_page } => json(check(document, *from_page)?),
        Task::Layout => json(layout(document)),
        Task::Links { page } => json(document.links(document.index_of(*page)?)?),
        Task::Words { page } => json(document.words(document.index_of(*page)?)?),
        Task::Passage { from_page } => json(passage(document, *from_page)?),
    }
}

fn check(document: &dyn Document, from_page: u32) -> Result<Checked, Failure> {
    let (start, mut checked) = (Instant::now(), Checked::default());
    for page in from_page..=document.pages() {
        if page > from_page && start.elapsed() > SLICE {
            checked.next_page = Some(page);
            break;
        }
        checked.faults.extend(document.check(document.index_of(page)?).err().map(|fault| (page, fault)));
    }
    Ok(checked)
}

fn layout(document: &dyn Document) -> Layout {
    let sizes = (0..document.pages() as usize).map(|index| document.size(index)).collect();
    Layout { sizes, is_scalable: document.is_scalable(), outline: document.outline() }
}

fn passage(document: &dyn Document, from_page: u32) -> Result<Passage, Failure> {
    let (start, mut passage, mut count) = (Instant::now(), Passage::default(), 0);
    for index in document.index_of(from_page)?..document.pages() as usize {
        if !passage.pages.is_empty() && (start.elapsed() > SLICE || count > SLICE_WORDS) {
            passage.goes_on = true;
            break;
        }
        count += passage.pages.push_mut(document.words(index).unwrap_or_default()).len();
    }
    Ok(passage)
}

fn read_file(input: &mut impl Read, size: u64) -> io::Result<Vec<u8>> {
    let mut file = vec![0; usize::try_from(size).map_err(io::Error::other)?];
    input.read_exact(&mut file).map(|()| file)
}

fn json(value: impl Serialize) -> Result<Vec<u8>, Failure> {
    Ok(protocol::header(&value))
}

fn reply(outcome: Result<Vec<u8>, Failure>) -> io::Result<()> {
    let line: Reply = outcome.as_ref().map(|bytes| bytes.len() as u64).map_err(Failure::clone);
    send(&[&protocol::header(&line), &outcome.unwrap_or_default()])
}

fn send(parts: &[&[u8]]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    parts.iter().try_for_each(|part| out.write_all(part))?;
    out.flush()
}
