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
    let more = repeat(1.., alt((token(one_of(",]}")).void(), _array_item().void())));
    let more = preceded(peek(alt((one_of(",]}").void(), _key()))), more).void();
    let junk = || repeat(0.., (not(_sound_bracket()), _lexeme()));
    let stray = (not(eof()), eof().recover(junk()), opt(_bracket())).void();
    let late = preceded(value().recover(junk()), opt(_bracket())).map(Option::unwrap_or_default);
    terminated(alt((_bracket(), value(), late)), repeat(0.., alt((more, stray))))
}

#[rule]
fn _bracket<'i>() -> Rule<'i, Value<'i>> {
    preceded(peek(one_of("[{")), alt((value().cut(), broken_object(), broken_array())))
}

#[rule(version = 1)]
fn broken_object<'i>() -> Rule<'i, Value<'i>> {
    delimited(token('{'), repeat(0.., _object_item()), opt(token(close('}'))))
        .map(|members| Value::Object(members.into_iter().flatten().collect()))
}

#[rule(version = 1)]
fn broken_array<'i>() -> Rule<'i, Value<'i>> {
    delimited(token('['), repeat(0.., _array_item()), opt(token(close(']'))))
        .map(|elements| Value::Array(elements.into_iter().flatten().collect()))
}

#[rule]
fn broken_member<'i>() -> Rule<'i, Member<'i>> {
    separated_pair(token(string()), token(':'), _bracket())
}

// After a bracket too many or too few, the items of one kind of bracket turn up in the other.

#[rule(version = 1)]
fn _object_item<'i>() -> Rule<'i, Option<Member<'i>>> {
    let odd = alt((broken_member().map(Some), (_sound_bracket(), _bracket()).value(None)));
    let more = (token(','), alt((peek('"').context("string").void(), member().void())));
    item(member, more, odd, _object_junk(), '}')
}

#[rule(version = 1)]
fn _array_item<'i>() -> Rule<'i, Option<Value<'i>>> {
    let member = preceded(_key(), alt((member(), broken_member()))).map(|(_, value)| value);
    let element = (value(), alt((',', ']'))).void();
    let more = (token(','), alt((not(alt((_key(), one_of("]}").void(), eof()))), element)));
    let odd = alt((member, _bracket())).map(Some);
    item(|| preceded(not(_key()), value()), more, odd, _array_junk(), ']')
}

/// A `usual` item and what leads to `more` of them, or an `odd` one, which anything may follow.
fn item<'i, O, P: Parser<'i, Output = O>>(
    usual: impl Fn() -> P,
    more: impl Parser<'i>,
    odd: impl Parser<'i, Output = Option<O>>,
    junk: Rule<'i>,
    closer: char,
) -> impl Parser<'i, Output = Option<O>> {
    let label = if closer == ']' { "']'" } else { "'}'" };
    let last = || alt((close(closer), eof()));
    let end = alt((more.void(), peek(closer).context(label).void()));
    let comma = (token(','), not(one_of("]}")).context("another item")).void();
    let any_end = alt((comma, peek(last()).context(label)));
    let item = alt((
        terminated(usual().map(Some), end.recover(junk)),
        terminated(odd, any_end.recover(junk)),
        usual().map(|_| None).recover(junk),
    ));
    preceded(not(last()), item)
}

#[rule]
fn _object_junk<'i>() -> Rule<'i> {
    let comma = || (token(','), peek((token(string()), not(_item_end())))).void();
    let piece = (not(alt((_sound_member(), _sound_close(), comma()))), _lexeme());
    (repeat(0.., piece), opt(comma())).void()
}

#[rule]
fn _array_junk<'i>() -> Rule<'i> {
    let sound = alt((_sound_member(), _sound_close(), (value(), _item_end()).void()));
    (repeat(0.., (not(sound), not(','), _lexeme())), opt(token(','))).void()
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
fn _sound_bracket<'i>() -> Rule<'i> {
    let object = (opt(token('[')), token('{'), token(string()), ':');
    peek(alt((object.void(), (peek(one_of("[{")), value()).void())))
}

#[rule]
fn _key<'i>() -> Rule<'i> {
    peek((token(string()), ':')).void()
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
