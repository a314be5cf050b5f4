//! An incident's transmissions as one WAV file, in the order in which they were spoken.

use std::io::{BufWriter, Seek, Write};

use anyhow::ensure;
use code15_asr::audio::SAMPLE_RATE;
use code15_journal::{Error, Journal};
use hound::{SampleFormat, WavSpec, WavWriter};

use crate::desk::incident::Timeline;

/// The silence that stands for the time between two transmissions, however long that was.
const GAP_SAMPLES: u32 = SAMPLE_RATE;
const LONGEST_HOURS: u32 = 12;
const FULL_SCALE: f32 = 32_768.0;

/// Each sample is as it was recorded. Returns the number of transmissions.
pub fn incident(journal: &Journal, id: &str, out: impl Write + Seek) -> anyhow::Result<usize> {
    let timeline = Timeline::to_export(journal, id)?;
    let format = WavSpec {
        channels: 1,
        sample_rate: SAMPLE_RATE,
        bits_per_sample: 16,
        sample_format: SampleFormat::Int,
    };
    let (mut wav, mut clips) = (WavWriter::new(BufWriter::new(out), format)?, 0);
    for heard in timeline.transmissions() {
        let Some(recording) = journal.recording(&heard.id)? else { continue };
        let gap = (0..if clips == 0 { 0 } else { GAP_SAMPLES }).map(|_| 0.0);
        for sample in gap.chain(recording.samples()) {
            wav.write_sample((sample * FULL_SCALE) as i16)?;
        }
        clips += 1;
        ensure!(
            wav.duration() <= LONGEST_HOURS * 3600 * SAMPLE_RATE,
            Error::Invalid(format!(
                "incident {id:?} has over {LONGEST_HOURS} hours of audio; export it as a ZIP"
            ))
        );
    }
    ensure!(
        clips > 0,
        Error::Invalid(format!("incident {id:?} has no audio: none was heard, or it has expired"))
    );
    wav.finalize()?;
    Ok(clips)
}
