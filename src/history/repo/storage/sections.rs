//! A file of aligned arrays of bytes, which is used through a mapping.
//!
//! The file starts with little-endian 64-bit numbers: a checksum of all that follows it, the number
//! of sections, and the length of each. Every section starts at a multiple of [`ALIGNMENT`].

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};

use bytes::{Buf, Bytes};
use xxhash_rust::xxh3::Xxh3;

const ALIGNMENT: usize = 16;
const NUMBER_BYTES: usize = 8;
/// Linux caches a file in blocks as large as the writes that made it, and maps a block whole. With
/// larger writes, a query that reads a few scattered values would map most of the file.
const WRITE_BYTES: usize = 64 << 10;

pub fn write(file: &mut File, sections: &[Bytes]) -> io::Result<()> {
    let numbers = std::iter::once(sections.len()).chain(sections.iter().map(Bytes::len));
    let table: Vec<u8> = numbers.flat_map(|number| (number as u64).to_le_bytes()).collect();
    let mut pieces = vec![&table[..]];
    let mut end = NUMBER_BYTES + table.len();
    for section in sections {
        let start = end.next_multiple_of(ALIGNMENT);
        pieces.extend([&[0; ALIGNMENT][..start - end], section]);
        end = start + section.len();
    }
    let mut checksum = Xxh3::new();
    for piece in &pieces {
        checksum.update(piece);
    }
    let mut out = BufWriter::new(file);
    out.write_all(&checksum.digest().to_le_bytes())?;
    for piece in pieces {
        for chunk in piece.chunks(WRITE_BYTES) {
            out.write_all(chunk)?;
        }
    }
    out.flush()
}

/// Maps the sections of a file. `None` if it is damaged.
pub fn map(file: &mut File) -> Option<Vec<Bytes>> {
    if !has_right_checksum(file).ok()? {
        return None;
    }
    // SAFETY: the mapping is only sound while nobody changes the file. Purlin writes such a file
    // under another name and renames it, and afterwards only ever replaces or removes it whole.
    #[expect(unsafe_code)]
    let whole = Bytes::from_owner(unsafe { memmap2::Mmap::map(&*file) }.ok()?);
    let mut table = whole.get(NUMBER_BYTES..)?;
    let count = usize::try_from(table.try_get_u64_le().ok()?).ok()?;
    let mut end = count.checked_add(2)?.checked_mul(NUMBER_BYTES)?;
    let mut sections = Vec::new();
    for _ in 0..count {
        let start = end.checked_next_multiple_of(ALIGNMENT)?;
        end = start.checked_add(usize::try_from(table.try_get_u64_le().ok()?).ok()?)?;
        whole.get(start..end)?;
        sections.push(whole.slice(start..end));
    }
    Some(sections)
}

/// Reads the file through a small buffer. Reading the mapping would make all of it count as this
/// process's memory.
fn has_right_checksum(file: &mut File) -> io::Result<bool> {
    file.rewind()?;
    let mut stated = [0; NUMBER_BYTES];
    file.read_exact(&mut stated)?;
    let mut checksum = Xxh3::new();
    let mut buffer = vec![0; 128 << 10];
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(checksum.digest() == u64::from_le_bytes(stated)),
            length => checksum.update(&buffer[..length]),
        }
    }
}
