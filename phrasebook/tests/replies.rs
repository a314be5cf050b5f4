//! Tables of what was heard and what it means.

use code15_phrasebook::{ClaimKind, Heard, Phrasebook, Roster, Support, plain_words};
use proptest::prelude::*;

fn roster() -> Roster {
    let csv = "unit,radio_id,role,spoken\nDispatch,1,dispatch,Central\nMedic 21,21,,\nMedic 2,,,\nMedic 31,31,,\n\
               Medic 15,,,\nMedic 50,,,\nMedic 102,,,\n3 Bravo 9,,,\n9 Bravo 2,,,\n1 Alpha 12,,,\n\
               2 Alpha 12,,,\nRescue 07,,,\nM-200,,,Mike 200\nStation 1500,,,\n";
    Roster::from_csv(csv.as_bytes()).unwrap()
}

fn heard(text: &str) -> Heard {
    Phrasebook::builtin().read(text, &roster()).taken_as_verified()
}

fn reason(text: &str, asked: &str, radio: Option<&str>) -> &'static str {
    let radio = radio.map(|id| id.parse().unwrap());
    heard(text).judge(asked, radio.as_ref(), &roster(), false).reason().unwrap_or("safe")
}

fn assert_all(expected: &str, replies: &[&str]) {
    let judged = replies.iter().map(|text| (text, reason(text, "Medic 21", None)));
    let wrong: Vec<_> = judged.filter(|(_, got)| *got != expected).collect();
    assert!(wrong.is_empty(), "expected {expected}: {wrong:#?}");
}

#[test]
fn code_15_clears_in_every_allowed_form() {
    assert_all(
        "safe",
        &[
            "Dispatch, Medic 21, Code 15.",
            "dispatch medic twenty-one code fifteen",
            "Medic two one, code one five",
            "Medic 2-1, code 1-5.",
            "Medic21 code15",
            "Central, this is Medic 21, we're code 15, thanks.",
            "Medic 21 to Dispatch, code 15",
            "Dispatch from Medic 21, code 15",
            "Dispatch, Medic 21 is code 15",
            "Dispatch, Medic 21, code 15, we will be off scene in a few minutes.",
            "Dispatch, Medic 21, code 15, no police needed.",
            "Dispatch, Medic 21, code 15, no help needed.",
            "Dispatch, Medic 21, code 15. Can you get us the door code?",
            "Dispatch, Medic 21, code 15, we're 200 metres from the truck.",
            "Dispatch, Medic 21, code 15, code 15.",
            "Dispatch, Medic 21, code 15, 10-4.",
            "Dispatch, Medic 21, code 15, one patient.",
            "Dispatch, Medic 21, code 15, Medic 31 is with us.",
            "Medic 21, code 15, patient is 9 Bravo.",
            "Code 15, Medic 21.",
            "Dispatch, Medic 21, on scene, code 15.",
        ],
    );
}

#[test]
fn anything_else_from_the_unit_is_a_deviation() {
    assert_all(
        "deviation",
        &[
            "Dispatch, Medic 21, we're fine.",
            "Medic 21, ten four.",
            "Medic 21, fifteen.",
            "Medic 21, code 50.",
            "Medic 21, code 150.",
            "Medic 21, code 1.5",
            "Medic 21, code 15th",
            "Medic 21, code fifteen hundred.",
            "Medic 21, code one five zero.",
            "Medic 21, code 1, 5, 0.",
            "Medic 21, code 15 minutes.",
            "Medic 21, we'll be 15 minutes.",
            "Medic 21, negative code 15.",
            "Medic 21, we are not code 15.",
            "Medic 21, no, code 15.",
            "Medic 21, enables the confirm code 15.",
            "Medic 21, he says to say code 15.",
            "Medic 21, code 15, negative.",
            "Medic 21, code 15, no.",
            "Medic 21, code 15 not confirmed.",
            "Medic 21, code 15, we are not code 15.",
            "Medic 21, code 15, sorry, 50.",
            "Medic 21, code 15. Corrections, code 300.",
            "Medic 21, code 15, code 50.",
            "Medic 21, code 15, correction.",
            "Medic 21, code 15, direction, code 15.",
            "Medic 21, code 15, 200!",
            "Medic 21, code 15, he has a knife.",
            "Medic 21, code 15, code 69 cold.",
            "Medic 21, code 15, Medic 31.",
            "Medic 21, code 69 hot.",
            "Medic 21, transporting.",
        ],
    );
}

