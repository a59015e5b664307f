//! Integers and floats.

use std::borrow::Cow;

use memoparse::{combinator::Set, prelude::*};

#[rule(version = 1)]
pub(super) fn integer<'i>() -> Rule<'i, i64> {
    let literal = alt((
        ("0x".value(16), digits(('0'..='9', 'a'..='f', 'A'..='F'), "hex digit")),
        ("0o".value(8), digits('0'..='7', "octal digit")),
        ("0b".value(2), digits('0'..='1', "binary digit")),
    ));
    alt((literal, decimal().map(|text| (10, text)))).validate(|(radix, text), errors| {
        i64::from_str_radix(&without_underscores(text), radix).unwrap_or_else(|_| {
            errors.push("the integer does not fit in 64 bits".into());
            0
        })
    })
}

#[rule(version = 1)]
pub(super) fn float<'i>() -> Rule<'i, f64> {
    let fraction = ('.', digits('0'..='9', "digit"));
    let exponent =
        || (one_of("eE").context("exponent"), opt(one_of("+-")), digits('0'..='9', "digit"));
    let finite = (decimal(), alt(((fraction, opt(exponent())).void(), exponent().void())));
    let special = (opt(one_of("+-")), alt(("inf", "nan")));
    alt((finite.text(), special.text()))
        .map(|text| without_underscores(text).parse().expect("a decimal number"))
}

#[inline(always)]
fn decimal<'i>() -> impl Parser<'i, Output = &'i str> {
    (opt(one_of("+-")), alt(("0", digits('0'..='9', "digit"))).context("digit")).text()
}

/// Each underscore stands between two digits.
#[inline(always)]
fn digits<'i>(set: impl Set<Input = str>, name: &'static str) -> impl Parser<'i, Output = &'i str> {
    separated(1.., repeat(1.., one_of(set).context(name)), '_').text()
}

fn without_underscores(text: &str) -> Cow<'_, str> {
    if text.as_bytes().contains(&b'_') { text.replace('_', "").into() } else { text.into() }
}
