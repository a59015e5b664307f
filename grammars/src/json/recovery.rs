//! How a recovering parse reads a text that has errors. None of it runs on a valid one.
//!
//! Each value is first tried as it should be, which reports its first error. Only a bracket that
//! fails so is read item by item. Nothing there complains of brackets that do not balance, as one
//! mistake would unbalance all that are around it.

use std::borrow::Cow;

use memoparse::prelude::*;

use super::{Value, member, string, token, value};

/// An item of either kind of bracket, or `None` for what was skipped.
type Item<'i> = Option<(Option<Cow<'i, str>>, Value<'i>)>;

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
    delimited(token('{'), repeat(0.., _object_item()), opt(token(close('}')))).map(|items| {
        let members = items.into_iter().flatten().filter_map(|(key, value)| Some((key?, value)));
        Value::Object(members.collect())
    })
}

#[rule(version = 1)]
fn broken_array<'i>() -> Rule<'i, Value<'i>> {
    delimited(token('['), repeat(0.., _array_item()), opt(token(close(']'))))
        .map(|items| Value::Array(items.into_iter().flatten().map(|(_, value)| value).collect()))
}

#[rule(version = 1)]
fn _object_item<'i>() -> Rule<'i, Item<'i>> {
    let unnamed = preceded(_sound_bracket(), _bracket()).map(|value| (None, value));
    item(alt((named(), unnamed)), member(), _sound_member(), '}')
}

#[rule(version = 1)]
fn _array_item<'i>() -> Rule<'i, Item<'i>> {
    let unnamed = alt((_bracket(), value())).map(|value| (None, value));
    item(alt((named(), unnamed)), value(), _sound_element(), ']')
}

#[rule(name = "broken_member", version = 1)]
fn named<'i>() -> Rule<'i, (Option<Cow<'i, str>>, Value<'i>)> {
    separated_pair(token(string()).map(Some), token(':'), alt((_bracket(), value())))
}

/// An item and its comma. If there is none, `expected` says so, and all is skipped up to `sound`.
fn item<'i, O>(
    item: impl Parser<'i, Output = (Option<Cow<'i, str>>, Value<'i>)>,
    expected: Rule<'i, O>,
    sound: Rule<'i>,
    closer: char,
) -> impl Parser<'i, Output = Item<'i>> {
    let junk = move |least| repeat(least.., (not(sound), not(_sound_close()), _lexeme()));
    let comma = (token(','), not(one_of("]}")).context("another item"));
    let end = alt((comma.void(), peek(close(closer)).context("closing bracket"), eof()));
    let none = expected.value(None).recover((_lexeme(), junk(0)));
    preceded(
        not(alt((close(closer), eof()))),
        alt((terminated(item, end.recover(junk(0))).map(Some), none)),
    )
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
