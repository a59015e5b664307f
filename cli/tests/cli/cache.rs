//! `--cache`.

use std::{fs, path::PathBuf};

use crate::sandbox::{Ran, Sandbox};

const SUM: &str = "Sum <- Sum '+' Num / Num\nNum <- [0-9]+\n";

/// Whether the cache answered. Either way the result must be that of a run without it.
#[track_caller]
fn is_hit(sandbox: &Sandbox, arguments: &str) -> bool {
    let mut ran = sandbox.run(&format!("{arguments} --cache cache --stats=json"));
    let (figures, rest) = ran.err.split_once('\n').unwrap();
    let is_hit = figures.parse::<serde_json::Value>().unwrap()["cached"] == true;
    ran.err = rest.into();
    assert_eq!(ran, sandbox.run(arguments));
    is_hit
}

fn files(sandbox: &Sandbox) -> Vec<PathBuf> {
    fs::read_dir(sandbox.path("cache")).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn the_key_is_the_input_the_options_and_the_reachable_rules() {
    let sandbox = Sandbox::new();
    sandbox.write("g.peg", SUM).write("input", "1+2");
    assert!(!is_hit(&sandbox, "parse g.peg input"));
    assert!(is_hit(&sandbox, "parse g.peg input"));
    for other in ["parse --format sexp", "parse --start Num", "parse --lines", "check", "count"] {
        assert!(!is_hit(&sandbox, &format!("{other} g.peg input")), "{other}");
        assert!(is_hit(&sandbox, &format!("{other} g.peg input")), "{other}");
    }
    assert!(is_hit(
        sandbox.write("g.peg", format!("# Sums\n{SUM}Unused <- 'x'")),
        "parse g.peg input"
    ));
    assert!(!is_hit(sandbox.write("g.peg", SUM.replace('9', "1")), "parse g.peg input"));
    assert!(!is_hit(sandbox.write("input", "1+1"), "parse g.peg input"));
}

#[test]
fn a_cached_error_names_the_file_at_hand() {
    let sandbox = Sandbox::new();
    sandbox.write("first", "[1,").write("second", "[1,");
    assert!(!is_hit(&sandbox, "check json first"));
    assert!(is_hit(&sandbox, "check json second"));
    assert!(is_hit(&sandbox, "check json second --errors json"));
}

#[test]
fn a_damaged_result_is_computed_again() {
    let sandbox = Sandbox::new();
    let command = "parse samples/sum.peg --text 1+2";
    assert!(!is_hit(&sandbox, command));
    let path = files(&sandbox).remove(0);
    let whole = fs::read(&path).unwrap();
    let flipped = |at: usize| [&whole[..at], &[whole[at] ^ 1], &whole[at + 1..]].concat();
    for damaged in [Vec::new(), whole[..40].to_vec(), flipped(0), flipped(whole.len() - 10)] {
        fs::write(&path, damaged).unwrap();
        assert!(!is_hit(&sandbox, command));
        assert!(is_hit(&sandbox, command));
    }
}

#[test]
fn a_limit_is_not_kept() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox
            .run("parse json --text [[[1]]] --format value --max-nesting 2 --cache cache")
            .status,
        3
    );
    assert!(files(&sandbox).is_empty());
}

#[test]
fn the_directory_is_bounded_and_other_files_are_left_alone() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("cache")).unwrap();
    let others = [
        "cache/notes.txt",
        "cache/mine.memoparse-result",
        "cache/0123456789abcdef0123456789abcdef",
    ];
    for other in others {
        sandbox.write(other, [0; 5000]);
    }
    for number in 0..12 {
        assert!(!is_hit(&sandbox, &format!("check json --text {number} --cache-size 2K")));
    }
    assert!(others.iter().all(|other| sandbox.path(other).exists()));
    assert_eq!(files(&sandbox).len(), others.len() + 4);
    assert!(is_hit(&sandbox, "check json --text 11 --cache-size 2K"));
    assert!(!is_hit(&sandbox, "check json --text 0 --cache-size 2K"));
}

#[test]
fn processes_share_a_directory() {
    let sandbox = Sandbox::new();
    let mut command = String::from("parse json --format sexp");
    for number in 0..60 {
        sandbox.write(&number.to_string(), format!("[{number}]"));
        command += &format!(" {number}");
    }
    let expected = sandbox.run(&command);
    command += " --cache cache --cache-size 16K";
    for child in [(); 4].map(|()| sandbox.command(&command).spawn().unwrap()) {
        assert_eq!(Ran::from(child.wait_with_output().unwrap()), expected);
    }
}

#[test]
fn a_cached_run_has_a_record_for_each_parse() {
    let sandbox = Sandbox::new();
    sandbox.write("g.peg", SUM).write("lines", "\u{FEFF}1\n1+x\r\n\n").write("one", "1+2");
    for (arguments, parses) in [("lines --lines", 3), ("lines", 1), ("one --edit 0:1:33", 2)] {
        let command = format!("check g.peg {arguments} --errors json");
        let records = |options: &str, cached: bool| {
            let mut records = sandbox.run(&format!("{command} --stats=json {options}")).records();
            records.retain(|record| record["cached"] == cached);
            let places = records.iter().map(|it| ["line", "edit", "bytes"].map(|k| it[k].clone()));
            places.collect::<Vec<_>>()
        };
        // The run that fills the cache asks for no statistics.
        sandbox.run(&format!("{command} --cache cache"));
        let fresh = records("", false);
        assert_eq!((fresh.len(), records("--cache cache", true)), (parses, fresh));
    }
}
