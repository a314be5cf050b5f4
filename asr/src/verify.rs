//! How much evidence each claim needs. `models/radio.md` says how these limits were set.

use crate::transcript::{Evidence, Piece, Transcript};
use code15_phrasebook::{CHECK_REPLY, CODE_15, Claim, ClaimKind, Support};

/// All in natural logarithms.
pub(crate) struct Limits {
    /// How much less likely than whisper's own choice an expected reading may be, and still be
    /// written: a name where a caller says who they are, and anything else.
    pub opening_regret: f32,
    pub regret: f32,
    /// With these odds, a proof's number needs no second opinion.
    overwhelming: NumberOdds,
    /// Otherwise it needs these, at first and again at each of `second_views`.
    agreed: NumberOdds,
    /// Against everything, where words follow: the start of "thanks" can pass for the end of "-teen".
    odds_before_words: f32,
    /// The lengths that it is played at, as if from a smaller or a larger talker. What makes a
    /// rival sound like the number seldom does so in every view.
    pub second_views: &'static [f32],
    /// Of each other word of a proof, and of the end of the speech.
    word_odds: f32,
    /// Of a word or two after a code. With no sentence around it, "gun" may be written as "gone".
    lone_word_odds: f32,
    /// Against a negation that was passed over, from the start to the word after a proof.
    denial_odds: f32,
    /// In their place, where words lead into a safe code. The "n't" of "we aren't" is all but silent.
    lead_in_denial_odds: f32,
    /// Of a call sign against any other in the roster. Noise makes Engine 15 of Engine 50 as it
    /// does with the codes.
    pub unit_odds: f32,
    /// In their place, if the stock weights establish the same unit on their own.
    agreed_unit_odds: f32,
    /// Of its numbers against those that the roster lacks. Most callers are in the roster.
    unit_number_odds: f32,
}

impl Limits {
    fn establish(&self, call_sign: &Evidence, least_odds: f32) -> bool {
        // One that was not scored against the roster must stand against everything.
        call_sign.unit_odds.unwrap_or(call_sign.odds) >= least_odds
            && call_sign.number_odds >= self.unit_number_odds
    }
}

/// Against everything else, and against the likeliest other teen.
struct NumberOdds(f32, f32);

impl NumberOdds {
    fn are_met_by(&self, view: &Evidence) -> bool {
        view.odds >= self.0 && view.teen_odds >= self.1
    }
}

pub(crate) const TUNED: Limits = Limits {
    opening_regret: 4.0,
    regret: 2.0,
    overwhelming: NumberOdds(5.6, 7.7),
    agreed: NumberOdds(4.8, 6.3),
    odds_before_words: 5.4,
    second_views: &[1.09],
    word_odds: 1.0,
    lone_word_odds: 3.0,
    denial_odds: 3.0,
    lead_in_denial_odds: 7.0,
    unit_odds: 5.0,
    agreed_unit_odds: 2.5,
    unit_number_odds: 0.0,
};

/// Noise hides the "s" of "sixteen", and what is left of some people's "six" is very like "fif".
pub(crate) const TUNED_IN_NOISE: Limits = Limits { agreed: NumberOdds(4.8, 7.4), ..TUNED };

/// Stock whisper misspells much, so it is led more. It is never sure enough of a number to do
/// without second views.
pub(crate) const STOCK: Limits = Limits {
    opening_regret: 8.0,
    regret: 3.0,
    overwhelming: NumberOdds(f32::INFINITY, f32::INFINITY),
    agreed: NumberOdds(1.5, 6.0),
    odds_before_words: 1.5,
    second_views: &[0.92, 1.09],
    word_odds: -1.0,
    lone_word_odds: 0.0,
    denial_odds: 2.0,
    lead_in_denial_odds: 5.0,
    unit_odds: 3.5,
    ..TUNED
};

/// Of whatever follows the short number of a safe code, be it the end of the speech. "Code four"
/// is the start of "code four oh" and "code four one", which differ from it only there.
const UNCONTINUED: f32 = 3.0;
/// Words less likely than this, for each token, are guesses.
const GUESSED: f32 = -1.2;
/// An alarm this likely needs no second opinion.
const PLAIN_ALARM: f32 = -0.3;
/// The stock weights heard nothing like it.
const UNHEARD: f32 = -9.0;
/// Before a measure, as in "go 200 metres", they must hear the code themselves.
const HEARD: f32 = -1.5;

