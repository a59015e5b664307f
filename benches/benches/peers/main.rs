//! memoparse beside other parsers, interleaved in one process. `--help` says how to run it.

mod chart;
mod command;
mod compile_time;
mod contest;
mod generate;
mod http;
mod inputs;
mod json;
mod memory;
mod peer;
mod report;
mod rows;
mod value;

use std::{env, error::Error, fs, path::PathBuf, process::ExitCode, time::Duration};

use contest::{best_times, common_files};
use inputs::{Kind, files};
use report::Outcome;
use rows::{ROWS, Row};

const USAGE: &str = "\
cargo bench -p memoparse-benches --bench peers --features peers,jit -- [FOLDER…] [ROW…] [OPTION…]

FOLDER           holds .json, .toml and .lua files; a kind that is missing is generated
ROW              runs the rows whose names start with this
--seconds=N      the time for each row [default: 3]
--svg=FILE       draws the chart
--cli=FILE       the `memoparse` binary, for the rows `cores` and `start-up`
--only=PARSER    leaves out the other parsers: `direct`, `machine`, `native`, `winnow`, …
--loop=N         parses each file N times and measures nothing, for perf or callgrind

In place of `peers`, name just some: winnow, nom, chumsky, peg, pest, serde_json, toml, full_moon,
tree-sitter-lua. The row `compile-time` takes minutes, and runs only when named in full.";

const OTHER_ROWS: [&str; 5] = ["cores", "memory", "small", "start-up", "compile-time"];
/// rust-peg recurses once for each letter of `backtrack`.
const STACK: usize = 256 << 20;

type Fallible<T = ()> = Result<T, Box<dyn Error>>;

#[derive(Default)]
struct Arguments {
    folders: Vec<PathBuf>,
    rows: Vec<String>,
    budget: Option<Duration>,
    svg: Option<PathBuf>,
    cli: Option<PathBuf>,
    only: Option<String>,
    repeats: Option<usize>,
}

impl Arguments {
    fn read() -> Fallible<Self> {
        // Cargo starts a benchmark in its package's folder, but paths are meant from the caller's.
        let here = env::var_os("PWD").map_or_else(env::current_dir, |path| Ok(path.into()))?;
        let names: Vec<_> = ROWS.iter().map(|row| row.name).chain(OTHER_ROWS).collect();
        let mut arguments = Arguments::default();
        for argument in env::args().skip(1).filter(|argument| argument != "--bench") {
            match argument.split_once('=') {
                Some(("--seconds", n)) => {
                    arguments.budget = Some(Duration::try_from_secs_f64(n.parse()?)?)
                }
                Some(("--svg", path)) => arguments.svg = Some(here.join(path)),
                Some(("--cli", path)) => arguments.cli = Some(here.join(path)),
                Some(("--only", name)) => arguments.only = Some(name.into()),
                Some(("--loop", n)) => arguments.repeats = Some(n.parse()?),
                _ if names.iter().any(|name| name.starts_with(&argument)) => {
                    arguments.rows.push(argument)
                }
                _ if here.join(&argument).is_dir() => arguments.folders.push(here.join(argument)),
                _ => {
                    let fault = format!("`{argument}` is not a row, a folder or an option\n\n");
                    let fault = if argument == "--help" { "" } else { &fault };
                    return Err(format!("{fault}{USAGE}\n\nRows: {}", names.join(", ")).into());
                }
            }
        }
        Ok(arguments)
    }

    fn wants(&self, row: &str) -> bool {
        self.rows.is_empty() || self.rows.iter().any(|start| row.starts_with(start))
    }

    /// The binary, if this row is wanted and can run.
    fn cli_for(&self, row: &str) -> Option<&PathBuf> {
        if self.wants(row) && self.cli.is_none() {
            eprintln!("left out the row `{row}`: it needs --cli=FILE");
        }
        self.cli.as_ref().filter(|_| self.wants(row))
    }
}

fn measure(row: &Row, arguments: &Arguments) -> Fallible<Option<Outcome>> {
    let (mut contenders, files) = (row.contenders(), files(row.kind, &arguments.folders)?);
    contenders.retain(|it| arguments.only.as_ref().is_none_or(|only| it.name == *only));
    if contenders.is_empty() {
        return Err(format!("in this build, the row `{}` has no such parser", row.name).into());
    }
    if let Some(repeats) = arguments.repeats {
        for contender in &contenders {
            (0..repeats).for_each(|_| files.iter().for_each(|file| contender.run(file.text)));
        }
        let bytes: usize = files.iter().map(|file| file.text.len()).sum();
        println!("{}: each parser read {} bytes", row.name, bytes * repeats);
        return Ok(None);
    }
    let files = common_files(&contenders, &files)?;
    let times = best_times(&contenders, &files, arguments.budget.unwrap_or(Duration::from_secs(3)));
    Ok(Some(Outcome::new(row, &contenders, &files, &times)))
}

fn run() -> Fallible {
    let arguments = Arguments::read()?;
    let mut outcomes = Vec::new();
    for row in ROWS.iter().filter(|row| arguments.wants(row.name)) {
        outcomes.extend(measure(row, &arguments)?);
    }
    if arguments.repeats.is_some() {
        return Ok(());
    }
    if let Some(binary) = arguments.cli_for("cores") {
        outcomes.push(command::cores(binary, &files(Kind::Json, &arguments.folders)?)?);
    }
    if !outcomes.is_empty() {
        report::print(&outcomes);
    }
    if let Some(path) = &arguments.svg {
        fs::write(path, chart::svg(&outcomes))?;
    }
    if arguments.wants("memory") {
        memory::print_peaks(&files(Kind::Json, &arguments.folders)?);
    }
    if arguments.wants("small") {
        memory::print_small();
    }
    if let Some(binary) = arguments.cli_for("start-up") {
        command::print_start_up(binary)?;
    }
    if arguments.rows.iter().any(|row| row == "compile-time") {
        compile_time::print()?;
    }
    Ok(())
}

fn main() -> ExitCode {
    // `cargo test --all-targets` runs this unoptimised, and with no arguments.
    if cfg!(debug_assertions) && env::args().len() == 1 {
        return ExitCode::SUCCESS;
    }
    let outcome = stacker::grow(STACK, run).map_err(|error| eprintln!("{error}"));
    outcome.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
