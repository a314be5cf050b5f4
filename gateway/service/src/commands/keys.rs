//! `code15 keys`.

use code15_engine::printable;
use code15_journal::Journal;

use crate::flags::ConfigArgs;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a key and print it. Only its hash is stored, so it cannot be shown again
    Add {
        /// What will use it, such as "cad"
        name: String,
        #[command(flatten)]
        config: ConfigArgs,
    },
    /// List the keys by name
    List {
        #[command(flatten)]
        config: ConfigArgs,
    },
    /// Revoke a key, with effect at once
    Revoke {
        name: String,
        #[command(flatten)]
        config: ConfigArgs,
    },
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Add { name, config } => {
                let journal = Journal::attach_or_create(config.load()?.data)?;
                let key = journal.create_key(&name)?;
                journal.audit("command line", "key added", &name)?;
                outln!("{key}");
            }
            Self::List { config } => {
                for key in Journal::attach(config.load()?.data)?.keys()? {
                    outln!("{}  {}", key.created.strftime("%F"), printable(&key.name));
                }
            }
            Self::Revoke { name, config } => {
                let journal = Journal::attach(config.load()?.data)?;
                journal.revoke_key(&name)?;
                journal.audit("command line", "key revoked", &name)?;
                outln!("Revoked {}.", printable(&name));
            }
        }
        Ok(())
    }
}
