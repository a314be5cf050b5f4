//! Why a message or a setting was not taken.

/// A refusal names the field at fault. Whatever was refused has changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{field}` {problem}")]
pub struct Refusal {
    pub field: String,
    /// Reads on from the field's name: "is missing".
    pub problem: String,
    pub kind: RefusalKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RefusalKind {
    /// The message is malformed.
    Invalid,
    /// It names an alert, an incident or a unit that the watch does not have.
    NotFound,
    /// It is well formed, but the procedure does not allow it now.
    Conflict,
}

impl Refusal {
    fn new(kind: RefusalKind, field: &str, problem: impl Into<String>) -> Self {
        Self { field: field.to_owned(), problem: problem.into(), kind }
    }

    pub(crate) fn invalid(field: &str, problem: impl Into<String>) -> Self {
        Self::new(RefusalKind::Invalid, field, problem)
    }

    pub(crate) fn not_found(field: &str, problem: impl Into<String>) -> Self {
        Self::new(RefusalKind::NotFound, field, problem)
    }

    pub(crate) fn conflict(field: &str, problem: impl Into<String>) -> Self {
        Self::new(RefusalKind::Conflict, field, problem)
    }
}
