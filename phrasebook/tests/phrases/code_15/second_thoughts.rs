//! A bare "no", an apology or a self-correction after the code must be part of a routine clause.

use super::assert_clears;

#[test]
fn it_does_not_clear() {
    let table = "
        no, sorry, the other thing
        sorry, different one
        uh no, the second one
        nah, mixed them up
        whoops, slip of the tongue
        apologies, force of habit
        hang on, mixed up
    ";
    assert_clears("code 15, ", table, false);
}

#[test]
fn it_clears() {
    let table = "
        sorry
        sorry for the wait, the cat got out
        sorry, we were upstairs
        no other patients
        no allergies
        sorry, radio was in the truck
        sorry it took so long
        be another 5 minutes
        temp is 38 point 4
    ";
    assert_clears("code 15, ", table, true);
}
