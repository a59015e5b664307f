//! Grammars that load and look right, but do something else.

use memoparse::Notation::{self, Ebnf, Peg};
use memoparse::prelude::*;
use memoparse::{Document, Finding, Grammar};

use super::{file, load};

const LINES: &str =
    r"File <- Line*  Line <- Word+ '\n'?  Word <- < [a-z]+ >  %whitespace <- [ \t\r\n]*";
const STRING: &str = r#"Str <- '"' (!'"' .)* '"'  %whitespace <- ([ ] / '#' [^\n]*)*"#;
const SUM: &str = "Sum <- _ Sum _ '+' _ Num / _ Num  _ <- ' '*  Num <- [0-9]+";
const COMMITTED: &str = "S <- (Item^[^;]* ';')*  Item <- [a-z]+";
const BARE: &str = "S <- Name '=' Name  Name <- [a-z] [a-z0-9]*  %whitespace <- ' '*";
const PREFIX: &str = "E <- E '+' N / '-' E / N  N <- [0-9]";

fn codes(findings: &[Finding]) -> Vec<&'static str> {
    findings.iter().map(Finding::code).collect()
}

#[test]
fn each_has_a_warning_with_its_way_out() {
    let cases = [
        (Peg, LINES),
        (Peg, STRING),
        (Peg, "Num <- '-'? [0-9]+ ('.' [0-9]+)?  %whitespace <- ' '*"),
        (Peg, "Let <- 'let' ![a-z] < [a-z0-9]+ >  %whitespace <- ' '*"),
        (Ebnf, "Str ::= '\"' [^\"]* '\"'\n@terminals"),
        (Peg, SUM),
        (Peg, PREFIX),
        (Peg, COMMITTED),
    ];
    let report = |(notation, text)| {
        let findings = file(notation, text).lint();
        assert_eq!(findings.len(), 1, "{text}: {findings:?}");
        findings[0].to_string()
    };
    insta::assert_snapshot!(cases.map(report).join("\n\n"));
}

#[track_caller]
fn assert_all(code: &str, cases: &[&str]) {
    let wrong = cases.iter().filter_map(|text| {
        let findings = file(Peg, text).lint();
        let wanted = Vec::from_iter(Some(code).filter(|code| !code.is_empty()));
        (codes(&findings) != wanted).then(|| format!("{text}\n{findings:?}\n"))
    });
    assert_eq!(wrong.collect::<String>(), "");
}

#[test]
fn relatives_are_found() {
    assert_all(
        "skipped-text",
        &[
            r"S <- (W Eol)*  W <- < [a-z]+ >  Eol <- '\n' / !.  %whitespace <- [ \n]*",
            r"S <- W (NL W)*  W <- < [a-z]+ >  NL <- < '\r'? '\n' >  %whitespace <- [ \r\n]*",
            r"S <- W (';' / [\n])  W <- < [a-z]+ >  %whitespace <- (' ' / '\n')*",
            r"S <- (!'\n' W)+  W <- < [a-z]+ >  %whitespace <- [ \n]+",
            r"S <- 'a' '\t' 'b'  %whitespace <- [ \t]* (C [ \t]*)*  C <- '#' [a-z]*",
            r"S <- 'color' < '#' [0-9]+ >  %whitespace <- (' ' / '#' [^\n]*)*",
            r"S <- V '\n'  V <- 'x' / [0-9]  %whitespace <- [ \n]*",
            r"S <- L*  L <- W+ '\n'?  W <- [a-z]+ _  _ <- [ \n]*",
            r"S ::= W+ '\n'?  W <- < [a-z]+ >  %whitespace <- [ \n]*",
        ],
    );
    assert_all(
        "missing-token",
        &[
            r#"S <- "'" C* "'"  C <- [^']  %whitespace <- ' '*"#,
            r#"S <- '"' < [^"]* > '"'  %whitespace <- ' '*"#,
            r#"S <- Q [^"]* Q  Q <- '"'  %whitespace <- ' '*"#,
            r#"S <- 'x' / 'r"' [a-z]* '"'  %whitespace <- ' '*"#,
            r"S <- '<![' (!']>' .)* ']>'  %whitespace <- (' ' / '#' [^\n]*)*",
            "S <- D+ '.' D+  D <- [0-9]  %whitespace <- ' '*",
            "S <- Sign? [0-9]+  Sign <- '+' / '-'  %whitespace <- ' '*",
            "S <- '0x' [0-9a-f]+  %whitespace <- ' '*",
            "S <- [0-9]{4} '-' [0-9]{2}  %whitespace <- ' '*",
            "S <- [a-z]+ ('_' [a-z]+)*  %whitespace <- ' '*",
            "S <- '$' [a-z]+  %whitespace <- ' '*",
        ],
    );
    assert_all(
        "hidden-recursion",
        &[
            "E <- Add / _ N  Add <- _ E '+' N  N <- [0-9]  _ <- ' '*",
            "E <- '-'? E '+' N / N  N <- [0-9]",
        ],
    );
    assert_all(
        "endless-commitment",
        &[
            "S <- (I^'' ';')+ !.  I <- [a-z]",
            "S <- '{' L '}'  L <- T*  T <- I^'' ';'  I <- [a-z]",
            "S <- '[' ('a'^.)* ']'  %whitespace <- ' '*",
        ],
    );
    assert_all(
        "loose-prefix",
        &[
            "E <- E '+' 'n' / '-' E / 'n'",
            "E <- E '+' T / T  T <- T '*' F / F  F <- '-' E / [0-9]",
            "E <- Add / Neg / N  Add <- E [+-] N  Neg <- '!' E  N <- < [0-9] >  %whitespace <- ' '*",
            "E <- E 'and' N / 'not' E / N  N <- [0-9]",
        ],
    );
}

