//! Checksums. The standard fixes neither the algorithms' names nor the encoding.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use sha2::digest::DynDigest;

/// The algorithm of the checksums that an export writes.
pub const ALGORITHM: &str = "SHA256";

/// Returns the checksum of the bytes by [`ALGORITHM`], in hex.
pub fn of(bytes: &[u8]) -> String {
    hex::encode(<sha2::Sha256 as sha2::Digest>::digest(bytes))
}

/// Computes the checksum of what is written to it.
pub struct Hasher(Box<dyn DynDigest>);

impl Hasher {
    /// Returns `None` if the algorithm is not known.
    pub fn new(algorithm: &str) -> Option<Self> {
        let name = algorithm.rsplit('#').next()?.replace(['-', '_', ' '], "").to_ascii_uppercase();
        Some(Self(match name.as_str() {
            "SHA256" | "SHA2256" => Box::new(sha2::Sha256::default()),
            "SHA384" | "SHA2384" => Box::new(sha2::Sha384::default()),
            "SHA512" | "SHA2512" => Box::new(sha2::Sha512::default()),
            "SHA1" => Box::new(sha1::Sha1::default()),
            "MD5" => Box::new(md5::Md5::default()),
            _ => return None,
        }))
    }

    /// Returns whether `checksum`, in hex or base64, is that of the bytes.
    pub fn verifies(self, checksum: &str) -> bool {
        let digest = self.0.finalize();
        let checksum = checksum.trim();
        let base64 = checksum.trim_end_matches('=').replace('-', "+").replace('_', "/");
        checksum.replace(['-', ':', ' '], "").eq_ignore_ascii_case(&hex::encode(&digest))
            || base64 == STANDARD_NO_PAD.encode(&digest)
    }
}

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Returns whether `checksum`, in hex or base64, is that of the bytes, or `None` if the algorithm
/// is not known.
pub fn verifies(algorithm: &str, checksum: &str, bytes: &[u8]) -> Option<bool> {
    let mut hasher = Hasher::new(algorithm)?;
    hasher.0.update(bytes);
    Some(hasher.verifies(checksum))
}
