//! Ordered rules: their meaning, their cost and their limits.

mod random;
