//! Sieges, assaults, crashes and pleas for haste, and the everyday talk that sounds like them.

use crate::channel::assert_has;

#[test]
fn danger() {
    let table = "
        we've shut ourselves in the bedroom
        the son is trying to force his way in
        someone's smashing the windshield
        this scene's not safe
        it's getting dangerous in here
        we're bailing out
        he's trying to break down the door
        they're trying to get into the rig
        my partner got kicked in the head
        Dave's been stabbed
        he just headbutted Dave
        the wife slapped my partner
        she got me in the face
        Priya just got stabbed
        he's wrestling with my partner
        somebody drove off with our rig
        the ambulance has been stolen
        he grabbed our keys
        we've been in a collision
        we just got T-boned
        we rolled the truck
        we're both hurt
        step it up on PD
        tell the police to hurry
        where are the police
        upgrade that, where's our backup
    ";
    assert_has("distress_words", true, table);
}

#[test]
fn everyday_talk() {
    let table = "
        we're trying to get in, the door is locked
        fire is trying to get in
        she's trying to get in touch with her son
        patient was in a rollover
        patient was punched in the face
        patient was kicked by a horse
        he punched a wall yesterday
        we're at a collision on Main
        we have a crash with two patients
        patient locked herself in the bathroom
        it's not safe to move him yet
        we rolled the patient
        we're taking the truck to the wash
        no need to expedite police
    ";
    assert_has("distress_words", false, table);
}
