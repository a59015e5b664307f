//! A memoizing parser framework.

pub mod memo;

#[doc = include_str!("memo/attribute.md")]
#[doc(alias = "cached")]
pub use memoparse_macros::memoize;
