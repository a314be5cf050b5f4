//! The pages for accounts: one's own password, and all users.

use askama::Template;
use axum::extract::{Form, State};
use axum::http::{Extensions, StatusCode};
use axum::response::IntoResponse;
use code15_journal::{Journal, Role, User};
use serde::Deserialize;

use super::{Area, Visitor, login, role_label};
use crate::Console;
use crate::problem::{Outcome, Problem, render};
use crate::wording::capitalised;

/// A change to one account, from the console or the command line.
pub enum Change {
    Add(Role, String),
    Password(String),
    Role(Role),
    Disable,
    Enable,
}

impl Change {
    /// Makes and audits the change. Returns what was done.
    pub fn apply(self, journal: &Journal, by: &str, name: &str) -> code15_journal::Result<String> {
        let done = match self {
            Self::Add(role, password) => {
                journal.add_user(name, role, &password)?;
                format!("Added {name} as {}", role_label(role))
            }
            Self::Password(password) => {
                journal.set_password(name, &password)?;
                format!("Changed the password of {name}")
            }
            Self::Role(role) => {
                journal.set_role(name, role)?;
                format!("Changed the role of {name} to {}", role_label(role))
            }
            Self::Disable => {
                journal.set_disabled(name, true)?;
                format!("Disabled {name}")
            }
            Self::Enable => {
                journal.set_disabled(name, false)?;
                format!("Enabled {name}")
            }
        };
        journal.audit(by, "account", &done)?;
        Ok(done)
    }
}

#[derive(Template)]
#[template(path = "users.html")]
struct UsersPage {
    visitor: Visitor,
    users: Vec<User>,
    roles: [(Role, &'static str); 4],
    done: String,
    error: String,
}

async fn users_page(console: &Console, visitor: Visitor, done: String, error: String) -> Outcome {
    let users = console.journal(|journal| Ok(journal.users()?)).await?;
    render(&UsersPage {
        visitor,
        users,
        roles: Role::ALL.map(|role| (role, role_label(role))),
        done,
        error,
    })
}

pub async fn users(State(console): State<Console>, visitor: Visitor) -> Outcome {
    visitor.require(Area::Accounts)?;
    users_page(&console, visitor, String::new(), String::new()).await
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct UserForm {
    csrf: String,
    change: String,
    name: String,
    role: String,
    password: String,
}

pub async fn change_user(
    State(console): State<Console>,
    visitor: Visitor,
    Form(form): Form<UserForm>,
) -> Outcome {
    visitor.require(Area::Accounts)?;
    visitor.check_csrf(&form.csrf)?;
    let (by, name) = (visitor.user.name.clone(), form.name.trim().to_owned());
    let change = match form.change.as_str() {
        "add" => Change::Add(form.role.parse()?, form.password),
        _ if name.eq_ignore_ascii_case(&by) => {
            return Err(Problem::invalid("Another admin must change your account."));
        }
        "password" => Change::Password(form.password),
        "role" => Change::Role(form.role.parse()?),
        "disable" => Change::Disable,
        "enable" => Change::Enable,
        _ => return Err(Problem::invalid("There is no such change.")),
    };
    if matches!(change, Change::Password(_)) {
        login::forget_unsaved(&console, &name);
    }
    match console.journal(move |journal| Ok(change.apply(journal, &by, &name)?)).await {
        Ok(done) => users_page(&console, visitor, done, String::new()).await,
        Err(Problem { status, message }) => {
            let page = users_page(&console, visitor, String::new(), capitalised(&message)).await?;
            Ok((status, page).into_response())
        }
    }
}

#[derive(Template)]
#[template(path = "password.html")]
struct PasswordPage {
    visitor: Visitor,
    error: String,
}

pub async fn password(visitor: Visitor) -> Outcome {
    render(&PasswordPage { visitor, error: String::new() })
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct PasswordForm {
    csrf: String,
    current: String,
    new: String,
    again: String,
}

pub async fn change_password(
    State(console): State<Console>,
    visitor: Visitor,
    extensions: Extensions,
    Form(form): Form<PasswordForm>,
) -> Outcome {
    visitor.check_csrf(&form.csrf)?;
    let name = visitor.user.name.clone();
    let changed = async {
        if form.new != form.again {
            return Err(Problem::invalid("The two new passwords differ."));
        }
        login::authenticate(&console, login::address_of(&extensions), &name, &form.current).await?;
        login::forget_unsaved(&console, &name);
        console
            .journal(move |journal| Ok(Change::Password(form.new).apply(journal, &name, &name)?))
            .await
    };
    match changed.await {
        Ok(_) => Ok(login::admit(&console, &visitor.user, "/").await),
        Err(problem) => {
            let page = render(&PasswordPage { visitor, error: capitalised(&problem.message) })?;
            Ok((StatusCode::BAD_REQUEST, page).into_response())
        }
    }
}
