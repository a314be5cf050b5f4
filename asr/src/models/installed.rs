//! A centre's own adapters, by name. Each has a folder, which never changes once it is there.

use super::adapter::Adapter;
use super::fields::invalid;
use serde::{Deserialize, Serialize};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const ADAPTER: &str = "adapter.safetensors";
const RECORD: &str = "installed.toml";
/// Every user reads it, the service's too, and only root can write to it.
const FOR_ALL_USERS: &str = "/usr/local/share/code15/models";
const LONGEST_NAME: usize = 40;

/// An adapter that `code15 models install` accepted.
#[derive(Debug)]
#[non_exhaustive]
pub struct Installed {
    pub name: String,
    pub about: String,
    /// Of the adapter that was accepted. It is empty if the record is lost.
    pub sha256: String,
    pub path: PathBuf,
}

#[derive(Default, Deserialize, Serialize)]
struct Record {
    about: String,
    sha256: String,
}

/// They cannot be fetched again, so none of these is a cache that a system may empty.
fn folders() -> Vec<PathBuf> {
    match std::env::var_os("CODE15_MODEL_DIR").filter(|dir| !dir.is_empty()) {
        Some(given) => vec![Path::new(&given).join("installed")],
        None => {
            let own = dirs::data_local_dir().map(|data| data.join("code15-models"));
            [FOR_ALL_USERS.into()].into_iter().chain(own).collect()
        }
    }
}

/// A name is also a folder's, and is written in every transmission's event.
fn is_name(name: &str) -> bool {
    let is_plain = |byte: u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_');
    name.starts_with(char::is_alphanumeric)
        && name.len() <= LONGEST_NAME
        && name.bytes().all(is_plain)
}

impl Installed {
    /// Those that this user can use, by name.
    pub fn all() -> Vec<Self> {
        let entries = folders().into_iter().flat_map(fs::read_dir).flatten().flatten();
        let mut names: Vec<_> = entries.flat_map(|entry| entry.file_name().into_string()).collect();
        names.sort();
        names.dedup();
        names.iter().filter_map(|name| Self::named(name)).collect()
    }

    pub fn named(name: &str) -> Option<Self> {
        let name = Some(name.to_ascii_lowercase()).filter(|name| is_name(name))?;
        let folder = folders().into_iter().map(|all| all.join(&name)).find(|it| it.is_dir())?;
        let text = fs::read_to_string(folder.join(RECORD)).unwrap_or_default();
        let Record { about, sha256 } = toml::from_str(&text).unwrap_or_default();
        Some(Self { name, about, sha256, path: folder.join(ADAPTER) })
    }

    /// Whether it is still the adapter that was accepted.
    pub fn is_intact(&self) -> bool {
        self.open().is_ok()
    }

    pub(super) fn open(&self) -> io::Result<Adapter> {
        Some(Adapter::open(&self.path)?)
            .filter(|adapter| adapter.sha256 == self.sha256)
            .ok_or_else(|| invalid("it is not the adapter that was installed"))
    }
}

/// A copy of an adapter on its way in, so that what is tested is what is installed. It is removed
/// unless it is accepted.
pub struct Staged {
    name: String,
    folder: TempDir,
    sha256: String,
}

impl Staged {
    /// For every user if this one may do that, and otherwise for this one.
    pub(super) fn new(name: &str, adapter: &Path) -> io::Result<Self> {
        if !is_name(name) {
            return Err(invalid(format!(
                "a name has up to {LONGEST_NAME} small letters, digits, hyphens and underscores, \
                 and starts with a letter or a digit"
            )));
        }
        let sha256 = Adapter::open(adapter)?.sha256;
        let mut folder = Err(invalid("there is no folder for models"));
        for all in folders() {
            folder = folder.or_else(|_| {
                let made = make_readable(&all).and_then(|()| TempDir::with_prefix_in(".", &all));
                made.map_err(|error| invalid(format!("cannot write to {}: {error}", all.display())))
            });
        }
        let staged = Self { name: name.into(), folder: folder?, sha256 };
        fs::copy(adapter, staged.adapter())?;
        Ok(staged)
    }

    pub fn adapter(&self) -> PathBuf {
        self.folder.path().join(ADAPTER)
    }

    /// `evidence` is kept beside it, for a person to read.
    pub fn accept(self, about: &str, evidence: &str) -> io::Result<Installed> {
        let Self { name, folder, sha256 } = self;
        let record = Record { about: about.into(), sha256 };
        fs::write(folder.path().join(RECORD), toml::to_string(&record).map_err(io::Error::other)?)?;
        fs::write(folder.path().join("comparison.txt"), evidence)?;
        for file in fs::read_dir(folder.path())? {
            let path = file?.path();
            permit(&path, 0o644)?;
            fs::File::open(path)?.sync_all()?;
        }
        permit(folder.path(), 0o755)?;
        let place = folder.path().with_file_name(&name);
        fs::rename(folder.path(), &place)?;
        Ok(Installed {
            name,
            about: record.about,
            sha256: record.sha256,
            path: place.join(ADAPTER),
        })
    }
}

/// Makes a folder and any above it, so that the service's user can read them whatever the umask.
fn make_readable(folder: &Path) -> io::Result<()> {
    let is_missing = |it: &&Path| !it.exists() && !it.as_os_str().is_empty();
    let missing: Vec<_> = folder.ancestors().take_while(is_missing).collect();
    fs::create_dir_all(folder)?;
    missing.into_iter().try_for_each(|made| permit(made, 0o755))
}

#[cfg(unix)]
fn permit(path: &Path, mode: u32) -> io::Result<()> {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(mode))
}

#[cfg(not(unix))]
fn permit(_: &Path, _: u32) -> io::Result<()> {
    Ok(())
}