#[test]
fn the_ways_out_and_other_correct_grammars_have_no_findings() {
    assert_all(
        "",
        &[
            r"File <- Line*  Line <- Word+ '\n'?  Word <- < [a-z]+ >  %whitespace <- [ \t]*",
            r"S <- < [a-z]+ '\n' >+  %whitespace <- [ \n]*",
            r"S <- [a-z]+ '\n'  %whitespace <- [ \n]*",
            r"S <- 'a' _ 'b' ' '?  _ <- [ \n]*  %whitespace <- [ \n]*",
            r"S <- 'a' '/' 'b'  %whitespace <- (' ' / '//' [^\n]* '\n')*",
            r"S <- 'a' ' ' 'b'  %whitespace <- ' '?",
            r"S ::= ' '* ' ' 'a'",
            r#"S <- < '"' (!'"' .)* '"' >  %whitespace <- ([ ] / '#' [^\n]*)*"#,
            r#"S <- ["] < [^"]* > ["]  %whitespace <- ' '*"#,
            r#"S <- < Str >  Str <- '"' [^"]* '"'  %whitespace <- ' '*"#,
            r#"S <- '"' (!'"' .)* '"'"#,
            r"S <- 'title:' [^\n]*  %whitespace <- ' '*",
            "S <- '[' N (',' N)* ']' / '-' N  N <- [0-9]+  %whitespace <- ' '*",
            "S <- [0-9]+ ('-' [0-9]+)* / '(' [a-z] ')'  %whitespace <- ' '*",
            "S <- '`' S '`' / N ('.' N)*  N <- < [0-9]+ >  %whitespace <- ' '*",
            "Sum <- Sum _ '+' _ Num / _ Num  _ <- ' '*  Num <- [0-9]+",
            "S <- _ Sum  Sum <- _ Sum _ '+' _ Num / _ Num  _ <- ' '*  Num <- [0-9]+",
            "E <- !'x' E '+' 'n' / 'n'",
            "E <- E '+' U / U  U <- '-' U / [0-9] / '(' E ')'",
            "E <- E '.' N / E '!' / E '^' N / '-' E / N  N <- [a-z]",
            "E <- E '+' N / 'return' E / 'if' E 'then' E / N  N <- [0-9]",
            "E ::= E '+' N | '-' E | N  N <- [0-9]",
            "S <- (&. I^'' ';')*  I <- [a-z]",
            "S <- (I^'' ',')* I  I <- [a-z]",
            "S <- &((I^'' ',')* '.') .*  I <- [a-z]",
            BARE,
        ],
    );
}

