//! Whose Code 15 it is, and call signs that run into other numbers.

use crate::channel::{assert_each, reason};

#[test]
fn a_call_sign_ends_where_another_number_begins() {
    for (text, unit) in [
        ("Medic 21, 10-4", "Medic 21"),
        ("Medic 4, 10-4", "Medic 4"),
        ("Medic 4, 2 patients", "Medic 4"),
        ("Medic 4, 200", "Medic 4"),
        ("Medic 2 1, 5 minutes out", "Medic 21"),
        ("10-4, 3 Bravo 9", "3 Bravo 9"),
        ("3 Bravo 9, 9 Bravo", "3 Bravo 9"),
        ("Code 200, 2 Alpha 12", "2 Alpha 12"),
        ("Code two hundred, two Alpha twelve", "2 Alpha 12"),
        ("Medic 4 1, code 15", ""),
        ("1 2 Alpha 12, code 15", ""),
    ] {
        assert_each("", text, |heard| heard.named().join(" "), unit.into());
    }
}

#[test]
fn the_words_alone_name_the_crew() {
    let table = "
        10-4 Dispatch, Medic 21, code 15
        Go ahead Dispatch, this is Medic 21, code 15
        Medic 21 here, code 15
        Medic 21, 10-4, code 15
        Medic 21, code 1 5, 10 more minutes
        Code 15, this is Medic 21
        Code 15, Dispatch, Medic 21, over
    ";
    assert_each("", table, |heard| reason(heard, None), "safe");
}

#[test]
fn the_words_alone_leave_doubt() {
    let table = "
        Copy Medic 21, code 15
        10-4 Medic 21, code 15
        Medic 21, copy code 15
        Dispatch, 21, code 15
        Dispatch, Medic 21 is code 15, this is Engine 5
        Dispatch, this is Engine 5, Medic 21 is code 15
        Dispatch, Rescue 7, Medic 21 is code 15
    ";
    assert_each("", table, |heard| reason(heard, None), "unclear");
}

#[test]
fn the_radio_settles_it() {
    let table = "
        Dispatch, 21, code 15
        Twenty-one is code 15
        Dispatch, 2 1, we're code 15
        Copy, Medic 21, code 15
        Copy, code 15
    ";
    assert_each("", table, |heard| reason(heard, Some("21")), "safe");
}

#[test]
fn the_radio_and_the_words_disagree() {
    let table = "
        Dispatch, 31, code 15
        Code 15, Medic 31
    ";
    assert_each("", table, |heard| reason(heard, Some("21")), "unclear");
}

#[test]
fn a_third_person_is_a_relay() {
    let table = "
        Dispatch, Medic 21 is code 15, they're just busy
        Dispatch, Medic 21 says code 15
        Dispatch, for Medic 21, code 15
        Dispatch, is Medic 21 code 15
    ";
    assert_each("", table, |heard| heard.has("code_15"), false);
}
