//! Files and folders.
//!
//! Two items in a folder may have the same name. So an upload never changes what an existing link
//! serves, unless it says that it is a new version of that file. A file whose parent is a file is an
//! attachment of that file.

use serde::{Deserialize, Serialize};

use super::collection::Member;
use super::details::Details;
pub use super::scan::ScanStatus;
use crate::catalog::ItemEvent;
use crate::{
    BlobId, Caller, Digest, Entity, Event, ItemId, Personal, Recorded, Rejection, Scope, Time, UserId, input,
};

pub const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub id: ItemId,
    /// The seq of the event that created the item.
    pub seq: i64,
    /// See [`crate::number`].
    pub number: i64,
    pub owner_id: UserId,
    pub parent_id: Option<ItemId>,
    pub name: Personal<String>,
    /// The newest version's content. A folder has none.
    pub blob: Option<Blob>,
    /// Counts from 1.
    pub version: u32,
    /// The sizes of all its versions together.
    pub stored_bytes: u64,
    /// Of the newest version, if its upload asked for one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub md5: Option<String>,
    #[serde(default, skip_serializing_if = "Details::is_empty")]
    pub details: Details,
    /// Only a collection has these.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub members: Option<Vec<Member>>,
    pub created_at: Time,
    pub modified_at: Time,
    pub deleted_at: Option<Time>,
    /// It is deleted, and cannot be restored.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub purged: bool,
    /// It is deleted, and storage no longer has any of its versions.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub bytes_removed: bool,
    /// How much a folder may hold, with all that is below it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quota_bytes: Option<u64>,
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
        let event = ItemEvent::of(&recorded.event)?;
        let is_read = matches!(event, ItemEvent::FileRead { .. } | ItemEvent::FileRefused { .. });
        (!is_read).then_some(recorded.stream.into())
    }

    fn start(recorded: &Recorded) -> Option<Self> {
        let (owner_id, parent_id, name, blob) = match &recorded.event {
            Event::FolderCreated { owner_id, parent_id, name } => (owner_id, parent_id, name, None),
            Event::CollectionCreated { owner_id, name, .. } => (owner_id, &None, name, None),
            Event::FileUploaded { owner_id, parent_id, name, blob, .. } => {
                (owner_id, parent_id, name, Some(blob))
            }
            _ => return None,
        };
        Some(Self {
            id: recorded.stream.into(),
            seq: recorded.seq,
            number: crate::number::of(recorded),
            owner_id: *owner_id,
            parent_id: *parent_id,
            name: name.clone(),
            blob: blob.cloned(),
            version: 1,
            stored_bytes: blob.map_or(0, |blob| blob.size),
            md5: None,
            details: Details::default(),
            members: matches!(recorded.event, Event::CollectionCreated { .. }).then(Vec::new),
            created_at: recorded.at,
            modified_at: recorded.at,
            deleted_at: None,
            purged: false,
            bytes_removed: false,
            quota_bytes: None,
        })
    }

    fn apply(&mut self, recorded: &Recorded) {
        let Some(event) = ItemEvent::of(&recorded.event) else { return };
        match event {
            ItemEvent::FileVersionAdded { blob } => {
                self.blob = Some(blob.clone());
                self.md5 = None;
                self.version += 1;
                self.stored_bytes += blob.size;
                self.modified_at = recorded.at;
            }
            ItemEvent::FileScanned { status, finding, .. } => {
                if let Some(blob) = &mut self.blob {
                    (blob.scan_status, blob.scan_finding) = (*status, finding.clone());
                }
            }
            ItemEvent::FileMoved { parent_id, name } | ItemEvent::FolderMoved { parent_id, name } => {
                self.parent_id = *parent_id;
                self.name = name.clone();
            }
            ItemEvent::FileTransferred { owner_id } | ItemEvent::FolderTransferred { owner_id } => {
                self.owner_id = *owner_id;
            }
            ItemEvent::FolderDescribed { details, quota_bytes } => {
                (self.details, self.quota_bytes) = (details.clone(), *quota_bytes);
                self.modified_at = recorded.at;
            }
            ItemEvent::FileRestored { .. } | ItemEvent::FolderRestored {} => self.deleted_at = None,
            ItemEvent::FilePurged {} => self.purged = true,
            ItemEvent::FileBytesRemoved {} => self.bytes_removed = true,
            ItemEvent::FileNameReplaced { name } | ItemEvent::FolderNameReplaced { name } => {
                self.name = name.clone()
            }
            ItemEvent::FileDescribed { details } => self.details = details.clone(),
            ItemEvent::FileDelivered { number, md5 } => {
                (self.number, self.md5) = (*number, Some(md5.clone()))
            }
            ItemEvent::CollectionCreated { name, description, .. }
            | ItemEvent::CollectionChanged { name, description } => {
                self.name = name.clone();
                self.details.description = description.clone();
                self.modified_at = recorded.at;
            }
            ItemEvent::CollectionFileAdded { file_id: &id } => {
                self.members.get_or_insert_default().push(Member {
                    id,
                    seq: recorded.seq,
                    added_at: recorded.at,
                });
                self.modified_at = recorded.at;
            }
            ItemEvent::CollectionFileRemoved { file_id } => {
                self.members.get_or_insert_default().retain(|member| member.id != *file_id);
                self.modified_at = recorded.at;
            }
            ItemEvent::FileDeleted {} | ItemEvent::FolderDeleted {} | ItemEvent::CollectionDeleted {} => {
                self.deleted_at = Some(recorded.at);
            }
            ItemEvent::FolderCreated { .. }
            | ItemEvent::FileUploaded { .. }
            | ItemEvent::FileRead { .. }
            | ItemEvent::FileRefused { .. }
            | ItemEvent::FileAnnounced { .. }
            | ItemEvent::FileWithdrawn {} => {}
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
    /// `folder` is a file, to which the new one is attached.
    pub attached: bool,
    pub details: Details,
    /// The owner's collections that the file joins.
    pub collections: Vec<ItemId>,
    /// Of the bytes, once a resumable upload that wants it has them all.
    pub md5: Option<String>,
}

impl Destination {
    pub fn new(id: ItemId, folder: Option<ItemId>, name: &str) -> Self {
        Self {
            id,
            folder,
            path: Vec::new(),
            name: name.to_owned(),
            attached: false,
            details: Details::default(),
            collections: Vec::new(),
            md5: None,
        }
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
        steps.pop_if(|last| *last == name && !path.ends_with(['/', '\\']));
        Ok(Self { path: steps, ..Self::new(id, folder, &name) })
    }
}

/// Where a new or moved item goes: a folder and those above it, nearest first. Empty is the top.
#[derive(Clone, Copy)]
pub struct Location<'a>(pub &'a [Item]);

