//! Rules that other files supply.

use memoparse::Notation::{Abnf, Ebnf, Peg};
use memoparse::{Loader, Severity};

use super::{assert_language, file, fixture, load, sexp};

#[test]
fn a_borrowed_rule_keeps_its_own_files_names() {
    let other = file(Abnf, "pair = item item\nitem = \"y\"\nbroken = missing");
    let grammar = file(Abnf, "a = item PAIR\nitem = \"x\"").with(other).load().unwrap();
    assert_language(&grammar, &["xyy"], &["xxx", "yyy"]);
    assert_eq!(grammar.lint(), []);
}

#[test]
fn a_borrowed_rule_keeps_its_own_files_whitespace() {
    let other = file(Peg, "B <- 'b' 'c'  %whitespace <- '_'*");
    let grammar = file(Peg, "A <- 'a' B '.'  %whitespace <- ' '*").with(other).load().unwrap();
    assert_language(&grammar, &[" a b_c_. "], &["a_bc.", "ab c.", "_abc."]);
}

#[test]
fn the_earliest_file_with_a_whole_rule_supplies_it() {
    let main = file(Abnf, "a = b\nb = <see elsewhere>");
    let files =
        [file(Abnf, "b = <further on>"), file(Ebnf, "B ::= c"), file(Peg, "b <- 'x' c <- 'c'")];
    let grammar = files.into_iter().fold(main, Loader::with).load().unwrap();
    assert_eq!(sexp(&grammar, "c"), r#"(a (B (c "c")))"#);
}

#[test]
fn prose_that_cites_a_rule_calls_it() {
    let main = file(Abnf, "uri-host = <host, see [RFC3986], Section 3.2.2>");
    assert_language(&main.with(file(Abnf, "host = 1*ALPHA")).load().unwrap(), &["a"], &["1"]);
    assert_language(&load(Abnf, "a = DIGIT\nDIGIT = <defined in RFC 5234>"), &["1"], &["a"]);
}

#[test]
fn alternatives_are_added_to_another_files_rule() {
    let grammar = file(Abnf, "verb =/ \"put\"").with(file(Abnf, "verb = \"get\"")).load().unwrap();
    assert_language(&grammar, &["get", "put"], &["set"]);
    assert_eq!(super::sexp(&grammar, "get"), r#"(verb "get")"#);
    let ordered = file(Abnf, "verb =/ \"put\"").with(file(Peg, "verb <- 'get'")).load().unwrap();
    assert_eq!(super::sexp(&ordered, "get"), r#"(verb "get")"#);
}

#[test]
fn files_that_leave_a_rule_to_each_other_are_refused() {
    let error = file(Abnf, "a = <a>").with(file(Abnf, "a = <a>")).load().unwrap_err();
    assert!(error.message().starts_with("rule `a` is given in prose"));
}

#[test]
fn a_gap_matters_once_the_start_rule_reaches_it() {
    let parcel = Loader::open(fixture("parcel.abnf")).unwrap();
    let error = parcel.load().unwrap().with_start("Signed-Label").unwrap_err();
    assert!(error.message().starts_with("rule `signature` is given in prose"));
    let signed = parcel.start("signed-label").with(file(Peg, "signature <- '!' [a-z]+"));
    assert_language(&signed.load().unwrap(), &["PX-1*!me"], &["PX-1*"]);

    let partial = file(Abnf, "a = \"a\"\nb = a c");
    assert_eq!(partial.load().unwrap().warnings()[0].severity(), Severity::Warning);
    assert_eq!(partial.lint()[0].severity(), Severity::Error);
    assert!(partial.load().unwrap().with_start("b").is_err());
}
