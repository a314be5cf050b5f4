//! An adapter: the small changes that tune the stock weights. `models/tuning` makes it.

use super::ggml::from_halves;
use super::invalid;
use safetensors::{Dtype, SafeTensors};
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

const LARGEST_MB: u64 = 64;

/// For a stock tensor `NAME`, it holds either `NAME`, which is added to it, or the matrices
/// `NAME.up` and `NAME.down`, whose product is.
pub(super) struct Adapter {
    changes: HashMap<String, Change>,
    pub sha256: String,
    /// The start of the SHA-256 of each reviewed clip that it was tuned on.
    pub learnt_from: Vec<String>,
}

struct Change {
    rows: usize,
    values: Vec<f32>,
}

impl Adapter {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut bytes = Vec::new();
        File::open(path)?.take(LARGEST_MB << 20).read_to_end(&mut bytes)?;
        match bytes.len() as u64 >> 20 {
            LARGEST_MB => Err(invalid(format!("an adapter must be under {LARGEST_MB} MB"))),
            _ => Self::parse(&bytes),
        }
    }

    pub fn parse(bytes: &[u8]) -> io::Result<Self> {
        let file = SafeTensors::deserialize(bytes).map_err(|error| invalid(error.to_string()))?;
        let changes = file.iter().map(|(name, tensor)| {
            let values = from_halves(tensor.data());
            if tensor.dtype() != Dtype::F16 || !values.iter().all(|value| value.is_finite()) {
                return Err(invalid(format!("{name} must hold finite 16-bit floats")));
            }
            Ok((
                name.into(),
                Change { rows: tensor.shape().first().map_or(0, |&rows| rows), values },
            ))
        });
        let changes = changes.collect::<io::Result<_>>()?;
        let (_, header) = SafeTensors::read_metadata(bytes).map_err(io::Error::other)?;
        let learnt = header.metadata().iter().filter_map(|notes| notes.get("learnt_from"));
        let learnt_from = learnt.flat_map(|all| all.split_whitespace().map(String::from)).collect();
        Ok(Self { changes, sha256: hex::encode(Sha256::digest(bytes)), learnt_from })
    }

    /// Changes the stock tensor of that name. Every one but the embeddings has a change, so an
    /// adapter for another model, or half of one, is refused.
    pub fn add_to(&self, name: &str, weights: &mut [f32]) -> io::Result<()> {
        let part = |ending: &str| self.changes.get(&format!("{name}{ending}"));
        match (part(""), part(".up"), part(".down")) {
            _ if name.contains("embedding") => {}
            (Some(whole), ..) if whole.values.len() == weights.len() => {
                add(weights, &whole.values, 1.0)
            }
            (None, Some(up), Some(down)) if is_product(up, down, weights.len()) => {
                let width = down.values.len() / down.rows;
                for (row, shares) in weights.chunks_mut(width).zip(up.values.chunks(down.rows)) {
                    for (direction, &share) in down.values.chunks(width).zip(shares) {
                        add(row, direction, share);
                    }
                }
            }
            _ => return Err(invalid(format!("it has no change that fits {name}"))),
        }
        Ok(())
    }
}

fn is_product(up: &Change, down: &Change, values: usize) -> bool {
    down.rows > 0
        && up.values.len() == up.rows * down.rows
        && up.rows * (down.values.len() / down.rows) == values
}

fn add(sums: &mut [f32], values: &[f32], share: f32) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += share * value;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_is_added_whole_or_as_a_product_and_must_fit() {
        let change = |name: &str, rows, values: &[f32]| {
            (name.into(), Change { rows, values: values.into() })
        };
        let changes = HashMap::from([
            change("bias", 2, &[1.0, 2.0]),
            change("weight.up", 2, &[1.0, -2.0]),
            change("weight.down", 1, &[1.0, 2.0, 3.0]),
        ]);
        let adapter = Adapter { changes, sha256: String::new(), learnt_from: Vec::new() };
        let (mut bias, mut weight) = ([10.0; 2], [10.0; 6]);
        adapter.add_to("bias", &mut bias).unwrap();
        adapter.add_to("weight", &mut weight).unwrap();
        assert_eq!((bias, weight), ([11.0, 12.0], [11.0, 12.0, 13.0, 8.0, 6.0, 4.0]));
        for name in ["bias", "weight", "other"] {
            assert!(adapter.add_to(name, &mut [0.0; 4]).is_err());
        }
    }
}
