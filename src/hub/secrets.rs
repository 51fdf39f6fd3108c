//! Makes and hashes the secrets of tokens, webhooks and the one-time link.

use sha2::{Digest, Sha256};

use crate::support::error::{Error, ErrorKind, Result};

/// Returns 256 random bits in hexadecimal.
pub fn random_secret() -> Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(|error| {
        Error::new(ErrorKind::Io, format!("there is no source of randomness: {error}"))
            .with_cause(error)
    })?;
    Ok(hex::encode(bytes))
}

/// Returns a secret's SHA-256 in hexadecimal.
///
/// Secrets are long and random, so the hash needs no salt or stretching. Hashes are compared in
/// place of secrets, so the time that a comparison takes reveals nothing of a secret.
pub fn hash_secret(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}
