//! Spoken numbers to digits.
//!
//! Each spoken group becomes one word: "twenty-one" is `21`, while "two one" is `2`, `1`.
//! Groups are joined only when they are compared with a call sign or a code.

use crate::word::{Pause, Word};

const BELOW_TWENTY: [&str; 20] = [
    "zero",
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
    "eleven",
    "twelve",
    "thirteen",
    "fourteen",
    "fifteen",
    "sixteen",
    "seventeen",
    "eighteen",
    "nineteen",
];
const TENS_FROM_TWENTY: [&str; 8] =
    ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"];
/// The radiotelephony pronunciations.
const RADIO_DIGITS: [(&str, u64); 5] =
    [("wun", 1), ("tree", 3), ("fower", 4), ("fife", 5), ("niner", 9)];

pub(crate) fn to_digits(words: Vec<Word>) -> Vec<Word> {
    let mut out: Vec<Word> = Vec::with_capacity(words.len());
    let mut at = 0;
    while at < words.len() {
        let rest = &words[at..];
        let unbroken = rest.iter().take(12).position(|word| word.pause != Pause::None);
        let clause = &rest[..unbroken.map_or(rest.len().min(12), |last| last + 1)];
        let (text, length) =
            number(clause, out.last()).unwrap_or_else(|| (rest[0].text.clone(), 1));
        let last = &rest[length - 1];
        out.push(Word { text, bytes: rest[0].bytes.start..last.bytes.end, pause: last.pause });
        at += length;
    }
    out
}

/// The digits of the number that opens `clause`, and how many words it takes.
fn number(clause: &[Word], before: Option<&Word>) -> Option<(String, usize)> {
    // The "oh" of "code 15 oh and one more thing" is no digit.
    let after_number = before.is_some_and(|word| {
        word.is_number() && word.pause == Pause::None && (word.text.len() == 1 || clause.len() == 1)
    });
    // "Code two hundred one patient" is not Code 201.
    let is_round_code = before.is_some_and(|word| word.text == "code") && is(clause, 1, "hundred");
    let clause = if is_round_code { &clause[..2] } else { clause };
    let next = clause.get(1).and_then(value);
    let repeats = match clause[0].text.as_str() {
        "oh" | "o" if after_number || next.is_some_and(|digit| digit < 10) => {
            return Some(("0".into(), 1));
        }
        "double" => 2,
        "triple" => 3,
        // Written digits stay as they are, leading zeros and all, unless they count hundreds.
        _ if clause[0].is_number() && !is(clause, 1, "hundred") && !is(clause, 1, "thousand") => {
            return None;
        }
        _ => return thousands(clause).map(|(number, length)| (number.to_string(), length)),
    };
    let oh = is(clause, 1, "oh") || is(clause, 1, "o");
    let digit = next.or(oh.then_some(0)).filter(|&digit| digit < 10)?;
    Some((digit.to_string().repeat(repeats), 2))
}

fn thousands(words: &[Word]) -> Option<(u64, usize)> {
    scaled(words, "thousand", 1000, hundreds)
}

fn hundreds(words: &[Word]) -> Option<(u64, usize)> {
    scaled(words, "hundred", 100, below_hundred)
}

/// `smaller`, or `smaller scale [and] [smaller]`, as in "one hundred and two".
fn scaled(
    words: &[Word],
    scale_word: &str,
    scale: u64,
    smaller: fn(&[Word]) -> Option<(u64, usize)>,
) -> Option<(u64, usize)> {
    let (count, length) = match smaller(words) {
        Some(found) => found,
        None if is(words, 0, "a") && is(words, 1, scale_word) => (1, 1),
        None => return None,
    };
    if !is(words, length, scale_word) {
        return Some((count, length));
    }
    let rest_at = length + 1 + usize::from(is(words, length + 1, "and"));
    Some(match smaller(&words[rest_at..]) {
        // "Two hundred two hundred" is one number said twice.
        Some((rest, more)) if rest < scale && !is(words, rest_at + more, scale_word) => {
            (count * scale + rest, rest_at + more)
        }
        _ => (count * scale, length + 1),
    })
}

fn below_hundred(words: &[Word]) -> Option<(u64, usize)> {
    let first = words.first()?;
    let number = value(first)?;
    let takes_units = TENS_FROM_TWENTY.contains(&first.text.as_str());
    Some(match words.get(1).and_then(value) {
        Some(units @ 1..=9) if takes_units => (number + units, 2),
        _ => (number, 1),
    })
}

fn value(word: &Word) -> Option<u64> {
    value_of(&word.text)
}

/// The value of a single word, if it is below a hundred.
pub(crate) fn value_of(text: &str) -> Option<u64> {
    let place_in = |names: &[&str]| names.iter().position(|&name| name == text);
    let radio_digit = || RADIO_DIGITS.iter().find(|(name, _)| *name == text);
    (text.parse().ok().filter(|&number| number < 100))
        .or_else(|| place_in(&BELOW_TWENTY).map(|place| place as u64))
        .or_else(|| place_in(&TENS_FROM_TWENTY).map(|place| 20 + 10 * place as u64))
        .or_else(|| radio_digit().map(|&(_, digit)| digit))
}

fn is(words: &[Word], at: usize, text: &str) -> bool {
    words.get(at).is_some_and(|word| word.text == text)
}

/// The ways to read a number from the start of `words`, shortest first: its digits and how many
/// words they take. Groups join when nothing parts them; single digits also join across commas.
pub(crate) fn joined(words: &[Word]) -> impl Iterator<Item = (String, usize)> {
    const MAX_GROUPS: usize = 8;
    let mut digits = String::new();
    let mut pause = Pause::None;
    (words.iter().take(MAX_GROUPS).enumerate()).map_while(move |(taken, word)| {
        let digit_by_digit = digits.len() == taken && word.text.len() == 1;
        let joins = pause == Pause::None || (pause == Pause::Comma && digit_by_digit);
        (word.is_number() && joins).then(|| {
            digits.push_str(&word.text);
            pause = word.pause;
            (digits.clone(), taken + 1)
        })
    })
}
