//! Commands for whoever looks after the gateway. All are safe while it runs.

use std::path::PathBuf;
use std::process::ExitCode;

use code15_journal::Journal;

use crate::config::ConfigArgs;
use crate::terminal::printable;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make, list and revoke API keys
    #[command(subcommand)]
    Keys(Keys),
    /// Verify or back up the journal
    #[command(subcommand)]
    Journal(JournalCommand),
}

#[derive(clap::Subcommand)]
pub enum Keys {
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

#[derive(clap::Subcommand)]
pub enum JournalCommand {
    /// Check the hash chain, and the hash of every recording
    Verify {
        #[command(flatten)]
        config: ConfigArgs,
        /// Print the result as JSON
        #[arg(long)]
        json: bool,
    },
    /// Copy the journal into a new folder, which is then a data folder of its own
    Backup {
        folder: PathBuf,
        #[command(flatten)]
        config: ConfigArgs,
    },
}

impl Command {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Keys(command) => command.run()?,
            Self::Journal(command) => command.run()?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

impl Keys {
    fn run(self) -> anyhow::Result<()> {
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

impl JournalCommand {
    fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Verify { config, json } => {
                let verified = Journal::attach(config.load()?.data)?.verify()?;
                if json {
                    outln!("{}", serde_json::to_string(&verified)?);
                } else {
                    let (events, recordings) = (verified.events, verified.recordings);
                    outln!("The journal is intact: {events} events, {recordings} recordings.");
                    outln!("Head of the chain: {}", verified.head);
                }
            }
            Self::Backup { folder, config } => {
                let copy = Journal::attach(config.load()?.data)?.backup(&folder)?;
                let events = Journal::attach(&folder)?.verify()?.events;
                outln!("Copied {events} events to {}, and verified the copy.", copy.display());
            }
        }
        Ok(())
    }
}
