//! "Clear of scene" ends the checks only when the whole transmission has an allowed shape.

use crate::channel::{assert_has, assert_suggested};

#[test]
fn allowed_shapes() {
    let table = "
        clear of scene
        we're clear of the scene, over
        we have cleared the scene
        clear of scene and available
        clear of scene, back in service
        clear of scene, returning to station
        clear of scene, patient refused transport
        refusal signed, clear of scene
        no patient found, we're clear of scene
        cancelled and clear
        cancelled by police, clear of scene
        code 15, clear of scene, thank you
    ";
    assert_has("clear_of_scene", true, table);
}

#[test]
fn near_misses_are_suggested() {
    let table = "
        clear of scene in a couple of minutes
        clear of scene by half past
        clear of scene once the paperwork is done
        clear of scene except for my partner
        clear of scene but going back for the bag
        clear of scene, scratch that
        should be clear of scene soon
        almost clear of scene
        trying to get clear of the scene
        we're clear
        leaving the scene
    ";
    assert_suggested("clear_of_scene", true, table);
}

#[test]
fn what_is_denied_asked_or_another_units_is_not() {
    let table = "
        not clear of scene
        we haven't cleared the scene
        fire is clear of scene
        Rescue 7 is clear of the scene
        are we clear of scene
        we'll advise once we're clear of scene
    ";
    assert_suggested("clear_of_scene", false, table);
}
