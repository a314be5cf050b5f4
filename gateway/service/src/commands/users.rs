//! `code15 users`.

use code15_console::Change;
use code15_console::role_label;
use code15_engine::printable;
use code15_journal::{Journal, Role};

use crate::flags::{DataFolder, shell_user};
use crate::password::read_password;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
    #[command(flatten)]
    folder: DataFolder,
    /// Print JSON Lines
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the users (the default)
    List,
    /// Add a user. The password is asked for, or read from standard input
    Add {
        name: String,
        /// eco, supervisor, qa or admin
        #[arg(long)]
        role: Role,
    },
    /// Set a user's password, and end their logins
    #[command(alias = "passwd")]
    Password { name: String },
    /// Change a user's role
    Role {
        name: String,
        /// eco, supervisor, qa or admin
        role: Role,
    },
    /// End a user's logins and refuse new ones. Their name stays in the record
    #[command(alias = "remove")]
    Disable { name: String },
    /// Let a disabled user log in again
    Enable { name: String },
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let folder = self.folder.path()?;
        let journal = match self.action {
            Some(Action::Add { .. }) => Journal::attach_or_create(&folder)?,
            _ => Journal::attach(&folder)?,
        };
        let (name, change) = match self.action.unwrap_or(Action::List) {
            Action::List => return list(&journal, self.json),
            Action::Add { name, role } => (name, Change::Add(role, read_password()?)),
            Action::Password { name } => (name, Change::Password(read_password()?)),
            Action::Role { name, role } => (name, Change::Role(role)),
            Action::Disable { name } => (name, Change::Disable),
            Action::Enable { name } => (name, Change::Enable),
        };
        let name = name.trim();
        let done = change.apply(&journal, &shell_user(), name)?;
        if self.json {
            let user =
                journal.users()?.into_iter().find(|user| user.name.eq_ignore_ascii_case(name));
            outln!("{}", serde_json::to_string(&user)?);
        } else {
            outln!("{}", printable(&format!("{done}, in {}.", folder.display())));
        }
        Ok(())
    }
}

fn list(journal: &Journal, json: bool) -> anyhow::Result<()> {
    let users = journal.users()?;
    if users.is_empty() && !json {
        outln!("There are no users. Add one with: code15 users add NAME --role admin");
    }
    let width = users.iter().map(|user| user.name.chars().count()).max().unwrap_or(0);
    for user in users {
        if json {
            outln!("{}", serde_json::to_string(&user)?);
        } else {
            let disabled = if user.disabled { " (disabled)" } else { "" };
            outln!("{:width$}  {}{disabled}", printable(&user.name), role_label(user.role));
        }
    }
    Ok(())
}
