//! `parse`: trees and values.

use std::io;

use memoparse::{Error, ErrorKind, Forest, Recovered, Tree};
use memoparse_grammars::Bundled;

use crate::arguments::{Format, Parse, Printing};
use crate::batch::{self, Run, Task};
use crate::language::Language;
use crate::report::{Abort, Console, Diagnostic, Sink, printable};

/// A count with more digits is given as its size.
const LONGEST_COUNT: usize = 40;

pub fn run(arguments: &Parse, console: &mut Console) -> Result<(), Abort> {
    let language = load(arguments, console)?;
    batch::run(&arguments.printing, &language, &arguments.batch, console)
}

/// The grammar, if it can give what the options ask for.
pub fn load(
    Parse { batch, printing, .. }: &Parse,
    console: &mut Console,
) -> Result<Language, Abort> {
    let language = Language::load(&batch.grammar, &batch.engine, console)?;
    let (message, help) = match (printing.format, language.bundled) {
        (Format::Value, None) => (
            "only a bundled grammar, from its own start rule, has a typed value",
            "`--format json` prints the tree as JSON",
        ),
        (Format::Value, _) if printing.lists() && language.grammar.is_unordered() => (
            "`--format value` prints only the preferred parse",
            "`--format json` prints each parse on a line",
        ),
        _ => return Ok(language),
    };
    Err(Diagnostic::usage(message, help).into())
}

impl Task for Printing {
    const IS_BRIEF: bool = false;

    fn perform(&self, run: &mut Run) -> io::Result<()> {
        let (grammar, text) = (&run.language.grammar, run.input.text);
        let errors = match run.language.bundled {
            Some(bundled) if self.format == Format::Value => self.value(bundled, run)?,
            _ if grammar.is_unordered() => match run.measure(|| grammar.forest(text))? {
                Ok(forest) => self.forest(&forest, run)?.map(|()| Vec::new()),
                Err(error) if self.recover && error.kind() == ErrorKind::Mismatch => {
                    self.recovered(grammar.recover(text), run.sink)?
                }
                Err(error) => Err(error),
            },
            _ if self.recover => {
                self.recovered(run.measure(|| grammar.recover(text))?, run.sink)?
            }
            _ => match run.measure(|| grammar.tree(text))? {
                Ok(tree) => Ok(self.tree(&tree, run.sink).map(|()| Vec::new())?),
                Err(error) => Err(error),
            },
        };
        run.refuse(self, errors.unwrap_or_else(|error| vec![error]))
    }

    fn heading(&self, name: &str) -> Option<String> {
        (self.format == Format::Tree).then(|| format!("==> {} <==", printable(name)))
    }
}

/// The errors that a parse went on past, or the one that ended it. Printing can fail apart from it.
type Errors = io::Result<Result<Vec<Error>, Error>>;

impl Printing {
    fn lists(&self) -> bool {
        self.all || self.limit.is_some()
    }

    pub fn tree(&self, tree: &Tree, sink: &mut dyn Sink) -> io::Result<()> {
        match self.format {
            _ if self.limit == Some(0) => Ok(()),
            Format::Sexp => sink.print(&tree.sexp().tokens(self.tokens)),
            Format::Json => sink.print(&tree.json().tokens(self.tokens)),
            Format::Dot => sink.print(&tree.dot().tokens(self.tokens)),
            Format::Tree | Format::Value => sink.print(tree),
        }
    }

    fn recovered(&self, parse: Result<Recovered<Tree>, Error>, sink: &mut dyn Sink) -> Errors {
        if let Ok(parse) = &parse {
            self.tree(&parse.output, sink)?;
        }
        Ok(parse.map(|parse| parse.errors))
    }

    fn value(&self, bundled: &Bundled, run: &mut Run) -> Errors {
        let (language, text) = (run.language, run.input.text);
        match run.measure(|| bundled.to_json(text, language.grammar.options()))? {
            Ok(json) => run.sink.print(&json)?,
            Err(error) if self.recover => {
                let all = language.errors(text, true);
                return Ok(all.map(|all| if all.is_empty() { vec![error] } else { all }));
            }
            Err(error) => return Ok(Err(error)),
        }
        if language.grammar.is_unordered()
            && let Ok(forest) = language.grammar.forest(text)
        {
            warn_of_ambiguity(&forest, run)?;
        }
        Ok(Ok(Vec::new()))
    }

    fn forest(&self, forest: &Forest, run: &mut Run) -> io::Result<Result<(), Error>> {
        if !self.lists() {
            return match forest.tree() {
                Ok(tree) => {
                    self.tree(&tree, run.sink).and_then(|()| warn_of_ambiguity(forest, run)).map(Ok)
                }
                Err(error) => Ok(Err(error)),
            };
        }
        if self.format == Format::Dot && self.limit.is_none() {
            return match forest.to_dot() {
                Ok(dot) => run.sink.print(&dot.trim_end()).map(Ok),
                Err(error) => Ok(Err(error)),
            };
        }
        if self.limit.is_none() && forest.count().is_ok_and(|count| count.is_infinite()) {
            let message =
                "there are infinitely many parses, so only those with no cycle are listed";
            run.sink.report(
                Diagnostic::note(&Error::new(ErrorKind::Mismatch, message)).of_kind("ambiguity"),
            )?;
        }
        for (index, tree) in forest.trees().take(self.limit.unwrap_or(usize::MAX)).enumerate() {
            if index > 0 && self.format == Format::Tree {
                run.sink.print(&"")?;
            }
            match tree {
                Ok(tree) => self.tree(&tree, run.sink)?,
                Err(error) => return Ok(Err(error)),
            }
        }
        Ok(Ok(()))
    }
}

fn warn_of_ambiguity(forest: &Forest, run: &mut Run) -> io::Result<()> {
    let Some(ambiguity) = forest.ambiguity() else { return Ok(()) };
    let how_many = match forest.count().map(|count| (count.is_infinite(), count.to_string())) {
        Ok((true, _)) => "an infinite number of".into(),
        Ok((_, digits)) if digits.len() > LONGEST_COUNT => {
            format!("at least 10^{}", digits.len() - 1)
        }
        Ok((_, digits)) => digits,
        Err(_) => "several".into(),
    };
    let (rule, span) = (ambiguity.rule(), ambiguity.span());
    let message =
        format!("the input is ambiguous: it has {how_many} parses, and the preferred one is shown");
    let warning = Error::new(ErrorKind::Mismatch, message)
        .at(run.input.text, span.clone())
        .with_note(format!("the smallest ambiguity is in `{rule}`, over bytes {span:?}"))
        .with_help("`--all` or `--limit N` prints the others");
    run.sink.report(Diagnostic::warning(&run.input.locate(warning)).of_kind("ambiguity"))
}
