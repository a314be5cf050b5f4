//! A hesitation, an oath or a repeat hides no call for help, and makes no proof.

use crate::channel::{assert_has, assert_suggested, heard};

/// The line with one stumble in it, of each kind and at each place.
fn stumbling(line: &str) -> String {
    let words: Vec<&str> = line.split(' ').collect();
    let mut table = String::new();
    for at in 1..words.len() {
        let (before, after) = (words[..at].join(" "), words[at..].join(" "));
        for stumble in ["um", "uh, uh", "freaking", words[at - 1], &before] {
            table += &format!("{before} {stumble} {after}\n");
        }
    }
    table
}

#[test]
fn a_phrase_is_heard_through_any_one_stumble() {
    for (phrase, line) in [
        ("distress_words", "she pulled a pistol"),
        ("distress_words", "they're not letting us go"),
        ("distress_words", "we are in danger"),
        ("distress_words", "get us the cops"),
        ("code_200", "code two hundred"),
        ("code_69", "code sixty nine"),
        ("unit_contact", "unit contact"),
    ] {
        assert_has(phrase, true, &stumbling(line));
    }
}

#[test]
fn a_stumble_makes_no_danger_of_a_denial() {
    assert_has(
        "distress_words",
        false,
        "he doesn't uh have a a gun\nwe don't don't need the police",
    );
}

#[test]
fn a_stumble_makes_no_proof_and_hides_nothing_that_undoes_one() {
    let table = "
        code um 15
        code one one five
        code 15, scratch, uh, that
        code 15, he has a a rifle
        code 15, it's getting out of of hand
    ";
    assert_has("code_15", false, table);
    let table = "
        uh, code 15
        we're we're code 15
        with the patient, patient is stable, code 15
        code 15, 15 more minutes
        code 15, um, the the damn elevator is slow
    ";
    assert_has("code_15", true, table);
    assert_suggested("clear_of_scene", true, "clear of, uh, scene");
}

#[test]
fn a_call_sign_is_heard_through_a_hesitation_and_keeps_its_doubled_digits() {
    assert_eq!(heard("medic uh twenty um one unit contact").named(), ["Medic 21"]);
    assert!(heard("uh medic four four code 200").named().is_empty());
}
