//! API keys. They are long and random, so a fast hash is enough to store them by.

use jiff::Timestamp;
use sha2::{Digest, Sha256};

use crate::store::{Sql, now_ms, time_at};
use crate::users::checked_name;
use crate::{Error, Journal, Result};

#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct ApiKey {
    pub name: String,
    pub created: Timestamp,
}

/// 192 random bits, in hex.
pub fn random_secret() -> String {
    let mut bytes = [0; 24];
    getrandom::fill(&mut bytes).expect("every supported system has a source of randomness");
    hex::encode(bytes)
}

pub(crate) fn fingerprint(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

impl Journal {
    /// Returns the new key, which cannot be read back later.
    pub fn create_key(&self, name: &str) -> Result<String> {
        let name = checked_name(name)?;
        let secret = format!("c15_{}", random_secret());
        let sql = "INSERT OR IGNORE INTO api_keys VALUES (?, ?, ?)";
        match self.write(|db| db.run(sql, (name, fingerprint(&secret), now_ms())))? {
            0 => Err(Error::Invalid(format!("there is already a key named {name:?}"))),
            _ => Ok(secret),
        }
    }

    /// The name of this key, if it is valid.
    pub fn key_name(&self, secret: &str) -> Result<Option<String>> {
        let sql = "SELECT name FROM api_keys WHERE sha256 = ?";
        self.read(|db| db.first(sql, [fingerprint(secret)], |row| row.get(0)))
    }

    pub fn keys(&self) -> Result<Vec<ApiKey>> {
        let sql = "SELECT name, created FROM api_keys ORDER BY name";
        self.read(|db| {
            db.all(sql, [], |row| Ok(ApiKey { name: row.get(0)?, created: time_at(row, 1)? }))
        })
    }

    pub fn revoke_key(&self, name: &str) -> Result<()> {
        match self.write(|db| db.run("DELETE FROM api_keys WHERE name = ?", [name.trim()]))? {
            0 => Err(Error::Invalid(format!("there is no key named {name:?}"))),
            _ => Ok(()),
        }
    }
}
