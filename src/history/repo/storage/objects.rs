//! Immutable files that are named by their content.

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

    /// Enough digits for people to tell commits apart.
    pub fn short(self) -> String {
        hex::encode(&self.0[..5])
    }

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

/// Compresses content. The checksum at the end also covers the bits that decompression ignores.
pub fn seal(content: &[u8]) -> Result<Vec<u8>> {
    seal_with(content, Compression::new(3))
}

pub fn seal_with(content: &[u8], level: Compression) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), level);
    encoder.write_all(content)?;
    let mut bytes = encoder.finish()?;
    bytes.extend(xxh3_64(&bytes).to_le_bytes());
    Ok(bytes)
}

/// `None` if any byte has changed.
pub fn unseal(bytes: &[u8]) -> Option<Vec<u8>> {
    unseal_within(bytes, 2 * limits::INPUT_BYTES)
}

/// Gives no more than the first `most` bytes.
pub fn unseal_within(bytes: &[u8], most: u64) -> Option<Vec<u8>> {
    let (packed, _) =
        bytes.split_last_chunk().filter(|(packed, sum)| xxh3_64(packed).to_le_bytes() == **sum)?;
    let mut content = Vec::new();
    ZlibDecoder::new(packed).take(most).read_to_end(&mut content).ok()?;
    Some(content)
}

#[derive(Clone)]
pub struct Objects {
    root: PathBuf,
    /// Sealed objects that are read like the stored ones, but are not on the disk.
    beside: Arc<FxHashMap<ObjectId, Vec<u8>>>,
}

impl Objects {
    pub fn new(root: &Path) -> Self {
        Self { root: root.to_owned(), beside: Arc::default() }
    }

    pub fn beside(&self, objects: Arc<FxHashMap<ObjectId, Vec<u8>>>) -> Self {
        Self { root: self.root.clone(), beside: objects }
    }

    pub fn is_on_disk(&self, id: ObjectId) -> bool {
        !self.beside.contains_key(&id)
    }

    /// Stores an object that `other` has beside the disk.
    pub fn adopt(&self, id: ObjectId, other: &Self) -> Result<()> {
        let sealed = other.beside.get(&id).filter(|_| self.get(id).is_err());
        sealed.map_or(Ok(()), |sealed| disk::replace(&self.root, &self.path(id), sealed))
    }

    pub fn path(&self, id: ObjectId) -> PathBuf {
        let digits = id.to_string();
        self.root.join("objects").join(&digits[..2]).join(&digits[2..])
    }

    pub fn has(&self, id: ObjectId) -> bool {
        self.beside.contains_key(&id) || self.path(id).is_file()
    }

    pub fn get(&self, id: ObjectId) -> Result<Vec<u8>> {
        Ok(self.read(id)?.1)
    }

    /// An intact object as it is stored, and its content.
    pub fn read(&self, id: ObjectId) -> Result<(Vec<u8>, Vec<u8>)> {
        let path = self.path(id);
        let damaged = |problem: &str| {
            Error::damaged(format!("the object is {problem}"))
                .in_file(path.display())
                .with_hint("`purlin verify` says what this affects.")
        };
        match self.beside.get(&id).map_or_else(|| fs::read(&path), |sealed| Ok(sealed.clone())) {
            Ok(bytes) => unseal(&bytes)
                .filter(|content| ObjectId::of(content) == id)
                .map(|content| (bytes, content))
                .ok_or_else(|| damaged("damaged")),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Err(damaged("missing")),
            Err(error) => Err(Error::from(error).in_file(path.display())),
        }
    }

    /// Storing content again mends a damaged copy of it.
    pub fn put(&self, content: &[u8]) -> Result<ObjectId> {
        let id = ObjectId::of(content);
        if self.get(id).is_err() {
            disk::replace(&self.root, &self.path(id), &seal(content)?)?;
        }
        Ok(id)
    }

    pub fn get_json<T: DeserializeOwned>(&self, id: ObjectId) -> Result<T> {
        let invalid =
            |error| Error::damaged(format!("the object is not of the expected kind: {error}"));
        serde_json::from_slice(&self.get(id)?)
            .map_err(|error| invalid(error).in_file(self.path(id).display()))
    }

    pub fn put_json(&self, record: &impl Serialize) -> Result<ObjectId> {
        self.put(&serde_json::to_vec(record).map_err(std::io::Error::from)?)
    }

    /// The objects whose ids start with these lower-case digits.
    pub fn starting_with(&self, digits: &str) -> Result<Vec<ObjectId>> {
        let mut found = Vec::new();
        for first in (0..=255)
            .map(|byte| format!("{byte:02x}"))
            .filter(|first| digits.is_empty() || digits.starts_with(first))
        {
            for entry in fs::read_dir(self.root.join("objects").join(&first)).into_iter().flatten()
            {
                let name = format!("{first}{}", entry?.file_name().to_string_lossy());
                found.extend(
                    name.starts_with(digits).then(|| ObjectId::try_from(name).ok()).flatten(),
                );
            }
        }
        found.sort_unstable();
        Ok(found)
    }
}
