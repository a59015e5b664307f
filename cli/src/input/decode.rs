//! Bytes to text.

use std::{borrow::Cow, ops::Range, str::FromStr};

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memoparse::{Error, ErrorKind};

use super::{Input, Origin, Source};
use crate::arguments::Reading;

const UTF_8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The labels that the web takes for Windows-1252 keep their own meanings here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Web(&'static encoding_rs::Encoding),
    Latin1,
    Ascii,
    /// Of either byte order: a mark decides, else it is little-endian.
    Utf16,
    Utf32(Option<ByteOrder>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

impl FromStr for Encoding {
    type Err = &'static str;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        let web = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let bare = label.to_ascii_lowercase().replace(['-', '_', ' '], "");
        Ok(match &*bare {
            "ascii" | "usascii" | "ansix3.41968" => Encoding::Ascii,
            "windows1252" | "cp1252" | "xcp1252" => Encoding::Web(WINDOWS_1252),
            "utf16" => Encoding::Utf16,
            "utf16le" => Encoding::Web(UTF_16LE),
            "utf16be" => Encoding::Web(UTF_16BE),
            "utf32" => Encoding::Utf32(None),
            "utf32le" => Encoding::Utf32(Some(ByteOrder::Little)),
            "utf32be" => Encoding::Utf32(Some(ByteOrder::Big)),
            _ => match web(label).or_else(|| web(&bare)) {
                Some(encoding) if encoding == WINDOWS_1252 => Encoding::Latin1,
                Some(encoding) => Encoding::Web(encoding),
                None => return Err("try utf-8, utf-16le, latin1, windows-1252 or shift_jis"),
            },
        })
    }
}

impl Encoding {
    fn by_mark(bytes: &[u8]) -> Option<Encoding> {
        match bytes {
            [0xFF, 0xFE, 0, 0, ..] => Some(Encoding::Utf32(Some(ByteOrder::Little))),
            [0, 0, 0xFE, 0xFF, ..] => Some(Encoding::Utf32(Some(ByteOrder::Big))),
            _ => encoding_rs::Encoding::for_bom(bytes).map(|(encoding, _)| Encoding::Web(encoding)),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Encoding::Web(encoding) => encoding.name(),
            Encoding::Latin1 => "ISO-8859-1",
            Encoding::Ascii => "ASCII",
            Encoding::Utf16 => "UTF-16",
            Encoding::Utf32(_) => "UTF-32",
        }
    }
}

/// A file's text, with U+FFFD in place of bytes that do not decode.
pub struct Decoded<'a> {
    text: Cow<'a, str>,
    bytes: &'a [u8],
    encoding: Encoding,
    /// The first on each line that has any: its offset in the text, and its bytes.
    faults: Vec<(usize, Range<usize>)>,
    is_line_faulty: bool,
    origin: Origin,
}

impl<'a> Decoded<'a> {
    pub fn of(source: Source, bytes: &'a [u8], reading: &Reading) -> Self {
        let decoded = Decoded::new(bytes, source.encoding(reading));
        let origin = match source {
            _ if decoded.encoding != Encoding::Web(UTF_8) => Origin::Derived,
            Source::Text(_) => Origin::Argument,
            _ => Origin::Utf8File,
        };
        Decoded { origin, ..decoded }
    }

    fn new(bytes: &'a [u8], chosen: Option<Encoding>) -> Self {
        let encoding = chosen.or_else(|| Encoding::by_mark(bytes)).unwrap_or(Encoding::Web(UTF_8));
        let unmarked = |mark: &[u8]| bytes.strip_prefix(mark).unwrap_or(bytes);
        let (encoding, bytes) = match encoding {
            Encoding::Utf16 | Encoding::Utf32(None) => {
                return Decoded::new(bytes, Some(with_byte_order(encoding, bytes)));
            }
            Encoding::Web(web) if web == UTF_16LE => (encoding, unmarked(b"\xFF\xFE")),
            Encoding::Web(web) if web == UTF_16BE => (encoding, unmarked(b"\xFE\xFF")),
            Encoding::Utf32(Some(ByteOrder::Little)) => (encoding, unmarked(b"\xFF\xFE\0\0")),
            Encoding::Utf32(Some(ByteOrder::Big)) => (encoding, unmarked(b"\0\0\xFE\xFF")),
            _ => (encoding, unmarked(UTF_8_MARK)),
        };
        let (text, faults, origin) = ("".into(), Vec::new(), Origin::Derived);
        let mut decoded = Decoded { text, bytes, encoding, faults, is_line_faulty: false, origin };
        match encoding {
            Encoding::Web(web) => decoded.decode_web(web),
            Encoding::Utf32(order) => decoded.decode_units(4, |unit| {
                let unit = unit.try_into().ok()?;
                let is_big = order == Some(ByteOrder::Big);
                char::from_u32(if is_big {
                    u32::from_be_bytes(unit)
                } else {
                    u32::from_le_bytes(unit)
                })
            }),
            Encoding::Ascii => {
                decoded.decode_units(1, |unit| unit.is_ascii().then(|| unit[0].into()))
            }
            _ => decoded.text = encoding_rs::mem::decode_latin1(bytes),
        }
        decoded
    }

