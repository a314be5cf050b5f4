//! A contraction reads as its long form does.

use crate::channel::{assert_has, heard};

/// Every table of words of danger, and of the talk that sounds like them.
const TABLES: [&str; 5] = [
    include_str!("distress_words/mod.rs"),
    include_str!("distress_words/everyday.rs"),
    include_str!("distress_words/harm.rs"),
    include_str!("distress_words/hurried.rs"),
    include_str!("distress_words/unasked.rs"),
];
const FORMS: [(&str, &str); 15] = [
    (" has been ", "'s been "),
    (" has got ", "'s got "),
    (" have been ", "'ve been "),
    (" have got ", "'ve got "),
    (" is not ", " isn't "),
    (" are not ", " aren't "),
    (" do not ", " don't "),
    (" does not ", " doesn't "),
    (" will not ", " won't "),
    (" we are ", " we're "),
    (" they are ", " they're "),
    (" I am ", " I'm "),
    (" he will ", " he'll "),
    (" we will ", " we'll "),
    (" is ", "'s "),
];

/// The line with one contraction made or written out, in each way that it can be.
fn rewordings(line: &str) -> Vec<String> {
    let contracted = FORMS.iter().map(|(long, short)| line.replacen(long, short, 1));
    // A lone "'s" may be "has" or a possessive, so it is only ever made.
    let unambiguous = FORMS.iter().filter(|(_, short)| *short != "'s ");
    let written_out = unambiguous.map(|(long, short)| line.replacen(short, long, 1));
    contracted.chain(written_out).filter(|other| other != line).collect()
}

#[test]
fn every_wording_in_the_tables_alerts_or_not_in_either_form() {
    let alerts = |line: &str| heard(&format!("Dispatch, Medic 21,{line}")).has("distress_words");
    let rows = TABLES.iter().flat_map(|file| file.lines());
    let rows = rows.filter_map(|row| row.strip_prefix("        ")).filter(|row| !row.contains('"'));
    let (mut compared, mut wrong) = (0, Vec::new());
    for line in rows.map(|row| format!(" {row} ")) {
        for other in rewordings(&line).into_iter().filter(|it| !it.starts_with('\'')) {
            compared += 1;
            if alerts(&line) != alerts(&other) {
                wrong.push(format!("{line}/{other}"));
            }
        }
    }
    assert!(compared > 100, "only {compared} wordings were compared");
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_contraction_hides_no_danger() {
    let table = "
        our partner's down
        the officer's down
        partner's unresponsive
        the husband's got a shotgun
        the neighbour's shooting
        the boyfriend's blocking the exit
        my life's in danger
    ";
    assert_has("distress_words", true, table);
}

#[test]
fn a_possessive_is_no_verb() {
    let table = "
        the patient's knife wound is shallow
        the husband's rifle is in a safe
        my partner's down at the truck
        the patient's partner is unconscious too
        my partner's radio is flat
        the driver's trapped
    ";
    assert_has("distress_words", false, table);
}

#[test]
fn a_contraction_hides_no_sign_after_a_code_15() {
    assert_has(
        "code_15",
        false,
        "code 15, the son's pushing her\ncode 15, the dad's grabbing things",
    );
    assert_has(
        "code_15",
        true,
        "code 15, the son's making tea\ncode 15, the patient's wife has his list",
    );
}
