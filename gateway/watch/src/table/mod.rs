//! A set of records that knows which of them changed and which falls due next.
//!
//! Deadlines are never set by hand. They are worked out again from each record that was touched,
//! so that no path through the procedures can forget a timer, and a restart needs only the records.

mod times;

use std::borrow::Borrow;
use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;
use std::hash::Hash;
use std::ops::RangeBounds;

use jiff::Timestamp;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Settings;
use times::with_times_moved;

/// A record to store, or to delete.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub key: String,
    pub value: Option<String>,
}

pub(crate) trait Record: Serialize + DeserializeOwned {
    /// The first part of the record's stored key.
    const KIND: &'static str;
    type Key: Ord + Hash + Clone + Display;

    fn key(&self) -> Self::Key;

    /// When the watch must next act on it.
    fn deadline(&self, _: &Settings) -> Option<Timestamp> {
        None
    }

    /// When it may be forgotten.
    fn expiry(&self, _: &Settings) -> Option<Timestamp> {
        None
    }
}

struct Row<R> {
    record: R,
    deadline: Option<Timestamp>,
    expiry: Option<Timestamp>,
}

/// Keys in the order of a time.
struct Agenda<K>(BTreeSet<(Timestamp, K)>);

impl<K: Ord + Clone> Agenda<K> {
    fn shift(&mut self, key: &K, from: &mut Option<Timestamp>, to: Option<Timestamp>) {
        if *from == to {
            return;
        }
        if let Some(old) = std::mem::replace(from, to) {
            self.0.remove(&(old, key.clone()));
        }
        if let Some(new) = to {
            self.0.insert((new, key.clone()));
        }
    }
}

pub(crate) struct Table<R: Record> {
    rows: HashMap<R::Key, Box<Row<R>>>,
    /// Every walk goes by this, so that the same inputs give the same events.
    order: BTreeSet<R::Key>,
    deadlines: Agenda<R::Key>,
    expiries: Agenda<R::Key>,
    touched: Vec<R::Key>,
    /// `None` until somebody stores the records, so that a replay collects nothing.
    unsaved: Option<BTreeSet<R::Key>>,
}

impl<R: Record> Default for Table<R> {
    fn default() -> Self {
        Self {
            rows: HashMap::new(),
            order: BTreeSet::new(),
            deadlines: Agenda(BTreeSet::new()),
            expiries: Agenda(BTreeSet::new()),
            touched: Vec::new(),
            unsaved: None,
        }
    }
}

impl<R: Record> Table<R> {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&R>
    where
        R::Key: Borrow<Q>,
    {
        self.rows.get(key).map(|row| &row.record)
    }

    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut R>
    where
        R::Key: Borrow<Q>,
    {
        let row = self.rows.get_mut(key)?;
        if self.touched.last().is_none_or(|last| last.borrow() != key) {
            self.touched.push(row.record.key());
        }
        Some(&mut row.record)
    }

    pub fn values(&self) -> impl DoubleEndedIterator<Item = &R> {
        self.range(..)
    }

    pub fn range(&self, keys: impl RangeBounds<R::Key>) -> impl DoubleEndedIterator<Item = &R> {
        self.order.range(keys).map(|key| &self.rows[key].record)
    }

    pub fn insert(&mut self, record: R) {
        let key = record.key();
        self.remove(&key);
        self.touched.push(key.clone());
        self.order.insert(key.clone());
        self.rows.insert(key, Box::new(Row { record, deadline: None, expiry: None }));
    }

    pub fn remove(&mut self, key: &R::Key) -> Option<R> {
        let mut row = self.rows.remove(key)?;
        self.order.remove(key);
        self.deadlines.shift(key, &mut row.deadline, None);
        self.expiries.shift(key, &mut row.expiry, None);
        self.touched.push(key.clone());
        Some(row.record)
    }

    pub fn due_until(&self, until: Timestamp) -> impl Iterator<Item = &R> {
        let due = self.deadlines.0.iter().take_while(move |(due, _)| *due <= until);
        due.filter_map(|(_, key)| self.get(key))
    }

    /// The first deadline, if it is no later than `until`.
    pub fn due_by(&self, until: Timestamp) -> Option<(Timestamp, R::Key)> {
        self.deadlines.0.first().filter(|(due, _)| *due <= until).cloned()
    }
}

/// What the watch does to all of its tables alike.
pub(crate) trait Stored {
    fn kind(&self) -> &'static str;
    /// Brings deadlines and expiries up to date with the records.
    fn settle(&mut self, settings: &Settings);
    /// Drops what has expired, and then what is nearest to it until at most `limit` remain.
    fn forget(&mut self, now: Timestamp, limit: usize);
    fn load(&mut self, json: &str) -> serde_json::Result<()>;
    /// The table must be settled.
    fn move_times(&mut self, moved: &dyn Fn(Timestamp) -> Timestamp);
    fn mark_saved(&mut self);
    fn take_changes(&mut self, changes: &mut Vec<Change>);
}

impl<R: Record> Stored for Table<R> {
    fn kind(&self) -> &'static str {
        R::KIND
    }

    fn settle(&mut self, settings: &Settings) {
        for key in self.touched.drain(..) {
            if let Some(row) = self.rows.get_mut(&key) {
                self.deadlines.shift(&key, &mut row.deadline, row.record.deadline(settings));
                self.expiries.shift(&key, &mut row.expiry, row.record.expiry(settings));
            }
            if let Some(unsaved) = &mut self.unsaved {
                unsaved.insert(key);
            }
        }
    }

    fn forget(&mut self, now: Timestamp, limit: usize) {
        while let Some((expiry, key)) = self.expiries.0.first() {
            if *expiry > now && self.rows.len() <= limit {
                break;
            }
            self.remove(&key.clone());
        }
    }

    fn load(&mut self, json: &str) -> serde_json::Result<()> {
        serde_json::from_str(json).map(|record| self.insert(record))
    }

    fn move_times(&mut self, moved: &dyn Fn(Timestamp) -> Timestamp) {
        // A key may hold a time, and so the table is made afresh.
        let Self { rows, mut unsaved, .. } = std::mem::take(self);
        if let Some(removed) = &mut unsaved {
            removed.retain(|key| !rows.contains_key(key));
        }
        self.unsaved = unsaved;
        rows.values().for_each(|row| self.insert(with_times_moved(&row.record, moved)));
    }

    fn mark_saved(&mut self) {
        self.unsaved = Some(BTreeSet::new());
    }

    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        let unsaved = self.unsaved.replace(BTreeSet::new());
        for key in unsaved.unwrap_or_else(|| self.order.clone()) {
            let value = self
                .get(&key)
                .map(|record| serde_json::to_string(record).expect("records hold only plain data"));
            changes.push(Change { key: format!("{}/{key}", R::KIND), value });
        }
    }
}
