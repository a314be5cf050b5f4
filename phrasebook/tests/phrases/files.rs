//! A centre's own phrase files.

use crate::channel::{ROSTER, heard};
use code15_phrasebook::{ClaimKind, Phrasebook, Support};

fn with(toml: &str) -> impl Fn(&str) -> String + use<> {
    let mut book = Phrasebook::builtin();
    book.extend(toml).unwrap();
    move |text| book.read(text, &ROSTER).taken_as_verified().phrases().join(" ")
}

#[test]
fn a_centres_own_codes_are_read_by_the_same_grammar() {
    let phrases = with(
        "[[phrase]]\nname = 'code_15'\nkind = 'proof'\nsay = ['code 4']\n\
         [[phrase]]\nname = 'code_200'\nkind = 'alarm'\ncode = true\nsay = ['10-33']",
    );
    for (text, expected) in [
        ("Medic 21 code 4 patient is unable to walk", "code_15"),
        ("Medic 21 code 4 10 more minutes", "code_15"),
        ("Medic 21 code 4 is not the case", ""),
        ("Medic 21 code 4 2", ""),
        ("Medic 21 code 15", ""),
        ("Medic 4 10 33", "code_200"),
        ("Medic 21 code 4 no ten thirty-three", "code_200"),
    ] {
        assert_eq!(phrases(text), expected, "{text}");
    }
}

#[test]
fn a_replaced_proof_keeps_its_shapes_and_gains_its_exceptions() {
    let phrases = with(
        "[[phrase]]\nname = 'transporting'\nkind = 'proof'\nsay = ['transporting', 'conveying']\n\
         lead = ['crew of two']\nnot_before = ['hot']\nnot_with = ['County']",
    );
    for (text, expected) in [
        ("Medic 21, crew of two, conveying one to General", "transporting"),
        ("Medic 21, conveying hot", ""),
        ("Medic 21, conveying one to County", ""),
        ("Medic 21, conveying when ready", ""),
    ] {
        assert_eq!(phrases(text), expected, "{text}");
    }
}

#[test]
fn word_lists_grow() {
    let phrases = with(
        "[words]\nlead = ['howdy', 'is']\nretractions = ['as you were']\ndistress = ['pineapple']\n\
         measures = ['over', 'furlongs']\nnot_code_after = ['locker']\nnegations = ['nix']\n\
         [words.lists]\ndestinations = ['Grey Nuns']\nremarks = ['[nix] pineapple']",
    );
    for (text, expected) in [
        ("Howdy, Medic 21, code 15 over", "code_15"),
        ("Is Medic 21 code 15", ""),
        ("Medic 21, code 15, as you were", ""),
        ("Medic 21, code 15, pineapple", ""),
        ("Medic 21, code 15, nix pineapple", "code_15"),
        ("Medic 21, code 69 furlongs", ""),
        ("Medic 21, locker code 200", ""),
        ("Medic 21, transporting to Grey Nuns", "transporting"),
    ] {
        assert_eq!(phrases(text), expected, "{text}");
    }
}

#[test]
fn patterns_have_choices_and_lists() {
    let phrases = with(
        "[[phrase]]\nname = 'lift'\nkind = 'request'\nsay = ['(need|want) [a] {aid}', 'b) hoist']\n\
         [words.lists]\naid = ['lift assist', 'big {aid}']",
    );
    for (text, expected) in [
        ("we need a lift assist", "lift"),
        ("want big big lift assist", "lift"),
        ("B hoist", "lift"),
        ("we need a lift", ""),
    ] {
        assert_eq!(phrases(text), expected, "{text}");
    }
}

#[test]
fn a_mistake_is_refused_with_its_reason() {
    let phrase = |rest| format!("[[phrase]]\nname = 'x'\n{rest}");
    for (toml, reason) in [
        (phrase("kind = 'report'\nsay = ['{nobody}']"), "no list named \"nobody\""),
        (phrase("kind = 'report'\nsay = ['(a|b']"), "bracket without its partner"),
        (phrase("kind = 'report'\nsay = ['[a]']"), "must start and end with a word"),
        (phrase("kind = 'report'\nsay = ['a']\nfollow = ['b']"), "only a proof"),
        (phrase("kind = 'proof'\nsay = ['a']\nfollow = ['b * c']"), "cannot use `*`"),
        ("[words.lists]\ndestinatons = ['a']".into(), "may be misspelt"),
        (format!("[words]\nlead = ['{}']", "(a|b) ".repeat(11)), "too many choices"),
    ] {
        let error = Phrasebook::builtin().extend(&toml).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_recognizer_leans_towards_neither_proofs_nor_words_of_danger() {
    let book = Phrasebook::builtin();
    let leans = |wording| book.wordings().any(|it| it == wording);
    assert_eq!(["code 69 hot", "code 15", "mayday"].map(leans), [true, false, false]);
}

#[test]
fn a_proof_that_the_audio_does_not_bear_out_is_suggested_unless_it_is_a_code() {
    let text = "Medic 21, code 15, transporting";
    let doubted = Phrasebook::builtin()
        .read(text, &ROSTER)
        .verify(|claim| Support { verified: claim.kind != ClaimKind::Proof, confidence: 0.5 });
    assert_eq!(doubted.suggestions(), ["transporting"]);
    assert_eq!(heard(text).in_doubt().suggestions(), ["transporting"]);
    assert!(heard(text).suggestions().is_empty());
}
