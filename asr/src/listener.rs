//! One set of weights turning speech into words that account for all of it, and judging them.

use crate::audio::SAMPLE_RATE;
use crate::decoder::{self, Decoder, Lexicon};
use crate::gate::{self, Speech};
use crate::transcript::{Evidence, Piece, Transcript};
use crate::verify::{self, Limits, Witness};
use crate::vocabulary::Vocabulary;
use crate::whisper::{RecognitionError, Whisper};
use code15_phrasebook::{Claim, ClaimKind, Heard, Phrasebook, Roster, plain_words};
use std::ops::Range;
use std::sync::Arc;

type Result<T> = std::result::Result<T, RecognitionError>;

const SECOND: usize = SAMPLE_RATE as usize;
/// Seconds of speech for each syllable written. Over the first, words may have been left out; over
/// the second, they have been.
const SLOW_SPEECH: f32 = 0.21;
const IMPOSSIBLY_SLOW: f32 = 0.45;
/// Each costs another hearing. Speech with more of them than this is too scattered to prove anything.
const MOST_ASIDES: usize = 4;
/// Samples on each side of one that is heard alone.
const MARGIN: usize = SECOND / 5;

/// How speech is heard.
#[derive(Clone, Copy)]
struct Manner {
    /// The least window, in encoder positions of 20 ms each.
    narrowest: usize,
    /// Encoding costs more than in proportion to length, and cannot be paused, so longer speech is
    /// heard in stretches.
    longest_s: usize,
    /// At a slower pace than this, a stretch is heard again in halves.
    slowest: f32,
    looks_ahead: bool,
}

/// Tuned weights have learnt to do with a window no longer than the speech.
const FITTED: Manner =
    Manner { narrowest: 0, longest_s: 10, slowest: SLOW_SPEECH, looks_ahead: false };
/// Stock weights were made for 1,500 positions. They judge a reply well enough in the first of
/// these, and need the second to write whatever is said.
const NARROW: Manner = Manner { narrowest: 256, ..FITTED };
const RECORD: Manner =
    Manner { narrowest: 640, longest_s: 14, slowest: IMPOSSIBLY_SLOW, looks_ahead: true };

/// What speech is read against.
#[derive(Clone, Copy)]
pub(crate) struct Channel<'a> {
    pub phrasebook: &'a Phrasebook,
    pub roster: &'a Roster,
}

pub(crate) struct Listener {
    whisper: Whisper,
    vocabulary: Arc<Vocabulary>,
    limits: &'static Limits,
    /// For a verdict.
    manner: Manner,
    lexicon: Option<Lexicon>,
}

impl Listener {
    pub fn tuned(whisper: Whisper) -> Self {
        Self { limits: &verify::TUNED, manner: FITTED, ..Self::stock(whisper) }
    }

    pub fn stock(whisper: Whisper) -> Self {
        let vocabulary = whisper.vocabulary();
        Self { whisper, vocabulary, limits: &verify::STOCK, manner: NARROW, lexicon: None }
    }

    /// Whether the channel's words or units were new to it.
    pub fn learn(&mut self, Channel { phrasebook, roster }: Channel) -> bool {
        let is_new = !self.lexicon.as_ref().is_some_and(|known| known.is_for(phrasebook, roster));
        if is_new {
            self.lexicon = Some(Lexicon::new(&self.vocabulary, phrasebook, roster));
        }
        is_new
    }

    pub fn transcribe(&mut self, speech: &Speech, channel: Channel) -> Result<Transcript> {
        self.transcribe_in(self.manner, speech, channel)
    }

    /// The best words that it can find, with no second opinions.
    pub fn write_record(&mut self, speech: &Speech, channel: Channel) -> Result<Heard> {
        let transcript = self.transcribe_in(RECORD, speech, channel)?;
        Ok(verified(&transcript, self.limits, channel, |_| Ok(Vec::new()))?.0)
    }

