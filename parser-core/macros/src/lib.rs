//! The attributes of memoparse. Use them through the `memoparse` crate.
