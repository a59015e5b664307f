//! Grammars printed as `.peg` files.

use memoparse::Notation::Peg;
use memoparse::prelude::*;
use memoparse::{Grammar, GrammarBuilder, Loader};

use super::{FIXTURES, assert_language, file, fixture, sexp};

#[test]
fn files_of_every_notation() {
    let printed = FIXTURES.map(|name| {
        let text = Loader::open(fixture(name)).unwrap().load().unwrap().to_peg();
        assert_eq!(Grammar::from_peg(&text).unwrap().to_peg(), text);
        format!("# {name}\n{text}")
    });
    insta::assert_snapshot!(printed.join("\n"));
}

#[test]
fn words_stay_apart() {
    let orders = Loader::open(fixture("orders.cfg")).unwrap().load().unwrap();
    let again = Grammar::from_peg(&orders.to_peg()).unwrap();
    assert_language(&again, &[" bring  me a tea ", "bring a tea"], &["bring atea"]);
}

fn token<'i, O>(parser: impl Parser<'i, Output = O>) -> impl Parser<'i, Output = O> {
    terminated(parser, skip(repeat(1.., alt((' '.void(), comment())))))
}

#[rule]
fn comment<'i>() -> Rule<'i> {
    (token('#'), repeat(0.., none_of('#')), '#').void()
}

#[rule(name = "a statement")]
fn statement<'i>() -> Rule<'i> {
    (token(keyword("let")), name(), token('=').recover(()), other_name()).void()
}

#[rule]
fn name<'i>() -> Rule<'i> {
    token((one_of((unicode("XID_Start"), '_')), repeat(0..=3, one_of(unicode("Nd"))))).void()
}

#[rule(name = "name")]
fn other_name<'i>() -> Rule<'i> {
    token(caseless("it's\n")).context("a value").void()
}

#[test]
fn rust_rules() {
    let text = statement().grammar().unwrap().to_peg();
    insta::assert_snapshot!(text);
    let tree = sexp(&Grammar::from_peg(&text).unwrap(), "let # c #x=IT'S\n");
    assert_eq!(tree, r#"(a_statement (name "x") (name_2 "IT'S\n"))"#);
}

#[test]
fn rust_code_is_refused_until_it_is_supplied() {
    let matcher = custom("long string", |_: &str| Scan::failed(1));
    let body = (matcher, 'a'.verify(|_: &str| true));
    let text = GrammarBuilder::new().rule("A", body).build().unwrap().to_peg();
    insta::assert_snapshot!(text);
    assert!(Grammar::from_peg(&text).unwrap_err().message().contains("stands for Rust code"));
    let supplied = file(Peg, &text).with(file(Peg, "_long_string <- 's'  _verify <- ''"));
    assert_language(&supplied.load().unwrap(), &["sa"], &["a"]);
}

#[test]
fn bytes_are_latin_1() {
    let body = (b"\x89P'", none_of(0x80..=0xFF_u8));
    let text = GrammarBuilder::<[u8]>::new().rule("A", body).build().unwrap().to_peg();
    assert_language(&Grammar::from_peg(&text).unwrap(), &["\u{89}P'a"], &["\u{89}P'é"]);
}

#[test]
fn bundled_grammars_pass_lint_and_load_again() {
    use memoparse_grammars::{arith, backtrack, english, json, lua, toml};
    let cases = [
        (json::json().grammar(), r#" {"a": [1.5e3, "\u00e9"]} "#, "[1,]"),
        (toml::toml().grammar(), "[a.b]\nc = 1979-05-27 # d\n", "a = "),
        (arith::expression().grammar(), "1 - (2 * 3)", "1 +"),
        (english::sentence().grammar(), "the man hit the table with the ball", "theman hit"),
        (backtrack::start().grammar(), "aacb", "aab"),
    ];
    for (grammar, accepted, refused) in cases {
        let grammar = grammar.unwrap();
        let again = Grammar::from_peg(&grammar.to_peg()).unwrap();
        assert_eq!((grammar.lint(), again.lint()), (vec![], vec![]));
        assert_language(&again, &[accepted], &[refused]);
    }
    let lua = lua::chunk().grammar().unwrap();
    assert_eq!(lua.lint(), []);
    assert!(file(Peg, &lua.to_peg()).lint().iter().all(|finding| finding.code() == "prose"));
}

#[test]
fn made_up_names_are_short_enough_to_load() {
    let long = "é".repeat(600);
    let lexed = format!("grammar G; a : '{long}x' '{long}y' ;");
    let namesakes = format!("S ::= {0}.a {0}.b\n{0}.a ::= 'x'\n{0}.b ::= 'y'", &long[..998]);
    let hyphens = GrammarBuilder::new().rule(&"a-".repeat(600), "xy").build().unwrap();
    for grammar in [file(memoparse::Notation::Ebnf, &namesakes).load().unwrap(), hyphens] {
        assert_language(&Grammar::from_peg(&grammar.to_peg()).unwrap(), &["xy"], &["x"]);
    }
    let printed = file(memoparse::Notation::Antlr, &lexed).load().unwrap().to_peg();
    assert!(file(Peg, &printed).lint().iter().map(|finding| finding.code()).eq(["prose"; 2]));
}
