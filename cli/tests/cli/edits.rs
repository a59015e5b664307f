//! `--edit` and `--watch`.

use std::io::{BufRead, BufReader};
use std::{process::Child, sync::mpsc, thread, time::Duration};

use crate::sandbox::Sandbox;

#[test]
fn the_last_result_is_that_of_a_fresh_parse() {
    let sandbox = Sandbox::new();
    for command in
        ["parse", "parse --recover", "parse --format value", "check", "check --recover", "count"]
    {
        for (text, edits, edited) in [
            ("[1,2]", "--edit 1:2:é --edit 1:3:7", "[7,2]"),
            ("[1,2", "--edit 4:4:]", "[1,2]"),
            ("[1,2]", "--edit 4:5:", "[1,2"),
            ("{}", r#"--edit '1:1:"a":1'"#, r#"'{"a":1}'"#),
        ] {
            let fresh = sandbox.run(&format!("{command} json --text {edited}"));
            assert_eq!(sandbox.run(&format!("{command} json --text {text} {edits}")), fresh);
        }
    }
    assert_eq!(
        sandbox.run("count samples/fish.cfg --text 'they fish' --edit '4:4: can'").success(),
        "2\n"
    );
    assert_eq!(sandbox.run("check toml --text 'a=1\nb=2' --edit 4:5:a").status, 1);
}

#[test]
fn each_parse_has_its_statistics_and_a_reparse_does_little() {
    let sandbox = Sandbox::new();
    sandbox.write("long.json", format!("[{}0]", r#"{"key": [1, 2, 3]}, "#.repeat(3000)));
    let ran = sandbox.run("check json long.json --edit 10:11:42 --edit 10:12:1 --stats=json");
    let field =
        |name| ran.records().iter().map(|line| line[name].as_u64().unwrap()).collect::<Vec<_>>();
    assert_eq!(field("bytes"), [60_003, 60_004, 60_003]);
    for work in ["calls", "steps"].map(field) {
        assert!(work[1] * 20 < work[0] && work[2] * 20 < work[0], "{work:?}");
    }
}

#[test]
fn the_first_parse_has_the_calls_of_any_full_parse() {
    let sandbox = Sandbox::new();
    for command in ["parse samples/sum.peg --text 1+2", "check json --text [1,[2]]"] {
        let calls = |edit: &str| {
            sandbox.run(&format!("{command} --stats=json {edit}")).records()[0]["calls"].as_u64()
        };
        assert!(calls("") > Some(0));
        assert_eq!(calls("--edit 0:0:"), calls(""));
    }
}

#[test]
fn an_edit_that_does_not_fit_is_wrong_usage() {
    let sandbox = Sandbox::new();
    for edit in ["0:9:x", "2:2:x", "2:1:x", "1:x", "a:b:c"] {
        let ran = sandbox.run(&format!(r#"parse json --text '"é"' --edit {edit}"#));
        assert_eq!((ran.status, &*ran.out), (2, ""), "{edit}");
    }
}

struct Watcher(Child);

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn a_watch_follows_the_input_and_the_grammar() {
    let sandbox = Sandbox::new();
    sandbox.write("g.peg", "A <- 'a'+").write("input", "a");
    let (reader, writer) = std::io::pipe().unwrap();
    let mut command = sandbox.command("parse g.peg input --watch --format sexp --errors json");
    let _watcher =
        Watcher(command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap());
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(reader).lines().try_for_each(|line| sender.send(line.unwrap()))
    });
    let expect = |part: &str| {
        while !lines.recv_timeout(Duration::from_secs(60)).expect(part).contains(part) {}
    };

    expect(r#"(A "a")"#);
    sandbox.write("input", "aaa");
    expect(r#"(A "aaa")"#);
    sandbox.write("input", "aaba");
    expect(r#""column":3"#);
    sandbox.write("g.peg", "B <- (");
    expect(r#""file":"g.peg""#);
    sandbox.write("g.peg", "B <- [ab]+");
    expect(r#"(B "aaba")"#);
}
