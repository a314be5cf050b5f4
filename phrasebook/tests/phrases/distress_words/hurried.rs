//! Danger as a crew in a hurry tells of it.

use crate::channel::assert_has;

#[test]
fn it_counts() {
    let table = "
        he's got a gun
        he has a weapon
        this guy has a big knife
        he's got a hammer and he's coming at us
        patient is coming at me with a hammer
        there's someone with a gun
        guy's waving a pistol around
        gun on scene
        weapon on scene
        there are weapons here
        somebody's shooting at us
        we're getting shot at
        shots, shots
        gunshots outside
        we are being held at gunpoint
        we're being held hostage
        he's taken my partner hostage
        he's holding us here
        he's got my partner
        they won't let us out of the house
        he will not let us go
        we can't get out, he's blocking the door
        he's locked the door and won't let us out
        we're not allowed to leave
        call the cops
        get cops
        need cops
        we need the police immediately
        send the police, hurry
        police, police
        get PD here
        get us police
        get police over here
        need law enforcement now
        send the RCMP
        I need help
        we need some help here
        help please
        please send help
        help us please
        we need backup
        need backup now
        emergency, emergency
        emergency traffic, we're being assaulted
        crew in danger
        crew in distress
        crew needs help
        crew under attack
        I'm being strangled
        he's attacking
        patient is attacking my partner
        patient attacked me
        patient just punched my partner
        he's beating up my partner
        my partner is down
        my partner got stabbed
        my partner is being attacked
        he's trying to kill us
        he's gonna shoot
        he's threatening to shoot
        he is threatening us with a knife
        he's trying to stab me
        he's breaking down the door
        they're trying to get into the ambulance
        a crowd is surrounding the ambulance
        we're in a fight
        we fear for our safety
        may day
        mayday mayday mayday Medic 21
        don't come in, he has a gun
        I can't talk he has a gun
        we're not okay send police
        it's not safe get the police
        no time get police
        don't wait send police
        don't ask just send police
        two hundred
        we've got a two hundred
        we are two hundred, two hundred
        two zero zero
        200 200 200
        200 at this address
        200 on scene
        200 in the basement
        200 send everyone
        uh, 200
        200 Medic 21
        he has got a gun
        he may have a gun
        I think he has a gun
        he's carrying a knife
        he's got some kind of blade
        he has what looks like a gun
        he came out with a shotgun
        he's got a knife to her throat
        knife, he's got a knife
        put it down put it down
        we are in serious trouble
        he's got a blade on him
        patient has pulled a knife on us
        she's got a pair of scissors and she's coming for me
        there's a firearm in the room
        the boyfriend has a shotgun
        guy just flashed a gun
        he showed us a gun
        we've got a man with a machete
        we have a gun here
        we have shots fired
        I hear gunfire
        we're under fire
        we're taking rounds
        they're shooting
        somebody just shot at the truck
        he won't let my partner leave
        they won't let us go
        he isn't letting us leave
        he's refusing to let us out
        he says we can't leave
        we're being kept here
        we're locked in
        we can't get out
        we've been taken hostage
        we're hostages
        he has us cornered
        we are cornered
        I'm being attacked
        I've been assaulted
        we've been jumped
        patient is assaulting us
        he's got me by the throat
        he's on top of my partner
        he's strangling her
        my partner has been hit
        partner's hurt, he hit him
        we need police
        we need police here
        need the police here right now
        send police
        send cops
        send the police please
        get the police over here
        get me the police
        get the police down here
        I want police
        call police
        call the police now
        have police come now
        police needed
        police required urgently
        we need officers
        we need a police car
        send a cruiser
        we need help fast
        we need help in here
        get us some help
        get help
        send some help
        help us
        someone help us
        Help! Help!
        urgent assistance required
        we need urgent help
        emergency
        this is an emergency
        we have an emergency
        mayday, mayday
        our lives are at risk
        he's going to kill me
        he threatened to kill us
        he said he'll shoot us
        he's chasing us
        two hundred, Dispatch
        it's a two hundred
        calling a 200
        200 now
        we need help, 200
        we're going 200
        he just pulled out a knife
        there's a man here with a gun
        she's got a gun in her purse
        he has a weapon in his hand
        he's armed with a knife
        suspect is armed
        they've got guns
        we've got shots fired here
        shots being fired
        someone fired a shot
        we're getting attacked
        they're attacking us
        he's assaulting my partner
        he punched me in the face
        I just got stabbed
        he's got his hands around my neck
        he's threatening me
        he won't let me out
        she won't let us leave the apartment
        they aren't going to let us leave
        we're being held against our will
        we're trapped in here
        he's barricaded the door
        send police now
        we need cops right now
        get the police, get the police
        please call the police
        need PD
        get police here
        I need backup
        we need help right away
        help us, help us
        mayday mayday Medic 21
        get us out
        we need out now
        gun!
        he's got a gun, he's got a gun
        two hundred, two hundred, two hundred
        we're 200 here
        crew member down
    ";
    assert_has("distress_words", true, table);
}