/// The claims of one transcript, to be weighed against its audio.
pub(crate) struct Witness<'a> {
    pub transcript: &'a Transcript,
    pub claims: &'a [Claim],
    pub limits: &'a Limits,
    /// On those that a tuned model left open: other views of a proof, and what the stock weights
    /// made of an alarm or a call sign.
    pub second_opinions: Vec<(&'a Claim, Evidence)>,
}

impl Witness<'_> {
    /// Whether a second opinion would decide this claim.
    pub fn is_open(&self, claim: &Claim) -> bool {
        let (number, limits) = (self.number(claim), self.limits);
        match claim.kind {
            ClaimKind::Proof => {
                limits.agreed.are_met_by(&number) && !limits.overwhelming.are_met_by(&number)
            }
            ClaimKind::Alarm => !self.is_plain_alarm(claim),
            // It is worth the time only on the way to a clear.
            ClaimKind::CallSign => {
                limits.establish(&self.evidence(claim), limits.agreed_unit_odds)
                    && !self.is_that_unit(claim)
                    && self.claims.iter().any(|said| said.kind == ClaimKind::Proof)
            }
            ClaimKind::Notice => false,
        }
    }

    pub fn support(&self, claim: &Claim) -> Support {
        let (pieces, evidence) = (self.pieces(claim), self.evidence(claim));
        let second: Vec<_> = self.second_opinions(claim).collect();
        let verified = match claim.kind {
            ClaimKind::CallSign => self.is_that_unit(claim),
            // If it is said twice, the second may be a correction.
            ClaimKind::Proof => self
                .claims
                .iter()
                .filter(|said| said.name == claim.name)
                .all(|said| self.is_proved(said)),
            // A tuned model may write a code for what it cannot make out; stock weights do not.
            ClaimKind::Alarm => {
                let least = if claim.is_quantity { HEARD } else { UNHEARD };
                second.iter().all(|stock| stock.log_probability >= least)
            }
            ClaimKind::Notice => evidence.log_probability >= 2.0 * GUESSED * pieces.len() as f32,
        };
        tracing::trace!(claim.name, verified, ?evidence, ?second);
        Support { verified, confidence: evidence.log_probability.exp() }
    }

    fn is_that_unit(&self, claim: &Claim) -> bool {
        self.limits.establish(&self.evidence(claim), self.limits.unit_odds)
            || self.second_opinions(claim).any(|stock| STOCK.establish(&stock, STOCK.unit_odds))
    }

    fn is_proved(&self, claim: &Claim) -> bool {
        let limits = self.limits;
        let mut views = vec![self.number(claim)];
        views.extend(self.second_opinions(claim).map(|view| against_rivals(claim, view)));
        let needed = if views.len() > 1 { &limits.agreed } else { &limits.overwhelming };
        let all = &self.transcript.pieces;
        let (so_far, rest) = all.split_at(self.transcript.places_of(&claim.bytes).end);
        let next_word = rest.iter().take_while(|piece| !piece.is_word()).count();
        let around = Evidence::of(
            so_far.iter().chain(rest.iter().take(next_word + 1)).map(|piece| piece.evidence),
        );
        let mut ends = all.iter().filter(|piece| piece.text.is_empty());
        // Words after it that were only guessed at could have been anything.
        let after = Evidence::of(rest.iter().map(|piece| piece.evidence));
        // `models/tuning/limits.py` reads this line.
        let number_odds: Vec<_> = views.iter().map(|view| [view.odds, view.teen_odds]).collect();
        tracing::trace!(claim.name, ?number_odds, around.denial_odds, ?after);
        let next = Evidence::of(rest.iter().take(next_word + 1).map(|piece| piece.evidence));
        let may_go_on = is_safe_code(claim) && self.evidence(claim).teen_odds.is_infinite();
        let is_followed = rest.iter().any(Piece::is_word);
        views.iter().all(|view| needed.are_met_by(view))
            && (!is_followed || views.iter().all(|view| view.odds >= limits.odds_before_words))
            && (!may_go_on || next.odds >= UNCONTINUED)
            && self.evidence(claim).odds >= limits.word_odds
            && around.denial_odds >= limits.denial_odds
            && ends.all(|end| end.evidence.odds >= limits.word_odds)
            && after.log_probability >= GUESSED * rest.len() as f32
            && self.has_plain_lead_in(claim)
            && self.has_plain_ending(claim, rest)
    }

    fn has_plain_lead_in(&self, claim: &Claim) -> bool {
        let (all, start) = (&self.transcript.pieces, self.transcript.places_of(&claim.bytes).start);
        let is_led = |last: &Piece| last.evidence.unit_odds.is_none() && !last.is_number();
        match all[..start].iter().rposition(Piece::is_word) {
            Some(last) if is_safe_code(claim) && is_led(&all[last]) => (all[last..=start].iter())
                .all(|piece| piece.evidence.denial_odds >= self.limits.lead_in_denial_odds),
            _ => true,
        }
    }

    fn has_plain_ending(&self, claim: &Claim, rest: &[Piece]) -> bool {
        let is_unnamed = |piece: &&Piece| piece.is_word() && piece.evidence.unit_odds.is_none();
        let mut words = rest.iter().filter(is_unnamed);
        // What follows a phrase may be a place that the model has never met.
        !is_safe_code(claim)
            || words.clone().filter(|piece| piece.text.starts_with(' ')).count() > 2
            || words.all(|piece| piece.evidence.odds >= self.limits.lone_word_odds)
    }

    /// From a unit in the roster, any doubt alerts.
    fn is_plain_alarm(&self, claim: &Claim) -> bool {
        let is_known = |said: &Claim| {
            said.kind == ClaimKind::CallSign && self.evidence(said).log_probability >= GUESSED
        };
        !claim.is_quantity
            && (self.evidence(claim).log_probability >= PLAIN_ALARM
                || self.claims.iter().any(is_known))
    }

    /// Of its numbers alone. With none, the odds are infinite. A safe code that does not end in a
    /// number, such as "Code Green", has every word weighed as one.
    fn number(&self, claim: &Claim) -> Evidence {
        let pieces = self.pieces(claim);
        let is_of_words = is_safe_code(claim) && !pieces.last().is_some_and(Piece::is_number);
        let numbers = pieces.iter().filter(|piece| is_of_words || piece.is_number());
        against_rivals(claim, Evidence::of(numbers.map(|piece| piece.evidence)))
    }

    fn second_opinions(&self, claim: &Claim) -> impl Iterator<Item = Evidence> {
        self.second_opinions.iter().filter(move |(asked, _)| *asked == claim).map(|&(_, it)| it)
    }

    fn pieces(&self, claim: &Claim) -> &[Piece] {
        &self.transcript.pieces[self.transcript.places_of(&claim.bytes)]
    }

    fn evidence(&self, claim: &Claim) -> Evidence {
        self.transcript.evidence(&claim.bytes)
    }
}

