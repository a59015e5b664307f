//! ANTLR's grammars to a tree, beside the Java parsers that ANTLR generates.
//!
//! `cargo bench -p memoparse-benches --bench antlr -- SUITE [--peer=Antlr.java --jar=JAR] [--command=BINARY] [NAME…]`
//!
//! `SUITE` has a folder for each grammar, and a `cases.jsonl` whose lines have `grammar`, `start`,
//! `text` and `expect`. The peer is run as `Antlr.java time GRAMMAR START FILE…`, and prints the seconds
//! of its `first` pass and of its best `warm` one as JSON.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, hint::black_box};

use memoparse::{Backend, Loader, Options, Usage};
use serde_json::Value;

type Outcome<T> = Result<T, Box<dyn Error>>;

const GRAMMARS: [&str; 10] = [
    "dot",
    "pascal",
    "llvm-ir",
    "sql-sqlite",
    "odin",
    "sql-mysql",
    "sql-tsql",
    "scss",
    "sql-mariadb",
    "powerbuilder",
];
/// How long each of our measurements is repeated for.
const PATIENCE: Duration = Duration::from_millis(300);

/// A grammar, and the texts that it accepts.
struct Work {
    grammar: PathBuf,
    start: String,
    texts: Vec<String>,
}

impl Work {
    fn new(suite: &Path, cases: &[Value], name: &str) -> Outcome<Self> {
        let field = |case: &Value, key: &str| case[key].as_str().unwrap_or_default().to_string();
        let is_wanted = |case: &&Value| {
            field(case, "grammar").starts_with(&format!("{name}/")) && case["expect"] == "accept"
        };
        let cases: Vec<_> = cases.iter().filter(is_wanted).collect();
        let first = cases.first().ok_or(format!("the suite has no case for `{name}`"))?;
        let texts =
            cases.iter().map(|case| field(case, "text").trim_start_matches('\u{FEFF}').into());
        Ok(Work {
            grammar: suite.join(field(first, "grammar")),
            start: field(first, "start"),
            texts: texts.collect(),
        })
    }

    fn files(&self, folder: &Path) -> Outcome<Vec<PathBuf>> {
        let write = |(index, text): (usize, &String)| {
            let path = folder.join(index.to_string());
            fs::write(&path, text).map(|()| path)
        };
        Ok(self.texts.iter().enumerate().map(write).collect::<Result<_, _>>()?)
    }
}

/// The seconds of the fastest run.
fn best(mut run: impl FnMut() -> Outcome<()>) -> Outcome<f64> {
    let (began, mut best, mut runs) = (Instant::now(), f64::MAX, 0);
    while runs < 3 || began.elapsed() < PATIENCE {
        let start = Instant::now();
        run()?;
        (best, runs) = (best.min(start.elapsed().as_secs_f64()), runs + 1);
    }
    Ok(best)
}

/// The seconds of ANTLR's first pass, and of its best warm one.
fn peer((program, jar): (&str, &str), work: &Work, files: &[PathBuf]) -> Outcome<(f64, f64)> {
    let mut java = Command::new("java");
    java.args(["-cp", jar, program, "time"]).arg(&work.grammar).arg(&work.start).args(files);
    let output = java.output()?;
    let times: Value = serde_json::from_slice(&output.stdout)
        .map_err(|_| format!("the peer failed: {}", String::from_utf8_lossy(&output.stderr)))?;
    Ok(times["first"].as_f64().zip(times["warm"].as_f64()).ok_or("the peer gave no times")?)
}

fn whole_command(binary: &str, work: &Work, files: &[PathBuf]) -> Outcome<f64> {
    best(|| {
        let mut command = Command::new(binary);
        command.arg("parse").arg(&work.grammar).args(files);
        command.args(["--start", &work.start, "--format", "sexp"]);
        let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
        Ok(status.success().then_some(()).ok_or("the command failed")?)
    })
}

fn main() -> Outcome<()> {
    let (flags, words): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|it| it.starts_with("--"));
    let flag = |name: &str| flags.iter().find_map(|it| it.strip_prefix(name));
    let Some((suite, names)) = words.split_first() else {
        println!("antlr: skipped, as no suite was given");
        return Ok(());
    };
    let lines = fs::read_to_string(Path::new(suite).join("cases.jsonl"))?;
    let cases = lines.lines().map(serde_json::from_str).collect::<Result<Vec<Value>, _>>()?;
    let names = if names.is_empty() { GRAMMARS.map(String::from).to_vec() } else { names.to_vec() };

    println!(
        "| Grammar | Load, ms | First pass, ms | Warm, MB/s | ANTLR's | Ratio | Command, ms | ANTLR's first pass | Ratio |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    let mut ratios = Vec::new();
    for name in names {
        let (work, folder) = (Work::new(suite.as_ref(), &cases, &name)?, tempfile::tempdir()?);
        let (files, usage) = (work.files(folder.path())?, Usage::new());
        let began = Instant::now();
        let grammar = Loader::open(&work.grammar)?.start(&work.start).load()?;
        let load = began.elapsed().as_secs_f64();
        let pass = |grammar: &memoparse::Grammar| {
            Ok(work
                .texts
                .iter()
                .try_for_each(|text| grammar.tree(text).map(black_box).map(drop))?)
        };
        pass(&grammar.with_options(Options::new().count_in(&usage)))?;
        let first = began.elapsed().as_secs_f64() - load;
        let warm = best(|| pass(&grammar))?;
        let command = flag("--command=").map(|it| whole_command(it, &work, &files)).transpose()?;
        let theirs =
            flag("--peer=").zip(flag("--jar=")).map(|it| peer(it, &work, &files)).transpose()?;

        let megabytes = work.texts.iter().map(String::len).sum::<usize>() as f64 / 1e6;
        let cell = |value: Option<f64>| {
            value.map_or("".into(), |it| format!("{it:.*}", if it < 1.0 { 3 } else { 1 }))
        };
        let figures = [
            Some(load * 1e3),
            Some(first * 1e3),
            Some(megabytes / warm),
            theirs.map(|it| megabytes / it.1),
            theirs.map(|it| it.1 / warm),
            command.map(|it| it * 1e3),
            theirs.map(|it| it.0 * 1e3),
            theirs.zip(command).map(|(theirs, ours)| theirs.0 / ours),
        ];
        let note = match usage.runs(Backend::Chart) {
            0 => String::new(),
            count => format!(" ({count} on the chart)"),
        };
        println!("| {name}{note} | {} |", figures.map(cell).join(" | "));
        ratios.extend(figures[4]);
    }
    if let Some(worst) = ratios.iter().copied().reduce(f64::min) {
        let mean = (ratios.iter().map(|it| it.ln()).sum::<f64>() / ratios.len() as f64).exp();
        println!(
            "\nWarm: {mean:.0} times ANTLR in the geometric mean, and {worst:.1} times at worst."
        );
    }
    Ok(())
}
