//! Help, colour, pipes and errors for programs.

use std::io::Read;

use insta::assert_snapshot;

use crate::sandbox::{Ran, Sandbox};

#[test]
fn help_has_examples() {
    let sandbox = Sandbox::new();
    assert_snapshot!(sandbox.session(&["--help", "parse --help"]));
    for command in
        ["check", "count", "lint", "profile", "trace", "bench", "grammars", "completions"]
    {
        let help = sandbox.run(&format!("{command} --help")).success();
        let (_, examples) = help.split_once("Examples:").expect(command);
        assert!(examples.contains(&format!("memoparse {command}")));
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            Sandbox::new().run(&format!("completions {shell}")).success().contains("max-nesting")
        );
    }
}

#[test]
fn a_pipe_gets_colour_only_on_request() {
    let sandbox = Sandbox::new();
    assert!(!sandbox.run("check json --text x").err.contains('\x1b'));
    assert!(sandbox.run("check json --text x --color always").err.contains("\x1b[1;31merror:"));
}

#[test]
fn errors_as_json_lines() {
    assert_snapshot!(Sandbox::new().session(&[
        "check samples/sum.peg --text 1+x --errors json",
        "check samples/sum.peg missing --errors json",
        "check samples/sum.peg --text 1+2 --max-input 2 --errors json",
    ]));
}

#[test]
fn a_closed_pipe_ends_endless_output_quietly() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs.peg", "S ::= S S | 'a'").write("run", "a".repeat(60));
    for arguments in ["parse pairs.peg run --all", "trace backtrack run --memo off"] {
        let mut child = sandbox.command(arguments).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        Ran::from(child.wait_with_output().unwrap()).success();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_cannot_be_written_is_an_error() {
    let (sandbox, full) =
        (Sandbox::new(), std::fs::File::options().write(true).open("/dev/full").unwrap());
    let ran = Ran::from(sandbox.command("parse json --text 1").stdout(full).output().unwrap());
    assert!(ran.status == 2 && ran.err.contains("cannot write the output"), "{ran}");
}
