//! Words after a Code 15 are free, listed or not, unless they hold a sign of trouble (2.5).

use super::assert_clears;

#[test]
fn remarks_with_no_sign_clear() {
    let table = "
        patient is a bit unsteady on her feet
        she slipped in the shower and landed on her tailbone
        he's hunting for his reading glasses
        patient wants to finish her cigarette first
        she's had the runs since Sunday
        baby's had two wet diapers today
        we're waiting on the daughter to bring the paperwork
        he's agreed to come in after all
        just getting him into some dry clothes
        the care aide found her on the floor this morning
        we're going to need the bariatric cot
        he's feeling a lot better after the neb
        we're swapping out the portable oxygen
        patient's ankle is the size of a grapefruit
        he's a regular and he's at his baseline
        she ran out of her water pills
        what's the wait like at Mercy
        we're letting the Gravol work before we move her
        he fainted at the checkout and he's awake now
        mom is getting the car seat
        we'll do the rest in the truck
        we're about halfway through the paperwork
        she's got a migraine so we've got the lights off
        we're giving a second nitro
        we need a minute to clean the cot
        we're in the gym at the high school
        she's putting her teeth in
        nothing exciting just a sore foot
        her neighbour will look after the house
        he's embarrassed more than anything
        family would prefer University
        copy that, catheter is plugged
        she had a couple of shots of rye with lunch
        he describes a tearing back pain
        no one's hurt, thank god
    ";
    assert_clears("code 15, ", table, true);
}

#[test]
fn remarks_with_a_sign_do_not() {
    let table = "
        well that's what I've been told to tell you
        at least I hope we are
        hang on something's going on
        actually hold that thought
        is that the one for all okay
        no sorry wrong one
        for the moment but he's getting twitchy
        unless the son comes back
        scrap that
        so he'd have you believe
        he's just pulled a knife from the block
        the husband has shut the door and he's standing against it
        she's thrown a mug at my partner
        he's got hold of my sleeve
        we're going to wait outside until police get here
        there's about twenty people around the truck now
        the son's high and he's getting in my face
        he says he's going to get his gun
        we've had to lock ourselves in the rig
        I've just been bitten
        my partner's been knocked down
        there's a pistol on the nightstand
        he's taken the keys out of the ambulance
        she's coming down the hall with a kettle
        we can smell propane
        the room's filling up with smoke
        he won't give the radio back
        get your hands off me
        sir sit down sit down
        he's kicking off
        we could do with police here sooner rather than later
        the brother is making threats
        he's smashing up the kitchen
        somebody's trying the back doors
        we're not being allowed to leave
        he's turned on us
        the patient just took a swing at Mike
        dad's really losing his temper
        they're throwing bottles
        we're getting out of the house now
        I don't like the look of this
        he's wrapped a belt around his fist
        her boyfriend is back and he's wasted
        we're cut off from the stairs
        he's waving a broken bottle
        I think my arm is broken
        he wants us to hand over the morphine
        the floor's starting to go
        he's eyeing the knife block
        this guy is about to go off
        hold off on that
        quote unquote
        her son is asking who we're calling
        oh my god
        I'm begging you
        he's stealing pain pills
    ";
    assert_clears("code 15, ", table, false);
}
