//! Grammar files that are refused.

use memoparse::ErrorKind;
use memoparse::Notation::{self, Abnf, Cfg, Ebnf, Peg};

use super::file;

fn refusals(notation: Notation, texts: &[&str]) -> String {
    let refusal = |text: &&str| {
        let error = file(notation, text).load().expect_err(text);
        assert_eq!(error.kind(), ErrorKind::Grammar, "{error}");
        error.to_string()
    };
    texts.iter().map(refusal).collect::<Vec<_>>().join("\n\n")
}

#[test]
fn peg_rules() {
    insta::assert_snapshot!(refusals(
        Peg,
        &[
            "# nothing\n",
            "Sum <- Nubmer '+' Other\nNumber <- [0-9]+",
            "A <- 'a'\nB <- 'b'\nA <- 'c'",
            "A <- 'x' B*\nB <- 'b'?",
            "A <- 'a'{3,2}",
            "A <- [a-cz-x]",
            r"A <- \p{Letters}",
            r"A <- '\d'",
            r"A <- '\u{110000}'",
            r"A <- '\uD83D'",
            "A <- 'a'\n%token <- [a-z]+",
            "%begin A\nA <- 'a'",
            "%start Sume\nSum <- 'a'",
            "%start A\n%start A\nA <- 'a'",
            "A ::= 'a' / 'b'",
            "A <- ('a' | 'b')",
            "A <- B\nB ::= 'b'",
            "A <- . - 'a'",
            "A <- %rust \"a matcher\"",
        ]
    ));
}

#[test]
fn peg_syntax() {
    insta::assert_snapshot!(refusals(
        Peg,
        &[
            "A = 'a'",
            "A <- 'a'\nB = 'b'",
            "A <- ('a' / 'b'\nB <- 'b'",
            "A <- 'a')",
            "A <- 'a\nB <- 'b'\n",
            "A <- [a-z\nB <- 'b'\n",
            "A <- < 'a'",
            "A <- *'a'",
            "A <- 'a'^",
            "A <- 'a' { return 1 }",
            "// sums\nA <- 'a'",
            "A <- 'a' // an a",
            "A <- [[:alpha:]]",
            "A <- 'x':'a'",
            "A <- List(B, ',')",
            "List(A) <- A+",
            "A <- ‘a’",
            "A <- 'a' \u{1B}[2J",
        ]
    ));
}

#[test]
fn abnf() {
    insta::assert_snapshot!(refusals(
        Abnf,
        &[
            "a = DIGT",
            "a = b\nb = <any letter>",
            "a = \"x\"\nA = \"y\"",
            "a =/ \"x\"",
            "a = %x39-30",
            "a = %x110000",
            "a = %b12",
            "a = \"x\" | \"y\"",
            "a = 'x'",
            "a = \"x\nb = \"y\"",
            "a = 1#ALPHA",
            "a = ALPHA+",
            "a = ( ALPHA\nb = DIGIT",
            "a =\nb = DIGIT",
            "a = ALPHA\n\nAppendix B.  More rules\n",
            "a ::= ALPHA",
        ]
    ));
}

#[test]
fn ebnf() {
    insta::assert_snapshot!(refusals(
        Ebnf,
        &[
            "a ::= b-c\nb ::= 'b'\nc ::= 'c'",
            "a ::= /* see the text */",
            "a ::= [http://www.w3.org/TR/REC-xml#NT-Char]XML",
            "a ::= [#x39-#x30]",
            "a ::= 'x' / 'y'",
            "a ::= 'x",
            "a ::= 'x' /* open",
            "a = 'x', 'y';",
            "a = 1*DIGIT",
            "<a> ::= 'x'",
        ]
    ));
}

#[test]
fn cfg() {
    insta::assert_snapshot!(refusals(
        Cfg,
        &[
            "S -> 'a' [0.5]",
            "S -> 'a'\n  | 'b'",
            "S -> 'a",
            "S 'a'",
            "%begin S\nS -> 'a'",
            "S -> A, B"
        ]
    ));
}

#[test]
fn what_is_no_name_before_an_arrow() {
    let peg = [
        "S <- 'a' ~B\nB <- 'b'",
        "S <- L('a')\nL(X) <- X*",
        "S <- 'a'\n- <- ' '*",
        "- <- ' '*",
        "S <- 'a'\n'b' ::= 'c'",
    ];
    let others = [refusals(Ebnf, &["a ::= b\nf(x) ::= x"]), refusals(Abnf, &["a = b\nf(x) = x"])];
    insta::assert_snapshot!(format!("{}\n\n{}", refusals(Peg, &peg), others.join("\n\n")));
}

#[test]
fn ebnf_marks() {
    insta::assert_snapshot!(refusals(
        Ebnf,
        &[
            "@terminals",
            "a ::= 'a'\n@tokens",
            "a ::= 'a'\n@pass ' '",
            "a ::= 'a'\n@terminals\n@pass",
            "a ::= 'a'\n@terminals\n@pass ' '\n@pass #x9",
            "a ::= 'a'\n@terminals\n@pass [ \\t]+",
            "a ::= 'a'\n@terminals\n@pass C\nC ::= '#' ([ -~] - '#')*",
        ]
    ));
}

#[test]
fn the_help_fits_a_habit_from_elsewhere() {
    for (notation, text, help) in [
        (Peg, "S: 'a' 'b';", "`:` is for `.g4` files"),
        (Peg, r"S <- \d+", "write `[0-9]`"),
        (Peg, "S <- 'a' $", "the end of the input is `!.`"),
        (Peg, "S <- 'a' EOF  EOL <- 'b'", "`EOF <- !.`"),
        (Peg, "S <- / 'a'", "remove its `/`"),
        (Peg, "S <- ('a' / End)*  End <- ';' / !.", "`End` can match nothing"),
        (Cfg, "S -> 'a' S | ε", "leave the alternative empty"),
    ] {
        let findings = file(notation, text).lint();
        let fits =
            |it: &memoparse::Finding| it.details().help().is_some_and(|it| it.contains(help));
        assert!(findings.iter().any(fits), "{text}: {findings:?}");
    }
}
