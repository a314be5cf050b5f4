//! The console's users and their logins. Users are disabled, never removed, so that a name in
//! the record always means one person.

use std::ops::RangeInclusive;
use std::str::FromStr;

use argon2::Argon2;
use argon2::password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash};
use jiff::Timestamp;
use rusqlite::{Row, ToSql};

use crate::credentials::{checked_name, fingerprint, random_secret};
use crate::store::Sql;
use crate::{Error, Journal, Result};

const PASSWORD_CHARS: RangeInclusive<usize> = 10..=256;
/// Longer than any shift. An open board counts as use, so its login never lapses.
const LOGIN_IDLE_LIMIT_MS: i64 = 16 * 3600 * 1000;
const LOGIN_REFRESH_MS: i64 = 5 * 60 * 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Eco,
    Supervisor,
    Qa,
    Admin,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::Eco, Self::Supervisor, Self::Qa, Self::Admin];

    pub fn name(self) -> &'static str {
        match self {
            Self::Eco => "eco",
            Self::Supervisor => "supervisor",
            Self::Qa => "qa",
            Self::Admin => "admin",
        }
    }
}

impl FromStr for Role {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found =
            Self::ALL.into_iter().find(|role| role.name().eq_ignore_ascii_case(text.trim()));
        found.ok_or_else(|| {
            Error::Invalid(format!("{text:?} is not a role; use eco, supervisor, qa or admin"))
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct User {
    pub name: String,
    pub role: Role,
    pub disabled: bool,
}

fn read_user(row: &Row) -> rusqlite::Result<User> {
    let role = row.get::<_, String>(1)?.parse::<Role>();
    Ok(User {
        name: row.get(0)?,
        role: role.map_err(|cause| {
            rusqlite::Error::FromSqlConversionFailure(1, rusqlite::types::Type::Text, cause.into())
        })?,
        disabled: row.get(2)?,
    })
}

fn hash_new_password(password: &str) -> Result<String> {
    if !PASSWORD_CHARS.contains(&password.chars().count()) {
        let (least, most) = PASSWORD_CHARS.into_inner();
        return Err(Error::Invalid(format!("a password has {least} to {most} characters")));
    }
    let hash = Argon2::default().hash_password(password.as_bytes());
    hash.map(|hash| hash.to_string())
        .map_err(|cause| Error::Invalid(format!("cannot hash the password: {cause}")))
}

impl Journal {
    pub fn add_user(&self, name: &str, role: Role, password: &str) -> Result<()> {
        let (name, hash) = (checked_name(name)?, hash_new_password(password)?);
        let sql = "INSERT OR IGNORE INTO users (name, role, password) VALUES (?, ?, ?)";
        match self.write(|db| db.run(sql, (name, role.name(), hash)))? {
            0 => Err(Error::Invalid(format!("there is already a user named {name:?}"))),
            _ => Ok(()),
        }
    }

    pub fn users(&self) -> Result<Vec<User>> {
        self.read(|db| {
            db.all("SELECT name, role, disabled FROM users ORDER BY name", [], read_user)
        })
    }

    /// Also ends the user's logins.
    pub fn set_password(&self, name: &str, password: &str) -> Result<()> {
        self.change_user(name, "password", hash_new_password(password)?, true)
    }

    pub fn set_role(&self, name: &str, role: Role) -> Result<()> {
        self.change_user(name, "role", role.name(), false)
    }

    /// Disabling also ends the user's logins.
    pub fn set_disabled(&self, name: &str, disabled: bool) -> Result<()> {
        self.change_user(name, "disabled", disabled, disabled)
    }

    fn change_user(
        &self,
        name: &str,
        column: &str,
        value: impl ToSql,
        log_out: bool,
    ) -> Result<()> {
        let name = name.trim();
        self.write(|db| {
            if db.run(&format!("UPDATE users SET {column} = ? WHERE name = ?"), (value, name))? == 0
            {
                return Err(Error::Invalid(format!("there is no user named {name:?}")));
            }
            if log_out {
                db.run("DELETE FROM logins WHERE user = ?", [name])?;
            }
            Ok(())
        })
    }

    /// The user, if the password is theirs and they are not disabled.
    pub fn check_password(&self, name: &str, password: &str) -> Result<Option<User>> {
        let sql =
            "SELECT name, role, disabled, password FROM users WHERE name = ? AND NOT disabled";
        let found = self.read(|db| {
            db.first(sql, [name.trim()], |row| Ok((read_user(row)?, row.get::<_, String>(3)?)))
        })?;
        let Some((user, stored)) = found else {
            // The same work as for a real name, so that timing does not tell which names exist.
            let _ = Argon2::default().hash_password(password.as_bytes());
            return Ok(None);
        };
        let matches = PasswordHash::new(&stored).is_ok_and(|hash| {
            Argon2::default().verify_password(password.as_bytes(), &hash).is_ok()
        });
        Ok(matches.then_some(user))
    }

    /// Starts a login, and returns the secret for its cookie.
    pub fn log_in(&self, name: &str, now: Timestamp) -> Result<String> {
        let (secret, now) = (random_secret(), now.as_millisecond());
        self.write(|db| {
            db.run("DELETE FROM logins WHERE last_seen < ?", [now - LOGIN_IDLE_LIMIT_MS])?;
            db.run("INSERT INTO logins VALUES (?, ?, ?)", (fingerprint(&secret), name, now))
        })?;
        Ok(secret)
    }

    /// Whose login this is, if it is still good. Asking keeps it alive.
    pub fn logged_in(&self, secret: &str, now: Timestamp) -> Result<Option<User>> {
        let (sha256, now) = (fingerprint(secret), now.as_millisecond());
        let sql = "SELECT name, role, disabled, last_seen FROM logins JOIN users ON name = user
                   WHERE sha256 = ? AND last_seen >= ? AND NOT disabled";
        let found = self.read(|db| {
            db.first(sql, (&sha256, now - LOGIN_IDLE_LIMIT_MS), |row| {
                Ok((read_user(row)?, row.get::<_, i64>(3)?))
            })
        })?;
        let Some((user, last_seen)) = found else {
            return Ok(None);
        };
        if now - last_seen > LOGIN_REFRESH_MS {
            let sql = "UPDATE logins SET last_seen = ? WHERE sha256 = ?";
            // A full disk must not lock an ECO out of the board.
            if let Err(error) = self.write(|db| db.run(sql, (now, &sha256))) {
                tracing::debug!(%error, "cannot refresh a login");
            }
        }
        Ok(Some(user))
    }

    pub fn log_out(&self, secret: &str) -> Result<()> {
        self.write(|db| db.run("DELETE FROM logins WHERE sha256 = ?", [fingerprint(secret)]))?;
        Ok(())
    }
}
