//! How many parses a forest holds, found without listing them.

use std::fmt;

use num_bigint::BigUint;

/// An exact number of parses, of any size. It prints as decimal digits, or as `infinite`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ParseCount(Option<BigUint>);

impl ParseCount {
    /// Whether a rule derives itself over the same span, and so can do that any number of times.
    pub fn is_infinite(&self) -> bool {
        self.0.is_none()
    }

    /// The number, if it is finite and fits.
    pub fn to_u64(&self) -> Option<u64> {
        self.0.as_ref()?.try_into().ok()
    }

    /// The number, if it is finite and fits.
    pub fn to_u128(&self) -> Option<u128> {
        self.0.as_ref()?.try_into().ok()
    }
}

impl From<u64> for ParseCount {
    fn from(count: u64) -> Self {
        ParseCount(Some(count.into()))
    }
}

impl PartialEq<u64> for ParseCount {
    fn eq(&self, other: &u64) -> bool {
        self.to_u64() == Some(*other)
    }
}

impl fmt::Display for ParseCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(count) => fmt::Display::fmt(count, f),
            None => f.pad("infinite"),
        }
    }
}

impl fmt::Debug for ParseCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