    /// What its `transcript` means. The `speech` was found in `samples`.
    pub fn judge(
        &mut self,
        transcript: &Transcript,
        speech: &Speech,
        samples: &[f32],
        mut stock: Option<&mut Self>,
        channel: Channel,
    ) -> Result<Heard> {
        let is_tuned = stock.is_some();
        let limits =
            if is_tuned && speech.is_noisy { &verify::TUNED_IN_NOISE } else { self.limits };
        let (heard, proves) = verified(transcript, limits, channel, |claim| {
            match (claim.kind, stock.as_deref_mut()) {
                (ClaimKind::Proof, _) => (limits.second_views.iter())
                    .map(|&length| self.weigh(claim, transcript, speech, length))
                    .collect(),
                (ClaimKind::CallSign, Some(stock)) if !speech.is_noisy => {
                    Ok(Vec::from_iter(stock.weigh_call_sign(claim, speech, channel)?))
                }
                (ClaimKind::CallSign, _) => Ok(Vec::new()),
                (_, Some(stock)) => Ok(vec![stock.weigh(claim, transcript, speech, 1.0)?]),
                (_, None) => Ok(Vec::new()),
            }
        })?;
        let text = transcript.text();
        tracing::trace!(speech.is_noisy, speech.is_broken, transcript.is_incomplete, text);
        let has_gaps = speech.is_broken
            || transcript.is_incomplete
            || transcript.has_lost_speech()
            // In noise, stock weights are sure of numbers that were not said.
            || (!is_tuned && speech.is_noisy)
            || (proves && !self.covers_asides(transcript, speech, samples, channel)?);
        Ok(if has_gaps && heard.is_speech() { heard.in_doubt() } else { heard })
    }

    /// What these weights make of a call sign, if they hear it unprompted.
    fn weigh_call_sign(
        &mut self,
        claim: &Claim,
        speech: &Speech,
        channel: Channel,
    ) -> Result<Option<Evidence>> {
        let own = self.transcribe(speech, channel)?;
        let reading = channel.phrasebook.read(&own.text(), channel.roster);
        let same = reading.claims().iter().find(|said| said.name == claim.name);
        Ok(same.map(|said| own.evidence(&said.bytes)))
    }

    /// Whether each sound that stands apart is among the words. If they are the same without it,
    /// it is not.
    fn covers_asides(
        &mut self,
        transcript: &Transcript,
        speech: &Speech,
        samples: &[f32],
        channel: Channel,
    ) -> Result<bool> {
        let mut words_of = |samples: &[f32]| -> Result<Vec<String>> {
            let heard = gate::speech(samples).map(|speech| self.transcribe(&speech, channel));
            Ok(plain_words(&heard.transpose()?.unwrap_or_default().text()))
        };
        let (asides, words) = (gate::asides(samples, speech), plain_words(&transcript.text()));
        for aside in asides.iter().take(MOST_ASIDES) {
            let Range { start, end } = aside.samples;
            // Only whisper can tell a whispered word from a breath.
            let alone = &samples[start.saturating_sub(MARGIN)..samples.len().min(end + MARGIN)];
            if (aside.is_voiced || !words_of(alone)?.is_empty())
                && words_of(&[&samples[..start], &samples[end..]].concat())? == words
            {
                tracing::trace!(?aside.samples, aside.is_voiced, "the words leave out a sound");
                return Ok(false);
            }
        }
        Ok(asides.len() <= MOST_ASIDES)
    }

    fn transcribe_in(
        &mut self,
        manner: Manner,
        speech: &Speech,
        channel: Channel,
    ) -> Result<Transcript> {
        self.learn(channel);
        let lexicon = self.lexicon.as_ref().expect("it has just been learnt");
        let mut decode = |stretch: Range<usize>| {
            self.whisper.encode(&speech.samples[stretch.clone()], manner.narrowest)?;
            Decoder::new(&mut self.whisper, &self.vocabulary, lexicon, self.limits)
                .transcribe(stretch, manner.looks_ahead)
        };
        let mut transcript = Transcript::default();
        for stretch in gate::stretches(&speech.samples, manner.longest_s * SECOND) {
            transcript.append(whole_of(speech, stretch, manner.slowest, &mut decode)?);
        }
        Ok(transcript)
    }

