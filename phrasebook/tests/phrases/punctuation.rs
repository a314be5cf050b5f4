//! A transmission means the same with no punctuation at all.

use crate::channel::{ROSTER, heard, reason};
use code15_phrasebook::Heard;
use proptest::prelude::*;
use proptest::sample::select;

const OPENINGS: &str = "Dispatch|Medic 21;Medic 21;10 4|Dispatch|Medic 4;Dispatch|21;Medic 31|Medic 21;\
    Medic 21|this is Dispatch;3 Bravo 9;uh";
const CLAUSES: &str = "code 15;we're code 15;code 1 5;code 200;code 69;code 69 hot;code 50;unit contact;\
    transporting;transporting one to General;clear of scene;patient is 9 Bravo;over;10 4;thanks;\
    10 more minutes;2 patients;patient is unable to walk;no police needed;we are not okay;I think;\
    correction;he has a gun;send the police;shots fired;we need help lifting;once police get here;\
    shortly;is that right;can you call the hospital;this is Engine 5;Medic 31 is with us;\
    he won't cooperate;we're at the door;pressure is 200 over 100;sorry about that;all good here";
const WORDS: &str = "Dispatch;Medic 21;code 15;code 69;transporting;clear of scene;no;not;we;are;is;\
    the;door;patient;police;help;gun;needed;over;to;General;if;sorry;negative;and;cancel;right";

fn one_of(list: &'static str) -> impl Strategy<Value = &'static str> {
    select(list.split(';').collect::<Vec<_>>())
}

fn marks() -> impl Strategy<Value = Vec<&'static str>> {
    prop::collection::vec(select(vec![" ", ", ", ". ", "! ", "; ", " - ", "… "]), 12)
}

fn punctuated(parts: &[&str], marks: &[&str]) -> String {
    parts.iter().zip(marks).flat_map(|(part, mark)| [*part, *mark]).collect()
}

fn meaning(heard: &Heard) -> String {
    let verdicts = [None, Some("21"), Some("1")].map(|radio| reason(heard, radio));
    let speaker = heard.speaker(None, &ROSTER);
    format!("{:?}", (heard.phrases(), heard.suggestions(), heard.named(), speaker, verdicts))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(15), failure_persistence: None, ..ProptestConfig::with_cases(3000) })]

    #[test]
    fn punctuation_between_clauses_changes_nothing(
        opening in one_of(OPENINGS),
        clauses in prop::collection::vec(one_of(CLAUSES), 1..5),
        marks in marks(),
    ) {
        let parts: Vec<&str> = opening.split('|').chain(clauses).collect();
        let text = punctuated(&parts, &marks);
        prop_assert_eq!(meaning(&heard(&text)), meaning(&heard(&parts.join(" "))), "{}", text);
    }

    #[test]
    fn punctuation_anywhere_makes_no_proof_and_hides_no_call_for_help(
        words in prop::collection::vec(one_of(WORDS), 1..7),
        marks in marks(),
    ) {
        let text = punctuated(&words, &marks);
        let (with, without) = (heard(&text), heard(&words.join(" ")));
        for proof in ["code_15", "transporting", "clear_of_scene"] {
            prop_assert!(!with.has(proof) || without.has(proof), "{} in {}", proof, text);
        }
        for call in ["code_69", "distress_words"] {
            let calls = with.has("code_69") || with.has(call);
            prop_assert!(calls || !without.has(call), "{} in {}", call, text);
        }
    }

    #[test]
    fn an_unknown_word_anywhere_stops_a_whole_transmission_proof(
        place in 0..9usize,
        word in "[b-df-hj-np-tv-z]{5}",
    ) {
        let mut words = vec!["Dispatch", "Medic 21", "we're", "now", "transporting", "one", "to Mercy Hospital", "over"];
        prop_assert!(heard(&words.join(" ")).has("transporting"));
        words.insert(place, &word);
        prop_assert!(!heard(&words.join(" ")).has("transporting"));
    }
}
