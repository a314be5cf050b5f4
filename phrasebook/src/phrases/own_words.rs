//! The `[check]` table: a centre's own question, answers and call for help.
//!
//! Its wordings take the place of the built-in ones, under the same phrase names. So the grammar,
//! the verification and the procedures treat "Code 4" exactly as they treat "Code 15".

use super::{Kind, Phrasebook};
use crate::lists::{List, NAMES};
use crate::pattern::Pattern;
use crate::{CHECK_REPLY, CODE_15, CODE_200, GO_AHEAD, Heard, Roster, UNIT_CONTACT, plain_words};
use std::sync::Arc;

/// Each key of the table, and the phrase that its wordings are heard as.
const KEYS: [(&str, &str); 5] = [
    ("ask", UNIT_CONTACT),
    ("safe", CODE_15),
    ("help", CODE_200),
    ("replies", CHECK_REPLY),
    ("wait_through", GO_AHEAD),
];
const MOST_WORDINGS: usize = 20;
/// In characters. A name has to fit on a button.
const LONGEST_WORDING: usize = 40;

struct Wording<'a> {
    key: &'static str,
    phrase: &'static str,
    written: &'a str,
    words: Vec<String>,
}

impl Wording<'_> {
    fn problem(&self, problem: impl std::fmt::Display) -> String {
        format!("check.{}: {:?} {problem}", self.key, self.written)
    }

    fn pattern(&self) -> Pattern {
        pattern(&self.words)
    }

    fn is_all_numbers(&self) -> bool {
        self.words.iter().all(|word| is_number(word))
    }

    /// "10-33" has the family "10 #", and "Signal 13" has "signal #".
    fn family(&self) -> Option<Pattern> {
        let (number, head) = self.words.split_last()?;
        (is_number(number) && !head.is_empty()).then(|| pattern(&[head, &["#".into()]].concat()))
    }

    /// What is left when a crew drops the word "code".
    fn without_head(&self) -> Pattern {
        match &self.words[..] {
            [head, rest @ ..] if head == "code" && !rest.is_empty() => pattern(rest),
            all => pattern(all),
        }
    }
}

impl Phrasebook {
    pub(super) fn take_own_words(&mut self, table: &toml::Table) -> Result<(), String> {
        let wordings = read(table)?;
        if wordings.is_empty() {
            return Ok(());
        }
        self.refuse_clashes(&wordings)?;
        for same_key in wordings.chunk_by(|one, next| one.key == next.key) {
            self.take_key(same_key)?;
        }
        self.trees = Arc::default();
        // Another file's phrase or list may still keep one from being heard.
        match wordings.iter().find(|it| !self.hear_alone(it).has(it.phrase)) {
            Some(lost) => {
                Err(lost.problem("would not be heard, because of another phrase or list"))
            }
            None => Ok(()),
        }
    }

    /// `wordings` are all of one key, and the first is the name that people are shown.
    fn take_key(&mut self, wordings: &[Wording]) -> Result<(), String> {
        let (first, patterns) = (&wordings[0], wordings.iter().map(Wording::pattern).collect());
        match first.phrase {
            CHECK_REPLY => {
                // At any other time these are only radio manners.
                self.list(List::Acknowledgements).extend(wordings.iter().map(Wording::pattern));
                self.replies = patterns;
                return Ok(());
            }
            GO_AHEAD => {
                *self.list(List::WaitThrough) = patterns;
                return Ok(());
            }
            UNIT_CONTACT => self.names.ask = first.written.into(),
            CODE_15 => {
                self.names.safe = first.written.into();
                self.lists.insert("safe_code".into(), patterns.clone());
                let short = wordings.iter().map(Wording::without_head).collect();
                self.lists.insert("safe_number".into(), short);
            }
            _ => self.names.help = first.written.into(),
        }
        if first.phrase != UNIT_CONTACT {
            self.list(List::OtherCodes).extend(wordings.iter().filter_map(Wording::family));
        }
        let phrase = (self.phrases.iter_mut().find(|phrase| phrase.name == first.phrase))
            .ok_or_else(|| first.problem("needs the built-in phrases"))?;
        phrase.say = patterns;
        // "Ten thirty-three" is also a time of day.
        if phrase.kind == Kind::Alarm && wordings.iter().any(Wording::is_all_numbers) {
            phrase.not_after.push(pattern(&["{before_clock_times}".into()]));
            phrase.not_before.push(pattern(&["{after_clock_times}".into()]));
        }
        Ok(())
    }

    fn list(&mut self, list: List) -> &mut Vec<Pattern> {
        self.lists.entry(NAMES[list as usize].into()).or_default()
    }

