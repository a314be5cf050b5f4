//! `code15 journal`.

use std::path::PathBuf;

use code15_engine::skip_numbers_after_restore;
use code15_journal::Journal;

use crate::flags::ConfigArgs;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Check the hash chain, and the hash of every recording
    Verify {
        #[command(flatten)]
        config: ConfigArgs,
        /// Print the result as JSON
        #[arg(long)]
        json: bool,
    },
    /// Copy the journal into a new folder. This is safe while the gateway runs
    Backup {
        folder: PathBuf,
        #[command(flatten)]
        config: ConfigArgs,
    },
    /// Verify a backup, and copy it into a data folder that has no journal
    Restore {
        backup: PathBuf,
        #[command(flatten)]
        config: ConfigArgs,
    },
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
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
            Self::Restore { backup, config } => {
                let (backup, data) = (Journal::attach(backup)?, config.load()?.data);
                let events = backup.verify()?.events;
                anyhow::ensure!(
                    Journal::attach(&data).is_err(),
                    "{} has a journal already: stop the gateway, and move that folder aside first",
                    data.display()
                );
                backup.backup(&data)?;
                skip_numbers_after_restore(&data, backup.last_seq()?)?;
                outln!("Restored {events} events to {}.", data.display());
            }
        }
        Ok(())
    }
}
