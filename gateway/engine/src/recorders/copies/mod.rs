//! One transmission that was recorded more than once, at two sites or on patched talkgroups.
//!
//! Copies are found by their sound before they are recognised, or else by their words; never by
//! time alone. A copy waits for the others, so that the best can decide, unless it calls for help.

mod group;
mod words;

use std::collections::{HashMap, VecDeque};

use code15_phrasebook::Heard;
use code15_watch::Watch;
use jiff::{SignedDuration, Timestamp};

use crate::speech::Label;
use group::{Group, Member};
pub use words::is_alarm;

/// How far apart two recorders may stamp one transmission.
pub const COPIES_WITHIN: SignedDuration = SignedDuration::from_secs(10);
/// How long a transcript waits for those of its copies.
const LONGEST_HOLD: SignedDuration = SignedDuration::from_secs(15);
/// How long after an upload a copy is waited for, when there is reason to expect one.
const UPLOAD_SPREAD: SignedDuration = SignedDuration::from_secs(3);
/// A talkgroup that had a copy is expected to have more for this long.
const DOUBLED_FOR: SignedDuration = SignedDuration::from_hours(1);
/// Each costs a comparison of outlines.
const MOST_CANDIDATES: usize = 8;
const MOST_REMEMBERED: usize = 2_000;

/// What the watch is to make of a transcript.
pub struct Ruling {
    pub label: Label,
    pub heard: Heard,
    pub standing: Standing,
}

pub enum Standing {
    /// It is judged, as spoken at this time.
    Counts(Timestamp),
    /// It is only recorded.
    Copy,
    /// It shows that a copy which was judged was misleading.
    Overrules { first: Box<Heard>, proofs: Vec<String>, after: Timestamp },
}

#[derive(Default)]
pub struct Copies {
    groups: VecDeque<Group>,
    /// When each origin last had a copy.
    doubled: HashMap<String, Timestamp>,
    held: usize,
}

impl Copies {
    /// Takes note of a recorder's transmission before it is recognised. `arrived` is given when
    /// a copy may still be on its way.
    pub fn expect(&mut self, label: &Label, arrived: Option<Timestamp>) {
        let Some(member) = Member::new(label, arrived) else { return };
        if self.place_of(&label.id).is_some() {
            return;
        }
        let mut near: Vec<_> = (self.groups.iter().enumerate())
            .filter_map(|(place, group)| Some((group.distance_to(&member)?, place)))
            .collect();
        near.sort_unstable();
        let mut near = near.into_iter().take(MOST_CANDIDATES).map(|(_, place)| place);
        match near.find(|&place| self.groups[place].sounds_like(&member)) {
            Some(place) => self.join(place, member),
            None => self.groups.push_back(Group::of(member)),
        }
        while self.groups.len() > MOST_REMEMBERED && self.groups[0].is_settled() {
            self.groups.pop_front();
        }
    }

    /// Holds a transcript for [`Self::take_ready`]. One that was not expected is handed back.
    pub fn hear(&mut self, label: Label, heard: Heard, now: Timestamp) -> Option<Ruling> {
        let Some(place) = self.place_of(&label.id) else {
            return Some(Ruling { standing: Standing::Counts(label.started), label, heard });
        };
        if !self.groups[place].hear(&label, heard.clone(), now) {
            return Some(Ruling { label, heard, standing: Standing::Copy });
        }
        self.held += 1;
        let same_words = self.groups[place].alone().and_then(|member| {
            let mut groups = self.groups.iter();
            groups.position(|group| group.distance_to(member).is_some() && group.reads_like(member))
        });
        if let Some(other) = same_words
            && let Some(member) = self.groups.remove(place).and_then(Group::into_only_member)
        {
            self.join(other - usize::from(other > place), member);
        }
        None
    }

    /// Puts the words of a whole run in place of a transcript. False if it has been ruled on.
    pub fn run_on(&mut self, id: &str, by_itself: &Heard, together: &Heard) -> bool {
        self.place_of(id).is_some_and(|place| self.groups[place].run_on(id, by_itself, together))
    }

    /// The transcripts that need wait no longer.
    pub fn take_ready(&mut self, now: Timestamp, watch: &Watch) -> Vec<Ruling> {
        if self.held == 0 {
            return Vec::new();
        }
        let mut rulings = Vec::new();
        for group in &mut self.groups {
            let Some(since) = group.held_since() else { continue };
            let is_copy_likely = |member: &Member| {
                let doubled = self.doubled.get(member.origin());
                member.arrived.is_some_and(|arrived| now < arrived + UPLOAD_SPREAD)
                    && (doubled.is_some_and(|&last| member.label.started < last + DOUBLED_FOR)
                        || member.may_be_cut_off_reply(watch))
            };
            let awaits_copy =
                group.awaits_transcript() || group.alone().is_some_and(is_copy_likely);
            if !awaits_copy || group.cannot_wait() || now >= since + LONGEST_HOLD {
                rulings.extend(group.rule(watch));
            }
        }
        self.held -= rulings.len();
        rulings
    }

    /// How many transcripts wait for a copy.
    pub fn held(&self) -> usize {
        self.held
    }

    fn place_of(&self, id: &str) -> Option<usize> {
        self.groups.iter().rposition(|group| group.members().any(|it| it.label.id == id))
    }

    fn join(&mut self, place: usize, member: Member) {
        let time = member.label.started;
        self.groups[place].add(member);
        self.doubled.retain(|_, last| time < *last + DOUBLED_FOR);
        self.doubled.extend(self.groups[place].members().map(|it| (it.origin().to_owned(), time)));
    }
}
