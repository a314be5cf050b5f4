//! 9 Bravo reports a death, and is also a room and part of a call sign.

use crate::channel::assert_has;

#[test]
fn reported() {
    let table = "
        patient is 9 Bravo
        we have a nine bravo, over
        no pulse, 9 Bravo
        we didn't start CPR, patient is 9 Bravo
        9 Bravo, 2 others injured
        code 15, it's a 9 Bravo
        9 Bravo, can you call the coroner?
    ";
    assert_has("code_9_bravo", true, table);
}

#[test]
fn not_reported() {
    let table = "
        patient is not 9 Bravo
        this isn't a 9 Bravo
        I don't think he's 9 Bravo
        is the patient 9 Bravo
        patient is 9 Bravo?
        we'll call if he's 9 Bravo
        we're in suite 9 Bravo
        waiting for 3 Bravo 9
    ";
    assert_has("code_9_bravo", false, table);
}
