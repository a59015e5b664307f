//! The text of a grammar file, however it was saved.

use crate::error::{Error, ErrorKind};

/// Where Windows-1252 differs from ISO 8859-1: the bytes from 0x80 to 0x9F.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
];

pub(super) struct Decoded {
    /// Without its byte order mark.
    pub text: String,
    /// If it was read as Windows-1252, the offset of the first character that was not UTF-8.
    pub guessed_at: Option<usize>,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded, Error> {
    let mut guessed_at = None;
    let mut text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(refusal("the file is in UTF-32"));
        }
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        // No grammar begins with a NUL, so these are UTF-16 without its mark.
        [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => {
            let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
            str::from_utf8(bytes).map(String::from).unwrap_or_else(|error| {
                let before = bytes[..error.valid_up_to()].iter().map(windows_1252);
                guessed_at = Some(before.map(char::len_utf8).sum());
                bytes.iter().map(windows_1252).collect()
            })
        }
    };
    if !text.contains('\n') {
        text = text.replace('\r', "\n");
    }
    Ok(Decoded { text, guessed_at })
}

fn windows_1252(byte: &u8) -> char {
    WINDOWS_1252.get(usize::from(byte.wrapping_sub(0x80))).copied().unwrap_or(char::from(*byte))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let mut characters = char::decode_utf16(pairs.iter().copied().map(unit));
    let whole = characters.try_for_each(|c| c.map(|c| text.push(c))).is_ok();
    if whole && odd.is_empty() {
        return Ok(text);
    }
    let error = refusal("the file begins as UTF-16, but has half a character here");
    Err(error.at(&text, text.len()..text.len()))
}

fn refusal(message: &str) -> Error {
    Error::new(ErrorKind::Grammar, message).with_help("save it as UTF-8")
}
