//! `parse`: trees and values.

use std::{io, ops::ControlFlow};

use memoparse::{Error, ErrorKind, Forest, Tree};
use memoparse_grammars::Bundled;

use crate::arguments::{Format, Parse, Printing};
use crate::batch::{self, Parsed, Run, Task};
use crate::language::Language;
use crate::report::{Abort, Console, Diagnostic, Sink, printable};

/// A count with more digits is given as its size.
const LONGEST_COUNT: usize = 40;

pub fn run(arguments: &Parse, console: &mut Console) -> Result<(), Abort> {
    let language = load(arguments, console)?;
    batch::run(&arguments.printing, &language, &arguments.batch, None, console)
}

/// The grammar, if it can give what the options ask for.
pub fn load(
    Parse { batch, printing, .. }: &Parse,
    console: &mut Console,
) -> Result<Language, Abort> {
    let language = Language::load(&batch.grammar, &batch.engine, console)?;
    if printing.format == Format::Value && language.bundled.is_none() {
        let message = "only a bundled grammar, from its own start rule, has a typed value";
        return Err(Diagnostic::usage(message, "`--format json` prints the tree as JSON").into());
    }
    Ok(language)
}

impl Task for Printing {
    const IS_BRIEF: bool = false;

    fn perform(&self, run: &mut Run) -> io::Result<()> {
        let errors = match run.language.bundled {
            Some(bundled) if self.format == Format::Value => self.value(bundled, run)?,
            _ if run.language.grammar.is_unordered() => self.unordered(run)?,
            _ => self.ordered(run)?,
        };
        run.refuse(self, errors.unwrap_or_else(|error| vec![error]))
    }

    fn recovers(&self) -> bool {
        self.recover
    }

    fn heading(&self, name: &str) -> Option<String> {
        (self.format == Format::Tree).then(|| format!("==> {} <==", printable(name)))
    }
}

/// Each way to print gives the errors that the parse went on past, or the one that ended it.
impl Printing {
    fn lists(&self) -> bool {
        self.all || self.limit.is_some()
    }

    fn tree(&self, tree: &Tree, sink: &mut dyn Sink) -> io::Result<()> {
        match self.format {
            _ if self.limit == Some(0) => Ok(()),
            Format::Sexp => sink.print(&tree.sexp().tokens(self.tokens)),
            Format::Json => sink.print(&tree.json().tokens(self.tokens)),
            Format::Dot => sink.print(&tree.dot().tokens(self.tokens)),
            Format::Tree | Format::Value => sink.print(tree),
        }
    }

    fn ordered(&self, run: &mut Run) -> Parsed<Vec<Error>> {
        let parse = run.tree(self.recover)?;
        if let Ok((tree, _)) = &parse {
            self.tree(tree, run.sink)?;
        }
        Ok(parse.map(|(_, errors)| errors))
    }

    fn unordered(&self, run: &mut Run) -> Parsed<Vec<Error>> {
        let (grammar, text) = (&run.language.grammar, run.input.text);
        match run.measure(|| grammar.forest(text))? {
            Ok(forest) => Ok(self.forest(&forest, run)?.map(|()| Vec::new())),
            Err(error) if self.recover && error.kind() == ErrorKind::Mismatch => {
                let parse = grammar.recover(text);
                parse.iter().try_for_each(|parse| self.tree(&parse.output, run.sink))?;
                Ok(parse.map(|parse| parse.errors))
            }
            Err(error) => Ok(Err(error)),
        }
    }

    fn value(&self, bundled: &Bundled, run: &mut Run) -> Parsed<Vec<Error>> {
        let (language, text) = (run.language, run.input.text);
        let json = match run.measure(|| bundled.to_json(text, language.grammar.options()))? {
            Ok(json) => json,
            Err(error) if self.recover => {
                let all = language.errors(text, true);
                return Ok(all.map(|all| if all.is_empty() { vec![error] } else { all }));
            }
            Err(error) => return Ok(Err(error)),
        };
        if self.lists() && language.grammar.is_unordered() || self.limit == Some(0) {
            return Ok(self.values(bundled, run)?.map(|()| Vec::new()));
        }
        run.sink.print(&json)?;
        if language.grammar.is_unordered()
            && let Ok(forest) = language.grammar.forest(text)
        {
            warn_of_ambiguity(&forest, run)?;
        }
        Ok(Ok(Vec::new()))
    }

    fn values(&self, bundled: &Bundled, run: &mut Run) -> Parsed<()> {
        let (mut wanted, mut written) = (0..self.limit.unwrap_or(usize::MAX), Ok(()));
        let listed = bundled.each_json(run.input.text, run.language.grammar.options(), |json| {
            match wanted.next().map(|_| run.sink.print(&json)) {
                Some(Ok(())) => return ControlFlow::Continue(()),
                last => written = last.unwrap_or(Ok(())),
            }
            ControlFlow::Break(())
        });
        written.map(|()| listed)
    }

    fn forest(&self, forest: &Forest, run: &mut Run) -> Parsed<()> {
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
