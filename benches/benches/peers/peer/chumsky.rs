//! chumsky: bytes and the empty error type. One grammar serves both JSON workloads,
//! since `check` runs no actions. Building the parser is cheap, and is timed.

use chumsky::prelude::*;

use crate::value::{Value, borrow, is_plain, is_short_escape, is_space, to_number, unescape};

pub fn check(text: &str) -> bool {
    !json().check(text.as_bytes()).has_errors()
}

pub fn parse(text: &str) -> Option<Value<'_>> {
    json().parse(text.as_bytes()).into_result().ok()
}

fn byte<'a>(class: impl Fn(u8) -> bool + Copy) -> impl Parser<'a, &'a [u8], ()> + Copy {
    select! { byte if class(byte) => () }
}

/// chumsky has no `take_while`, and this is faster than `byte(class).repeated()`.
fn take_while<'a>(class: impl Fn(u8) -> bool + Copy) -> impl Parser<'a, &'a [u8], ()> + Copy {
    custom(move |input| {
        while input.peek().is_some_and(class) {
            input.skip();
        }
        Ok(())
    })
}

fn json<'a>() -> impl Parser<'a, &'a [u8], Value<'a>> {
    let space = take_while(is_space);

    let more_digits = take_while(|b| b.is_ascii_digit());
    let digits = byte(|b| b.is_ascii_digit()).then(more_digits);
    let integer =
        byte(|b| matches!(b, b'1'..=b'9')).ignore_then(more_digits).or(just(b'0').ignored());
    let fraction = just(b'.').then(digits);
    let exponent = byte(|b| matches!(b, b'e' | b'E'))
        .then(byte(|b| matches!(b, b'+' | b'-')).or_not())
        .then(digits);
    let number = just(b'-')
        .or_not()
        .then(integer)
        .then(fraction.or_not())
        .then(exponent.or_not())
        .to_slice();

    let plain = take_while(is_plain);
    let unicode = just(b'u').ignore_then(byte(|b| b.is_ascii_hexdigit()).repeated().exactly(4));
    let escapes = just(b'\\').then(byte(is_short_escape).or(unicode)).then(plain).repeated();
    let borrowed = plain.to_slice().then_ignore(just(b'"')).map(borrow);
    let decoded = plain.then(escapes).to_slice().then_ignore(just(b'"')).map(unescape);
    let string = just(b'"').ignore_then(borrowed.or(decoded));

    let value = recursive(|value| {
        let comma = just(b',').then(space);
        let member = string.then_ignore(space.then(just(b':')).then(space)).then(value.clone());
        let members = member.separated_by(comma).collect();
        let items = value.separated_by(comma).collect();
        choice((
            string.map(Value::String),
            number.map(to_number),
            members.delimited_by(just(b'{').then(space), just(b'}')).map(Value::Object),
            items.delimited_by(just(b'[').then(space), just(b']')).map(Value::Array),
            just(b"null").map(|_| Value::Null),
            just(b"true").map(|_| Value::Bool(true)),
            just(b"false").map(|_| Value::Bool(false)),
        ))
        .then_ignore(space)
    });
    space.ignore_then(value)
}