    /// What these weights make of a claim, with its speech played at `length` times its own.
    fn weigh(
        &mut self,
        claim: &Claim,
        transcript: &Transcript,
        speech: &Speech,
        length: f32,
    ) -> Result<Evidence> {
        let places = transcript.places_of(&claim.bytes);
        let stretch = &transcript.pieces[places.end - 1].stretch;
        let writes_digits = self.vocabulary.token(" 15").is_some();
        let written = |pieces: &[Piece]| -> String {
            let own = pieces.iter().filter(|piece| piece.stretch == *stretch);
            let text: String = own.map(|piece| &*piece.text).collect();
            match writes_digits {
                true => plain_words(&text).iter().map(|word| format!(" {word}")).collect(),
                false => text,
            }
        };
        let before = written(&transcript.pieces[..places.start]);
        let claimed = written(&transcript.pieces[places]);
        self.whisper
            .encode(&played(&speech.samples[stretch.clone()], length), self.manner.narrowest)?;
        decoder::weigh(&mut self.whisper, &self.vocabulary, &before, &claimed)
    }
}

/// What the transcript means, and whether it holds a verified proof. `reconsider` gives the second
/// opinions on a claim.
fn verified(
    transcript: &Transcript,
    limits: &Limits,
    channel: Channel,
    mut reconsider: impl FnMut(&Claim) -> Result<Vec<Evidence>>,
) -> Result<(Heard, bool)> {
    if !transcript.has_words() {
        let is_garbled = transcript.has_lost_speech();
        return Ok((if is_garbled { Heard::unintelligible() } else { Heard::no_speech() }, false));
    }
    let reading = channel.phrasebook.read(&transcript.text(), channel.roster).written_out();
    let claims = &reading.claims().to_vec();
    let mut witness = Witness { transcript, claims, limits, second_opinions: Vec::new() };
    for claim in claims {
        if witness.is_open(claim) {
            witness.second_opinions.extend(reconsider(claim)?.into_iter().map(|it| (claim, it)));
        }
    }
    let heard = reading.verify(|claim| witness.support(claim));
    let proves = claims.iter().any(|it| it.kind == ClaimKind::Proof && heard.has(&it.name));
    Ok((heard, proves))
}

/// As a tape at another speed, which moves pitch and formants too. Radio speech fills only the
/// bottom half of the band, so straight lines between samples are near enough.
fn played(samples: &[f32], length: f32) -> Vec<f32> {
    let sample = |at: usize| {
        let place = at as f32 / length;
        let pair = samples.get(place as usize..place as usize + 2)?;
        Some(pair[0] + (pair[1] - pair[0]) * place.fract())
    };
    (0..).map_while(sample).collect()
}

/// Whisper may stop after one sentence. Where the words seem too few for the speech, it is heard
/// again in two halves.
fn whole_of(
    speech: &Speech,
    stretch: Range<usize>,
    slowest: f32,
    decode: &mut impl FnMut(Range<usize>) -> Result<Transcript>,
) -> Result<Transcript> {
    let seconds = speech.seconds_spoken(&stretch);
    let pace = |transcript: &Transcript| seconds / (transcript.syllables() + 1) as f32;
    let mut whole = decode(stretch.clone())?;
    tracing::trace!(pace = pace(&whole));
    if (pace(&whole) > slowest || whole.is_incomplete) && stretch.len() > 2 * SECOND {
        let mut halves = Transcript::default();
        for half in gate::halves(&speech.samples, stretch) {
            halves.append(decode(half)?);
        }
        // A cut through a word may add a syllable or two.
        if halves.syllables() > whole.syllables() + 2 {
            whole = halves;
        }
    }
    whole.is_incomplete |= pace(&whole) > IMPOSSIBLY_SLOW;
    Ok(whole)
}
