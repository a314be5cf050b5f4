//! Whether a Code 15 still stands when it is read together with the speech that follows it.
//!
//! A recorder may file the end of a reply under any radio, so an ID alone never shows that another
//! speaker has begun. The words must show it too.

use code15_phrasebook::{ClaimKind, Heard, RadioId, Role, Speaker, UNIT_CONTACT, plain_words};

use super::copies::is_alarm;
use super::misfiled::Reader;

/// How a dispatcher answers a crew, as plain words.
const ACKNOWLEDGEMENTS: [&str; 6] = ["copy", "copied", "roger", "received", "understood", "10 4"];

/// A verified Code 15.
#[derive(Clone)]
pub struct Code15 {
    pub unit: String,
    pub radio_id: Option<RadioId>,
    pub transcript: String,
}

/// A transmission that follows it, with its transcript once there is one.
pub type Tail<'a> = (Option<&'a RadioId>, Option<&'a Heard>);

pub enum Outcome {
    /// A transcript is awaited.
    Open,
    Stands,
    /// With the words of the whole run, which prove nothing.
    Spoilt(Box<Heard>),
}

impl Reader<'_> {
    /// `heard` is the transmission that holds the code.
    pub fn read_on(&self, code: &Code15, heard: &Heard, tails: &[Tail]) -> Outcome {
        let (mut run, mut text, mut is_open) = (vec![heard], code.transcript.clone(), false);
        for &(radio_id, tail) in tails {
            let Some(tail) = tail else {
                is_open = true;
                break;
            };
            if self.begins_other_talk(code, radio_id, tail) {
                break;
            }
            run.extend(tail.is_speech().then_some(tail));
            if let Some(answer) = self.acknowledgement(radio_id, tail) {
                text = format!("{text} {answer}");
                break;
            }
            text = format!("{text} {}", tail.transcript());
        }
        let together = self.phrasebook.read(&text, self.roster).taken_as_verified();
        let has_alarm = is_alarm(&together) || run[1..].iter().any(|tail| is_alarm(tail));
        let holds = together.proof_as_reply(code.radio_id.as_ref(), self.roster).is_some()
            && run[1..].iter().all(|tail| self.is_made_out(tail));
        if is_open && !has_alarm {
            Outcome::Open
        } else if run.len() == 1 || (holds && !has_alarm) {
            Outcome::Stands
        } else {
            let words: Vec<_> = run.iter().map(|it| it.transcript()).collect();
            Outcome::Spoilt(Box::new(self.hear_within(words.join(" ").trim(), &run)))
        }
    }

    /// Doubt that the words themselves explain is left to the reading of the whole run.
    fn is_made_out(&self, tail: &Heard) -> bool {
        let is_doubtful = |heard: &Heard| heard.clone().in_doubt() == *heard;
        !is_doubtful(tail)
            || is_doubtful(
                &self.phrasebook.read(tail.transcript(), self.roster).taken_as_verified(),
            )
    }

    /// A Unit Contact, or talk that opens with another crew's call sign, on another radio.
    fn begins_other_talk(&self, code: &Code15, radio_id: Option<&RadioId>, tail: &Heard) -> bool {
        let owner = radio_id.and_then(|id| self.roster.by_radio(id));
        if owner.is_some_and(|unit| unit.name == code.unit) {
            return false;
        }
        let reading = self.phrasebook.read(tail.transcript(), self.roster);
        let mut named = reading.claims().iter().filter(|it| it.kind == ClaimKind::CallSign);
        let other = named.find(|it| it.name != code.unit && tail.named().contains(&&*it.name));
        let opens_with_other = other.is_some_and(|other| {
            let before = &tail.transcript()[..other.bytes.start];
            let lead = self.phrasebook.read(before, self.roster).taken_as_verified();
            // "Code 15 | Medic 31" may be a signature.
            let may_sign = tail.is_only_manners() && owner.is_none();
            (plain_words(before).is_empty() || lead.is_only_manners()) && !may_sign
        });
        // Only another crew's own alarm is sure to alert by itself.
        let is_crews = matches!(tail.speaker(radio_id, self.roster), Speaker::Crew(_));
        match is_alarm(tail) {
            true => opens_with_other && is_crews,
            false => opens_with_other || tail.has(UNIT_CONTACT),
        }
    }

    /// The words of a dispatcher's "copy", without the time of day that may end it.
    fn acknowledgement(&self, radio_id: Option<&RadioId>, tail: &Heard) -> Option<String> {
        self.roster.by_radio(radio_id?).filter(|unit| unit.role == Role::Dispatch)?;
        let words = plain_words(tail.transcript());
        let spaced = format!(" {} ", words.join(" "));
        ACKNOWLEDGEMENTS.iter().find(|it| spaced.contains(&format!(" {it} ")))?;
        let is_time = |&at: &usize| {
            let digits = words[at..].concat().replace(':', "");
            let is_valid = |time: u16| time / 100 < 24 && time % 100 < 60;
            digits.len() == 4 && digits.parse().is_ok_and(is_valid)
        };
        let answer = match (1..words.len()).find(is_time) {
            Some(at) => &words[..at - usize::from(words[at - 1] == "at")],
            None => &words,
        };
        // "Copy your Code 15" reads as "copy Code 15".
        Some(answer.join(" ").replace("your code", "code"))
    }
}

