//! Where a field is in a message: names in any case, with dots between those of nested objects.

use serde_json::{Map, Value};

#[derive(Clone, Debug)]
pub(super) struct Path(pub String);

impl Path {
    pub fn is(&self, name: &str) -> bool {
        self.0.eq_ignore_ascii_case(name)
    }

    pub fn leads_into(&self, name: &str) -> bool {
        self.0.split_once('.').is_some_and(|(first, _)| first.eq_ignore_ascii_case(name))
    }

    pub fn find<'a>(&self, message: &'a Value) -> Option<&'a Value> {
        let (mut value, mut rest) = (message, Some(self.0.as_str()));
        while let Some(path) = rest {
            let (name, after) = first_step(value.as_object()?, path)?;
            (value, rest) = (&value[&name], after);
        }
        Some(value)
    }

    /// A JSON pointer to the first list that the path leads into.
    pub fn list_in(&self, message: &Value) -> Option<String> {
        let (mut value, mut rest, mut pointer) = (message, self.0.as_str(), String::new());
        loop {
            let (name, after) = first_step(value.as_object()?, rest)?;
            (value, rest) = (&value[&name], after?);
            pointer = format!("{pointer}/{}", name.replace('~', "~0").replace('/', "~1"));
            if value.is_array() {
                return Some(pointer);
            }
        }
    }

    /// Takes the field out, with any object that it leaves empty.
    pub fn remove(&self, message: &mut Map<String, Value>) {
        remove(message, &self.0);
    }
}

fn remove(object: &mut Map<String, Value>, path: &str) {
    let Some((name, rest)) = first_step(object, path) else { return };
    if let Some(rest) = rest {
        let Some(inner) = object[&name].as_object_mut() else { return };
        remove(inner, rest);
        if !inner.is_empty() {
            return;
        }
    }
    object.shift_remove(&name);
}

/// The member that a path begins with, and the rest of the path. A name may itself hold dots.
fn first_step<'a>(object: &Map<String, Value>, path: &'a str) -> Option<(String, Option<&'a str>)> {
    let splits = path.rmatch_indices('.').map(|(at, _)| (&path[..at], Some(&path[at + 1..])));
    [(path, None)].into_iter().chain(splits).find_map(|(wanted, rest)| {
        let exact = object.get_key_value(wanted).map(|(name, _)| name);
        let name =
            exact.or_else(|| object.keys().find(|name| name.eq_ignore_ascii_case(wanted)))?;
        Some((name.clone(), rest))
    })
}
