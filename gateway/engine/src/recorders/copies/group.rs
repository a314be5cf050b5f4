//! The copies of one transmission, and which of them decides.

use std::cmp::Reverse;

use code15_phrasebook::Heard;
use code15_watch::Watch;
use jiff::{SignedDuration, Timestamp};

use super::words::{are_same, are_unrelated, is_alarm, is_firm_denial, proofs};
use super::{COPIES_WITHIN, Ruling, Standing};
use crate::speech::{Label, Match, Provenance};

const MOST_COPIES: usize = 8;
/// On one talkgroup of one system, speech that is stamped further apart was said again.
const SAME_ORIGIN_WITHIN: SignedDuration = SignedDuration::from_secs(2);

pub struct Group(Vec<Member>);

pub struct Member {
    pub label: Label,
    pub arrived: Option<Timestamp>,
    heard: Option<Heard>,
    state: State,
    /// The places of the copies that hold sound which this one lacks.
    fuller: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Awaited,
    HeldSince(Timestamp),
    Counted,
    SetAside,
}

impl Member {
    /// `None` unless a recorder made it.
    pub fn new(label: &Label, arrived: Option<Timestamp>) -> Option<Self> {
        label.provenance.as_ref()?;
        let (label, state) = (label.clone(), State::Awaited);
        Some(Self { label, arrived, heard: None, state, fuller: Vec::new() })
    }

    fn provenance(&self) -> &Provenance {
        self.label.provenance.as_ref().expect("checked when the member was made")
    }

    pub fn origin(&self) -> &str {
        &self.provenance().origin
    }

    /// Whether it would raise an alert that a whole copy might spare.
    pub fn may_be_cut_off_reply(&self, watch: &Watch) -> bool {
        self.provenance().outline.ends_in_sound()
            && self.heard.as_ref().is_some_and(|it| it.is_speech() && proofs(it).is_empty())
            && watch.is_urgent(&self.label.channel, self.label.radio_id.as_ref())
    }

    fn has_radio_of(&self, other: &Self) -> bool {
        let radios = self.label.radio_id.as_ref().zip(other.label.radio_id.as_ref());
        radios.is_some_and(|(own, theirs)| own.is_same_radio(theirs))
    }

    /// Whether the speech that followed it has spoilt its Code 15.
    fn runs_on(&self) -> bool {
        self.provenance().by_itself.is_some()
    }

    /// How far apart they are stamped, if they may be one transmission.
    fn distance_to(&self, other: &Self) -> Option<SignedDuration> {
        let distance = self.label.started.duration_since(other.label.started).abs();
        if distance > COPIES_WITHIN {
            return None;
        }
        let overlaps = distance <= SAME_ORIGIN_WITHIN
            && distance.as_secs_f64() < self.label.seconds.min(other.label.seconds);
        let is_unnamed = self.label.radio_id.is_none() || other.label.radio_id.is_none();
        let may_be_copy = (overlaps || self.origin() != other.origin())
            && (is_unnamed || self.has_radio_of(other))
            && self.provenance().recording != other.provenance().recording;
        may_be_copy.then_some(distance)
    }

    fn compare(&self, other: &Self) -> Option<Match> {
        self.provenance().outline.compare(&other.provenance().outline, self.has_radio_of(other))
    }

    fn doubt(&mut self, heard: Heard) -> Heard {
        self.label.provenance.iter_mut().for_each(|provenance| provenance.reply = None);
        heard.in_doubt()
    }

    /// With those of a reply that was heard by itself.
    fn proofs<'a>(&'a self, heard: &'a Heard) -> Vec<&'a str> {
        self.provenance().reply.iter().chain([heard]).flat_map(proofs).collect()
    }

    fn is_held(&self) -> bool {
        matches!(self.state, State::HeldSince(_))
    }
}

