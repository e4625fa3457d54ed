use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, bail, ensure};
use events::Digest;

use super::{Anchor, Examiner, Tally};
use crate::audit::export::bundle::{CHECKPOINT, EVENTS, LEAVES, PERSONAL, PersonalLine};
use crate::audit::merkle::{Frontier, TreeHead};
use crate::audit::note::{Checkpoint, VerifierKey};
use crate::storage::zip;

/// Far more than any event has. It keeps a broken file from filling the memory.
const MAX_LINE: u64 = 64 << 20;

type Part = BufReader<Box<dyn Read>>;

/// Checks a bundle, or the folder that it was unpacked into. Its log must also begin with each of `earlier`.
pub fn bundle(
    path: &Path,
    keys: &[VerifierKey],
    mut earlier: Vec<Anchor>,
) -> anyhow::Result<(Tally, Checkpoint)> {
    let mut note = String::new();
    open(path, CHECKPOINT)?.take(1 << 20).read_to_string(&mut note).context("the bundle's checkpoint")?;
    let checkpoint = Checkpoint::verified(&note, keys).context("the bundle's checkpoint")?;
    let size = checkpoint.tree.size;
    earlier.push(Anchor { name: "the bundle's checkpoint".to_owned(), tree: checkpoint.tree });

    let mut examiner = Examiner::new(earlier);
    let mut leaves = signed_leaves(path, checkpoint.tree);
    let (mut events, mut personal) = (open(path, EVENTS)?, Items::new(open(path, PERSONAL)?)?);
    let (mut body, mut items) = (Vec::new(), Vec::new());
    while read_line(&mut events, &mut body).context(EVENTS)? {
        let seq = examiner.next_seq();
        ensure!(seq < size, "event {seq} is not signed: the bundle's checkpoint covers {size} events");
        personal.take(seq, &mut items)?;
        examiner.examine(&body, &items, leaves.as_mut().and_then(read_hash))?;
    }
    let tally = examiner.finish()?;
    if let Some((seq, ..)) = personal.next {
        bail!("{PERSONAL} has an item of event {seq}, which the bundle lacks");
    }
    Ok((tally, checkpoint))
}

fn open(bundle: &Path, name: &str) -> anyhow::Result<Part> {
    let part = match bundle.is_dir() {
        true => File::open(bundle.join(name)).map(|file| Box::new(file) as _),
        false => zip::open_entry(bundle, name),
    };
    Ok(BufReader::with_capacity(
        256 << 10,
        part.with_context(|| format!("cannot read {name} in {}", bundle.display()))?,
    ))
}

/// The leaf hashes, if the bundle has them and they are the signed ones. They tell which event was changed.
fn signed_leaves(bundle: &Path, signed: TreeHead) -> Option<Part> {
    let (mut leaves, mut tree) = (open(bundle, LEAVES).ok()?, Frontier::default());
    while let Some(leaf) = read_hash(&mut leaves) {
        tree.push(leaf);
    }
    open(bundle, LEAVES).ok().filter(|_| TreeHead { size: tree.size(), root: tree.root() } == signed)
}

fn read_hash(part: &mut Part) -> Option<Digest> {
    let mut hash = [0; 32];
    part.read_exact(&mut hash).ok().map(|()| Digest(hash))
}

/// Returns whether there was a line.
fn read_line(part: &mut Part, line: &mut Vec<u8>) -> anyhow::Result<bool> {
    line.clear();
    let length = part.take(MAX_LINE).read_until(b'\n', line)? as u64;
    ensure!(length < MAX_LINE, "a line is longer than {MAX_LINE} bytes");
    line.pop_if(|last| *last == b'\n');
    Ok(length > 0)
}

/// Reads the personal items in step with the events.
struct Items {
    part: Part,
    line: Vec<u8>,
    /// The seq, index and hash of the first item not yet taken.
    next: Option<(i64, usize, Digest)>,
}

impl Items {
    fn new(part: Part) -> anyhow::Result<Self> {
        let mut items = Self { part, line: Vec::new(), next: None };
        items.advance().context("the first personal item")?;
        Ok(items)
    }

    fn advance(&mut self) -> anyhow::Result<()> {
        self.next = None;
        if read_line(&mut self.part, &mut self.line)? {
            let PersonalLine { seq, index, item } = serde_json::from_slice(&self.line)?;
            self.next = Some((seq, index, Digest::of(item.get())));
        }
        Ok(())
    }

    fn take(&mut self, event: i64, items: &mut Vec<(usize, Digest)>) -> anyhow::Result<()> {
        items.clear();
        while let Some((seq, index, hash)) = self.next.filter(|(seq, ..)| *seq <= event) {
            let is_in_order = seq == event && items.last().is_none_or(|(last, _)| *last < index);
            ensure!(is_in_order, "personal item {index} of event {seq} is out of order");
            items.push((index, hash));
            self.advance().with_context(|| format!("the personal item after that of event {seq}"))?;
        }
        Ok(())
    }
}
