//! The content-addressed store: immutable content that is named by its hash.
//!
//! A new object is *loose*: it has a file of its own, until `gc` moves it into a pack file.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs};

use flate2::Compression;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::disk;
use super::packs::block::Key;
use super::packs::{PackFile, PackSet};
use super::sealing::{seal, seal_with, unseal};
use crate::support::error::{Error, Result};

/// The SHA-256 of an object's content.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd)]
#[serde(try_from = "String")]
pub struct ObjectId([u8; 32]);

impl ObjectId {
    pub fn of(content: &[u8]) -> Self {
        Self(Sha256::digest(content).into())
    }

    /// Returns the first ten digits, which are enough for people to tell commits apart.
    pub fn short(self) -> String {
        hex::encode(&self.0[..5])
    }

    /// Returns the first 128 bits, which are its key in a pack file, and make a patch's id.
    pub fn first_bits(self) -> u128 {
        self.0[..16].iter().fold(0, |bits, byte| bits << 8 | u128::from(*byte))
    }
}

impl fmt::Display for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

impl Serialize for ObjectId {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl TryFrom<String> for ObjectId {
    type Error = hex::FromHexError;

    fn try_from(digits: String) -> Result<Self, Self::Error> {
        hex::FromHex::from_hex(digits).map(Self)
    }
}

/// Sealed objects in memory, by their ids.
pub type SealedObjects = Arc<FxHashMap<ObjectId, Vec<u8>>>;

/// The objects of a repository. Each read checks the content against its id.
#[derive(Clone)]
pub struct Objects {
    /// The `.purlin` folder.
    root: PathBuf,
    /// Objects that are read like the stored ones, but are only in memory. Incoming commits are
    /// checked here before anything is written.
    overlay: SealedObjects,
    packs: Arc<PackSet>,
}

impl Objects {
    pub fn new(root: &Path) -> Self {
        Self { root: root.to_owned(), overlay: Arc::default(), packs: Arc::new(PackSet::new(root)) }
    }

    /// Returns a view of the stored objects that also has the given ones.
    pub fn with_overlay(&self, overlay: SealedObjects) -> Self {
        Self { overlay, ..self.clone() }
    }

    pub fn packs(&self) -> &PackSet {
        &self.packs
    }

    pub fn is_in_overlay(&self, id: ObjectId) -> bool {
        self.overlay.contains_key(&id)
    }

    /// Writes an object of the overlay of `other` to the disk, unless an intact copy is there.
    pub fn store_from_overlay(&self, id: ObjectId, other: &Self) -> Result<()> {
        if let Some(sealed) = other.overlay.get(&id)
            && self.get(id).is_err()
        {
            disk::replace(&self.root, &self.path(id), sealed)?;
        }
        Ok(())
    }

    /// Returns the path that an object has while it is loose.
    pub fn path(&self, id: ObjectId) -> PathBuf {
        let digits = id.to_string();
        self.root.join("objects").join(&digits[..2]).join(&digits[2..])
    }

    /// Returns whether the object exists, without checking that it is intact.
    pub fn has(&self, id: ObjectId) -> bool {
        let is_in = |packs: Vec<Arc<PackFile>>| {
            packs.iter().any(|pack| pack.entry(id.first_bits()).is_some())
        };
        self.is_in_overlay(id)
            || is_in(self.packs.known())
            || self.path(id).is_file()
            || self.packs.refresh().is_ok_and(is_in)
    }

    /// Returns whether the object exists, or may be in a part of a pack file that cannot be read.
    pub fn may_have(&self, id: ObjectId) -> bool {
        let are_whole = |packs: Vec<Arc<PackFile>>| packs.iter().all(|pack| pack.is_whole());
        self.has(id) || !self.packs.refresh().is_ok_and(are_whole)
    }

    /// Returns an object's content, from any intact copy. Without one, that is an error.
    pub fn get(&self, id: ObjectId) -> Result<Vec<u8>> {
        Ok(self.find(id)?.content)
    }

    /// Returns an object both sealed and unsealed. A missing or damaged object is an error.
    pub fn read(&self, id: ObjectId) -> Result<IntactObject> {
        let Found { sealed, content } = self.find(id)?;
        let sealed = match sealed {
            Some(sealed) => sealed,
            None => seal(&content)?,
        };
        Ok(IntactObject { sealed, content })
    }

    fn find(&self, id: ObjectId) -> Result<Found> {
        if let Some(sealed) = self.overlay.get(&id) {
            return self.unseal_checked(id, sealed.clone());
        }
        if let Ok(Some(found)) = find_packed(&self.packs.known(), id) {
            return Ok(found);
        }
        let loose = self.find_loose(id);
        if let Ok(Some(found)) = loose {
            return Ok(found);
        }
        // `gc` removes a loose object only after its pack file is in place.
        let packs = self.packs.refresh()?;
        if let Some(found) = find_packed(&packs, id)? {
            return Ok(found);
        }
        loose?;
        Err(match packs.iter().find(|pack| !pack.is_whole()) {
            Some(pack) => pack.damaged(),
            None => self.problem(id, "missing"),
        })
    }

    fn find_loose(&self, id: ObjectId) -> Result<Option<Found>> {
        let path = self.path(id);
        match fs::read(&path) {
            Ok(sealed) => self.unseal_checked(id, sealed).map(Some),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::from(error).in_file(path.display())),
        }
    }

