//! Unordered rules against brute force. Each byte decides one choice of the generator.

#![no_main]

use memoparse::Notation;
use memoparse_tests::random::Random;
use memoparse_tests::unordered::{Cfg, Coverage, compare, input};

libfuzzer_sys::fuzz_target!(|bytes| {
    let mut random = Random::scripted(bytes);
    // The inputs come first, so that a change to the grammar leaves them as they were.
    let inputs = [3, 5, 7].map(|longest| {
        let length = random.within(0..=longest);
        input(&mut random, length)
    });
    let notation = *random.pick(&[Notation::Peg, Notation::Ebnf]);
    compare(&Cfg::random(&mut random, notation), &inputs, &mut Coverage::default());
});
