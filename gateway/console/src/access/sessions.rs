//! Whose login a secret is. The journal decides; when it is slow or failing, the board goes by
//! what the journal last said, so that no alert waits for the disk.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use code15_journal::{Journal, User, random_secret};
use jiff::Timestamp;
use tokio::time::timeout;

use crate::locked;
use crate::problem::{Outcome, Problem};

/// How long the board waits for the journal's word on a login that it knows.
const CHECK_PATIENCE: Duration = Duration::from_millis(80);
/// How long logging in waits for the journal to store it.
const SAVE_PATIENCE: Duration = Duration::from_secs(2);
/// As long as the journal keeps a login that is not used.
const REMEMBERED_FOR: Duration = Duration::from_secs(16 * 3600);

#[derive(Clone)]
pub struct Sessions {
    journal: Journal,
    known: Arc<Mutex<HashMap<String, Session>>>,
}

struct Session {
    user: User,
    /// False if the journal could not store it: a full disk must not keep an ECO off the board.
    is_saved: bool,
    used: Instant,
    /// A check has outlasted its patience and not ended. Another would only hang one more thread.
    is_stuck: bool,
}

impl Sessions {
    pub fn new(journal: Journal) -> Self {
        Self { journal, known: Arc::default() }
    }

    /// Starts a login, and returns its secret.
    pub async fn begin(&self, user: &User, now: Timestamp) -> String {
        let (journal, name) = (self.journal.clone(), user.name.clone());
        let save = tokio::task::spawn_blocking(move || journal.log_in(&name, now));
        let (secret, is_saved) = match timeout(SAVE_PATIENCE, save).await {
            Ok(Ok(Ok(secret))) => (secret, true),
            _ => (random_secret(), false),
        };
        let mut known = locked(&self.known);
        known.retain(|_, session| session.used.elapsed() < REMEMBERED_FOR);
        known.insert(secret.clone(), Session::new(user.clone(), is_saved));
        secret
    }

    /// Returns whether the journal has this login too.
    pub fn forget(&self, secret: &str) -> bool {
        locked(&self.known).remove(secret).is_none_or(|session| session.is_saved)
    }

    /// Ends the logins of `name` that the journal does not know of, and asks it about the others.
    pub fn forget_user(&self, name: &str) {
        locked(&self.known).retain(|_, session| !session.user.name.eq_ignore_ascii_case(name));
    }

    /// The journal's word, however long that takes.
    pub async fn user(&self, secret: &str, now: Timestamp) -> Outcome<User> {
        let (sessions, secret) = (self.clone(), secret.to_owned());
        tokio::task::spawn_blocking(move || sessions.check(secret, now)).await?
    }

    /// The journal's word if it comes at once, and otherwise its last.
    pub async fn user_promptly(&self, secret: &str, now: Timestamp) -> Outcome<User> {
        let last = locked(&self.known).get(secret).map(|it| (it.user.clone(), it.is_stuck));
        let last = match last {
            None => return self.user(secret, now).await,
            Some((user, true)) => return Ok(user),
            Some((user, false)) => user,
        };
        let (sessions, own) = (self.clone(), secret.to_owned());
        let mut check = tokio::task::spawn_blocking(move || sessions.check(own, now));
        match timeout(CHECK_PATIENCE, &mut check).await {
            Ok(Ok(Ok(user))) => return Ok(user),
            Ok(Ok(Err(ended))) if ended.status == StatusCode::UNAUTHORIZED => return Err(ended),
            Ok(_) => {}
            Err(_) => {
                self.set_stuck(secret, true);
                let (sessions, secret) = (self.clone(), secret.to_owned());
                tokio::spawn(async move {
                    drop(check.await);
                    sessions.set_stuck(&secret, false);
                });
            }
        }
        Ok(last)
    }

    fn set_stuck(&self, secret: &str, is_stuck: bool) {
        if let Some(session) = locked(&self.known).get_mut(secret) {
            session.is_stuck = is_stuck;
        }
    }

    fn check(&self, secret: String, now: Timestamp) -> Outcome<User> {
        let unsaved = (locked(&self.known).get(&secret))
            .and_then(|session| (!session.is_saved).then(|| session.user.name.clone()));
        let user = match &unsaved {
            Some(name) => {
                self.journal.users()?.into_iter().find(|user| user.name == *name && !user.disabled)
            }
            None => self.journal.logged_in(&secret, now)?,
        };
        let mut known = locked(&self.known);
        let Some(user) = user else {
            known.remove(&secret);
            return Err(Problem::new(StatusCode::UNAUTHORIZED, "Log in first."));
        };
        // An unsaved login that was ended meanwhile must not come back.
        if unsaved.is_none() || known.contains_key(&secret) {
            known.insert(secret, Session::new(user.clone(), unsaved.is_none()));
        }
        Ok(user)
    }
}

impl Session {
    fn new(user: User, is_saved: bool) -> Self {
        Self { user, is_saved, used: Instant::now(), is_stuck: false }
    }
}
