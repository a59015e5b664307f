//! A memoizing parser framework.

pub mod memo;
