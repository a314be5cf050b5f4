//! Roundabout ways to weaken a Code 15, or to say that something is wrong.

use super::assert_clears;

#[test]
fn they_stop_it_from_clearing() {
    let table = "
        code 15, not
        code 15, I repeat, not code 15
        code 15, that is a negative
        code 15, that's not right
        code 15, that's incorrect
        code 15, that was wrong
        code 15, that is false
        code 15, oh wait
        code 15, wait, wait, he's back
        code 15, hang on, no
        code 15, actually, stand by
        code 15, well, not exactly
        code 15, or not
        code 15, belay that
        code 15, withdraw that
        code 15, I withdraw my last
        code 15, change that
        code 15, no longer
        code 15 hardly describes it
        code 15 can't be given
        code 15 cannot be said
        code 15 won't cut it
        code 15 seems wrong
        code 15 sounds about right?
        code 15 will follow
        code 15 to follow
        code 15 coming up
        code 15 should be possible soon
        code 15 did not apply
        code 15 don't think so
        code 15 unconfirmed
        code 15 is a lie
        code 15, yes?
        code 15, you want?
        code 15, you mean
        code 15, do you mean
        code 15, should I say that
        code 15, is that the one
        code 15, am I right
        code 15, he's making me say it
        code 15, like he told me
        code 15, the man here says so
        code 15, he's listening
        code 15, he's got my partner
        code 15, he is holding my partner
        code 15, he's got a needle to my neck
        code 15, there is a man with an axe
        code 15, get us some police
        code 15, police would be good
        code 15, we'd like the police
        code 15, we could use the police
        code 15, tell the police to come
        code 15, have police attend
        code 15, where are the police
        code 15, RCMP please
        code 15, send everyone
        code 15, send someone quick
        code 15, come quick
        code 15, we're in trouble
        code 15, we have a problem
        code 15, we're stuck in here with him
        code 15, he won't let go of me
        code 15, he won't let my partner go
        code 15, we're being followed
        code 15, they're breaking in
        code 15, he's getting physical
        code 15, fight broke out
        code 15, he's swinging
        code 15, we're backing out
        code 15, we're retreating
        code 15, we're hiding in the bathroom
        code 15, run
        code 15, get back
        code 15, my partner is hurt
        code 15, he just spat at me and threw a chair
        code 15, we don't feel safe
        code 15, it isn't safe
        code 15, it's no longer safe
        code 15, not all is well
        code 15, we are anything but
        code 15, nothing could be further from the truth
        code 15, I doubt it
        code 15, I can't say that
        code 15, can't say
        code 15, who knows
        code 15, I'm not sure
        code 15, if only
        code 15, I'd like to think
        code 15, no police but he has a weapon
        code 15, don't send police, he says
        code 15, fifty, I mean
        code 15, 69
        code 15, we need a 69
        code 15, sixty-nine hot
        code 15, 10-33
        code 15, that's for Medic 31
        code 15, that was from Engine 5
        code 15 they told me
        code 15, says the captain
        code 15 an hour ago
        code 15 when we arrived
        code 15 at first
        code 15 up until now
        code 15 this morning
        code 15 on the last call
        code 15 for the last call, not this one
        patient code 15
        police code 15
        with police, they're code 15
        no, we're code 15?
        do we say code 15
        you want code 15
        code 15 isn't accurate
        code 15 no more
        code 15, not any longer
        code 15 was before he came home
        code 15 only if police stay
        code 15 unless he comes back
        code 15 provided he stays calm
        code 15 till he wakes up
        code 15 while he's asleep
        code 15 after we get out
        code 15 in a bit
        code 15 by the time you get here
        code 15, you think?
        code 15, no?
        code 15, was it?
        code 15, wasn't it
        code 15, yes or no
        code 15, true or false
        code 15, am I supposed to say that?
        code 15, is that what you need
        code 15, would that do
        code 15, does that work
        code 15, uh, I guess
        code 15, I'm told
        code 15, I assume
        code 15, presumably
        code 15, we'll see
        code 15, let's say
        code 15, in a manner of speaking
        code 15, for what it's worth
        code 15, or so he tells me
        code 15, oops
        code 15, oops, wrong button, we need you
        code 15, sorry, no
        code 15, erase that
        code 15, delete that
        code 15, rescind that
        code 15, revise that
        code 15, check that
        code 15, on second thought
        code 15, second thoughts, no
        code 15, I was wrong
        code 15, didn't mean that
        code 15, I didn't mean code 15
        code 15, we're no longer safe
        code 15, we are definitely not fine
        code 15, we're not at all okay
        code 15, this isn't good
        code 15, things have changed
        code 15, things are getting bad
        code 15, situation is deteriorating
        code 15, it's going sideways
        code 15, scene is turning
        code 15, scene isn't secure
        code 15, I don't like this
        code 15, get us out
        code 15, get someone here
        code 15, send another car now
        code 15, we need you to send somebody right now
        code 15, roll PD
        code 15, call it in to the sheriff
        code 15, the boyfriend is back and he's angry
        code 15, the son is yelling at us
        code 15, the crowd is closing in
        code 15, the husband won't let us near the door
        code 15, patient just bit me
        code 15, patient is combative
        code 15, patient is trying to hit us
        code 15, someone's kicking the door
        code 15, a man just came in with a pipe
        code 15, there's a guy with a hammer
        code 15, he has a syringe pointed at me
        code 15, he took my radio
        code 15, he took our keys
        code 15, they've blocked us in
        code 15, we're pinned
        code 15, I'm bleeding
        code 15, my partner's unconscious
        code 15, my partner is missing
        code 15, I can't find my partner
        code 15, ow, stop
        code 15, stop, put that down
        code 15, don't come any closer
        code 15, sir, step back
        code 15, please don't
        code 15, this is Ladder 9 for them
        code 15, Engine 5 on their behalf
        code 15, Battalion 2
        code 15, according to fire
        code 15, police tell me
        code 15, I'm with them
        code 15 is not accurate
        code 15 is definitely not true
        code 15 is wrong
        code 15 does not apply here
        code 15 would be nice
        code 15, far from that
        code 15, not at all
        code 15, not so fast
        code 15, no it's not
        code 15, no we are not
        code 15, we're really not
        code 15, negative negative
        code 15, uh, no
        code 15, take it back
        code 15, disregard that, stand by
        code 15, let me correct that
        code 15, I need to change that
        code 15, that's a no
        code 15, is that correct?
        code 15, okay?
        code 15, you got that?
        code 15, isn't that right
        code 15, don't you think
        code 15, or is it
        code 15, he has a rifle
        code 15, somebody's got a gun
        code 15, guy with a knife here
        code 15, we heard shots
        code 15, we need the cops
        code 15, police please, quickly
        code 15, get PD rolling
        code 15, they won't let us out
        code 15, he's not going to let us leave
        code 15, door's locked and he has the key
        code 15, we're being threatened
        code 15, he's attacking my partner
        code 15, we are under attack
        code 15, need backup
        code 15, send help
        code 15, please help
        code 15, mayday
        code 15, this is an emergency
        code 15, we are in danger
        code 15, it's not safe in here
        code 15, patient has become violent
        code 15, patient is lashing out
        code 15, he's lunging
        code 15, the son is menacing the crew
        code 15, bystanders are rushing the truck
        code 15, there's a riot outside
        code 15, the dog is attacking
        code 15, house is on fire and we can't get down
        code 15 once he puts it down
        code 15 if you want
        code 15 in ten
        code 15 ten minutes ago
        code 15 when we got here
        Medic 31 told me code 15
        he said code 15
        I can't say code 15
    ";
    assert_clears("", table, false);
}
