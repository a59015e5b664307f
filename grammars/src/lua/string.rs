//! Strings, which hold bytes.

use std::borrow::Cow;

use memoparse::prelude::*;

use super::token::{SPACE, token};
use super::{Lua, Part};

#[rule(version = 1)]
pub(super) fn string<'a>() -> Lua<'a, Cow<'a, [u8]>> {
    token(alt((quoted('"'), quoted('\''), _long_bracket().map(long_string))))
}

#[inline(always)]
fn quoted<'a>(quote: char) -> impl Part<'a, Cow<'a, [u8]>> {
    let plain =
        || repeat(0.., none_of((quote, "\\\r\n")).context("character")).text().map(str::as_bytes);
    let bytes = fold_left(
        plain().map(Cow::Borrowed),
        (_escape(), plain()),
        |mut bytes, (escape, plain)| {
            match escape {
                Escape::Byte(byte) => bytes.to_mut().push(byte),
                Escape::Code(code) => push_utf8(bytes.to_mut(), code),
                Escape::Nothing => {}
            }
            bytes.to_mut().extend_from_slice(plain);
            bytes
        },
    );
    delimited(quote, bytes, quote)
}

#[derive(Clone)]
enum Escape {
    Byte(u8),
    Code(u32),
    Nothing,
}

#[rule(version = 1)]
fn _escape<'a>() -> Lua<'a, Escape> {
    let digit = || one_of('0'..='9');
    let hex = || one_of(('0'..='9', 'a'..='f', 'A'..='F')).context("hex digit");
    let up_to_255 = alt((
        (one_of("01"), digit(), digit()).text(),
        ('2', one_of('0'..='4'), digit()).text(),
        ("25", one_of('0'..='5')).text(),
        (digit(), opt(digit()), not(digit())).text(),
    ));
    let up_to_31_bits =
        alt(((one_of('1'..='7'), repeat(7, hex())).void(), repeat(..=7, hex()).void()));
    let code = (peek(hex()).context("hex digit"), repeat(0.., '0'), up_to_31_bits).text();
    let byte = alt((
        one_of("\\\"'").map(|c| c as u8),
        'a'.value(7),
        'b'.value(8),
        'f'.value(12),
        'n'.value(b'\n'),
        'r'.value(b'\r'),
        't'.value(b'\t'),
        'v'.value(11),
        alt(("\r\n", "\n\r", "\n", "\r")).value(b'\n'),
        preceded('x', repeat(2, hex()).text()).map(|digits| number(digits, 16) as u8),
        preceded(peek(up_to_255), repeat(1..=3, digit()).text())
            .map(|digits| number(digits, 10) as u8),
    ));
    let escape = alt((
        byte.map(Escape::Byte),
        delimited("u{", code, '}').map(|digits| Escape::Code(number(digits, 16))),
        ('z', repeat(0.., one_of(SPACE))).value(Escape::Nothing),
    ));
    preceded('\\', escape.context("escape sequence"))
}

fn number(digits: &str, radix: u32) -> u32 {
    u32::from_str_radix(digits, radix).expect("the grammar bounds it")
}

/// UTF-8 in its first form, which has up to six bytes.
fn push_utf8(bytes: &mut Vec<u8>, code: u32) {
    if code < 0x80 {
        return bytes.push(code as u8);
    }
    let more = (code.ilog2() - 1) / 5;
    bytes.push(!(0x7f >> more) | (code >> (6 * more)) as u8);
    bytes.extend((0..more).rev().map(|place| 0x80 | (code >> (6 * place)) as u8 & 0x3f));
}

/// `[==[ … ]==]`, with the same number of `=` at both ends, which takes a matcher to count.
#[rule(version = 1)]
pub(super) fn _long_bracket<'a>() -> Lua<'a, &'a str> {
    let level = || repeat(0.., '=');
    // The matcher stops only at the right closer, so this fails only at the end of the input.
    let closer = ']'.context("the long bracket's own closer (']]' for '[[', ']==]' for '[==[')");
    let inside = delimited('[', custom("long bracket", up_to_its_close), closer);
    delimited(peek(('[', level(), '[')), inside, (level(), ']'))
}

/// Matches `==[` and what follows, up to `]==]` or the end of the input.
fn up_to_its_close(rest: &str) -> Scan {
    let level = rest.bytes().take_while(|&byte| byte == b'=').count();
    let closes = |&at: &usize| {
        let after = &rest.as_bytes()[at + 1..];
        after.get(level) == Some(&b']') && after[..level].iter().all(|&byte| byte == b'=')
    };
    match rest.match_indices(']').map(|(at, _)| at).find(closes) {
        Some(at) => Scan::matched(at, at + level + 2),
        None => Scan::matched(rest.len(), rest.len() + 1),
    }
}

/// Each kind of line end becomes `\n`, and one at the start is dropped.
fn long_string(matched: &str) -> Cow<'_, [u8]> {
    fn after_line_end(text: &[u8]) -> Option<&[u8]> {
        match text {
            [b'\r', b'\n', rest @ ..] | [b'\n', b'\r', rest @ ..] => Some(rest),
            [b'\r' | b'\n', rest @ ..] => Some(rest),
            _ => None,
        }
    }

    let text = &matched.trim_start_matches('=').as_bytes()[1..];
    let mut text = after_line_end(text).unwrap_or(text);
    if !text.contains(&b'\r') {
        return Cow::Borrowed(text);
    }
    let mut bytes = Vec::with_capacity(text.len());
    while let [first, rest @ ..] = text {
        let (byte, rest) = after_line_end(text).map_or((*first, rest), |rest| (b'\n', rest));
        bytes.push(byte);
        text = rest;
    }
    Cow::Owned(bytes)
}
