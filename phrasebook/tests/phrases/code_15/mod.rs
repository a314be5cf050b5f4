//! Code 15 clears when it is the speaker's own present statement, and ends its clause.

mod everyday;
mod free;
mod general;
mod oblique;
mod routine;
mod second_thoughts;
mod unfamiliar;

use crate::channel::{assert_each, heard, reason};

#[track_caller]
fn assert_clears(opening: &str, table: &str, expected: bool) {
    let opening = format!("Dispatch, Medic 21, {opening}");
    assert_each(&opening, table, |heard| reason(heard, Some("21")) == "safe", expected);
}

#[test]
fn a_pause_after_no_makes_it_an_answer() {
    let judged = |text| reason(&heard(text), Some("21"));
    assert_eq!(judged("Medic 21, code 15, no police needed"), "safe");
    assert_eq!(judged("Medic 21, code 15, no, police needed"), "deviation");
}

#[test]
fn a_sign_of_trouble_makes_it_unclear() {
    let judged = |text| reason(&heard(text), Some("21"));
    assert_eq!(judged("Medic 21, code 15, the uncle is circling"), "unclear");
    assert_eq!(judged("Medic 21, code 15, the uncle is violent"), "deviation");
}

#[test]
fn radio_words_and_routine_clauses_may_come_first() {
    let table = "
        10-4, code 15
        copy that, we're code 15
        yeah, uh, we are still code 15
        we're both code 15
        crew is code 15
        show us code 15
        sorry about that, code 15
        sorry, we missed your unit contact, code 15
        sorry, hands were full, we're code 15
        all good here, code 15
        everything is fine, code 15
        patient is stable, we're code 15
        with the patient and code 15
        we're in the basement, code 15
        no problems here, code 15
        no police needed, code 15
        false alarm, code 15
        sorry, had my hands full, code 15
        I was on the phone, code 15
        I bumped the button by accident, we are code 15
        button was pressed in error, code 15
        police are on scene, we're code 15
        patient is 9 Bravo, code 15
        we'll be another ten minutes, code 15
        transporting one to General, code 15
        on scene, scene is safe, code 15
        code 15, I say again, code 15
    ";
    assert_clears("", table, true);
}

#[test]
fn anything_else_before_it_is_doubt() {
    let table = "
        we were code 15
        we'll be code 15
        we should be code 15
        we'd like to be code 15
        I wish we were code 15
        I don't think we're code 15
        not sure we're code 15
        hardly code 15
        no longer code 15
        almost code 15
        he wants me to say code 15
        he says we're code 15
        tell them we're code 15
        the patient is code 15
        fire is code 15
        they are code 15
        Medic 31 is code 15
        Engine 5 is code 15
        if we're code 15
        once he leaves we're code 15
        are we code 15
        were we code 15
        do you want a code 15
        what is code 15
        cancel code 15
        disregard our code 15
        earlier we said code 15
        the door code 15
        50, code 15
        he has a knife, code 15
    ";
    assert_clears("", table, false);
}

#[test]
fn what_follows_is_free() {
    let table = "
        over
        over and out
        Medic 21 out
        thanks for checking
        10-4
        10 more minutes
        about 10 more minutes here
        2 patients
        1 patient, 69 year old female
        5 more and we're done
        room 12
        ETA 10
        for now
        right now
        so far
        until further notice
        check on us in 5
        next unit contact in 20 please
        patient is unable to walk
        patient can't stand, we need the stair chair
        patient is not okay with going to General
        patient isn't good
        patient doesn't want to go
        patient says no
        she is not sure of her medications
        stroke scale is negative
        negative on the lift assist
        negative loss of consciousness
        not transporting, patient refused
        not sure how long we'll be
        don't need anything
        we don't need police
        no weapons
        no guns or knives here
        no sign of a weapon
        no further assistance required
        help is not needed
        won't be long
        will be off scene shortly
        should be about ten minutes
        probably another ten minutes
        I think we'll be a while
        it'll be twenty minutes I think
        but we need a lift assist
        need help lifting
        could use some help with the stretcher
        fire is here to help
        patient has a knife wound to the arm
        gunshot wound to the leg, bleeding controlled
        police have the knife
        police are on scene
        patient was attacked by a dog
        patient is trapped in the vehicle
        extrication underway
        in the basement
        right out front
        waiting on Engine 5
        Engine 5 is with us
        Medic 31 can cancel
        we've been cancelled
        pressure is 200 over 110
        sugar is 200
        we're at 200 Main Street
        patient is a full code
        what's the code for the door?
        can you call the hospital for us?
        any word on fire?
        how copy?
        when you get a chance, call the General
        if you could let the supervisor know
        once we're loaded we'll let you know
        patient is 9 Bravo
        code 9 Bravo
        button was pressed in error
        disregard the emergency button
        2 patients, correction, 3 patients
        cancel the code 69
        oh and the elevator is out
        this is going to take a while
    ";
    assert_clears("code 15, ", table, true);
}

#[test]
fn its_own_clause_may_not_go_on() {
    let table = "
        is not the case
        is incorrect
        is what he told me
        isn't right
        was ten minutes ago
        would be a stretch
        doesn't apply
        does not describe it
        cannot be confirmed
        no longer applies
        not
        not really
        not exactly
        uh, not so much
        if he calms down
        once police get here
        as long as he stays in there
        as far as I know
        in five minutes
        shortly
        earlier
        until just now
        or something
        minutes
        2
        50
        sorry, 50
        uh, 16, over
        for Medic 31
        from Engine 5
        per the fire captain
    ";
    assert_clears("code 15 ", table, false);
}

#[test]
fn it_may_not_be_questioned_or_weakened() {
    let table = "
        correct?
        correct
        right?
        right, over
        is that right
        is that what you want to hear
        isn't it
        are we
        you said?
        I think
        I guess so
        for now, I hope
        maybe
        sort of
        supposedly
        he says
        but
        wait
        yeah right
        that's what he told me to say
        I'm supposed to say that
        I think we're okay
    ";
    assert_clears("code 15, ", table, false);
}

#[test]
fn it_may_not_be_taken_back() {
    let table = "
        no
        no no no
        nope
        no we're not
        we're not
        actually we aren't
        we are not okay
        we're not really safe here
        things aren't good
        I don't feel safe
        that's not true
        far from it
        anything but
        negative
        with the patient, negative
        scratch that
        I take that back
        never mind
        cancel
        cancel that
        one patient, correction
        unable to confirm
        I can't talk
        something's wrong
        code 50
        make that 69
        we'll be a few minutes, disregard my last
    ";
    assert_clears("code 15, ", table, false);
}

#[test]
fn it_may_not_be_followed_by_danger() {
    let table = "
        shots fired
        send the cops
        can you start police
        we could use police now
        he's got a knife
        there's a gun on the table
        we can't leave
        we are unable to get out
        he's not letting us
        the husband is getting aggressive
        this is getting out of hand
        help
        hurry
        200
        two hundred, two hundred
        code 69
        code 69 cold
        no weapons yet, but he's threatening
        need help lifting and he has a bat
        patient is unable to walk, the son locked the door
    ";
    assert_clears("code 15, ", table, false);
}

#[test]
fn it_may_not_be_signed_by_another() {
    let table = "
        this is Engine 5
        this is Medic 31
        this is fire
        this is Constable Reyes
        Engine 5 out
        Engine 5
        Rescue 7 relaying
        all well, Ladder 3 here
        answering for them
        their radio is dead
    ";
    assert_clears("code 15, ", table, false);
}
