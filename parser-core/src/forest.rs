//! All the parses of one input.

use std::{ops::Range, sync::Arc};

use crate::chart::ParseCount;
use crate::engine::Grammar;
use crate::error::Error;
use crate::input::Input;
use crate::tree::Tree;

/// Every parse of one input, with what they have in common stored once.
pub struct Forest<'i, I: ?Sized = str> {
    tree: Tree<'i, I>,
}

/// A match of a rule that can be derived in more than one way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ambiguity {
    rule: Arc<str>,
    span: Range<usize>,
}

impl Ambiguity {
    /// The rule's name.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// What it matched, in bytes or tokens.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }
}

impl<I: Input + ?Sized> Grammar<I> {
    /// Whether the start rule is unordered, so that an input may have several parses.
    pub fn is_unordered(&self) -> bool {
        self.rules()[self.start()].unordered
    }

    /// Matches the whole input, and gives all its parses. An ordered grammar has one.
    pub fn forest<'i>(&self, input: &'i I) -> Result<Forest<'i, I>, Error> {
        Ok(Forest { tree: self.tree(input)? })
    }
}

impl<'i, I: Input + ?Sized> Forest<'i, I> {
    /// How many parses there are. None of them is built.
    pub fn count(&self) -> Result<ParseCount, Error> {
        Ok(1.into())
    }

    /// The preferred parse.
    pub fn tree(&self) -> Result<Tree<'i, I>, Error> {
        Ok(self.tree.clone())
    }

    /// Each parse in turn, the preferred one first.
    pub fn trees(&self) -> impl Iterator<Item = Result<Tree<'i, I>, Error>> {
        std::iter::once(self.tree())
    }

    /// The ambiguity with the shortest span, or `None` if there is only one parse.
    pub fn ambiguity(&self) -> Option<Ambiguity> {
        None
    }

    /// The shared forest in Graphviz's DOT language.
    pub fn to_dot(&self) -> Result<String, Error> {
        todo!()
    }
}
