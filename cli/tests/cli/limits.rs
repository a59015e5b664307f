//! Large inputs, and the limits past which they are refused.

use std::{io::Write, process::Stdio};

use crate::sandbox::{Ran, Sandbox};

fn nested(depth: usize) -> String {
    "[".repeat(depth) + &"]".repeat(depth)
}

#[test]
fn each_limit_names_the_option_that_raises_it() {
    let sandbox = Sandbox::new();
    sandbox.write("deep.json", nested(20_000)).write("many.peg", "S <- 'a'{0,2000}");
    sandbox.write("hard", "a".repeat(14) + &"c".repeat(14));
    for (command, option, low, high) in [
        ("check json deep.json", "--max-input", "39K", "40K"),
        ("parse json deep.json --format value", "--max-nesting", "100", "1M"),
        ("parse json deep.json --format sexp", "--max-memory", "16K", "1G"),
        ("check backtrack hard --memo off", "--max-steps", "1K", "1G"),
        ("check samples/sum.peg --text 1", "--max-grammar-size", "3", "1K"),
        ("check many.peg --text a", "--max-repetition", "1999", "2K"),
        ("lint many.peg", "--max-repetition", "1999", "2K"),
    ] {
        let refused = sandbox.run(&format!("{command} {option} {low}"));
        assert!(
            refused.status == 3 && refused.to_string().contains(option),
            "{command}: {refused}"
        );
        assert!(!refused.out.contains("no match"));
        sandbox.run(&format!("{command} {option} {high}")).success();
    }
}

#[test]
fn of_the_verdicts_only_that_on_toml_is_limited_in_nesting() {
    let sandbox = Sandbox::new();
    sandbox.write("deep.json", nested(5000)).write("deep.toml", format!("a={}", nested(5000)));
    sandbox.run("check json deep.json").success();
    assert_eq!(sandbox.run("check toml deep.toml").status, 3);
    sandbox.run("check toml deep.toml --max-nesting 1M").success();
    sandbox.run("count toml deep.toml").success();
}

#[test]
fn an_endless_input_is_refused() {
    let sandbox = Sandbox::new();
    let mut child =
        sandbox.command("check json --max-input 1M").stdin(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut written) = (child.stdin.take().unwrap(), 0);
    while written < 64 << 20 && stdin.write_all(&[b' '; 4096]).is_ok() {
        written += 4096;
    }
    drop(stdin);
    assert_eq!(Ran::from(child.wait_with_output().unwrap()).status, 3);
    assert!(written < 3 << 20, "{written}");
}

#[test]
fn deep_brackets_overflow_nothing() {
    // Unoptimised code is slow, and its larger frames would overflow well before this depth.
    let depth = if cfg!(debug_assertions) { 100_000 } else { 1_000_000 };
    let sandbox = Sandbox::new();
    sandbox.write("deep.json", nested(depth));
    sandbox.run("check json deep.json").success();
    for format in ["sexp", "json"] {
        let printed = sandbox.run(&format!("parse json deep.json --format {format}")).success();
        assert_eq!(printed.matches("array").count(), depth);
    }
    assert_eq!(sandbox.run("parse json deep.json --format value").status, 3);
    let value = sandbox.run("parse json deep.json --format value --max-nesting 1G").success();
    assert!(value.trim_end() == nested(depth));
}

#[test]
fn indented_output_stays_linear_in_the_depth() {
    let sandbox = Sandbox::new();
    for command in ["parse", "trace"] {
        let length = |depth| {
            sandbox
                .write("deep", nested(depth))
                .run(&format!("{command} json deep"))
                .success()
                .len()
        };
        assert!(length(5000) < 12 * length(500), "{command}");
    }
}

#[test]
fn a_long_line_gets_a_short_excerpt() {
    let sandbox = Sandbox::new();
    let ran =
        sandbox.write("long", format!("[{0}?{0}]", "1,".repeat(100_000))).run("check json long");
    assert!(ran.err.starts_with("long:1:200002: ") && ran.err.len() < 500, "{ran}");
}
