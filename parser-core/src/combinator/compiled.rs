//! A parser together with its grammar, and the ways to run it.

use std::{borrow::BorrowMut, marker::PhantomData};

use super::parser::NoState;
use super::{Parser, Reader};
use crate::engine::{Extent, Grammar, Recovered};
use crate::error::{Error, Reporter, Stop};
use crate::forest::Listing;
use crate::input::Input;
use crate::options::Options;
use crate::tape::Output;

/// A parser with its grammar built, and the [`Options`] that it runs with.
///
/// All its inputs share one lifetime. For inputs that come and go, write a
/// [`#[rule]`](macro@crate::rule) and compile it for each: a rule keeps its grammar, so that is
/// nearly free.
///
/// ```
/// use memoparse::{Options, prelude::*};
///
/// let bits = repeat(1.., one_of("01")).compile()?.with_options(Options::new().max_input(64));
/// assert_eq!(bits.parse("10")?, ['1', '0']);
/// assert!(bits.grammar().matches("111")?);
/// # Ok::<(), memoparse::Error>(())
/// ```
pub struct Compiled<P, I: ?Sized = str, S = ()> {
    parser: P,
    grammar: Grammar<I>,
    state: PhantomData<fn(&mut S)>,
}

impl<'i, P: Parser<'i, I, S>, I: Input + ?Sized + 'i, S> Compiled<P, I, S> {
    pub(super) fn new(parser: P, grammar: Grammar<I>) -> Self {
        Compiled { parser, grammar, state: PhantomData }
    }

    /// Runs with these options from now on.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Compiled { grammar: self.grammar.with_options(options), ..self }
    }

    /// The grammar without its actions, for trees and verdicts.
    pub fn grammar(&self) -> &Grammar<I> {
        &self.grammar
    }

    /// Matches the whole input, and gives its value.
    pub fn parse(&self, input: &'i I) -> Result<P::Output, Error>
    where
        (): NoState<S>,
    {
        self.parse_with_state(input, &mut <()>::state())
    }

    /// [`Compiled::parse`], where actions can reach `state`.
    pub fn parse_with_state(&self, input: &'i I, state: &mut S) -> Result<P::Output, Error> {
        Ok(value(&self.parser, &self.grammar, input, state, Extent::Whole)?.0)
    }

    /// Matches the start of the input, and gives its value and the rest.
    pub fn parse_prefix(&self, input: &'i I) -> Result<(P::Output, &'i I), Error>
    where
        (): NoState<S>,
    {
        self.parse_prefix_with_state(input, &mut <()>::state())
    }

    /// [`Compiled::parse_prefix`], where actions can reach `state`.
    pub fn parse_prefix_with_state(
        &self,
        input: &'i I,
        state: &mut S,
    ) -> Result<(P::Output, &'i I), Error> {
        value(&self.parser, &self.grammar, input, state, Extent::Prefix)
    }

    /// Matches the whole input, and gives the value of each parse in turn, the preferred one
    /// first. Actions run as each value is asked for, and one that fails ends nothing but its own
    /// parse. See [`Forest::trees`](crate::Forest::trees).
    ///
    /// ```
    /// use memoparse::prelude::*;
    ///
    /// #[rule(unordered)]
    /// fn difference<'i>() -> Rule<'i, i32> {
    ///     let digit = one_of('0'..='9').text().try_map(str::parse);
    ///     alt((digit, (difference(), '-', difference()).map(|(a, _, b)| a - b)))
    /// }
    ///
    /// let values: Result<Vec<_>, _> = difference().compile()?.parse_all("8-2-1")?.collect();
    /// assert_eq!(values?, [5, 7]);
    /// # Ok::<(), memoparse::Error>(())
    /// ```
    pub fn parse_all(
        &self,
        input: &'i I,
    ) -> Result<impl Iterator<Item = Result<P::Output, Error>>, Error>
    where
        (): NoState<S>,
    {
        self.values(input, <()>::state())
    }

    /// [`Compiled::parse_all`], where actions can reach `state`.
    pub fn parse_all_with_state(
        &self,
        input: &'i I,
        state: &mut S,
    ) -> Result<impl Iterator<Item = Result<P::Output, Error>>, Error> {
        self.values(input, state)
    }

    fn values(
        &self,
        input: &'i I,
        mut state: impl BorrowMut<S>,
    ) -> Result<impl Iterator<Item = Result<P::Output, Error>>, Error> {
        let (forest, mut listing) = (self.grammar.forest(input)?, Listing::default());
        Ok(std::iter::from_fn(move || {
            let tape = forest.next_tape(&mut listing, Output::Value)?;
            Some(tape.and_then(|tape| {
                let (indices, options) = (forest.indices(), self.grammar.options());
                let reader = Reader::new(&tape, input, indices, state.borrow_mut(), options);
                reader
                    .finish(|reader| self.parser.read(reader))
                    .map_err(|stop| forest.refusal(stop))
            }))
        }))
    }

    /// Parses on past errors, where the grammar says how with [`Parser::recover`]. There is no
    /// value if the start rule failed all the same, or if a [`Parser::try_map`] refused the input.
    pub fn recover(&self, input: &'i I) -> Result<Recovered<Option<P::Output>>, Error>
    where
        (): NoState<S>,
    {
        self.recover_with_state(input, &mut <()>::state())
    }

    /// [`Compiled::recover`], where actions can reach `state`.
    pub fn recover_with_state(
        &self,
        input: &'i I,
        state: &mut S,
    ) -> Result<Recovered<Option<P::Output>>, Error> {
        let encoded = self.grammar.encode(input)?;
        let Recovered { output, mut errors } =
            self.grammar.recover_tape(input, &encoded, Output::Value)?;
        let Some(matched) = output else { return Ok(Recovered { output: None, errors }) };
        let options = self.grammar.options();
        let mut reader = Reader::new(&matched.tape, input, encoded.indices(), state, options);
        reader.recovering = matched.recovering;
        let (value, mut refusals) = reader.finish_leniently(|reader| self.parser.read(reader));
        let output = match value {
            Ok(value) => Some(value),
            Err(stop @ Stop::Invalid { .. }) => {
                refusals.push(stop);
                None
            }
            Err(stop) => return Err(self.grammar.refusal(input, &encoded, stop)),
        };
        // In the order of the input, all their lines are found in one pass.
        refusals.sort_by_key(|stop| match stop {
            Stop::Invalid { span, .. } => span.start,
            _ => 0,
        });
        let mut reporter = Reporter::new(input, &encoded);
        errors.extend(refusals.into_iter().map(|stop| reporter.error(stop)));
        errors.sort_by_key(|error| error.span().map(|span| span.start));
        Ok(Recovered { output, errors })
    }
}

impl<P: Clone, I: Input + ?Sized, S> Clone for Compiled<P, I, S> {
    fn clone(&self) -> Self {
        Compiled { parser: self.parser.clone(), grammar: self.grammar.clone(), state: PhantomData }
    }
}

impl<P, I: Input + ?Sized, S> std::fmt::Debug for Compiled<P, I, S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Compiled").field("grammar", &self.grammar).finish_non_exhaustive()
    }
}

pub(super) fn value<'i, P: Parser<'i, I, S>, I: Input + ?Sized + 'i, S>(
    parser: &P,
    grammar: &Grammar<I>,
    input: &'i I,
    state: &mut S,
    extent: Extent,
) -> Result<(P::Output, &'i I), Error> {
    let encoded = grammar.encode(input)?;
    let matched = grammar.run(input, &encoded, Output::Value, extent)?;
    let reader = Reader::new(&matched.tape, input, encoded.indices(), state, grammar.options());
    match reader.finish(|reader| parser.read(reader)) {
        Ok(value) => Ok((value, input.part(encoded.offset(matched.end)..input.length()))),
        Err(stop) => Err(grammar.refusal(input, &encoded, stop)),
    }
}
