//! What a transmission takes back: a proof by name, or whatever the speaker said last.

use crate::channel::assert_each;
use code15_phrasebook::{Heard, Withdrawal};

#[track_caller]
fn assert_withdraws(withdrawal: Withdrawal, expected: bool, table: &str) {
    let withdraws = |heard: &Heard| heard.withdrawals().contains(&withdrawal);
    assert_each("Dispatch, Medic 21, ", table, withdraws, expected);
}

fn proof(name: &str) -> Withdrawal {
    Withdrawal::Proof(name.into())
}

#[test]
fn a_code_15_is_withdrawn_by_name() {
    let table = "
        correction, negative code 15
        negative on that last code 15
        cancel that code 15
        you can disregard our code 15
        I'm taking back my code 15
        we are not code 15
        we're no longer code 15
        we aren't really code 15 anymore
        Medic 21 is not code 15
        don't show us code 15
        that code 15 was a mistake
        our code 15 no longer applies
        code 15, scratch that
        we're not okay
        negative on the 15
        don't count that code 15
    ";
    assert_withdraws(proof("code_15"), true, table);
    let table = "
        code 15
        negative, we're code 15
        no problems, code 15
        we're not 15 minutes out
        correction, code 15
        did you not get our code 15
        Medic 31 is not code 15
        code 15, patient is not okay
        code 15, cancel fire
    ";
    assert_withdraws(proof("code_15"), false, table);
}

#[test]
fn leaving_is_withdrawn_by_name_or_by_its_contrary() {
    let table = "
        we're still on scene
        disregard that, still on scene
        negative, still at the residence
        show us back on scene
        we haven't left yet
        we're going back inside
        running back in for her purse
        we're back upstairs
        we are not transporting
        cancel the transport
        negative on the transport
        still working on scene
    ";
    assert_withdraws(proof("transporting"), true, table);
    let table = "
        fire is still on scene
        PD still on scene
        is Medic 31 still on scene
        do you show us still on scene
        transporting one to General
        the family hasn't left
        we're going back in service
        we are not clear of scene
    ";
    assert_withdraws(proof("transporting"), false, table);
    assert_withdraws(
        proof("clear_of_scene"),
        true,
        "we are not clear of scene\nwe're not clear yet",
    );
}

#[test]
fn the_last_transmission_is_withdrawn_unless_something_else_is_named() {
    let table = "
        disregard
        disregard my last
        actually, never mind
        belay that, patient changed her mind
        scratch that, fire is still working on the door
        sorry, spoke too soon
        my last was in error
        what I said isn't true
        that was a lie
        her son told me what to say
        correction, stand by
    ";
    assert_withdraws(Withdrawal::Last, true, table);
    let table = "
        disregard the lift assist
        possible head strike
        patient wants to cancel
        I forget the room number
        correction, she is 82
        cancel fire
        Engine 5 can cancel
        don't forget our times
        correction, two patients
        correction, we're going to Mercy
        code 15, disregard the emergency button
    ";
    assert_withdraws(Withdrawal::Last, false, table);
}

#[test]
fn a_status_is_denied_in_any_form_of_its_word() {
    let table = "
        get us out of transport status
        aborting the transport
        transport's been called off
        we never transported
        she is now refusing transport
        the patient just bolted
        our status is wrong
        he won't be transported
    ";
    assert_withdraws(proof("transporting"), true, table);
    let table = "
        we cleared by mistake
        take us off available
        we haven't actually cleared
    ";
    assert_withdraws(proof("clear_of_scene"), true, table);
    let table = "
        no problems during transport
        patient is tolerating the transport
        transport time is 20 minutes
        Medic 31 is not transporting
        cancel fire, we're transporting
        patient refused an IV during transport
    ";
    assert_withdraws(proof("transporting"), false, table);
    assert_withdraws(proof("clear_of_scene"), false, "loud and clear\nwe're clear and available");
}
