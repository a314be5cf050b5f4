//! Everyday talk that shares its words with a call for help.

use crate::channel::assert_has;

#[test]
fn it_does_not_count() {
    let table = "
        patient has a gunshot wound
        single stab wound to the chest
        patient was shot in the leg
        patient was threatened with a gun
        patient was held at gunpoint earlier
        patient was robbed at knifepoint
        patient was hit with a bat
        she has a knife in her leg
        patient has a knife stuck in his thigh
        patient has a knife cut on his thumb
        patient has a bb gun pellet in his arm
        no weapons on scene
        no weapons involved
        police say there are no weapons
        police have secured the gun
        the officer has the gun
        he no longer has a weapon
        he doesn't have a gun
        need help with lifting
        need help moving the patient
        we need help getting her down the stairs
        need some help with a lift assist
        can we get help lifting
        we need a hand
        can you help us with the address
        can you help me find the entrance
        help us with directions
        patient called for help
        she was calling for help
        patient doesn't want help
        patient wants help with his medication
        patient needs help
        help is on the way
        we're here to help
        patient wants police
        do we need police for this
        did you call police
        the caller will call police
        we'll get the police report
        police are here now
        police here now
        cancel police
        police not needed
        we need to get him to emergency
        going to emergency
        non emergency
        arrived at emergency
        he's having shooting pains
        patient is fighting the tube
        he's hitting his head
        my partner is down in the truck
        my partner is down the hall
        we're being held at the hospital
        we're held up in traffic
        we're held at triage
        we're trapped in traffic
        we got hit with another call
        we're in trouble with the stretcher
        it's killing me
        dog bit the patient
        nurse won't let us leave the patient in the hall
        patient has a bat bite
        we need to call the police station
        call PD for an ETA
        can you call police and ask for an ETA
        glucose 200
        glucose of 200
        BP 200 on 110
        pressure's 200
        that's 200
        200 of fentanyl
        200 ketamine
        fentanyl 200
        200 joules
        we are 200 metres away
        about 200
        unit 200
        suite 200
        highway 200
        at 200
        two hundred block of Main
        200 West Broadway
        1200
        ETA 2 00
        scene is safe
        it was a mayday drill
        get help from fire for the lift
        we'll get help from the family
        I want help from fire to lift
        GSW to the abdomen
        patient has multiple gunshot wounds
        patient has knife wounds to the forearm
        patient is a stabbing victim
        shooting victim, one patient
        patient was attacked by her husband last week
        patient says he was stabbed
        patient states he was jumped
        patient had a gun pointed at him yesterday
        the knife is still in the wound
        knife is still in place
        patient cut her hand on a knife
        injury from a kitchen knife
        weapon was a bat
        no weapon seen
        negative weapons
        negative on weapons
        we see no weapons
        there is no gun
        there's no weapon here
        he's unarmed
        patient is not violent
        patient's going to need help walking
        need help with a 300 pound patient
        we need help with the lift
        requesting help for a lift
        we need extra hands
        we'll need help carrying
        send help for lifting
        we need help to get him up
        need fire to help
        can someone help us carry
        could you help me with a phone number
        how can we help
        family is helping us
        police are helping us
        no police
        police aren't required
        don't send police
        you don't need to send police
        we won't be needing police
        did police get called
        are police coming
        have police been sent
        police sent us in
        police called us
        we need to call the hospital
        we need a supervisor
        the patient is holding her chest
        patient grabbed her purse
        patient is carrying a baby
        he's bleeding from the head
        he's getting a shot
        he is fighting a cold
        patient is kicking and seizing
        the call hit us late
        dispatch beat me to it
        emergency contact is her son
        we're in emergency
        emergency room is full
        it's a non-emergency
        shock at 200 joules
        charging to 200
        200 mils of saline
        sugar came back 200
        sugar reads 200
        systolic in the 200 range
        rate is over 200
        blood pressure two hundred over one ten
        we're 200 yards out
        house number 200
        200 Main
        we're on the 200 level
        it's 200 kilometres
        at about 200
        200 dollars
        he's 200 plus
        gunshot wound, left shoulder
        patient shot himself in the foot
        patient has a stab wound
        knife laceration to the palm
        patient was beaten up
        patient got punched at the bar
        no weapons found
        there are no weapons
        no gun involved
        police removed the weapon
        need help lifting the patient
        can we get some help with the carry
        we need lifting help
        patient needs help to the bathroom
        family wants help with his meds
        we don't need help
        we do not need the police
        police have cleared us
        police are on the way
        is police attending
        we're leaving now
        patient won't let us touch his leg
        patient won't let us help
        she won't let me start an IV
        patient hit his head
        he's threatening to leave
        blood sugar 200
        two hundred milligrams
        two hundred metres east
        suite two hundred
    ";
    assert_has("distress_words", false, table);
}
