//! The expressions that rules are made of.

use std::{fmt, ops::Range, sync::Arc};

use super::{Binding, Class, Held, Measure, RuleId};
use crate::error::{Error, ErrorKind, Phrase};
use crate::input::{Scan, Subject};
use crate::tape::Operator;

/// An expression, and where it stands in its rule's grammar file (`0..0` in Rust).
#[derive(Clone, Debug)]
pub struct Expr {
    pub(crate) kind: Kind,
    pub(crate) span: Range<u32>,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// UTF-8 in a text grammar, and one whole word in a grammar of words.
    Literal(Box<[u8]>),
    /// Matches under simple case folding, or ASCII folding in a grammar of bytes.
    Caseless(Box<str>),
    Class(Class),
    Seq(Vec<Expr>),
    /// With no alternatives, it never matches.
    Alt(Vec<Expr>),
    Optional(Box<Expr>),
    Repeat {
        body: Box<Expr>,
        min: u32,
        max: Option<u32>,
    },
    Call(RuleId),
    And(Box<Expr>),
    Not(Box<Expr>),
    /// A span that the first matches and the second, as a whole, does not. Unordered rules only.
    Except(Box<Expr>, Box<Expr>),
    /// Never matches nothing.
    Custom(Matcher),
    Verify(Box<Expr>, Predicate),
    /// `body^skip`.
    Recover {
        body: Box<Expr>,
        skip: Box<Expr>,
    },
    /// Names `body` in errors. An `atomic` one fails at its start, however far it came.
    Label {
        body: Box<Expr>,
        name: Phrase,
        atomic: bool,
    },
    /// Skipped text: like `body?`, but it leaves nothing on the tape, and spans end before it.
    /// It is ordered in every rule, and matches nothing inside a `Token` or another `Skip`.
    Skip(Box<Expr>),
    Token(Box<Expr>),
    /// Matches as its body does, and says what typed values need on the tape.
    Capture(Capture, Box<Expr>),
    /// Matches as its body does, and does something with the context. Ordered rules only, as are the
    /// next two.
    Bind(Binding, Box<Expr>),
    Held(Held),
    /// Matches `count`, which gives a number, and then does what `measure` says.
    Counted {
        count: Box<Expr>,
        body: Box<Expr>,
        measure: Measure,
    },
}

/// See [`crate::tape`] for the words that each one writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Capture {
    /// Which alternative was taken.
    Tag(u32),
    Start,
    Span,
    /// How often the body, a `Repeat` or an `Optional`, matched.
    Count,
    /// The value is not used, so the body writes nothing unless it reaches an `Action`.
    Discard,
    /// The user's code runs here.
    Action,
    /// Operands and operators in a flat row. Precedence is applied when the tape is read.
    Table,
    Operand,
    Operator(Operator),
    /// With a lexicon: the body, a `Repeat` or an `Optional`, prefers to stop.
    #[cfg_attr(not(feature = "antlr"), allow(dead_code))]
    Reluctant,
    /// With a lexicon: the body is an operator that associates to the right.
    #[cfg_attr(not(feature = "antlr"), allow(dead_code))]
    RightAssociative,
}

/// A user's matcher, which is handed the rest of the input.
#[derive(Clone)]
pub(crate) struct Matcher {
    pub name: Arc<str>,
    pub scan: Arc<dyn Fn(Subject<'_>) -> Scan + Send + Sync>,
}

/// A user's test, which is handed the matched text.
#[derive(Clone)]
pub(crate) struct Predicate(pub Arc<dyn Fn(Subject<'_>) -> bool + Send + Sync>);

impl Matcher {
    /// Refuses a scan of `rest`, which begins at `at`, if it names a position that is not there.
    #[inline]
    pub fn check(&self, rest: Subject, scan: Scan, at: usize) -> Result<(), Error> {
        let length = scan.fault.map_or(scan.length, |(offset, _)| offset);
        if rest.get(0..length).is_some() {
            return Ok(());
        }
        let verb = if scan.fault.is_some() { "failed after" } else { "matched" };
        let message = format!(
            "the matcher `{}` {verb} {length} bytes at byte {at}, which is past the end of the \
             input or inside a character",
            self.name
        );
        Err(Error::new(ErrorKind::Grammar, message))
    }
}

/// Rust code is not data, so it equals only itself.
macro_rules! by_identity {
    ($($type:ty: $field:tt),*) => {$(
        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                Arc::ptr_eq(&self.$field, &other.$field)
            }
        }

        impl Eq for $type {}

        impl std::hash::Hash for $type {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                Arc::as_ptr(&self.$field).addr().hash(state);
            }
        }
    )*};
}
by_identity!(Matcher: scan, Predicate: 0);
pub(super) use by_identity;

impl fmt::Debug for Matcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Matcher({:?})", self.name)
    }
}

impl fmt::Debug for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Predicate")
    }
}

impl From<Kind> for Expr {
    fn from(kind: Kind) -> Self {
        Expr { kind, span: 0..0 }
    }
}

