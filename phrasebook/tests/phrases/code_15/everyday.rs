//! Everyday remarks around a Code 15, many with a word that could be taken amiss.

use super::assert_clears;

#[test]
fn they_leave_it_standing() {
    let table = "
        code 15, patient refusing transport
        code 15, patient cannot be moved yet
        code 15, we can't get the stretcher in
        code 15, the patient doesn't speak English
        code 15, no injuries
        code 15, nothing further
        code 15, no change
        code 15, no issues, over
        code 15, patient is not breathing well
        code 15, he's not ready yet
        code 15, we're not ready yet
        code 15, not leaving yet
        code 15, need another 10
        code 15, give us 10
        code 15, make it 20 minutes
        code 15, fire's not here yet
        code 15, police not here yet
        code 15, elevator isn't working
        code 15, unable to locate the patient
        code 15, patient negative for stroke
        code 15, family is helping
        code 15, all is well
        code 15, will advise
        code 15, CPR in progress
        code 15, working a cardiac arrest
        code 15, send a second unit
        code 15, cancel fire
        code 15, you can cancel police
        code 15, cancel the police
        code 15, police can stand down
        code 15, police no longer required
        code 15, police aren't needed
        code 15 at this time, thank you
        code 15 here
        code 15 on scene
        code 15 and loading
        code 15, patient is 200 pounds
        code 15, patient is about 200 kilos need a lift assist
        code 15, apartment 200
        code 15, patient is 69
        code 15, male, 69, chest pain
        code 15, patient fell on a knife
        code 15, self inflicted knife wound
        code 15, patient was threatening suicide
        code 15, patient is scared of needles
        code 15, no threat
        code 15, no danger
        code 15, no hurry
        code 15, sorry for the delay
        code 15, sorry, didn't hear you
        code 15, couldn't get to the radio
        code 15, I was unable to answer
        code 15, we're okay
        code 15, we're fine, no concerns
        code 15, losing coverage now
        code 15, going out of range for 30 minutes
        code 15, requesting deferral
        code 15, is fire coming?
        code 15, can we get a lift assist
        code 15, do you have the door code?
        code 15, door code 1234 worked
        code 15, patient is actually feeling better
        code 15, wait time is long
        code 15, patient needs help getting dressed
        code 15, just helping him up
        code 15, we'll help him back to bed
        code 15, could use help with a lift
        code 15, need some help getting the patient downstairs
        code 15, blood pressure is not good
        code 15, patient's condition is not good
        code 15, patient has no pulse
        code 15, patient said he won't go
        code 15, it's a DNR
        code 15, about to transport
        code 15, code one five
        code one five, two patients
        we're still code 15
        everything's good, we're code 15
        good here, code 15
        we're doing fine, code 15
        yes sir, code 15
        thanks for checking, code 15
        still here, code 15
        still on scene, code 15
        we are on scene and code 15
        copy your unit contact, code 15
        just loading up, code 15
        patient is unable to walk, code 15
        patient is being assessed, we are code 15
        ten more minutes, code 15
        so far code 15
        I'm code 15
        my partner and I are code 15
        code 15, when the family arrives we'll leave
        code 15, after this we need fuel
        code 15, if anything changes we'll call
        code 15, before we leave we need a signature
        code 15, never better
        code 15, not to worry
        code 15, not a problem
        code 15, without incident
        code 15, police have him in custody, weapon is secured
        code 15, patient is a gunshot victim
        code 15, patient was hit by a car
        code 15, might be a while
        code 15, patient's not okay to walk
        code 15, this is a lift assist only
        code 15, this is just a refusal
        code 15, it's cardiac
        code 15, it's a nurse visit
        code 15, it's the patient's birthday
        code 15, we're going to be here a while
        code 15, patient doesn't want to come with us
        code 15, patient is not able to stand on her own
        code 15, she can't hear us well
        code 15, family asked us to wait
        code 15, daughter is on her way to meet us
        code 15, patient won't answer questions
        code 15, he's a bit confused
        code 15, they're getting his shoes
        code 15, he's using the washroom
        code 15, she's packing a bag
        code 15, the nurse is getting us the paperwork
        code 15, waiting for police
        code 15, police are with the driver
        code 15, PD just arrived
        code 15, RCMP on scene with us
        code 15, police are directing traffic
        code 15, no need for police
        code 15, we won't need police
        code 15, police not required at this time
        code 15, no backup required
        code 15, we don't need any more help
        code 15, no lift assist needed after all
        code 15, cancel the lift assist
        code 15, cancel the second ambulance
        code 15, disregard my request for fire
        code 15, patient denies chest pain
        code 15, patient denies any injuries, no loss of consciousness
        code 15, ECG was negative
        code 15, negative for injuries
        code 15, not yet transporting
        code 15, not off scene yet
        code 15, should be out in ten
        code 15, should have him loaded shortly
        code 15, will be another fifteen minutes
        code 15, will need fire for a lift
        code 15, will transport in 5
        code 15, can't get the stretcher up the stairs
        code 15, don't worry
        code 15, didn't mean to hit the button
        code 15, that was an accident
        code 15, accidental activation
        code 15, sat on the radio
        code 15, fifteen more minutes
        code 15, 50 year old male
        code 15, twenty minutes or so
        code 15, maybe ten more minutes
        code 15, two of us and a student
        code 15, 3rd floor
        code 15, on the third floor
        code 15, at the patient's side
        code 15 with one patient
        code 15, about to head out
        code 15, as soon as we're loaded we'll advise
        code 15, once fire gets here we'll move him
        code 15, if the hospital calls tell them 20 minutes
        code 15, when you have a sec can you call the nursing home
        code 15, could you ring the ER
        code 15, what's the closest hospital?
        code 15, which hospital is accepting
        code 15, is the General on diversion?
        code 15, did you copy?
        code 15, do you copy
        code 15 Dispatch
        code 15 copy
        code 15 out
        code 15 roger
        code 15, all okay
        code 15 confirmed
        code 15, I repeat, code 15
        code 15 code 15 code 15
        code 15, patient has been stabbed in the arm, police have the suspect
        code 15, stab wound, scene is safe
        code 15, the dog is friendly
        code 15, patient having trouble breathing
        code 15, having trouble with the elevator
        code 15, patient is 9 Bravo, need the coroner
        code 15, 9 Bravo, waiting for police
        code 15, we need a second crew to help lift
        code 15, could use a hand
        code 15, send fire to help with the carry
        code 15, need some help with the lift
        code 15, need help to get him out of the tub
        code 15, he weighs about two hundred
        code 15, this is a long one
        code 15, it's going to be a refusal
        code 15, it's all good
        code 15, it's quiet
        code 15, this is routine
        code 15, it's icy out here
        code 15, nothing to report
        code 15, nobody is hurt
        code 15, no one else here
        code 15, no further
        code 15, unable to reach the family
        code 15, patient unable to sign
        code 15, never found the caller
        code 15, wrong address, we're next door
        code 15, no patient
        hi Dispatch, code 15
        hello, we're code 15
        uh yeah we're all code 15 here
        that's affirmative, code 15
        we're okay, we're code 15
        no worries, code 15
        we're good thanks code 15
        still with patient, code 15
        on scene with police, code 15
        in the ambulance with the patient, code 15
        sorry Dispatch, code 15
        10-4, we are code 15 at this time
        reading you, code 15
        update, code 15
        just letting you know we're code 15
        we are currently code 15
        code 15, patient is unable to stand and we're getting the chair
        code 15, patient not wanting transport
        code 15, patient has not taken his insulin
        code 15, she doesn't remember falling
        code 15, he didn't hit his head
        code 15, he isn't hurt
        code 15, we haven't decided on a hospital
        code 15, we aren't going anywhere yet
        code 15, we won't be much longer
        code 15, no transport yet
        code 15, no ETA
        code 15, can't give you a time
        code 15, cannot find the medication list
        code 15, family can't find his health card
        code 15, neither patient is hurt
        code 15, patient left without signing
        code 15, we're starting an IV
        code 15, giving a breathing treatment
        code 15, on the phone with the doctor
        code 15, talking with the family
        code 15, waiting for the elevator, about five minutes
        code 15, I'll call you when we leave
        code 15, we'll let you know if we need anything
        code 15, we'll advise once we're mobile
        code 15, patient is sixty-nine years old with a fever
        code 15, room two hundred
        code 15, pulse is 150
        code 15, leaving in 15
        code 15, off scene in about ten
        code 15, transporting in five
        code 15, almost done
        code 15, nearly finished here
        code 15, just finishing paperwork, thanks
        code 15, thank you, Medic 21 clear
        code 15, Medic 21 standing by
        code 15, go ahead with your traffic
        code 15, what was the apartment number?
        code 15, can you repeat the address
        code 15, could you check if the General is open
        code 15, please notify the supervisor we'll be late
        code 15, fire is helping with the lift
        code 15, the son is driving behind us
        code 15, his wife is coming with us
        code 15, patient's husband is here
        code 15, patient was assaulted, police have it handled
        code 15, patient has a cut from a knife
        code 15, no signs of violence
        code 15, nothing dangerous here
        code 15, scene is secure
        code 15, we're safe
        code 15, everyone's okay
        code 15, correct address is 14 Elm
        code 15, right leg fracture
        code 15, actually we'll be another ten
        code 15, I've got the patient on oxygen
        code 15, I'm doing the paperwork
        code 15, it is taking a while
        code 15, patient is unresponsive, working on him
        code 15, patient is 9 Bravo, over
    ";
    assert_clears("", table, true);
}
