//! Any bytes as a `.ebnf` file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes| memoparse_fuzz::load(memoparse::Notation::Ebnf, bytes));
