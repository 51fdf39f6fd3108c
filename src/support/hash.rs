//! Hashes that are the same on every machine and in every release.
//!
//! Entity names in users' patches and repositories are made of them, so they must never change.

/// Hashes a text with XXH3.
pub fn text(text: &str) -> u64 {
    xxhash_rust::xxh3::xxh3_64(text.as_bytes())
}

/// Combines two hashes so that their order matters. Where it must not, add mixed hashes up instead.
#[inline]
pub fn mix(first: u64, second: u64) -> u64 {
    // The finaliser of SplitMix64.
    let mut x = (first ^ 0xA076_1D64_78BD_642F).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    x = x.rotate_left(29).wrapping_add(second);
    x = (x ^ (x >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ (x >> 31)
}
