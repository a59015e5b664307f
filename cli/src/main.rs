//! The `memoparse` command.

fn main() {}
