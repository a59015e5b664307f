//! A grammar that backtracking alone takes exponential time on, for inputs of the form aⁿcⁿ.
//!
//! ```text
//! S <- A !.
//! A <- 'a' A 'b' / 'a' A 'c' / ''
//! ```

use memoparse::{Error, prelude::*};

/// Reads some `a`s and then as many letters that are `b` or `c`, and gives the number of `a`s.
///
/// ```
/// assert_eq!(memoparse_grammars::backtrack::parse("aaacbc"), Ok(3));
/// ```
pub fn parse(text: &str) -> Result<usize, Error> {
    start().parse(text)
}

/// The start rule, `S`.
#[rule(name = "S", version = 1)]
pub fn start<'i>() -> Rule<'i, usize> {
    terminated(pairs().text(), eof()).map(|text: &str| text.len() / 2)
}

#[rule(name = "A")]
fn pairs<'i>() -> Rule<'i> {
    alt((('a', pairs(), 'b').void(), ('a', pairs(), 'c').void(), ()))
}
