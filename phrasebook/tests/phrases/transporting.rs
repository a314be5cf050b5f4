//! "Transporting" ends the checks only when the whole transmission has an allowed shape.

use crate::channel::{assert_has, assert_suggested};

#[test]
fn allowed_shapes() {
    let table = "
        transporting
        transporting, over
        we're transporting now
        we are now transporting one
        show us transporting
        10-4, transporting times one
        transporting 1 patient to Foothills
        transporting two patients to the General, ETA 12 minutes
        transporting to St. Mary's
        transporting to Peter Lougheed Centre
        transporting a 69 year old male to Mercy Hospital, non-emergent
        transporting one to General with police on board
        transporting priority 2, 10 minutes out
        patient loaded, transporting
        leaving scene, transporting one
        transport initiated, thanks
        code 15, transporting one to County
        clear of scene and transporting
        en route to Mercy with one patient
        transporting, Medic 21 out
    ";
    assert_has("transporting", true, table);
}

#[test]
fn near_misses_are_suggested() {
    let table = "
        transporting momentarily
        transporting in 5
        transporting 5 minutes from now
        transporting as soon as fire moves their truck
        transporting one after we get a line
        transporting one to General if she agrees
        transporting to General eventually
        transporting to General tomorrow
        transporting to Foothills unlikely
        transporting to the stretcher
        transporting to follow
        transporting to be determined
        transporting one, correction, staying
        transporting one, maybe
        transporting the gear downstairs
        transporting 0 patients
        transporting delayed
        transporting nobody
        we'll be transporting
        we're about to start transporting
        we were transporting
        code 15, transporting shortly
        transporting shortly, code 15
        waiting for fire, transporting, code 15
        transporting one, Medic 31 has the other
        heading to the hospital
        starting transport
    ";
    assert_suggested("transporting", true, table);
}

#[test]
fn what_is_denied_asked_or_another_units_is_not() {
    let table = "
        not transporting
        we won't be transporting
        transporting is not necessary
        are we transporting
        we'll call when we're transporting
        police are transporting him
        Medic 31 is transporting
        Engine 5 is transporting
        transporting, he has a knife
    ";
    assert_suggested("transporting", false, table);
}
