//! Typed values from an input of which more may come: partial parses, and streams.

use std::io;

use super::compiled::read_value;
use super::parser::NoState;
use super::{Compiled, Parser, Reader, Rule, Semantics};
use crate::direct;
use crate::engine::Grammar;
use crate::error::Error;
use crate::input::{Input, Text};
use crate::stream::{Found, Item, ReadStream, Stream};
use crate::tape::Output;

impl<'i, P: Parser<'i, I, S>, I: Input + ?Sized + 'i, S> Compiled<P, I, S> {
    /// As [`Parser::parse_partial`].
    pub fn parse_partial(&self, input: &'i I) -> Result<Option<(P::Output, usize)>, Error>
    where
        (): NoState<S>,
    {
        self.parse_partial_with_state(input, &mut <()>::state())
    }

    /// [`Compiled::parse_partial`], where actions can reach `state`.
    pub fn parse_partial_with_state(
        &self,
        input: &'i I,
        state: &mut S,
    ) -> Result<Option<(P::Output, usize)>, Error> {
        partial_value(&self.parser, self.grammar(), input, state)
    }
}

#[inline]
pub(super) fn partial_value<'i, P: Parser<'i, I, S>, I: Input + ?Sized + 'i, S>(
    parser: &P,
    grammar: &Grammar<I>,
    input: &'i I,
    state: &mut S,
) -> Result<Option<(P::Output, usize)>, Error> {
    let mut tape = direct::spare_tape();
    let direct = grammar.certain_directly(
        (input, true),
        (Output::Value, &mut tape),
        #[inline(always)]
        |direct, at, mode| parser.scan(direct, input, at, mode),
    );
    let Some((tape, end, indices)) =
        grammar.conclude_partial(input, (Output::Value, tape), direct)?
    else {
        return Ok(None);
    };
    Ok(Some((read_value(parser, grammar, input, (tape, &indices), state)?, end)))
}

impl<I: Text + ?Sized> Stream<I> {
    /// As [`Stream::next_match`], with the item's value, which may borrow from the stream.
    ///
    /// `rule` is usually the start rule of the stream's grammar. Any other takes its place, with
    /// the same options, so a protocol can have a rule for each of its states.
    ///
    /// If an action refuses the item, that is an error, and the stream goes on after the item.
    #[inline(always)]
    pub fn next_value<'s, O>(
        &'s mut self,
        rule: Rule<'s, O, I>,
    ) -> Result<Option<Item<'s, O, I>>, Error> {
        self.next_value_with_state(rule, &mut ())
    }

    /// [`Stream::next_value`], where actions can reach `state`.
    #[inline(always)]
    pub fn next_value_with_state<'s, O, S>(
        &'s mut self,
        rule: Rule<'s, O, I, S>,
        state: &mut S,
    ) -> Result<Option<Item<'s, O, I>>, Error> {
        self.start_at(&rule)?;
        let Some(found) = self.advance(Output::Value)? else { return Ok(None) };
        self.value(found, rule, state)
    }

    #[inline(always)]
    fn start_at<O, S>(&mut self, rule: &Rule<'_, O, I, S>) -> Result<(), Error> {
        if rule.is_start_of(self.grammar()) { Ok(()) } else { self.switch_to(rule.grammar()) }
    }

    #[inline(always)]
    fn value<'s, O, S>(
        &'s self,
        found: Found,
        rule: Rule<'s, O, I, S>,
        state: &mut S,
    ) -> Result<Option<Item<'s, O, I>>, Error> {
        let (input, options) = (self.input_of(found), self.grammar().options());
        let mut reader = Reader::new(self.tape(), input, &[], options);
        match rule.read(&mut reader, state) {
            Ok(value) => Ok(Some(self.item(value, found))),
            Err(_) => Err(self.refusal(found, reader.stop())),
        }
    }
}

impl<R: io::Read, I: Text + ?Sized> ReadStream<R, I> {
    /// As [`Stream::next_value`].
    #[inline(always)]
    pub fn next_value<'s, O>(
        &'s mut self,
        rule: Rule<'s, O, I>,
    ) -> Result<Option<Item<'s, O, I>>, Error> {
        self.next_value_with_state(rule, &mut ())
    }

    /// As [`Stream::next_value_with_state`].
    #[inline(always)]
    pub fn next_value_with_state<'s, O, S>(
        &'s mut self,
        rule: Rule<'s, O, I, S>,
        state: &mut S,
    ) -> Result<Option<Item<'s, O, I>>, Error> {
        self.stream.start_at(&rule)?;
        let Some(found) = self.advance(Output::Value)? else { return Ok(None) };
        self.stream.value(found, rule, state)
    }
}
