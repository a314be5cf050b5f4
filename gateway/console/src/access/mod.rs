//! Who is asking, what they may do, and the checks on every request.

pub mod accounts;
pub mod login;
mod sessions;
mod throttle;

use askama::Template;
use axum::extract::{FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use code15_journal::{Role, User};
use sha2::{Digest, Sha256};

use super::Console;
use super::problem::{Outcome, Problem, render};
use super::wording::{capitalised, encoded};

const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    media-src blob:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
const MAX_PROBLEM_BYTES: usize = 64 * 1024;

/// A part of the console that a role may or may not use.
#[derive(Clone, Copy)]
pub enum Area {
    Board,
    Desk,
    Accounts,
}

impl Area {
    pub fn admits(self, role: Role) -> bool {
        match self {
            Self::Board => role != Role::Qa,
            Self::Desk => role != Role::Eco,
            Self::Accounts => role == Role::Admin,
        }
    }
}

/// A logged-in user. A handler that takes one is closed to everyone else.
#[derive(Clone)]
pub struct Visitor {
    pub user: User,
    secret: String,
    /// The page that they asked for.
    path: String,
}

impl Visitor {
    pub fn may(&self, area: Area) -> bool {
        area.admits(self.user.role)
    }

    pub fn require(&self, area: Area) -> Outcome<()> {
        if self.may(area) {
            return Ok(());
        }
        let role = role_label(self.user.role);
        Err(Problem::forbidden(format!(
            "Your role, {role}, does not include this part of the console."
        )))
    }

    /// Proof that a request comes from one of our pages: only they can know it.
    pub fn csrf(&self) -> String {
        hex::encode(Sha256::digest(format!("csrf {}", self.secret)))
    }

    pub fn check_csrf(&self, given: &str) -> Outcome<()> {
        if same_secret(given, &self.csrf()) {
            return Ok(());
        }
        Err(Problem::forbidden("This page belongs to an earlier login. Reload it and try again."))
    }

    /// The pages in this user's menu, as path and title. The first is their home.
    pub fn menu(&self) -> Vec<(&'static str, &'static str)> {
        let pages = [
            (Area::Board, "/", "Board"),
            (Area::Desk, "/qa", "Search"),
            (Area::Desk, "/qa/queue", "Review"),
            (Area::Desk, "/qa/report", "Report"),
            (Area::Desk, "/qa/report/trial", "Trial"),
            (Area::Desk, "/roster", "Roster"),
            (Area::Accounts, "/users", "Users"),
            (Area::Accounts, "/audit", "Audit"),
        ];
        pages
            .into_iter()
            .filter(|page| self.may(page.0))
            .map(|(_, path, title)| (path, title))
            .collect()
    }

    pub fn is_at(&self, path: &str) -> bool {
        self.path == path
    }

    pub fn role(&self) -> &'static str {
        role_label(self.user.role)
    }

    /// This visitor as the journal knows them now: their role or login may have changed.
    pub async fn refreshed(&self, console: &Console) -> Outcome<Self> {
        Ok(Self { user: login::user(console, &self.secret, &self.path).await?, ..self.clone() })
    }
}

impl FromRequestParts<Console> for Visitor {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, console: &Console) -> Outcome<Self> {
        let lines = parts.headers.get_all(header::COOKIE).iter();
        let secret = lines
            .flat_map(|line| line.as_bytes().split(|byte| *byte == b';'))
            .filter_map(|cookie| str::from_utf8(cookie).ok()?.trim().split_once('='))
            .find_map(|(name, value)| (name == console.door.cookie).then_some(value));
        let secret = secret.unwrap_or_default().to_owned();
        Ok(Self {
            user: login::user(console, &secret, parts.uri.path()).await?,
            secret,
            path: parts.uri.path().to_owned(),
        })
    }
}

pub fn role_label(role: Role) -> &'static str {
    match role {
        Role::Eco => "ECO",
        Role::Supervisor => "Supervisor",
        Role::Qa => "QA",
        Role::Admin => "Admin",
    }
}

/// Compares hashes, so that the time taken says nothing about the secret.
fn same_secret(one: &str, other: &str) -> bool {
    Sha256::digest(one) == Sha256::digest(other)
}

pub fn header_text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name)?.to_str().ok()
}

/// Refuses posts from other sites, turns errors into pages, and sets the protective headers.
pub async fn guard(request: Request, next: Next) -> Response {
    let navigating =
        header_text(request.headers(), "accept").is_some_and(|kinds| kinds.contains("text/html"));
    let reading = matches!(*request.method(), Method::GET | Method::HEAD);
    let wanted = request
        .uri()
        .path_and_query()
        .filter(|_| reading)
        .map_or("/", |path| path.as_str())
        .to_owned();
    let mut response = if reading || is_from_our_page(request.headers()) {
        next.run(request).await
    } else {
        Problem::forbidden("The request came from another site.").into_response()
    };
    let plain = header_text(response.headers(), "content-type")
        .is_some_and(|kind| kind.starts_with("text/plain"));
    if plain
        && response.status() == StatusCode::UNAUTHORIZED
        && (navigating || reading && wanted == "/")
    {
        response = Redirect::to(&format!("/login?next={}", encoded(&wanted))).into_response();
    } else if plain && navigating && response.status().as_u16() >= 400 {
        response = problem_page(response).await.into_response();
    }
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, CONTENT_POLICY),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// Covers the login form too, which has no login yet to tie a token to.
fn is_from_our_page(headers: &HeaderMap) -> bool {
    match (
        header_text(headers, "sec-fetch-site"),
        header_text(headers, "origin"),
        header_text(headers, "host"),
    ) {
        (Some(site), ..) => site == "same-origin",
        (None, Some(origin), Some(host)) => {
            origin.split_once("://").is_some_and(|(_, from)| from == host)
        }
        (None, ..) => true,
    }
}

#[derive(Template)]
#[template(path = "problem.html")]
struct ProblemPage {
    title: &'static str,
    message: String,
}

async fn problem_page(response: Response) -> Outcome<(StatusCode, Response)> {
    let status = response.status();
    let text = axum::body::to_bytes(response.into_body(), MAX_PROBLEM_BYTES).await?;
    let title = match status {
        StatusCode::FORBIDDEN => "Not allowed",
        StatusCode::NOT_FOUND => "Not found",
        _ => "That did not work",
    };
    Ok((
        status,
        render(&ProblemPage { title, message: capitalised(&String::from_utf8_lossy(&text)) })?,
    ))
}
