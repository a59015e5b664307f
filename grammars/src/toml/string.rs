//! The four kinds of string.

use std::{borrow::Cow, ops::RangeInclusive};

use memoparse::prelude::*;

use super::{newline, recovery::_rest_of_string};

/// The control characters but tab, which no string or comment may hold.
pub(super) const CONTROL: [RangeInclusive<char>; 3] =
    ['\0'..='\x08', '\n'..='\x1f', '\x7f'..='\x7f'];

#[rule]
pub(super) fn string<'i>() -> Rule<'i, Cow<'i, str>> {
    alt((_multiline_basic(), _basic(), _multiline_literal(), _literal()))
}

#[rule(version = 1)]
pub(super) fn _basic<'i>() -> Rule<'i, Cow<'i, str>> {
    let plain = || repeat(0.., none_of((CONTROL, "\"\\")).context("character")).text();
    let characters =
        fold_left(plain().map(Cow::Borrowed), (_escape(), plain()), |mut text, (escape, plain)| {
            text.to_mut().push(escape);
            text + plain
        });
    delimited(('"', not("\"\"")), characters, '"')
}

#[rule(version = 1)]
pub(super) fn _literal<'i>() -> Rule<'i, Cow<'i, str>> {
    let characters = repeat(0.., none_of((CONTROL, '\'')).context("character")).text();
    delimited(('\'', not("''")), characters, '\'').map(Cow::Borrowed)
}

#[rule(version = 1)]
fn _multiline_basic<'i>() -> Rule<'i, Cow<'i, str>> {
    let blank = alt((one_of(" \t").void(), newline()));
    let line_break = ('\\', peek((repeat(0.., one_of(" \t")), newline())), repeat(1.., blank));
    let escape = alt((line_break.value(None), _escape().map(Some)));
    let plain = || lines("\"\\", "\"", "\"\"\"");
    let characters = fold_left(plain(), (escape, plain()), |mut text, (escape, plain)| {
        text.to_mut().extend(escape);
        text + plain
    });
    delimited("\"\"\"", preceded(opt(newline()), characters), close("\"\"\""))
}

#[rule(version = 1)]
fn _multiline_literal<'i>() -> Rule<'i, Cow<'i, str>> {
    delimited("'''", preceded(opt(newline()), lines("'", "'", "'''")), close("'''"))
}

/// The text of a multi-line string. It may hold one or two quotes, even just before the last three.
#[inline(always)]
fn lines<'i>(
    special: &'static str,
    quote: &'static str,
    delimiter: &'static str,
) -> impl Parser<'i, Output = Cow<'i, str>> {
    let inner_quote = alt((
        (not(delimiter), quote).void(),
        (peek((delimiter, quote, not((quote, quote)))), quote).void(),
    ));
    let plain = repeat(1.., none_of((CONTROL, special)).context("character")).void();
    let part = alt((plain, alt((newline(), inner_quote)).context("character")));
    repeat(0.., part).text().map(|text: &str| match text.contains('\r') {
        true => Cow::Owned(text.replace("\r\n", "\n")),
        false => Cow::Borrowed(text),
    })
}

#[inline(always)]
fn close<'i>(delimiter: &'static str) -> impl Parser<'i, Output = &'i str> {
    delimiter.recover(_rest_of_string())
}

#[rule(version = 1)]
fn _escape<'i>() -> Rule<'i, char> {
    let hex = |count| repeat(count, one_of(('0'..='9', 'a'..='f', 'A'..='F')).context("hex digit"));
    let unicode = alt((preceded('u', hex(4).text()), preceded('U', hex(8).text()))).validate(
        |digits, errors| {
            u32::from_str_radix(digits, 16).ok().and_then(char::from_u32).unwrap_or_else(|| {
                errors.push(format!("U+{digits} is not a Unicode scalar value").into());
                char::REPLACEMENT_CHARACTER
            })
        },
    );
    let escape = alt((
        one_of("\"\\"),
        'b'.value('\x08'),
        'f'.value('\x0c'),
        'n'.value('\n'),
        'r'.value('\r'),
        't'.value('\t'),
        unicode,
    ));
    preceded('\\', escape.context("escape character"))
}
