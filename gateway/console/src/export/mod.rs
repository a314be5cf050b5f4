//! Exports, the same from the QA desk and from `code15 export`.

pub mod audio;
pub mod bundle;
pub mod download;
pub mod reviewed;
pub mod tables;
