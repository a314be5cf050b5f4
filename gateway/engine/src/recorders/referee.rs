//! Stands between recognition and the watch, live and in a replay.
//!
//! Speech from a donor radio passes straight through. Whatever the watch is told of a recorder's
//! transmission, its event keeps the words and the radio as they were recorded.

use std::sync::Arc;

use code15_phrasebook::{CHECK_REPLY, CODE_15, Heard, Phrasebook, Speaker, UNIT_CONTACT};
use code15_watch::{Event, Radio, Transmission, Watch, What};
use jiff::{SignedDuration, Timestamp};

use super::copies::{Copies, Ruling, Standing, is_alarm};
use super::misfiled::{Part, Reader};
use super::sequels::{Circumstances, Findings, Sequels, Spoilt};
use crate::speech::Label;

const JUST_AFTER: SignedDuration = SignedDuration::from_millis(1);

pub struct Referee {
    phrasebook: Arc<Phrasebook>,
    sequels: Sequels,
    copies: Copies,
    ready: Vec<Ruling>,
    spoilt: Vec<Spoilt>,
}

impl Referee {
    pub fn new(phrasebook: Arc<Phrasebook>) -> Self {
        Self {
            phrasebook,
            sequels: Sequels::default(),
            copies: Copies::default(),
            ready: Vec::new(),
            spoilt: Vec::new(),
        }
    }

    /// The clock has moved, so earlier transmissions say nothing of later ones.
    pub fn forget_times(&mut self) {
        if self.held() == 0 {
            (self.sequels, self.copies) = Default::default();
        }
    }

    /// Takes note of speech that is yet to be recognised. `arrived` is for an upload.
    pub fn expect(&mut self, label: &Label, arrived: Option<Timestamp>) {
        self.sequels.expect(label);
        self.copies.expect(label, arrived);
    }

    /// Takes the result of the fast pass. `None` is speech that could not be recognised. A label
    /// that is handed back needs another pass, over the reply alone.
    #[must_use]
    pub fn hear(
        &mut self,
        mut label: Label,
        heard: Option<Heard>,
        now: Timestamp,
        watch: &Watch,
    ) -> Option<Label> {
        let mut heard = heard.unwrap_or_else(Heard::unintelligible);
        let mut is_in_doubt = label.partial;
        if let Some(provenance) = &mut label.provenance {
            if let Some(whole) = provenance.whole.take() {
                provenance.reply = Some(std::mem::replace(&mut heard, whole));
            } else if provenance.seam.is_some()
                && !label.partial
                && self.reader(watch).ends_in_code_15(&heard)
            {
                provenance.whole = Some(heard);
                return Some(label);
            }
            is_in_doubt |= provenance.is_partly_named && heard.named().is_empty();
        }
        let reader = Reader { phrasebook: &self.phrasebook, roster: watch.roster() };
        let may_be_reply = heard.has(CHECK_REPLY)
            && (watch.is_urgent(&label.channel, label.radio_id.as_ref())
                || self.sequels.follows_question(&label, watch.settings().reply_window));
        let Findings { released, mut spoilt } =
            self.sequels.hear(label, heard, Circumstances { is_in_doubt, may_be_reply }, &reader);
        spoilt.retain(|it| !self.copies.run_on(&it.transmission.id, &it.by_itself, &it.together));
        self.spoilt.append(&mut spoilt);
        for (label, heard) in released {
            self.ready.extend(self.copies.hear(label, heard, now));
        }
        None
    }

    /// What is to be passed to [`Self::tell`] now.
    pub fn take_rulings(&mut self, now: Timestamp, watch: &Watch) -> Vec<Ruling> {
        self.ready.drain(..).chain(self.copies.take_ready(now, watch)).collect()
    }

    /// What takes back each Code 15 that had been judged before its sequel was heard.
    pub fn take_corrections(&mut self) -> Vec<Radio> {
        let correction = |Spoilt { mut transmission, by_itself: first, together }| {
            transmission.started += JUST_AFTER;
            let proof = if first.has(CHECK_REPLY) { CHECK_REPLY } else { CODE_15 };
            Radio::Reheard { transmission, first, thorough: together.taking_back(proof) }
        };
        self.spoilt.drain(..).map(correction).collect()
    }

    /// How many transcripts wait for a copy, or for the speech that follows them.
    pub fn held(&self) -> usize {
        self.sequels.held() + self.copies.held()
    }

