//! `parse`: trees and values.

use std::{io, ops::ControlFlow};

use memoparse::{Error, ErrorKind, Forest, Preferred, Shape, Tree};
use memoparse_grammars::Bundled;

use crate::arguments::{Format, Parse, Printing};
use crate::batch::{self, Context, Parsed, Streaming, Task};
use crate::language::Language;
use crate::report::{Abort, Console, Diagnostic, Sink, printable, printable_lines};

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
    let mut language = Language::of_batch(batch, console)?;
    if printing.format == Format::Value && language.bundled.is_none() {
        let message = "only a bundled grammar, from its own start rule, has a typed value";
        return Err(Diagnostic::usage(message, "`--format json` prints the tree as JSON").into());
    }
    if printing.stream {
        batch::prepare_for_streams(&mut language)?;
    }
    if let Some(shape) = shape(printing)? {
        language.grammar = language.grammar.with_shape(&shape)?;
    }
    Ok(language)
}

/// The shape that the options ask for, if they ask for one.
fn shape(printing: &Printing) -> Result<Option<Shape>, Diagnostic> {
    let Printing { format, keep, hide, leaf, select, .. } = printing;
    fn names(list: &[String]) -> impl Iterator<Item = &str> {
        list.iter().map(|name| name.trim()).filter(|name| !name.is_empty())
    }

    if !printing.names_rules() && *format != Format::Text {
        return Ok(None);
    } else if *format == Format::Value {
        let message = "a typed value has no nodes to keep, hide or select";
        return Err(Diagnostic::usage(message, "`--format json` prints the tree as JSON"));
    } else if !select.is_empty() && names(select).next().is_none() {
        return Err(Diagnostic::usage(
            "`--select` names no rule",
            "leave it out to print the root",
        ));
    } else if let Some(both) = names(select).find(|name| names(hide).any(|it| it == *name)) {
        let message = format!("`{both}` is both selected and hidden");
        return Err(Diagnostic::usage(message, "take it out of `--hide`"));
    }
    let mut shape = Shape::new().hide(names(hide)).leaf(names(leaf)).select(names(select));
    if !keep.is_empty() {
        shape = shape.keep(names(keep));
    }
    // Text shows no children, so none need be built.
    Ok(Some(match format {
        Format::Text if select.is_empty() => shape.keep(names(&[])),
        Format::Text => shape.leaf(names(select)),
        Format::Tree | Format::Sexp | Format::Json | Format::Dot | Format::Value => shape,
    }))
}

impl Task for Printing {
    const IS_BRIEF: bool = false;

    fn perform(&self, context: &mut Context) -> io::Result<()> {
        let errors = match context.language.bundled {
            Some(bundled) if self.format == Format::Value => self.value(bundled, context)?,
            _ if context.language.grammar.is_unordered() => self.unordered(context)?,
            _ => self.ordered(context)?,
        };
        context.refuse(self, errors.unwrap_or_else(|error| vec![error]))
    }

    fn recovers(&self) -> bool {
        self.recover
    }

    fn streaming(&self) -> Option<Streaming> {
        let needs = if self.format == Format::Value { Streaming::Text } else { Streaming::Tree };
        self.stream.then_some(needs)
    }

