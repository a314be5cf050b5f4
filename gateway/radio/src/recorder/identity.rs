//! One radio under two names: the recorder's decimal ID, and the ID in the radio's own burst.
//!
//! A roster that does not state its notation may list the other reading of either for another
//! crew, so how the roster writes each one decides. An ID in doubt vouches for nobody.

use code15_phrasebook::{Notation, RadioId, Roster};

/// The two IDs are different radios, or the roster gives the one radio to two units.
pub(super) struct Disputed;

/// The ID by which the roster finds the talker.
pub(super) fn talker(
    listed: Option<&RadioId>,
    burst: Option<&RadioId>,
    roster: &Roster,
) -> Result<Option<RadioId>, Disputed> {
    let id = match (listed, burst) {
        (Some(listed), Some(burst)) if !is_one_radio(listed, burst) => return Err(Disputed),
        (Some(listed), Some(burst)) => Some(reading_of_both(listed, burst, roster)?),
        (None, Some(burst)) => match burst.in_other_notation() {
            Some(decimal)
                if are_two_units(&decimal, burst, roster)
                    && (is_spelt_so(&decimal, roster) || !is_spelt_so(burst, roster)) =>
            {
                return Err(Disputed);
            }
            _ => Some(burst),
        },
        (listed, None) => listed,
    };
    Ok(id.cloned())
}

/// Whom to alert for an emergency burst: under both readings, if the roster leaves it open.
pub(super) fn in_emergency<'a>(
    burst: &RadioId,
    mut listed: impl Iterator<Item = &'a RadioId>,
    roster: &Roster,
) -> Vec<RadioId> {
    let listed = listed.find(|listed| is_one_radio(listed, burst));
    match talker(listed, Some(burst), roster) {
        Ok(Some(id)) if roster.by_radio(&id).is_some() || roster.by_radio(burst).is_none() => {
            vec![id]
        }
        _ => {
            let other = listed.cloned().or_else(|| burst.in_other_notation());
            other.into_iter().chain([burst.clone()]).collect()
        }
    }
}

/// A recorder may give a FleetSync radio without its fleet.
fn is_one_radio(listed: &RadioId, burst: &RadioId) -> bool {
    let unit = burst.as_str().split_once('-').map(|(_, unit)| unit);
    listed.is_same_radio(burst) || unit == Some(listed.as_str())
}

fn reading_of_both<'a>(
    listed: &'a RadioId,
    burst: &'a RadioId,
    roster: &Roster,
) -> Result<&'a RadioId, Disputed> {
    if are_two_units(listed, burst, roster) {
        return match (is_spelt_so(listed, roster), is_spelt_so(burst, roster)) {
            (true, false) => Ok(listed),
            (false, true) => Ok(burst),
            _ => Err(Disputed),
        };
    }
    // `1021` in the roster may as well be another radio's decimal ID, but `0021` and `2A5C` not.
    let text = burst.as_str();
    let is_unmistakable = burst.notation() != Notation::Hexadecimal
        || text.starts_with('0')
        || text.contains(|digit: char| digit.is_ascii_alphabetic());
    let is_listed_by_burst =
        roster.by_radio(listed).is_none() && is_spelt_so(burst, roster) && is_unmistakable;
    Ok(if is_listed_by_burst { burst } else { listed })
}

fn are_two_units(one: &RadioId, other: &RadioId, roster: &Roster) -> bool {
    roster.by_radio(one).zip(roster.by_radio(other)).is_some_and(|(a, b)| a.name != b.name)
}

fn is_spelt_so(id: &RadioId, roster: &Roster) -> bool {
    roster.listed_as(id).is_some_and(|listed| {
        listed.notation() != Notation::Unstated || listed.as_str() == id.as_str()
    })
}
