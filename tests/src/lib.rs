//! What the tests across crates share.

#[cfg(doctest)]
#[doc = include_str!("../../docs/memoization.md")]
struct Memoization;
