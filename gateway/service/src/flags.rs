//! Flags that several commands share.

use std::path::PathBuf;

use crate::config::Config;

/// The flags of every command that works on a gateway's data.
#[derive(clap::Args)]
pub struct ConfigArgs {
    /// The configuration file
    #[arg(long, value_name = "TOML", env = "CODE15_CONFIG")]
    pub config: Option<PathBuf>,
    /// The gateway's data folder [default: code15 in your local data folder]
    #[arg(long, value_name = "DIR")]
    pub data: Option<PathBuf>,
}

impl ConfigArgs {
    pub fn load(&self) -> anyhow::Result<Config> {
        let mut config = Config::load(self.config.as_deref())?;
        config.data = self.data.clone().unwrap_or(config.data);
        Ok(config)
    }
}

/// Where the journal is. The flags may stand before or after a subcommand.
#[derive(clap::Args)]
pub struct DataFolder {
    /// The configuration file
    #[arg(long, global = true, value_name = "TOML", env = "CODE15_CONFIG")]
    config: Option<PathBuf>,
    /// The gateway's data folder [default: code15 in your local data folder]
    #[arg(long, global = true, value_name = "DIR")]
    data: Option<PathBuf>,
}

impl DataFolder {
    pub fn config(&self) -> anyhow::Result<Config> {
        ConfigArgs { config: self.config.clone(), data: self.data.clone() }.load()
    }

    pub fn path(&self) -> anyhow::Result<PathBuf> {
        Ok(self.config()?.data)
    }
}

/// The name in the audit trail for what is done from the command line.
pub fn shell_user() -> String {
    let name =
        ["SUDO_USER", "USER", "USERNAME"].into_iter().find_map(|key| std::env::var(key).ok());
    format!("{} (command line)", name.as_deref().unwrap_or("unknown"))
}

#[derive(clap::Args)]
pub struct ProfileArgs {
    /// Also follow these procedures: holdbacks, held-events, response-modes, medical-on-scene,
    /// or a profile file
    #[arg(long = "profile", value_name = "NAME", value_delimiter = ',')]
    pub profiles: Vec<String>,
}
