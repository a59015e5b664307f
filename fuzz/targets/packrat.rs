//! Ordered rules against the reference interpreter in every memo mode, and a document's edits
//! against a fresh parse. Each byte decides one choice of the generator.

#![no_main]

use memoparse::{Grammar, MemoMode, Native, Options};
use memoparse_tests::edits::Checked;
use memoparse_tests::ordered::{Peg, Style, compare, shrink};
use memoparse_tests::random::Random;

const INPUTS: usize = 3;
const EDITS: usize = 4;

libfuzzer_sys::fuzz_target!(|bytes| {
    let mut random = Random::scripted(bytes);
    let (task, style) = (random.below(3), *random.pick(&Style::ALL));
    let peg = Peg::random(&mut random, style);
    match task {
        0 => edit(&peg, &mut random),
        _ => match_inputs(&peg, &mut random),
    }
});

fn match_inputs(peg: &Peg, random: &mut Random) {
    if let Err(case) = compare(peg, &peg.inputs(random, INPUTS), Native::Never) {
        panic!("{}", shrink(case));
    }
}

fn edit(peg: &Peg, random: &mut Random) {
    let source = peg.to_string();
    let grammar = Grammar::from_peg(&source).unwrap_or_else(|error| panic!("{source}\n{error}"));
    let grammar = grammar.with_options(Options::new().native(Native::Never));
    let memo = random.pick(&[MemoMode::All, MemoMode::Auto]).clone();
    let mut checked = Checked::new(&grammar, &peg.input(random), random.one_in(2), memo, &source);
    (0..EDITS).for_each(|_| checked.edit_for(peg, random));
}
