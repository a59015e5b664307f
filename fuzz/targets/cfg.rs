//! Any bytes as a `.cfg` file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes| memoparse_fuzz::load(memoparse::Notation::Cfg, bytes));