#[cfg(test)]
mod tests {
    use code15_phrasebook::{CODE_15, CODE_200, Phrasebook, Roster};

    use super::*;

    /// What becomes of Medic 21's Code 15. `…` awaits its transcript, and `?` was not made out.
    fn outcome(tails: &[(u64, &str)]) -> &'static str {
        let csv = b"unit,radio_id,role\nDispatch,1,dispatch\nMedic 21,21,\nMedic 31,31,\n";
        let (phrasebook, roster) = (&Phrasebook::builtin(), &Roster::from_csv(csv).unwrap());
        let hear = |text| match text {
            "…" => None,
            "?" => Some(Heard::unintelligible()),
            "" => Some(Heard::no_speech()),
            text => Some(phrasebook.read(text, roster).taken_as_verified()),
        };
        let transcript = "Dispatch Medic 21 code 15";
        let radio_id = Some(RadioId::decimal(21));
        let code = Code15 { unit: "Medic 21".into(), radio_id, transcript: transcript.into() };
        let tails: Vec<_> = tails.iter().map(|it| (RadioId::decimal(it.0), hear(it.1))).collect();
        let tails: Vec<_> = tails.iter().map(|(id, heard)| (Some(id), heard.as_ref())).collect();
        match (Reader { phrasebook, roster }).read_on(&code, &hear(transcript).unwrap(), &tails) {
            Outcome::Open => "open",
            Outcome::Stands => "stands",
            Outcome::Spoilt(heard) if heard.has(CODE_200) => "code 200",
            Outcome::Spoilt(heard) if heard.has(CODE_15) => "still proves",
            Outcome::Spoilt(_) => "spoilt",
        }
    }

    #[test]
    fn what_would_spoil_it_in_one_breath_spoils_it_under_any_radio() {
        for radio in [1, 21, 31, 777] {
            for tail in ["negative", "I think", "sorry 50", "he has a knife", "copy negative", "?"]
            {
                assert_eq!(outcome(&[(radio, tail)]), "spoilt", "{radio}: {tail}");
            }
            assert_eq!(outcome(&[(radio, "negative Medic 31 is with us")]), "spoilt");
            assert_eq!(outcome(&[(radio, ""), (radio, "uh"), (21, "negative")]), "spoilt");
            assert_eq!(outcome(&[(radio, "correction code 200"), (1, "…")]), "code 200");
            assert_eq!(outcome(&[(radio, "uh"), (1, "…")]), "open");
        }
    }

    #[test]
    fn an_acknowledgement_or_other_talk_leaves_it_standing() {
        for tail in [
            (1, "copy"),
            (1, "10-4 Medic 21"),
            (1, "Copy Medic 21 code 15"),
            (1, "Medic 21, Dispatch, copy your code 15"),
            (1, "copy code 15 at 14:32"),
            (1, "roger 1432"),
            (1, "copy, next contact in 20 minutes"),
            (1, "Copy. Medic 31, Unit Contact"),
            (1, "Medic 31, disregard"),
            (31, "Dispatch Medic 31"),
            (31, "Dispatch Medic 31 code 200"),
            (21, "over"),
        ] {
            assert_eq!(outcome(&[tail]), "stands", "{tail:?}");
        }
        assert_eq!(outcome(&[(1, "copy"), (31, "…")]), "stands");
    }
}
