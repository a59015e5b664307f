//! Grammars as plain data, and what can be known from their form. No engine is known here.

mod analysis;
mod class;
mod context;
mod cycles;
mod derived;
mod expr;
mod finding;
mod fingerprint;
mod flow;
mod keywords;
mod label;
mod lexicon;
mod lint;
mod phrases;
mod precedence;
mod print;
mod rules;
mod shape;
mod spelling;
mod standing;
mod validate;

pub(crate) use analysis::Leftmost;
pub(crate) use class::Class;
pub(crate) use context::{
    Binding, Conversion, Counter, Decoder, Held, Measure, Name, StackOp, decimal,
};
pub(crate) use cycles::{Cycles, components};
pub use expr::Expr;
pub(crate) use expr::{Capture, Kind, Matcher, Predicate};
pub(crate) use finding::Remark;
pub use finding::{Finding, Severity};
pub(crate) use fingerprint::fingerprint;
pub(crate) use flow::{Flow, INPUT_END, MOST_NAMES, Names, START, Slot};
pub(crate) use label::{Label, LabelKind};
pub(crate) use lexicon::Lexicon;
#[cfg(feature = "antlr")]
pub(crate) use lexicon::{Effect, Fate, Mode, Switch, TokenKind};
pub(crate) use lint::{BareClass, bare_classes, lint, may_be_skipped, traps};
pub(crate) use phrases::literal_phrase;
pub(crate) use precedence::Alternative;
#[cfg(feature = "diagram")]
pub(crate) use print::sketch;
pub(crate) use print::to_peg;
pub(crate) use rules::{Definition, LONGEST_NAME, Origin, RuleId, Rules, Source};
pub use shape::Shape;
pub(crate) use spelling::{closest, no_such_rule};
pub(crate) use standing::Standing;
