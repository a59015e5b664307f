//! Text in a grammar file that could be read in two ways.

use memoparse::Notation::{self, Abnf, Cfg, Ebnf, Peg};

use super::{assert_language, file, load};

fn warnings(notation: Notation, text: &str) -> Vec<String> {
    load(notation, text).warnings().iter().map(ToString::to_string).collect()
}

fn reports(cases: &[(Notation, &str)]) -> String {
    let one = |&(notation, text): &(Notation, &str)| {
        let found = warnings(notation, text);
        assert!(!found.is_empty(), "nothing found in {text}");
        found.join("\n")
    };
    cases.iter().map(one).collect::<Vec<_>>().join("\n\n")
}

#[test]
fn a_doubtful_escape_keeps_its_meaning() {
    assert_language(&load(Peg, r"S <- [\u1F600-\u1F64F]+"), &["A"], &["😀"]);
    assert_language(&load(Ebnf, r"S ::= 'a' '\n' [^\n]*"), &["a\\n\n"], &["a\n", r"a\nn"]);
}

#[test]
fn doubtful_escapes() {
    insta::assert_snapshot!(reports(&[
        (Peg, r"S <- [\u1F600-\u1F64F]+"),
        (Peg, r"S <- '\u0001F600' / '\x20AC' / '\400'"),
        (Peg, r"S <- [\x100] [\uD83D\uDE00a] [#x20#x9]"),
        (Ebnf, r"S ::= 'a' '\n' [^\n]*"),
        (Ebnf, r"S ::= [\u0041] [\d] '#xA'  T ::= '\\'"),
        (Abnf, r#"s = "a" "\r\n""#),
    ]));
}

#[test]
fn an_error_that_comes_from_a_doubtful_escape_says_so() {
    let error = file(Peg, r"S <- [\x100-\x17F]").load().unwrap_err();
    assert!(error.notes()[0].contains(r"write `\u{100}`"), "{error}");
}

#[test]
fn plain_escapes_get_no_warning() {
    let cases = [
        (Peg, r"S <- '\u00E9a' [\u00C0-\u00FFa-z] [\u4E00-\u9FFF0-9] [\u10000-\u10FFFF]"),
        (Peg, r"S <- '\x7FELF' '\x1Bc' '\\u1F600' '\u{1F60}0' '\377' [\x00-\x1Fa-f] '#x41'"),
        (Peg, r"S <- [^\uD800-\uDFFF] [#x] '\x00face'"),
        (Ebnf, r#"S ::= '\' [tbnrf\"'] | '\u' [0-9] | [^"\] | '\newline' | '&#x' | [\\n]"#),
        (Ebnf, r#"Escape ::= '\n' | '\t' | '\"' | '\\'"#),
        (Abnf, r#"escaped = "\\" / "\;" / "\n""#),
        (Cfg, r"S -> '\n'"),
    ];
    for (notation, text) in cases {
        assert_eq!(warnings(notation, text), [""; 0], "{text}");
    }
}

#[test]
fn habits_from_other_notations() {
    insta::assert_snapshot!(reports(&[
        (Peg, r"S <- 'a'..'z' / ('0' .. '\x39'+)"),
        (Peg, r#"S <- '"' .*? '"'"#),
        (Ebnf, "N ::= [ '-' ] [sign] [ '+' | sign ] [0-9]\nsign ::= '-'"),
        (Abnf, r#"a = DIGIT* "x""#),
    ]));
    let meant = [
        (Peg, "S <- 'a' . . 'z' / 'ab'..'z' / ('a'*)?  T ::= 'a'*?"),
        (Ebnf, r#"S ::= [^'"] ['"] [ab] [ ] [|] [signs]  ab ::= 'x'  sign ::= '-'"#),
        (Abnf, r#"a = DIGIT * "x" DIGIT*"x" (* DIGIT)"#),
    ];
    for (notation, text) in meant {
        assert_eq!(warnings(notation, text), [""; 0], "{text}");
    }
}

#[test]
fn a_class_before_a_rule_is_told_from_its_number() {
    let classes = [
        "A ::= 'a' [01] B ::= 'b'",
        "A ::= 'a' [123] B ::= 'b'",
        "A ::= 'a'\n[01]\nB ::= 'b'",
        "[1] A ::= 'a' [01] [2] B ::= 'b'",
        "[1] A ::= 'a' ([1]) B ::= 'b'",
        "[1] A ::= 'a'\n  [1]\n[2] B ::= 'b'",
        "[1] A ::= 'a' [0-9] - [2] B ::= 'b'",
    ];
    for text in classes {
        assert_language(&load(Ebnf, text), &["a1"], &["a"]);
        assert_eq!(warnings(Ebnf, text), [""; 0], "{text}");
    }
    let numbers = [
        "[1] A ::= 'a' [2] B ::= 'b'",
        "[4] A ::= 'a' [4a] B ::= 'b'",
        "[1] A ::= 'a' [11] B ::= 'b' [12] C ::= 'c'",
        "A ::= 'a' [11] B ::= 'b' [12] C ::= 'c'",
        "A ::= 'a'\n  [01] B ::= 'b'",
        "[1]\nA ::= 'x' | 'a'\n[17]\nB ::= 'b'",
        "[1] A ::= B\n@terminals [17] B ::= 'a'",
    ];
    for text in numbers {
        assert_language(&load(Ebnf, text), &["a"], &["a1", "a2"]);
        assert_eq!(warnings(Ebnf, text), [""; 0], "{text}");
    }
    assert_language(&load(Ebnf, "Bit ::= [01] B ::= 'b'"), &["0", "1"], &[""]);
    assert_language(&load(Ebnf, "[1] A ::= 'a' | [2] B ::= 'b'"), &["a", ""], &["2"]);
}

#[test]
fn doubtful_numbers() {
    insta::assert_snapshot!(reports(&[
        (Ebnf, "[1] A ::= 'a' [01] B ::= 'b'"),
        (Ebnf, "[1] A ::= 'a' [17] B ::= 'b'"),
        (Ebnf, "A ::= 'a' [2] B ::= 'b'"),
    ]));
}

#[test]
fn a_lone_return_ends_a_comment() {
    let cases = [
        (Peg, "A <- 'a' # first\r  B\nB <- 'b'\n", "ab"),
        (Peg, "A <- 'a' B # it's first\rB <- '\r' [\r]\n", "a\r\r"),
        (Abnf, "a = \"a\" ; first\r  b\r\nb = \"b\"\r\n", "ab"),
        (Cfg, "A -> 'a' B # first\rB -> 'b'\n", "a b"),
    ];
    for (notation, text, input) in cases {
        assert_language(&load(notation, text), &[input], &["a"]);
        assert_eq!(warnings(notation, text), [""; 0], "{text:?}");
    }
    let error = file(Peg, "A <- 'a'\r\r\nB <- 'b'\rC <- D\n").load().unwrap_err();
    assert_eq!(error.line(), Some(3));
}

#[test]
fn a_stray_return_in_a_comment_still_loads() {
    for (notation, text) in [(Peg, "A <- 'a' # one\r two\n"), (Abnf, "a = \"a\" ; one\r two.\n")] {
        let grammar = load(notation, text);
        assert_language(&grammar, &["a"], &[""]);
        assert!(grammar.warnings().iter().map(|it| it.code()).eq(["stray-return"]));
    }
}

#[test]
fn prose_may_hold_an_opening_bracket() {
    assert_language(&load(Abnf, "a = \"a\" 0<x < y>\nb = <x < y>"), &["a"], &[""]);
    let error = file(Abnf, "a = <x < y>").load().unwrap_err();
    assert!(error.message().contains("is given in prose"), "{error}");
    let error = file(Abnf, "a = 0<open\nb = <closed>").load().unwrap_err();
    assert_eq!(error.message(), "expected '>', found '<'");
}
