//! Runs the command that the arguments name.

mod check;
mod count;
mod diagram;
mod grammars;
mod lint;
mod parse;
mod profile;
mod single;
mod trace;
mod watch;

use clap::CommandFactory;

use crate::arguments::{Arguments, Batch, Bench, Check, Command};
use crate::batch::{self, Task};
use crate::bench;
use crate::language::Language;
use crate::report::{Abort, Console, Diagnostic, Sink};

pub fn run(command: &Command, console: &mut Console) -> Result<(), Abort> {
    match command {
        Command::Parse(arguments) if arguments.watch => watch::run(arguments, console),
        Command::Parse(arguments) => parse::run(arguments, console),
        Command::Check(arguments) => {
            let Check { ref batch, recover, quiet, stream } = *arguments;
            load_and_run(&check::Checking { recover, quiet, stream }, batch, console)
        }
        Command::Count(batch) => load_and_run(&count::Counting, batch, console),
        Command::Lint(arguments) => lint::run(arguments, console),
        Command::Profile(arguments) => profile::run(arguments, console),
        Command::Trace(arguments) => trace::run(arguments, console),
        Command::Lsp(arguments) => crate::lsp::run(arguments, console),
        Command::Bench(arguments) => measure_the_drop(arguments, console),
        Command::Grammars { name } => grammars::run(name.as_deref(), console),
        Command::Diagram(arguments) => diagram::run(arguments, console),
        Command::Play(arguments) => crate::play::run(arguments, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "memoparse", &mut script);
            Ok(console.print(&String::from_utf8_lossy(&script).trim_end())?)
        }
    }
}

fn load_and_run(task: &impl Task, batch: &Batch, console: &mut Console) -> Result<(), Abort> {
    let mut language = Language::of_batch(batch, console)?;
    if task.streaming().is_some() {
        batch::prepare_for_streams(&mut language)?;
    }
    batch::run(task, &language, batch, None, console)
}

fn measure_the_drop(arguments: &Bench, console: &mut Console) -> Result<(), Abort> {
    console.expect_inputs(1);
    let report = bench::Report::measure(arguments.budget, |share| console.advance(share))?;
    console.finish()?;
    console.print(&report)?;
    if let Some(path) = &arguments.svg {
        std::fs::write(path, report.to_svg())
            .map_err(|error| Diagnostic::io(&path.to_string_lossy(), "write the plot", &error))?;
    }
    Ok(())
}
