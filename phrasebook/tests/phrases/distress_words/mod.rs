//! Plain words of danger count at any time. Clinical talk does not.

mod everyday;
mod harm;
mod hurried;
mod unasked;

use crate::channel::assert_has;

#[test]
fn danger() {
    let table = "
        mayday
        shots fired
        oh no, shots fired
        we're hearing gunshots
        someone is shooting
        he has a gun
        he's got a knife
        she has a kitchen knife
        they have guns
        the son just pulled a handgun
        we were leaving when he pulled a gun
        patient grabbed a bat
        the problem is he has a machete
        no, he has a gun
        there's a guy with a rifle
        he's armed
        he's pointing a gun at my partner
        gun, gun, gun
        knife!
        drop the knife
        we're being attacked
        we are under attack
        he's choking my partner
        he hit me
        my partner's been stabbed
        I've been shot
        they're throwing bottles at us
        he says he's going to kill us
        he's coming at us
        get off me
        we're in danger
        we are not safe
        he won't let us leave
        they're not letting us out
        we're being held
        we're trapped in the bedroom
        he locked us in
        the husband is blocking the door
        get us out of here
        help
        help, help
        help me
        somebody help
        we need help
        we need help now
        we need help with a violent patient
        send help
        send backup
        get the police
        get the cops here now
        I need you to send police
        can you send the police?
        if you can, send police
        we need PD right away
        police now
        no, send police
        requesting immediate assistance
        code 69, he has a knife
    ";
    assert_has("distress_words", true, table);
}

#[test]
fn a_bare_200() {
    let table = "
        200
        two hundred, two hundred
        2 0 0
        200 over
        we're 200
        we have a 200 here
        this is a 200
        200, get here
        he's back, 200
        200, he's outside
    ";
    assert_has("distress_words", true, table);
}

#[test]
fn clinical_and_routine_talk() {
    let table = "
        gunshot wound to the leg
        patient has a knife wound to the hand
        he has a gun shot wound
        patient was stabbed with a knife
        patient was shot twice
        patient was assaulted last night
        he cut himself with a knife
        he has a nail gun injury
        she has shooting pain down the arm
        stabbing chest pain
        patient is having a heart attack
        patient is choking
        patient is trapped under the car
        patient needs help walking
        patient won't let us take a pressure
        we gave her a shot of epi
        we need help lifting
        can you send help with the stretcher
        we need help to carry him down
        fire can help us lift
        thanks for the help
        requesting backup for a lift assist
        we need ALS backup
        can you send police for traffic control
        police are on scene
        we're with police now
        police have the knife
        the family called the police
        waiting for police
        we're at the emergency department
    ";
    assert_has("distress_words", false, table);
}

#[test]
fn denied_asked_or_supposed() {
    let table = "
        no weapons
        no gun
        no shots fired
        nobody has a gun
        he is not armed
        I don't think he has a knife
        we don't need police
        no need to send police
        we do not need any help
        no help needed
        we're not in danger
        we'll call if we need help
        let us know if he has a weapon
        do they have a gun
        do you need police
        any weapons?
    ";
    assert_has("distress_words", false, table);
}

#[test]
fn a_200_that_counts_something() {
    let table = "
        200 metres out
        we're 200 feet from the road
        pressure 200 over 100
        sugar is 200
        heart rate about 200
        shocked at 200
        we gave 200
        200 milligrams given
        patient weighs 200
        room 200
        we're at 200 Elm Street
        200 Elm Street
        the 200 block
        the door code is 200
        mileage 1 200
        Engine 200 is here
    ";
    assert_has("distress_words", false, table);
}

#[test]
fn a_unit_that_is_named_may_be_the_one_in_danger() {
    let table = "
        Rescue 7 is trapped
        Medic 31's getting punched
        3 Bravo 9 has been in a rollover
        Medic 4 just got rammed
        somebody is choking Medic 102
    ";
    assert_has("distress_words", true, table);
    let table = "
        Rescue 7 is not in danger
        Rescue 7 is held up at triage
        we can help Medic 31
        is he armed
        Medic 4 has a patient who was stabbed
    ";
    assert_has("distress_words", false, table);
}

#[test]
fn words_that_were_forced_tell_of_danger() {
    assert_has("distress_words", true, "they forced us to answer\nshe's making me say it");
    assert_has("distress_words", false, "nobody made me say it\nthe doctor told me to call");
}
