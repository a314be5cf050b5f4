//! Ordinary remarks after a Code 15, accepted by their shape.

use super::assert_clears;

#[test]
fn they_leave_it_standing() {
    let table = "
        my partner's just grabbing the stair chair
        I'm on the phone with medical control
        patient cut her thumb with a paring knife, bleeding controlled
        just waiting on the daughter to bring the med list
        we'll be another ten or so getting her down the stairs
        sugar was two hundred and six gonna be a refusal
        can you let the General know we've got a stroke coming?
        working a cardiac arrest, second shock delivered
        we're splinting his ankle and then we'll head out
        patient is hypotensive, we're hanging a bag of saline
        just getting a second set of vitals
        she's feeling a lot better after the dextrose
        we're waiting for the building manager to unlock the door
        patient's daughter is gathering her medications
        we'll need the bariatric stretcher for this one
        he's got a nasty laceration on his forehead
        still trying to get a line
        patient is a bit short of breath, we have her on oxygen
        fire is giving us a hand with the carry
        we're going to be tied up here for a while yet
        just doing a twelve lead
        patient wants to be seen at Mercy
        we're helping her back into her recliner
        the nurse is printing the transfer papers
        elevator's out so we're taking the stairs
        patient is postictal, starting to come around
        can you give the ER a heads up
        we'll be leaving in a couple of minutes
        he's refusing, we're getting a signature
        no injuries, just a lift assist
        partner is bringing the truck around
        we're in the back of the rig starting an IV
        she slipped in the shower, possible hip fracture
        baby is delivered, mom and baby are doing well
        waiting for the pain meds to kick in
        we gave some Toradol and he's more comfortable
        patient has a history of seizures
        thanks, we'll call you when we're rolling
        could you check on us again in twenty minutes
        family is going to follow us to the hospital
        we're just cleaning up and restocking
        it's going to be a slow extrication
        patient is alert and oriented times four
        we're reassessing after the nitro
        I'm talking to the patient's doctor
        all good here, just finishing the chart
        patient needs to use the bathroom before we go
        we've got two patients, both minor
        blood pressure is a little low
        we're on the fourth floor, no elevator
        we're just getting her shoes on and then we'll go
        patient is a diabetic, sugar is coming up nicely
        I'm going to run out to the truck for the scoop
        we'll be on scene another fifteen, waiting on the coroner
        he's agreed to come with us
        we've started a neb and she's breathing easier
        daughter is on the phone with the pharmacy
        just need a few more minutes to package
        patient tripped over the rug, no head strike
        we're going to need a second crew for the stairs
        I'll update you once we have a destination
        she has a fever and a productive cough
        we're transmitting the ECG to the cath lab
        could you find out if Mercy is taking traumas
        fire's just finishing up with the extrication
        partner's getting the signature now
        it's a long carry out to the road
        patient is sitting up and talking to us
        we're giving him a few minutes to rest
        waiting on a callback from the doctor
        everything's fine, just a slow patient
        we are putting a collar on her
        he's complaining of pain in his lower back
        staff are getting her paperwork together
        we'll be clearing shortly with a refusal
        patient's vitals are within normal limits
        thanks dispatch, nothing needed
        we're bringing him down in the elevator now
        she's ninety two and very frail
        we're checking out the second occupant
        go ahead and reset our timer
        bleeding has stopped, we're bandaging it up
        just about ready to roll
        the patient is getting her coat
        we had to wait for the elevator
        I'm writing up the report in the truck
        his oxygen is back up to ninety six
        we're trying to reach her son
        we'll probably take her to the General
        patient is in good spirits
        we're just about done here
        patient is being loaded now
        I'm getting a blood sugar
        we're waiting for her husband to find her health card
        he had a syncopal episode, he's awake now
        we're going to stay and monitor her for a bit
        could we get an ETA on the second unit
        partner is setting up the stretcher
        she doesn't want to go to hospital
        we'll be transporting to Mercy in about five minutes
        pain is down to a three
        we're doing a stroke assessment
        the hallway is too narrow for the cot
        we're just talking to the nurse
        patient has a dislocated shoulder
        we're changing the oxygen tank
        sorry, we were in the elevator
        his wife will ride with us
        she's a little dehydrated but otherwise fine
        we're finishing the refusal and we'll be available
        just putting the patient on the monitor
        I'll give you a call when we're done
        we need fire for a lift assist
        it'll be a few more minutes
        patient is nauseous, giving Gravol
        we are still assessing
        we've got him on the stretcher
        no change from last time
        the midwife has arrived
        we're drawing up some medication
        he fell off a ladder and hurt his back
        we're trying to convince her to go
        please let the supervisor know we'll be late for shift change
        patient is having an asthma attack
        we're carrying her out to the ambulance
        all is well, just collecting her pills
        we'll be here about another half hour
        the home care nurse is giving us report
        I'm just cleaning the wound
        patient's breathing has improved
        we're just getting him settled on the cot
        she's had a fall, nothing broken
        I'm grabbing the monitor from the truck
        we'll be a bit longer, patient is getting dressed
        waiting for the daughter to arrive
        we're applying a pressure dressing
        can we get a time check
        he is refusing to go, we're calling the doctor
        patient is comfortable now
        we're moving her to the stair chair
        just finishing up the paperwork with the nurse
        we should be rolling in five
        his pressure is a bit soft so we're giving fluids
        we're going over her medications
        she's got a bit of a cough
        fire is helping us carry him down
        we're on our way down to the truck
        I'm starting a line now
        patient is confused but cooperative
        no need for a second unit
        we're consulting with poison control
        family is deciding on a hospital
        it's just a sprained wrist
        we'll let you know when we leave
        the baby is pink and crying
        we're rechecking his sugar in ten minutes
        partner is doing the assessment
        patient was found on the bathroom floor
        we're looking for her glasses
        appreciate the check
        we have a long walk back to the ambulance
        he's due for dialysis today
        we're waiting for the ferry
        patient is on home oxygen
        can you tell Mercy we're ten minutes out
        we're about to start the transport
        she is still vomiting
        we're teaching him how to use his inhaler
        the patient's son is translating for us
        we're wrapping up, be clear in a few
        we're about to bring her down
        patient has a pretty good bump on his head
        I'm hooking up the monitor
        we'll be done here in ten or fifteen
        waiting on a call back from the supervisor
        she is having some trouble with her hip
        we're getting his medication list from the nurse
        could you update our location to apartment four
        he's feeling dizzy when he stands
        patient has decided not to go
        we're putting her back to bed
        we'll be taking him to the Royal
        just waiting for her ride to show up
        no transport, patient signed a release
        partner went to get the stretcher
        we're controlling the bleeding
        his sugar was low, it's better now
        the wife is packing him a bag
        we need about five more minutes
        patient is unable to get up off the floor
        we are treating on scene
        she's been sick for three days
        we're loading up now, thanks
        I'm calling in a report to the hospital
        there are a lot of stairs here
        the patient's stable and resting comfortably
        we're repeating the twelve lead
        can you send fire for manpower
        he has an old fracture in that leg
        we're almost ready to go
        we're waiting on police to take a report
        patient is on the stretcher
        still working on the patient
        mom is going to ride along
        we're starting a second IV
        it's a routine fall, no injuries
        she's anxious so we're taking it slow
        I'll advise when transporting
        we're rinsing out his eye
        patient is hard of hearing so it's taking a while
        we're getting ready to move the patient
        she twisted her knee on the steps
        I'm just printing the ECG
        we'll be a little while yet
        waiting for fire to help with the lift
        patient is breathing on his own
        we're taking another blood pressure
        can you call the charge nurse for us
        he's alert and answering questions
        we're going to sign her off
        partner is cleaning the stretcher
        we'll be en route to the General shortly
        the daughter is looking for his wallet
        patient has a small cut above her eye
        we're giving some oxygen
        just need ten more minutes here
        she wants to call her son first
        we're in the lobby with the patient
        everything is going smoothly
        I'm documenting the refusal
        he's had two seizures today
        we're waiting for the ambulance bay to clear
        we've splinted the arm
        patient is a little unsteady on her feet
        we're checking him over
        thanks for the check, all good
        the nursing staff are helping us transfer her
        we're working on an airway
        it's going to be about twenty minutes
        she's agreed to be transported
        we're packing up our gear
        his colour is much better
        we need the stair chair from the truck
        I'm with the patient in the bedroom
        we are trying to get ahold of the family doctor
        patient has flu like symptoms
        we'll be out of here soon
        we're helping him get dressed
        there's no elevator so it'll take a bit
        mother and baby are both fine
    ";
    assert_clears("code 15, ", table, true);
}
