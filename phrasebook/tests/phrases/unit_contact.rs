//! A Unit Contact is the question itself, and not talk about it.

use crate::channel::assert_each;

#[test]
fn asked() {
    let table = "
        Medic 21, unit contact
        Medic 21, unit contact?
        Medic 21, Dispatch, unit contact, over
        Medic 21, second unit contact
        Medic 21, this is a scene safety check
        Medic 21, safety check
        Medic 21, nothing heard, unit contact
        Medic 21, no response, unit contact
        Medic 21, unit contact, if there is no answer we will send police
        Unit contact, Medic 21
    ";
    assert_each("", table, |heard| heard.has("unit_contact"), true);
}

#[test]
fn talked_about() {
    let table = "
        Copy Medic 21, next unit contact at half past
        Medic 21, unit contact in 20 minutes
        Medic 21, we'll do a unit contact later
        Medic 21, your unit contact is due shortly
        Medic 21, no unit contact needed
        Medic 21, disregard the unit contact
        Dispatch, Medic 21, we missed your unit contact
        Dispatch, Medic 21, requesting a safety check
        Dispatch, Medic 21, can you defer our unit contact
    ";
    assert_each("", table, |heard| heard.has("unit_contact"), false);
}
