//! The content-addressed store: immutable files that are named by the hash of their content.
//!
//! On the disk and in packs an object is *sealed*: compressed with zlib, with a checksum after it.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use xxhash_rust::xxh3::xxh3_64;

use super::disk;
use crate::support::error::{Error, Result};
use crate::support::limits;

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

    /// Returns the first 128 bits, from which a patch's id is made.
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

/// Compresses content, and appends a checksum of the compressed bytes. Unlike the id, that checksum
/// also covers the bits that decompression ignores.
pub fn seal(content: &[u8]) -> Result<Vec<u8>> {
    seal_with(content, Compression::new(4))
}

/// Seals content at a given level of compression.
pub fn seal_with(content: &[u8], level: Compression) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), level);
    encoder.write_all(content)?;
    let mut bytes = encoder.finish()?;
    bytes.extend(xxh3_64(&bytes).to_le_bytes());
    Ok(bytes)
}

/// Returns the content of a sealed object, or `None` if any byte has changed.
pub fn unseal(bytes: &[u8]) -> Option<Vec<u8>> {
    unseal_within(bytes, 2 * limits::INPUT_BYTES)
}

/// Unseals an object, but returns no more than the first `limit` bytes of its content.
pub fn unseal_within(bytes: &[u8], limit: u64) -> Option<Vec<u8>> {
    let (compressed, checksum) = bytes.split_last_chunk()?;
    if xxh3_64(compressed).to_le_bytes() != *checksum {
        return None;
    }
    let mut content = Vec::new();
    ZlibDecoder::new(compressed).take(limit).read_to_end(&mut content).ok()?;
    Some(content)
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
}

impl Objects {
    pub fn new(root: &Path) -> Self {
        Self { root: root.to_owned(), overlay: Arc::default() }
    }

    /// Returns a view of the stored objects that also has the given ones.
    pub fn with_overlay(&self, overlay: SealedObjects) -> Self {
        Self { root: self.root.clone(), overlay }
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

    pub fn path(&self, id: ObjectId) -> PathBuf {
        let digits = id.to_string();
        self.root.join("objects").join(&digits[..2]).join(&digits[2..])
    }

    /// Returns whether the object exists, without checking that it is intact.
    pub fn has(&self, id: ObjectId) -> bool {
        self.is_in_overlay(id) || self.path(id).is_file()
    }

    /// Returns an object's content. A missing or damaged object is an error.
    pub fn get(&self, id: ObjectId) -> Result<Vec<u8>> {
        Ok(self.read(id)?.content)
    }

    /// Returns an object both sealed and unsealed. A missing or damaged object is an error.
    pub fn read(&self, id: ObjectId) -> Result<IntactObject> {
        let path = self.path(id);
        let damaged = |problem: &str| {
            Error::damaged(format!("the object is {problem}"))
                .in_file(path.display())
                .with_hint("`purlin verify` says what this affects.")
        };
        let sealed = match self.overlay.get(&id) {
            Some(sealed) => sealed.clone(),
            None => fs::read(&path).map_err(|error| match error.kind() {
                std::io::ErrorKind::NotFound => damaged("missing").with_cause(error),
                _ => Error::from(error).in_file(path.display()),
            })?,
        };
        match unseal(&sealed) {
            Some(content) if ObjectId::of(&content) == id => Ok(IntactObject { sealed, content }),
            _ => Err(damaged("damaged")),
        }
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

    /// Returns the sorted ids of the objects on the disk that start with a prefix. That is empty,
    /// or has at least two digits, in lower case.
    pub fn starting_with(&self, prefix: &str) -> Result<Vec<ObjectId>> {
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

/// An object whose content matches its id.
pub struct IntactObject {
    /// The bytes as they are stored.
    pub sealed: Vec<u8>,
    pub content: Vec<u8>,
}
