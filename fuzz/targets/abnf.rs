//! Any bytes as a `.abnf` file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes| memoparse_fuzz::load(memoparse::Notation::Abnf, bytes));
