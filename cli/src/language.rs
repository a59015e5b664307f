//! The grammar that the command line names.

use std::path::Path;

use memoparse::{Error, Finding, Grammar, Loader, MemoMode, Notation, Options};
use memoparse_grammars::Bundled;

use crate::arguments::{Batch, Engine, GrammarChoice};
use crate::report::{Abort, Diagnostic, Sink};

/// A grammar, and for a bundled format also its rules beyond syntax.
pub struct Language {
    pub grammar: Grammar,
    /// `None` for a grammar file, and when `--start` chose only a part of a bundled format.
    pub bundled: Option<&'static Bundled>,
    /// `None` for a bundled grammar.
    pub notation: Option<Notation>,
}

/// The code of a finding that is worth saying only once an input does not match.
const START_RULE: &str = "start-rule";

/// A grammar that is not yet loaded.
pub enum Found {
    Bundled(Language),
    Files(Loader),
}

impl Found {
    pub fn new(choice: &GrammarChoice, options: Options) -> Result<Found, Abort> {
        if let Some(bundled) = choice.grammar.to_str().and_then(Bundled::find) {
            if !choice.with.is_empty() {
                let message = format!("`{}` leaves no rule for `--with` to supply", bundled.name());
                let help = format!("`memoparse grammars {}` prints it, to edit", bundled.name());
                return Err(Diagnostic::usage(message, help).into());
            }
            return Ok(Found::Bundled(Language::bundled(
                bundled,
                choice.start.as_deref(),
                options,
            )?));
        }
        let mut loader = open_main(&choice.grammar)?.options(options);
        for path in &choice.with {
            loader = loader.with(Loader::open(path)?);
        }
        Ok(Found::Files(choice.start.iter().fold(loader, Loader::start)))
    }
}

fn open_main(path: &Path) -> Result<Loader, Abort> {
    if path.extension().is_none() && !path.exists() {
        return Err(unknown_name(&path.to_string_lossy(), "bundled grammar or file").into());
    }
    let format = path.extension().and_then(|extension| Bundled::find(extension.to_str()?));
    Loader::open(path).map_err(|error| {
        match format.filter(|_| Notation::from_path(path).is_err()) {
            Some(format) => {
                let help =
                    format!("the grammar comes first: `{} {}`", format.name(), path.display());
                error.with_help(help).into()
            }
            None => error.into(),
        }
    })
}

pub fn unknown_name(name: &str, sought: &str) -> Diagnostic {
    let names: Vec<_> = Bundled::all().iter().map(Bundled::name).collect();
    let help = format!("the bundled grammars are {}", names.join(", "));
    Diagnostic::usage(format!("there is no {sought} named `{name}`"), help)
}

impl Language {
    pub fn bundled(
        bundled: &'static Bundled,
        start: Option<&str>,
        options: Options,
    ) -> Result<Language, Error> {
        let whole = bundled.grammar().with_options(options);
        let grammar = start.iter().try_fold(whole.clone(), |it, rule| it.with_start(rule))?;
        let bundled = (grammar.start_rule() == whole.start_rule()).then_some(bundled);
        Ok(Language { grammar, bundled, notation: None })
    }

    /// Loads the grammar, and passes on its warnings.
    pub fn load(
        choice: &GrammarChoice,
        engine: &Engine,
        sink: &mut dyn Sink,
    ) -> Result<Language, Abort> {
        let language = match Found::new(choice, engine.options())? {
            Found::Bundled(language) => language,
            Found::Files(loader) => {
                let notation = Notation::from_path(&choice.grammar).ok();
                Language { grammar: loader.load()?, bundled: None, notation }
            }
        };
        for finding in language.grammar.warnings().iter().filter(|it| it.code() != START_RULE) {
            sink.report(Diagnostic::finding(finding))?;
        }
        if let MemoMode::Rules(names) = &engine.memo {
            let help = "`--memo` takes auto, all, off, or names of rules with commas between";
            if names.is_empty() {
                return Err(Diagnostic::usage("`--memo` names no rule", help).into());
            }
            for name in names {
                language.rule_named(name).map_err(|error| match error.help() {
                    Some(_) => error.with_note(help),
                    None => error.with_help(help),
                })?;
            }
        }
        Ok(language)
    }

    /// As [`Language::load`]. It also tells when the grammar stands among the inputs.
    pub fn of_batch(batch: &Batch, sink: &mut dyn Sink) -> Result<Language, Abort> {
        let is_grammar = |path: &Path| {
            Notation::from_path(path).is_ok() || path.to_str().and_then(Bundled::find).is_some()
        };
        let first = &batch.grammar.grammar;
        if !is_grammar(first)
            && first.is_file()
            && let Some(meant) = batch.files.iter().find(|path| is_grammar(path))
        {
            let (first, meant) = (first.display(), meant.display());
            let help = format!("the grammar comes first: `{meant} {first}`");
            return Err(Diagnostic::usage(format!("`{first}` is not a grammar"), help).into());
        }
        Language::load(&batch.grammar, &batch.engine, sink)
    }

    /// Why the start rule may not be the one that was meant, and a likelier one.
    pub fn doubt_about_start(&self) -> Option<(&str, &str)> {
        let doubt = self.grammar.warnings().iter().find(|finding| finding.code() == START_RULE);
        doubt.map(Finding::details).and_then(|it| Some((it.message(), it.help()?)))
    }

    /// Whether it is an `.ebnf` file with no line `@terminals`. That line adds the rule `@pass`.
    pub fn lacks_token_mark(&self) -> bool {
        self.notation == Some(Notation::Ebnf) && self.grammar.rule_names().all(|it| it != "@pass")
    }

    /// What is wrong with a text, in its syntax and beyond. Without `recover`, one error ends it.
    pub fn errors(&self, text: &str, recover: bool) -> Result<Vec<Error>, Error> {
        let options = self.grammar.options();
        match (self.bundled, recover) {
            (Some(bundled), true) => bundled.recover(text, options),
            (Some(bundled), false) => bundled.check(text, options).map(|()| Vec::new()),
            (None, true) => self.grammar.recover(text).map(|parse| parse.errors),
            (None, false) => self.grammar.check(text).map(|()| Vec::new()),
        }
    }

    /// Adds what a bundled format knows about a mismatch.
    pub fn with_format_hint(&self, text: &str, error: Error) -> Error {
        self.bundled.iter().fold(error, |error, bundled| bundled.with_hint(text, error))
    }

    /// The rule's name as the grammar spells it.
    pub fn rule_named(&self, name: &str) -> Result<String, Error> {
        match self.grammar.rule_names().any(|known| known == name) {
            true => Ok(name.into()),
            false => self.grammar.with_start(name).map(|grammar| grammar.start_rule().into()),
        }
    }
}