fn blame(grammar: &Grammar, input: &str) -> Option<String> {
    let error = grammar.check(input).unwrap_err();
    assert_eq!(grammar.recover(input).unwrap().errors, std::slice::from_ref(&error));
    assert_eq!(Document::new(grammar, input).unwrap().errors(), std::slice::from_ref(&error));
    error.notes().iter().find(|note| note.contains("from the grammar")).cloned()
}

#[test]
fn an_error_names_the_trap_that_explains_it() {
    let needed_line_end = LINES.replace(r"'\n'?", r"'\n'");
    let cases: [(Notation, &str, &str); 6] = [
        (Peg, &needed_line_end, "a b \n\nc\n"),
        (Peg, STRING, "\"#fff\""),
        (Peg, "Let <- 'let' ![a-z] < [a-z0-9]+ >  %whitespace <- ' '*", "let x"),
        (Peg, SUM, " 1+2"),
        (Peg, COMMITTED, "a;b;"),
        (Peg, BARE, "x1 = y"),
    ];
    let report =
        |(notation, text, input)| load(notation, text).check(input).unwrap_err().to_string();
    insta::assert_snapshot!(cases.map(report).join("\n\n"));
    for (notation, text, input) in cases {
        assert!(blame(&load(notation, text), input).is_some(), "{text}");
    }
}

#[test]
fn a_mismatch_at_whitespace_names_the_class_before_it() {
    for (rules, input, class) in [
        ("S <- '(' [0-9]+ ',' [a-z]+ ')'", "(1, a )", "`[a-z]+`"),
        ("S <- N ('+' N)*  N <- D+  D <- [0-9]", "1+ 2 +3", "`D+`"),
        ("S ::= W '=' W  W ::= [a-z]+", "a = b", "`[a-z]+`"),
        ("S <- [a-z]+", "a # why", "`[a-z]+`"),
    ] {
        let grammar = load(Peg, &format!("{rules}  %whitespace <- (' ' / '#' .*)*"));
        let error = grammar.check(input).unwrap_err();
        assert!(error.notes().iter().any(|note| note.contains(class)), "{rules}: {error}");
    }
}

#[test]
fn an_error_of_the_input_does_not_blame_the_grammar() {
    let others =
        [(COMMITTED, "a;b"), (BARE, "x+y"), ("S <- < [a-z] [0-9] >  %whitespace <- ' '*", "x 1")];
    for (text, input) in
        [(LINES, "a\nb ?"), (STRING, "\"abc"), (SUM, "1+x"), (SUM, " x")].into_iter().chain(others)
    {
        assert_eq!(blame(&load(Peg, text), input), None, "{text}");
    }
}

fn token<'i>(parser: impl Parser<'i>) -> impl Parser<'i, Output = ()> {
    (parser, skip(repeat(1.., one_of(" \n")))).void()
}

#[rule]
fn line<'i>() -> Rule<'i> {
    (repeat(1.., token(one_of('a'..='z'))), opt('\n')).void()
}

#[rule]
fn string<'i>() -> Rule<'i> {
    delimited(token('"'), repeat(0.., none_of('"')).text(), token('"')).void()
}

#[rule]
fn sum<'i>() -> Rule<'i> {
    let space = || skip(repeat(1.., ' '));
    alt(((space(), sum(), '+', 'n').void(), (space(), 'n').void()))
}

#[rule]
fn signed<'i>() -> Rule<'i, i32> {
    let digit = || one_of('0'..='9').value(1);
    alt((
        (signed(), '+', digit()).map(|(a, _, b)| a + b),
        preceded('-', signed()).map(|it| -it),
        digit(),
    ))
}

#[test]
fn rules_in_rust_have_the_same_traps() {
    let found = |grammar: Result<Grammar, _>| codes(&grammar.unwrap().lint());
    assert_eq!(found(line().grammar()), ["skipped-text"]);
    assert_eq!(found(string().grammar()), ["missing-token"]);
    assert_eq!(found(sum().grammar()), ["hidden-recursion"]);
    assert_eq!(found(signed().grammar()), ["loose-prefix"]);
    let error = sum().parse(" n+n").unwrap_err();
    assert!(error.notes()[0].contains(file!()), "{error}");
}
