//! What the tests across crates share.

pub mod modes;
pub mod ordered;
pub mod random;

#[cfg(doctest)]
#[doc = include_str!("../../docs/memoization.md")]
struct Memoization;

#[cfg(doctest)]
#[doc = include_str!("../../docs/incremental.md")]
struct Incremental;
#[doc = include_str!("../../docs/grammar-files.md")]
struct GrammarFiles;
