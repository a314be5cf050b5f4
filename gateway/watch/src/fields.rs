//! Reads the fields of a JSON message, so that every error names the field at fault.

use jiff::SignedDuration;
use serde_json::{Map, Value};

use crate::Refusal;
use crate::words::Word;

const LONGEST_NAME: usize = 64;
const LONGEST_TEXT: usize = 2000;
const LONGEST_LIST: usize = 500;
const MOST_MINUTES: f64 = 48.0 * 60.0;
/// Enough to spot a misspelling, without echoing a whole message back.
const MOST_IGNORED: usize = 20;

/// Turns one JSON value into a `T`, or says what it should have been.
pub(crate) type Reader<T> = fn(&Value) -> Result<T, String>;

pub(crate) struct Fields<'a> {
    object: &'a Map<String, Value>,
    read: Vec<&'a str>,
    malformed: Vec<Refusal>,
}

impl<'a> Fields<'a> {
    pub fn of(message: &'a Value) -> Result<Self, Refusal> {
        let problem = "is missing: a message is a JSON object";
        let object = message.as_object().ok_or_else(|| Refusal::invalid("type", problem))?;
        Ok(Self { object, read: Vec::new(), malformed: Vec::new() })
    }

    pub fn raw(&mut self, field: &str) -> Option<&'a Value> {
        let (name, value) = self.object.get_key_value(field)?;
        self.read.push(name);
        Some(value)
    }

    /// Null and blank text count as absent: many CAD systems send every field that they have.
    pub fn given(&mut self, field: &str) -> Option<&'a Value> {
        self.raw(field).filter(|value| !is_blank(value))
    }

    /// For a field without which the message would do something else than was meant.
    pub fn optional<T>(&mut self, field: &str, read: Reader<T>) -> Result<Option<T>, Refusal> {
        self.given(field).map(read).transpose().map_err(|problem| Refusal::invalid(field, problem))
    }

    pub fn required<T>(&mut self, field: &str, read: Reader<T>) -> Result<T, Refusal> {
        self.optional(field, read)?.ok_or_else(|| Refusal::invalid(field, "is missing"))
    }

    /// For trimmings, which must never be why a message is refused.
    pub fn if_valid<T>(
        &mut self,
        field: &str,
        read: impl FnOnce(&Value) -> Result<T, String>,
    ) -> Option<T> {
        self.malformed.retain(|earlier| earlier.field != field);
        let value = self.given(field)?;
        read(value).map_err(|problem| self.set_aside(field, problem)).ok()
    }

    /// The message is taken without this field, and its sender is told why.
    pub fn set_aside(&mut self, field: &str, problem: String) {
        self.malformed.push(Refusal::invalid(field, problem));
    }

    pub fn malformed(&self) -> &[Refusal] {
        &self.malformed
    }

    pub fn names(&self) -> impl Iterator<Item = &'a String> + use<'a> {
        self.object.keys()
    }

    /// The fields that have not been read, as an object.
    pub fn unread_values(&self) -> Value {
        let unread = self.object.iter().filter(|(name, _)| !self.read.contains(&name.as_str()));
        unread.map(|(name, value)| (name.clone(), value.clone())).collect::<Map<_, _>>().into()
    }

    /// The names of the fields that are unread or malformed.
    pub fn ignored(&self) -> Vec<String> {
        let ignored = self.object.keys().filter(|name| {
            !self.read.contains(&name.as_str())
                || self.malformed.iter().any(|it| it.field == **name)
        });
        ignored.take(MOST_IGNORED).map(|name| name.chars().take(LONGEST_NAME).collect()).collect()
    }
}

pub(crate) fn is_blank(value: &Value) -> bool {
    value.is_null() || value.as_str().is_some_and(|text| trimmed(text).is_empty())
}

/// Systems with fields of a fixed width pad them with spaces or with NULs.
pub(crate) fn trimmed(text: &str) -> &str {
    text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0')
}

