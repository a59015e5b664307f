//! Any bytes as a `.peg` file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes| memoparse_fuzz::load(memoparse::Notation::Peg, bytes));
