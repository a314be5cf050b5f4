//! Text files as Windows, spreadsheets and editors save them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why some bytes are not text.
#[derive(Debug, thiserror::Error)]
pub enum TextError {
    #[error("this is a workbook or an archive, not text: save it as CSV or plain text")]
    Workbook,
    #[error("this is not text: it holds binary data")]
    Binary,
    #[error("the text is marked as {0} but is damaged: save it again as UTF-8")]
    Damaged(&'static str),
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
/// Every line ending becomes `\n`.
pub fn decode_text(bytes: &[u8]) -> Result<String, TextError> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(TextError::Workbook);
    }
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])
        .ok_or(TextError::Damaged(encoding.name()))?;
    // DOS programs close a file with Ctrl-Z, and some exports pad it with NULs.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err(TextError::Binary);
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let zeros_from = |first| {
        let alternate = bytes.iter().skip(first).step_by(2);
        alternate.filter(|&&byte| byte == 0).count()
    };
    // In UTF-16, Latin text has a zero in every other byte.
    let quarter = bytes.len() / 4;
    match (zeros_from(0), zeros_from(1)) {
        (0, odd) if odd > quarter => UTF_16LE,
        (even, 0) if even > quarter => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
