//! Finds a second list of units beside the first. Read as one list, each row would make two crews
//! one, and either's Code 15 would clear the other's check.

use std::collections::HashSet;

use super::cells::is_blank;
use super::headings::{Header, Meaning, Naming};
use super::sheet::Row;

/// The column that names other units than those of its rows.
pub(super) fn second_list(header: &Header, rows: &[&Row]) -> Option<usize> {
    let headings = &header.headings;
    let kinds: HashSet<String> = rows.iter().map(|row| letters(&row.cell(header.name))).collect();
    let is_radio = |at: &usize| matches!(headings[*at].meaning, Some(Meaning::Radio(_)));
    let radios: Vec<usize> = (0..headings.len()).filter(is_radio).collect();
    let alike = |a: usize, b: usize| headings[a].text.eq_ignore_ascii_case(&headings[b].text);
    let mut filled: Vec<Vec<(String, String)>> = vec![Vec::new(); headings.len()];
    for row in rows {
        let unit = row.cell(header.name);
        for (at, cells) in filled.iter_mut().enumerate().take(row.cells.len()) {
            let cell = row.cell(at);
            cells.extend((!is_blank(&cell)).then(|| (unit.clone(), cell)));
        }
    }
    (0..headings.len()).find(|&at| {
        let (heading, cells) = (&headings[at], &filled[at]);
        let may_name = heading.meaning.is_none() || heading.naming().is_some();
        if at == header.name || !may_name || cells.is_empty() {
            return false;
        }
        let others: Vec<_> = cells.iter().filter(|(unit, cell)| is_another(unit, cell)).collect();
        let is_most = |count: usize| 2 * count >= cells.len();
        let has_our_kinds =
            is_most(others.iter().filter(|(_, cell)| kinds.contains(&letters(cell))).count());
        let is_alias = heading.naming().is_some_and(|naming| naming != Naming::Vehicle);
        if alike(at, header.name) || (is_alias && has_our_kinds) {
            return true;
        }
        let span = at.min(header.name)..at.max(header.name);
        let (between, beyond): (Vec<usize>, Vec<usize>) =
            radios.iter().copied().partition(|radio| span.contains(radio));
        let (Some(&near), Some(&far)) = (between.first(), beyond.first()) else { return false };
        // "Radio, Model, Radio, Model" is one unit's two radios.
        let starts_again =
            || alike(near, far) && (0..headings.len()).all(|it| it == at || !alike(it, at));
        has_our_kinds || (is_most(others.len()) && (heading.mentions_units() || starts_again()))
    })
}

/// "M21" may be Medic 21, but "Medic 50" is not.
fn is_another(unit: &str, cell: &str) -> bool {
    let number = |text: &str| {
        let digits: String = text.chars().filter(char::is_ascii_digit).collect();
        digits.trim_start_matches('0').to_owned()
    };
    let (ours, theirs) = (letters(unit), letters(cell));
    let has_other_initial = ours.chars().next() != theirs.chars().next();
    !theirs.is_empty()
        && !number(cell).is_empty()
        && (number(cell) != number(unit) || has_other_initial)
}

fn letters(text: &str) -> String {
    text.to_lowercase().chars().filter(|letter| letter.is_alphabetic()).collect()
}
