//! The bytes of a pack file: its first and last line, and the blocks between them.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use lzma_rust2::{Lzma2Options, Lzma2Reader, Lzma2Writer};
use xxhash_rust::xxh3::xxh3_64;

use crate::history::repo::storage::codec::{Input, Output};
use crate::support::limits;

pub const FIRST_LINE: &[u8] = b"purlin objects 2\n";
pub const LAST_LINE: &[u8] = b"end\n";
/// What each block starts with. After damage, a reader searches for it to find the next block.
pub const MARKER: &[u8; 4] = b"\xffblk";
/// The marker, the table's length in four bytes, and the table's checksum in eight.
pub const PREFIX_BYTES: usize = 16;
/// The most deltas that may lie between an object and one that is stored whole.
pub const LONGEST_CHAIN: usize = 50;

const LARGEST_OBJECT: u64 = 2 * limits::INPUT_BYTES;
const LARGEST_DICTIONARY: usize = 32 << 20;
/// A smaller block takes LZMA no time worth saving.
const SMALLEST_TO_PROBE: usize = 256 << 10;

/// The first 128 bits of an object's id.
pub type Key = u128;

#[derive(Clone, Copy)]
enum Method {
    Deflate = 0,
    Lzma2 = 1,
}

/// One object in a block.
#[derive(Clone, Copy)]
pub struct Entry {
    pub key: Key,
    /// The length of the object's content.
    pub length: usize,
    /// The object that the stored bytes are a delta from. Without one, they are the content.
    pub base: Option<Key>,
    pub stored_length: usize,
}

/// Says what a block holds. The compressed data follows it.
pub struct Table {
    method: Method,
    pub data_length: usize,
    data_checksum: u64,
    /// The entries, in the order of their bytes.
    pub entries: Vec<Entry>,
    /// The length of the data once it is decompressed.
    pub expanded_length: usize,
}

/// Returns the length of the table that follows a block's prefix.
pub fn table_length(prefix: &[u8]) -> Option<usize> {
    let length = prefix.strip_prefix(MARKER)?.first_chunk()?;
    u32::from_le_bytes(*length).try_into().ok()
}

impl Table {
    /// Reads the table after a prefix. Returns `None` if either is damaged.
    pub fn parse(prefix: &[u8], bytes: &[u8]) -> Option<Self> {
        if *prefix.last_chunk()? != xxh3_64(bytes).to_le_bytes() {
            return None;
        }
        let mut input = Input(bytes);
        let method = match input.number()? {
            0 => Method::Deflate,
            1 => Method::Lzma2,
            _ => return None,
        };
        let data_length = input.size()?;
        let data_checksum = input.fixed()?;
        let mut entries = Vec::new();
        let mut expanded_length = 0_usize;
        while !input.0.is_empty() {
            let entry = read_entry(&mut input)?;
            expanded_length = expanded_length.checked_add(entry.stored_length)?;
            if entry.length.max(expanded_length) as u64 > LARGEST_OBJECT {
                return None;
            }
            entries.push(entry);
        }
        Some(Self { method, data_length, data_checksum, entries, expanded_length })
    }

    /// Returns whether this is the data that the table was written for.
    pub fn matches(&self, data: &[u8]) -> bool {
        xxh3_64(data) == self.data_checksum
    }

    /// Decompresses the first `length` bytes of the block. Returns `None` if it is damaged.
    pub fn expand(&self, data: &[u8], length: usize) -> Option<Vec<u8>> {
        if !self.matches(data) {
            return None;
        }
        let decoder: Box<dyn Read> = match self.method {
            Method::Deflate => Box::new(DeflateDecoder::new(data)),
            Method::Lzma2 => {
                Box::new(Lzma2Reader::new(data, dictionary_size(self.expanded_length), None))
            }
        };
        let mut expanded = Vec::with_capacity(length.min(LARGEST_DICTIONARY));
        decoder.take(length as u64).read_to_end(&mut expanded).ok()?;
        (expanded.len() == length).then_some(expanded)
    }
}

fn read_entry(input: &mut Input) -> Option<Entry> {
    let key = read_key(input)?;
    let length = input.size()?;
    Some(match input.size()? {
        0 => Entry { key, length, base: None, stored_length: length },
        stored_length => Entry { key, length, base: Some(read_key(input)?), stored_length },
    })
}

fn read_key(input: &mut Input) -> Option<Key> {
    Some(Key::from_be_bytes(input.0.split_off(..size_of::<Key>())?.try_into().ok()?))
}

/// Returns a whole block, given its entries and their stored bytes.
pub fn encode(entries: &[Entry], expanded: &[u8]) -> io::Result<Vec<u8>> {
    let mut table = Output::default();
    for entry in entries {
        table.0.extend(entry.key.to_be_bytes());
        table.number(entry.length as u64);
        match entry.base {
            Some(base) => {
                table.number(entry.stored_length as u64);
                table.0.extend(base.to_be_bytes());
            }
            None => table.number(0),
        }
    }
    with_entries(&table.0, expanded)
}

/// As [`encode`], for entries that are in their stored form.
pub fn with_entries(entries: &[u8], expanded: &[u8]) -> io::Result<Vec<u8>> {
    let (method, data) = compress(expanded)?;
    let mut table = Output::default();
    table.number(method as u64);
    table.number(data.len() as u64);
    table.0.extend(xxh3_64(&data).to_le_bytes());
    table.0.extend(entries);
    let length = u32::try_from(table.0.len()).map_err(io::Error::other)?.to_le_bytes();
    let checksum = xxh3_64(&table.0).to_le_bytes();
    Ok([&MARKER[..], &length, &checksum, &table.0, &data].concat())
}

/// Compresses with LZMA2, unless a quick try shows that the bytes are compressed already, as scans
/// and ZIP files are. LZMA2 would spend a second on each few megabytes of those for nothing.
fn compress(bytes: &[u8]) -> io::Result<(Method, Vec<u8>)> {
    let deflate = |level| {
        let mut encoder = DeflateEncoder::new(Vec::new(), level);
        encoder.write_all(bytes)?;
        encoder.finish()
    };
    if bytes.len() >= SMALLEST_TO_PROBE
        && deflate(Compression::new(2))?.len() > bytes.len() - bytes.len() / 50
    {
        return Ok((Method::Deflate, deflate(Compression::best())?));
    }
    let mut options = Lzma2Options::with_preset(6);
    options.lzma_options.dict_size = dictionary_size(bytes.len());
    // Objects have no alignment that the position of a byte would tell of.
    options.lzma_options.pb = 0;
    let mut encoder = Lzma2Writer::new(Vec::new(), options);
    encoder.write_all(bytes)?;
    Ok((Method::Lzma2, encoder.finish()?))
}

fn dictionary_size(expanded_length: usize) -> u32 {
    expanded_length.clamp(64 << 10, LARGEST_DICTIONARY).next_power_of_two() as u32
}
