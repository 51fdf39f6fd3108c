//! Keeps the *original* of a model's version: the file that it was added from, byte for byte.
//!
//! The stored model has nearly all that a STEP file says, so only the rest is kept, as a frame and
//! a layout. A file in any other format is kept whole. Either way an original is handed out only if
//! it has the recorded SHA-256.

mod layout;
mod spelling;

use self::layout::{Records, Residue};
use super::Repo;
use super::storage::{ObjectId, OriginalRecord, ResidueRecord};
use crate::history::diff::Item;
use crate::model::entities::{Model, Section};
use crate::support::error::{Error, Result};

/// The file that a model was read from.
pub(crate) struct Original {
    pub bytes: Vec<u8>,
    /// The extension that suits the file, such as `ifc` or `ifc.gz`.
    pub extension: String,
    /// Where the model's records are in the file. It is empty unless the file is plain STEP.
    records: Records,
}

/// An original in the form in which it will be stored.
pub(super) struct PreparedOriginal {
    pub checksum: ObjectId,
    extension: String,
    content: PreparedContent,
}

enum PreparedContent {
    Residue(Residue),
    Whole(Vec<u8>),
}

impl Original {
    /// A file in any format. `step_model` is what was read from it, if it is plain STEP.
    pub fn new(bytes: Vec<u8>, extension: String, step_model: Option<&Model>) -> Self {
        let mut records = Records::new();
        if let Some(model) = step_model {
            records.extend(model.section(Section::Data).map(|id| (id, model.source(id).number)));
        }
        Self { bytes, extension, records }
    }

    /// Works out what has to be stored. This needs no names, so it can run beside the matching.
    pub(super) fn prepare(self, model: Option<&Model>) -> PreparedOriginal {
        let checksum = ObjectId::of(&self.bytes);
        let content = match model.and_then(|model| Residue::of(&self.bytes, model, self.records)) {
            Some(residue) => PreparedContent::Residue(residue),
            None => PreparedContent::Whole(self.bytes),
        };
        PreparedOriginal { checksum, extension: self.extension, content }
    }
}

impl PreparedOriginal {
    /// Returns the layout for `item`, which is being stored as a change of `previous`. A file that is
    /// kept whole has none.
    pub fn layout(&self, item: &Item, previous: Option<&Item>) -> Option<Vec<u8>> {
        let (PreparedContent::Residue(residue), Item::Model(named)) = (&self.content, item) else {
            return None;
        };
        let previous = match previous {
            Some(Item::Model(previous)) => Some(previous),
            _ => None,
        };
        Some(residue.layout(named, previous))
    }
}

impl Repo {
    /// Stores an original, with what [`PreparedOriginal::layout`] has returned for it.
    pub(super) fn put_original(
        &self,
        original: &PreparedOriginal,
        layout: Option<Vec<u8>>,
    ) -> Result<OriginalRecord> {
        let residue = match &original.content {
            PreparedContent::Residue(residue) => Some(ResidueRecord {
                frame: self.objects.put(&residue.frame)?,
                layout: self.objects.put_tightly(&layout.unwrap_or_default())?,
            }),
            PreparedContent::Whole(bytes) => {
                self.objects.put(bytes)?;
                None
            }
        };
        let extension = original.extension.clone();
        Ok(OriginalRecord { checksum: original.checksum, extension, residue })
    }

    /// Returns the original of a version whose content is `item`, or `None` if it has none.
    pub(super) fn original(&self, version: ObjectId, item: &Item) -> Result<Option<Original>> {
        let (Some(record), Item::Model(named)) = (self.version(version)?.original, item) else {
            return Ok(None);
        };
        let Some(ResidueRecord { frame, layout }) = record.residue else {
            return Ok(Some(Original::new(
                self.objects.get(record.checksum)?,
                record.extension,
                None,
            )));
        };
        match layout::rebuild(&named.model, &self.objects.get(frame)?, &self.objects.get(layout)?) {
            Some((bytes, records)) if ObjectId::of(&bytes) == record.checksum => {
                Ok(Some(Original { bytes, extension: record.extension, records }))
            }
            _ => Err(Error::damaged("the author's file cannot be rebuilt with its checksum")
                .in_file(self.objects.path(version).display())),
        }
    }

    /// Returns the original of the version that `REV:NAME` names, or `None` if it has none. It
    /// belongs to the document that [`Self::get`] returns.
    pub(crate) fn original_of(&self, specifier: &str) -> Result<Option<Original>> {
        let (_, version) = self.find_version(&self.state()?, specifier)?;
        if self.version(version)?.original.is_none() {
            return Ok(None);
        }
        self.original(version, &self.item(version)?)
    }
}
