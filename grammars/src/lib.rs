//! Grammars written with memoparse.
