//! What a person should know about how a roster file was read.

/// Of each kind. A file with more has one mistake many times over.
const MOST_REMARKS: usize = 200;

#[derive(Debug, Default)]
pub(super) struct Remarks {
    /// What was left out, and most likely should be.
    pub notes: Vec<String>,
    /// What was left out or assumed, and may matter to a crew.
    pub warnings: Vec<String>,
}

impl Remarks {
    pub fn note(&mut self, text: String) {
        add(&mut self.notes, text);
    }

    pub fn warn(&mut self, text: String) {
        add(&mut self.warnings, text);
    }
}

fn add(list: &mut Vec<String>, text: String) {
    match list.len() {
        ..MOST_REMARKS => list.push(text),
        MOST_REMARKS => list.push(format!("there are more than these {MOST_REMARKS}")),
        _ => {}
    }
}
