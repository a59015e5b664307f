//! winnow: bytes, `dispatch!`, `take_while` and the empty error type.

use std::borrow::Cow;

use winnow::ascii::{digit0, digit1};
use winnow::combinator::{
    alt, delimited, dispatch, empty, fail, opt, peek, preceded, repeat, separated, separated_pair,
    terminated,
};
use winnow::token::{any, one_of, take_while};
use winnow::{Parser, error::EmptyError, stream::AsChar};

use crate::value::{Value, borrow, is_plain, is_short_escape, is_space, to_number, unescape};

type Result<T> = winnow::Result<T, EmptyError>;

pub fn check(text: &str) -> bool {
    preceded(space, skip).parse(text.as_bytes()).is_ok()
}

pub fn parse(text: &str) -> Option<Value<'_>> {
    preceded(space, value).parse(text.as_bytes()).ok()
}

fn skip(input: &mut &[u8]) -> Result<()> {
    let bare = dispatch! { peek(any);
        b'"' => skip_string,
        b'{' => list(b'{', (skip_string, colon, skip), b'}'),
        b'[' => list(b'[', skip, b']'),
        b't' => b"true".void(),
        b'f' => b"false".void(),
        b'n' => b"null".void(),
        _ => number.void(),
    };
    terminated(bare, space).parse_next(input)
}

fn value<'a>(input: &mut &'a [u8]) -> Result<Value<'a>> {
    let bare = dispatch! { peek(any);
        b'"' => string.map(Value::String),
        b'{' => list(b'{', separated_pair(string, colon, value), b'}').map(Value::Object),
        b'[' => list(b'[', value, b']').map(Value::Array),
        b't' => b"true".map(|_| Value::Bool(true)),
        b'f' => b"false".map(|_| Value::Bool(false)),
        b'n' => b"null".map(|_| Value::Null),
        _ => number.map(to_number),
    };
    terminated(bare, space).parse_next(input)
}

fn list<'a, T, C: winnow::stream::Accumulate<T>>(
    open: u8,
    item: impl Parser<&'a [u8], T, EmptyError>,
    close: u8,
) -> impl Parser<&'a [u8], C, EmptyError> {
    delimited((one_of(open), space), separated(0.., item, (one_of(b','), space)), one_of(close))
}

#[inline(always)]
fn space(input: &mut &[u8]) -> Result<()> {
    take_while(0.., is_space).void().parse_next(input)
}

#[inline(always)]
fn colon(input: &mut &[u8]) -> Result<()> {
    (space, one_of(b':'), space).void().parse_next(input)
}

#[inline(always)]
fn number<'a>(input: &mut &'a [u8]) -> Result<&'a [u8]> {
    let integer = dispatch! { any;
        b'0' => empty,
        b'1'..=b'9' => digit0.void(),
        _ => fail,
    };
    let fraction = (one_of(b'.'), digit1);
    let exponent = (one_of([b'e', b'E']), opt(one_of([b'+', b'-'])), digit1);
    (opt(one_of(b'-')), integer, opt(fraction), opt(exponent)).take().parse_next(input)
}

#[inline(always)]
fn plain<'a>(input: &mut &'a [u8]) -> Result<&'a [u8]> {
    take_while(0.., is_plain).parse_next(input)
}

/// The rest of a string body, from its first escape.
fn escapes(input: &mut &[u8]) -> Result<()> {
    let unicode = (one_of(b'u'), take_while(4, AsChar::is_hex_digit)).void();
    let escape = (one_of(b'\\'), alt((one_of(is_short_escape).void(), unicode)));
    repeat(1.., (escape, plain)).parse_next(input)
}

#[inline(always)]
fn skip_string(input: &mut &[u8]) -> Result<()> {
    let end = alt((one_of(b'"').void(), (escapes, one_of(b'"')).void()));
    (one_of(b'"'), plain, end).void().parse_next(input)
}

#[inline(always)]
fn string<'a>(input: &mut &'a [u8]) -> Result<Cow<'a, str>> {
    let borrowed = terminated(plain, one_of(b'"')).map(borrow);
    let decoded = terminated((plain, escapes).take(), one_of(b'"')).map(unescape);
    preceded(one_of(b'"'), alt((borrowed, decoded))).parse_next(input)
}
