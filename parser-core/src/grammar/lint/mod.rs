//! What is surprising in a grammar that can run. Each check keeps quiet where it is in doubt.

mod bare_classes;
mod commitments;
mod coverage;
mod form;
mod grouping;
mod lexemes;
mod mend;
mod order;
mod recursion;
mod skipping;
mod usage;

use rustc_hash::FxHashSet;

use super::{Expr, Origin, Remark, RuleId, Rules, Severity, print};
pub(crate) use bare_classes::{BareClass, bare_classes, may_be_skipped};
use coverage::Coverage;
use mend::{Edit, mended};

/// How many characters of an expression a message shows.
const LONGEST_SHOWN: usize = 40;
/// How many traps are tried as the cause of a mismatch. Each takes another parse.
const MOST_TRAPS: usize = 6;

struct Linter<'a> {
    rules: &'a Rules,
    coverage: Coverage<'a>,
    remarks: Vec<Remark>,
    /// If they are wanted: the traps that can cause a mismatch, each with the grammar without it.
    traps: Option<Vec<(Remark, Rules)>>,
    /// Loops over whitespace that never consume anything, because the same loop has just ended.
    idle_loops: FxHashSet<*const Expr>,
    /// The alternatives that have been reported as prefixes that take too much.
    loose_prefixes: FxHashSet<*const Expr>,
}

/// Without a start rule, what depends on the way to a rule is not checked.
pub(crate) fn lint(rules: &Rules, start: Option<RuleId>) -> Vec<Remark> {
    let mut linter = Linter::new(rules);
    let productive = linter.check_productive();
    linter.check_cycles(&productive);
    linter.check_names();
    for rule in 0..rules.definitions.len() {
        linter.check_order(rule);
        linter.check_left_recursion(rule);
    }
    if let Some(start) = start {
        linter.check_traps(start);
        linter.check_use(start);
    }
    // An operator table repeats its operand, and Rust code has no spans to tell the copies apart.
    let mut seen = FxHashSet::default();
    let is_new =
        |it: &Remark| matches!(it.place, Origin::File(..)) || seen.insert(it.message.clone());
    linter.remarks.into_iter().filter(is_new).collect()
}

/// The first few traps that can cause a mismatch, each with the grammar as it would be without it.
pub(crate) fn traps(rules: &Rules, start: RuleId) -> Vec<(Remark, Rules)> {
    let mut linter = Linter { traps: Some(Vec::new()), ..Linter::new(rules) };
    linter.check_traps(start);
    linter.traps.into_iter().flatten().filter(|(_, mended)| mended.faults().is_empty()).collect()
}

/// An expression with no span, which points at its rule's name.
fn whole_rule() -> Expr {
    Expr::literal("")
}

impl<'a> Linter<'a> {
    fn new(rules: &'a Rules) -> Self {
        let (remarks, traps, idle_loops, loose_prefixes) = Default::default();
        Linter { rules, coverage: Coverage::new(rules), remarks, traps, idle_loops, loose_prefixes }
    }

    fn check_traps(&mut self, start: RuleId) {
        // Its classes are kinds of token, and it skips nothing itself.
        if self.rules.lexicon().is_some() {
            return;
        }
        self.check_skipped_text(start);
        self.check_lexemes(start);
        self.check_commitments(start);
        for (id, rule) in self.rules.definitions.iter().enumerate() {
            if !rule.unordered && !rule.standing.is_part() && self.rules.facts.left.contains(id) {
                self.check_hidden_recursion(id);
            }
        }
    }

    /// Warns of what can refuse an input that the author meant to accept. `edits` take it out.
    fn trap(
        &mut self,
        code: &'static str,
        rule: RuleId,
        part: &Expr,
        message: String,
        help: String,
        edits: &dyn Fn() -> Vec<Edit<'a>>,
    ) {
        let remark = self.remark(code, rule, part, message, help);
        match &mut self.traps {
            None => self.remarks.push(remark),
            Some(traps) if traps.len() < MOST_TRAPS => {
                traps.push((remark, mended(self.rules, &mut edits())))
            }
            Some(_) => {}
        }
    }

    fn remark(
        &self,
        code: &'static str,
        rule: RuleId,
        part: &Expr,
        mut message: String,
        help: String,
    ) -> Remark {
        let rule = &self.rules[rule];
        if part.span.is_empty() && !message.starts_with("rule ") {
            message = format!("in rule `{}`, {message}", rule.name);
        }
        Remark::error(code, rule.place(&part.span), message, help).with_severity(Severity::Warning)
    }

    fn warn(
        &mut self,
        code: &'static str,
        rule: RuleId,
        part: &Expr,
        message: String,
        help: impl Into<String>,
    ) {
        self.remarks.push(self.remark(code, rule, part, message, help.into()));
    }

    /// A part of a rule in backticks, as its author wrote it.
    fn show(&self, rule: RuleId, part: &Expr) -> String {
        let rule = &self.rules[rule];
        let text = match &rule.origin {
            Origin::File(source, _) if !part.span.is_empty() => {
                let written = &source.text[part.range()];
                let written = &written[..written.floor_char_boundary(20 * LONGEST_SHOWN)];
                written.lines().map(str::trim).collect::<Vec<_>>().join(" ")
            }
            Origin::File(..) => "''".into(),
            _ => print::sketch(self.rules, part, rule.unordered),
        };
        match text.char_indices().nth(LONGEST_SHOWN) {
            Some((end, _)) => format!("`{}…`", &text[..end]),
            None => format!("`{text}`"),
        }
    }
}
