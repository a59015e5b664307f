//! Choices that a seed or a fuzzer's bytes decide.

use std::ops::{Range, RangeInclusive};

/// A repeatable source of choices.
pub struct Random {
    state: u64,
    /// Used up before the state is, last byte first.
    script: Vec<u8>,
}

impl Random {
    /// The same seed always gives the same choices.
    pub fn new(seed: u64) -> Self {
        Random { state: seed, script: Vec::new() }
    }

    /// Each byte decides one choice, so that a small change to the bytes is a small change to what
    /// is generated. After the last, the choices are those of seed 0.
    pub fn scripted(bytes: &[u8]) -> Self {
        Random { state: 0, script: bytes.iter().rev().copied().collect() }
    }

    /// A number in `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        if let Some(byte) = self.script.pop() {
            return usize::from(byte) % bound;
        }
        // SplitMix64.
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    /// A number in the range.
    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    /// True about once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// One of the items.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}

/// The seeds of a property test that usually has `count` cases. `MEMOPARSE_SCALE` multiplies the
/// count, and `MEMOPARSE_SEED` is the first seed.
pub fn seeds(count: u64) -> Range<u64> {
    let setting = |name: &str| {
        let text = std::env::var(name).ok()?;
        Some(text.parse::<u64>().unwrap_or_else(|_| panic!("{name} is not a whole number")))
    };
    let first = setting("MEMOPARSE_SEED").unwrap_or(0);
    first..first + count * setting("MEMOPARSE_SCALE").unwrap_or(1)
}