impl Expr {
    pub(crate) fn literal(bytes: impl AsRef<[u8]>) -> Self {
        Kind::Literal(bytes.as_ref().into()).into()
    }

    pub(crate) fn repeat(self, min: u32, max: Option<u32>) -> Self {
        Kind::Repeat { body: Box::new(self), min, max }.into()
    }

    pub(crate) fn optional(self) -> Self {
        Kind::Optional(Box::new(self)).into()
    }

    pub(crate) fn capture(self, capture: Capture) -> Self {
        Kind::Capture(capture, Box::new(self)).into()
    }

    /// Moves it out, and leaves what never matches.
    pub(crate) fn take(&mut self) -> Expr {
        let kind = std::mem::replace(&mut self.kind, Kind::Alt(Vec::new()));
        Expr { kind, span: self.span.clone() }
    }

    /// Where it stands in its file's text.
    pub(crate) fn range(&self) -> std::ops::Range<usize> {
        self.span.start as usize..self.span.end as usize
    }

    /// Whether it is `.`, which matches any one item.
    pub(crate) fn is_any(&self) -> bool {
        matches!(&self.bare().kind, Kind::Class(class) if *class == Class::any())
    }

    pub(crate) fn children(&self) -> impl DoubleEndedIterator<Item = &Expr> {
        let (first, second): (&[Expr], Option<&Expr>) = match &self.kind {
            Kind::Seq(parts) | Kind::Alt(parts) => (parts, None),
            Kind::Except(a, b)
            | Kind::Recover { body: a, skip: b }
            | Kind::Counted { count: a, body: b, .. } => (std::slice::from_ref(a), Some(b)),
            Kind::Optional(body)
            | Kind::Repeat { body, .. }
            | Kind::And(body)
            | Kind::Not(body)
            | Kind::Verify(body, _)
            | Kind::Label { body, .. }
            | Kind::Skip(body)
            | Kind::Token(body)
            | Kind::Bind(_, body)
            | Kind::Capture(_, body) => (&[], Some(body)),
            Kind::Literal(_)
            | Kind::Caseless(_)
            | Kind::Class(_)
            | Kind::Call(_)
            | Kind::Held(_)
            | Kind::Custom(_) => (&[], None),
        };
        first.iter().chain(second)
    }

    pub(crate) fn children_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut Expr> {
        let (first, second): (&mut [Expr], Option<&mut Expr>) = match &mut self.kind {
            Kind::Seq(parts) | Kind::Alt(parts) => (parts, None),
            Kind::Except(a, b)
            | Kind::Recover { body: a, skip: b }
            | Kind::Counted { count: a, body: b, .. } => (std::slice::from_mut(a), Some(b)),
            Kind::Optional(body)
            | Kind::Repeat { body, .. }
            | Kind::And(body)
            | Kind::Not(body)
            | Kind::Verify(body, _)
            | Kind::Label { body, .. }
            | Kind::Skip(body)
            | Kind::Token(body)
            | Kind::Bind(_, body)
            | Kind::Capture(_, body) => (&mut [], Some(body)),
            Kind::Literal(_)
            | Kind::Caseless(_)
            | Kind::Class(_)
            | Kind::Call(_)
            | Kind::Held(_)
            | Kind::Custom(_) => (&mut [], None),
        };
        first.iter_mut().chain(second)
    }

    /// This expression and all inside it, in written order.
    pub(crate) fn descendants(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children().rev());
            Some(next)
        })
    }

    pub(crate) fn calls(&self) -> impl Iterator<Item = RuleId> {
        self.descendants().filter_map(|expr| match expr.kind {
            Kind::Call(rule) => Some(rule),
            _ => None,
        })
    }

    /// The expression under any parentheses, actions and labels.
    pub(crate) fn bare(&self) -> &Expr {
        match &self.kind {
            Kind::Capture(_, body) | Kind::Label { body, .. } => body.bare(),
            Kind::Seq(parts) if parts.len() == 1 => parts[0].bare(),
            _ => self,
        }
    }

    /// The alternatives of the outermost choice, each inside the actions and labels around it.
    pub(crate) fn alternatives(&self) -> Vec<Expr> {
        let wrapped = |body: &Expr, wrap: &dyn Fn(Box<Expr>) -> Kind| {
            let again =
                |inner: Expr| Expr { span: inner.span.clone(), kind: wrap(Box::new(inner)) };
            body.alternatives().into_iter().map(again).collect()
        };
        match &self.kind {
            Kind::Alt(choices) => choices.clone(),
            Kind::Seq(parts) if parts.len() == 1 => parts[0].alternatives(),
            Kind::Capture(capture, body) => wrapped(body, &|body| Kind::Capture(*capture, body)),
            Kind::Label { body, name, atomic } => {
                wrapped(body, &|body| Kind::Label { body, name: name.clone(), atomic: *atomic })
            }
            _ => vec![self.clone()],
        }
    }
}
