//! The time in a file's name. A wrong time pairs a reply with the wrong question, so one that can
//! be read in two ways is not read.

use std::sync::LazyLock;

use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, civil};
use regex_lite::Captures;

use super::fields::parse_time;
use super::pattern::{Pattern, pattern};

/// No land mobile band reaches this many hertz, and as Unix time it is in 2014.
const ABOVE_FREQUENCIES: u64 = 1_400_000_000;
/// Every channel's frequency is a multiple of this.
const RASTER_HZ: u64 = 250;
const MOST_OFFSET_HOURS: i32 = 14;

/// Whole fields only, so that no digits of a frequency or an ID complete a time.
static DATE_AND_TIME: Pattern = LazyLock::new(|| {
    pattern(
        r"(?x) (?:^|\D) (?<date> 20\d{6} | 20\d\d \D \d\d \D \d\d ) (?<joint>\D{0,4}?)
          (?<time> \d{6} | \d\d \D \d\d \D \d\d ) (?<fraction> \.\d{1,6} )? (?<rest> $ | \D.* )",
    )
});
static TO_THE_MILLISECOND: Pattern =
    LazyLock::new(|| pattern(r"(?:^|\D)(?<date>20\d{6})(?<time>\d{6})\d{3}(?<rest>$|\D.*)"));
static NUMBER: Pattern = LazyLock::new(|| pattern(r"(?<digits>\d+)(?<unit>[ _]?(?i:[km]?hz))?"));
static LIKE_A_TIME: Pattern = LazyLock::new(|| {
    pattern(r"(?:^|\D)(?:20\d\d[01]\d[0-3]\d|\d{1,4}[-.:_]\d\d?[-.:_]\d\d|\d\d?:\d\d)")
});

// These read what follows the seconds.
static HALF_OF_DAY: Pattern =
    LazyLock::new(|| pattern(r"(?i)^\W?_?(?:(?<morning>a)|p)\.?m(?<rest>$|[^a-z].*)"));
static UNIVERSAL: Pattern =
    LazyLock::new(|| pattern(r"^(?:[ _]?Z|[\W_]*(?<named>(?i:UTC|GMT)))(?<rest>$|[^A-Za-z].*)"));
static OFFSET: Pattern = LazyLock::new(|| {
    pattern(r"^[ _]?(?<sign>[+-])(?<hours>\d\d?)(?:[:._-]?(?<minutes>\d\d))?(?:$|[^\d.])")
});
/// Such letters stand for several zones each.
static ZONE_LETTERS: Pattern = LazyLock::new(|| {
    pattern(r"(?i)^[\W_]*(?:(?:[ABCEHIJMNP]|A[CEKW]|[CE]E|NZ)[SD]T|[CE]ET)(?:$|[^a-z])")
});

/// Whether some of a name looks like a date or a time of day.
pub(super) fn shows_time(name: &str) -> bool {
    LIKE_A_TIME.is_match(name)
}

pub(super) fn any_time(name: &str, zone: &TimeZone) -> Option<Timestamp> {
    let is_frequency = |number: u64| number < ABOVE_FREQUENCIES && number.is_multiple_of(RASTER_HZ);
    let unix_time = |number: Captures| {
        let digits = &number["digits"];
        let is_other = number.name("unit").is_some() || digits.parse().is_ok_and(is_frequency);
        parse_time(digits).filter(|_| digits.starts_with('1') && !is_other)
    };
    date_and_time(name, zone).or_else(|| NUMBER.captures_iter(name).find_map(unix_time))
}

pub(super) fn date_and_time(name: &str, zone: &TimeZone) -> Option<Timestamp> {
    // From each place, because a number before the date may look like the start of one.
    let starts = name.char_indices().filter(|(at, c)| *at == 0 || !c.is_ascii_digit());
    let mut candidates = starts.filter_map(|(at, _)| DATE_AND_TIME.captures(&name[at..]));
    (candidates.find_map(|found| time_in(&found, zone)))
        .or_else(|| time_in(&TO_THE_MILLISECOND.captures(name)?, zone))
}

/// From the groups `date` and `time`, and perhaps `joint`, `fraction` and `rest`.
pub(super) fn time_in(found: &Captures, local: &TimeZone) -> Option<Timestamp> {
    let digits = |name| part(found, name).replace(|c: char| !c.is_ascii_digit(), "");
    let text = format!("{}T{:0<6}{}", digits("date"), digits("time"), part(found, "fraction"));
    let (mut time, mut rest) = (text.parse::<civil::DateTime>().ok()?, part(found, "rest"));
    if let Some(half) = HALF_OF_DAY.captures(rest) {
        let hour = match (time.hour(), half.name("morning").is_some()) {
            (hour @ 0..=12, true) => hour % 12,
            (hour @ 1.., false) => hour % 12 + 12,
            _ => return None,
        };
        (time, rest) = (time.with().hour(hour).build().ok()?, part(&half, "rest"));
    }
    zone_in(rest, part(found, "joint") == "T", local)?.to_timestamp(time).ok()
}

fn zone_in(rest: &str, is_iso: bool, local: &TimeZone) -> Option<TimeZone> {
    if let Some(universal) = UNIVERSAL.captures(rest) {
        let after = part(&universal, "rest");
        let number = after.trim_start_matches([' ', '_']).strip_prefix(['+', '-']);
        let has_offset = universal.name("named").is_some()
            && number.is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit()));
        return if has_offset { fixed(&OFFSET.captures(after)?) } else { Some(TimeZone::UTC) };
    }
    let Some(offset) = OFFSET.captures(rest) else {
        return (!ZONE_LETTERS.is_match(rest)).then(|| local.clone());
    };
    let has_minutes = offset.name("minutes").is_some();
    match fixed(&offset) {
        zone if &offset["sign"] == "+" => zone,
        Some(zone) if has_minutes && is_iso => Some(zone),
        // Elsewhere than in ISO 8601, `-0500` may as well be a counter, which `-0001` and `-2` are.
        Some(_) if has_minutes => None,
        _ => Some(local.clone()),
    }
}

/// `None` for an offset that no place has.
fn fixed(offset: &Captures) -> Option<TimeZone> {
    let [hours, minutes] = ["hours", "minutes"].map(|it| part(offset, it).parse().unwrap_or(0));
    let sign = if &offset["sign"] == "-" { -1 } else { 1 };
    let offset = Offset::from_seconds(sign * (hours * 3600 + minutes * 60)).ok()?;
    (hours <= MOST_OFFSET_HOURS && [0, 30, 45].contains(&minutes)).then(|| TimeZone::fixed(offset))
}

fn part<'a>(found: &Captures<'a>, name: &str) -> &'a str {
    found.name(name).map_or("", |part| part.as_str())
}
