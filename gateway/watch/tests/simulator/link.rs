//! The way from the world to the gateway.

use crate::random::Random;
use crate::truth::{Fact, Help, MINUTE, Path, SECOND, Time};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    Sound,
    /// It doubles, delays and so reorders, but loses nothing.
    Slow,
    Lossy,
}

pub fn is_speech(fact: Fact) -> bool {
    match fact {
        Fact::Help(help) => !matches!(help, Help::RadioButton | Help::MdtButton),
        Fact::Code15(path) => path == Path::Radio,
        Fact::SaidLeaving { .. } | Fact::Chatter | Fact::UnitContact | Fact::WrongReply { .. } => {
            true
        }
        _ => false,
    }
}

impl Link {
    /// The delay of each copy that arrives.
    pub fn delays(self, fact: Fact, random: &mut Random) -> Vec<Time> {
        let (usual, longest) = match fact {
            Fact::Announced(_) | Fact::Status { .. } => (0..SECOND, 15 * MINUTE),
            Fact::Help(Help::RadioButton | Help::MdtButton) => (0..SECOND, 2 * MINUTE),
            // Any later, and a Unit Contact that was made in time is rightly reported as overdue.
            _ if is_speech(fact) && self == Self::Slow => (SECOND..4 * SECOND, 40 * SECOND),
            _ if is_speech(fact) => (SECOND..4 * SECOND, 8 * MINUTE),
            // The ECO's own entries are made at the gateway's console.
            _ => return vec![0],
        };
        let mut delays = vec![random.within(usual.clone())];
        if self != Self::Sound {
            if random.percent(20) {
                delays[0] = random.within(usual.start..longest);
            }
            if random.percent(15) {
                delays.push(random.within(usual.start..longest));
            }
        }
        delays.retain(|_| self != Self::Lossy || random.percent(88));
        delays
    }
}