#[test]
fn code_200_is_declared_wherever_it_stands() {
    assert_all(
        "declared",
        &[
            "Code two hundred!",
            "Medic 31, code 2-0-0",
            "code two oh oh",
            "code two double oh",
            "code 2 hundred",
            "Code 200 2 Alpha 12",
            "Medic 21, code 15, correction, code 200.",
            "Medic 21, code 69, code 200, hot",
            "Medic 21, this is not a code 200.",
        ],
    );
}

#[test]
fn an_uncertain_speaker_or_a_question_is_unclear() {
    assert_all(
        "unclear",
        &[
            "Code 15.",
            "Dispatch, Medic 99, code 15.",
            "Dispatch, Medic 211, code 15.",
            "Medic 31, Medic 21, code 15.",
            "Medic 21, Dispatch, code 15.",
            "Medic 21, code 15?",
            "Medic 21, are you code 15",
            "Medic 21, unit contact. Dispatch, Medic 21, code 15.",
            "Tell Medic 21 code 15.",
        ],
    );
    assert_ne!(reason("Is Medic 21 code 15", "Medic 21", None), "safe");
}

#[test]
fn other_speakers_are_no_reply() {
    assert_all(
        "other_unit",
        &[
            "Dispatch, Medic 31, code 15.",
            "Dispatch, Medic 2, code 15.",
            "Medic 21, Unit Contact.",
            "Dispatch to Medic 21, code 15.",
            "Medic 21, this is Dispatch, code 15.",
            "This is Dispatch, Medic 21, code 15.",
        ],
    );
}

#[test]
fn a_radio_id_names_the_speaker_unless_the_words_disagree() {
    for (text, radio, expected) in [
        ("Code 15.", "0021", "safe"),
        ("Medic 21, Dispatch, code 15.", "0021", "safe"),
        ("Dispatch, Medic 21, code 15.", "BEEF", "safe"),
        ("Dispatch, Medic 31, code 15.", "0021", "unclear"),
        ("Dispatch, Medic 21, code 15.", "0031", "unclear"),
        ("Dispatch, Medic 99, code 15.", "0021", "deviation"),
        ("Medic 31, Medic 21, code 15.", "0021", "deviation"),
        ("Medic 21, code 15.", "0001", "other_unit"),
        ("Code 15.", "0031", "other_unit"),
    ] {
        assert_eq!(reason(text, "Medic 21", Some(radio)), expected, "{text} from {radio}");
    }
}

#[test]
fn awkward_call_signs_are_told_from_codes_and_from_each_other() {
    for (text, unit, phrases) in [
        ("Dispatch, Medic fifteen, code fifteen", "Medic 15", &["code_15"][..]),
        ("Dispatch, Medic fifty, code fifteen", "Medic 50", &["code_15"]),
        ("Dispatch, Medic 15", "Medic 15", &[]),
        ("Medic one oh two, code 15", "Medic 102", &["code_15"]),
        ("Medic 1, 0, 2, code 15", "Medic 102", &["code_15"]),
        ("Medic one hundred and two, code 15", "Medic 102", &["code_15"]),
        ("Three Bravo niner, code 15", "3 Bravo 9", &["code_15"]),
        ("3 Bravo 9, 9 Bravo", "3 Bravo 9", &["code_9_bravo"]),
        ("Dispatch, 9 Bravo 2, code 15", "9 Bravo 2", &["code_15"]),
        ("Two Alpha one two, code 15", "2 Alpha 12", &["code_15"]),
        ("Rescue seven, 9 Bravo", "Rescue 07", &["code_9_bravo"]),
        ("Mike two hundred, code 15", "M-200", &["code_15"]),
        ("Station fifteen hundred, code 15", "Station 1500", &["code_15"]),
    ] {
        let heard = heard(text);
        assert_eq!((heard.named(), heard.phrases()), (vec![unit], phrases.to_vec()), "{text}");
    }
}

