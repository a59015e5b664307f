//! The engine for ordered rules.

use std::sync::Arc;

use crate::error::{Failure, Stop};
use crate::grammar::{Expr, RuleId, Rules};
use crate::input::Subject;
use crate::options::Options;
use crate::tape::{Extent, Matched, Output};

/// The programs of one grammar and start rule, each compiled when it is first needed.
pub(crate) struct Packrat {}

impl Packrat {
    pub fn new(_rules: Arc<Rules>, _start: RuleId) -> Self {
        Packrat {}
    }

    /// Matches at full speed. `None` is a mismatch.
    pub fn run(
        &self,
        _: Subject,
        _: Output,
        _: Extent,
        _: &Options,
    ) -> Result<Option<Matched>, Stop> {
        todo!()
    }

    /// Why `run` found a mismatch.
    pub fn explain(&self, _: Subject, _: Extent, _: &Options) -> Stop {
        todo!()
    }

    /// The start rule's match, of perhaps a prefix only, and the errors in the order of the input.
    pub fn recover(
        &self,
        _: Subject,
        _: Output,
        _: &Options,
    ) -> Result<(Option<Matched>, Vec<Failure>), Stop> {
        todo!()
    }

    /// Matches with no rule inlined or skipped, and tells `observer` of every call.
    pub fn observe(&self, _: Subject, _: &Options, _: &mut dyn Observer) -> Result<Observed, Stop> {
        todo!()
    }
}

/// Each `enter` has its `leave`, unless a commitment fails or a limit is reached first.
pub(crate) trait Observer {
    fn enter(&mut self, rule: RuleId, at: usize);
    fn leave(&mut self, rule: RuleId, end: Option<usize>, answer: Answer);
}

/// Where a call's result came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Body,
    Table,
    /// The rule was already running here.
    Seed,
}

pub(crate) struct Observed {
    pub matched: bool,
    /// Calls, iterations, backtracks and blocks of long runs.
    pub steps: u64,
    /// For each rule: the entries that the table holds at the end, and those it evicted.
    pub entries: Vec<(u64, u64)>,
}

/// Ordered expressions that another engine matches at positions of its choice. A failed
/// commitment in them is an ordinary failure.
pub(crate) struct Terminals {}

/// An ordered expression, and the context that it stands in.
pub(crate) struct Terminal {
    pub expr: Expr,
    /// The rule that holds it.
    pub rule: RuleId,
    /// It stands inside a `Token`, so nothing is skipped.
    pub in_token: bool,
}

/// The terminals at work on one input, with one table.
pub(crate) struct Scanner<'a>(&'a ());

pub(crate) struct Scanned {
    pub end: usize,
    /// Where the skipped text that the match ends with begins, or `end`.
    pub solid_end: usize,
}

impl Terminals {
    pub fn new(_: Arc<Rules>, _: Vec<Terminal>) -> Self {
        todo!()
    }

    pub fn scanner<'a>(
        &'a self,
        _: Subject<'a>,
        _: Output,
        _: &'a Options,
    ) -> Result<Scanner<'a>, Stop> {
        todo!()
    }

    /// What the terminals at these positions expected at the furthest position that they reached.
    pub fn explain(
        &self,
        _: Subject,
        _tried: &[(usize, usize)],
        _: &Options,
    ) -> Result<Option<Failure>, Stop> {
        todo!()
    }
}

impl Scanner<'_> {
    /// Matches a terminal at a position, and appends its flat words to `tape`.
    pub fn scan(
        &mut self,
        _terminal: usize,
        _at: usize,
        _tape: &mut Vec<u32>,
    ) -> Result<Option<Scanned>, Stop> {
        todo!()
    }
}
