//! Named rules, which may call each other and themselves.

use std::marker::PhantomData;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::describer::Describe;
use super::{Describer, Parser, Read, Reader};
use crate::engine::Grammar;
use crate::error::Error;
use crate::grammar::{Definition, Expr, Kind, Origin, RuleId, Rules};
use crate::input::Input;
use crate::options::Options;
use crate::tree::Tree;

/// What a [`#[rule]`](macro@crate::rule) function returns: a cheap handle to a rule that reads
/// `&'i I`, may use the caller's state `S`, and gives an `O`.
///
/// Its grammar is built on first use, and kept for the life of the program.
pub struct Rule<'i, O = (), I: ?Sized = str, S = ()> {
    descriptor: &'static Descriptor,
    describe: Describe,
    read: fn(PhantomData<Self>, &mut Reader<'_, 'i, I, S>) -> Read<O>,
}

/// The part of a rule that has no lifetime. `#[rule]` makes one as a static.
#[doc(hidden)]
pub struct Descriptor {
    name: &'static str,
    unordered: bool,
    version: Option<&'static str>,
    place: (&'static str, u32, u32),
    /// These two follow from what the rule can reach, so every grammar that holds it agrees on
    /// them. They are set before that grammar can run.
    acts: AtomicBool,
    left_recursive: AtomicBool,
    /// Its type of input is the rule's, and is put back by `Rule::grammar`.
    grammar: OnceLock<Result<Grammar, Error>>,
}

impl Descriptor {
    pub const fn new(
        name: &'static str,
        unordered: bool,
        version: Option<&'static str>,
        place: (&'static str, u32, u32),
    ) -> Self {
        let (acts, left_recursive) = (AtomicBool::new(false), AtomicBool::new(false));
        Descriptor {
            name,
            unordered,
            version,
            place,
            acts,
            left_recursive,
            grammar: OnceLock::new(),
        }
    }

    pub(super) fn definition(&self, body: Expr) -> Definition {
        let (file, line, column) = self.place;
        let rule = Definition::new(self.name, body, Origin::Rust { file, line, column });
        Definition { unordered: self.unordered, version: self.version, ..rule }
    }

    pub(super) fn learn(&self, rules: &Rules, id: RuleId) {
        self.acts.store(rules.facts.acts[id], Relaxed);
        self.left_recursive.store(rules.facts.left.contains(id), Relaxed);
    }
}

/// Takes a rule's type apart for `#[rule]`, which may be looking at an alias.
#[doc(hidden)]
#[diagnostic::on_unimplemented(message = "a `#[rule]` function returns a `Rule`, not `{Self}`")]
pub trait Signature {
    type Output;
    type Input: Input + ?Sized;
    type State;
}

impl<O, I: Input + ?Sized, S> Signature for Rule<'_, O, I, S> {
    type Output = O;
    type Input = I;
    type State = S;
}

impl<'i, O, I: Input + ?Sized + 'i, S> Rule<'i, O, I, S> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn new(
        descriptor: &'static Descriptor,
        describe: Describe,
        read: fn(PhantomData<Self>, &mut Reader<'_, 'i, I, S>) -> Read<O>,
    ) -> Self {
        Rule { descriptor, describe, read }
    }

    /// The grammar that starts at this rule, without its actions.
    pub fn grammar(&self) -> Result<Grammar<I>, Error> {
        let build = || Ok(self.build_within(&Options::new())?.cast());
        let built = self.descriptor.grammar.get_or_init(build);
        built.as_ref().map(Grammar::cast).map_err(Error::clone)
    }

    /// Matches the whole input, and gives its tree. No action runs, so it needs no state.
    pub fn tree(self, input: &'i I) -> Result<Tree<'i, I>, Error> {
        self.grammar()?.tree(input)
    }

    /// Matches the whole input. No action runs, so this judges syntax alone.
    pub fn check(self, input: &'i I) -> Result<(), Error> {
        self.grammar()?.check(input)
    }
}

impl<'i, O, I: Input + ?Sized + 'i, S> Parser<'i, I, S> for Rule<'i, O, I, S> {
    type Output = O;

    fn describe(&self, describer: &mut Describer) -> Expr {
        Kind::Call(describer.function(self.descriptor, self.describe)).into()
    }

    #[inline(always)]
    fn read(&self, reader: &mut Reader<'_, 'i, I, S>) -> Read<O> {
        let left_recursive = self.descriptor.left_recursive.load(Relaxed);
        let read = self.read;
        reader.rule(left_recursive, move |reader| read(PhantomData, reader))
    }

    #[inline(always)]
    fn acts(&self) -> bool {
        self.descriptor.acts.load(Relaxed)
    }

    fn build(&self) -> Result<Grammar<I>, Error> {
        self.grammar()
    }

    fn build_within(&self, limits: &Options) -> Result<Grammar<I>, Error> {
        let mut describer = Describer::default();
        let start = describer.function(self.descriptor, self.describe);
        Ok(Grammar::new(describer.finish::<I>(limits)?, start))
    }
}

impl<O, I: ?Sized, S> Clone for Rule<'_, O, I, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<O, I: ?Sized, S> Copy for Rule<'_, O, I, S> {}

impl<O, I: ?Sized, S> std::fmt::Debug for Rule<'_, O, I, S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Rule").field(&self.descriptor.name).finish()
    }
}