    fn item(&self, context: &mut Context, tree: Option<&Tree>, offset: u64) -> Parsed<()> {
        match (tree, context.language.bundled) {
            (Some(tree), _) => self.tree_at(tree, offset, context.sink).map(Ok),
            (None, Some(bundled)) => Ok(self.value(bundled, context)?.map(drop)),
            (None, None) => unreachable!("only a bundled grammar has a value"),
        }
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

    /// Whether any option shapes the tree.
    fn names_rules(&self) -> bool {
        [&self.keep, &self.hide, &self.leaf, &self.select].iter().any(|list| !list.is_empty())
    }

    fn tree(&self, tree: &Tree, sink: &mut dyn Sink) -> io::Result<()> {
        self.tree_at(tree, 0, sink)
    }

    /// Prints a tree whose input begins at `offset`.
    fn tree_at(&self, tree: &Tree, offset: u64, sink: &mut dyn Sink) -> io::Result<()> {
        if self.limit == Some(0) {
            return Ok(());
        }
        tree.selected().try_for_each(|node| match self.format {
            Format::Sexp => sink.print(&node.sexp().tokens(self.tokens)),
            Format::Json => sink.print(&node.json().tokens(self.tokens).offset_by(offset)),
            Format::Dot => sink.print(&node.dot().tokens(self.tokens)),
            Format::Text if self.to_terminal => sink.print(&printable_lines(node.text())),
            Format::Text => sink.print(&node.text()),
            Format::Tree | Format::Value => sink.print(&node.indented().offset_by(offset)),
        })
    }

    fn ordered(&self, context: &mut Context) -> Parsed<Vec<Error>> {
        let parse = context.tree(self.recover)?;
        if let Ok((tree, _)) = &parse {
            self.tree(tree, context.sink)?;
        }
        Ok(parse.map(|(_, errors)| errors))
    }

    fn unordered(&self, context: &mut Context) -> Parsed<Vec<Error>> {
        let (grammar, text) = (&context.language.grammar, context.input.text);
        let error = if self.lists() {
            match context.measure(|| grammar.forest(text))? {
                Ok(forest) => return Ok(self.forest(&forest, context)?.map(|()| Vec::new())),
                Err(error) => error,
            }
        } else {
            match context.measure(|| grammar.preferred(text))? {
                Ok(preferred) => {
                    self.tree(preferred.tree(), context.sink)?;
                    return warn_of_ambiguity(&preferred, context).map(|()| Ok(Vec::new()));
                }
                Err(error) => error,
            }
        };
        match error {
            error if self.recover && error.kind() == ErrorKind::Mismatch => {
                let parse = grammar.recover(text);
                parse.iter().try_for_each(|parse| self.tree(&parse.output, context.sink))?;
                Ok(parse.map(|parse| parse.errors))
            }
            error => Ok(Err(error)),
        }
    }

    fn value(&self, bundled: &Bundled, context: &mut Context) -> Parsed<Vec<Error>> {
        let (language, text) = (context.language, context.input.text);
        let json = match context.measure(|| bundled.to_json(text, language.grammar.options()))? {
            Ok(json) => json,
            Err(error) if self.recover => {
                let all = language.errors(text, true);
                return Ok(all.map(|all| if all.is_empty() { vec![error] } else { all }));
            }
            Err(error) => return Ok(Err(error)),
        };
        if self.lists() && language.grammar.is_unordered() || self.limit == Some(0) {
            return Ok(self.values(bundled, context)?.map(|()| Vec::new()));
        }
        context.sink.print(&json)?;
        if language.grammar.is_unordered()
            && let Ok(preferred) = language.grammar.preferred(text)
        {
            warn_of_ambiguity(&preferred, context)?;
        }
        Ok(Ok(Vec::new()))
    }

    fn values(&self, bundled: &Bundled, context: &mut Context) -> Parsed<()> {
        let (mut wanted, mut written) = (0..self.limit.unwrap_or(usize::MAX), Ok(()));
        let listed =
            bundled.each_json(context.input.text, context.language.grammar.options(), |json| {
                match wanted.next().map(|_| context.sink.print(&json)) {
                    Some(Ok(())) => return ControlFlow::Continue(()),
                    last => written = last.unwrap_or(Ok(())),
                }
                ControlFlow::Break(())
            });
        written.map(|()| listed)
    }

    fn forest(&self, forest: &Forest, context: &mut Context) -> Parsed<()> {
        // A forest shows the rules as they were written, so shaped trees are drawn one by one.
        if self.format == Format::Dot && self.limit.is_none() && !self.names_rules() {
            return match forest.to_dot() {
                Ok(dot) => context.sink.print(&dot.trim_end()).map(Ok),
                Err(error) => Ok(Err(error)),
            };
        }
        if self.limit.is_none() && forest.count().is_ok_and(|count| count.is_infinite()) {
            let message =
                "there are infinitely many parses, so only those with no cycle are listed";
            context.sink.report(
                Diagnostic::note(&Error::new(ErrorKind::Mismatch, message)).of_kind("ambiguity"),
            )?;
        }
        for (index, tree) in forest.trees().take(self.limit.unwrap_or(usize::MAX)).enumerate() {
            if index > 0 && self.format == Format::Tree {
                context.sink.print(&"")?;
            }
            match tree {
                Ok(tree) => self.tree(&tree, context.sink)?,
                Err(error) => return Ok(Err(error)),
            }
        }
        Ok(Ok(()))
    }
}

fn warn_of_ambiguity(preferred: &Preferred, context: &mut Context) -> io::Result<()> {
    let Some(ambiguity) = preferred.ambiguity() else { return Ok(()) };
    let how_many = match preferred.count().map(|count| (count.is_infinite(), count.to_string())) {
        Some((true, _)) => "an infinite number of".into(),
        Some((_, digits)) if digits.len() > LONGEST_COUNT => {
            format!("at least 10^{}", digits.len() - 1)
        }
        Some((_, digits)) => digits,
        None => "several".into(),
    };
    let (rule, span) = (ambiguity.rule(), ambiguity.span());
    let message =
        format!("the input is ambiguous: it has {how_many} parses, and the preferred one is shown");
    let warning = Error::new(ErrorKind::Mismatch, message)
        .at(context.input.text, span.clone())
        .with_note(format!("the smallest ambiguity is in `{rule}`, over bytes {span:?}"))
        .with_help("`--all` or `--limit N` prints the others");
    context.sink.report(Diagnostic::warning(&context.input.locate(warning)).of_kind("ambiguity"))
}
