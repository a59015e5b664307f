//! A loop whose item begins with a commitment, as in `(Item^Skip ';')*`. Where the list should end,
//! the commitment fails, and the parse with it.

use super::Linter;
use super::form::{first_characters, resolved};
use super::mend::Change;
use crate::grammar::{Expr, Kind, RuleId};

/// How many parts deep the commitment is looked for.
const DEEPEST_PART: usize = 8;

impl<'a> Linter<'a> {
    pub(super) fn check_commitments(&mut self, start: RuleId) {
        let rules = self.rules;
        let commits = |&rule: &RuleId| rules.facts.commits[rule] && !rules[rule].unordered;
        if commits(&start) {
            self.check_loop_end(start, &rules[start].body, &[], true);
        }
        for rule in (0..rules.definitions.len()).filter(commits) {
            let mut pending = vec![&rules[rule].body];
            while let Some(expr) = pending.pop() {
                if let Kind::Seq(parts) = &expr.kind {
                    for (at, part) in parts.iter().enumerate() {
                        let rest = &parts[at + 1..];
                        self.check_loop_end(rule, part, rest, rest.first().is_some_and(is_end));
                    }
                }
                // Inside a lookahead, a commitment is an ordinary failure.
                if !matches!(expr.kind, Kind::And(_) | Kind::Not(_)) {
                    pending.extend(expr.children().rev());
                }
            }
        }
    }

    /// `rest` follows `part` in its sequence. It `is_last` if the input must end after it.
    fn check_loop_end(&mut self, rule: RuleId, part: &'a Expr, rest: &'a [Expr], is_last: bool) {
        let rules = self.rules;
        let Kind::Repeat { body, max: None, .. } = &self.tail(part).0.kind else { return };
        let Some(committed) = self.opening_commitment(body) else { return };
        let next = rest.iter().find(|it| !rules.facts.is_nullable(it));
        if next.is_none() && !is_last {
            return;
        }
        let follows = first_characters(rules, &Vec::from_iter(rest));
        // In `(Item^Skip ',')* Item`, the loop ends after the commitment has matched.
        let is_apart = follows.minus(&first_characters(rules, &[committed])) == follows;
        if !is_apart || rules.facts.is_nullable(committed) {
            return;
        }
        let item = self.show(rule, part);
        let end = next.map_or("the end of the input".into(), |next| self.show(rule, next));
        let message =
            format!("{item} cannot end: where it should, the commitment that it begins with fails");
        let help =
            format!("rule out {end} first, as in `(!end item^skip)* end` or `(&. item^skip)*`");
        let guard = || Change::Prepend(Kind::And(Box::new(committed.clone())).into());
        self.trap("endless-commitment", rule, part, message, help, &|| vec![(body, guard())]);
    }

    /// What must match at the very start of the expression, on pain of ending the parse.
    fn opening_commitment(&self, mut expr: &'a Expr) -> Option<&'a Expr> {
        for _ in 0..DEEPEST_PART {
            expr = match &resolved(self.rules, expr).kind {
                Kind::Recover { body, .. } => return Some(body),
                Kind::Seq(parts) => parts.first()?,
                _ => return None,
            };
        }
        None
    }
}

/// `!.`
fn is_end(expr: &Expr) -> bool {
    matches!(&expr.bare().kind, Kind::Not(body) if body.is_any())
}
