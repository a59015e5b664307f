//! Parsers whose shape is no part of their type.

use std::rc::Rc;

use super::{Describer, Parser, Read, Reader};
use crate::grammar::Expr;
use crate::input::Input;

/// What [`Parser::boxed`] gives: any parser that lives for `'p`, and gives an `O`.
pub struct Boxed<'p, 'i, O = (), I: Input + ?Sized + 'i = str, S = ()>(
    Rc<dyn Erased<'i, I, S, O> + 'p>,
);

trait Erased<'i, I: Input + ?Sized + 'i, S, O> {
    fn describe_erased(&self, describer: &mut Describer) -> Expr;
    fn read_erased(&self, reader: &mut Reader<'_, 'i, I, S>) -> Read<O>;
    fn acts_erased(&self) -> bool;
}

impl<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>> Erased<'i, I, S, P::Output> for P {
    fn describe_erased(&self, describer: &mut Describer) -> Expr {
        self.describe(describer)
    }

    fn read_erased(&self, reader: &mut Reader<'_, 'i, I, S>) -> Read<P::Output> {
        self.read(reader)
    }

    fn acts_erased(&self) -> bool {
        self.acts()
    }
}

impl<'p, 'i, O, I: Input + ?Sized + 'i, S> Boxed<'p, 'i, O, I, S> {
    pub(super) fn new(parser: impl Parser<'i, I, S, Output = O> + 'p) -> Self {
        Boxed(Rc::new(parser))
    }
}

impl<'i, O, I: Input + ?Sized + 'i, S> Parser<'i, I, S> for Boxed<'_, 'i, O, I, S> {
    type Output = O;

    fn describe(&self, describer: &mut Describer) -> Expr {
        describer.deeper(|describer| (*self.0).describe_erased(describer))
    }

    fn read(&self, reader: &mut Reader<'_, 'i, I, S>) -> Read<O> {
        (*self.0).read_erased(reader)
    }

    fn acts(&self) -> bool {
        (*self.0).acts_erased()
    }
}

impl<O, I: Input + ?Sized, S> Clone for Boxed<'_, '_, O, I, S> {
    fn clone(&self) -> Self {
        Boxed(self.0.clone())
    }
}

impl<O, I: Input + ?Sized, S> std::fmt::Debug for Boxed<'_, '_, O, I, S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Boxed").finish_non_exhaustive()
    }
}
