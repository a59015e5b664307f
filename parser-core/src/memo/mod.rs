//! Memoization as a tool of its own, for rules and for plain functions.

mod stats;

pub use stats::Stats;
