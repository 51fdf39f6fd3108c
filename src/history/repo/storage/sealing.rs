//! The form of a loose object or a snapshot on the disk, and of any object on its way to a hub.
//!
//! Such content is *sealed*: compressed with zlib, with a checksum after it.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use xxhash_rust::xxh3::xxh3_64;

use crate::support::error::Result;
use crate::support::limits;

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
