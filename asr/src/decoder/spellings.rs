//! The ways in which a model may write a call sign or a wording.

use code15_phrasebook::plain_words;

/// For each of the two styles, however many numbers the words hold.
const MOST: usize = 24;

const BELOW_TWENTY: &str = "zero one two three four five six seven eight nine ten eleven twelve \
    thirteen fourteen fifteen sixteen seventeen eighteen nineteen";
const TENS: [&str; 8] =
    ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"];

/// As a tuned model spells it (" medic one oh two"), and as a stock one writes it (" Medic 1-0-2").
pub(super) fn spellings(written: &str) -> Vec<String> {
    let joined = |word: String, number: fn(&str) -> Vec<String>| match word.parse::<u32>() {
        Ok(value) => number(&value.to_string()),
        Err(_) => vec![word],
    };
    let capitalised = |word: String| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
    };
    let words = || plain_words(written).into_iter();
    let spelt = in_order(words().map(|word| joined(word, spoken)));
    [spelt, in_order(words().map(|word| joined(capitalised(word), in_digits)))].concat()
}

/// Each choice of one way for every word.
fn in_order(words: impl Iterator<Item = Vec<String>>) -> Vec<String> {
    words.fold(vec![String::new()], |starts, ways| {
        let longer =
            ways.iter().flat_map(|way| starts.iter().map(move |start| format!("{start} {way}")));
        longer.take(MOST).collect()
    })
}

fn spoken(digits: &str) -> Vec<String> {
    let one_by_one = |digits: &str| {
        digits.bytes().map(|digit| spelt(digit - b'0')).collect::<Vec<_>>().join(" ")
    };
    let pair = |digits: &str| match digits.parse() {
        Ok(number) if !digits.starts_with('0') => spelt(number),
        _ => one_by_one(digits),
    };
    let mut ways = vec![one_by_one(digits)];
    match digits.split_at(digits.len().saturating_sub(2)) {
        ("", tail) => ways.push(pair(tail)),
        (head, "00") if head.len() <= 2 => ways.push(format!("{} hundred", pair(head))),
        (head, tail) if head.len() <= 2 => {
            let (head, rest) = (pair(head), pair(tail.trim_start_matches('0')));
            ways.push(format!("{head} {}", pair(tail)));
            ways.extend(
                ["hundred", "hundred and"].map(|hundred| format!("{head} {hundred} {rest}")),
            );
        }
        _ => {}
    }
    let on_the_air = |way: &String| [way.clone(), way.replace("zero", "oh")];
    let mut ways: Vec<_> = ways.iter().flat_map(on_the_air).collect();
    ways.sort();
    ways.dedup();
    ways
}

fn in_digits(digits: &str) -> Vec<String> {
    let each: Vec<String> = digits.chars().map(String::from).collect();
    let mut ways = vec![digits.into(), each.join("-"), each.join(" ")];
    if let (head @ [_, ..], tail) = each.split_at(each.len().saturating_sub(2)) {
        ways.push(format!("{}-{}", head.concat(), tail.concat()));
    }
    ways.dedup();
    ways
}

/// A number under 100.
fn spelt(number: u8) -> String {
    match (usize::from(number / 10), number % 10) {
        (0 | 1, _) => BELOW_TWENTY.split(' ').nth(number.into()).unwrap_or_default().into(),
        (tens, 0) => TENS[tens - 2].into(),
        (tens, units) => format!("{} {}", TENS[tens - 2], spelt(units)),
    }
}

#[cfg(test)]
mod tests {
    use super::spellings;

    #[test]
    fn a_call_sign_is_expected_in_each_way_that_crews_say_it() {
        for (written, said) in [
            ("Medic 21", &["medic twenty one", "medic two one", "Medic 21", "Medic 2-1"][..]),
            ("Medic 102", &["medic one oh two", "medic one zero two", "medic one hundred and two"]),
            ("Echo 114", &["echo one fourteen", "echo one one four", "Echo 1-14"]),
            ("3 Bravo 9", &["three bravo nine", "3 Bravo 9"]),
            ("Squad 1500", &["squad fifteen hundred", "squad one five oh oh"]),
            ("Medic 07", &["medic seven"]),
        ] {
            let all = spellings(written);
            assert!(said.iter().all(|way| all.contains(&format!(" {way}"))), "{all:?}");
        }
    }
}
