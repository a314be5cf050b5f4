//! Where `init` writes, and who comes to own what it writes.

use std::fs;
use std::io::{ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown, lchown};
use std::path::{Path, PathBuf, absolute};

use anyhow::{Context, bail, ensure};
use code15_journal::Journal;

pub const EXAMPLE: &str = include_str!("../../../../../examples/code15.toml");
const EXAMPLE_ROSTER: &str = include_str!("../../../../../examples/roster.csv");
const PACKAGE_FOLDER: &str = "/etc/code15";
const PACKAGE_DATA: &str = "/var/lib/code15/data";
const ROOT: u32 = 0;

/// A file that is yet to be written.
pub type File = (PathBuf, Vec<u8>, Secrecy);

#[derive(Clone, Copy)]
pub enum Secrecy {
    Open,
    Secret,
}

pub struct Site {
    pub folder: PathBuf,
    pub config: PathBuf,
    data: PathBuf,
    /// It is the Debian package's, whose gateway runs as a user of its own.
    pub is_packaged: bool,
}

impl Site {
    pub fn choose(
        folder: Option<PathBuf>,
        config: Option<PathBuf>,
        data: Option<PathBuf>,
    ) -> anyhow::Result<Self> {
        let usual =
            Some(Path::new(PACKAGE_FOLDER)).filter(|it| it.is_dir()).unwrap_or(".".as_ref());
        let config = folder.map(|folder| folder.join("code15.toml")).or(config);
        let config = absolute(config.unwrap_or_else(|| usual.join("code15.toml")))?;
        let folder = config.parent().context("the configuration needs a file's name")?.to_owned();
        let is_packaged = folder == Path::new(PACKAGE_FOLDER);
        if folder.is_dir()
            && let Err(error) = tempfile::tempfile_in(&folder)
        {
            let remedy = "run `sudo code15 init`, or name another folder";
            bail!("cannot write in {} ({error}): {remedy}", folder.display());
        }
        require_free(&config)?;
        let usual = if is_packaged { PACKAGE_DATA.into() } else { folder.join("data") };
        Ok(Self { data: absolute(data.unwrap_or(usual))?, folder, config, is_packaged })
    }

    pub fn data_as_written(&self) -> PathBuf {
        self.data.strip_prefix(&self.folder).unwrap_or(&self.data).into()
    }

    pub fn own_roster(&self) -> Option<PathBuf> {
        let paths = ["roster.xlsx", "roster.csv"].map(|name| self.folder.join(name));
        paths.into_iter().find(|path| path.exists() && !is_sample(path))
    }

    /// The path under which the configuration names a file of the centre's. The packaged gateway
    /// cannot read home folders, so it is given a copy, as `name`.
    pub fn take(
        &self,
        theirs: &Path,
        name: &str,
        secrecy: Secrecy,
        files: &mut Vec<File>,
    ) -> anyhow::Result<PathBuf> {
        let bytes =
            fs::read(theirs).with_context(|| format!("cannot read {}", theirs.display()))?;
        let theirs = absolute(theirs)?;
        match theirs.strip_prefix(&self.folder) {
            Ok(within) => Ok(within.into()),
            Err(_) if !self.is_packaged => Ok(theirs),
            Err(_) => {
                files.push((self.folder.join(name), bytes, secrecy));
                Ok(name.into())
            }
        }
    }

    /// What root makes is given to the owner of the folder that it is made in, who runs the gateway.
    pub fn with_journal(
        &self,
        work: impl FnOnce(&Journal) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        fs::create_dir_all(&self.folder)
            .with_context(|| format!("cannot make {}", self.folder.display()))?;
        let new_folders: Vec<_> = self.data.ancestors().take_while(|it| !it.exists()).collect();
        let owner =
            fs::metadata(self.data.ancestors().nth(new_folders.len()).unwrap_or(&self.data))?;
        let outcome = work(&Journal::attach_or_create(&self.data)?);
        let files = fs::read_dir(&self.data)?.flatten().map(|entry| entry.path());
        for path in files.chain(new_folders.into_iter().map(Into::into)) {
            if owner.uid() != ROOT && fs::symlink_metadata(&path).is_ok_and(|it| it.uid() == ROOT) {
                lchown(&path, Some(owner.uid()), Some(owner.gid()))
                    .with_context(|| format!("cannot give {} to its user", path.display()))?;
            }
        }
        outcome
    }
}

/// Whether this is one of the package's two samples, as it was installed in its folder.
fn is_sample(path: &Path) -> bool {
    let holds = |path: &Path, text: &str| fs::read(path).is_ok_and(|it| it == text.as_bytes());
    holds(path, &EXAMPLE.replace("\n#data = ", "\ndata = "))
        || holds(path, EXAMPLE_ROSTER) && path.starts_with(PACKAGE_FOLDER)
}

pub fn require_free(path: &Path) -> anyhow::Result<()> {
    let is_missing = fs::symlink_metadata(path).is_err_and(|it| it.kind() == ErrorKind::NotFound);
    ensure!(
        is_missing || is_sample(path),
        "{} exists already, so nothing was changed. Edit it, or move it aside to start afresh",
        path.display()
    );
    Ok(())
}

/// A sample is moved aside. A secret is its owner's alone, unless root writes it for the folder's
/// group to read.
pub fn write(path: &Path, bytes: &[u8], secrecy: Secrecy) -> anyhow::Result<()> {
    let write = || {
        if is_sample(path) {
            fs::rename(path, format!("{}.sample", path.display()))?;
        }
        let mut file = fs::File::options().write(true).create_new(true).mode(0o600).open(path)?;
        let folder = fs::metadata(path.parent().unwrap_or(path))?;
        let mode = match secrecy {
            Secrecy::Open => 0o644,
            Secrecy::Secret if file.metadata()?.uid() == ROOT => {
                fchown(&file, None, Some(folder.gid()))?;
                0o640
            }
            Secrecy::Secret => 0o600,
        };
        file.set_permissions(fs::Permissions::from_mode(mode))?;
        file.write_all(bytes).and_then(|()| file.sync_all())
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
