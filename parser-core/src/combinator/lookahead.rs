//! Matches that are no part of the result: lookaheads, and skipped text.

use super::convert::parser;
use super::{Describer, Parser, Read, Reader, any, primitive::Bare};
use crate::grammar::{Expr, Kind};
use crate::input::Input;

#[derive(Clone)]
struct Peek<P>(P);

parser!(impl[P: Parser<'i, I, S>] Peek<P> => P::Output {
    describe(self, describer) { Kind::And(Box::new(self.0.describe(describer))).into() }
    read(reader) { self.0.read(reader) }
    acts { self.0.acts() }
});

/// Matches where `parser` does and gives its value, but consumes nothing and leaves no nodes.
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!(peek('a').parse_prefix("ab"), Ok(('a', "ab")));
/// ```
#[doc(alias = "rewind")]
#[inline(always)]
pub fn peek<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>>(
    parser: P,
) -> impl Parser<'i, I, S, Output = P::Output> {
    Peek(parser)
}

/// Matches where `parser` does not, and consumes nothing.
///
/// ```
/// # use memoparse::prelude::*;
/// let comment = delimited("/*", repeat(0.., (not("*/"), any())).text(), "*/");
/// assert_eq!(comment.parse("/*a*b*/"), Ok("a*b"));
/// ```
#[inline(always)]
pub fn not<'i, I: Input + ?Sized + 'i, S>(
    parser: impl Parser<'i, I, S>,
) -> impl Parser<'i, I, S, Output = ()> {
    Bare(move |describer: &mut Describer| Kind::Not(Box::new(parser.describe(describer))).into())
}

/// Matches at the end of the input.
///
/// ```
/// # use memoparse::prelude::*;
/// let line = terminated(repeat(1.., none_of('\n')).text(), alt(('\n'.void(), eof())));
/// assert_eq!(repeat(0.., line).parse("a\nb"), Ok(vec!["a", "b"]));
/// ```
#[doc(alias("end", "EOI"))]
#[inline(always)]
pub fn eof<'i, I: Input + ?Sized + 'i, S>() -> impl Parser<'i, I, S, Output = ()> {
    not(any::<I, S>())
}

/// Passes over whitespace or comments, if `parser` matches here. Skipped text makes no nodes, runs
/// no actions, is not suggested by errors, and is left out of the spans that end with it.
///
/// Declare it once, in a function that every token goes through:
///
/// ```
/// # use memoparse::prelude::*;
/// fn token<'i, O>(parser: impl Parser<'i, Output = O>) -> impl Parser<'i, Output = O> {
///     terminated(parser, skip(repeat(1.., one_of(" \t\r\n"))))
/// }
///
/// assert_eq!((token('a'), token('b')).text().parse("a b  "), Ok("a b"));
/// ```
#[doc(alias("padded", "WHITESPACE"))]
#[inline(always)]
pub fn skip<'i, I: Input + ?Sized + 'i, S>(
    parser: impl Parser<'i, I, S>,
) -> impl Parser<'i, I, S, Output = ()> {
    Bare(move |describer: &mut Describer| Kind::Skip(Box::new(parser.describe(describer))).into())
}
