//! One parser after another.

use super::convert::parser;
use super::{Describer, Parser, Read, Reader};
use crate::grammar::{Expr, Kind};
use crate::input::Input;

macro_rules! sequences {
    ($($part:ident $index:tt)*) => { sequences!(@ [] $($part $index)*); };
    (@ [$($done:tt)*]) => {};
    (@ [$($part:ident $index:tt)*] $next:ident $place:tt $($rest:tt)*) => {
        sequences!(@ one $($part $index)* $next $place);
        sequences!(@ [$($part $index)* $next $place] $($rest)*);
    };
    (@ one $($part:ident $index:tt)*) => {
        parser!(impl[$($part: Parser<'i, I, S>),*] ($($part,)*) => ($($part::Output,)*) {
            describe(self, describer) { Kind::Seq(vec![$(self.$index.describe(describer)),*]).into() }
            read(reader) { Ok(($(self.$index.read(reader)?,)*)) }
            acts { $(self.$index.acts())||* }
        });
    };
}
sequences!(P0 0 P1 1 P2 2 P3 3 P4 4 P5 5 P6 6 P7 7 P8 8 P9 9 P10 10 P11 11 P12 12 P13 13 P14 14 P15 15);

#[derive(Clone)]
struct Delimited<A, P, B>(Option<A>, P, Option<B>);

parser!(impl[A: Parser<'i, I, S>, P: Parser<'i, I, S>, B: Parser<'i, I, S>]
Delimited<A, P, B> => P::Output {
    describe(self, describer) {
        let before = self.0.as_ref().map(|before| before.describe_discarded(describer));
        let middle = Some(self.1.describe(describer));
        let after = self.2.as_ref().map(|after| after.describe_discarded(describer));
        Kind::Seq([before, middle, after].into_iter().flatten().collect()).into()
    }
    read(reader) {
        self.0.as_ref().map_or(Ok(()), |before| before.discard(reader))?;
        // As a tail call, the value is built in its place and not copied there.
        if B::INERT {
            return self.1.read(reader);
        }
        let value = self.1.read(reader)?;
        self.2.as_ref().map_or(Ok(()), |after| after.discard(reader))?;
        Ok(value)
    }
    acts {
        self.0.as_ref().is_some_and(A::acts) || self.1.acts() || self.2.as_ref().is_some_and(B::acts)
    }
});

/// Matches all three, and gives the middle value.
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!(delimited('(', any(), ')').parse("(x)"), Ok('x'));
/// ```
#[doc(alias = "delimited_by")]
#[inline(always)]
pub fn delimited<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>>(
    open: impl Parser<'i, I, S>,
    parser: P,
    close: impl Parser<'i, I, S>,
) -> impl Parser<'i, I, S, Output = P::Output> {
    Delimited(Some(open), parser, Some(close))
}

/// Matches both, and gives the second value.
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!(preceded('#', any()).parse("#a"), Ok('a'));
/// ```
#[doc(alias = "ignore_then")]
#[inline(always)]
pub fn preceded<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>>(
    before: impl Parser<'i, I, S>,
    parser: P,
) -> impl Parser<'i, I, S, Output = P::Output> {
    Delimited(Some(before), parser, None::<()>)
}

/// Matches both, and gives the first value.
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!(terminated(any(), ';').parse("a;"), Ok('a'));
/// ```
#[doc(alias = "then_ignore")]
#[inline(always)]
pub fn terminated<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>>(
    parser: P,
    after: impl Parser<'i, I, S>,
) -> impl Parser<'i, I, S, Output = P::Output> {
    Delimited(None::<()>, parser, Some(after))
}

/// Matches all three, and gives the outer values.
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!(separated_pair('x', '=', any()).parse("x=1"), Ok(('x', '1')));
/// ```
#[inline(always)]
pub fn separated_pair<'i, I: Input + ?Sized + 'i, S, A: Parser<'i, I, S>, B: Parser<'i, I, S>>(
    first: A,
    separator: impl Parser<'i, I, S>,
    second: B,
) -> impl Parser<'i, I, S, Output = (A::Output, B::Output)> {
    (terminated(first, separator), second)
}

#[derive(Clone)]
struct Sequence<P>(Vec<P>);

parser!(impl[P: Parser<'i, I, S>] Sequence<P> => Vec<P::Output> {
    describe(self, describer) {
        Kind::Seq(self.0.iter().map(|part| part.describe(describer)).collect()).into()
    }
    read(reader) { self.0.iter().map(|part| part.read(reader)).collect() }
    acts { self.0.iter().any(P::acts) }
});

/// Matches each of `parts` in turn, where their number is known only at run time. A tuple is the
/// usual sequence.
///
/// ```
/// # use memoparse::prelude::*;
/// let part = |symbol| match symbol {
///     '9' => one_of('0'..='9').boxed(),
///     other => other.boxed(),
/// };
/// assert_eq!(sequence("9:99".chars().map(part)).text().parse("4:30"), Ok("4:30"));
/// ```
pub fn sequence<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>>(
    parts: impl IntoIterator<Item = P>,
) -> impl Parser<'i, I, S, Output = Vec<P::Output>> {
    Sequence(parts.into_iter().collect())
}
