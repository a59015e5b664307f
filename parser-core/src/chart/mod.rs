//! The engine for unordered rules.

mod count;

pub use count::ParseCount;
