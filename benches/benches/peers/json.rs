//! JSON in our combinators, to the peers' value and with their conversions.

use std::borrow::Cow;

use memoparse::prelude::*;

use crate::value::{Value, to_number, unescape};

#[rule]
pub fn json<'i>() -> Rule<'i, Value<'i>> {
    preceded(token(()), value())
}

#[rule]
fn value<'i>() -> Rule<'i, Value<'i>> {
    let member = separated_pair(token(string()), token(':'), value());
    token(alt((
        string().map(Value::String),
        number(),
        delimited(token('{'), separated(0.., member, token(',')), '}').map(Value::Object),
        delimited(token('['), separated(0.., value(), token(',')), ']').map(Value::Array),
        "true".map(|_| Value::Bool(true)),
        "false".map(|_| Value::Bool(false)),
        "null".map(|_| Value::Null),
    )))
}

#[rule]
fn string<'i>() -> Rule<'i, Cow<'i, str>> {
    let plain = || repeat(0.., none_of(('\0'..='\x1f', "\"\\")));
    let unicode = ('u', repeat(4, one_of(('0'..='9', 'a'..='f', 'A'..='F'))));
    let escape = ('\\', alt((one_of("\"\\/bfnrt").void(), unicode.void())));
    let borrowed = plain().text().map(Cow::Borrowed);
    let decoded = (plain(), repeat(1.., (escape, plain()))).text();
    let decoded = decoded.map(|body: &str| unescape(body.as_bytes()));
    preceded('"', alt((terminated(borrowed, '"'), terminated(decoded, '"'))))
}

#[rule]
fn number<'i>() -> Rule<'i, Value<'i>> {
    let digits = || repeat(1.., one_of('0'..='9'));
    let integer = (opt('-'), alt(('0'.void(), digits().void())));
    let exponent = (one_of("eE"), opt(one_of("+-")), digits());
    (integer, opt(('.', digits())), opt(exponent))
        .text()
        .map(|text: &str| to_number(text.as_bytes()))
}

fn token<'i, O>(parser: impl Parser<'i, Output = O>) -> impl Parser<'i, Output = O> {
    terminated(parser, skip(repeat(1.., one_of(" \t\r\n"))))
}
