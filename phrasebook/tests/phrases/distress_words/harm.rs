//! Harm that a person does, a weapon that changes hands, and the crew's own crashes and injuries.

use crate::channel::assert_has;

#[test]
fn danger() {
    let table = "
        Tomas has been knocked down by the husband
        Ingrid was bitten on the arm by the patient
        a firefighter just got punched by some guy
        I was pushed down the stairs by her son
        the nurse got kicked by our patient
        she is being beaten by her boyfriend
        he snatched the deputy's pistol
        the son is going for the cop's taser
        she got hold of her father's rifle
        he is holding the guard's baton
        somebody took the gun from the constable
        we just struck a deer
        I have hit a parked car
        the rig slid off the road
        ambulance is on its side
        our truck got hit by a semi
        partner collapsed
        a deputy has been shot
        both of us are injured
        I broke my ankle
    ";
    assert_has("distress_words", true, table);
}

#[test]
fn everyday_talk() {
    let table = "
        patient was punched by her husband last night
        the resident was shoved by a roommate
        pedestrian was struck by a drunk driver
        he was bitten by a dog
        the form was signed by the patient
        baby is being held by mom
        we were let in by the landlord
        police took the patient's knife
        the officer has the son's rifle
        he took a knife to the shoulder
        she took her husband's pills
        we hit a snag with the elevator
        we hit a red light
        the car hit a moose
        the truck rolled over, two patients
        the ambulance just rolled up
        we are in the ditch with the patient
        we are on the side of the highway
        both occupants were unconscious
    ";
    assert_has("distress_words", false, table);
}
