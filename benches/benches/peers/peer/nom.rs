//! nom: bytes, a `match` on the first byte, `take_while` and `()` as the error type.

use std::borrow::Cow;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while_m_n};
use nom::character::complete::{char, digit0, digit1, satisfy};
use nom::combinator::{all_consuming, opt, recognize};
use nom::multi::{many0_count, many1_count, separated_list0};
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use crate::value::{Value, borrow, is_plain, is_short_escape, is_space, to_number, unescape};

type Result<'a, T> = nom::IResult<&'a [u8], T, ()>;

pub fn check(text: &str) -> bool {
    all_consuming((space, skip)).parse_complete(text.as_bytes()).is_ok()
}

pub fn parse(text: &str) -> Option<Value<'_>> {
    Some(all_consuming(preceded(space, value)).parse_complete(text.as_bytes()).ok()?.1)
}

fn skip(input: &[u8]) -> Result<'_, ()> {
    let (rest, ()) = match input.first() {
        Some(b'"') => skip_string(input),
        Some(b'{') => skip_list('{', skip_member, '}', input),
        Some(b'[') => skip_list('[', skip, ']', input),
        Some(b't') => tag("true").map(drop).parse_complete(input),
        Some(b'f') => tag("false").map(drop).parse_complete(input),
        Some(b'n') => tag("null").map(drop).parse_complete(input),
        _ => number.map(drop).parse_complete(input),
    }?;
    space(rest)
}

#[inline(always)]
fn skip_member(input: &[u8]) -> Result<'_, ()> {
    (skip_string, colon, skip).map(drop).parse_complete(input)
}

#[inline(always)]
fn skip_list(
    open: char,
    item: impl Fn(&[u8]) -> Result<()> + Copy,
    close: char,
    input: &[u8],
) -> Result<'_, ()> {
    let items = opt((item, many0_count((char(','), space, item))));
    (char(open), space, items, char(close)).map(drop).parse_complete(input)
}

fn value(input: &[u8]) -> Result<'_, Value<'_>> {
    let (rest, value) = match input.first() {
        Some(b'"') => string.map(Value::String).parse_complete(input),
        Some(b'{') => list('{', separated_pair(string, colon, value), '}')
            .map(Value::Object)
            .parse_complete(input),
        Some(b'[') => list('[', value, ']').map(Value::Array).parse_complete(input),
        Some(b't') => tag("true").map(|_| Value::Bool(true)).parse_complete(input),
        Some(b'f') => tag("false").map(|_| Value::Bool(false)).parse_complete(input),
        Some(b'n') => tag("null").map(|_| Value::Null).parse_complete(input),
        _ => number.map(to_number).parse_complete(input),
    }?;
    Ok((space(rest)?.0, value))
}

fn list<'a, T>(
    open: char,
    item: impl Parser<&'a [u8], Output = T, Error = ()>,
    close: char,
) -> impl Parser<&'a [u8], Output = Vec<T>, Error = ()> {
    delimited((char(open), space), separated_list0((char(','), space), item), char(close))
}

#[inline(always)]
fn space(input: &[u8]) -> Result<'_, ()> {
    take_while(is_space).map(drop).parse_complete(input)
}

#[inline(always)]
fn colon(input: &[u8]) -> Result<'_, ()> {
    (space, char(':'), space).map(drop).parse_complete(input)
}

#[inline(always)]
fn number(input: &[u8]) -> Result<'_, &[u8]> {
    let integer = alt((terminated(satisfy(|c| matches!(c, '1'..='9')), digit0), char('0')));
    let fraction = (char('.'), digit1);
    let exponent =
        (satisfy(|c| matches!(c, 'e' | 'E')), opt(satisfy(|c| matches!(c, '+' | '-'))), digit1);
    recognize((opt(char('-')), integer, opt(fraction), opt(exponent))).parse_complete(input)
}

#[inline(always)]
fn plain(input: &[u8]) -> Result<'_, &[u8]> {
    take_while(is_plain).parse_complete(input)
}

/// The rest of a string body, from its first escape.
fn escapes(input: &[u8]) -> Result<'_, usize> {
    let unicode = terminated(char('u'), take_while_m_n(4, 4, |byte: u8| byte.is_ascii_hexdigit()));
    let escape = (char('\\'), alt((satisfy(|c| is_short_escape(c as u8)), unicode)));
    many1_count((escape, plain)).parse_complete(input)
}

#[inline(always)]
fn skip_string(input: &[u8]) -> Result<'_, ()> {
    (char('"'), plain, alt((char('"'), preceded(escapes, char('"')))))
        .map(drop)
        .parse_complete(input)
}

#[inline(always)]
fn string(input: &[u8]) -> Result<'_, Cow<'_, str>> {
    let borrowed = terminated(plain, char('"')).map(borrow);
    let decoded = terminated(recognize((plain, escapes)), char('"')).map(unescape);
    preceded(char('"'), alt((borrowed, decoded))).parse_complete(input)
}
