//! `parse`, `check` and `count`: what they print, and their exit statuses.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

#[test]
fn formats() {
    assert_snapshot!(Sandbox::new().session(&[
        "parse samples/sum.peg --text 1+23",
        "parse samples/sum.peg --text 1+23 --format sexp",
        "parse samples/sum.peg --text 1+23 --format sexp --tokens",
        "parse samples/sum.peg --text 1+23 --format json",
        "parse samples/sum.peg --text 1+23 --format json --tokens",
        "parse samples/sum.peg --text 1+23 --format dot --tokens",
        "parse samples/sum.peg --text 23 --start Num --format sexp",
        "parse arith --text '-2 * (3 + 4)' --format value",
    ]));
}

#[test]
fn a_json_value_is_the_file_again() {
    let sandbox = Sandbox::new();
    let printed = sandbox.run("parse json samples/catalog.json --format value").success();
    let file = std::fs::read_to_string(sandbox.path("samples/catalog.json")).unwrap();
    assert_eq!(printed.parse::<Value>().unwrap(), file.parse::<Value>().unwrap());
}

#[test]
fn every_mode_prints_the_same() {
    let sandbox = Sandbox::new();
    for text in ["1+23+4", "1+23+"] {
        let run = |mode| sandbox.run(&format!("parse samples/sum.peg --text {text} {mode}"));
        for mode in
            ["--memo all", "--memo off", "--memo Num,Sum", "--native always", "--table-budget 1"]
        {
            assert_eq!(run(mode), run("--native never"), "{mode}");
        }
    }
}

#[test]
fn ambiguity() {
    let sandbox = Sandbox::new();
    sandbox.write("cycle.peg", "S ::= S | 'a'");
    assert_snapshot!(sandbox.session(&[
        "parse samples/fish.cfg --text 'they can fish'",
        "parse samples/fish.cfg --text 'they can fish' --all --format sexp",
        "parse samples/fish.cfg --text 'they can fish' --limit 1 --format json",
        "parse samples/fish.cfg --text 'they can fish' --limit 0",
        "parse samples/fish.cfg --text 'they can fish' --all --format sexp --tokens",
        "parse samples/fish.cfg --text 'they can swim'",
        "count samples/fish.cfg --text 'they can fish'",
        "count samples/sum.peg --text 1+2",
        "count cycle.peg --text a",
        "parse cycle.peg --text a --all --format sexp",
    ]));
}

#[test]
fn each_parse_has_its_value() {
    let values = |option: &str| {
        let text = "the man hit the table with the ball in the park";
        let ran =
            Sandbox::new().run(&format!("parse english --text '{text}' --format value {option}"));
        ran.out.lines().collect::<std::collections::HashSet<_>>().len()
    };
    assert_eq!(["", "--all", "--limit 2", "--limit 0"].map(values), [1, 5, 2, 0]);
}

#[test]
fn each_line_is_an_input() {
    let sandbox = Sandbox::new();
    sandbox.write("sums", b"1+2\r\n\n3+\n4\xFF\n5");
    assert_snapshot!(sandbox.session(&[
        "parse samples/sum.peg sums --lines --format sexp",
        "check samples/sum.peg sums --lines",
        "count samples/sum.peg sums --lines",
    ]));
    assert_eq!(sandbox.pipe("", "count samples/sum.peg --lines").success(), "");
    assert_eq!(sandbox.pipe("1\n", "count samples/sum.peg --lines").success(), "1\n");
}

#[test]
fn standard_input_is_the_default_and_a_dash() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.pipe("[]", "check json").success(), "<stdin>: ok\n");
    let both = sandbox.pipe("[]", "check json samples/catalog.json -").success();
    assert_eq!(both, "samples/catalog.json: ok\n<stdin>: ok\n");
}

#[test]
fn a_bad_file_does_not_stop_the_rest() {
    let sandbox = Sandbox::new();
    sandbox.write("one", "1").write("bad", "1+x").write("two", "2");
    assert_snapshot!(sandbox.session(&[
        "check samples/sum.peg one bad two",
        "check samples/sum.peg one bad two --quiet",
        "check samples/sum.peg one missing bad two",
        "parse samples/sum.peg one bad two",
    ]));
}

