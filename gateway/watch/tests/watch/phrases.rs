//! The profiles' phrases, and the near misses that must not match.

use crate::desk::Desk;

/// Each row is checked as written, and as a recognizer writes it that keeps only question marks.
fn assert_heard(table: &[(&str, &str)]) {
    let desk = Desk::with_profiles();
    let mut wrong = Vec::new();
    for &(written, expected) in table {
        for words in [written.into(), written.replace([',', '.'], "")] {
            let heard = desk.heard(&words).phrases().join(" ");
            if heard != expected {
                wrong.push((words, heard));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn holdbacks() {
    assert_heard(&[
        ("Medic 21, hold back", "hold_back"),
        ("Medic 21, hold back at Fifth and Main", "hold_back"),
        ("All units, hold back", "all_hold_back"),
        ("Medic 21, no need to hold back", ""),
        ("Dispatch, Medic 21, should we hold back?", ""),
        ("Dispatch, Medic 21, we're staging", "staging"),
        ("Dispatch, Medic 21, holding back", "staging"),
        ("Dispatch, Medic 21, where is the staging area", ""),
        ("Dispatch, Medic 21, we are not staging", ""),
        ("Medic 21, negative, hold back", "hold_back"),
        ("Medic 21, hold back, weapons on scene", "hold_back"),
        ("Medic 31, Medic 21, hold back, he has a gun", "hold_back distress_words"),
        ("Medic 21, do not enter, hold back", "hold_back"),
        ("Medic 21, police are not there yet, hold back", "hold_back"),
        ("Medic 21, hold back until police arrive, understood?", "hold_back"),
        ("Dispatch, Medic 21, fire is staging", ""),
        ("Dispatch, Medic 21, two blocks away, staging", "staging"),
    ]);
}

#[test]
fn only_a_plain_statement_makes_a_scene_secure() {
    assert_heard(&[
        ("Medic 21, scene is secure", "scene_secure"),
        ("Medic 21, Dispatch, police advise the scene is secure, you may enter", "scene_secure"),
        ("Medic 21, scene is secure per police", "scene_secure"),
        ("Medic 21, scene is not secure", "scene_not_secure"),
        ("Medic 21, scene is secure, correction, scene is not secure", "scene_not_secure"),
        ("Medic 21, scene is secure, negative", ""),
        ("Medic 21, scene is insecure", ""),
        ("Dispatch, Medic 21, is the scene secure", ""),
        ("Dispatch, Medic 21, scene is secure?", ""),
        ("Dispatch, Medic 21, confirm scene is secure", ""),
        ("Dispatch, Medic 21, confirm that the scene is secure", ""),
        ("Dispatch, Medic 21, advise scene is secure", ""),
        ("Dispatch, Medic 21, advise when the scene is secure", ""),
        ("Medic 21, wait until the scene is secure", ""),
        ("Medic 21, police cannot confirm the scene is secure", ""),
        ("Medic 21, the caller says the scene is secure", ""),
        ("Medic 21, scene is secure I think", ""),
        ("Medic 21, PD confirms the scene is secure, you're clear to go in, over", "scene_secure"),
        ("Medic 21, scene secure, suspect in custody, no need to stage", "scene_secure"),
        ("Medic 21, is scene secure", ""),
        ("Medic 21, scene is secure on the north side", ""),
        ("Medic 21, scene is secure, stay where you are", ""),
        ("Medic 21, scene is secure but hold back", "hold_back"),
        ("Medic 21, scene is secure at the other call", ""),
        ("Dispatch, Medic 21, scene secure or do we wait", ""),
        ("Dispatch, Rescue 7, scene is secure, we can help Medic 21", ""),
        ("31, scene is secure", ""),
    ]);
}

#[test]
fn a_scene_that_was_nearly_declared_secure_is_suggested() {
    let desk = Desk::with_profiles();
    for (words, suggested) in [
        ("Medic 21, police have secured the scene", true),
        ("Medic 21, scene is secure for now", true),
        ("Medic 21, wait until the scene is secure", false),
        ("Dispatch, Medic 21, is the scene secure", false),
        ("Medic 21, scene is secure, correction, scene is not secure", false),
    ] {
        assert_eq!(desk.heard(words).suggestions() == ["scene_secure"], suggested, "{words}");
    }
}

#[test]
fn arrival() {
    assert_heard(&[
        ("Dispatch, Medic 21, on scene", "on_scene"),
        ("Dispatch, Medic 21, we are on-scene and at patient", "on_scene at_patient"),
        ("Dispatch, Medic 21, police are on scene", ""),
        ("Dispatch, Medic 21, the assailant is still on scene", ""),
        ("Dispatch, Medic 21, not on scene yet", ""),
        ("Dispatch, Medic 21, we'll be on scene in two minutes", ""),
        ("Medic 21, are you on scene", ""),
        ("Dispatch, Medic 21, no patient contact", ""),
        ("Dispatch, Medic 21, show us on scene, over", "on_scene"),
        ("Dispatch, Medic 21, traffic was bad, we're on scene", "on_scene"),
        ("Dispatch, Medic 21, on scene, where is the patient?", "on_scene"),
        ("Dispatch, Medic 21, we've made patient contact", "at_patient"),
        ("Dispatch, Medic 21, the locksmith is on scene", ""),
        ("Dispatch, Medic 21, two cruisers on scene", ""),
        ("Dispatch, Medic 21, Engine 44 on scene", ""),
        ("Dispatch, Medic 21, Medic 31 is on scene", ""),
        ("Dispatch, Medic 21, fire is on scene and at patient", ""),
        ("Dispatch, Medic 21, police were on scene", ""),
        ("Dispatch, Medic 21, we're looking at the patient", ""),
    ]);
}

#[test]
fn response_modes() {
    assert_heard(&[
        ("Dispatch, Medic 21, responding hot", "upgrading"),
        ("Dispatch, Medic 21, running cold", "downgrading"),
        ("Dispatch, Medic 21, patient is hot to the touch", ""),
        ("Dispatch, Medic 21, do not downgrade", ""),
        ("Dispatch, Medic 21, code 69 hot", "code_69_hot"),
        ("Dispatch, Rescue 7, cancel the ambulance", "cancel_ambulance"),
        ("Dispatch, Rescue 7, cancel Ambulance 64", "cancel"),
        ("Dispatch, Rescue 7, don't cancel the ambulance", ""),
        ("Dispatch, Rescue 7, cancel that", ""),
        ("Dispatch, Rescue 7, meet Medic 21 at the council building", ""),
        ("Dispatch, Medic 21, cancelled by police", "cancel_by_police"),
        ("Dispatch, Medic 21, cancelled and clear", "clear_of_scene"),
        ("Dispatch, Medic 21, ETA five minutes", "eta"),
        ("Medic 21, what is your ETA", ""),
        ("Dispatch, Medic 21, call is unfounded", "unfounded"),
        ("Dispatch, Medic 21, Code H", "code_h"),
        ("Dispatch, Medic 21, door code H 4", ""),
        ("Dispatch, Medic 21, code 8", "possible_code_h"),
        ("Dispatch, Medic 21, gate code 8, apartment H", ""),
        ("Dispatch, Medic 21, code 15, code H", "code_h"),
    ]);
}
