//! Recursion as deep as the input asks for.

/// Runs one level of a recursion, on a new stack if this one is nearly full. The margin has room
/// for the arrays that the default nesting limit allows between two calls.
#[inline]
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, level)
}
