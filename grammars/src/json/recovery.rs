//! How a recovering parse reads a text that has errors. None of it runs on a valid one.
//!
//! Each value is first tried as it should be, which reports its first error. Only a bracket that
//! fails so is read item by item. Nothing there complains of brackets that do not balance, as one
//! mistake would unbalance all that are around it.

use std::borrow::Cow;

use memoparse::prelude::*;

use super::{Value, member, string, token, value};

type Member<'i> = (Cow<'i, str>, Value<'i>);

#[rule(version = 1)]
pub(super) fn _repaired<'i>() -> Rule<'i, Value<'i>> {
    // If a stray bracket closed the outermost one, more items follow.
    let more = alt((_array_item().void(), (token(one_of("]}")), opt(token(','))).void()));
    let first = alt((_bracket(), value().recover(repeat(0.., any()))));
    terminated(first, (opt(token(',')), repeat(0.., more)))
}

#[rule]
fn _bracket<'i>() -> Rule<'i, Value<'i>> {
    preceded(peek(one_of("[{")), alt((value().cut(), broken_object(), broken_array())))
}

#[rule(version = 1)]
fn broken_object<'i>() -> Rule<'i, Value<'i>> {
    let items = delimited(token('{'), repeat(0.., _object_item()), opt(token(close('}'))));
    let members = items.map(|items| items.into_iter().flatten().collect());
    alt((left_open('{', member(), '}'), members))
        .map(|members| Value::Object(members.into_iter().collect()))
}

#[rule(version = 1)]
fn broken_array<'i>() -> Rule<'i, Value<'i>> {
    let items = delimited(token('['), repeat(0.., _array_item()), opt(token(close(']'))));
    let elements = items.map(|items| items.into_iter().flatten().collect());
    alt((left_open('[', value(), ']'), elements)).map(Value::Array)
}

#[rule(version = 1)]
fn broken_member<'i>() -> Rule<'i, Member<'i>> {
    separated_pair(token(string()), token(':'), _bracket())
}

// After a bracket too many or too few, the items of one kind of bracket turn up in the other.

#[rule(version = 1)]
fn _object_item<'i>() -> Rule<'i, Option<Member<'i>>> {
    let element = (_sound_bracket(), _bracket()).value(None);
    let comma = || (token(','), peek((token(string()), ':'))).void();
    item(alt((_member().map(Some), element)), member(), _sound_member(), comma, '}')
}

#[rule(version = 1)]
fn _array_item<'i>() -> Rule<'i, Option<Value<'i>>> {
    let member = preceded(peek((token(string()), ':')), _member()).map(|(_, value)| value);
    let element = alt((member, _bracket(), not_last(value()))).map(Some);
    item(element, value(), _sound_element(), || token(',').void(), ']')
}

#[rule]
fn _member<'i>() -> Rule<'i, Member<'i>> {
    let has_bracket = || peek((token(string()), token(':'), one_of("[{")));
    alt((preceded(has_bracket(), alt((member(), broken_member()))), not_last(member())))
}

/// An item and its comma. If there is none, `expected` says so. What follows an error is skipped,
/// up to where `sound` matches or through `comma`.
fn item<'i, O, E, P: Parser<'i, Output = ()>>(
    item: impl Parser<'i, Output = Option<O>>,
    expected: Rule<'i, E>,
    sound: Rule<'i>,
    comma: impl Fn() -> P,
    closer: char,
) -> impl Parser<'i, Output = Option<O>> {
    let piece = || (not(alt((sound, comma(), _sound_close()))), _lexeme());
    let junk = || (repeat(0.., piece()), opt(comma())).void();
    let last = || alt((close(closer), eof()));
    let more = (token(','), alt((not(one_of("]}")), expected.void())));
    let end = alt((more.void(), peek(last()).context(if closer == ']' { "']'" } else { "'}'" })));
    let none = expected.map(|_| None).recover(alt((comma(), (_lexeme(), junk()).void())));
    preceded(not(last()), alt((terminated(item, end.recover(junk())), none)))
}

/// A bracket with no error but that the input ends in it.
fn left_open<'i, O>(
    open: char,
    item: Rule<'i, O>,
    close: char,
) -> impl Parser<'i, Output = Vec<O>> {
    let items = terminated(separated(0.., item, token(',')), peek(eof()));
    delimited(token(open), items, close.recover(()))
}

/// The input cannot end in a scalar, however the brackets before it were meant.
fn not_last<'i, O>(item: Rule<'i, O>) -> impl Parser<'i, Output = O> {
    terminated(item, not(eof()).context("closing bracket").recover(()))
}

/// The right closing bracket, or a wrong one that is in a likely place.
fn close<'i>(closer: char) -> impl Parser<'i, Output = ()> {
    alt((closer.void(), (_sound_close(), any()).void()))
}

// The `_sound` rules look ahead for a place where the text makes sense again.

#[rule]
fn _sound_close<'i>() -> Rule<'i> {
    peek((token(one_of("]}")), _item_end())).void()
}

#[rule]
fn _sound_member<'i>() -> Rule<'i> {
    let named =
        (token(string()), token(':'), alt((_sound_bracket(), (value(), _item_end()).void())));
    peek(alt((named.void(), _sound_bracket())))
}

#[rule]
fn _sound_element<'i>() -> Rule<'i> {
    peek(alt((_sound_member(), (value(), _item_end()).void())))
}

#[rule]
fn _sound_bracket<'i>() -> Rule<'i> {
    let object = (opt(token('[')), token('{'), token(string()), ':');
    peek(alt((object.void(), (peek(one_of("[{")), value()).void())))
}

#[rule]
fn _item_end<'i>() -> Rule<'i> {
    alt((one_of(",]}").void(), eof()))
}

/// Something like a token: a string ends with its line at the latest.
#[rule]
fn _lexeme<'i>() -> Rule<'i> {
    let character = alt((('\\', none_of('\n')).void(), none_of("\"\n").void()));
    let string = ('"', repeat(0.., character), opt('"'));
    let word = repeat(1.., none_of("[]{},:\" \t\r\n"));
    token(alt((string.void(), word.void(), any().void())))
}
