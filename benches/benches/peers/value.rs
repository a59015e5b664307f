//! The typed value, and the byte classes and conversions that all parsers of JSON share.

// Which of these are used depends on which peers are built.
#![allow(dead_code)]

use std::borrow::Cow;

#[derive(Clone, Debug, PartialEq)]
pub enum Value<'a> {
    Null,
    Bool(bool),
    Number(f64),
    String(Cow<'a, str>),
    Array(Vec<Value<'a>>),
    Object(Vec<(Cow<'a, str>, Value<'a>)>),
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\r' | b'\t')
}

/// Whether the byte stands for itself in a string. A table, as it beats three comparisons.
pub fn is_plain(byte: u8) -> bool {
    static PLAIN: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0x20;
        while byte < 256 {
            table[byte] = byte != b'"' as usize && byte != b'\\' as usize;
            byte += 1;
        }
        table
    };
    PLAIN[byte as usize]
}

pub fn is_short_escape(byte: u8) -> bool {
    matches!(byte, b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't')
}

/// The peers parse bytes for speed; this spares them a second UTF-8 check.
#[allow(unsafe_code)]
fn as_text(bytes: &[u8]) -> &str {
    debug_assert!(str::from_utf8(bytes).is_ok());
    // SAFETY: every parser starts from a `&str` and cuts it only next to ASCII bytes.
    unsafe { str::from_utf8_unchecked(bytes) }
}

pub fn to_number(literal: &[u8]) -> Value<'_> {
    Value::Number(as_text(literal).parse().expect("the grammar matched a number"))
}

/// Converts a string body that has no escapes.
pub fn borrow(body: &[u8]) -> Cow<'_, str> {
    Cow::Borrowed(as_text(body))
}

/// Converts a well-formed string body. A lone surrogate becomes U+FFFD.
pub fn unescape(body: &[u8]) -> Cow<'_, str> {
    let mut decoded = String::with_capacity(body.len());
    let mut rest = as_text(body);
    while let Some(at) = rest.bytes().position(|byte| byte == b'\\') {
        decoded.push_str(&rest[..at]);
        rest = &rest[at..];
        if rest.starts_with("\\u") {
            let units = std::iter::from_fn(|| {
                let (digits, tail) = rest.strip_prefix("\\u")?.split_at(4);
                rest = tail;
                u16::from_str_radix(digits, 16).ok()
            });
            decoded.extend(char::decode_utf16(units).map(|unit| unit.unwrap_or('\u{fffd}')));
        } else {
            decoded.push(match rest.as_bytes()[1] {
                b'b' => '\u{8}',
                b'f' => '\u{c}',
                b'n' => '\n',
                b'r' => '\r',
                b't' => '\t',
                other => other.into(),
            });
            rest = &rest[2..];
        }
    }
    decoded.push_str(rest);
    Cow::Owned(decoded)
}
