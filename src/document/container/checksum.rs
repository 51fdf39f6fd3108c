//! Checksums. The standard fixes neither the algorithms' names nor the encoding.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use sha2::Digest;

/// The algorithm of the checksums that an export writes.
pub const ALGORITHM: &str = "SHA256";

/// Returns the checksum of the bytes by [`ALGORITHM`], in hex.
pub fn of(bytes: &[u8]) -> String {
    hex::encode(sha2::Sha256::digest(bytes))
}

/// Returns whether `checksum`, in hex or base64, is that of the bytes, or `None` if the algorithm
/// is not known.
pub fn verifies(algorithm: &str, checksum: &str, bytes: &[u8]) -> Option<bool> {
    let name = algorithm.rsplit('#').next()?.replace(['-', '_', ' '], "").to_ascii_uppercase();
    let digest = match name.as_str() {
        "SHA256" | "SHA2256" => sha2::Sha256::digest(bytes).to_vec(),
        "SHA384" | "SHA2384" => sha2::Sha384::digest(bytes).to_vec(),
        "SHA512" | "SHA2512" => sha2::Sha512::digest(bytes).to_vec(),
        "SHA1" => sha1::Sha1::digest(bytes).to_vec(),
        "MD5" => md5::Md5::digest(bytes).to_vec(),
        _ => return None,
    };
    let checksum = checksum.trim();
    let base64 = checksum.trim_end_matches('=').replace('-', "+").replace('_', "/");
    Some(
        checksum.replace(['-', ':', ' '], "").eq_ignore_ascii_case(&hex::encode(&digest))
            || base64 == STANDARD_NO_PAD.encode(&digest),
    )
}
