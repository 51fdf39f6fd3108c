//! Packs, in which objects travel between repositories.
//!
//! A pack is a header line, then each sealed object after its length in eight little-endian bytes,
//! and then a length of zero. It holds no ids: the receiver computes them from the content.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::Arc;

use flate2::Compression;
use rustc_hash::FxHashMap;

use crate::history::repo::Repo;
use crate::history::repo::storage::{
    CommitRecord, ObjectId, SealedObjects, seal_with, unseal_within,
};
use crate::support::error::{Error, Result};
use crate::support::limits;

const HEADER: &[u8] = b"purlin pack 1\n";

/// Objects that have arrived, and are not trusted yet.
#[derive(Default)]
pub(crate) struct Pack {
    pub(super) objects: SealedObjects,
}

impl Pack {
    /// Reads a pack. It fails if the pack is damaged, or expands beyond the limit for its size.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let damaged = || Error::syntax("the pack is damaged or cut off");
        let mut rest = bytes
            .strip_prefix(HEADER)
            .ok_or_else(|| Error::syntax("the body is no pack that this release reads"))?;
        let limit = limits::expansion(bytes.len());
        let mut expanded = 0;
        let mut objects = FxHashMap::default();
        loop {
            let (length, after) = rest.split_first_chunk().ok_or_else(damaged)?;
            let length = usize::try_from(u64::from_le_bytes(*length)).map_err(|_| damaged())?;
            let (sealed, after) = after.split_at_checked(length).ok_or_else(damaged)?;
            if length == 0 {
                if !after.is_empty() {
                    return Err(damaged());
                }
                return Ok(Self { objects: Arc::new(objects) });
            }
            // One byte beyond the limit is enough to see that it is exceeded.
            let content = unseal_within(sealed, limit - expanded + 1).ok_or_else(damaged)?;
            expanded += content.len() as u64;
            if expanded > limit {
                return Err(limits::exceeded(
                    "the pack's expansion",
                    format_args!("{limit} bytes"),
                ));
            }
            objects.insert(ObjectId::of(&content), sealed.to_vec());
            rest = after;
        }
    }
}

impl Repo {
    /// Writes a pack with the objects of the commits `wanted` and their ancestors, apart from those
    /// of the commits `had` and their ancestors. Ids in `had` that are unknown here are ignored.
    pub(crate) fn write_pack(
        &self,
        wanted: &[ObjectId],
        had: &[ObjectId],
        out: &mut dyn Write,
    ) -> Result<()> {
        let known_here = had.iter().copied().filter(|id| self.commit_record(*id).is_ok());
        let had_commits = self.ancestry(known_here)?;
        let wanted_objects = self.objects_of(&self.ancestry(wanted.iter().copied())?)?;
        let had_objects = self.objects_of(&had_commits)?;
        out.write_all(HEADER)?;
        let mut write = |sealed: &[u8]| {
            out.write_all(&(sealed.len() as u64).to_le_bytes())?;
            out.write_all(sealed)
        };
        let mut packed = 0;
        let mut expanded = 0;
        for id in wanted_objects.difference(&had_objects) {
            let object = self.objects.read(*id)?;
            packed += object.sealed.len();
            expanded += object.content.len() as u64;
            write(&object.sealed)?;
        }
        // A receiver limits how far a pack may expand, and files such as blank scans compress by
        // more than that. An uncompressed object of zeros, which no commit uses, then pads the
        // pack, so that whatever is committed can travel.
        if expanded > limits::expansion(packed) {
            let padding = vec![0; (expanded / (limits::EXPANSION_RATIO - 1)) as usize];
            write(&seal_with(&padding, Compression::none())?)?;
        }
        Ok(out.write_all(&[0; 8])?)
    }

    /// Returns the ids of these commits and of all that their trees use: versions, changes, rule
    /// texts and stored files.
    pub(super) fn objects_of(
        &self,
        commits: &[(ObjectId, CommitRecord)],
    ) -> Result<BTreeSet<ObjectId>> {
        let versions: BTreeSet<_> =
            commits.iter().flat_map(|(_, commit)| commit.items.values().copied()).collect();
        let mut all: BTreeSet<_> = commits.iter().map(|(id, _)| *id).collect();
        for id in versions {
            let version = self.version(id)?;
            all.extend([id, version.change].into_iter().chain(version.source).chain(version.blobs));
        }
        Ok(all)
    }
}
