//! `code15 journal`.

use std::path::PathBuf;

use code15_engine::skip_numbers_after_restore;
use code15_journal::{ClockRuling, Journal};

use crate::flags::ConfigArgs;
use crate::retention::held_back;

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
    /// Show what retention holds back after a gap in the clock, or rule on that gap
    Retention(RetentionArgs),
}

#[derive(clap::Args)]
pub struct RetentionArgs {
    /// The time really passed, as in a long shutdown. What is held back is removed for good
    #[arg(long, group = "ruling", requires = "by")]
    time_passed: bool,
    /// The clock was wrong before and is right now. The records are no older
    #[arg(long, group = "ruling", requires = "by")]
    clock_corrected: bool,
    /// Who says so, for the audit trail
    #[arg(long, value_name = "NAME", requires = "ruling")]
    by: Option<String>,
    #[command(flatten)]
    config: ConfigArgs,
}

impl RetentionArgs {
    fn run(self) -> anyhow::Result<()> {
        let config = self.config.load()?;
        let journal = Journal::attach(&config.data)?;
        match self.by {
            Some(by) if self.time_passed => {
                journal.rule_on_clock(ClockRuling::TimePassed, &by)?;
                outln!("The time counts as passed. The gateway will remove what is now too old.");
            }
            Some(by) => {
                journal.rule_on_clock(ClockRuling::ClockCorrected, &by)?;
                outln!("The clock counts as corrected. The records are no older than they were.");
            }
            None => {
                journal.count_time()?;
                match held_back(&journal, config.retention)? {
                    Some(held) => outln!("At present, {held}."),
                    None if self.config.config.is_none() => {
                        outln!("No retention is set. Name the gateway's file with --config.");
                    }
                    None => outln!("Retention is holding nothing back."),
                }
            }
        }
        Ok(())
    }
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
            Self::Retention(args) => args.run()?,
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