    fn decode_web(&mut self, encoding: &'static encoding_rs::Encoding) {
        if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(self.bytes)
        {
            self.text = text;
            return;
        }
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let (mut at, mut piece) = (0, String::with_capacity(1024));
        loop {
            let (result, read) =
                decoder.decode_to_string_without_replacement(&self.bytes[at..], &mut piece, true);
            at += read;
            self.push(&piece);
            piece.clear();
            match result {
                DecoderResult::InputEmpty => return,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(length, after) => {
                    let end = at.saturating_sub(after.into());
                    self.push_fault(end.saturating_sub(length.into())..end);
                }
            }
        }
    }

    fn decode_units(&mut self, size: usize, decode: impl Fn(&[u8]) -> Option<char>) {
        for (index, unit) in self.bytes.chunks(size).enumerate() {
            match decode(unit) {
                Some(c) => self.push(c.encode_utf8(&mut [0; 4])),
                None => self.push_fault(index * size..index * size + unit.len()),
            }
        }
    }

    fn push(&mut self, piece: &str) {
        self.is_line_faulty &= !piece.contains('\n');
        self.text.to_mut().push_str(piece);
    }

    fn push_fault(&mut self, bytes: Range<usize>) {
        if !std::mem::replace(&mut self.is_line_faulty, true) {
            self.faults.push((self.text.len(), bytes));
        }
        self.text.to_mut().push(char::REPLACEMENT_CHARACTER);
    }

    /// The whole text as one input, or why it is none.
    pub fn whole(&self) -> Result<Input<'_>, Error> {
        match self.faults.first() {
            Some((at, bytes)) => Err(self.error(&self.text, *at, bytes)),
            None => Ok(Input { text: &self.text, line: None, origin: self.origin }),
        }
    }

    /// Each line with the share of the text that comes before it, and the fault in it if any.
    pub fn lines(&self) -> impl Iterator<Item = (f64, Input<'_>, Option<Error>)> {
        let (mut end, mut faults) = (0, self.faults.iter().peekable());
        (1..).zip(self.text.split_inclusive('\n')).map(move |(number, line)| {
            let start = end;
            end += line.len();
            let text = line.lines().next().unwrap_or_default();
            let input = Input { text, line: Some(number), origin: self.origin };
            let fault = faults.next_if(|(at, _)| *at < end);
            let error = fault.map(|(at, bytes)| self.error(input.text, at - start, bytes));
            (start as f64 / self.text.len() as f64, input, error)
        })
    }

    fn error(&self, text: &str, at: usize, bytes: &Range<usize>) -> Error {
        let shown: Vec<_> =
            self.bytes[bytes.clone()].iter().map(|byte| format!("0x{byte:02X}")).collect();
        let (noun, verb) = if shown.len() == 1 { ("byte", "is") } else { ("bytes", "are") };
        let message =
            format!("the {noun} {} {verb} not valid {}", shown.join(" "), self.encoding.name());
        let help = match Encoding::by_mark(self.bytes).filter(|marked| *marked != self.encoding) {
            Some(marked) => {
                format!("the input starts with the mark of {}: leave out `--encoding`", marked.name())
            }
            None => super::hints::utf_16_hint(self.bytes).filter(|_| self.encoding == Encoding::Web(UTF_8)).unwrap_or(
                "name the input's encoding, as in `--encoding latin1` or `--encoding windows-1252`",
            ).into(),
        };
        let end = at + char::REPLACEMENT_CHARACTER.len_utf8();
        Error::new(ErrorKind::Mismatch, message).at(text, at..end).with_help(help)
    }
}

fn with_byte_order(encoding: Encoding, bytes: &[u8]) -> Encoding {
    match (encoding, bytes) {
        (Encoding::Utf16, [0xFE, 0xFF, ..]) => Encoding::Web(UTF_16BE),
        (Encoding::Utf16, _) => Encoding::Web(UTF_16LE),
        (_, [0, 0, 0xFE, 0xFF, ..]) => Encoding::Utf32(Some(ByteOrder::Big)),
        _ => Encoding::Utf32(Some(ByteOrder::Little)),
    }
}
