//! Packs: the objects that another repository lacks, as they are stored.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::Arc;

use flate2::Compression;
use rustc_hash::FxHashMap;

use crate::history::repo::Repo;
use crate::history::repo::storage::{CommitRecord, ObjectId, seal_with, unseal_within};
use crate::support::error::{Error, Result};
use crate::support::limits;

const START: &[u8] = b"purlin pack 1\n";

/// Objects that have arrived and are not trusted yet, as they will be stored.
#[derive(Default)]
pub(crate) struct Pack(pub(super) Arc<FxHashMap<ObjectId, Vec<u8>>>);

impl Pack {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let damaged = || Error::syntax("the pack is damaged or cut off");
        let mut rest = bytes
            .strip_prefix(START)
            .ok_or_else(|| Error::syntax("the body is no pack that this release reads"))?;
        let (mut objects, mut size, limit) =
            (FxHashMap::default(), 0, limits::expansion(bytes.len()));
        loop {
            let (length, after) = rest.split_first_chunk().ok_or_else(damaged)?;
            let length = usize::try_from(u64::from_le_bytes(*length)).map_err(|_| damaged())?;
            let (sealed, after) = after.split_at_checked(length).ok_or_else(damaged)?;
            if length == 0 {
                return if after.is_empty() { Ok(Self(Arc::new(objects))) } else { Err(damaged()) };
            }
            let content = unseal_within(sealed, limit - size + 1).ok_or_else(damaged)?;
            size += content.len() as u64;
            if size > limit {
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
    /// Writes what leads to `wanted` and not to `had`. Ids in `had` that are unknown here do no harm.
    pub(crate) fn write_pack(
        &self,
        wanted: &[ObjectId],
        had: &[ObjectId],
        out: &mut dyn Write,
    ) -> Result<()> {
        let had =
            self.ancestry(had.iter().copied().filter(|id| self.commit_record(*id).is_ok()))?;
        let (wanted, had) =
            (self.objects_of(&self.ancestry(wanted.iter().copied())?)?, self.objects_of(&had)?);
        out.write_all(START)?;
        let mut write = |sealed: &[u8]| {
            out.write_all(&(sealed.len() as u64).to_le_bytes())?;
            out.write_all(sealed)
        };
        let (mut packed, mut expanded) = (0, 0);
        for id in wanted.difference(&had) {
            let (sealed, content) = self.objects.read(*id)?;
            (packed, expanded) = (packed + sealed.len(), expanded + content.len() as u64);
            write(&sealed)?;
        }
        // Files such as blank scans shrink by more than a receiver lets a pack expand. An object
        // that nothing uses makes up the size, so that whatever is committed can travel.
        if expanded > limits::expansion(packed) {
            let filler = vec![0; (expanded / (limits::EXPANSION_RATIO - 1)) as usize];
            write(&seal_with(&filler, Compression::none())?)?;
        }
        Ok(out.write_all(&[0; 8])?)
    }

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