impl Location<'_> {
    pub fn id(self) -> Option<ItemId> {
        self.0.first().map(|folder| folder.id)
    }

    /// Whose the new item is: what is in a folder belongs to the folder's owner.
    pub fn owner(self, caller: &Caller) -> Result<UserId, Rejection> {
        caller.require(Scope::FilesWrite)?;
        let Some(folder) = self.0.first() else { return Ok(caller.user) };
        if folder.is_collection() || !folder.is_visible_to(caller) {
            return Err(Rejection::NotFound("folder"));
        }
        Ok(folder.owner_id)
    }

    fn check_is_folder(self) -> Result<(), Rejection> {
        if self.0.first().is_none_or(Item::is_folder) { Ok(()) } else { Err(Rejection::NotFound("folder")) }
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
        self.check_is_folder()?;
        self.check_depth(1)?;
        Ok(Event::FolderCreated { owner_id, parent_id: self.id(), name: item_name(name)? })
    }

    /// Checks an upload before its bytes are read.
    pub fn check_upload(self, caller: &Caller, to: &Destination) -> Result<(), Rejection> {
        self.owner(caller)?;
        if !to.attached {
            self.check_is_folder()?;
        }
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
    /// A collection is one too, to whoever only reads.
    pub fn is_folder(&self) -> bool {
        self.blob.is_none()
    }

    pub fn is_visible_to(&self, caller: &Caller) -> bool {
        self.deleted_at.is_none() && caller.sees(self.owner_id)
    }

    pub fn is_pdf(&self) -> bool {
        self.blob.as_ref().is_some_and(|blob| blob.content_type == "application/pdf")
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
        place: Location,
        name: &str,
        levels: usize,
    ) -> Result<Option<Event>, Rejection> {
        let field = if self.is_folder() { "parent_id" } else { "folder_id" };
        if self.is_collection() {
            return Err(Rejection::NotFound("folder"));
        }
        if place.id() != self.parent_id {
            place.check_is_folder()?;
        }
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
        Ok(match (self.is_collection(), self.is_folder()) {
            (true, _) => Event::CollectionDeleted {},
            (false, true) => Event::FolderDeleted {},
            (false, false) => Event::FileDeleted {},
        })
    }
}

fn item_name(name: &str) -> Result<Personal<String>, Rejection> {
    input::file_name(name).map(Personal::from).map_err(Rejection::of("name"))
}

#[cfg(test)]
mod tests;
