//! Writes a pack file, from blocks of earlier ones and from single objects.

use std::io::{self, Write};
use std::mem;
use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tempfile::{NamedTempFile, TempPath};
use xxhash_rust::xxh3::Xxh3;

use super::block::{self, Entry, FIRST_LINE, Key, LAST_LINE};
use super::delta;
use super::similarity::{Candidates, Sketch};
use crate::history::repo::storage::disk;
use crate::support::error::Result;

/// A smaller object gains more from its neighbours in the block than from a delta.
const SMALLEST_FOR_DELTA: usize = 4 << 10;
/// Closed blocks wait until they have this many bytes together, and are then compressed in parallel.
const BATCH_BYTES: usize = 32 << 20;

/// Returns the content of an object that the writer has been given, to be the base of a delta.
pub type ReadObject<'a> = &'a dyn Fn(Key) -> Result<Vec<u8>>;

/// A pack file that is being written among a repository's unfinished files.
pub struct PackWriter<'a> {
    file: NamedTempFile,
    checksum: Xxh3,
    read: ReadObject<'a>,
    /// For each object so far, the number of deltas between it and one that is stored whole.
    depths: FxHashMap<Key, usize>,
    candidates: Candidates,
    /// The objects of copied blocks. They are only read and sketched once a base is looked for.
    unsketched: Vec<Key>,
    open: PlainBlock,
    closed: Vec<PlainBlock>,
}

/// A block that is not compressed yet.
#[derive(Default)]
struct PlainBlock {
    entries: Vec<Entry>,
    bytes: Vec<u8>,
}

/// A pack file that is on the disk, but not in its place. It is removed when this is dropped.
pub struct WrittenPack {
    pub path: TempPath,
    /// The name that it is to have, which follows from its bytes.
    pub name: String,
}

impl<'a> PackWriter<'a> {
    /// Starts a file in the `.purlin` folder `root`.
    pub fn new(root: &Path, read: ReadObject<'a>) -> Result<Self> {
        let mut writer = Self {
            file: disk::unfinished_file(root)?,
            checksum: Xxh3::new(),
            read,
            depths: FxHashMap::default(),
            candidates: Candidates::default(),
            unsketched: Vec::new(),
            open: PlainBlock::default(),
            closed: Vec::new(),
        };
        writer.write(FIRST_LINE)?;
        Ok(writer)
    }

    /// Adds a block of another pack file as it is. The bases of its entries must have been added
    /// the same way.
    pub fn copy_block(&mut self, entries: &[Entry], bytes: &[u8]) -> Result<()> {
        for entry in entries {
            self.note_depth(entry);
            if entry.length >= SMALLEST_FOR_DELTA {
                self.unsketched.push(entry.key);
            }
        }
        Ok(self.write(bytes)?)
    }

    /// Adds an object to the open block. If that would grow beyond `block_bytes`, it is closed first.
    pub fn add(&mut self, key: Key, content: Vec<u8>, block_bytes: usize) -> Result<()> {
        let length = content.len();
        let sketch = (length >= SMALLEST_FOR_DELTA).then(|| Sketch::of(&content));
        let mut base = None;
        let mut stored = content;
        if let Some(sketch) = &sketch
            && let Some(similar) = self.find_base(sketch)?
        {
            let delta = delta::encode(&(self.read)(similar)?, &stored);
            // Within a block, compression finds more of what two objects share than a delta does.
            let is_beside = self.open.bytes.len() + length <= block_bytes
                && self.open.entries.iter().any(|entry| entry.key == similar);
            let longest = if is_beside { length / 4 } else { length - length / 8 };
            if delta.len() <= longest {
                base = Some(similar);
                stored = delta;
            }
        }
        let entry = Entry { key, length, base, stored_length: stored.len() };
        let depth = self.note_depth(&entry);
        if let Some(sketch) = &sketch
            && depth < block::LONGEST_CHAIN
        {
            self.candidates.add(key, sketch);
        }
        if self.open.bytes.len() + stored.len() > block_bytes {
            self.close_block()?;
        }
        self.open.entries.push(entry);
        self.open.bytes.append(&mut stored);
        Ok(())
    }

    fn note_depth(&mut self, entry: &Entry) -> usize {
        let depth = entry.base.and_then(|base| self.depths.get(&base)).map_or(0, |depth| depth + 1);
        self.depths.insert(entry.key, depth);
        depth
    }

    fn find_base(&mut self, sketch: &Sketch) -> Result<Option<Key>> {
        for key in mem::take(&mut self.unsketched) {
            if self.depths[&key] < block::LONGEST_CHAIN {
                self.candidates.add(key, &Sketch::of(&(self.read)(key)?));
            }
        }
        Ok(self.candidates.most_similar(sketch))
    }

    /// Ends the open block, so that the next object starts another.
    pub fn close_block(&mut self) -> Result<()> {
        if !self.open.entries.is_empty() {
            self.closed.push(mem::take(&mut self.open));
        }
        if self.closed.iter().map(|block| block.bytes.len()).sum::<usize>() >= BATCH_BYTES {
            self.write_closed()?;
        }
        Ok(())
    }

    fn write_closed(&mut self) -> io::Result<()> {
        let blocks = mem::take(&mut self.closed).into_par_iter();
        let encoded: Vec<_> = blocks
            .map(|plain| block::encode(&plain.entries, &plain.bytes))
            .collect::<io::Result<_>>()?;
        for bytes in encoded {
            self.write(&bytes)?;
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        disk::fault_point()?;
        self.checksum.update(bytes);
        self.file.as_file_mut().write_all(bytes)
    }

    /// Writes what is left, and flushes the file to the disk.
    pub fn finish(mut self) -> Result<WrittenPack> {
        self.close_block()?;
        self.write_closed()?;
        self.write(LAST_LINE)?;
        self.file.as_file().sync_all()?;
        let name = format!("{:032x}.pack", self.checksum.digest128());
        Ok(WrittenPack { path: self.file.into_temp_path(), name })
    }
}
