//! What users and API keys have in common: a name, and secrets.

use sha2::{Digest, Sha256};

use crate::{Error, Result};

const MAX_NAME_CHARS: usize = 64;

/// 192 random bits, in hex.
pub fn random_secret() -> String {
    let mut bytes = [0; 24];
    getrandom::fill(&mut bytes).expect("every supported system has a source of randomness");
    hex::encode(bytes)
}

pub(crate) fn fingerprint(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

pub(crate) fn checked_name(name: &str) -> Result<&str> {
    let name = name.trim();
    if name.is_empty() || name.chars().count() > MAX_NAME_CHARS || name.contains(char::is_control) {
        return Err(Error::Invalid(format!(
            "a name has 1 to {MAX_NAME_CHARS} characters, on one line"
        )));
    }
    Ok(name)
}
