//! A parser together with its grammar, and the ways to run it.

use std::{borrow::BorrowMut, marker::PhantomData};

use super::parser::NoState;
use super::{Parser, Reader};
use crate::direct;
use crate::engine::{Extent, Grammar, Recovered};
use crate::error::{Error, Reporter, Stop};
use crate::forest::Listing;
use crate::input::Input;
use crate::options::Options;
use crate::tape::Output;

/// A parser with its grammar built, and the [`Options`] that it runs with.
///
/// All its inputs share one lifetime. To keep a parser for inputs that come and go, use a
/// [`Reusable`](super::Reusable).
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
    pub(super) parser: P,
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
                let mut reader =
                    Reader::new(&tape, input, forest.indices(), self.grammar.options());
                let value = self.parser.read(&mut reader, state.borrow_mut());
                value.map_err(|_| forest.refusal(reader.stop()))
            }))
        }))
    }

    /// Parses on past errors, where the grammar says how with [`Parser::recover`].
    ///
    /// What a [`Parser::try_map`] refuses is an error too, and costs only the nearest part around it
    /// that can be spared: a `recover` gives its fallback, an `opt` gives `None`, and a list leaves
    /// the item out if it still has as many as it must. There is no value if no part can be spared,
    /// or if the start rule failed in spite of recovery.
    ///
    /// ```
    /// # use memoparse::prelude::*;
    /// let byte = repeat(1.., one_of('0'..='9')).text().try_map(str::parse::<u8>);
    /// let recovered = separated(1.., byte, ',').compile()?.recover("1,300,3")?;
    /// assert_eq!((recovered.output, recovered.errors.len()), (Some(vec![1, 3]), 1));
    /// # Ok::<(), memoparse::Error>(())
    /// ```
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
        let mut reader = Reader::new(&matched.tape, input, encoded.indices(), options);
        reader.recovering = matched.recovering;
        reader.be_lenient();
        let value = self.parser.read(&mut reader, state).map_err(|_| reader.stop());
        let mut refusals = reader.take_complaints();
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

#[inline]
pub(super) fn value<'i, P: Parser<'i, I, S>, I: Input + ?Sized + 'i, S>(
    parser: &P,
    grammar: &Grammar<I>,
    input: &'i I,
    state: &mut S,
    extent: Extent,
) -> Result<(P::Output, &'i I), Error> {
    let request = (Output::Value, extent);
    let answer = grammar.directly(
        input,
        request,
        #[inline(always)]
        |direct, at, mode| parser.scan(direct, input, at, mode),
    );
    let (tape, end, indices) = grammar.conclude(input, answer, request)?;
    let value = read_value(parser, grammar, input, (tape, &indices), state)?;
    Ok((value, input.part(end..input.length())))
}

/// Runs the actions of a match, and keeps its tape for the next parse.
#[inline(always)]
pub(super) fn read_value<'i, P: Parser<'i, I, S>, I: Input + ?Sized + 'i, S>(
    parser: &P,
    grammar: &Grammar<I>,
    input: &'i I,
    (tape, indices): (Vec<u32>, &[u32]),
    state: &mut S,
) -> Result<P::Output, Error> {
    let mut reader = Reader::new(&tape, input, indices, grammar.options());
    let Ok(value) = parser.read(&mut reader, state) else {
        return Err(grammar.refusal(input, &grammar.encode(input)?, reader.stop()));
    };
    drop(reader);
    direct::recycle(tape);
    Ok(value)
}
