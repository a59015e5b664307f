//! `.ebnf` files that mark their tokens. What they match is in `specification.ebnf.cases`.

use memoparse::Grammar;
use memoparse::Notation::{Abnf, Ebnf, Peg};

use super::{assert_language, file, load, sexp};

const SUM: &str = "Sum ::= N ([+-] N)*\n@terminals\nN ::= [0-9]+ ('.' [0-9]+)?\n";

#[test]
fn a_rule_from_a_file_that_skips_nothing_is_a_token() {
    for main in ["S ::= name name '.'\n@terminals", "S ::= name name '.'\n@terminals\nname ::="] {
        let names = file(Abnf, "name = \"<\" *ALPHA \">\"");
        let grammar = file(Ebnf, main).with(names).load().unwrap();
        assert_language(&grammar, &["<a> <b> ."], &["< a><b>."]);
    }
}

#[test]
fn a_borrowed_rule_skips_as_its_own_file_does() {
    let grammar = file(Ebnf, "S ::= '(' Sum ')'").with(file(Ebnf, SUM)).load().unwrap();
    assert_language(&grammar, &["(1 + 2 )"], &["( 1+2)", "(1 .5)"]);
}

#[test]
fn skipped_text_may_be_an_ordered_rule_from_another_file() {
    let comment = file(Peg, "Comment <- '(:' (Comment / !':)' .)* ':)'");
    let grammar = file(Ebnf, &format!("{SUM}@pass ' ' | Comment")).with(comment).load().unwrap();
    assert_eq!(sexp(&grammar, "1 (: a (::) : :)+2"), r#"(Sum (N "1") (N "2"))"#);
}

#[test]
fn a_rule_that_is_only_skipped_is_in_use_and_prints() {
    let loader = file(Ebnf, &format!("{SUM}Note ::= '#' [a-z]*\n@pass ' ' | Note"));
    assert_eq!(loader.lint(), []);
    let grammar = loader.load().unwrap();
    let again = Grammar::from_peg(&grammar.to_peg()).unwrap();
    for grammar in [&grammar, &again] {
        assert_language(grammar, &[" 1 #a + 2.5#"], &["1 .5", "1. 5", "1 2"]);
    }
}

#[test]
fn a_token_that_would_be_skipped_is_a_warning() {
    let lines = "Lines ::= 'a' (END 'a')*\n@terminals\nEND ::= LF+\nLF ::= #xA\n";
    let grammar = load(Ebnf, lines);
    let [warning] = grammar.warnings() else { panic!("{:?}", grammar.warnings()) };
    assert_eq!(warning.details().message(), "`END` never matches here: its text is skipped first");
    let mended = load(Ebnf, &format!("{lines}@pass [#x20#x9]"));
    assert_eq!(mended.warnings(), []);
    assert_language(&mended, &["a \n a"], &["a a"]);
}
