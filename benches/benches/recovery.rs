//! How often one recovering parse reports just the three mistakes that were made in a file.
//!
//! `cargo bench -p memoparse-benches --bench recovery -- [--trials=N] [--seed=N] [--show] FOLDER…` tries the `.json` and
//! `.lua` files in each folder. `--show` prints each trial that falls short.

use std::{error::Error, path::Path};

use fastrand::Rng;
use memoparse_benches::mistakes::{Language, Sample, Tally, Trial};
use memoparse_grammars::Bundled;

/// Three independent mistakes need room.
const FEWEST_LINES: usize = 20;

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, paths): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|it| it.starts_with("--"));
    let number = |name: &str, default: usize| {
        flags.iter().find_map(|it| it.strip_prefix(name)).map_or(Ok(default), str::parse)
    };
    let (trials, seed) = (number("--trials=", 1000)?, number("--seed=", 1)?);
    if paths.is_empty() {
        eprintln!("recovery: name a folder of .json or .lua files");
        return Ok(());
    }
    println!(
        "| Grammar | Files | Trials | Three errors | Each on its line | Local trials | Of those, each on its line |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for language in [Language::Json, Language::Lua] {
        let grammar = Bundled::find(language.name()).ok_or("no such grammar")?.grammar();
        let mut samples = Vec::new();
        for path in &paths {
            let found = Sample::all_in(Path::new(path), language);
            samples.extend(found.map_err(|error| format!("{path}: {error}"))?);
        }
        samples.retain(|it| {
            it.text.lines().count() >= FEWEST_LINES && grammar.check(&it.text).is_ok()
        });
        let (mut random, mut tally) = (Rng::with_seed(seed as u64), Tally::default());
        for sample in samples.iter().cycle().take(trials) {
            let Some(trial) = Trial::run(sample, &grammar, &mut random) else { continue };
            tally.add(&trial);
            if !trial.is_exact() && flags.iter().any(|it| it == "--show") {
                show(sample, &trial);
            }
        }
        let Tally { trials, three, exact, local, local_and_exact } = tally;
        let share = |part: usize, all: usize| format!("{:.1}%", 100.0 * part as f64 / all as f64);
        if trials > 0 {
            let (name, files) = (language.name(), samples.len());
            let [three, exact] = [three, exact].map(|part| share(part, trials));
            let of_those = share(local_and_exact, local);
            println!(
                "| `{name}` | {files} | {trials} | {three} | {exact} | {local} | {of_those} |"
            );
        }
    }
    Ok(())
}

fn show(sample: &Sample, trial: &Trial) {
    let local = if trial.is_local() { "local" } else { "not local" };
    eprintln!("{} ({local}): reported {:?}, alone {:?}", sample.name, trial.reported, trial.alone);
    let text = sample.with(&trial.mistakes);
    for (mistake, lines) in trial.mistakes.iter().zip(&trial.lines) {
        let (old, new) = (&sample.text[mistake.span.clone()], mistake.token);
        let line = text.lines().nth(lines.start() - 1).unwrap_or_default().trim();
        eprintln!("  {}: `{old:.20}` to `{new}`: {line:.100}", lines.start());
    }
}
