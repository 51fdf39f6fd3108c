//! Reads one pack file. It trusts no length, and gets what it can out of a damaged one.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use bytes::Bytes;
use rustc_hash::FxHashMap;

use super::block::{self, Entry, FIRST_LINE, Key, LAST_LINE, MARKER, PREFIX_BYTES, Table};
use super::delta;
use crate::support::error::{Error, Result};

/// Decompressed blocks are kept up to this many bytes, and the last one whatever its size.
const CACHE_BYTES: usize = 64 << 20;
/// A block up to this size is decompressed whole, since its other objects will be wanted next.
const SMALL_BLOCK: usize = 1 << 20;

/// An open pack file. It stays readable when `gc` removes it from its folder.
pub struct PackFile {
    path: PathBuf,
    file: Mutex<File>,
    length: u64,
    blocks: Vec<Block>,
    places: FxHashMap<Key, Place>,
    is_whole: bool,
    /// The decompressed starts of blocks with the blocks' numbers, the last used first.
    cache: Mutex<VecDeque<(usize, Bytes)>>,
}

/// A block whose table is intact.
pub struct Block {
    pub table: Table,
    /// Where the block starts in the file.
    start: u64,
    data: Range<u64>,
}

/// Where an object is: in which block, which entry of it, and at which decompressed byte.
#[derive(Clone, Copy)]
struct Place {
    block: usize,
    entry: usize,
    offset: usize,
}

impl PackFile {
    /// Opens a pack file and reads its tables. Damage is no error here.
    pub fn open(path: &Path) -> io::Result<Arc<Self>> {
        let file = File::open(path)?;
        let mut pack = Self {
            path: path.to_owned(),
            length: file.metadata()?.len(),
            file: Mutex::new(file),
            blocks: Vec::new(),
            places: FxHashMap::default(),
            is_whole: false,
            cache: Mutex::default(),
        };
        pack.read_tables()?;
        Ok(Arc::new(pack))
    }

    fn read_tables(&mut self) -> io::Result<()> {
        let mut at = FIRST_LINE.len() as u64;
        self.is_whole = self.bytes(0..at)? == FIRST_LINE;
        while self.bytes(at..at + PREFIX_BYTES as u64)? != LAST_LINE {
            if let Some(block) = self.block_at(at)? {
                at = block.data.end;
                self.add_block(block);
                continue;
            }
            self.is_whole = false;
            match self.find_marker(at + 1)? {
                Some(next) => at = next,
                None => break,
            }
        }
        Ok(())
    }

    /// Reads the table of the block at a position, or returns `None` if there is no intact one.
    fn block_at(&self, start: u64) -> io::Result<Option<Block>> {
        let table_start = start + PREFIX_BYTES as u64;
        let prefix = self.bytes(start..table_start)?;
        let Some(table_length) = block::table_length(&prefix) else { return Ok(None) };
        let data_start = table_start + table_length as u64;
        if data_start > self.length {
            return Ok(None);
        }
        let Some(table) = Table::parse(&prefix, &self.bytes(table_start..data_start)?) else {
            return Ok(None);
        };
        let data_end = data_start.saturating_add(table.data_length as u64).min(self.length);
        Ok(Some(Block { table, start, data: data_start..data_end }))
    }

    fn add_block(&mut self, block: Block) {
        let mut offset = 0;
        for (number, entry) in block.table.entries.iter().enumerate() {
            let place = Place { block: self.blocks.len(), entry: number, offset };
            self.places.entry(entry.key).or_insert(place);
            offset += entry.stored_length;
        }
        self.blocks.push(block);
    }

    fn find_marker(&self, from: u64) -> io::Result<Option<u64>> {
        const STEP: usize = 64 << 10;
        for start in (from..self.length).step_by(STEP) {
            let bytes = self.bytes(start..start + (STEP + MARKER.len()) as u64)?;
            if let Some(offset) = memchr::memmem::find(&bytes, MARKER) {
                return Ok(Some(start + offset as u64));
            }
        }
        Ok(None)
    }

