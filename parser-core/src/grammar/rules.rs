//! A checked set of rules.

use std::{any::Any, ops::Range, sync::Arc};

use super::{Expr, analysis::Facts, validate};
use crate::error::{Error, ErrorKind};
use crate::options::Options;

/// An index into [`Rules::definitions`].
pub(crate) type RuleId = usize;

/// What the input is made of.
#[derive(Clone, Debug)]
pub(crate) enum Alphabet {
    Text,
    Bytes,
    /// Engines see a text with one character for each token. The table maps kinds to those.
    Tokens(Arc<dyn Any + Send + Sync>),
    /// Words between whitespace, each matched by one literal. Unordered rules only.
    Words,
}

/// A grammar file.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: Option<String>,
    pub text: String,
}

/// Where a rule was written.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    /// The span is that of the rule's name.
    File(Arc<Source>, Range<u32>),
    Rust {
        file: &'static str,
        line: u32,
        column: u32,
    },
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub(crate) name: Arc<str>,
    pub(crate) body: Expr,
    pub(crate) unordered: bool,
    /// It makes no node, except as the start rule.
    pub(crate) hidden: bool,
    /// The author's version of the Rust code in this rule, for fingerprints.
    pub(crate) version: Option<&'static str>,
    pub(crate) origin: Origin,
}

impl Definition {
    /// An ordered rule, hidden if its name starts with `_`.
    pub(crate) fn new(name: &str, body: Expr, origin: Origin) -> Self {
        let hidden = name.starts_with('_');
        Definition { name: name.into(), body, unordered: false, hidden, version: None, origin }
    }

    /// An error that points at a part of this rule, or at its name if `span` is empty.
    pub(crate) fn error(&self, kind: ErrorKind, span: &Range<u32>, message: String) -> Error {
        let error = Error::new(kind, message);
        match &self.origin {
            Origin::File(source, name) => {
                let span = if span.is_empty() { name } else { span };
                let error = error.at(&source.text, span.start as usize..span.end as usize);
                match &source.name {
                    Some(name) => error.in_file(name),
                    None => error,
                }
            }
            Origin::Rust { file, line, column } => {
                error.at_line(*line as usize, *column as usize).in_file(*file)
            }
            Origin::Unknown => error,
        }
    }
}

/// Rules that every engine can run: all calls resolve, and no ordered loop can spin.
#[derive(Debug)]
pub struct Rules {
    pub(crate) definitions: Vec<Definition>,
    pub(crate) alphabet: Alphabet,
    /// What is skipped before the start rule.
    pub(crate) leading: Option<Expr>,
    /// Rule names are looked up without regard to ASCII case.
    pub(crate) caseless_names: bool,
    pub(crate) facts: Facts,
}

impl Rules {
    /// Checks the rules against the semantics and the limits on grammars in `options`.
    pub(crate) fn new(
        definitions: Vec<Definition>,
        alphabet: Alphabet,
        options: &Options,
    ) -> Result<Rules, Error> {
        let rules = Rules::unchecked(definitions, alphabet, options)?;
        match validate::faults(&rules).into_iter().next() {
            Some(fault) => Err(fault),
            None => Ok(rules),
        }
    }

    /// Rules that may be analysed, but not run unless [`Rules::faults`] is empty.
    pub(crate) fn unchecked(
        definitions: Vec<Definition>,
        alphabet: Alphabet,
        options: &Options,
    ) -> Result<Rules, Error> {
        validate::within_limits(&definitions, options)?;
        let facts = Facts::new(&definitions);
        Ok(Rules { definitions, alphabet, leading: None, caseless_names: false, facts })
    }

    pub(crate) fn faults(&self) -> Vec<Error> {
        validate::faults(self)
    }

    pub(crate) fn find(&self, name: &str) -> Result<RuleId, Error> {
        let mut names = self.definitions.iter().map(|rule| &*rule.name);
        let found = names.position(|known| {
            known == name || (self.caseless_names && known.eq_ignore_ascii_case(name))
        });
        found.ok_or_else(|| {
            Error::new(ErrorKind::Grammar, format!("the grammar has no rule named `{name}`"))
        })
    }

    pub(crate) fn is_bytes(&self) -> bool {
        matches!(self.alphabet, Alphabet::Bytes)
    }
}

impl std::ops::Index<RuleId> for Rules {
    type Output = Definition;

    fn index(&self, rule: RuleId) -> &Definition {
        &self.definitions[rule]
    }
}
