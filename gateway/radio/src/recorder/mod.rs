//! Calls as recorders describe them: in an upload's fields, in JSON beside a file, or in its name.
//!
//! A call is one recording of one talkgroup, with one talker after another and the pauses between
//! them cut out. Its list of talkers is only a guide: a recorder may list one transmission twice,
//! learn a radio's ID late, or write the ID in another notation than the radio's own burst.

mod fields;
mod identity;
mod names;
mod pattern;
mod salvage;
#[cfg(test)]
mod tests;
mod times;
mod turns;
mod values;

use std::collections::HashSet;
use std::time::Duration;

use code15_phrasebook::{RadioId, Role, Roster};
use jiff::Timestamp;

pub use turns::Turn;

pub const LONGEST_CALL: Duration = Duration::from_secs(10 * 60);
const LONGEST_NAME_CHARACTERS: usize = 100;

/// What a recorder says of one recording. Times within it count from [`Call::started`].
#[derive(Clone, Debug, Default)]
pub struct Call {
    /// The system's number or short name, and then its other names.
    systems: Vec<String>,
    /// A number, or the name of a conventional channel.
    talkgroup: Option<String>,
    time: Option<Time>,
    /// In order. Empty when the recorder does not say who spoke.
    talkers: Vec<Talker>,
    is_emergency: bool,
    is_encrypted: bool,
    /// Several radios spoke, and nothing says which of them when.
    is_muddled: bool,
    unreadable: Option<Unreadable>,
}

/// Something that a recorder gave and that cannot be read. The call may alert, but never clears.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unreadable {
    Radio,
    Time,
}

impl std::fmt::Display for Unreadable {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Radio => "a radio ID cannot be read",
            Self::Time => "the time cannot be read",
        })
    }
}

#[derive(Clone, Copy, Debug)]
enum Time {
    Start(Timestamp),
    End(Timestamp),
}

#[derive(Clone, Debug, Default)]
struct Talker {
    radio_id: Option<RadioId>,
    /// Its place in the audio.
    position: Duration,
    /// From the start of the call, with the pauses put back.
    offset: Duration,
    is_emergency: bool,
    /// The recorder did not name the radio for this audio in particular.
    is_presumed: bool,
}

impl Call {
    /// `SYSTEM/TALKGROUP`, if the talkgroup is known. Never its label: two talkgroups may share
    /// one, and a channel pairs question and reply.
    pub fn channel(&self) -> Option<String> {
        let talkgroup = self.talkgroup.as_ref()?;
        Some(self.system().map_or(talkgroup.clone(), |system| format!("{system}/{talkgroup}")))
    }

    pub fn system(&self) -> Option<String> {
        self.systems.first().map(|system| format!("{system:.LONGEST_NAME_CHARACTERS$}"))
    }

    /// Without a system, the talkgroup matches on any.
    pub fn is_on(&self, system: Option<&str>, talkgroup: u64) -> bool {
        self.talkgroup.as_ref().is_some_and(|own| own.parse() == Ok(talkgroup))
            && system.is_none_or(|system| self.systems.iter().any(|own| own == system))
    }

    /// When it began. `length` is called only if the recorder gave the time at which it ended.
    pub fn started(&self, length: impl FnOnce() -> Duration) -> Option<Timestamp> {
        match self.time? {
            Time::Start(start) => Some(start),
            Time::End(end) => end.checked_sub(length()).ok(),
        }
    }

    /// If not, the recording may hold any number of transmissions, for a receiver to find.
    pub fn lists_talkers(&self) -> bool {
        !self.talkers.is_empty()
    }

    /// Its audio is then noise, in which a recognizer would invent words.
    pub fn is_encrypted(&self) -> bool {
        self.is_encrypted
    }

    pub fn unreadable(&self) -> Option<Unreadable> {
        self.unreadable
    }

    /// Whether the call, or any talker in it, is flagged as an emergency.
    pub fn is_flagged(&self) -> bool {
        self.is_emergency || self.talkers.iter().any(|talker| talker.is_emergency)
    }

    /// Fills the gaps in an incomplete description from another, such as the file's name.
    pub fn or(self, other: Self) -> Self {
        let says_who = self.radios().next().is_some();
        let needs_talker = self.is_flagged() || self.is_encrypted;
        let keeps_talkers = says_who || (needs_talker && !other.lists_talkers());
        Self {
            is_emergency: self.is_flagged(),
            systems: if self.systems.is_empty() { other.systems } else { self.systems },
            talkgroup: self.talkgroup.or(other.talkgroup),
            time: self.time.or(other.time),
            talkers: if keeps_talkers { self.talkers } else { other.talkers },
            unreadable: self.unreadable.or(other.unreadable),
            ..self
        }
    }

    /// Each radio that it names.
    pub fn radios(&self) -> impl Iterator<Item = &RadioId> {
        self.talkers.iter().filter_map(|talker| talker.radio_id.as_ref())
    }

    /// Who raised an emergency, and when. A flag that is set is trusted; one that is not proves
    /// nothing.
    pub fn emergency_flags(&self, roster: &Roster) -> Vec<(Option<RadioId>, Duration)> {
        let mut flagged: Vec<_> =
            self.talkers.iter().filter(|talker| talker.is_emergency).collect();
        if flagged.is_empty() && self.is_emergency {
            flagged = self.crews_talking(roster);
        }
        flagged.into_iter().map(|talker| (talker.radio_id.clone(), talker.offset)).collect()
    }

    /// Any of these may have set the call's flag. If there is none, the first talker has.
    fn crews_talking(&self, roster: &Roster) -> Vec<&Talker> {
        let mut seen = HashSet::new();
        let is_new_crew = |talker: &&Talker| {
            let crew = talker.radio_id.as_ref().filter(|id| !is_dispatcher(id, roster));
            crew.is_some_and(|id| seen.insert(id.clone()))
        };
        let crews: Vec<_> = self.talkers.iter().filter(is_new_crew).collect();
        if crews.is_empty() { self.talkers.iter().take(1).collect() } else { crews }
    }

    /// For one side of a stereo recording, since the talkers may be those of the other.
    pub fn for_one_side(&self) -> Self {
        let first = self.radios().next();
        let is_muddled = self.radios().any(|id| Some(id) != first);
        let radio_id = first.filter(|_| !is_muddled).cloned();
        let talkers = vec![Talker { radio_id, is_presumed: true, ..Talker::default() }];
        Self { talkers, is_muddled, ..self.clone() }
    }
}

fn is_dispatcher(id: &RadioId, roster: &Roster) -> bool {
    roster.by_radio(id).is_some_and(|unit| unit.role == Role::Dispatch)
}