    /// Reads a range of the file, or as much of it as the file has.
    fn bytes(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let length = range.end.min(self.length).saturating_sub(range.start);
        let mut bytes = Vec::with_capacity(length as usize);
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(range.start))?;
        (&mut *file).take(length).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Returns whether all tables were read. If not, any object may have been in the file.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Yields the entries in the order of the file, in which they are read most quickly.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.blocks.iter().flat_map(|block| &block.table.entries)
    }

    pub fn entry(&self, key: Key) -> Option<&Entry> {
        self.places.get(&key).map(|place| &self.blocks[place.block].table.entries[place.entry])
    }

    pub fn block_of(&self, key: Key) -> Option<&Block> {
        self.places.get(&key).map(|place| &self.blocks[place.block])
    }

    /// Returns the error for damage to this file.
    pub fn damaged(&self) -> Error {
        Error::damaged("the pack is damaged")
            .in_file(self.path.display())
            .with_hint("`purlin verify` says what this affects.")
    }

    fn unreadable(&self, error: io::Error) -> Error {
        Error::from(error).in_file(self.path.display())
    }

    /// Returns a block as it is in the file. One that fails its checksum is an error.
    pub fn block_bytes(&self, block: &Block) -> Result<Vec<u8>> {
        let bytes = self.bytes(block.start..block.data.end).map_err(|e| self.unreadable(e))?;
        match bytes.get((block.data.start - block.start) as usize..) {
            Some(data) if block.table.matches(data) => Ok(bytes),
            _ => Err(self.damaged()),
        }
    }

    /// Returns the content of an object that the file has. The caller checks it against the id.
    pub fn read(&self, key: Key) -> Result<Vec<u8>> {
        let mut deltas = Vec::new();
        let mut entry = self.entry(key).ok_or_else(|| self.damaged())?;
        while let Some(base) = entry.base {
            if deltas.len() == block::LONGEST_CHAIN {
                return Err(self.damaged());
            }
            deltas.push(entry);
            entry = self.entry(base).ok_or_else(|| self.damaged())?;
        }
        let mut content = self.stored_bytes(entry)?.to_vec();
        for entry in deltas.into_iter().rev() {
            content = delta::apply(&content, &self.stored_bytes(entry)?, entry.length)
                .ok_or_else(|| self.damaged())?;
        }
        Ok(content)
    }

    fn stored_bytes(&self, entry: &Entry) -> Result<Bytes> {
        let place = self.places[&entry.key];
        let end = place.offset + entry.stored_length;
        Ok(self.expanded(place.block, end)?.slice(place.offset..end))
    }

    /// Returns at least the first `length` decompressed bytes of a block.
    fn expanded(&self, number: usize, mut length: usize) -> Result<Bytes> {
        let Block { table, data, .. } = &self.blocks[number];
        match self.cached(number) {
            Some(bytes) if bytes.len() >= length => return Ok(bytes),
            // A large block is at first read only as far as needed. Whoever comes back for more is
            // going through it, and must not start over for each object.
            None if table.expanded_length > SMALL_BLOCK => {}
            _ => length = table.expanded_length,
        }
        let data = self.bytes(data.clone()).map_err(|error| self.unreadable(error))?;
        let bytes = Bytes::from(table.expand(&data, length).ok_or_else(|| self.damaged())?);
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        cache.retain(|(cached, _)| *cached != number);
        let mut total = bytes.len();
        cache.retain(|(_, older)| {
            total += older.len();
            total <= CACHE_BYTES
        });
        cache.push_front((number, bytes.clone()));
        Ok(bytes)
    }

    fn cached(&self, number: usize) -> Option<Bytes> {
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let position = cache.iter().position(|(cached, _)| *cached == number)?;
        let (_, bytes) = cache.remove(position)?;
        cache.push_front((number, bytes.clone()));
        Some(bytes)
    }
}
