//! Native code against the reference interpreter. Compiling is slow, so as a part of the target
//! `packrat` it would take nearly all of that one's time.

#![no_main]

use memoparse::Native;
use memoparse_tests::ordered::{Peg, Style, compare, shrink};
use memoparse_tests::random::Random;

const INPUTS: usize = 12;

libfuzzer_sys::fuzz_target!(|bytes| {
    let mut random = Random::scripted(bytes);
    let style = *random.pick(&Style::ALL);
    let peg = Peg::random(&mut random, style);
    if let Err(case) = compare(&peg, &peg.inputs(&mut random, INPUTS), Native::Always) {
        panic!("{}", shrink(case));
    }
});
