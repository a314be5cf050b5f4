//! How a capture's values are written in JSON.

use code15_radio::serial::Pin;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

#[derive(Serialize, Deserialize)]
#[serde(remote = "Pin", rename_all = "lowercase")]
pub enum PinName {
    Cts,
    Dsr,
    Dcd,
    Ri,
}

pub mod hexadecimal {
    use super::*;

    pub fn serialize<S: Serializer>(bytes: &[u8], json: S) -> Result<S::Ok, S::Error> {
        json.serialize_str(&hex::encode(bytes))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(json: D) -> Result<Vec<u8>, D::Error> {
        hex::decode(String::deserialize(json)?).map_err(de::Error::custom)
    }
}

/// Signed 16-bit little-endian, in base64.
pub mod samples {
    use base64::prelude::{BASE64_STANDARD, Engine};

    use super::*;

    const FULL_SCALE: f32 = 32_768.0;

    pub fn serialize<S: Serializer>(samples: &[f32], json: S) -> Result<S::Ok, S::Error> {
        let pair = |sample: &f32| ((sample * FULL_SCALE).round() as i16).to_le_bytes();
        json.serialize_str(&BASE64_STANDARD.encode(Vec::from_iter(samples.iter().flat_map(pair))))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(json: D) -> Result<Vec<f32>, D::Error> {
        let bytes =
            BASE64_STANDARD.decode(String::deserialize(json)?).map_err(de::Error::custom)?;
        let (pairs, []) = bytes.as_chunks() else {
            return Err(de::Error::custom("the audio ends in half a sample"));
        };
        Ok(pairs.iter().map(|&pair| f32::from(i16::from_le_bytes(pair)) / FULL_SCALE).collect())
    }
}
