//! What each piece of each notation means.

use memoparse::Notation::{Abnf, Cfg, Ebnf, Peg};

use super::{assert_language, file, load, sexp};

#[test]
fn peg_terminals() {
    let cases: [(&str, &[&str], &[&str]); 14] = [
        (r#"'\n\r\t\'\"\[\]\\'"#, &["\n\r\t'\"[]\\"], &[]),
        (r"'\0\12\101\377\400'", &["\0\nAÿ 0"], &[]),
        (r"'\x41\u00e9\u{1F600}\U0001F600\e'", &["Aé😀😀\x1B"], &[]),
        ("'a\r\nb'", &["a\nb"], &[]),
        ("[+-] [-a] [a^] [^]", &["--^^", "+aa^"], &[",aa^", "+aax"]),
        (r"[^a-c\]]", &["d", "😀"], &["b", "]", ""]),
        (r"[\u005d-\u10ffff]", &["😀"], &["A"]),
        (r"[\p{Lu}_] \P{L} \pN", &["É-7", "_ ½"], &["e-7", "Ée7"]),
        ("'straße'i [^a-c]i", &["STRAẞEd"], &["straßeB"]),
        ("'a'{2} 'b'{1,} 'c'{,1} 'd'{ 1 , 2 }", &["aabd", "aabbcdd"], &["abd", "aabccd", "aabddd"]),
        ("'a' /", &["a", ""], &["b"]),
        ("[] / &'a' !'ab' . .", &["ac"], &["ab", "bc"]),
        ("'a'in\nin ← 'b';", &["ab"], &["Ab"]),
        ("B\n~B <- 'b' { no_ast_opt }", &["b"], &[]),
    ];
    for (body, accepted, refused) in cases {
        assert_language(&load(Peg, &format!("A <- {body}")), accepted, refused);
    }
}

#[test]
fn only_the_outermost_choice_grows_in_any_order() {
    assert_language(&load(Peg, "E <- (('n' / E '+' 'n'))"), &["n+n+n"], &[]);
    assert_language(&load(Peg, "E <- ('n' / E '+' 'n') ()"), &["n"], &["n+n"]);
}

#[test]
fn whitespace_is_skipped_after_literals_and_tokens_alone() {
    let text = "S <- 'a' [b] T '.'  T <- < 'c' U >  U <- 'd' 'e'  %whitespace <- W*  W <- ' '";
    let grammar = load(Peg, text);
    assert_eq!(sexp(&grammar, " a bcde . "), r#"(S (T (U "de")))"#);
    assert_language(&grammar, &[], &["ab cde.", "abc de.", "abcd e."]);
}

#[test]
fn only_peg_files_hide_rules() {
    assert_eq!(sexp(&load(Peg, "_A <- _B C  _B <- 'b'  ~C <- 'c'"), "bc"), r#"(_A "bc")"#);
    assert_eq!(sexp(&load(Ebnf, "A ::= _B  _B ::= 'b'"), "b"), r#"(A (_B "b"))"#);
    assert_eq!(sexp(&load(Cfg, "A -> _B\n_B -> 'b'"), "b"), r#"(A (_B "b"))"#);
}

#[test]
fn the_caller_names_the_start_rule_before_the_file_does() {
    let grammar = file(Peg, "%whitespace <- ' '  A <- 'a'  %start B  B <- 'b'  C <- 'c'");
    assert_eq!(grammar.load().unwrap().start_rule(), "B");
    assert_eq!(grammar.start("C").load().unwrap().start_rule(), "C");
    assert_eq!(load(Peg, "%whitespace <- ' '  A <- 'a'").start_rule(), "A");
    assert_eq!(file(Abnf, "a = \"a\"").start("hexdig").load().unwrap().start_rule(), "HEXDIG");
}

#[test]
fn abnf_folds_only_ascii() {
    assert_language(
        &load(Abnf, r#"a = "task-é""#),
        &["TaSK-é"],
        &["taſk-é", "tas\u{212A}-é", "task-É"],
    );
}

#[test]
fn abnf_passes_over_the_marks_around_code() {
    let grammar = load(Abnf, "  <CODE BEGINS> file \"a.abnf\"\n  a = ALPHA\n  <CODE ENDS>");
    assert_language(&grammar, &["a"], &["1"]);
}

#[test]
fn abnf_numbers_are_scalar_values() {
    let grammar = load(Abnf, "a = %xE9.1F600 / %XD7FF-E000 / %x10000-FFFFFFFF / %xD800");
    assert_language(&grammar, &["é😀", "\u{E000}", "\u{10FFFF}"], &["é", "\u{FFFD}"]);
}

#[test]
fn a_files_own_rule_overrides_a_core_rule() {
    assert_language(&load(Abnf, "a = DIGIT HEXDIG\ndigit = \"x\""), &["xx", "xF"], &["1x", "x1"]);
    assert_language(&load(Abnf, "a = 2BIT\nBIT =/ \"?\""), &["1?"], &["12"]);
}

#[test]
fn ebnf_tells_numbers_from_classes() {
    let grammar = load(Ebnf, "[1]\na\n::=\nb [12]\nb ::= c\n  [34]\n[2]\nc ::= 'c' [5s] d ::= 'd'");
    assert_language(&grammar, &["c31"], &["c3", "c1", "c231", "c531"]);
}

#[test]
fn ebnf_has_no_escapes_and_binds_differences_tightly() {
    let grammar = load(Ebnf, r#"a ::= '\' [^<"\]-[#x00-#x20] - 'x' [#@-]"#);
    assert_language(&grammar, &[r"\a#", r"\a-"], &[r"\ #", r"\x#", r"\\#"]);
}

#[test]
fn a_cfg_production_counts_once() {
    let twice = load(Cfg, "S -> A 'b' | 'c' |\nS -> A \"b\"\nS ->\nA->'a'");
    let once = load(Cfg, "S -> A 'b' | 'c' |\nA -> 'a'");
    assert_eq!(twice.fingerprint(), once.fingerprint());
}

#[test]
fn an_undefined_cfg_name_matches_nothing() {
    let grammar = load(Cfg, "S -> NP^<S>-1 | '#'");
    assert_eq!(grammar.warnings()[0].code(), "undefined-rule");
    assert_language(&grammar.with_start("S").unwrap(), &["#"], &["", "NP^<S>-1"]);
}
