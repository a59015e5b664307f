//! What ordered choice and greedy repetition keep from ever matching.

use std::collections::BTreeMap;

use super::Linter;
use crate::grammar::{Expr, Kind, RuleId};

/// How many rules deep an expression's first or last part is looked for.
const DEEPEST_CALL: usize = 8;
/// How many bytes of the literal that an alternative begins with tell it from the others.
const LONGEST_OPENING: usize = 32;
/// With how many earlier alternatives one is compared, so that a huge choice takes linear time.
const MOST_RIVALS: usize = 256;

impl<'a> Linter<'a> {
    pub(super) fn check_order(&mut self, rule: RuleId) {
        let definition = &self.rules[rule];
        let mut pending = vec![(&definition.body, !definition.unordered)];
        while let Some((expr, ordered)) = pending.pop() {
            match &expr.kind {
                Kind::Alt(choices) if ordered => {
                    let outermost = std::ptr::eq(expr, definition.body.bare());
                    self.check_choice(rule, choices, outermost);
                }
                Kind::Seq(parts) if ordered => self.check_sequence(rule, parts),
                _ => {}
            }
            let ordered =
                ordered || matches!(expr.kind, Kind::And(_) | Kind::Not(_) | Kind::Skip(_));
            pending.extend(expr.children().rev().map(|child| (child, ordered)));
        }
    }

    fn check_choice(&mut self, rule: RuleId, choices: &'a [Expr], outermost: bool) {
        let facts = &self.rules.facts;
        let grows: Vec<_> =
            choices.iter().map(|it| outermost && facts.begins_with(it, rule)).collect();
        // The alternatives so far, by the text that they begin with.
        let mut by_opening = BTreeMap::<Vec<u8>, Vec<usize>>::new();
        for (at, later) in choices.iter().enumerate() {
            let opening = self.opening(later, 0).iter().take_while(|byte| byte.is_ascii());
            let opening: Vec<_> =
                opening.take(LONGEST_OPENING).map(u8::to_ascii_lowercase).collect();
            // Two can match at the same place only if one's opening begins with the other's.
            let shorter =
                (0..opening.len()).filter_map(|length| by_opening.get(&opening[..length]));
            let longer =
                by_opening.range(opening.clone()..).take_while(|it| it.0.starts_with(&opening));
            let near = shorter.chain(longer.map(|(_, alike)| alike)).flatten().copied();
            let mut near: Vec<_> = near.take(MOST_RIVALS).collect();
            near.sort_unstable();
            by_opening.entry(opening).or_default().push(at);
            // A left-recursive rule grows through its recursive alternatives alone, and passes over one
            // that gets no further than the seed. So only an alternative of the same sort is a rival.
            let competes = |&earlier: &usize| {
                grows[earlier] == grows[at]
                    && (!grows[at] || self.always_grows(rule, &choices[earlier]))
            };
            let rivals =
                near.into_iter().take_while(|_| self.coverage.may_go_on()).filter(competes);
            let narrow = std::slice::from_ref(later);
            let mut rivals = rivals.map(|earlier| &choices[earlier]);
            let Some(winner) = rivals.find(|it| self.coverage.covers(it, false, narrow)) else {
                continue;
            };
            let (first, second) = (self.show(rule, winner), self.show(rule, later));
            let is_left_out = matches!(&winner.kind, Kind::Seq(parts) if parts.is_empty());
            let (reason, help) = if is_left_out {
                ("cannot fail", "an alternative is empty: remove its `/`, or put it last".into())
            } else if self.coverage.is_infallible(winner) {
                ("cannot fail", format!("put {first} last, or make it consume input"))
            } else if self.coverage.covers(later, false, std::slice::from_ref(winner)) {
                ("matches in just the same places", "remove one of the two".into())
            } else {
                ("matches wherever it would", format!("put {second} before {first}"))
            };
            let message = format!("{second} can never win: {first} comes first, and {reason}");
            self.warn("unreachable-alternative", rule, later, message, help);
        }
    }

    /// The literal that every match begins with, if it is plain to see. It spares most proofs.
    fn opening(&self, expr: &'a Expr, calls: usize) -> &'a [u8] {
        match &expr.bare().kind {
            Kind::Literal(text) => text,
            Kind::Caseless(text) => text.as_bytes(),
            Kind::Seq(parts) => parts.first().map_or(&[], |first| self.opening(first, calls)),
            Kind::Token(body) => self.opening(body, calls),
            Kind::Call(rule) if calls < DEEPEST_CALL => {
                self.opening(&self.rules[*rule].body, calls + 1)
            }
            _ => &[],
        }
    }

    /// Whether a match of the alternative is the seed and then some more.
    fn always_grows(&self, rule: RuleId, alternative: &Expr) -> bool {
        let Kind::Seq(parts) = &alternative.bare().kind else { return false };
        let [first, rest @ ..] = &parts[..] else { return false };
        matches!(first.bare().kind, Kind::Call(callee) if callee == rule)
            && !rest.iter().all(|part| self.rules.facts.is_nullable(part))
    }

    fn check_sequence(&mut self, rule: RuleId, parts: &'a [Expr]) {
        for (at, part) in parts.iter().enumerate() {
            let skips = |part: &Expr| self.rules.is_skipping(part);
            let Some(next) = parts[at + 1..].iter().find(|next| !skips(next)) else { break };
            // What skipping takes has a check of its own.
            if skips(part) {
                continue;
            }
            let (last, in_token) = self.tail(part);
            let (body, fault) = match &last.kind {
                Kind::Repeat { body, max: None, .. } => (body, Fault::Starves),
                Kind::Repeat { body, min, max: Some(max) } if min < max => (body, Fault::Takes),
                Kind::Optional(body) => (body, Fault::Takes),
                Kind::Not(body) => (body, Fault::Forbids),
                _ => continue,
            };
            if self.coverage.is_infallible(body)
                || !self.coverage.covers(body, in_token, &parts[at + 1..])
            {
                continue;
            }
            let (first, second) = (self.show(rule, part), self.show(rule, next));
            let stop_early =
                "a repetition never gives back: stop it in time, as in `(!end item)* end`";
            let (code, message, help) = match fault {
                Fault::Starves => (
                    "greedy-repetition",
                    format!("{first} takes all that {second} could match, so the two never match"),
                    stop_early,
                ),
                Fault::Takes => (
                    "greedy-repetition",
                    format!("{first} takes what {second} needs, unless it is matched in full"),
                    "an option never gives back: put it last, or look ahead as in `(item &end)? end`",
                ),
                Fault::Forbids => (
                    "never-matches",
                    format!("{first} forbids all that can follow it here, so the two never match"),
                    "make the lookahead narrower, or remove it",
                ),
            };
            self.warn(code, rule, part, message, help);
        }
    }

    /// What every match of the expression ends with, and whether that is inside a token.
    pub(super) fn tail(&self, mut expr: &'a Expr) -> (&'a Expr, bool) {
        let (mut in_token, mut calls) = (false, 0);
        loop {
            expr = match &expr.kind {
                Kind::Seq(parts) if !parts.is_empty() => &parts[parts.len() - 1],
                Kind::Label { body, .. } | Kind::Capture(_, body) => body,
                Kind::Token(body) => {
                    in_token = true;
                    body
                }
                Kind::Call(rule)
                    if calls < DEEPEST_CALL && !self.rules.facts.left.contains(*rule) =>
                {
                    calls += 1;
                    &self.rules[*rule].body
                }
                _ => return (expr, in_token),
            }
        }
    }
}

/// What a part of a sequence does to the rest of it.
enum Fault {
    Starves,
    Takes,
    Forbids,
}
