//! MPDS determinants, as CAD systems write them: `04B01`, `4-B-1`, `26 Alpha 3`, `23Ω`, `09B01a`.

use serde::{Deserialize, Serialize};

/// The highest protocol card in MPDS 13.
const LAST_CARD: u8 = 47;
const LEVELS: [(char, &str); 6] = [
    ('O', "omega"),
    ('A', "alpha"),
    ('B', "bravo"),
    ('C', "charlie"),
    ('D', "delta"),
    ('E', "echo"),
];

/// A determinant, or with parts left out, a family of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Determinant {
    pub card: Option<u8>,
    letter: char,
    number: Option<u8>,
    pub suffix: Option<char>,
}

impl Determinant {
    pub fn parse(text: &str) -> Option<Self> {
        let mut text = text.to_lowercase().replace('ω', "o");
        for (letter, name) in LEVELS {
            text = text.replace(name, &letter.to_string());
        }
        let mut text = text.to_uppercase();
        // Omega is often printed as a zero: 08001, or 8-0-1.
        match text.split('-').collect::<Vec<_>>()[..] {
            [card, "0", rest] => text = format!("{card}O{rest}"),
            [whole]
                if whole.len() >= 5 && whole.bytes().take(5).all(|byte| byte.is_ascii_digit()) =>
            {
                text = format!("{}O{}", &whole[..2], whole[2..].strip_prefix('0')?);
            }
            _ => {}
        }
        text.retain(|letter| !matches!(letter, ' ' | '-' | '.' | '_'));
        let (card, rest) = leading_number(&text)?;
        let letter = LEVELS.iter().map(|(letter, _)| *letter).find(|&it| rest.starts_with(it))?;
        let (number, rest) = leading_number(&rest[1..])?;
        let suffix = match rest.as_bytes() {
            [] => None,
            [suffix] if number.is_some() && suffix.is_ascii_alphabetic() => {
                Some(suffix.to_ascii_lowercase().into())
            }
            _ => return None,
        };
        let sound = card.map_or(number.is_none(), |card| (1..=LAST_CARD).contains(&card));
        sound.then_some(Self { card, letter, number, suffix })
    }

    /// One incident's determinant, which must at least have a card.
    pub fn of_incident(text: &str) -> Option<Self> {
        Self::parse(text).filter(|determinant| determinant.card.is_some())
    }

    pub fn level(&self) -> &'static str {
        LEVELS.iter().find(|(letter, _)| *letter == self.letter).map_or("unknown", |(_, name)| name)
    }

    /// The usual spelling without the suffix, or the level's name for a whole level.
    pub fn code(&self) -> String {
        let Some(card) = self.card else { return self.level().into() };
        let number = self.number.map(|number| format!("{number:02}"));
        format!("{card:02}{}{}", self.letter, number.unwrap_or_default())
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.letter == other.letter
            && self.card.is_none_or(|card| other.card == Some(card))
            && self.number.is_none_or(|number| other.number == Some(number))
            && self.suffix.is_none_or(|suffix| other.suffix == Some(suffix))
    }
}

/// `None` if there are more than two digits.
fn leading_number(text: &str) -> Option<(Option<u8>, &str)> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    (digits.len() <= 2).then(|| (digits.parse().ok(), rest))
}

#[cfg(test)]
mod tests {
    use super::Determinant;

    #[test]
    fn reads_the_spellings_in_use() {
        let spellings = [
            ("04B01", "04B01"),
            ("4-b-1", "04B01"),
            ("26 Alpha 3", "26A03"),
            ("08001", "08O01"),
            ("8-0-1", "08O01"),
            ("29Ω01", "29O01"),
            ("23 omega", "23O"),
            ("09B01a", "09B01"),
            ("10D4", "10D04"),
        ];
        for (text, code) in spellings {
            assert_eq!(Determinant::of_incident(text).unwrap().code(), code, "{text}");
        }
    }

    #[test]
    fn anything_else_is_unknown() {
        for text in ["", "A", "99A01", "00A01", "04Z01", "04B011", "12345", "04B01xy", "é", "4ßß"]
        {
            assert_eq!(Determinant::of_incident(text), None, "{text}");
        }
    }
}