#[test]
fn parallel_results_keep_the_order_of_the_arguments() {
    let sandbox = Sandbox::new();
    let mut files = String::new();
    for number in 0..40 {
        let ending = if number % 3 == 0 { "" } else { "1]" };
        sandbox.write(
            &format!("{number}.json"),
            format!("[{}{ending}", "1,".repeat((40 - number) * 200)),
        );
        files += &format!(" {number}.json");
    }
    let alone = sandbox.run(&format!("check json --jobs 1{files}"));
    assert_eq!((alone.status, alone.out.matches("no match").count()), (1, 14));
    assert_eq!(sandbox.run(&format!("check json --jobs 4{files}")), alone);
}

#[test]
fn rules_beyond_syntax_apply_to_check_and_value() {
    let sandbox = Sandbox::new();
    sandbox.write("twice.toml", "a = 1\na = 2\n");
    let status = |command| sandbox.run(&format!("{command} toml twice.toml")).status;
    let commands = ["check", "check --recover", "parse --format value", "parse", "count"];
    assert_eq!(commands.map(status), [1, 1, 1, 0, 0]);
}

#[test]
fn recovery_reports_each_error_and_prints_a_tree() {
    let sandbox = Sandbox::new();
    sandbox.write("broken.json", "[\n  tru,\n  1,\n  @\n]");
    for command in ["parse --format sexp", "parse --format value", "check"] {
        let ran = sandbox.run(&format!("{command} json broken.json --recover --errors json"));
        let lines: Vec<_> = ran.records().iter().map(|error| error["line"].clone()).collect();
        assert_eq!((ran.status, lines), (1, vec![json!(2), json!(4)]), "{command}");
        assert_eq!(
            ran.out.matches("(!error").count(),
            if command.ends_with("sexp") { 2 } else { 0 }
        );
    }
}

#[test]
fn rules_are_borrowed_from_other_files() {
    let sandbox = Sandbox::new();
    sandbox.write("range.abnf", "range = version \"..\" version\nversion = <see the other file>\n");
    let alone = sandbox.run("check range.abnf --text 1.0.0..2.0.0");
    assert!(alone.status == 2 && alone.err.contains("--with"), "{alone}");
    sandbox.run("check range.abnf --with samples/version.abnf --text 1.0.0..2.0.0").success();
}

#[test]
fn statistics_have_a_line_for_each_parse_that_matches_or_not() {
    let sandbox = Sandbox::new();
    let counts = |memo: &str| {
        let arguments = format!("check backtrack --lines --stats=json --errors json --memo {memo}");
        let records = sandbox.pipe("aaaacccc\naaaa\n", &arguments).records();
        let figures = records.iter().filter(|record| record["seconds"].is_f64());
        let fields =
            |record: &Value| ["bytes", "calls", "hits"].map(|it| record[it].as_u64().unwrap());
        figures.map(fields).collect::<Vec<_>>()
    };
    // S, and then a binary tree of A five levels deep; or two calls of A at each of four places.
    assert_eq!(counts("off"), [[8, 32, 0], [4, 32, 0]]);
    assert_eq!(counts("all"), [[8, 10, 4], [4, 10, 4]]);
    let text = sandbox.run("parse backtrack --text ac --memo all --stats").err;
    assert!(text.starts_with("<text>: 2 bytes in ") && text.contains(", 4 calls, 1 hit"), "{text}");
}

#[test]
fn wrong_usage() {
    let sandbox = Sandbox::new();
    sandbox.write("undefined.peg", "Sum <- Nun '+' Num\nNum <- [0-9]+\n");
    assert_snapshot!(sandbox.session(&[
        "parse yaml --text 1",
        "parse missing.peg --text 1",
        "parse samples/catalog.json",
        "parse undefined.peg --text 1",
        "parse samples/sum.peg --text 1 --start Product",
        "parse samples/sum.peg --text 1 --memo of",
        "parse samples/sum.peg --text 1 --format value",
        "parse samples/sum.peg --text 1 --encoding klingon",
        "parse samples/sum.peg --text 1 samples/catalog.json",
        "parse json --with samples/sum.peg",
        "check json - -",
        "parse json --watch",
        "grammars yaml",
    ]));
}
