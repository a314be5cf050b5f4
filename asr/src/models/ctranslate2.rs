//! Reads the tensors of a CTranslate2 `model.bin`.

use super::{Fields, invalid};
use half::f16;
use std::collections::HashMap;
use std::io;

const FORMAT_VERSION: u32 = 6;
const F32: u8 = 0;
const F16: u8 = 4;

#[derive(Clone)]
pub(super) struct Tensor<'a> {
    pub shape: Vec<usize>,
    kind: u8,
    data: &'a [u8],
}

impl<'a> Tensor<'a> {
    /// One of `count` equal parts along the first dimension.
    pub fn part(&self, index: usize, count: usize) -> Tensor<'a> {
        let length = self.data.len() / count;
        let mut shape = self.shape.clone();
        if let Some(rows) = shape.first_mut() {
            *rows /= count;
        }
        Tensor { shape, kind: self.kind, data: &self.data[index * length..][..length] }
    }

    pub fn values(&self) -> io::Result<Vec<f32>> {
        match self.kind {
            F32 => {
                Ok(self.data.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect())
            }
            F16 => Ok(self
                .data
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| f16::from_le_bytes(bytes).to_f32())
                .collect()),
            _ => Err(invalid("the packaged weights are not floating point")),
        }
    }
}

pub(super) fn tensors(mut bytes: &[u8]) -> io::Result<HashMap<String, Tensor<'_>>> {
    let source = &mut bytes;
    if source.u32()? != FORMAT_VERSION {
        return Err(invalid("the packaged weights are in an unknown format"));
    }
    let (_specification, _revision) = (string(source)?, source.u32()?);
    let mut tensors = HashMap::new();
    for _ in 0..source.u32()? {
        let name = string(source)?;
        let [rank] = source.array()?;
        let shape = (0..rank).map(|_| Ok(source.u32()? as usize)).collect::<io::Result<_>>()?;
        let [kind] = source.array()?;
        let length = source.u32()? as usize;
        let data = source.split_off(..length).ok_or(io::ErrorKind::UnexpectedEof)?;
        tensors.insert(name, Tensor { shape, kind, data });
    }
    for _ in 0..source.u32()? {
        let (alias, target) = (string(source)?, string(source)?);
        if let Some(tensor) = tensors.get(&target).cloned() {
            tensors.insert(alias, tensor);
        }
    }
    Ok(tensors)
}

/// The length counts a closing NUL.
fn string(source: &mut &[u8]) -> io::Result<String> {
    let length = u16::from_le_bytes(source.array()?);
    Ok(String::from_utf8_lossy(&source.exactly(length.into())?).trim_end_matches('\0').into())
}
