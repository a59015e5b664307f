//! The tests across crates, in one binary.

mod cases;
mod inspect;
mod memo;
mod packrat;
mod printing;
