//! Code 69 counts wherever it stands, unless it is plainly turned down.

use crate::channel::assert_phrases;

#[test]
fn plain() {
    let table = "
        code 69 over
        code 69 out
        code sixty-nine, two males arguing
        negative, code 69
        no, code 69 please
        he won't stop, code 69
        we can't, code 69
        we're not getting anywhere, code 69
        family won't back off, code 69
        could we get a code 69?
        we're at the side door, code 69
        code 69 when you can
        code 69, patient is cold
        code 69, 2 people outside
        code 69, send police to the back lane
    ";
    assert_phrases("code_69", table);
}

#[test]
fn hot() {
    let table = "
        code 69 hot over
        patient doesn't like us, code 69 hot
        not good, code 69 hot
        requesting 69 hot
        69 hot
        patient is combative, 69 hot
        violent male, code 69 hot
        patient is cold, code 69 hot
        code 69 and make it hot
        code 69 cold, correction, hot
        code 69 hot, not cold
    ";
    assert_phrases("code_69_hot", table);
}

#[test]
fn cold() {
    let table = "
        code 69 cold, no rush
        no danger, code 69 cold
        we need a 69 cold
        code 69, make it cold
        code 69 cold, we need police for a sudden death
    ";
    assert_phrases("code_69_cold", table);
}

#[test]
fn turned_down_or_a_figure() {
    let table = "
        we do not need a code 69
        no need for code 69
        no code 69 needed
        code 69 is not required
        cancel the code 69
        patient is a full code, 69 years old
        female, 69, cold and sweaty
        she's 69, hot to the touch
        patient is 69, cold, found outside
        pulse 69, cold extremities
        the gate code 69 worked
        we're in room 69
    ";
    assert_phrases("", table);
}
