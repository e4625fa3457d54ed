//! A deleted file or folder can be restored for as long as its bytes are kept, unless it is purged.

use crate::item::Item;
use crate::{Caller, Event, Rejection, Scope};

pub fn too_late() -> Rejection {
    Rejection::conflict("not_restorable", "This was deleted too long ago to be restored.")
}

impl Item {
    /// `parent` is what the item was in.
    pub fn check_restorable(&self, caller: &Caller, parent: Option<&Item>) -> Result<(), Rejection> {
        caller.require(Scope::FilesWrite)?;
        if parent.is_some_and(|parent| parent.deleted_at.is_some()) {
            return Err(Rejection::conflict(
                "parent_deleted",
                "The folder that held this is deleted too. Restore that first.",
            ));
        }
        Ok(())
    }

    pub fn restore(&self) -> Option<Event> {
        let event = match self.is_folder() {
            true => Event::FolderRestored {},
            false => Event::FileRestored { stored_bytes: self.stored_bytes },
        };
        (self.deleted_at.is_some() && !self.purged).then_some(event)
    }

    /// Deletes a file first, if it is not deleted yet.
    pub fn purge(&self, caller: &Caller) -> Result<Vec<Event>, Rejection> {
        let deletion = Some(self.delete(caller)?).filter(|_| self.deleted_at.is_none());
        Ok(deletion.into_iter().chain((!self.purged).then_some(Event::FilePurged {})).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{FILE, Story};

    #[test]
    fn only_what_is_deleted_and_not_purged_comes_back() {
        let mut story = Story::new();
        assert_eq!(story.state::<Item>(FILE).restore(), None);
        story.append(FILE, [Event::FileDeleted {}]);
        story.append(FILE, story.state::<Item>(FILE).restore());
        assert_eq!(story.state::<Item>(FILE).deleted_at, None);

        story.append(FILE, story.state::<Item>(FILE).purge(&story.caller).unwrap());
        assert_eq!(story.appended(), ["file.deleted", "file.purged"]);
        assert_eq!(story.state::<Item>(FILE).restore(), None);
    }
}
