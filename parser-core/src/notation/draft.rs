//! What one file says, before its names are resolved, and the pieces that notations share.

use std::{ops::Range, sync::Arc};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Notation;
use crate::error::{Error, ErrorKind, Limit};
use crate::grammar::{Class, Expr, Kind, Origin, Remark, Source};
use crate::options::{Native, Options};
use crate::prelude::*;

/// A rule of a notation's own grammar.
pub(super) type Syntax<'i, O = ()> = Rule<'i, O, str, Draft<'i>>;

pub(super) type Span = Range<usize>;

/// A text, and where it stands.
pub(super) type Word<'i> = (&'i str, Span);

/// Enough of a notation's rules for the deepest expression that a grammar may have, and few enough
/// to drop what they built.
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
    /// It adds alternatives to a rule, and does not define one.
    pub extends: bool,
}

pub(super) struct Draft<'i> {
    pub source: &'i Arc<Source>,
    pub notation: Notation,
    pub symbols: IndexSet<Symbol<'i>, FxBuildHasher>,
    pub productions: Vec<Production<'i>>,
    pub start: Option<Word<'i>>,
    /// Faults that do not stop the reading, so that lint can report them all.
    pub remarks: Vec<Remark>,
    /// The marks between the alternatives of the rule that is being read.
    pub separators: Vec<(char, Span)>,
    /// How many more items the limit on a grammar's size allows.
    room: usize,
}

