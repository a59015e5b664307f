//! What one file says, before its names are resolved.

use std::{ops::Range, sync::Arc};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Notation;
use super::mistake::{Explain, mistake};
use crate::error::{Error, ErrorKind};
use crate::grammar::{
    Expr, Kind, LONGEST_NAME, Label, LabelKind, Origin, Remark, Severity, Source,
};
use crate::options::{Limit, Native, Options};
use crate::prelude::*;

/// A rule of a notation's own grammar.
pub(super) type Syntax<'i, O = ()> = Rule<'i, O, str, Draft<'i>>;

pub(super) type Span = Range<usize>;

/// A text, and where it stands.
pub(super) type Word<'i> = (&'i str, Span);

/// How deeply a notation's own rules may nest while it reads a file. That is enough for the deepest
/// expression that a grammar may have, and shallow enough to drop one without overflowing the stack.
const DEEPEST_SYNTAX: usize = 1500;

/// What a `Kind::Call` in a draft stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Symbol<'i> {
    Name(&'i str),
    /// Words for people, in place of an expression.
    Prose(&'i str),
}

pub(super) struct Production<'i> {
    pub name: Word<'i>,
    pub body: Expr,
    pub unordered: bool,
    pub hidden: bool,
    /// It adds alternatives to a rule, and does not define one.
    pub extends: bool,
    /// A specification has given it a number, as in `[7]`.
    pub is_numbered: bool,
    /// The author's own error message.
    pub message: Option<String>,
    /// What errors call it, in place of its name.
    pub error_name: Option<String>,
    #[cfg(feature = "pest")]
    pub atomicity: Option<super::pest::Atomicity>,
}

impl<'i> Production<'i> {
    /// An unordered rule that makes a node.
    pub fn new(name: Word<'i>, body: Expr) -> Self {
        Production {
            name,
            body,
            unordered: true,
            hidden: false,
            extends: false,
            is_numbered: false,
            message: None,
            error_name: None,
            #[cfg(feature = "pest")]
            atomicity: None,
        }
    }
}

pub(super) struct Draft<'i> {
    pub source: &'i Arc<Source>,
    pub notation: Notation,
    pub symbols: IndexSet<Symbol<'i>, FxBuildHasher>,
    pub productions: Vec<Production<'i>>,
    pub start: Option<Word<'i>>,
    /// The mark below which rules are tokens.
    pub terminals: Option<Span>,
    /// Faults that do not stop the reading, so that lint can report them all.
    pub remarks: Vec<Remark>,
    /// The marks between the alternatives of the rule that is being read.
    pub separators: Vec<(char, Span)>,
    /// Those of each rule come after those of the rule before.
    pub labels: Vec<Label>,
    #[cfg(feature = "antlr")]
    pub antlr: super::antlr::Outline<'i>,
    /// How many more items the limit on a grammar's size allows.
    room: usize,
}

impl<'i> Draft<'i> {
    /// Reads a file with a notation's grammar. `explain` may improve on a syntax error.
    pub fn read(
        source: &'i Arc<Source>,
        notation: Notation,
        (file, explain): (Syntax<'i>, Explain<'i>),
        limits: &Options,
    ) -> Result<Self, Error> {
        let mut draft = Draft {
            source,
            notation,
            symbols: IndexSet::default(),
            productions: Vec::new(),
            start: None,
            terminals: None,
            remarks: Vec::new(),
            separators: Vec::new(),
            labels: Vec::new(),
            #[cfg(feature = "antlr")]
            antlr: Default::default(),
            room: limits.max_grammar_size,
        };
        let mut options =
            Options::new().direct(false).native(Native::Never).max_nesting(DEEPEST_SYNTAX);
        options.cancel = limits.cancel.clone();
        let parser = file.compile()?.with_options(options);
        let Err(error) = parser.parse_with_state(&source.text, &mut draft) else {
            super::escapes::check(&mut draft);
            super::habits::check(&mut draft);
            return draft.with_short_names();
        };
        let span = error.span().unwrap_or_default();
        let place = draft.place(&span);
        Err(match error.kind() {
            ErrorKind::Mismatch => mistake(&mut draft, &error, explain).to_error(),
            ErrorKind::Invalid => {
                let limit = limits.max_grammar_size;
                let message = format!("the grammar has more than {limit} expressions");
                place.locate(Error::new(ErrorKind::Limit(Limit::GrammarSize), message))
            }
            ErrorKind::Limit(Limit::Nesting) => {
                let help = "move a part of it into a rule of its own";
                Remark::error("syntax", place, "this expression nests too deeply", help).to_error()
            }
            _ => error,
        })
    }

    fn with_short_names(self) -> Result<Self, Error> {
        let Some(rule) = self.productions.iter().find(|rule| rule.name.0.len() > LONGEST_NAME)
        else {
            return Ok(self);
        };
        let message = format!("this name is longer than {LONGEST_NAME} bytes");
        Err(Remark::error("syntax", self.place(&rule.name.1), message, "shorten it").to_error())
    }

    /// Counts against the limit on a grammar's size, and fails past it.
    pub fn spend(&mut self, expressions: usize) -> Result<(), &'static str> {
        self.room = self.room.checked_sub(expressions).ok_or("too large")?;
        Ok(())
    }

    pub fn place(&self, span: &Span) -> Origin {
        Origin::File(self.source.clone(), span.start as u32..span.end as u32)
    }

    pub fn refuse(&mut self, span: &Span, message: impl Into<String>, help: impl Into<String>) {
        self.remarks.push(Remark::error("syntax", self.place(span), message, help));
    }

    pub fn warn(&mut self, code: &'static str, span: &Span, message: String, help: String) {
        let remark = Remark::error(code, self.place(span), message, help);
        self.remarks.push(remark.with_severity(Severity::Warning));
    }

    pub fn call(&mut self, symbol: Symbol<'i>) -> Kind {
        Kind::Call(self.symbols.insert_full(symbol).0)
    }

    pub fn label(&mut self, name: &str, labelled: &Expr, kind: LabelKind) {
        self.labels.push(Label { name: name.into(), span: labelled.span.clone(), kind });
    }

    /// The labels in a rule's body.
    pub fn labels_in(&self, body: &Expr) -> Vec<Label> {
        let first = self.labels.partition_point(|label| label.span.start < body.span.start);
        let within = |label: &&Label| label.span.end <= body.span.end;
        self.labels[first..].iter().take_while(within).cloned().collect()
    }

    pub fn set_start(&mut self, name: Word<'i>) {
        if let Some((_, first)) = self.start.replace(name.clone()) {
            let message = "the start rule is named twice";
            let remark = Remark::error("syntax", self.place(&name.1), message, "keep one `%start`");
            self.remarks.push(remark.related("it was first named at", self.place(&first)));
        }
    }

    /// The character with this number. A surrogate is none, and so matches nothing.
    pub fn code_point(&mut self, (digits, span): Word, radix: u32) -> u32 {
        match u32::from_str_radix(digits, radix) {
            Ok(code) if code <= char::MAX.into() => code,
            _ => {
                self.refuse(&span, "no character has this number", "Unicode ends at hex 10FFFF");
                char::MAX.into()
            }
        }
    }

    pub fn range(&mut self, low: u32, high: u32, span: &Span) -> (u32, u32) {
        if low > high {
            let message = format!("the range `{}` runs backwards", &self.source.text[span.clone()]);
            self.refuse(span, message, "put the lower end first");
        }
        (low.min(high), low.max(high))
    }
}
