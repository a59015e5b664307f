//! What changes a fingerprint, and what does not.

use std::collections::HashSet;

use memoparse::Notation::{Cfg, Ebnf, Peg};
use memoparse::prelude::*;

use super::load;

fn of(text: &str) -> u128 {
    load(Peg, text).fingerprint().unwrap()
}

#[test]
fn layout_order_and_unreachable_rules_do_not_count() {
    let same = "# two\nC <- (\"\\x63\")\nUnused <- 'u'\n%start A\nB <- [ba]\nA <-\n  B\n  C";
    assert_eq!(of("A <- B C  B <- [a-b]  C <- 'c'"), of(same));
}

#[test]
fn all_that_can_be_reached_counts() {
    let bodies = [
        "'ab'",
        "'a' 'b'",
        "'a' / 'b'",
        "'b' / 'a'",
        "'ab'i",
        "[ab]",
        "[^ab]",
        "'ab'?",
        "'ab'*",
        "'ab'+",
        "'ab'{1}",
        "'ab'{1,2}",
        "&'ab'",
        "!'ab'",
        "'a'^'b'",
        "< 'ab' >",
        "('a' 'b') 'c'",
        "'a' ('b' 'c')",
        "B  B <- 'ab'",
        "B  B <- 'a'",
        "C  C <- 'ab'",
        "B  ~B <- 'ab'",
        "'ab'  %whitespace <- ' '",
        "'ab'  %whitespace <- '_'",
        "[ab]  %whitespace <- ' '",
    ];
    let mut all: Vec<_> = bodies.iter().map(|body| of(&format!("A <- {body}"))).collect();
    let unordered = [load(Ebnf, "A ::= 'ab'"), load(Cfg, "A -> 'ab'")];
    all.extend(unordered.iter().filter_map(|grammar| grammar.fingerprint()));
    assert_eq!(HashSet::<&u128>::from_iter(&all).len(), bodies.len() + 2);
}

#[rule(name = "n")]
fn unversioned<'i>() -> Rule<'i, u32> {
    'a'.map(u32::from)
}

#[rule(name = "n", version = 1)]
fn first<'i>() -> Rule<'i, u32> {
    'a'.map(u32::from)
}

#[rule(name = "n", version = 2)]
fn second<'i>() -> Rule<'i, u32> {
    'a'.map(u32::from)
}

#[rule(version = 1)]
fn caller<'i>() -> Rule<'i, u32> {
    unversioned()
}

#[test]
fn rust_code_counts_through_its_version() {
    let of = |rule: Rule<u32>| rule.grammar().unwrap().fingerprint();
    assert_eq!((of(unversioned()), of(caller())), (None, None));
    assert_ne!(of(first()).unwrap(), of(second()).unwrap());
    let tested = 'a'
        .verify(|_: &str| true)
        .compile()
        .map(|it: memoparse::Compiled<_>| it.grammar().fingerprint());
    assert_eq!(tested, Ok(None));
}
