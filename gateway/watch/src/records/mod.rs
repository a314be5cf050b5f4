//! What the watch keeps, other than its crews. A record answers questions about itself, such as
//! when it falls due, and knows nothing of the procedures that change it.

mod alert;
mod area;
mod asks;
mod counters;
mod desk;
mod incident;
mod roster;
mod speech;
mod standing;
mod suggestion;

pub(crate) use alert::Alert;
pub(crate) use area::{Area, Holding, MOST_AREAS};
pub(crate) use asks::{Ask, Asked};
pub(crate) use counters::{Counters, VERSION};
pub(crate) use desk::Post;
pub use desk::{Coverage, Desk};
pub(crate) use incident::{GivenOrder, Hold, Incident, MOST_INCIDENTS};
pub(crate) use roster::{KeptUnit, RosterChange};
pub use speech::Transmission;
pub(crate) use speech::{MOST_RECENT, Moment, Pending, Speech};
pub(crate) use standing::{Effect, Standing};
pub(crate) use suggestion::{MOST_SUGGESTIONS, Proposal, Suggestion};
