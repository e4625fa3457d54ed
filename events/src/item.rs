//! Files and folders.
//!
//! Two items in a folder may have the same name. So an upload never changes what an existing link
//! serves, unless it says that it is a new version of that file.

use serde::{Deserialize, Serialize};

pub use crate::scan::ScanStatus;
use crate::{
    BlobId, Caller, Digest, Entity, Event, ItemId, Personal, Recorded, Rejection, Scope, Time, UserId, input,
};

pub const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub id: ItemId,
    /// The seq of the event that created the item.
    pub seq: i64,
    pub owner_id: UserId,
    pub parent_id: Option<ItemId>,
    pub name: Personal<String>,
    /// The newest version's content. A folder has none.
    pub blob: Option<Blob>,
    /// Counts from 1.
    pub version: u32,
    /// The sizes of all its versions together.
    pub stored_bytes: u64,
    pub created_at: Time,
    pub modified_at: Time,
    pub deleted_at: Option<Time>,
}

/// Stored bytes. They never change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Blob {
    pub id: BlobId,
    pub size: u64,
    pub sha256: Digest,
    pub content_type: String,
    pub scan_status: ScanStatus,
    /// The signature that matched, or why the bytes cannot be scanned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scan_finding: Option<String>,
}

/// Names exact content in an event.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FileVersion {
    pub id: ItemId,
    pub version: u32,
    pub size: u64,
    pub sha256: Digest,
}

impl Entity for Item {
    type Id = ItemId;
    const NOUN: &'static str = "file or folder";

    fn changed_by(recorded: &Recorded) -> Option<ItemId> {
        let name = recorded.event.name();
        let about_items = name.starts_with("file.") || name.starts_with("folder.");
        (about_items && !matches!(recorded.event, Event::FileRead { .. })).then_some(recorded.stream.into())
    }

    fn start(recorded: &Recorded) -> Option<Self> {
        let (owner_id, parent_id, name, blob) = match &recorded.event {
            Event::FolderCreated { owner_id, parent_id, name } => (owner_id, parent_id, name, None),
            Event::FileUploaded { owner_id, parent_id, name, blob, .. } => {
                (owner_id, parent_id, name, Some(blob))
            }
            _ => return None,
        };
        Some(Self {
            id: recorded.stream.into(),
            seq: recorded.seq,
            owner_id: *owner_id,
            parent_id: *parent_id,
            name: name.clone(),
            blob: blob.cloned(),
            version: 1,
            stored_bytes: blob.map_or(0, |blob| blob.size),
            created_at: recorded.at,
            modified_at: recorded.at,
            deleted_at: None,
        })
    }

    fn apply(&mut self, recorded: &Recorded) {
        match &recorded.event {
            Event::FileVersionAdded { blob } => {
                self.blob = Some(blob.clone());
                self.version += 1;
                self.stored_bytes += blob.size;
                self.modified_at = recorded.at;
            }
            Event::FileScanned { status, finding, .. } => {
                if let Some(blob) = &mut self.blob {
                    (blob.scan_status, blob.scan_finding) = (*status, finding.clone());
                }
            }
            Event::FileMoved { parent_id, name } | Event::FolderMoved { parent_id, name } => {
                self.parent_id = *parent_id;
                self.name = name.clone();
            }
            Event::FileTransferred { owner_id } | Event::FolderTransferred { owner_id } => {
                self.owner_id = *owner_id;
            }
            Event::FileDeleted {} | Event::FolderDeleted {} => self.deleted_at = Some(recorded.at),
            _ => {}
        }
    }
}

/// What a new file will be, and where.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Destination {
    pub id: ItemId,
    /// `None` is the top, or for a visitor the link's folder.
    pub folder: Option<ItemId>,
    /// Folders between that one and the file, outermost first. Those that are missing are made.
    pub path: Vec<String>,
    pub name: String,
}

impl Destination {
    pub fn new(id: ItemId, folder: Option<ItemId>, name: &str) -> Self {
        Self { id, folder, path: Vec::new(), name: name.to_owned() }
    }

    /// `path` may end in the file's name, and must if `name` is not given.
    pub fn at_path(
        id: ItemId,
        folder: Option<ItemId>,
        path: &str,
        name: Option<&str>,
    ) -> Result<Self, String> {
        let steps = path.split(['/', '\\']).map(str::trim).filter(|step| !matches!(*step, "" | "."));
        let read = |step| match step {
            ".." => Err("must not lead out of its folder with \"..\"".to_owned()),
            _ => input::file_name(step),
        };
        let mut steps = steps.map(read).collect::<Result<Vec<_>, _>>()?;
        let name = input::file_name(name.or(steps.last().map(String::as_str)).unwrap_or_default())?;
        steps.pop_if(|last| *last == name && !path.ends_with('/'));
        Ok(Self { id, folder, path: steps, name })
    }
}

