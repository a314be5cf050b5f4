//! The audio of each transmission, and what it waits for.

use std::io::Cursor;

use hound::{SampleFormat, WavSpec, WavWriter};
use jiff::Timestamp;
use rusqlite::types::ValueRef::Integer;
use rusqlite::{Connection, Row};
use sha2::{Digest, Sha256};

use crate::store::{Sql, bound, time_at};
use crate::{Journal, Result, chain};

const FORMAT: WavSpec = WavSpec {
    channels: 1,
    sample_rate: 16_000,
    bits_per_sample: 16,
    sample_format: SampleFormat::Int,
};
const WAV_HEADER_BYTES: usize = 44;
const FULL_SCALE: f32 = 32_768.0;

/// One transmission's audio: 16 kHz, 16 bit, mono.
#[derive(Clone, PartialEq, Eq)]
pub struct Recording {
    /// A hash of the channel, the start and the audio. A retried upload has the same ID;
    /// two different clips never do, however close together.
    pub id: String,
    pub channel: String,
    pub started: Timestamp,
    pub radio_id: Option<String>,
    /// Whatever else the gateway needs to resume recognition after a restart.
    pub context: String,
    wav: Vec<u8>,
}

/// The pass of recognition that a recording waits for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// The fast pass, which the watch acts on.
    Verdict,
    /// The thorough pass, for the record.
    Record,
}

impl Recording {
    /// `samples` are at 16 kHz, between -1 and 1.
    pub fn new(channel: impl Into<String>, started: Timestamp, samples: &[f32]) -> Self {
        let (channel, wav) = (channel.into(), encode_wav(samples));
        let digest = Sha256::new()
            .chain_update(started.as_millisecond().to_be_bytes())
            .chain_update(Sha256::digest(&channel))
            .chain_update(&wav)
            .finalize();
        Self {
            id: hex::encode(&digest[..16]),
            channel,
            started,
            radio_id: None,
            context: String::new(),
            wav,
        }
    }

    /// The audio as a WAV file.
    pub fn wav(&self) -> &[u8] {
        &self.wav
    }

    /// The SHA-256 of [`Self::wav`], in hex, as the chain holds it.
    pub fn sha256(&self) -> String {
        hex::encode(Sha256::digest(&self.wav))
    }

    pub fn samples(&self) -> Vec<f32> {
        let (pairs, _) = self.wav.get(WAV_HEADER_BYTES..).unwrap_or_default().as_chunks();
        pairs.iter().map(|pair| f32::from(i16::from_le_bytes(*pair)) / FULL_SCALE).collect()
    }
}

impl std::fmt::Debug for Recording {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Recording({} on {} at {})", self.id, self.channel, self.started)
    }
}

impl Stage {
    fn name(self) -> &'static str {
        match self {
            Self::Verdict => "verdict",
            Self::Record => "record",
        }
    }
}

/// IDs and the chain's hashes are made from these bytes, so they must never change.
fn encode_wav(samples: &[f32]) -> Vec<u8> {
    let mut wav = Vec::with_capacity(WAV_HEADER_BYTES + samples.len() * 2);
    let written = WavWriter::new(Cursor::new(&mut wav), FORMAT).and_then(|mut writer| {
        let mut levels = samples.iter().map(|sample| (sample * FULL_SCALE).round() as i16);
        levels.try_for_each(|level| writer.write_sample(level))?;
        writer.finalize()
    });
    written.expect("writing to memory cannot fail");
    wav
}

fn link_of(db: &Connection, id: &str) -> Result<Option<i64>> {
    db.first("SELECT link FROM recordings WHERE id = ?", [id], |row| row.get(0))
}

pub(crate) fn insert(db: &Connection, recording: &Recording) -> Result<()> {
    let Recording { id, channel, started, radio_id, context, wav } = recording;
    if link_of(db, id)?.is_none() {
        let sha256 = recording.sha256();
        let row = &[
            id.as_str().into(),
            channel.as_str().into(),
            Integer(started.as_millisecond()),
            radio_id.as_deref().into(),
            context.as_str().into(),
            sha256.as_str().into(),
        ];
        let link = chain::append(db, &chain::RECORDINGS, row)?;
        db.run("INSERT INTO audio VALUES (?, ?)", (link, wav))?;
    }
    Ok(())
}

pub(crate) fn set_stage(db: &Connection, id: &str, stage: Option<Stage>) -> Result<()> {
    let Some(link) = link_of(db, id)? else {
        return Ok(());
    };
    match stage {
        Some(stage) => {
            db.run("INSERT OR REPLACE INTO waiting VALUES (?, ?)", (link, stage.name()))?
        }
        None => db.run("DELETE FROM waiting WHERE link = ?", [link])?,
    };
    Ok(())
}

const SELECT_RECORDING: &str =
    "SELECT id, channel, started, radio_id, context, wav FROM recordings JOIN audio USING (link)";

fn read_recording(row: &Row) -> rusqlite::Result<Recording> {
    Ok(Recording {
        id: row.get(0)?,
        channel: row.get(1)?,
        started: time_at(row, 2)?,
        radio_id: row.get(3)?,
        context: row.get(4)?,
        wav: row.get(5)?,
    })
}

impl Journal {
    /// Whether this recording was ever stored, even if its audio has since expired.
    pub fn has_recording(&self, id: &str) -> Result<bool> {
        Ok(self.read(|db| link_of(db, id))?.is_some())
    }

    pub fn has_audio(&self, id: &str) -> Result<bool> {
        let sql = "SELECT 1 FROM recordings JOIN audio USING (link) WHERE id = ?";
        Ok(self.read(|db| db.first(sql, [id], |_| Ok(())))?.is_some())
    }

    /// `None` when there is no such recording, or its audio has expired.
    pub fn recording(&self, id: &str) -> Result<Option<Recording>> {
        self.read(|db| db.first(&format!("{SELECT_RECORDING} WHERE id = ?"), [id], read_recording))
    }

    /// Up to `limit` recordings that wait for `stage`, in order of arrival.
    pub fn waiting(&self, stage: Stage, limit: usize) -> Result<Vec<Recording>> {
        let sql = format!(
            "{SELECT_RECORDING} JOIN waiting USING (link) WHERE stage = ? ORDER BY waiting.link LIMIT ?"
        );
        self.read(|db| db.all(&sql, (stage.name(), bound(limit)), read_recording))
    }

    /// The ID, start and context of all that wait for `stage`, without loading their audio.
    pub fn waiting_ids(&self, stage: Stage) -> Result<Vec<(String, Timestamp, String)>> {
        let sql = "SELECT id, started, context FROM waiting JOIN recordings USING (link)
                   WHERE stage = ? ORDER BY waiting.link";
        self.read(|db| {
            db.all(sql, [stage.name()], |row| Ok((row.get(0)?, time_at(row, 1)?, row.get(2)?)))
        })
    }
}
