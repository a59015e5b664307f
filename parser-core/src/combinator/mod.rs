//! Typed combinators. Free functions shape the grammar, and the methods of [`Parser`] convert its
//! output.
//!
//! Each combinator describes itself as grammar data, and later reads its value off the tape of the
//! winning parse. So matching never runs an action, and an action runs once.
//!
//! The traits here are for bounds, and are not to be implemented outside this crate.

mod boxed;
mod builder;
mod choice;
mod compiled;
mod convert;
mod describer;
mod lookahead;
mod operators;
mod parser;
mod primitive;
mod reader;
mod repeat;
mod rule;
mod sequence;
mod set;

pub use boxed::Boxed;
pub use builder::{GrammarBuilder, call};
pub use choice::{Alternatives, alt, opt};
pub use compiled::Compiled;
pub use lookahead::{eof, not, peek, skip};
pub use operators::{Application, Operators, operators};
pub use parser::Parser;
pub use primitive::{any, caseless, caseless_keyword, custom, keyword, kind, literal};
pub use repeat::{Count, Repeat, Separated, fold_left, fold_right, repeat, separated};
pub use rule::Rule;
pub use sequence::{delimited, preceded, separated_pair, sequence, terminated};
pub use set::{Set, none_of, one_of, unicode};

use describer::Describer;
use reader::{Read, Reader};
use rule::Descriptor;

/// What the code that `#[rule]` writes must name. It may change in any release.
#[doc(hidden)]
pub mod __expansion {
    pub use super::describer::Describer;
    pub use super::reader::{Read, Reader};
    pub use super::rule::{Descriptor, Signature};
    pub use crate::grammar::Expr;
}
