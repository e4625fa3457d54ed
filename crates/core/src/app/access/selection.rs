//! The part of a folder that a visitor has ticked.

use std::collections::{HashMap, HashSet};

use events::access::Reason;
use events::files::item::Item;
use events::files::scan::Quarantine;
use events::{ItemId, Rejection};

use crate::Result;

/// Keeps the chosen items, all that is in them, and the folders that lead to them. `inside` has each folder
/// before what is in it.
pub(super) fn narrow(inside: &mut Vec<Item>, chosen: &[ItemId]) -> Result<()> {
    if chosen.is_empty() {
        return Err(Rejection::invalid("only", "choose at least one file or folder").into());
    }
    let by_id: HashMap<ItemId, &Item> = inside.iter().map(|item| (item.id, item)).collect();
    let mut on_the_way = HashSet::new();
    for id in chosen {
        let item = *by_id.get(id).ok_or(Reason::FileNotFound)?;
        // A folder's zip leaves such a file out. One who asks for it by name is told.
        if item.check_released(false) == Err(Quarantine::Blocked) {
            return Err(Reason::Quarantined.into());
        }
        on_the_way.extend(std::iter::successors(item.parent_id, |id| by_id.get(id)?.parent_id));
    }
    let mut whole: HashSet<ItemId> = chosen.iter().copied().collect();
    inside.retain(|item| {
        if item.parent_id.is_some_and(|parent| whole.contains(&parent)) {
            whole.insert(item.id);
        }
        whole.contains(&item.id) || on_the_way.contains(&item.id)
    });
    Ok(())
}