    /// Hands a transcript to the watch, and returns the watch's events.
    pub fn tell(&self, ruling: &Ruling, now: Timestamp, watch: &mut Watch) -> Vec<Event> {
        let (inputs, note) = self.inputs(ruling, watch);
        for input in inputs {
            watch.handle_radio(now, input);
        }
        let mut events: Vec<_> = std::iter::from_fn(|| watch.poll_event()).collect();
        let Ruling { label, heard, .. } = ruling;
        let by_itself = label.provenance.as_ref().and_then(|it| it.by_itself.as_ref());
        let (heard, note) = by_itself.map_or((heard, note), |own| (own, note.or(Some("run_on"))));
        let note = if label.is_encrypted() { Some("encrypted") } else { note };
        // Only the first event of a transmission is indexed for the QA desk.
        let first = events.iter_mut().map(|event| &mut event.what).find(
            |what| matches!(what, What::TransmissionHeard { transmission, .. } if *transmission == label.id),
        );
        if let Some(note) = note
            && let Some(What::TransmissionHeard { transcript, phrases, radio_id, notes, .. }) =
                first
        {
            (*transcript, *radio_id) = (heard.transcript().into(), label.radio_id.clone());
            *phrases = heard.phrases().into_iter().map(String::from).collect();
            notes.retain(|note| *note != "no_speech" || !heard.is_speech());
            notes.push(note);
        }
        events
    }

    /// What the watch is told after the thorough pass.
    pub fn revision(&self, label: &Label, first: Heard, thorough: Heard, watch: &Watch) -> Radio {
        let new_alarm = is_alarm(&thorough).then(|| self.refile(label, &thorough, watch)).flatten();
        let parts = self.refile(label, &first, watch).or(new_alarm).unwrap_or_default();
        let mut transmission = label.transmission();
        if let [(radio_id, _)] = &parts[..] {
            transmission.radio_id = radio_id.clone();
        }
        Radio::Reheard { transmission, first, thorough }
    }

    /// With the note that says why they are not simply the transcript.
    fn inputs(&self, ruling: &Ruling, watch: &Watch) -> (Vec<Radio>, Option<&'static str>) {
        let Ruling { label, heard, standing } = ruling;
        let at = |started| Transmission { started, ..label.transmission() };
        let nothing_new = || Radio::Heard(label.transmission(), Heard::no_speech());
        let started = match standing {
            Standing::Counts(started) => *started,
            Standing::Copy => return (vec![nothing_new()], Some("copy")),
            Standing::Overrules { first, proofs, after } => {
                let thorough = proofs.iter().fold(heard.clone(), |it, proof| it.taking_back(proof));
                let transmission = at(label.started.max(*after + JUST_AFTER));
                let correction =
                    Radio::Reheard { transmission, first: (**first).clone(), thorough };
                return (vec![nothing_new(), correction], Some("copy"));
            }
        };
        let refiled = self.refile(label, heard, watch);
        let mut note = refiled.is_some().then_some("misfiled");
        let parts = refiled.unwrap_or_else(|| vec![(label.radio_id.clone(), heard.clone())]);
        let input = |(radio_id, heard)| {
            let transmission = Transmission { radio_id, ..at(started) };
            let Some(started) = time_as_reply(label, &transmission, &heard, watch) else {
                return Radio::Heard(transmission, heard);
            };
            note = Some("time_in_doubt");
            Radio::Heard(Transmission { started, ..transmission }, heard.in_doubt())
        };
        let inputs = parts.into_iter().map(input).collect();
        (inputs, note)
    }

    fn refile(&self, label: &Label, heard: &Heard, watch: &Watch) -> Option<Vec<Part>> {
        // A call that comes late may have been spoken in a window that has since closed.
        let window = watch.settings().reply_window;
        let is_awaited = is_alarm(heard)
            && (watch.is_urgent(&label.channel, None)
                || self.sequels.follows_question(label, window));
        self.reader(watch).refile(label, heard, is_awaited)
    }

    fn reader<'a>(&'a self, watch: &'a Watch) -> Reader<'a> {
        Reader { phrasebook: &self.phrasebook, roster: watch.roster() }
    }
}

/// A slow clock stamps a wrong reply before its question. A Code 15 keeps its stamp, because it
/// may truly be that old.
fn time_as_reply(
    label: &Label,
    transmission: &Transmission,
    heard: &Heard,
    watch: &Watch,
) -> Option<Timestamp> {
    let provenance = label.provenance.as_ref()?;
    let true_start = provenance.true_start?;
    let is_asked = match heard.speaker(transmission.radio_id.as_ref(), watch.roster()) {
        Speaker::Crew(unit) => provenance.may_answer.contains(&unit.name),
        Speaker::Dispatcher => false,
        Speaker::Conflict { .. } | Speaker::Unknown => true,
    };
    let is_other_speech = heard.is_speech() && !heard.has(CODE_15) && !heard.has(UNIT_CONTACT);
    (is_asked && is_other_speech).then_some(true_start)
}
