//! `.pest` files to a tree, beside the parsers that `pest_derive` makes of them.
//!
//! `MEMOPARSE_PEST_SUITE=FOLDER cargo bench -p memoparse-benches --profile release --bench pest --features pest -- [NAME]`
//!
//! The folder holds the grammars, and `cases.jsonl`. Each line of that has `grammar`, `start`, `text`
//! and `expect`. Only the cases that expect `accept` are timed.

use std::hint::black_box;
use std::time::{Duration, Instant};
use std::{error::Error, fs, ops::Range, path::Path};

use memoparse::{Grammar, Loader};
use pest::{Parser, RuleType};
use serde_json::Value;

type Outcome<T> = Result<T, Box<dyn Error>>;
/// Each node's rule and span, parents first.
type Nodes = Vec<(String, Range<usize>)>;

const TIME_PER_GRAMMAR: Duration = Duration::from_secs(2);
/// The inputs are short, so one timing goes over them all this many times.
const PASSES: u32 = 20;

struct Case {
    start: String,
    text: String,
}

/// Has pest compile each grammar, and lists them as `SUITE`.
macro_rules! suite {
    ($($module:ident $path:tt)*) => {
        $(mod $module {
            #[derive(pest_derive::Parser)]
            #[grammar = $path]
            pub struct Compiled;
        })*

        type Contest = fn(&Path, &[Case]) -> Outcome<[Duration; 2]>;
        const SUITE: &[(&str, Contest)] = &[$(($path, |path, cases| {
            contest::<_, $module::Compiled>($module::Rule::all_rules(), path, cases)
        })),*];
    };
}
include!(concat!(env!("OUT_DIR"), "/pest_suite.rs"));

fn main() -> Outcome<()> {
    let wanted = std::env::args().skip(1).find(|it| !it.starts_with("--")).unwrap_or_default();
    println!("| Grammar | Inputs | Bytes | memoparse, MB/s | pest, MB/s | Ratio |");
    println!("|---|--:|--:|--:|--:|--:|");
    let mut ratios = Vec::new();
    for (path, contest) in SUITE {
        let path = Path::new(path);
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let cases = accepted_cases(&path.with_file_name("cases.jsonl"), &name)?;
        if cases.is_empty() || !name.contains(&wanted) {
            continue;
        }
        let (count, bytes) = (cases.len(), cases.iter().map(|it| it.text.len()).sum::<usize>());
        let [ours, theirs] = contest(path, &cases)?.map(|it| bytes as f64 / it.as_secs_f64() / 1e6);
        ratios.push(ours / theirs);
        println!("| {name} | {count} | {bytes} | {ours:.0} | {theirs:.1} | {:.1} |", ours / theirs);
    }
    let least = ratios.iter().copied().reduce(f64::min).ok_or("no grammar has a case")?;
    let mean = (ratios.iter().map(|it| it.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("\nGeometric mean {mean:.1}, least {least:.1}");
    Ok(())
}

fn accepted_cases(path: &Path, grammar: &str) -> Outcome<Vec<Case>> {
    let lines = fs::read_to_string(path)
        .map_err(|error| format!("{}: {error}; set MEMOPARSE_PEST_SUITE", path.display()))?;
    let mut cases = Vec::new();
    for line in lines.lines() {
        let case: Value = serde_json::from_str(line)?;
        let field = |name: &str| case[name].as_str().ok_or(format!("no `{name}` in {line}"));
        if field("grammar")? == grammar && field("expect")? == "accept" {
            cases.push(Case { start: field("start")?.into(), text: field("text")?.into() });
        }
    }
    Ok(cases)
}

/// Our best time over all the cases, and pest's. It is an error if any two trees differ.
fn contest<R: RuleType, P: Parser<R>>(
    rules: &[R],
    path: &Path,
    cases: &[Case],
) -> Outcome<[Duration; 2]> {
    let loaded = Loader::open(path)?.load()?;
    let mut entries: Vec<(Grammar, R, &str)> = Vec::new();
    for Case { start, text } in cases {
        let rule = *rules.iter().find(|it| format!("{it:?}") == *start).ok_or("no such rule")?;
        let known = entries.iter().find(|entry| entry.1 == rule).map(|entry| entry.0.clone());
        let grammar = known.map_or_else(|| loaded.with_start(start), Ok)?;
        let pairs = P::parse(rule, text).map_err(|error| error.to_string())?.flatten();
        let theirs: Nodes = pairs
            .map(|it| (format!("{:?}", it.as_rule()), it.as_span().start()..it.as_span().end()))
            .collect();
        let tree = grammar.tree(text)?;
        if !tree.root().descendants().map(|it| (it.rule().into(), it.span())).eq(theirs) {
            return Err(format!("{}: the trees of {text:?} differ", path.display()).into());
        }
        entries.push((grammar, rule, text));
    }
    let (mut best, start) = ([Duration::MAX; 2], Instant::now());
    while start.elapsed() < TIME_PER_GRAMMAR {
        let ours = time(&entries, |(grammar, _, text)| grammar.tree(black_box(text)));
        let theirs = time(&entries, |(_, rule, text)| P::parse(*rule, black_box(text)));
        best = [best[0].min(ours), best[1].min(theirs)];
    }
    Ok(best)
}

fn time<'e, E, T>(entries: &'e [E], parse: impl Fn(&'e E) -> T) -> Duration {
    let start = Instant::now();
    (0..PASSES).flat_map(|_| entries).for_each(|entry| drop(black_box(parse(entry))));
    start.elapsed() / PASSES
}
