//! One parser or another.

use super::convert::parser;
use super::{Describer, Parser, Read, Reader};
use crate::grammar::{Capture, Expr, Kind};
use crate::input::Input;

/// What [`alt`] takes: a tuple of up to 24 parsers with one output type, an array, or a `Vec`.
#[diagnostic::on_unimplemented(
    message = "`alt` takes a tuple of up to 24 parsers that all have the same output",
    note = "write `alt((a, b))`, and use `map`, `value`, `text` or `void` to make the outputs agree",
    note = "for more alternatives, use an array, or put one `alt` in another"
)]
pub trait Alternatives<'i, I: Input + ?Sized + 'i, S>: Clone {
    /// The output of each alternative.
    type Output;

    #[doc(hidden)]
    fn describe_each(&self, describer: &mut Describer) -> Vec<Expr>;

    #[doc(hidden)]
    fn read_one(&self, taken: u32, reader: &mut Reader<'_, 'i, I, S>) -> Read<Self::Output>;

    #[doc(hidden)]
    fn any_acts(&self) -> bool;
}

macro_rules! tuples {
    ($($part:ident $index:tt)*) => { tuples!(@ [] $($part $index)*); };
    (@ [$($done:tt)*]) => {};
    (@ [$($part:ident $index:tt)*] $last:ident $place:tt $($rest:tt)*) => {
        impl<'i, I: Input + ?Sized + 'i, S, O, $($part,)* $last> Alternatives<'i, I, S>
            for ($($part,)* $last,)
        where
            $($part: Parser<'i, I, S, Output = O>,)*
            $last: Parser<'i, I, S, Output = O>,
        {
            type Output = O;

            fn describe_each(&self, describer: &mut Describer) -> Vec<Expr> {
                vec![$(self.$index.describe(describer),)* self.$place.describe(describer)]
            }

            #[inline(always)]
            fn read_one(&self, taken: u32, reader: &mut Reader<'_, 'i, I, S>) -> Read<O> {
                match taken {
                    $($index => self.$index.read(reader),)*
                    _ => self.$place.read(reader),
                }
            }

            #[inline(always)]
            fn any_acts(&self) -> bool {
                $(self.$index.acts() ||)* self.$place.acts()
            }
        }
        tuples!(@ [$($part $index)* $last $place] $($rest)*);
    };
}
tuples!(
    P0 0 P1 1 P2 2 P3 3 P4 4 P5 5 P6 6 P7 7 P8 8 P9 9 P10 10 P11 11 P12 12 P13 13 P14 14 P15 15
    P16 16 P17 17 P18 18 P19 19 P20 20 P21 21 P22 22 P23 23
);

macro_rules! lists {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>, $($generics)*>
            Alternatives<'i, I, S> for $type
        {
            type Output = P::Output;

            fn describe_each(&self, describer: &mut Describer) -> Vec<Expr> {
                self.iter().map(|parser| parser.describe(describer)).collect()
            }

            #[inline(always)]
            fn read_one(&self, taken: u32, reader: &mut Reader<'_, 'i, I, S>) -> Read<P::Output> {
                self[taken as usize].read(reader)
            }

            #[inline(always)]
            fn any_acts(&self) -> bool {
                self.iter().any(P::acts)
            }
        }
    )*};
}
lists!([const N: usize] [P; N], [] Vec<P>);

#[derive(Clone)]
struct Alt<A>(A);

parser!(impl[A: Alternatives<'i, I, S>] Alt<A> => A::Output {
    describe(self, describer) {
        let choices = self.0.describe_each(describer).into_iter().zip(0..);
        Kind::Alt(choices.map(|(choice, tag)| choice.capture(Capture::Tag(tag))).collect()).into()
    }
    read(reader) {
        let taken = reader.word();
        self.0.read_one(taken, reader)
    }
    acts { self.0.any_acts() }
});

/// In an ordered rule, the first alternative that matches. In an unordered one, each of them.
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!(alt(("yes".value(true), "no".value(false))).parse("no"), Ok(false));
/// ```
#[doc(alias("choice", "or"))]
#[inline(always)]
pub fn alt<'i, I: Input + ?Sized + 'i, S, A: Alternatives<'i, I, S>>(
    alternatives: A,
) -> impl Parser<'i, I, S, Output = A::Output> {
    Alt(alternatives)
}

#[derive(Clone)]
struct Opt<P>(P);

parser!(impl[P: Parser<'i, I, S>] Opt<P> => Option<P::Output> {
    describe(self, describer) { self.0.describe(describer).optional().capture(Capture::Count) }
    read(reader) { if reader.word() == 0 { Ok(None) } else { self.0.read(reader).map(Some) } }
    acts { self.0.acts() }
});

/// Matches `parser` or nothing.
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!((opt('-'), '1').parse("1"), Ok((None, '1')));
/// ```
#[doc(alias = "or_not")]
#[inline(always)]
pub fn opt<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>>(
    parser: P,
) -> impl Parser<'i, I, S, Output = Option<P::Output>> {
    Opt(parser)
}
