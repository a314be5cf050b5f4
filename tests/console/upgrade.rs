//! The desk over a journal of schema 3, which `tests/console/browser/schema-3.js` made with a release.

use std::fs;

use super::access::Desk;
use super::reports::assert_reads;
use super::run;
use crate::harness::{Setup, repository, stderr};

#[test]
fn its_alerts_incidents_and_numbers_are_found_and_a_doubtful_review_is_asked_for_again() {
    let setup = Setup::new();
    fs::create_dir(setup.path("data")).unwrap();
    fs::copy(repository("tests/fixtures/schema-3/journal.db"), setup.path("data/journal.db"))
        .unwrap();
    // Its one review agreed with "Code 200" for a reply that the ECO had ruled a Code 15.
    assert!(
        stderr(&run(&setup, &["export", "reviewed"], b"")).contains("no reviewed transmission")
    );

    let gateway = setup.start();
    let qa = Desk::logged_in(&gateway, "admin");
    assert_reads(
        &qa.text("/qa/incidents?q=example+street"),
        &["1 found", "E1 12 Example St Medic 21"],
    );
    assert_reads(
        &qa.text("/qa/alerts?q=medic21+unclear"),
        &["1 found", "Overruled by eco1: heard as Code 15"],
    );
    assert_reads(&qa.text("/qa?q=%22code+fifteen%22"), &["1 found"]);
    assert_reads(&qa.text("/qa/queue"), &["Start reviewing", "? Unclear"]);
    assert_reads(&qa.text("/audit"), &["Ruled that alert 1 (Unclear reply, Medic 21) was Code 15"]);
    for args in [&["journal", "verify"][..], &["journal", "backup", "copy"]] {
        let output = run(&gateway.setup, args, b"");
        assert!(output.status.success(), "{}", stderr(&output));
    }
    let copy = code15_journal::Journal::attach(gateway.setup.path("copy")).unwrap();
    // Its crew is still on scene, so later alerts follow the one that the release stored.
    let oldest = copy.search_alerts(&Default::default(), 9).unwrap().pop().unwrap();
    assert_eq!((oldest.number, oldest.is_overruled()), (1, true));
    copy.verify().unwrap();
}
