//! A checked set of rules.

use std::{ops::Range, sync::Arc};

use super::derived::Derived;
use super::{
    Expr, Finding, Label, Remark, analysis::Facts, keywords, no_such_rule, shape::Shaping, validate,
};
use crate::error::{Error, ErrorKind};
use crate::input::Alphabet;
use crate::options::Options;

/// An index into [`Rules::definitions`].
pub(crate) type RuleId = usize;

/// The bytes of a name in a grammar file. Each message about a rule, and each of its printed nodes,
/// holds a copy of it.
pub(crate) const LONGEST_NAME: usize = 1000;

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
pub(crate) struct Definition {
    pub(crate) name: Arc<str>,
    pub(crate) body: Expr,
    pub(crate) unordered: bool,
    /// It makes no node, except as the start rule.
    pub(crate) hidden: bool,
    /// The author's version of the Rust code in this rule, for fingerprints.
    pub(crate) version: Option<&'static str>,
    pub(crate) origin: Origin,
    pub(crate) standing: super::Standing,
    /// The author's own error message, for a mismatch within this rule.
    pub(crate) message: Option<Arc<str>>,
    pub(crate) labels: Vec<Label>,
}

impl Definition {
    /// An ordered rule, hidden if its name starts with `_`.
    pub(crate) fn new(name: &str, body: Expr, origin: Origin) -> Self {
        let hidden = name.starts_with('_');
        Definition {
            name: name.into(),
            body,
            unordered: false,
            hidden,
            version: None,
            origin,
            standing: super::Standing::Written,
            message: None,
            labels: Vec::new(),
        }
    }

    /// An error that points at a part of this rule, or at its name if `span` is empty.
    pub(crate) fn error(&self, kind: ErrorKind, span: &Range<u32>, message: String) -> Error {
        self.place(span).locate(Error::new(kind, message))
    }

    /// Where a part of this rule stands, or its name if `span` is empty.
    pub(crate) fn place(&self, span: &Range<u32>) -> Origin {
        match &self.origin {
            Origin::File(source, _) if !span.is_empty() => {
                Origin::File(source.clone(), span.clone())
            }
            origin => origin.clone(),
        }
    }
}

impl Origin {
    /// `file:line:column`, or as much of it as is known.
    pub(crate) fn position(&self) -> Option<String> {
        let error = self.locate(Error::new(ErrorKind::Grammar, ""));
        let file = error.file().map_or(String::new(), |name| format!("{name}:"));
        Some(format!("{file}{}:{}", error.line()?, error.column()?))
    }

    pub(crate) fn locate(&self, error: Error) -> Error {
        match self {
            Origin::File(source, span) => {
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

/// Rules that every engine can run: every call names a rule, and no ordered loop repeats something
/// that can match nothing.
#[derive(Debug)]
pub(crate) struct Rules {
    pub(crate) definitions: Vec<Definition>,
    pub(crate) alphabet: Alphabet,
    /// What is skipped before the start rule.
    pub(crate) leading: Option<Expr>,
    /// Rule names are looked up without regard to ASCII case.
    pub(crate) caseless_names: bool,
    pub(crate) facts: Facts,
    /// What loading had to say.
    pub(crate) warnings: Vec<Finding>,
    /// Each use of prose or of an undefined name, with the rule that it is in. A parse cannot start
    /// from a rule that leads to one.
    pub(crate) gaps: Vec<(RuleId, Remark)>,
    /// Rules that lint takes to be used, whichever rule a parse starts from.
    pub(crate) entries: Vec<RuleId>,
    /// How many rules are the main file's own. They come first, and the others are borrowed.
    pub(crate) own: usize,
    /// It is in a notation of specifications, where other documents may use any rule.
    pub(crate) is_specification: bool,
    /// There is one if a caller has chosen which rules make nodes.
    pub(super) shaping: Option<Shaping>,
    pub(crate) derived: Derived,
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
            Some(fault) => Err(fault.to_error()),
            None => Ok(rules),
        }
    }

    /// Rules that may be analysed, but not run unless [`Rules::faults`] is empty.
    pub(crate) fn unchecked(
        mut definitions: Vec<Definition>,
        alphabet: Alphabet,
        options: &Options,
    ) -> Result<Rules, Error> {
        validate::within_limits(&definitions, options)?;
        let facts = Facts::new(&mut definitions);
        let (warnings, gaps) = (Vec::new(), Vec::new());
        let mut rules = Rules {
            entries: Vec::from_iter((!definitions.is_empty()).then_some(0)),
            own: definitions.len(),
            is_specification: false,
            shaping: None,
            derived: Derived::default(),
            definitions,
            alphabet,
            leading: None,
            caseless_names: false,
            facts,
            warnings,
            gaps,
        };
        keywords::label_keywords(&mut rules);
        Ok(rules)
    }

    pub(crate) fn faults(&self) -> Vec<Remark> {
        validate::faults(self)
    }

    pub(crate) fn find(&self, name: &str) -> Result<RuleId, Error> {
        Ok(self.find_all(name)?[0])
    }

    /// Every rule with this name. There is at least one.
    pub(super) fn find_all(&self, name: &str) -> Result<Vec<RuleId>, Error> {
        let names = || self.definitions.iter().map(|rule| &*rule.name);
        let is_same = |known: &str| {
            known == name || (self.caseless_names && known.eq_ignore_ascii_case(name))
        };
        let found: Vec<_> = (0..).zip(names()).filter(|it| is_same(it.1)).map(|it| it.0).collect();
        if found.is_empty() { Err(no_such_rule(name, names())) } else { Ok(found) }
    }

    /// Which rules a parse from any of `starts` can call, the skipped text before it included.
    pub(crate) fn reachable(&self, starts: impl IntoIterator<Item = RuleId>) -> Vec<bool> {
        let mut reached = vec![false; self.definitions.len()];
        let mut pending: Vec<_> = self.leading.iter().flat_map(Expr::calls).chain(starts).collect();
        while let Some(rule) = pending.pop() {
            if !std::mem::replace(&mut reached[rule], true) {
                pending.extend(&self.facts.callees[rule]);
            }
        }
        reached
    }

    /// The rule with this name, if a parse can start there.
    pub(crate) fn find_start(&self, name: &str) -> Result<RuleId, Error> {
        let start = self.find(name)?;
        let reached = self.reachable([start]);
        match self.gaps.iter().find(|(rule, _)| reached[*rule]) {
            Some((_, gap)) => Err(gap.to_error()),
            None => Ok(start),
        }
    }

    pub(crate) fn is_tokens(&self) -> bool {
        matches!(self.alphabet, Alphabet::Tokens(_))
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