impl Group {
    pub fn of(member: Member) -> Self {
        Self(vec![member])
    }

    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.0.iter()
    }

    pub fn alone(&self) -> Option<&Member> {
        self.0.first().filter(|_| self.0.len() == 1)
    }

    pub fn into_only_member(mut self) -> Option<Member> {
        self.0.pop()
    }

    /// How far it is from the nearest of these, if it may be a copy of them all.
    pub fn distance_to(&self, new: &Member) -> Option<SignedDuration> {
        let nearer = |least: SignedDuration, it: &Member| Some(least.min(it.distance_to(new)?));
        self.members().try_fold(SignedDuration::MAX, nearer).filter(|_| self.0.len() < MOST_COPIES)
    }

    pub fn sounds_like(&self, new: &Member) -> bool {
        self.members().any(|member| member.compare(new).is_some())
    }

    pub fn reads_like(&self, new: &Member) -> bool {
        self.members().filter(|member| member.has_radio_of(new)).any(|member| {
            member.heard.as_ref().zip(new.heard.as_ref()).is_some_and(|(a, b)| are_same(a, b))
        })
    }

    pub fn add(&mut self, mut new: Member) {
        let last = self.0.len();
        for (place, member) in self.0.iter_mut().enumerate() {
            let [has_more, has_less] = member.compare(&new).map_or([false; 2], |it| it.has_more);
            new.fuller.extend(has_more.then_some(place));
            member.fuller.extend(has_less.then_some(last));
        }
        self.0.push(new);
    }

    /// False if it has been heard before.
    pub fn hear(&mut self, label: &Label, heard: Heard, now: Timestamp) -> bool {
        let member =
            self.0.iter_mut().find(|it| it.label.id == label.id && it.state == State::Awaited);
        let Some(member) = member else { return false };
        member.label = label.clone();
        (member.heard, member.state) = (Some(heard), State::HeldSince(now));
        true
    }

    pub fn run_on(&mut self, id: &str, by_itself: &Heard, together: &Heard) -> bool {
        let Some(member) = self.0.iter_mut().find(|it| it.label.id == id) else { return false };
        member.label.provenance.iter_mut().for_each(|it| it.run_on(by_itself.clone()));
        if member.is_held() {
            member.heard = Some(together.clone());
        }
        member.is_held()
    }

    pub fn held_since(&self) -> Option<Timestamp> {
        let since = |member: &Member| match member.state {
            State::HeldSince(time) => Some(time),
            _ => None,
        };
        self.members().filter_map(since).min()
    }

    pub fn awaits_transcript(&self) -> bool {
        self.members().any(|member| member.state == State::Awaited)
    }

    pub fn is_settled(&self) -> bool {
        !self.awaits_transcript() && self.held_since().is_none()
    }

    /// An alarm, a request or a question stands whatever the other copies hold.
    pub fn cannot_wait(&self) -> bool {
        let mut held = self.members().filter(|it| it.is_held()).filter_map(|it| it.heard.as_ref());
        held.any(|it| is_alarm(it) || (proofs(it).is_empty() && !it.phrases().is_empty()))
    }

    /// Rules on each transcript that is held, the best first.
    pub fn rule(&mut self, watch: &Watch) -> Vec<Ruling> {
        let mut held: Vec<_> = (self.0.iter().enumerate())
            .filter(|(_, member)| member.is_held())
            .filter_map(|(place, member)| Some((place, member.heard.clone()?)))
            .collect();
        held.sort_by_cached_key(|(place, heard)| {
            let label = &self.0[*place].label;
            let merit = [
                heard.is_speech(),
                is_alarm(heard),
                !self.is_cut_off(*place),
                is_firm_denial(heard),
                !proofs(heard).is_empty(),
                label.radio_id.is_some(),
                watch.is_urgent(&label.channel, None),
            ];
            (Reverse(merit), Reverse(heard.phrases().len()), label.started)
        });
        let rule = |(place, heard): (usize, Heard)| {
            let heard = if self.may_prove(place) { heard } else { self.0[place].doubt(heard) };
            let standing = self.standing(place, &heard, watch);
            let member = &mut self.0[place];
            member.heard = Some(heard.clone());
            member.state = match standing {
                Standing::Copy => State::SetAside,
                _ => State::Counted,
            };
            Ruling { label: member.label.clone(), heard, standing }
        };
        held.into_iter().map(rule).collect()
    }

    /// More sound is not always more words: it may be a squelch tail.
    fn lacks_words_of(&self, place: usize, other: usize) -> bool {
        let (own, theirs) = (self.0[place].heard.as_ref(), self.0[other].heard.as_ref());
        self.0[place].fuller.contains(&other)
            && own.zip(theirs).is_none_or(|(own, it)| it.is_speech() && !are_same(own, it))
    }

    fn is_cut_off(&self, place: usize) -> bool {
        (0..self.0.len()).any(|other| self.lacks_words_of(place, other))
    }

    fn counted(&self) -> impl Iterator<Item = (usize, &Heard)> {
        let counted = self.0.iter().enumerate().filter(|(_, it)| it.state == State::Counted);
        counted
            .filter_map(|(place, it)| Some((place, it.heard.as_ref().filter(|it| it.is_speech())?)))
    }

    /// A copy proves nothing if it is cut off, if any runs on, or if one that is as good has said
    /// otherwise.
    fn may_prove(&self, place: usize) -> bool {
        let forbids = |(other, heard)| {
            is_alarm(heard) || (is_firm_denial(heard) && !self.lacks_words_of(other, place))
        };
        !self.is_cut_off(place)
            && !self.members().any(Member::runs_on)
            && !self.counted().any(forbids)
    }

    fn standing(&self, place: usize, heard: &Heard, watch: &Watch) -> Standing {
        let is_whole = !self.is_cut_off(place);
        for (other, first) in self.counted() {
            let outweighs = self.lacks_words_of(other, place)
                || self.0[place].runs_on()
                || (is_whole && is_firm_denial(heard));
            let kept = self.0[place].proofs(heard);
            let lost = self.0[other].proofs(first).into_iter().filter(|it| !kept.contains(it));
            let proofs: Vec<_> = lost.map(String::from).collect();
            if outweighs && !proofs.is_empty() {
                let (first, after) = (Box::new(first.clone()), self.0[other].label.started);
                return Standing::Overrules { first, proofs, after };
            }
        }
        let is_known = |test: &dyn Fn(&Heard) -> bool| self.counted().any(|(_, it)| test(it));
        let is_news = !is_known(&|it| !are_unrelated(it, heard))
            || heard.phrases().iter().any(|phrase| !is_known(&|it| it.has(phrase)))
            || (is_whole
                && heard.named().iter().any(|unit| !is_known(&|it| it.named().contains(unit))));
        let is_first = self.members().all(|member| member.state != State::Counted);
        match is_first || (is_news && heard.is_speech()) {
            true if proofs(heard).is_empty() => Standing::Counts(self.0[place].label.started),
            true => Standing::Counts(self.earliest(watch)),
            false => Standing::Copy,
        }
    }

    /// A copy that was stamped late must not answer a later question. Where a question is open on
    /// one of the channels, that channel's clock timed it too.
    fn earliest(&self, watch: &Watch) -> Timestamp {
        let order = |it: &Member| (!watch.is_urgent(&it.label.channel, None), it.label.started);
        self.members().map(order).min().expect("a group has a member").1
    }
}
