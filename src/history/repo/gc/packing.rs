//! Puts one verified pack file in place that has exactly the objects in use.
//!
//! Compressing is the costly part, so the blocks of earlier pack files are copied where they can be.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::usage::{Purpose, Usage};
use crate::history::repo::Repo;
use crate::history::repo::storage::packs::block::Key;
use crate::history::repo::storage::packs::{PackFile, PackWriter, WrittenPack};
use crate::history::repo::storage::{ObjectId, disk};
use crate::support::error::{Error, Result};
use crate::support::output::rename;

/// The size of the blocks with commits, versions and small changes. Reading one of those
/// decompresses its whole block, which then takes a millisecond or two.
const SMALL_BLOCK: usize = 128 << 10;
/// The most bytes that a small change has.
const SMALL_CHANGE: usize = SMALL_BLOCK / 2;
/// The size of the blocks with stored files.
const FILE_BLOCK: usize = 1 << 20;
/// The size of the blocks with an item's large changes. A change repeats the records that it removes,
/// which costs little only beside the changes that added them.
const LARGE_BLOCK: usize = 48 << 20;

impl Repo {
    /// Returns the path of a pack file in which each used object was found intact, or `None` if no
    /// object is in use. After an error, every file that was there is unchanged.
    pub(super) fn pack(&self, usage: &Usage) -> Result<Option<PathBuf>> {
        if usage.objects.is_empty() {
            return Ok(None);
        }
        let packs = self.objects.packs().refresh()?;
        if let Some(pack) = packs.iter().find(|pack| check_pack(pack, usage).is_ok()) {
            self.mark_as_packed()?;
            // An earlier run may have been killed before its rename was on the disk.
            disk::sync_folder(self.objects.packs().folder())?;
            return Ok(Some(pack.path().to_owned()));
        }
        let folder = self.objects.packs().folder();
        let write = || -> Result<PathBuf> {
            let written = self.write_pack_file(usage, &packs)?;
            check_pack(&*PackFile::open(&written.path)?, usage)?;
            fs::create_dir_all(folder)?;
            self.mark_as_packed()?;
            disk::sync_folder(&self.root)?;
            disk::fault_point()?;
            let path = folder.join(&written.name);
            rename(&written.path, &path)?;
            disk::sync_folder(folder)?;
            Ok(path)
        };
        write().map(Some).map_err(|error| match error.file() {
            Some(_) => error,
            None => error.in_file(folder.display()),
        })
    }

    fn write_pack_file(&self, usage: &Usage, packs: &[Arc<PackFile>]) -> Result<WrittenPack> {
        let read = |key: Key| self.objects.get(usage.ids[&key]);
        let mut writer = PackWriter::new(&self.root, &read)?;
        let mut copied = FxHashSet::default();
        let to_regroup = self.changes_to_regroup(usage, packs)?;
        for pack in packs {
            copy_blocks(pack, usage, &to_regroup, &mut copied, &mut writer)?;
        }
        let mut groups = BTreeMap::<&Purpose, Vec<ObjectId>>::new();
        for (id, purpose) in &usage.objects {
            if !copied.contains(&id.first_bits()) {
                groups.entry(purpose).or_default().push(*id);
            }
        }
        // The large changes of each item follow all small objects, which they would slow down.
        let mut large_changes = BTreeMap::<&Purpose, Vec<ObjectId>>::new();
        for (purpose, ids) in groups {
            if *purpose == Purpose::File {
                writer.close_block()?;
            }
            for id in ids {
                let content = self.objects.get(id)?;
                match purpose {
                    Purpose::Change(_) if content.len() > SMALL_CHANGE => {
                        large_changes.entry(purpose).or_default().push(id);
                    }
                    Purpose::File => writer.add(id.first_bits(), content, FILE_BLOCK)?,
                    _ => writer.add(id.first_bits(), content, SMALL_BLOCK)?,
                }
            }
        }
        for ids in large_changes.into_values() {
            writer.close_block()?;
            for id in ids {
                writer.add(id.first_bits(), self.objects.get(id)?, LARGE_BLOCK)?;
            }
        }
        writer.finish()
    }

