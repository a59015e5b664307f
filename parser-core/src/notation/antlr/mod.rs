//! `.g4` files: ANTLR 4's grammars.
//!
//! | Module | Job |
//! |---|---|
//! | [`syntax`], [`characters`], [`properties`], [`outline`] | Read one file into a draft. |
//! | [`parts`] | Finds the files that make up a grammar, and which of their rules count. |
//! | [`tokens`] | Makes the lexicon of the lexer's rules. |
//! | [`link`], [`recursion`] | Make rules over tokens of the parser's, and check them. |
//! | [`lint`] | Finds the tokens that never reach the parser. |

mod characters;
mod link;
mod lint;
mod outline;
mod parts;
mod properties;
mod recursion;
mod syntax;
mod tokens;

pub(super) use link::link;
pub(super) use lint::on_tokens;
pub(super) use outline::Outline;
pub(super) use parts::imported_files;
pub(super) use recursion::check_recursion;
pub(super) use syntax::{explain, file};

use super::draft::{Draft, Symbol};
use super::link::MOST_SUGGESTIONS;
use crate::grammar::{Expr, Origin};

const EOF: &str = "EOF";

fn name_of<'i>(draft: &Draft<'i>, symbol: usize) -> &'i str {
    let (Symbol::Name(name) | Symbol::Prose(name)) = draft.symbols[symbol];
    name
}

fn place_of(draft: &Draft, expr: &Expr) -> Origin {
    Origin::File(draft.source.clone(), expr.span.clone())
}

fn written<'i>(draft: &Draft<'i>, expr: &Expr) -> &'i str {
    &draft.source.text[expr.range()]
}

/// Whether this is the name of a token or a lexer's rule, and not of a parser's rule.
fn is_token(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}