    fn unseal_checked(&self, id: ObjectId, sealed: Vec<u8>) -> Result<Found> {
        match unseal(&sealed) {
            Some(content) if ObjectId::of(&content) == id => {
                Ok(Found { sealed: Some(sealed), content })
            }
            _ => Err(self.problem(id, "damaged")),
        }
    }

    fn problem(&self, id: ObjectId, problem: &str) -> Error {
        Error::damaged(format!("the object is {problem}"))
            .in_file(self.path(id).display())
            .with_hint("`purlin verify` says what this affects.")
    }

    /// Reads every copy of every object, and returns an error for each damaged file.
    pub fn check_files(&self) -> Result<Vec<Error>> {
        let loose = self.loose_starting_with("")?.into_iter();
        let mut errors: Vec<_> = loose.filter_map(|id| self.find_loose(id).err()).collect();
        for pack in self.packs.refresh()? {
            let is_intact = |key: Key| {
                pack.read(key).is_ok_and(|content| ObjectId::of(&content).first_bits() == key)
            };
            if !pack.is_whole() || !pack.entries().all(|entry| is_intact(entry.key)) {
                errors.push(pack.damaged());
            }
        }
        Ok(errors)
    }

    /// Returns the keys of all stored objects, loose or packed.
    pub fn keys(&self) -> Result<FxHashSet<Key>> {
        let loose = self.loose_starting_with("")?;
        let mut keys: FxHashSet<_> = loose.into_iter().map(ObjectId::first_bits).collect();
        for pack in self.packs.refresh()? {
            keys.extend(pack.entries().map(|entry| entry.key));
        }
        Ok(keys)
    }

    /// Stores content, and returns its id. Storing it again mends a damaged copy.
    pub fn put(&self, content: &[u8]) -> Result<ObjectId> {
        self.put_sealed_by(content, seal)
    }

    /// Stores content as [`Self::put`] does, and takes more time to compress it.
    pub fn put_tightly(&self, content: &[u8]) -> Result<ObjectId> {
        self.put_sealed_by(content, |content| seal_with(content, Compression::new(7)))
    }

    fn put_sealed_by(
        &self,
        content: &[u8],
        seal: fn(&[u8]) -> Result<Vec<u8>>,
    ) -> Result<ObjectId> {
        let id = ObjectId::of(content);
        if self.get(id).is_err() {
            disk::replace(&self.root, &self.path(id), &seal(content)?)?;
        }
        Ok(id)
    }

    pub fn get_json<T: DeserializeOwned>(&self, id: ObjectId) -> Result<T> {
        serde_json::from_slice(&self.get(id)?).map_err(|error| {
            Error::damaged(format!("the object is not of the expected kind: {error}"))
                .in_file(self.path(id).display())
                .with_cause(error)
        })
    }

    pub fn put_json(&self, record: &impl Serialize) -> Result<ObjectId> {
        self.put(&serde_json::to_vec(record).map_err(std::io::Error::from)?)
    }

    /// Returns the sorted ids of the stored objects that start with a prefix. That is empty, or has
    /// at least two digits, in lower case. Packed objects have to be read for their whole ids.
    pub fn starting_with(&self, prefix: &str) -> Result<Vec<ObjectId>> {
        let mut found = self.loose_starting_with(prefix)?;
        let key_prefix = prefix.get(..2 * size_of::<Key>()).unwrap_or(prefix);
        for pack in self.packs.refresh()? {
            for entry in pack.entries() {
                if format!("{:032x}", entry.key).starts_with(key_prefix)
                    && let Ok(content) = pack.read(entry.key)
                {
                    found.push(ObjectId::of(&content));
                }
            }
        }
        found.retain(|id| id.to_string().starts_with(prefix));
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// As [`Self::starting_with`], for the loose objects alone.
    pub fn loose_starting_with(&self, prefix: &str) -> Result<Vec<ObjectId>> {
        let mut found = Vec::new();
        for first_byte in 0..=u8::MAX {
            let folder = format!("{first_byte:02x}");
            if !prefix.is_empty() && !prefix.starts_with(&folder) {
                continue;
            }
            let Ok(entries) = fs::read_dir(self.root.join("objects").join(&folder)) else {
                continue;
            };
            for entry in entries {
                let digits = format!("{folder}{}", entry?.file_name().to_string_lossy());
                if digits.starts_with(prefix)
                    && let Ok(id) = ObjectId::try_from(digits)
                {
                    found.push(id);
                }
            }
        }
        found.sort_unstable();
        Ok(found)
    }
}

/// Returns the first intact copy of an object in these files. If all copies are damaged, that is an
/// error.
fn find_packed(packs: &[Arc<PackFile>], id: ObjectId) -> Result<Option<Found>> {
    let mut result = Ok(None);
    for pack in packs.iter().filter(|pack| pack.entry(id.first_bits()).is_some()) {
        result = match pack.read(id.first_bits()) {
            Ok(content) if ObjectId::of(&content) == id => {
                return Ok(Some(Found { sealed: None, content }));
            }
            Ok(_) => Err(pack.damaged()),
            Err(error) => Err(error),
        };
    }
    result
}

/// An intact copy of an object.
struct Found {
    /// `None` for a packed one.
    sealed: Option<Vec<u8>>,
    content: Vec<u8>,
}

/// An object whose content matches its id.
pub struct IntactObject {
    pub sealed: Vec<u8>,
    pub content: Vec<u8>,
}