/// A JSON number with no fraction, however it is written.
pub(crate) fn whole(value: &Value) -> Option<u64> {
    let is_exact = |number: &f64| number.fract() == 0.0 && (0.0..9e15).contains(number);
    value.as_u64().or_else(|| value.as_f64().filter(is_exact).map(|number| number as u64))
}

pub(crate) fn text(value: &Value) -> Result<String, String> {
    let text = trimmed(value.as_str().ok_or("must be text")?);
    if text.chars().count() > LONGEST_TEXT {
        return Err(format!("may have at most {LONGEST_TEXT} characters"));
    }
    Ok(text.to_owned())
}

/// The name of a unit, a person or an area.
pub(crate) fn name(value: &Value) -> Result<String, String> {
    let name = text(value)?;
    if name.chars().count() > LONGEST_NAME {
        Err(format!("may have at most {LONGEST_NAME} characters"))
    } else if name.contains(char::is_control) || !name.contains(char::is_alphanumeric) {
        Err("needs a letter or a digit, on one line".into())
    } else {
        Ok(name)
    }
}

/// An identifier, which some systems send as a number.
pub(crate) fn id(value: &Value) -> Result<String, String> {
    whole(value).map_or_else(|| name(value), |number| Ok(number.to_string()))
}

pub(crate) fn number(value: &Value) -> Result<f64, String> {
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
    let sound = |number: &f64| number.is_finite() && *number >= 0.0;
    number.filter(sound).ok_or_else(|| "must be a number, 0 or more".into())
}

pub(crate) fn count(value: &Value) -> Result<u64, String> {
    let count = whole(value).or_else(|| whole(&number(value).ok()?.into()));
    count.ok_or_else(|| "must be a whole number, 0 or more".into())
}

pub(crate) fn minutes(value: &Value) -> Result<SignedDuration, String> {
    match number(value) {
        Ok(minutes) if minutes > 0.0 && minutes <= MOST_MINUTES => {
            Ok(SignedDuration::from_secs_f64(minutes * 60.0))
        }
        _ => Err(format!("must be a number above 0 and at most {MOST_MINUTES}")),
    }
}

pub(crate) fn yes_no(value: &Value) -> Result<bool, String> {
    match &*value.as_str().map_or_else(|| value.to_string(), |text| trimmed(text).to_lowercase()) {
        "true" | "t" | "yes" | "y" | "on" | "1" => Ok(true),
        "false" | "f" | "no" | "n" | "off" | "0" => Ok(false),
        _ => Err("must be true or false, Y or N, or 1 or 0".into()),
    }
}

/// A list, or one item standing alone.
pub(crate) fn list<T>(
    value: &Value,
    read: impl Fn(&Value) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    match value.as_array() {
        Some(items) if items.len() > LONGEST_LIST => {
            Err(format!("may have at most {LONGEST_LIST} items"))
        }
        Some(items) => items.iter().map(read).collect(),
        None => Ok(vec![read(value)?]),
    }
}

/// "Police station" and "police-station" are both `police_station`.
pub(crate) fn plain(text: &str) -> String {
    text.trim().to_lowercase().replace([' ', '-'], "_")
}

/// "On Scene", "ON_SCENE" and "OnScene" are all `onscene`. Other marks stay: "clear?" is not "clear".
pub(crate) fn squashed(text: &str) -> String {
    let is_gap = |letter: char| letter.is_whitespace() || matches!(letter, '_' | '-' | '.');
    trimmed(text).to_lowercase().replace(is_gap, "")
}

pub(crate) fn word<W: Word>(value: &Value) -> Result<W, String> {
    let given = id(value).map(|text| squashed(&text)).unwrap_or_default();
    let found = W::ALL
        .iter()
        .find(|each| each.word().bytes().filter(|&byte| byte != b'_').eq(given.bytes()));
    found.copied().ok_or_else(|| one_of(&W::words()))
}

pub(crate) fn one_of(choices: &[impl AsRef<str>]) -> String {
    let choices: Vec<&str> = choices.iter().map(AsRef::as_ref).collect();
    format!("must be one of: {}", choices.join(", "))
}