/// Where a new or moved item goes: a folder and those above it, nearest first. Empty is the top.
#[derive(Clone, Copy)]
pub struct Place<'a>(pub &'a [Item]);

impl Place<'_> {
    pub fn id(self) -> Option<ItemId> {
        self.0.first().map(|folder| folder.id)
    }

    /// Whose the new item is: what is in a folder belongs to the folder's owner.
    pub fn owner(self, caller: &Caller) -> Result<UserId, Rejection> {
        caller.require(Scope::FilesWrite)?;
        let Some(folder) = self.0.first() else { return Ok(caller.user) };
        if !folder.is_folder() || !folder.is_visible_to(caller) {
            return Err(Rejection::NotFound("folder"));
        }
        Ok(folder.owner_id)
    }

    fn check_depth(self, levels: usize) -> Result<(), Rejection> {
        if self.0.len() + levels > MAX_DEPTH {
            return Err(Rejection::invalid("parent_id", format!("folders nest at most {MAX_DEPTH} deep")));
        }
        Ok(())
    }

    pub fn create_folder(self, caller: &Caller, name: &str) -> Result<Event, Rejection> {
        self.folder_for(self.owner(caller)?, name)
    }

    /// A folder on the way to a file that has already been let in.
    pub fn folder_for(self, owner_id: UserId, name: &str) -> Result<Event, Rejection> {
        self.check_depth(1)?;
        Ok(Event::FolderCreated { owner_id, parent_id: self.id(), name: item_name(name)? })
    }

    /// Checks an upload before its bytes are read.
    pub fn check_upload(self, caller: &Caller, to: &Destination) -> Result<(), Rejection> {
        self.owner(caller)?;
        self.check_depth(to.path.len())?;
        item_name(&to.name).map(drop)
    }

    pub fn upload(self, caller: &Caller, name: &str, blob: Blob) -> Result<Event, Rejection> {
        let owner_id = self.owner(caller)?;
        Ok(Event::FileUploaded {
            owner_id,
            parent_id: self.id(),
            name: item_name(name)?,
            blob,
            share_id: None,
        })
    }
}

impl Item {
    pub fn is_folder(&self) -> bool {
        self.blob.is_none()
    }

    pub fn is_visible_to(&self, caller: &Caller) -> bool {
        self.deleted_at.is_none() && caller.sees(self.owner_id)
    }

    pub fn file_version(&self) -> Option<FileVersion> {
        let blob = self.blob.as_ref()?;
        Some(FileVersion { id: self.id, version: self.version, size: blob.size, sha256: blob.sha256 })
    }

    pub fn add_version(&self, caller: &Caller, blob: Blob) -> Result<Event, Rejection> {
        caller.require(Scope::FilesWrite)?;
        if self.is_folder() {
            return Err(Rejection::NotFound("file"));
        }
        Ok(Event::FileVersionAdded { blob })
    }

    /// A file that the gate let into this folder through an upload link.
    pub fn receive(&self, share: crate::ShareId, name: String, blob: Blob) -> Event {
        let (owner_id, parent_id) = (self.owner_id, Some(self.id));
        Event::FileUploaded { owner_id, parent_id, name: name.into(), blob, share_id: Some(share) }
    }

    /// `levels` is how many levels of folders the item is and holds.
    pub fn move_to(
        &self,
        caller: &Caller,
        place: Place,
        name: &str,
        levels: usize,
    ) -> Result<Option<Event>, Rejection> {
        let field = if self.is_folder() { "parent_id" } else { "folder_id" };
        if place.owner(caller)? != self.owner_id && place.id().is_some() {
            return Err(Rejection::invalid(field, "that folder belongs to another user"));
        }
        if place.0.iter().any(|folder| folder.id == self.id) {
            return Err(Rejection::invalid(field, "a folder cannot go inside itself"));
        }
        place.check_depth(levels)?;
        let (parent_id, name) = (place.id(), item_name(name)?);
        Ok(match (parent_id == self.parent_id && name == self.name, self.is_folder()) {
            (true, _) => None,
            (false, true) => Some(Event::FolderMoved { parent_id, name }),
            (false, false) => Some(Event::FileMoved { parent_id, name }),
        })
    }

    pub fn delete(&self, caller: &Caller) -> Result<Event, Rejection> {
        caller.require(Scope::FilesWrite)?;
        Ok(if self.is_folder() { Event::FolderDeleted {} } else { Event::FileDeleted {} })
    }
}

fn item_name(name: &str) -> Result<Personal<String>, Rejection> {
    input::file_name(name).map(Personal::from).map_err(Rejection::of("name"))
}
