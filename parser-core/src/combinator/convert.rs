//! What the methods of [`Parser`] return.

use std::{ops::Range, sync::Arc};

use super::{Describer, Parser, Read, Reader};
use crate::error::Invalid;
use crate::grammar::{Capture, Expr, Kind, Predicate};
use crate::input::{Input, Text};

/// Implements [`Parser`] from its three parts, for any input and state unless they are given.
macro_rules! parser {
    (@inert { false }) => { true };
    (@inert $acts:tt) => { false };
    (impl[$($generics:tt)*] $type:ty => $output:ty $(where [$($bounds:tt)*])? { $($parts:tt)* }) => {
        parser!(impl[I: Input + ?Sized + 'i, $($generics)*] $type: I => $output
            $(where [$($bounds)*])? { $($parts)* });
    };
    (impl[$($generics:tt)*] $type:ty: $input:ty => $output:ty $(where [$($bounds:tt)*])? {
        describe($this:ident, $describer:pat) $describe:block
        read($reader:pat) $read:block
        acts $acts:tt
    }) => {
        impl<'i, S, $($generics)*> Parser<'i, $input, S> for $type $(where $($bounds)*)? {
            type Output = $output;
            const INERT: bool = parser!(@inert $acts);

            fn describe(&$this, $describer: &mut Describer) -> Expr $describe

            #[inline(always)]
            fn read(&$this, $reader: &mut Reader<'_, 'i, $input, S>) -> Read<$output> $read

            #[inline(always)]
            fn acts(&$this) -> bool $acts
        }
    };
}
pub(super) use parser;

#[derive(Clone)]
pub(super) struct Map<P, F>(pub P, pub F);

parser!(impl[P: Parser<'i, I, S>, F: Clone + Fn(P::Output, &mut S) -> O, O] Map<P, F> => O {
    describe(self, describer) { self.0.describe(describer).capture(Capture::Action) }
    read(reader) {
        let value = self.0.read(reader)?;
        Ok((self.1)(value, reader.state))
    }
    acts { true }
});

#[derive(Clone)]
pub(super) struct TryMap<P, F>(pub P, pub F);

parser!(impl[P: Parser<'i, I, S>, F, O, E: Into<Invalid>] TryMap<P, F> => O
where [F: Clone + Fn(P::Output, &mut S) -> Result<O, E>] {
    describe(self, describer) {
        self.0.describe(describer).capture(Capture::Span).capture(Capture::Action)
    }
    read(reader) {
        let (span, value) = (reader.span(), self.0.read(reader)?);
        (self.1)(value, reader.state).map_err(|error| reader.refuse(error.into(), span))
    }
    acts { true }
});

#[derive(Clone)]
pub(super) struct Validate<P, F>(pub P, pub F);

parser!(impl[P: Parser<'i, I, S>, F: Clone + Fn(P::Output, &mut Vec<Invalid>) -> O, O] Validate<P, F> => O {
    describe(self, describer) {
        self.0.describe(describer).capture(Capture::Span).capture(Capture::Action)
    }
    read(reader) {
        let (span, value) = (reader.span(), self.0.read(reader)?);
        let mut errors = Vec::new();
        let value = (self.1)(value, &mut errors);
        if !errors.is_empty() {
            reader.complain(errors, span)?;
        }
        Ok(value)
    }
    acts { true }
});

#[derive(Clone)]
pub(super) struct Value<P, O>(pub P, pub O);

parser!(impl[P: Parser<'i, I, S>, O: Clone] Value<P, O> => O {
    describe(self, describer) { self.0.describe_discarded(describer) }
    read(reader) { self.0.discard(reader).map(|()| self.1.clone()) }
    acts { self.0.acts() }
});

#[derive(Clone)]
pub(super) struct TextOf<P>(pub P);

parser!(impl[P: Parser<'i, I, S>] TextOf<P> => &'i I {
    describe(self, describer) { self.0.describe_discarded(describer).capture(Capture::Span) }
    read(reader) {
        let span = reader.span();
        self.0.discard(reader)?;
        Ok(reader.input.part(span))
    }
    acts { self.0.acts() }
});

/// The function is ours, and so no action.
#[derive(Clone)]
pub(super) struct Spanned<P, F>(pub P, pub F);

parser!(impl[P: Parser<'i, I, S>, F: Clone + Fn(P::Output, Range<usize>) -> O, O] Spanned<P, F> => O {
    describe(self, describer) { self.0.describe(describer).capture(Capture::Span) }
    read(reader) {
        let span = reader.span();
        Ok((self.1)(self.0.read(reader)?, span))
    }
    acts { self.0.acts() }
});

#[derive(Clone)]
pub(super) struct Verify<P, F>(pub P, pub F);

parser!(impl[P: Parser<'i, I, S>, F] Verify<P, F> => P::Output
where [I: Text, F: Fn(&I) -> bool + Clone + Send + Sync + 'static] {
    describe(self, describer) {
        let test = self.1.clone();
        let test = Predicate(Arc::new(move |matched| test(I::from_subject(matched))));
        Kind::Verify(Box::new(self.0.describe(describer)), test).into()
    }
    read(reader) { self.0.read(reader) }
    acts { self.0.acts() }
});

#[derive(Clone)]
pub(super) struct Labelled<P>(pub P, pub &'static str);

parser!(impl[P: Parser<'i, I, S>] Labelled<P> => P::Output {
    describe(self, describer) {
        let body = Box::new(self.0.describe(describer));
        Kind::Label { body, name: self.1.into(), atomic: false }.into()
    }
    read(reader) { self.0.read(reader) }
    acts { self.0.acts() }
});

#[derive(Clone)]
pub(super) struct Recover<P, Q, F>(pub P, pub Q, pub F);

parser!(impl[P: Parser<'i, I, S>, Q: Parser<'i, I, S>, F] Recover<P, Q, F> => P::Output
where [F: Clone + Fn(Range<usize>, &mut S) -> P::Output] {
    describe(self, describer) {
        let (body, skip) = (self.0.describe(describer), self.1.describe(describer));
        Kind::Recover { body: Box::new(body), skip: Box::new(skip) }.into()
    }
    read(reader) {
        if reader.recovering && reader.word() == 1 {
            let span = reader.span();
            return Ok((self.2)(span, reader.state));
        }
        self.0.read(reader)
    }
    acts { self.0.acts() }
});
