//! Finding transmissions.

use jiff::Timestamp;

use crate::store::{Sql, bound};
use crate::transmission::{load, load_all};
use crate::{Error, Journal, Result, Transmission, index};

const MAX_SEARCH_CHARS: usize = 200;

/// Transmissions that match every part given. Filters ignore case.
#[derive(Debug, Clone, Default)]
pub struct Search {
    /// Words in any order. `"two words"` is a phrase, and `word*` a beginning.
    pub text: String,
    /// The speaker, or the unit that was asked.
    pub unit: Option<String>,
    pub incident: Option<String>,
    pub channel: Option<String>,
    /// A verdict or its reason, the gateway's or a reviewer's.
    pub verdict: Option<String>,
    pub only_reviewed: bool,
    pub from: Option<Timestamp>,
    /// Exclusive.
    pub to: Option<Timestamp>,
    /// The [`Transmission::place`] at which the page before this one ended.
    pub before: Option<i64>,
}

impl Search {
    /// The FTS5 query. Every term is quoted, so nothing that a user types is syntax.
    fn expression(&self) -> String {
        let mut terms = Vec::new();
        for (position, part) in self.text.split(['"', '“', '”']).enumerate() {
            let quoted = position % 2 == 1;
            for term in part.split(|c: char| !quoted && c.is_whitespace()) {
                let words = term.replace(|c: char| !c.is_alphanumeric(), " ");
                if !words.trim().is_empty() {
                    let star = if term.ends_with('*') { "*" } else { "" };
                    terms.push(format!("words:\"{words}\"{star}"));
                }
            }
        }
        let filters = [
            ("unit", self.unit.as_deref()),
            ("incident", self.incident.as_deref()),
            ("channel", self.channel.as_deref()),
            ("verdict", self.verdict.as_deref()),
            ("reviewed", self.only_reviewed.then_some("yes")),
        ];
        for (field, value) in filters {
            terms.extend(value.map(|value| format!("\"{}\"", index::tag(field, value))));
        }
        terms.join(" AND ")
    }
}

impl Journal {
    /// Up to `limit` matches, newest first.
    pub fn search(&self, search: &Search, limit: usize) -> Result<Vec<Transmission>> {
        if search.text.chars().count() > MAX_SEARCH_CHARS {
            return Err(Error::Invalid(format!(
                "a search has at most {MAX_SEARCH_CHARS} characters"
            )));
        }
        let from = search.from.map_or(i64::MIN, index::first_place);
        let to =
            search.to.map_or(i64::MAX, index::first_place).min(search.before.unwrap_or(i64::MAX));
        let (expression, limit) = (search.expression(), bound(limit));
        self.read(|db| {
            let places = if expression.is_empty() {
                let sql = "SELECT place FROM heard WHERE place >= ? AND place < ? ORDER BY place DESC LIMIT ?";
                db.all(sql, (from, to, limit), |row| row.get(0))?
            } else {
                let sql = "SELECT rowid FROM heard_text WHERE heard_text MATCH ? AND rowid >= ? AND rowid < ?
                           ORDER BY rowid DESC LIMIT ?";
                db.all(sql, (expression, from, to, limit), |row| row.get(0))?
            };
            load_all(db, places)
        })
    }

    pub fn transmission(&self, id: &str) -> Result<Option<Transmission>> {
        self.read(|db| match index::place_of(db, id)? {
            Some(place) => load(db, place),
            None => Ok(None),
        })
    }
}
