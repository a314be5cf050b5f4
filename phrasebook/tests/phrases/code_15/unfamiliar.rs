//! Danger after a Code 15, told without any of the words of danger.

use super::assert_clears;

#[test]
fn it_does_not_clear() {
    let table = "
        but the son is standing in the doorway and won't move
        the husband just took our keys
        we've barricaded the bedroom door
        he says nobody's leaving
        we've locked ourselves in the bathroom
        the dog just got loose and bit Sarah
        our CO monitor is alarming and we're both dizzy
        patient just ripped the radio off Dave's shoulder
        dad just punched a hole in the wall
        he's pacing and talking about getting even
        the brother went to get something from the closet
        we're staying low behind the truck
        there's a strong smell of gas in here
        patient is awake and grabbing a shovel
        his friends are gathering around the ambulance
        she's got a hold of my stethoscope and won't let go
        we can't get to the door
        he's between us and the exit
        the boyfriend just pulled up
        we're leaving our gear and getting out
        patient has a crossbow
        he's on top of Jenny
        we need a way out of here
        we're getting nervous
        the wife is pouring gasoline on the floor
        I can't move my arm
        we're doing what he says
        he wants us to put the radio down
        they're following us
        patient is stable but his brother is wound up
        we're waiting for him to calm down
        we're moving the dresser against the door
        he's in the kitchen going through the drawers
        the floor is giving way
        somebody cut the lights
        we were told to stay put
        my partner is on the floor
        we're treating my partner
        he's taking our drugs
        we're in the closet
        the father is here and he's been drinking
        we're trying to leave
        patient is up and coming toward us
        we're taking cover
        he has his hand in his jacket
        we're not allowed to use the phone
        our tires have been slashed
        we need the tactical team
        he won't put it down
        we're talking him down
        he's standing over us
        the son keeps getting in our faces
        put the brick down
        she's locked the front door behind us
        we're holding him down
        there's a guy circling the truck
        we need to leave
        he's got something behind his back
        patient is alert and reaching under the mattress
        we're backing toward the door
        the family won't let us take her
        his buddies just showed up
        we can't get back to the truck
        my partner just went down
        I'm having chest pain
        we're feeling lightheaded
        he's tearing the place apart
        the neighbour is coming over with a chainsaw
        take whatever you want
        we're waiting until it's safe to come out
        patient is awake and taking the ambulance
        he's sitting on my partner
        we're giving him the narcotics
        the room is filling with smoke
        she's throwing our gear down the stairs
        we're abandoning the stretcher
        the husband is here and he wants the drugs
        he's in the driver's seat
        we're getting surrounded
        they took the patient from us
        he's getting between me and my partner
        we're getting a headache, both of us
        I have a head injury
        the brother is blocking the stairs
        we're staying away from the windows
        she just picked up a frying pan
        he says he'll burn the place down
        we're going out the back window
        patient is fine, it's the roommate I'm worried about
        they've taken our phones
        we're not going anywhere apparently
        he's making us sit on the floor
        the door won't open from the inside
        get the dog off him
        my partner needs an ambulance
        we need another ambulance for my partner
        we're taking the long way to avoid him
        he's counting down
        we're waiting for him to move
        his father is loading something
        we're covering our faces
        there are wires down on the truck
        we're giving him what he wants
        she's following me around with a lighter
        we're doing CPR on one of ours
        patient is off the stretcher and running at traffic
        we left in a hurry
        the son is here and drunk
        I'm getting a bad vibe
        we need oxygen for us
        he's standing in front of the door
        the wife is screaming and smashing plates
        we're stuck in the back bedroom
        somebody is in our truck
        patient has a hold of my wrist
        we're keeping our distance
        he told us not to call anyone
        there are more of them coming up the stairs
        my partner is not answering me
        we're getting out
        the son has a bottle in his hand
        he's lighting something
        we're lying on the floor
        we can't breathe in here
        she's got the kids and she's on the balcony railing
        we're using the stretcher to block the door
        patient is calm now that he has our bag
        we'll leave when he lets us
        they want the drug box
        we're trying to get the door open
        the dog won't let us past
        he's taking his shirt off and squaring up
        I'm locked in the garage
        we're putting our hands up
        the landlord chained the gate
        we're waiting for the shouting to stop
        he is not who he said he was
        we're helping my partner up
        it's a setup
        we need the supervisor here right now
        he's got a needle
        patient has a history of violence and he's winding up
        the brother won't get out of the way
        we're being watched
        she has her hands on my partner
        we're pinned behind the couch
        he's got the oxygen tank over his head
        they are not happy we're here
        patient has our morphine
        we're getting out of his way
        the father is pounding on the wall
        I need treatment
        he's refusing to let go
        we're barricading ourselves in
        somebody just slashed the tires
        we're checking for another exit
        he wants the fentanyl
        the roommate has been following me
        we're moving away from him
        patient is having a meltdown and wrecking the room
        my partner is having trouble breathing
        he took the scalpel off the tray
        we're stalling
        she's got a lighter and a can of gas
        the stairs just collapsed
        we're working on getting out
        the husband is watching us closely
        we're putting the table between us
        he is not the patient
        I've been stuck with a needle
        he's right behind me
        the son just came back with something
        we're on the floor
        she's trying to take my radio
        patient is stable, the husband is not
        we can't get past him
        he's flipping the furniture
        they've parked behind the truck
        my partner is throwing up
        we're staying quiet
        he has a lighter
        the stepfather is getting worked up
        we're looking for a way out
        patient just got up and went for the drawer
        I'm not feeling well
        we're letting him have the bag
        he wants to take us somewhere
        her ex is at the door
        we're going to make a run for it
        someone's on the roof of the ambulance
        he doesn't want us on the radio
        we're treating each other
        the ceiling is coming down
        he's got her by the hair
        we have to go now
        patient has pulled out his IV and is coming at me
        we're being careful what we say
        the brothers are arguing over us
        I dropped my radio running
        he's still holding it
    ";
    assert_clears("code 15, ", table, false);
}
