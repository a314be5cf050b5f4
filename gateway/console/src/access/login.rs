//! Logging in and out.

use std::net::{IpAddr, SocketAddr};
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use askama::Template;
use axum::extract::{ConnectInfo, Form, Query, State};
use axum::http::{Extensions, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use code15_journal::{Journal, User};
use serde::Deserialize;
use sha2::{Digest, Sha256};
use tokio::sync::{Notify, Semaphore};

use super::sessions::Sessions;
use super::throttle::Throttle;
use super::{Visitor, same_secret};
use crate::problem::{Outcome, Problem, render};
use crate::{Console, locked};

/// The login behind the link that `code15 demo` prints. No other command sets it.
pub static DEMO_LOGIN: OnceLock<String> = OnceLock::new();
pub static DEMO_OPENED: Notify = Notify::const_new();

pub struct Door {
    /// Browsers share cookies among a host's ports, so each data folder has its own name.
    pub cookie: String,
    throttle: Mutex<Throttle>,
    /// Argon2 is slow by design. One at a time leaves the cores to recognition.
    hashing: Semaphore,
    sessions: Sessions,
}

impl Door {
    pub fn new(journal: &Journal) -> Self {
        let data = journal.folder();
        let folder = std::path::absolute(data).unwrap_or_else(|_| data.to_owned());
        let digest = Sha256::digest(folder.as_os_str().as_encoded_bytes());
        Self {
            cookie: format!("code15_{}", hex::encode(&digest[..4])),
            throttle: Mutex::default(),
            hashing: Semaphore::new(1),
            sessions: Sessions::new(journal.clone()),
        }
    }
}

/// Whose login asks for `path`. The board's own requests never wait for the journal to say.
pub(super) async fn user(console: &Console, secret: &str, path: &str) -> Outcome<User> {
    let (sessions, now) = (&console.door.sessions, console.gateway.now());
    match path == "/" || path.starts_with("/console/") {
        true => sessions.user_promptly(secret, now).await,
        false => sessions.user(secret, now).await,
    }
}

pub(super) fn address_of(extensions: &Extensions) -> Option<IpAddr> {
    extensions.get::<ConnectInfo<SocketAddr>>().map(|peer| peer.0.ip())
}

/// The user, if the password is theirs and they have not guessed too often.
pub(super) async fn authenticate(
    console: &Console,
    address: Option<IpAddr>,
    name: &str,
    password: &str,
) -> Outcome<User> {
    let admitted = locked(&console.door.throttle).admit(Instant::now(), address, name);
    admitted.map_err(|wait| {
        let minutes = wait.as_secs().div_ceil(60).max(1);
        Problem::new(
            StatusCode::TOO_MANY_REQUESTS,
            format!("Too many attempts. Try again in {minutes} min."),
        )
    })?;
    let _turn = console.door.hashing.acquire().await?;
    let (typed, password) = (name.trim().to_owned(), password.to_owned());
    let (user, known) = console
        .journal(move |journal| {
            let known =
                journal.users()?.into_iter().find(|user| user.name.eq_ignore_ascii_case(&typed));
            Ok((journal.check_password(&typed, &password)?, known))
        })
        .await?;
    let Some(user) = user else {
        // An unknown name is not recorded: it is often a password in the wrong box.
        let name = known.map_or("(unknown name)".into(), |user| user.name);
        console.audit(&name, "login_failed", origin(address)).await;
        return Err(Problem::new(StatusCode::UNAUTHORIZED, "The name or password is wrong."));
    };
    locked(&console.door.throttle).forgive(address, name);
    Ok(user)
}

fn origin(address: Option<IpAddr>) -> String {
    address.map(|address| format!("from {address}")).unwrap_or_default()
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Credentials {
    #[serde(alias = "username")]
    name: String,
    password: String,
    next: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Arrival {
    next: String,
    demo: String,
}

#[derive(Template)]
#[template(path = "login.html")]
struct LoginPage {
    name: String,
    next: String,
    error: String,
    has_users: bool,
}

pub async fn page(State(console): State<Console>, Query(arrival): Query<Arrival>) -> Outcome {
    if let Some(secret) = DEMO_LOGIN.get().filter(|secret| same_secret(secret, &arrival.demo)) {
        DEMO_OPENED.notify_one();
        return Ok(with_cookie(&console, secret, "/"));
    }
    form(&console, String::new(), arrival.next, String::new()).await
}

async fn form(console: &Console, name: String, next: String, error: String) -> Outcome {
    let has_users = !console.journal(|journal| Ok(journal.users()?)).await?.is_empty();
    render(&LoginPage { name, next, error, has_users })
}

pub async fn submit(
    State(console): State<Console>,
    extensions: Extensions,
    Form(given): Form<Credentials>,
) -> Outcome {
    let address = address_of(&extensions);
    match authenticate(&console, address, &given.name, &given.password).await {
        Ok(user) => {
            console.audit(&user.name, "login", origin(address)).await;
            Ok(admit(&console, &user, local_path(&given.next)).await)
        }
        Err(Problem { status, message }) => {
            Ok((status, form(&console, given.name, given.next, message).await?).into_response())
        }
    }
}

/// Starts a login, and sends the browser on to `next`.
pub(super) async fn admit(console: &Console, user: &User, next: &str) -> Response {
    let secret = console.door.sessions.begin(user, console.gateway.now()).await;
    with_cookie(console, &secret, next)
}

/// Ends the logins of `name` that the journal does not know of.
pub(super) fn forget_unsaved(console: &Console, name: &str) {
    console.door.sessions.forget_user(name);
}

#[derive(Deserialize)]
pub struct Logout {
    #[serde(default)]
    csrf: String,
}

pub async fn log_out(
    State(console): State<Console>,
    visitor: Visitor,
    Form(form): Form<Logout>,
) -> Outcome {
    visitor.check_csrf(&form.csrf)?;
    let Visitor { user, secret, .. } = visitor;
    // The demo's link is its only way in, so it stays good.
    if console.door.sessions.forget(&secret) && DEMO_LOGIN.get() != Some(&secret) {
        let ended = secret.clone();
        console.journal(move |journal| Ok(journal.log_out(&ended)?)).await?;
        // An open board may have been checked, and so remembered, meanwhile.
        console.door.sessions.forget(&secret);
    }
    console.audit(&user.name, "logout", String::new()).await;
    Ok(with_cookie(&console, "", "/login"))
}

/// An empty `secret` removes the cookie.
fn with_cookie(console: &Console, secret: &str, next: &str) -> Response {
    let secure = if console.is_tls { "; Secure" } else { "" };
    let expiry = if secret.is_empty() { "; Max-Age=0" } else { "" };
    let cookie =
        format!("{}={secret}; Path=/; HttpOnly; SameSite=Lax{secure}{expiry}", console.door.cookie);
    ([(header::SET_COOKIE, cookie)], Redirect::to(next)).into_response()
}

/// `next` if it is a path on this gateway, so that a link to the login cannot lead elsewhere.
fn local_path(next: &str) -> &str {
    let plain = next.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    if plain && next.starts_with('/') && !next.starts_with("//") { next } else { "/" }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_login_leads_only_to_our_own_pages() {
        assert_eq!(super::local_path("/qa?q=code+15"), "/qa?q=code+15");
        for next in [
            "",
            "//example.invalid",
            "/\\example.invalid",
            "/\t/example.invalid",
            "https://example.invalid",
        ] {
            assert_eq!(super::local_path(next), "/");
        }
    }
}
