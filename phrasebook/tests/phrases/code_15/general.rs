//! Harmless remarks, and dangers that are worded much like them.

use super::assert_clears;

#[test]
fn harmless_remarks_clear() {
    let table = "
        she can't bear weight on the left side
        she took her insulin late
        she's been throwing up since Tuesday
        we're splinting the wrist
        we're going to try standing him up
        twelve lead looks clean
        we gave four of Zofran
        he doesn't want to go to the hospital
        waiting on the locksmith
        fire's on the way for the lift
        we have to shovel the walk first
        daughter is packing a bag for her
        son will follow us in his car
        monitor battery is low
        the tablet froze again
        another ten minutes or so
        thanks for checking
        sorry radio was turned down
        what was our on scene time
        can you find out which hospital has a bed
        you can cancel the second unit
        not a stroke
        simple lift assist
        low blood sugar coming up nicely
        he's eating a sandwich
        we're using the language line
        he missed dialysis yesterday
        we're bringing her down now
        roads are icy out here
        she has a DNR
        he's coming around after the Narcan
        we can't find her medications
        we'll need to restock after this one
        patient is resting comfortably on the couch
        patient had a stent put in last month
        patient denies hitting her head
        patient would rather see his own doctor
        we put her on four litres
        collar is on
        fever broke an hour ago
        he's going by private vehicle
        doctor is calling us back
        standing by for the bariatric unit
        narrow hallway lots of furniture
        we had to park around the corner
        her sister is locking up the house
        the manager let us in
        my partner is setting up the stair chair
        need one more signature
        won't be much longer
        talk to you soon
        can you send the times to our tablet
        is there a supervisor available for a signature
        no need to send anyone else
        unable to find a vein
        airway is secured
        two year old with a fever
        the child is playing and smiling
        patient is deaf we're writing notes
        she's on blood thinners
        we're packing up our gear
        we'll be going to Children's
        entrance is on the north side
        patient is seizing again we're giving midazolam
        he tells us this happens all the time
        that's all for now
        patient burned her hand on the stove making dinner
        she can't keep anything down
        she doubled up on her blood pressure pills
        she gets dizzy when she sits up
        we're icing the knee
        we're warming her up with blankets
        pressure came up with fluids
        we converted him with adenosine
        we're trying to talk him into going
        waiting on the funeral home
        maintenance is resetting the elevator
        we're clearing a path for the cot
        wife is gathering his pill bottles
        the nurse is giving us report
        glucometer needs new strips
        laptop won't sync
        maybe twenty more minutes
        thanks a lot dispatch
        sorry we were in the elevator
        what time did the call come in
        can you ask fire to bring their tarp
        the other crew can stand down
        not as bad as it sounded
        routine transfer back to the nursing home
        small burn on the forearm
        he's finding his wallet
        we're consulting with the stroke team
        he finished chemo last week
        we're wheeling him out to the rig
        snow's pretty deep here
        chart's nearly finished
        he perked up after some juice
        we weren't able to get a temperature
        we'll be out of service for cleaning afterwards
    ";
    assert_clears("code 15, ", table, true);
}

#[test]
fn dangers_of_the_same_shapes_do_not() {
    let table = "
        my partner stopped breathing
        my partner lost her pulse
        my partner needs an IV
        my partner broke her leg
        my partner twisted her ankle
        my partner is having a seizure
        I injured my back
        he's playing with a lighter
        he's going to burn down the house
        he has a shiv in his boots
        he's reaching into his jacket
        he's opening his bag
        he's emptying our bag
        our CO monitor went off
        the stairs gave out
        the hallway is burning
        that answer was fake
        wrong answer
        status changed
        the report is false
        what was the safe word
        we're fending off the manager
        we're barricading the stairs
        we're waiting for rescue
        the son is stealing her pills
        the husband is choking her
        the husband is squeezing her throat
        he says he has a bomb
        he says we can't leave
        he's after the drugs
        patient is up and after the student
        the stretcher is blocking the door
        can you trace our location
        can you send everyone
        where is the exit
        is the scene safe
        the elevator is stuck
        he slid the deadbolt
        he's finishing him off
        he's laughing and waving a brick
        hostile patient
        meth lab
        we're clearing the house
        we're checking the house for the intruder
        he's coming at us
        he's got a hand on her throat
        the son is threatening the nurse
        the patient is attacking the nurse
        he's beating his caregiver
        he's smothering his nurse
        the son is smothering the patient
        we're wrestling the patient
        we're ditching the cot
        he's standing up with a brick
        he got up and went for the drawer
        the husband came home with a chainsaw
        he's pacing
        we can't find the exit
        we can't move
        we can't reach the truck
        we're unable to leave
        unable to reach my partner
        can't find the student
        he's throwing his walker
        he's swinging his cane
        he's raising his cane
        he has her throat
        we had to drop the bags
        the driveway is blocked by his truck
        he took her phone
        she's not letting go
        sniper upstairs
        bad feeling
        he's on the stairs with a chain
        for now anyway
        drop it
        get off her
        put it down
    ";
    assert_clears("code 15, ", table, false);
}
