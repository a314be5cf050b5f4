//! How much evidence each claim needs. `docs/recognition.md` says how these limits were set.

use crate::guided::FAINTEST_CODE;
use crate::transcript::{Evidence, Part, Transcript};
use code15_phrasebook::{Claim, ClaimKind, Support};

/// The odds that a proof's number needs against all other numbers together.
const PROOF_NUMBER_ODDS: f32 = 0.4;

/// The odds that a proof needs against a negation that was passed over, just before it or just after.
const PROOF_NEGATION_ODDS: f32 = 1.5;
/// A proof without a number, such as "transporting", rests on its words alone.
const PROOF_LOG_PROBABILITY_A_PIECE: f32 = -1.2;

/// The odds that a call sign needs against any other in the roster. Noise has made Medic 50
/// the better reading of Medic 15, and the reverse, by nearly as much.
const UNIT_ODDS: f32 = 3.0;
/// Its number may trail one that the roster lacks by a little: most callers are in the roster.
const UNIT_NUMBER_LEAD: f32 = -0.5;
/// Likewise its words, against the words of other call signs.
const UNIT_WORD_ODDS: f32 = -2.0;

/// Words less likely than this, on average, are guesses.
const NOTICE_LOG_PROBABILITY_A_PIECE: f32 = -2.5;

pub(crate) fn support(claim: &Claim, transcript: &Transcript) -> Support {
    let places = transcript.places_of(&claim.bytes);
    let pieces = &transcript.pieces[places.clone()];
    let evidence = Evidence {
        negation_odds: transcript.negation_odds_around(places),
        ..pieces.iter().fold(Evidence::NONE, |sum, piece| sum.then(piece.evidence))
    };
    let is_guided = pieces.iter().any(|piece| piece.part != Part::Free);
    let as_chance = |odds: f32| 1.0 / (1.0 + (-odds).exp());
    let has_number = evidence.number_odds.is_finite();
    let confidence =
        if has_number { as_chance(evidence.number_odds) } else { evidence.log_probability.exp() };
    let verified = match claim.kind {
        ClaimKind::CallSign if pieces.len() == 1 && is_guided => {
            evidence.unit_odds >= UNIT_ODDS
                && evidence.number_lead >= UNIT_NUMBER_LEAD
                && evidence.word_odds >= UNIT_WORD_ODDS
        }
        // It was not scored against the roster, so it must stand against everything.
        ClaimKind::CallSign => evidence.number_odds >= UNIT_ODDS && evidence.word_odds >= UNIT_ODDS,
        ClaimKind::Proof => {
            let words_hold = match has_number {
                true => pieces
                    .first()
                    .is_some_and(|word| word.evidence.log_probability >= FAINTEST_CODE),
                false => {
                    evidence.log_probability >= PROOF_LOG_PROBABILITY_A_PIECE * pieces.len() as f32
                }
            };
            // If it is said twice, the second may be a correction.
            let mut codes = transcript.pieces.iter().filter(|piece| piece.part == Part::CodeNumber);
            words_hold
                && codes.all(|code| code.evidence.number_odds >= PROOF_NUMBER_ODDS)
                && evidence.number_odds >= PROOF_NUMBER_ODDS
                && evidence.negation_odds >= PROOF_NEGATION_ODDS
        }
        // Doubt alerts, unless the decoder itself made a code of "go 200 metres".
        ClaimKind::Alarm => !(claim.is_quantity && is_guided),
        ClaimKind::Notice => {
            is_guided
                || evidence.log_probability >= NOTICE_LOG_PROBABILITY_A_PIECE * pieces.len() as f32
        }
    };
    tracing::trace!(
        claim.name,
        verified,
        first_regret = pieces.first().map(|word| word.evidence.regret),
        ?evidence
    );
    Support { verified, confidence }
}
