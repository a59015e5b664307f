//! What the benchmarks share.

pub mod mistakes;
