//! The tests across crates, in one binary.

mod cases;
mod document;
mod inspect;
mod chart;
mod combinators;
mod grammars;
mod memo;
mod notation;
mod packrat;
mod printing;
