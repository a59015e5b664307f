//! The tests across crates, in one binary.

mod memo;
mod packrat;