    /// Returns the packed large changes that are to be compressed again, together with the new ones
    /// of their item. Those are the ones in blocks that still have room, and are at most four times
    /// as large as what is new. So the work stays in proportion to what was added.
    fn changes_to_regroup(&self, usage: &Usage, packs: &[Arc<PackFile>]) -> Result<FxHashSet<Key>> {
        let mut keys = FxHashSet::default();
        if packs.is_empty() {
            return Ok(keys);
        }
        let mut new_bytes = BTreeMap::<&str, usize>::new();
        let mut packed = Vec::new();
        for (id, purpose) in &usage.objects {
            let Purpose::Change(item) = purpose else { continue };
            let key = id.first_bits();
            if let Some(pack) = packs.iter().find(|pack| pack.entry(key).is_some()) {
                packed.push((key, item, pack));
                continue;
            }
            let length = self.objects.get(*id)?.len();
            if length > SMALL_CHANGE {
                *new_bytes.entry(item).or_default() += length;
            }
        }
        for (key, item, pack) in packed {
            if let Some(new) = new_bytes.get(item.as_str())
                && pack.entry(key).is_some_and(|entry| entry.length > SMALL_CHANGE)
                && let Some(block) = pack.block_of(key)
                && block.table.expanded_length <= (4 * new).min(LARGE_BLOCK / 2)
            {
                keys.insert(key);
            }
        }
        Ok(keys)
    }
}

/// Copies the blocks of a pack file that are intact and wholly in use, and adds their keys to
/// `copied`. A nearly empty block is left out, so that its objects are compressed with the new ones.
fn copy_blocks(
    pack: &PackFile,
    usage: &Usage,
    to_regroup: &FxHashSet<Key>,
    copied: &mut FxHashSet<Key>,
    writer: &mut PackWriter,
) -> Result<()> {
    let bases: FxHashSet<_> = pack.entries().filter_map(|entry| entry.base).collect();
    // A delta's base must come from the same file, or its chain could become too long.
    let mut copied_here = FxHashSet::default();
    for block in pack.blocks() {
        let entries = &block.table.entries;
        let keys: FxHashSet<_> = entries.iter().map(|entry| entry.key).collect();
        let is_wanted = keys.iter().all(|key| usage.has(*key) && !copied.contains(key));
        let mut own_bases = entries.iter().filter_map(|entry| entry.base);
        let has_bases = own_bases.all(|base| keys.contains(&base) || copied_here.contains(&base));
        // Without a block that holds a base, the blocks that build on it could not be copied.
        let is_worth_copying =
            block.table.expanded_length >= SMALL_BLOCK / 2 || !keys.is_disjoint(&bases);
        if is_wanted
            && has_bases
            && keys.is_disjoint(to_regroup)
            && is_worth_copying
            && let Ok(bytes) = pack.block_bytes(block)
        {
            writer.copy_block(entries, &bytes)?;
            copied.extend(&keys);
            copied_here.extend(keys);
        }
    }
    Ok(())
}

/// Fails unless a pack file has the objects in use and no others, and each has the content that its
/// id says.
fn check_pack(pack: &PackFile, usage: &Usage) -> Result<()> {
    let unfit = || Error::damaged("the new pack does not give back what was put into it");
    let has_same_objects = pack.entries().count() == usage.ids.len()
        && usage.ids.keys().all(|key| pack.entry(*key).is_some());
    if !pack.is_whole() || !has_same_objects {
        return Err(unfit());
    }
    for entry in pack.entries() {
        if ObjectId::of(&pack.read(entry.key)?) != usage.ids[&entry.key] {
            return Err(unfit());
        }
    }
    Ok(())
}
