//! Mismatches that come from how a grammar is read.

use crate::sandbox::Sandbox;

#[track_caller]
fn help(sandbox: &Sandbox, arguments: &str) -> String {
    let ran = sandbox.run(&format!("check {arguments} --errors json"));
    let [error] = &ran.records()[..] else { panic!("{ran}") };
    error["help"].as_str().unwrap_or_default().into()
}

#[test]
fn an_argument_in_the_wrong_place_is_pointed_out() {
    let sandbox = Sandbox::new();
    sandbox.write("g.peg", "A <- 'a'").write("in.txt", "a");
    assert_eq!(help(&sandbox, "in.txt g.peg"), "the grammar comes first: `g.peg in.txt`");
    assert_eq!(help(&sandbox, "in.txt toml"), "the grammar comes first: `toml in.txt`");
    assert!(help(&sandbox, "g.peg 1,2").contains("`--text`"));
    assert!(help(&sandbox, "g.peg json").contains("`--stats=json`"));
    assert_eq!(help(&sandbox, "g.peg lost.txt"), "");
}

#[test]
fn octets_are_suggested_where_they_would_match() {
    let sandbox = Sandbox::new();
    sandbox.write("g.abnf", "a = *(ALPHA / %xC2-DF %x80-BF)");
    sandbox.write("good", "aé").write("bad", "é!").write("wide", b"\xFF\xFE\xE9\0");
    for arguments in ["g.abnf good", "g.abnf good --lines"] {
        assert!(help(&sandbox, arguments).ends_with("octets, with `--encoding latin1`"));
        sandbox.run(&format!("check {arguments} --encoding latin1")).success();
    }
    // The option alone does nothing to an argument.
    assert!(help(&sandbox, "g.abnf --text é").contains("as a file or on standard input"));
    assert_eq!(help(&sandbox, "g.abnf bad"), "");
    assert_eq!(help(&sandbox, "g.abnf wide"), "");
}

#[test]
fn the_mark_for_tokens_is_suggested_where_whitespace_is_in_the_way() {
    let sandbox = Sandbox::new();
    let (row, word) = ("Row ::= WORD+ '.'\n", "WORD ::= '<' [a-z]* '>'");
    sandbox.write("bare.ebnf", format!("{row}{word}")).write("bare.peg", format!("{row}{word}"));
    sandbox.write("marked.ebnf", format!("{row}@terminals\n{word}"));
    sandbox.write("explicit.ebnf", format!("Row ::= WORD ' ' WORD '.'\n{word}"));
    for text in ["<a> <b> .", " <a>.", "<a>\n<b>."] {
        assert!(help(&sandbox, &format!("bare.ebnf --text '{text}'")).contains("`@terminals`"));
        sandbox.run(&format!("check marked.ebnf --text '{text}'")).success();
    }
    assert!(help(&sandbox, "bare.ebnf --text '<a>.\n'").contains("final newline"));
    for other in [
        "bare.ebnf --text '<a> ?'",
        "bare.peg --text '<a> .'",
        "marked.ebnf --text '<a b>.'",
        "explicit.ebnf --text '<a> <b> .'",
    ] {
        assert_eq!(help(&sandbox, other), "", "{other}");
    }
}

#[test]
fn a_doubtful_start_rule_is_named_only_at_a_mismatch() {
    let sandbox = Sandbox::new();
    sandbox.write("g.abnf", "part = 2DIGIT\ntime = part \":\" part");
    sandbox.run("check g.abnf --text 12").success();
    let ran = sandbox.run("check g.abnf --text 12:30");
    assert!(ran.err.contains("the start rule is `part`") && ran.err.contains("`--start time`"));
    assert_eq!(help(&sandbox, "g.abnf --text 12:30 --start part"), "");
    assert!(help(&sandbox, "g.abnf --text 12:30 --cache cache").contains("--start"));
    sandbox.write("g.abnf", "part = 2DIGIT");
    assert_eq!(help(&sandbox, "g.abnf --text 12:30 --cache cache"), "");
}

#[test]
fn every_command_names_syntax_of_a_newer_toml() {
    for command in ["check", "count", "parse", "parse --format value", "parse --recover", "trace"] {
        let ran = Sandbox::new().run(&format!("{command} toml --text 'a = {{x = 1,}}'"));
        assert!(ran.status == 1 && ran.err.contains("is TOML 1.1"), "{command}: {ran}");
    }
}
