//! What is surprising in a grammar that can run. Each check proves what it reports.

mod coverage;
mod order;
mod recursion;
mod usage;

use rustc_hash::FxHashSet;

use super::{Expr, Origin, Remark, RuleId, Rules, Severity, print};
use coverage::Coverage;

/// How many characters of an expression a message shows.
const LONGEST_SHOWN: usize = 40;

struct Linter<'a> {
    rules: &'a Rules,
    coverage: Coverage<'a>,
    remarks: Vec<Remark>,
}

/// Without a start rule, no rule is called unused.
pub(crate) fn lint(rules: &Rules, start: Option<RuleId>) -> Vec<Remark> {
    let mut linter = Linter { rules, coverage: Coverage::new(rules), remarks: Vec::new() };
    let productive = linter.check_productive();
    linter.check_cycles(&productive);
    for rule in 0..rules.definitions.len() {
        linter.check_order(rule);
        linter.check_left_recursion(rule);
    }
    if let Some(start) = start {
        linter.check_use(start);
    }
    // An operator table repeats its operand, and Rust code has no spans to tell the copies apart.
    let mut seen = FxHashSet::default();
    let is_new =
        |it: &Remark| matches!(it.place, Origin::File(..)) || seen.insert(it.message.clone());
    linter.remarks.into_iter().filter(is_new).collect()
}

/// An expression with no span, which points at its rule's name.
fn whole_rule() -> Expr {
    Expr::literal("")
}

impl Linter<'_> {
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
                let written = &source.text[part.span.start as usize..part.span.end as usize];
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
