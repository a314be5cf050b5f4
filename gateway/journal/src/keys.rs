//! API keys. They are long and random, so a fast hash is enough to store them by.

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;

use crate::credentials::{checked_name, fingerprint, random_secret};
use crate::store::{Sql, now_ms, time_at};
use crate::{Error, Journal, Result};

#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct ApiKey {
    pub name: String,
    pub created: Timestamp,
}

/// What a key may be used for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Sending messages, which can clear a check and close an alert.
    Cad,
    /// Uploading a recorder's calls.
    Upload,
    /// Reading events, audio, the watch and the metrics.
    Read,
}

impl Scope {
    pub const ALL: &[Self] = &[Self::Cad, Self::Upload, Self::Read];

    pub fn word(self) -> &'static str {
        match self {
            Self::Cad => "cad",
            Self::Upload => "upload",
            Self::Read => "read",
        }
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.word())
    }
}

impl FromStr for Scope {
    type Err = Error;

    fn from_str(given: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|scope| scope.word().eq_ignore_ascii_case(given.trim()));
        found.copied().ok_or_else(|| Error::Invalid("a scope is cad, upload or read".into()))
    }
}

/// A key, and what it may be used for.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Grant {
    pub key: ApiKey,
    pub scopes: Vec<Scope>,
}

/// Every key at one moment, so that a secret can be checked without the disk.
#[derive(Debug, Clone, Default)]
pub struct KeyRing(HashMap<String, Grant>);

impl KeyRing {
    pub fn find(&self, secret: &str) -> Option<&Grant> {
        self.0.get(&fingerprint(secret))
    }

    /// In the order of their names.
    pub fn grants(&self) -> Vec<&Grant> {
        let mut grants: Vec<_> = self.0.values().collect();
        grants.sort_by_key(|grant| &grant.key.name);
        grants
    }
}

impl Journal {
    /// Returns a new key with every scope. It cannot be read back later.
    pub fn create_key(&self, name: &str) -> Result<String> {
        self.create_key_for(name, Scope::ALL)
    }

    /// Returns a new key with only these scopes.
    pub fn create_key_for(&self, name: &str, scopes: &[Scope]) -> Result<String> {
        let name = checked_name(name)?;
        let granted = Scope::ALL.iter().filter(|scope| scopes.contains(scope));
        let words = granted.map(|scope| scope.word()).collect::<Vec<_>>().join(" ");
        if words.is_empty() {
            return Err(Error::Invalid("a key needs a scope: cad, upload or read".into()));
        }
        let secret = format!("c15_{}", random_secret());
        let sql =
            "INSERT OR IGNORE INTO api_keys (name, sha256, created, scopes) VALUES (?, ?, ?, ?)";
        match self.write(|db| db.run(sql, (name, fingerprint(&secret), now_ms(), words)))? {
            0 => Err(Error::Invalid(format!("there is already a key named {name:?}"))),
            _ => Ok(secret),
        }
    }

    /// The name of this key, if it is valid.
    pub fn key_name(&self, secret: &str) -> Result<Option<String>> {
        Ok(self.key_ring()?.find(secret).map(|grant| grant.key.name.clone()))
    }

    pub fn keys(&self) -> Result<Vec<ApiKey>> {
        Ok(self.key_ring()?.grants().into_iter().map(|grant| grant.key.clone()).collect())
    }

    pub fn key_ring(&self) -> Result<KeyRing> {
        let sql = "SELECT sha256, name, created, scopes FROM api_keys";
        let rows = self.read(|db| {
            db.all(sql, [], |row| {
                let key = ApiKey { name: row.get(1)?, created: time_at(row, 2)? };
                let words: String = row.get(3)?;
                let scopes = words.split(' ').filter_map(|word| word.parse().ok()).collect();
                Ok((row.get(0)?, Grant { key, scopes }))
            })
        })?;
        Ok(KeyRing(rows.into_iter().collect()))
    }

    pub fn revoke_key(&self, name: &str) -> Result<()> {
        match self.write(|db| db.run("DELETE FROM api_keys WHERE name = ?", [name.trim()]))? {
            0 => Err(Error::Invalid(format!("there is no key named {name:?}"))),
            _ => Ok(()),
        }
    }
}
