//! `code15 keys`.

use code15_engine::printable;
use code15_journal::{Journal, Scope};

use crate::flags::ConfigArgs;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a key and print it. Only its hash is stored, so it cannot be shown again
    Add {
        /// What will use it, such as "cad"
        name: String,
        /// What it may do: cad (send messages), upload (send a recorder's calls) or read (fetch
        /// events, audio and metrics). Give several with commas [default: all three]
        #[arg(
            long = "scope",
            visible_alias = "scopes",
            value_name = "SCOPE",
            value_delimiter = ','
        )]
        scopes: Vec<Scope>,
        #[command(flatten)]
        config: ConfigArgs,
    },
    /// List the keys by name, with their scopes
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
            Self::Add { name, scopes, config } => {
                let journal = Journal::attach_or_create(config.load()?.data)?;
                let granted = if scopes.is_empty() { Scope::ALL } else { &scopes };
                let key = journal.create_key_for(&name, granted)?;
                journal.audit("command line", "key added", &name)?;
                outln!("{key}");
                if scopes.is_empty() {
                    eprintln!(
                        "This key can do everything. Use --scope to make one that does less."
                    );
                }
            }
            Self::List { config } => {
                for grant in Journal::attach(config.load()?.data)?.key_ring()?.grants() {
                    let scopes: Vec<_> = grant.scopes.iter().map(|scope| scope.word()).collect();
                    let (day, name) = (grant.key.created.strftime("%F"), &grant.key.name);
                    outln!("{day}  {}  ({})", printable(name), scopes.join(", "));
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
