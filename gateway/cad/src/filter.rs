//! A webhook's `events`: patterns that each name one type of event, or a family.

use code15_watch::EventType;

/// No pattern at all lets everything through.
pub(crate) fn admits(patterns: &[String], kind: &str) -> bool {
    patterns.is_empty() || patterns.iter().any(|pattern| covers(pattern, kind))
}

/// Names each pattern that matches none of the types on offer, and the nearest that would.
pub(crate) fn trouble(patterns: &[String], offered: &[EventType]) -> Option<String> {
    let matches = |pattern, types: &[EventType]| types.iter().any(|it| covers(pattern, it.name()));
    let idle = patterns.iter().filter(|pattern| !matches(pattern, offered));
    let sentences = idle.map(|pattern| match matches(pattern, EventType::ALL) {
        true => format!(
            "{pattern:?} in `events` matches nothing that is sent as CAP: \
             give those events a webhook without `format = \"cap\"`"
        ),
        false => format!(
            "{pattern:?} in `events` matches no type of event, so it sends nothing: \
             the nearest is {:?}",
            nearest(pattern, offered)
        ),
    });
    Some(sentences.collect::<Vec<_>>().join(". ")).filter(|text| !text.is_empty())
}

fn covers(pattern: &str, kind: &str) -> bool {
    let pattern = pattern.trim_start_matches("code15.");
    match pattern.strip_suffix('*') {
        Some(start) => kind.starts_with(start),
        None => kind == pattern || family(kind) == pattern,
    }
}

fn family(kind: &str) -> &str {
    kind.split_once('.').map_or(kind, |(family, _)| family)
}

fn nearest(pattern: &str, offered: &[EventType]) -> String {
    let pattern = pattern.trim().to_lowercase();
    let pattern = pattern.trim_start_matches("code15.");
    let names = offered.iter().map(|offered| offered.name());
    let choices = names.flat_map(|name| [format!("{}.*", family(name)), name.to_owned()]);
    let distance = |choice: &String| 1.0 - strsim::normalized_damerau_levenshtein(pattern, choice);
    choices.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_names_one_type_or_a_family() {
        for pattern in ["*", "alert", "alert.*", "alert.raised", "code15.alert.raised"] {
            assert!(covers(pattern, "alert.raised"), "{pattern}");
        }
        for pattern in ["", "check.*", "alert.closed", "aler"] {
            assert!(!covers(pattern, "alert.raised"), "{pattern}");
        }
    }

    #[test]
    fn a_slip_is_answered_with_what_was_meant() {
        for (slip, meant) in [
            ("alerts", "alert.*"),
            (" Alert.*", "alert.*"),
            ("code15.alert_raised", "alert.raised"),
            ("check.confrimed", "check.confirmed"),
        ] {
            assert_eq!(nearest(slip, EventType::ALL), meant, "{slip}");
        }
    }
}
