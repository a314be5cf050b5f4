//! A map that keeps only its newest entries.

use std::collections::{HashMap, VecDeque};

pub struct Recent<V> {
    entries: HashMap<String, V>,
    order: VecDeque<String>,
    limit: usize,
}

impl<V> Recent<V> {
    /// `entries` are oldest first.
    pub fn new(limit: usize, entries: impl IntoIterator<Item = (String, V)>) -> Self {
        let mut recent = Self { entries: HashMap::new(), order: VecDeque::new(), limit };
        entries.into_iter().for_each(|(key, value)| recent.insert(key, value));
        recent
    }

    pub fn get(&self, key: &str) -> Option<&V> {
        self.entries.get(key)
    }

    pub fn insert(&mut self, key: String, value: V) {
        if self.entries.insert(key.clone(), value).is_none() {
            self.order.push_back(key);
        }
        if self.order.len() > self.limit
            && let Some(oldest) = self.order.pop_front()
        {
            self.entries.remove(&oldest);
        }
    }
}
