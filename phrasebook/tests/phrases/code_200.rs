//! Code 200 counts wherever it stands.

use crate::channel::{assert_has, heard};

#[test]
fn a_comma_parts_it_from_a_lock() {
    assert!(heard("Medic 21, back door, code 200").has("code_200"));
}

#[test]
fn nothing_around_it_takes_it_away() {
    let table = "
        code 200 over
        code two hundred, two hundred
        code two hundred, one male with a bat
        code 200, 2 people down
        code 2 0 0
        we can't get out, code 200
        no, code 200
        not code 15, code 200
        is this a code 200?
        code 200, disregard
        he's at the door, code 200
        man at back door, code 200
        he kicked in the door, code 200
        they locked the gate, code 200
        he's blocking door, code 200
        we have to leave the area, code 200
        he took the key, code 200
        front door, code 200, he has a knife
        get security, code 200
        ETA code 200
    ";
    assert_has("code_200", true, table);
}

#[test]
fn a_lock_has_a_code_of_its_own() {
    let table = "
        door code 200
        the gate code 200 isn't working
        we tried the front door code 200
        use buzzer code 200
        12 Elm Street, access code 200
        the door code is 200
    ";
    assert_has("code_200", false, table);
}
