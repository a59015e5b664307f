//! Floats as keys.

use std::fmt;
use std::hash::{Hash, Hasher};

/// An `f64` or `f32` in a key. Two are equal when their bits are.
///
/// So a NaN finds its own result, and `0.0` and `-0.0` have one each, as `1.0 / x` needs.
/// [`#[memoize]`](crate::memoize) wraps float arguments by itself.
///
/// ```
/// use memoparse::memo::Float;
///
/// assert_eq!(Float(f64::NAN), Float(f64::NAN));
/// assert_ne!(Float(0.0_f64), Float(-0.0));
/// ```
#[derive(Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Float<T = f64>(pub T);

impl<T: fmt::Debug> fmt::Debug for Float<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

macro_rules! compare_by_bits {
    ($($float:ty),*) => {$(
        impl PartialEq for Float<$float> {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.0.to_bits() == other.0.to_bits()
            }
        }

        impl Eq for Float<$float> {}

        impl Hash for Float<$float> {
            #[inline]
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.0.to_bits().hash(state);
            }
        }
    )*};
}

compare_by_bits!(f32, f64);
