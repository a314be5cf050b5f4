//! A `[check]` table, and `[words.remove]`.

use std::sync::LazyLock;

use code15_phrasebook::{Heard, Phrasebook, RadioId, Roster, Verdict};

static BOOK: LazyLock<Phrasebook> = LazyLock::new(|| {
    with(
        "[check]\nask = 'Status check'\nsafe = 'Code 4'\nhelp = '10-33'\n\
         replies = ['10-4', '10-2', 'all secure']\nwait_through = ['go ahead', 'say again']",
    )
});
static ROSTER: LazyLock<Roster> = LazyLock::new(|| {
    Roster::from_csv(b"unit,radio_id\nMedic 21,0021\nMedic 31,0031\nMedic 2,0002").unwrap()
});

fn with(toml: &str) -> Phrasebook {
    let mut book = Phrasebook::builtin();
    book.extend(toml).unwrap();
    book
}

fn hear(book: &Phrasebook, text: &str) -> Heard {
    book.read(text, &ROSTER).taken_as_verified()
}

/// As the reply of Medic 21.
fn verdict(text: &str, radio: Option<&str>) -> Verdict {
    let radio: Option<RadioId> = radio.map(|id| id.parse().unwrap());
    hear(&BOOK, text).judge("Medic 21", radio.as_ref(), &ROSTER, false)
}

fn assert_all(texts: &[&str], holds: impl Fn(&str) -> bool) {
    let wrong: Vec<_> = texts.iter().filter(|text| !holds(text)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

fn clears(text: &str) -> bool {
    matches!(verdict(text, Some("0021")), Verdict::Safe(_))
}

#[test]
fn the_code_and_the_answers_clear_as_code_15_does() {
    let replies = [
        "dispatch medic twenty one code four",
        "we're code 4, thank you",
        "ten four code four",
        "code four ten four",
        "code 4, 2 patients",
        "code four about ten fifteen minutes",
        "dispatch medic twenty one ten four",
        "10-4",
        "10-4, thanks",
        "ten four ten four",
        "10-4, loading the patient",
        "ten two",
        "Dispatch, Medic 21, all secure",
    ];
    assert_all(&replies, clears);
}

#[test]
fn no_rival_denial_or_doubt_clears() {
    for code in ["code four", "ten four"] {
        let spoilt = [
            "not #",
            "negative #",
            "# negative",
            "# I think",
            "#?",
            "# oh",
            "# one",
            "# hundred",
            "# fifteen in progress",
            "# minutes",
            "# he has a knife",
            "# we have a ten thirty here",
            "# correction code five",
            "31 #",
            "Medic 31 #",
            "the door #",
        ];
        let spoilt = spoilt.map(|text| text.replace('#', code));
        assert_all(&spoilt.each_ref().map(String::as_str), |text| !clears(text));
    }
    let rivals = [
        "code forty",
        "code fourteen",
        "code forty four",
        "code 15",
        "four",
        "ten forty",
        "ten fourteen",
        "one oh four",
        "104",
        "a hundred and four",
        "10-4, code 5",
        "10-4, not code 4",
        "10-4, go ahead",
        "copy",
    ];
    assert_all(&rivals, |text| !clears(text));
}

#[test]
fn an_answer_that_the_dispatcher_might_give_needs_the_crews_radio() {
    assert!(matches!(verdict("Dispatch, Medic 21, 10-4", None), Verdict::Safe(_)));
    let doubtful = [
        "Medic 21, 10-4",
        "10-4, Medic 21",
        "Dispatch, 10-4, Medic 21",
        "Medic 21, Dispatch, 10-4",
    ];
    assert_all(&doubtful, |text| verdict(text, None) == Verdict::Unclear);
    assert_all(&doubtful, |text| verdict(text, Some("0777")) == Verdict::Unclear);
    assert_all(&doubtful, clears);
}

#[test]
fn the_call_for_help_counts_anywhere_but_as_a_time_of_day() {
    let is_help = |text: &str| verdict(text, None) == Verdict::Declared;
    let calls = [
        "ten thirty three",
        "1033",
        "medic two ten thirty three",
        "code four no ten thirty three",
        "ten four ten thirty three",
        "we're at a 10-33",
        "ten uh thirty three",
    ];
    assert_all(&calls, is_help);
    let others =
        ["on scene at ten thirty three", "ten thirty three hours", "ten thirty", "code 200"];
    assert_all(&others, |text| !is_help(text));
}

#[test]
fn only_the_listed_words_and_radio_manners_are_waited_through() {
    let waits = |text: &str| hear(&BOOK, text).is_waited_through();
    let calls =
        ["go ahead", "Dispatch, this is Medic 21, go ahead", "21, say again", "10-4 go ahead"];
    assert_all(&calls, waits);
    assert_all(&["go ahead, we're fine", "go ahead, code 4", "go ahead 10-33", "yes"], |it| {
        !waits(it)
    });
    assert!(!hear(&BOOK, "go ahead").in_doubt().is_waited_through());
    assert!(!hear(&Phrasebook::builtin(), "go ahead").is_waited_through());
}

#[test]
fn the_centres_code_is_taken_back_as_code_15_is() {
    let withdraws = |text: &str| !hear(&BOOK, text).withdrawals().is_empty();
    assert_all(
        &["we are no longer code 4", "Medic 21, cancel the 4", "cancel that 10-4"],
        withdraws,
    );
    assert_all(&["we're not 15", "we're not 4 minutes out"], |text| !withdraws(text));
}

#[test]
fn a_removed_wording_goes_and_its_neighbours_stay() {
    let book = with("[words.remove]\ndistress_words = ['200', 'send help']\ncode_69 = ['code 69']");
    for text in ["200", "send help", "code 69"] {
        assert!(!hear(&Phrasebook::builtin(), text).phrases().is_empty(), "{text}");
        assert!(hear(&book, text).phrases().is_empty(), "{text}");
    }
    assert_eq!(hear(&book, "need help").phrases(), ["distress_words"]);
}

#[test]
fn a_mistake_is_named_and_changes_nothing() {
    for (toml, problem) in [
        ("check.safe = 4", "check.safe: 4 must be words in quotation marks"),
        ("check.safe = '4'", "is a bare number"),
        ("check.safe = []", "check.safe needs at least one wording"),
        ("check.ask = ' '", "holds no words"),
        ("check.safe = '(code|signal) 4'", "list each wording by itself"),
        ("check = { safe = 'Code 4', help = 'code four' }", "is also in check."),
        ("check.help = 'Code 15'", "is the wording of check.safe: set that too"),
        ("check.safe = 'Code 69'", "is the phrase code_69"),
        ("check.replies = 'mayday'", "is the phrase distress_words"),
        ("check.safe = 'copy'", "belongs in check.replies"),
        ("words.remove.sings = ['x']", "there is no list or phrase of that name"),
        ("words.remove.signs = ['mayday']", "but it is in: distress, "),
        ("words.remove.negations = ['not']", "a denied code could clear a check"),
        ("words.remove.code_200 = ['code 200']", "under [check] instead"),
    ] {
        let mut book = Phrasebook::builtin();
        let error = book.extend(toml).expect_err(toml).to_string();
        assert!(error.contains(problem), "{toml}: {error}");
        assert_eq!(book.names(), Phrasebook::builtin().names());
    }
}