    /// One wording with two meanings would hide one of them.
    fn refuse_clashes(&self, wordings: &[Wording]) -> Result<(), String> {
        let is_given = |phrase: &str| wordings.iter().any(|it| it.phrase == phrase);
        let mut rest = Self { trees: Arc::default(), replies: Vec::new(), ..self.clone() };
        rest.list(List::WaitThrough).clear();
        rest.phrases.retain(|phrase| !is_given(&phrase.name));
        for (place, wording) in wordings.iter().enumerate() {
            let is_same = |other: &&Wording| other.words.concat() == wording.words.concat();
            let twin = wordings[..place].iter().filter(is_same).find(|it| it.key != wording.key);
            if let Some(twin) = twin {
                return Err(wording.problem(format!("is also in check.{}", twin.key)));
            }
            let heard = rest.hear_alone(wording);
            let only_alerts_sooner = |name: &str| {
                let is_danger = |it: &super::Phrase| it.name == name && it.kind == Kind::Danger;
                wording.phrase == CODE_200 && rest.phrases.iter().any(is_danger)
            };
            if let Some(name) = heard.phrases().into_iter().find(|it| !only_alerts_sooner(it)) {
                return Err(wording.problem(match KEYS.iter().find(|(_, it)| *it == name) {
                    Some((key, _)) => format!("is the wording of check.{key}: set that too"),
                    None => format!("is the phrase {name}: take it from that under [words.remove]"),
                }));
            }
            if heard.is_only_manners() && ![CHECK_REPLY, GO_AHEAD].contains(&wording.phrase) {
                return Err(wording
                    .problem("is everyday radio talk: as an answer, it belongs in check.replies"));
            }
        }
        Ok(())
    }

    fn hear_alone(&self, wording: &Wording) -> Heard {
        let roster = Roster::from_csv(b"unit\nMedic 21").expect("this roster is valid");
        self.read(&format!("Medic 21, {}", wording.written), &roster).taken_as_verified()
    }

    /// The same phrasebook, with the answers of `check.replies` standing where the safe code does.
    pub(crate) fn of_replies(&self) -> Option<&Self> {
        let make = || {
            let mut book = Self { trees: Arc::default(), replies: Vec::new(), ..self.clone() };
            for phrase in book.phrases.iter_mut().filter(|phrase| phrase.name == CODE_15) {
                phrase.say.clone_from(&self.replies);
            }
            book
        };
        (!self.replies.is_empty()).then(|| self.trees.of_replies.get_or_init(make))
    }
}

fn read(table: &toml::Table) -> Result<Vec<Wording<'_>>, String> {
    let mut wordings = Vec::new();
    for (given, value) in table {
        let Some(&(key, phrase)) = KEYS.iter().find(|(key, _)| key == given) else {
            let keys = KEYS.map(|(key, _)| key).join(", ");
            return Err(format!("check.{given} is not a key: choose from {keys}"));
        };
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        if values.is_empty() && ![CHECK_REPLY, GO_AHEAD].contains(&phrase) {
            return Err(format!("check.{key} needs at least one wording"));
        } else if values.len() > MOST_WORDINGS {
            return Err(format!("check.{key} may have at most {MOST_WORDINGS} wordings"));
        }
        for value in values {
            let written = (value.as_str().map(str::trim))
                .ok_or_else(|| format!("check.{key}: {value} must be words in quotation marks"))?;
            let wording = Wording { key, phrase, written, words: plain_words(written) };
            match problem_with(&wording) {
                Some(problem) => return Err(wording.problem(problem)),
                None => wordings.push(wording),
            }
        }
    }
    Ok(wordings)
}

fn problem_with(wording: &Wording) -> Option<String> {
    let is_plain = |c: char| c.is_alphanumeric() || " -‐‑–'’".contains(c);
    Some(if wording.words.is_empty() {
        "holds no words".into()
    } else if wording.written.chars().count() > LONGEST_WORDING {
        format!("is longer than {LONGEST_WORDING} characters")
    } else if !wording.written.chars().all(is_plain) {
        "may hold only letters, digits, spaces and hyphens: list each wording by itself".into()
    } else if wording.words.len() == 1 && wording.is_all_numbers() {
        "is a bare number, which could be a call sign: write it as it is said, as in \"Code 4\" \
         or \"10-33\""
            .into()
    } else {
        return None;
    })
}

fn pattern(words: &[String]) -> Pattern {
    Pattern::try_from(words.join(" ")).expect("plain words make a pattern")
}

fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}
