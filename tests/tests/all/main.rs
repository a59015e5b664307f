//! The tests across crates, in one binary.

mod cases;
mod memo;
mod packrat;