impl<'i> Draft<'i> {
    /// Reads a file with a notation's grammar. `explain` may improve on a syntax error.
    pub fn read(
        source: &'i Arc<Source>,
        notation: Notation,
        (file, explain): (Syntax<'i>, fn(&mut Draft<'i>, usize, &mut Remark)),
        limits: &Options,
    ) -> Result<Self, Error> {
        let mut draft = Draft {
            source,
            notation,
            symbols: IndexSet::default(),
            productions: Vec::new(),
            start: None,
            remarks: Vec::new(),
            separators: Vec::new(),
            room: limits.max_grammar_size,
        };
        let mut options = Options::new().native(Native::Never).max_nesting(DEEPEST_SYNTAX);
        options.cancel = limits.cancel.clone();
        let parser = file.compile()?.with_options(options);
        let Err(error) = parser.parse_with_state(&source.text, &mut draft) else {
            return Ok(draft);
        };
        let span = error.span().unwrap_or_default();
        let place = draft.place(&span);
        Err(match error.kind() {
            ErrorKind::Mismatch => {
                let help = format!("a rule is written `name {} …`", notation.arrow());
                let mut remark = Remark::error("syntax", place, error.message(), help);
                explain(&mut draft, span.start, &mut remark);
                draft.explain_stray_text(span.start, &mut remark);
                match (&remark.related, error.opened_at()) {
                    (None, Some(at)) if remark.message == error.message() => {
                        let opened = draft.place(&(at..at));
                        remark.related("what is still open began at", opened).to_error()
                    }
                    _ => remark.to_error(),
                }
            }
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

    /// Explains what is a mistake in every notation: another one's arrow, or a typesetter's quote.
    fn explain_stray_text(&self, at: usize, remark: &mut Remark) {
        let (before, rest) = self.source.text.split_at(at);
        let line = &self.source.text[before.rfind('\n').map_or(0, |end| end + 1)..];
        let arrow = line.split_whitespace().nth(1);
        let other = Notation::ALL.into_iter().find(|other| Some(other.arrow()) == arrow);
        if rest.starts_with(['‘', '’', '“', '”']) {
            remark.help = "write a straight quote in place of this curly one".into();
        } else if let Some(other) = other.filter(|&other| other != self.notation)
            && (other, self.notation) != (Notation::Ebnf, Notation::Peg)
        {
            remark.help = format!(
                "a rule is written `name {} …` in a `.{}` file; `{}` belongs in a `.{}` file",
                self.notation.arrow(),
                self.notation.extension(),
                other.arrow(),
                other.extension()
            );
        }
    }

    pub fn place(&self, span: &Span) -> Origin {
        Origin::File(self.source.clone(), span.start as u32..span.end as u32)
    }

    pub fn refuse(&mut self, span: &Span, message: impl Into<String>, help: impl Into<String>) {
        self.remarks.push(Remark::error("syntax", self.place(span), message, help));
    }

    pub fn call(&mut self, symbol: Symbol<'i>) -> Kind {
        Kind::Call(self.symbols.insert_full(symbol).0)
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

pub(super) fn spanning(kind: Kind, span: Span) -> Expr {
    Expr { kind, span: span.start as u32..span.end as u32 }
}

/// An expression with none inside it. It counts against the limit on a grammar's size.
pub(super) fn leaf<'i>(
    parser: impl Parser<'i, str, Draft<'i>, Output = Kind>,
) -> impl Parser<'i, str, Draft<'i>, Output = Expr> {
    parser.with_span().try_map_with_state(|(kind, span), draft: &mut Draft| {
        draft.room = draft.room.checked_sub(1).ok_or("too large")?;
        Ok::<_, &str>(spanning(kind, span))
    })
}

/// A sequence or a choice of the parts, or the part itself if there is just one.
pub(super) fn joined<'i>(
    join: fn(Vec<Expr>) -> Kind,
    parts: impl Parser<'i, str, Draft<'i>, Output = Vec<Expr>>,
) -> impl Parser<'i, str, Draft<'i>, Output = Expr> {
    parts.with_span().map(move |(parts, span)| match <[Expr; 1]>::try_from(parts) {
        Ok([only]) => only,
        Err(parts) => spanning(join(parts), span),
    })
}

/// `first - a - b …`, which takes away each of the others.
pub(super) fn difference(((first, mut others), span): ((Expr, Vec<Expr>), Span)) -> Expr {
    let taken = match others.len() {
        0 => return first,
        1 => others.remove(0),
        _ => spanning(Kind::Alt(others), span.clone()),
    };
    spanning(Kind::Except(Box::new(first), Box::new(taken)), span)
}

/// `body` with the suffix `?`, `*` or `+`.
pub(super) fn suffixed(body: Expr, suffix: char) -> Kind {
    match suffix {
        '?' => body.optional().kind,
        _ => body.repeat((suffix == '+').into(), None).kind,
    }
}

pub(super) fn text_literal(text: &str) -> Kind {
    Kind::Literal(text.as_bytes().into())
}

/// These characters in a row.
pub(super) fn characters(codes: impl IntoIterator<Item = u32>) -> Kind {
    match codes.into_iter().map(char::from_u32).collect::<Option<String>>() {
        Some(text) => text_literal(&text),
        None => Kind::Class(Class::new([])),
    }
}

pub(super) fn word<'i>(
    parser: impl Parser<'i, str, Draft<'i>>,
) -> impl Parser<'i, str, Draft<'i>, Output = Word<'i>> {
    parser.text().with_span()
}

/// A number of repetitions. One that overflows is left to the limit on repetitions.
pub(super) fn count<'i>() -> impl Parser<'i, str, Draft<'i>, Output = u32> {
    let digits = repeat(1.., one_of('0'..='9')).text().context("a count");
    digits.map(|digits: &str| digits.parse().unwrap_or(u32::MAX))
}

pub(super) fn hex_digit<'i>() -> impl Parser<'i, str, Draft<'i>, Output = char> {
    one_of(('0'..='9', 'a'..='f', 'A'..='F')).context("a hex digit")
}

/// Whitespace within a line, with the no-break spaces that web pages hold.
pub(super) fn blank<'i>() -> impl Parser<'i, str, Draft<'i>, Output = ()> {
    one_of((" \t\r\u{B}\u{C}\u{A0}\u{202F}\u{3000}\u{FEFF}", '\u{2000}'..='\u{200B}')).void()
}

pub(super) fn rest_of_line<'i>() -> impl Parser<'i, str, Draft<'i>, Output = ()> {
    repeat(0.., none_of('\n')).void()
}

/// Text between two marks on one line, with no escapes.
pub(super) fn enclosed<'i>(
    open: char,
    close: char,
) -> impl Parser<'i, str, Draft<'i>, Output = &'i str> {
    delimited(open, repeat(0.., none_of((close, "\r\n"))).text(), close)
}