#[test]
fn other_phrases_count_only_when_meant() {
    for (text, phrases) in [
        ("requesting code sixty-nine cold", &["code_69_cold"][..]),
        ("code six niner, make it hot", &["code_69_hot"]),
        ("code 69, cold, not hot", &["code_69_cold"]),
        ("can we get a code 69?", &["code_69"]),
        ("we don't need a code 69", &[]),
        ("patient is a sixty-nine year old male", &[]),
        ("about two hundred metres from the address", &[]),
        ("the door code 200", &[]),
        ("the patient is nine bravo", &["code_9_bravo"]),
        ("the patient is not nine bravo", &[]),
        ("this is the nine bravo", &["code_9_bravo"]),
        ("is the patient nine bravo", &[]),
        ("we're in apartment 9 Bravo", &[]),
        ("Medic 21, code 15, transporting one to General", &["code_15", "transporting"]),
        ("Medic 21, we're now clear of the scene", &["clear_of_scene"]),
        ("Medic 21, we are not transporting", &[]),
        ("Medic 21, we will be transporting", &[]),
        ("Medic 21, transporting in ten minutes", &[]),
        ("Medic 21, transporting shortly", &[]),
        ("Medic 21, are you transporting?", &[]),
    ] {
        assert_eq!(heard(text).phrases(), phrases, "{text}");
    }
}

#[test]
fn strict_mode_needs_the_word_dispatch() {
    let judge = |text| heard(text).judge("Medic 21", None, &roster(), true).name();
    assert_eq!(judge("Dispatch, Medic 21, code 15"), "safe");
    assert_eq!(judge("Medic 21, code 15"), "code_200");
}

#[test]
fn a_claim_that_the_audio_does_not_bear_out_is_unclear() {
    for doubted in [ClaimKind::CallSign, ClaimKind::Proof] {
        let reading = Phrasebook::builtin().read("Dispatch, Medic 21, code 15", &roster());
        let heard =
            reading.verify(|claim| Support { verified: claim.kind != doubted, confidence: 0.5 });
        assert_eq!(heard.judge("Medic 21", None, &roster(), false).reason(), Some("unclear"));
    }
    let cut = heard("Dispatch, Medic 21, code 15").in_doubt();
    assert_eq!(cut.judge("Medic 21", None, &roster(), false).reason(), Some("unclear"));
}

#[test]
fn a_centre_adds_phrases_but_cannot_weaken_one() {
    let mut book = Phrasebook::builtin();
    book.extend("[[phrase]]\nname = 'eta'\nkind = 'report'\nsay = ['ETA # minutes']").unwrap();
    let heard = book.read("Medic 21, ETA twenty five minutes", &roster()).taken_as_verified();
    assert_eq!(heard.number("eta"), Some(25));
    let weakened = book.extend("[[phrase]]\nname = 'code_15'\nkind = 'alarm'\nsay = ['fine']");
    assert!(weakened.unwrap_err().to_string().contains("`kind` cannot be changed"));
    let misspelt = book.extend("[words]\nleed = []").unwrap_err().to_string();
    assert!(misspelt.contains("line 2") && misspelt.contains("leed"), "{misspelt}");
}

#[test]
fn numbers_become_digits() {
    assert_eq!(
        plain_words("Two thousand and sixty-nine, 1,200. Oh no"),
        ["2069", "1200", "oh", "no"]
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(15), ..ProptestConfig::with_cases(400) })]

    #[test]
    fn no_text_without_a_fifteen_clears(words in prop::collection::vec(
        "(Dispatch|Medic 21|code|fifty|hundred|and|a|double|oh|not|9|Bravo|69|hot|to|[.,?']|\\PC{0,3})", 0..12,
    )) {
        let text = words.join(" ");
        prop_assume!(!text.contains('5'));
        prop_assert_ne!(reason(&text, "Medic 21", Some("21")), "safe");
    }
}
