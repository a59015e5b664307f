//! Compares the verdicts of the `lua` grammar with those of `luac5.4 -p`.
//!
//! `cargo bench -p memoparse-benches --bench luac -- [--mutations=N] [--seed=N] FOLDER…` tries each `.lua` file in the
//! folders, and N one-token mutations of each. It fails if the two disagree.

use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::{error::Error, path::Path};

use fastrand::Rng;
use memoparse_benches::mistakes::{Language, Sample};
use memoparse_grammars::lua;

/// Parts of the messages for what luac checks beyond syntax.
const BEYOND_SYNTAX: [&str; 9] = [
    "break outside loop",
    "no visible label",
    "jumps into the scope",
    "already defined on line",
    "outside a vararg function",
    "attempt to assign to const variable",
    "multiple to-be-closed variables",
    "limit is",
    "overflow",
];

#[derive(Default)]
struct Verdicts {
    accepted: usize,
    refused: usize,
    beyond_syntax: usize,
    disagreed: usize,
}

impl Verdicts {
    fn compare(&mut self, name: &str, source: &str) -> io::Result<()> {
        match (lua::parse(source, &lua::Arena::new()).map(drop), luac(source)?) {
            (Ok(()), None) => self.accepted += 1,
            (Err(_), Some(_)) => self.refused += 1,
            (Ok(()), Some(why)) if BEYOND_SYNTAX.iter().any(|it| why.contains(it)) => {
                self.beyond_syntax += 1;
            }
            (ours, theirs) => {
                self.disagreed += 1;
                eprintln!("{name}\n  lua: {ours:?}\n  luac: {theirs:?}");
            }
        }
        Ok(())
    }
}

/// Why luac refuses the source, if it does.
fn luac(source: &str) -> io::Result<Option<String>> {
    let mut command = Command::new("luac5.4");
    let child = command.args(["-p", "-"]).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = child.map_err(|error| io::Error::other(format!("luac5.4: {error}")))?;
    // It stops reading at the first error.
    let written = child.stdin.take().expect("piped").write_all(source.as_bytes());
    let output = child.wait_with_output()?;
    match output.status.success() {
        true => written.map(|()| None),
        false => Ok(Some(String::from_utf8_lossy(&output.stderr).into())),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, paths): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|it| it.starts_with("--"));
    let number = |name: &str, default: u64| {
        flags.iter().find_map(|it| it.strip_prefix(name)).map_or(Ok(default), str::parse)
    };
    let (count, mut random) = (number("--mutations=", 50)?, Rng::with_seed(number("--seed=", 1)?));
    if paths.is_empty() {
        eprintln!("luac: name a folder of .lua files");
        return Ok(());
    }
    let (mut files, mut mutations) = (Verdicts::default(), Verdicts::default());
    for path in &paths {
        let samples = Sample::all_in(Path::new(path), Language::Lua);
        for sample in samples.map_err(|error| format!("{path}: {error}"))? {
            files.compare(&sample.name, &sample.text)?;
            for mistake in (0..count).filter_map(|_| sample.mistake(&mut random)) {
                let name =
                    format!("{}:{}: {mistake:?}", sample.name, sample.line(mistake.span.start));
                mutations.compare(&name, &sample.with(&[mistake]))?;
            }
        }
    }
    println!("| Inputs | Both accept | Both refuse | luac refuses beyond syntax | Disagree |");
    println!("|---|--:|--:|--:|--:|");
    for (name, verdicts) in [("Files", &files), ("Mutations", &mutations)] {
        let Verdicts { accepted, refused, beyond_syntax, disagreed } = verdicts;
        println!("| {name} | {accepted} | {refused} | {beyond_syntax} | {disagreed} |");
    }
    match files.disagreed + mutations.disagreed {
        0 => Ok(()),
        _ => Err("the grammar and luac disagree".into()),
    }
}
