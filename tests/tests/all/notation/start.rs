//! A first rule that is probably not the start rule.

use memoparse::Loader;
use memoparse::Notation::{Abnf, Peg};

use super::{FIXTURES, file, fixture};

fn rival(loader: Loader) -> Option<String> {
    let grammar = loader.load().unwrap();
    let doubt = grammar.warnings().iter().find(|finding| finding.code() == "start-rule")?;
    doubt.details().help()?.split('`').nth(1).map(String::from)
}

#[test]
fn the_largest_root_is_suggested() {
    let parts = "n = 1*DIGIT\npair = n \"-\" n\nother = n\nlist = pair *(\",\" pair)";
    assert_eq!(rival(file(Abnf, parts)).as_deref(), Some("list"));
    let unusable = format!("{parts}\nsigned = list <a signature>");
    assert_eq!(rival(file(Abnf, &unusable)).as_deref(), Some("list"));
    let cycle = "N <- [0-9]  Sum <- Atom ('+' Atom)*  Atom <- N / '(' Sum ')'";
    assert_eq!(rival(file(Peg, cycle)).as_deref(), Some("Sum"));
}

#[test]
fn a_start_rule_that_was_named_is_not_doubted() {
    assert_eq!(rival(file(Peg, "N <- [0-9]  Pair <- N N").start("N")), None);
    assert_eq!(rival(file(Peg, "%start N  N <- [0-9]  Pair <- N N")), None);
}

#[test]
fn a_second_entry_rule_is_no_rival() {
    assert_eq!(rival(file(Peg, "A <- B C  B <- 'b'  C <- 'c'  Other <- A / B")), None);
    assert_eq!(rival(file(Peg, "A <- 'a'  Unused <- 'b'  %whitespace <- S  S <- ' '")), None);
    for name in FIXTURES {
        assert_eq!(rival(Loader::open(fixture(name)).unwrap()), None, "{name}");
    }
}
