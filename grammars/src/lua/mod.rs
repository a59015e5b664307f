//! The syntax of Lua 5.4, with rules named as in its manual.
//!
//! ```
//! use memoparse_grammars::lua::{self, Arena, StatementKind};
//!
//! let arena = Arena::new();
//! let chunk = lua::parse("local n <const> = 0x10; print(n // 3)", &arena)?;
//! assert!(matches!(chunk[2].kind, StatementKind::Call(_)));
//! # Ok::<(), memoparse::Error>(())
//! ```

mod ast;
mod expression;
mod numeral;
mod recovery;
mod statement;
mod string;
mod token;

use memoparse::{Error, Parser, Rule};

pub use ast::{
    Arena, Attribute, Block, Expression, ExpressionKind, Expressions, Field, Function, Statement,
    StatementKind,
};
pub use statement::chunk;

/// Reads a chunk into `arena`.
pub fn parse<'a>(source: &'a str, mut arena: &'a Arena<'a>) -> Result<Block<'a>, Error> {
    chunk().parse_with_state(source, &mut arena)
}

/// A rule whose state is the arena.
type Lua<'a, O = ()> = Rule<'a, O, str, &'a Arena<'a>>;

/// A part of such a rule.
trait Part<'a, O = ()>: Parser<'a, str, &'a Arena<'a>, Output = O> {}

impl<'a, O, P: Parser<'a, str, &'a Arena<'a>, Output = O>> Part<'a, O> for P {}
