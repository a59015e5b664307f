//! `lint`, `trace`, `profile`, `bench` and `grammars`.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

#[test]
fn lint_fails_on_errors_and_not_on_warnings() {
    let sandbox = Sandbox::new();
    sandbox
        .write("warning.peg", "Op <- '<' / '<='\n")
        .write("error.peg", "A <- B\n")
        .write("syntax.peg", "A <- (");
    let findings = |grammar: &str| {
        let ran = sandbox.run(&format!("lint {grammar} --errors json"));
        let severity = |line: &str| line.parse::<Value>().unwrap()["severity"].to_string();
        (ran.status, ran.out.lines().map(severity).collect::<String>().replace('"', ""))
    };
    assert_eq!(findings("warning.peg"), (0, "warning".into()));
    assert_eq!(findings("error.peg"), (1, "error".into()));
    assert_eq!(findings("syntax.peg"), (1, "error".into()));
    assert_eq!(findings("missing.peg"), (2, "".into()));
    for grammar in
        ["samples/sum.peg", "samples/version.abnf", "samples/list.ebnf", "samples/fish.cfg", "json"]
    {
        assert_eq!(findings(grammar), (0, "".into()), "{grammar}");
    }
}

#[test]
fn traces() {
    let sandbox = Sandbox::new();
    sandbox.write("commit.peg", "Pair <- Open ')'^Rest\nOpen <- '('\nRest <- .*");
    assert_snapshot!(sandbox.session(&[
        "trace samples/sum.peg --text 1+23",
        "trace backtrack --text aacc --memo all",
        "trace samples/sum.peg --text 1+2+3 --rule Num --range 2:",
        "trace samples/sum.peg --text 1+ --depth 1",
        "trace commit.peg --text (]",
        "trace samples/sum.peg --text 1 --rule Nun",
    ]));
}

#[test]
fn a_profile_suggests_the_rules_that_repeat_work() {
    let sandbox = Sandbox::new();
    let profile = |arguments: &str| {
        sandbox
            .run(&format!("profile {arguments} --format json"))
            .success()
            .parse::<Value>()
            .unwrap()
    };
    let small = profile("backtrack --text aaaaaaaacccccccc --budget 60");
    assert_eq!(small["suggested"], "A");
    let counts =
        ["rule", "calls", "repeats", "entries"].map(|field| small["rules"][0][field].clone());
    assert_eq!(counts, [json!("A"), json!(17), json!(8), json!(9)]);
    let calls = |mode: usize| small["modes"][mode]["calls"].as_u64().unwrap();
    assert_eq!([calls(0), calls(1), calls(3)], [512, 18, 18]);

    let large =
        profile(&format!("backtrack --text {}{} --budget 20ms", "a".repeat(80), "c".repeat(80)));
    let finished = |mode: usize| large["modes"][mode]["finished"].as_bool().unwrap();
    assert_eq!([finished(0), finished(1), finished(2)], [false, true, true]);
    assert_eq!(profile("json samples/catalog.json")["suggested"], "off");
    assert_eq!(profile("samples/fish.cfg --text 'they can fish'")["matched"], true);
}

#[test]
fn bench_prints_and_draws_what_it_measured() {
    let sandbox = Sandbox::new();
    let table = sandbox.run("bench --budget 30ms --svg drop.svg").success();
    let rows =
        table.split("Ambiguity").next().unwrap().lines().map(|row| row.replace([' ', ','], ""));
    let mut checked = 0;
    for cells in
        rows.map(|row| row.split('|').map(|cell| cell.parse::<u64>().ok()).collect::<Vec<_>>())
    {
        if let [_, Some(n), off, _, all, ..] = cells[..] {
            assert!(
                off.is_none_or(|calls| calls == 2 << n)
                    && all.is_none_or(|calls| calls == 2 * n + 2)
            );
            checked += 1;
        }
    }
    assert!(checked > 0 && table.contains("Ambiguity"), "{table}");
    let plot = std::fs::read_to_string(sandbox.path("drop.svg")).unwrap();
    assert_eq!(plot.matches("<polyline").count(), 10);
}

#[test]
fn a_printed_grammar_loads_again_and_accepts_the_same() {
    let sandbox = Sandbox::new();
    assert_snapshot!("grammars", sandbox.run("grammars").success());
    for (name, input) in [
        ("json", "samples/catalog.json"),
        ("toml", "samples/settings.toml"),
        ("arith", "--text '1 - 2 * 3'"),
        ("backtrack", "--text aabc"),
        ("english", "--text 'the man hit the ball'"),
    ] {
        sandbox.write("printed.peg", sandbox.run(&format!("grammars {name}")).success());
        sandbox.run(&format!("check printed.peg {input}")).success();
        assert_eq!(sandbox.run("check printed.peg --text '1 ]'").status, 1, "{name}");
    }
}