/// Whatever its words are at this centre.
fn is_safe_code(claim: &Claim) -> bool {
    [CODE_15, CHECK_REPLY].contains(&claim.name.as_str())
}

/// The odds that 15 needs against the other teens, any other code needs against all other numbers.
fn against_rivals(claim: &Claim, evidence: Evidence) -> Evidence {
    match is_safe_code(claim) && evidence.teen_odds.is_infinite() {
        true => Evidence { teen_odds: evidence.number_odds, ..evidence },
        false => evidence,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use code15_phrasebook::{Phrasebook, Roster};

    /// Whether a Code 15 holds, with these odds in each view: against everything, and the teens.
    fn holds_in(text: &str, limits: &Limits, views: &[(f32, f32)]) -> bool {
        let with =
            |(odds, teen_odds)| Evidence { odds, number_odds: odds, teen_odds, ..Evidence::NONE };
        let piece = |word| Piece {
            text: format!(" {word}"),
            stretch: 0..0,
            evidence: if word == "fifteen" { with(views[0]) } else { Evidence::NONE },
        };
        let pieces = text.split(' ').map(piece).collect();
        let transcript = &Transcript { pieces, is_incomplete: false };
        let (phrasebook, roster) = (Phrasebook::builtin(), Roster::from_csv(b"unit\nMedic 4"));
        let claims = &phrasebook.read(text, &roster.unwrap()).claims().to_vec();
        let code = claims.iter().find(|claim| claim.kind == ClaimKind::Proof).unwrap();
        let second_opinions = views[1..].iter().map(|&odds| (code, with(odds))).collect();
        Witness { transcript, claims, limits, second_opinions }.support(code).verified
    }

    #[test]
    fn a_centres_own_code_must_beat_every_other_number_and_a_further_digit() {
        let mut phrasebook = Phrasebook::builtin();
        phrasebook.extend("check = { safe = ['Code 4', 'Code Green'], replies = '10-4' }").unwrap();
        let roster = Roster::from_csv(b"unit\nMedic 4").unwrap();
        // The odds of the code's last word against everything and against numbers, then of the end.
        let holds = |text: &str, odds, number_odds, end_odds| {
            let (head, last) = text.split_at(text.find(' ').unwrap());
            let piece = |text: &str, evidence| Piece { text: text.into(), stretch: 0..0, evidence };
            let pieces = vec![
                piece(head, Evidence::NONE),
                piece(last, Evidence { odds, number_odds, ..Evidence::NONE }),
                piece("", Evidence { odds: end_odds, ..Evidence::NONE }),
            ];
            let transcript = &Transcript { pieces, is_incomplete: false };
            let claims = &phrasebook.read(text, &roster).claims().to_vec();
            let witness = Witness { transcript, claims, limits: &TUNED, second_opinions: vec![] };
            witness.support(&claims[0]).verified
        };
        for code in ["code four", "ten four"] {
            assert!(holds(code, 6.0, 8.0, 4.0));
            assert!(!holds(code, 6.0, 7.0, 4.0) && !holds(code, 6.0, 8.0, 2.2));
        }
        assert!(holds("code green", 6.0, f32::INFINITY, 4.0));
        assert!(!holds("code green", 3.0, f32::INFINITY, 4.0));
    }

    #[test]
    fn a_doubtful_number_must_hold_in_every_view_and_more_firmly_in_noise() {
        let holds = |limits, views: &[_]| holds_in("medic four code fifteen", limits, views);
        let (overwhelming, doubtful, weak) = ((6.0, 8.0), (5.5, 7.0), (4.5, 8.0));
        assert!(holds(&TUNED, &[overwhelming]) && holds(&TUNED_IN_NOISE, &[overwhelming]));
        assert!(holds(&TUNED, &[doubtful, doubtful]));
        assert!(!holds(&TUNED, &[doubtful]) && !holds(&TUNED, &[doubtful, weak]));
        assert!(!holds(&TUNED_IN_NOISE, &[doubtful, doubtful]));
    }

    /// Whether all the claims in `text` hold, with these odds for one word, and for the call sign
    /// from the tuned weights and then, if they are asked, from the stock ones.
    fn all_hold(text: &str, (word, odds): (&str, f32), unit_odds: [f32; 2]) -> bool {
        let [tuned, stock] =
            unit_odds.map(|odds| Evidence { unit_odds: Some(odds), ..Evidence::NONE });
        let piece = |(at, said): (usize, &str)| {
            let odds = if said == word { odds } else { f32::INFINITY };
            let teen_odds = if said == "fifteen" { 9.0 } else { f32::INFINITY };
            let plain = Evidence { odds, teen_odds, unit_odds: None, ..Evidence::NONE };
            Piece {
                text: format!(" {said}"),
                stretch: 0..0,
                evidence: if at < 2 { tuned } else { plain },
            }
        };
        let pieces = text.split(' ').enumerate().map(piece).collect();
        let transcript = &Transcript { pieces, is_incomplete: false };
        let roster = Roster::from_csv(b"unit\nMedic 13\nMedic 30").unwrap();
        let claims = &Phrasebook::builtin().read(text, &roster).claims().to_vec();
        let mut witness =
            Witness { transcript, claims, limits: &TUNED, second_opinions: Vec::new() };
        let open: Vec<_> = claims.iter().filter(|claim| witness.is_open(claim)).collect();
        witness.second_opinions.extend(open.into_iter().map(|claim| (claim, stock)));
        claims.iter().all(|claim| witness.support(claim).verified)
    }

    #[test]
    fn a_doubtful_call_sign_needs_the_stock_weights_to_establish_it_too() {
        let holds = |odds| all_hold("medic thirteen code fifteen", ("", 0.0), odds);
        assert!(holds([5.5, 0.0]) && holds([3.0, 4.0]));
        assert!(!holds([4.9, 3.0]) && !holds([2.0, 9.0]));
    }

    #[test]
    fn a_number_that_words_follow_needs_more() {
        let holds = |text: &str, odds| holds_in(text, &TUNED, &[(odds, 9.0), (6.2, 9.0)]);
        let (last, followed) = ("medic four code fifteen", "medic four code fifteen thank you");
        assert!(holds(last, 4.9) && holds(followed, 5.5) && !holds(followed, 4.9));
    }

    #[test]
    fn a_lone_word_after_the_code_must_be_plainly_heard() {
        let holds = |text, word| all_hold(text, word, [9.0; 2]);
        assert!(holds("medic thirteen code fifteen thanks", ("thanks", 4.0)));
        assert!(!holds("medic thirteen code fifteen gone", ("gone", 1.2)));
        assert!(holds("medic thirteen code fifteen still with the patient", ("still", 0.5)));
    }
}
