//! Classes after which `%whitespace` is not skipped, for want of `< >`.
//!
//! Many are meant so, and lint says nothing of them. They are only tried as the cause of a mismatch.

use rustc_hash::FxHashSet;

use super::Linter;
use super::form::first_characters;
use super::lexemes::called_outside_tokens;
use super::mend::{Change, mended};
use crate::grammar::{Class, Expr, Kind, Remark, RuleId, Rules};

/// Each takes a copy of the grammar.
const MOST_CLASSES: usize = 32;

pub(crate) struct BareClass {
    pub remark: Remark,
    /// The characters that it can match.
    pub inside: Class,
    /// The grammar that skips after it.
    pub mended: Rules,
}

/// Whether text that `%whitespace` skips can begin with this character.
pub(crate) fn may_be_skipped(rules: &Rules, character: char) -> bool {
    rules.leading.iter().any(|skip| first_characters(rules, &[skip]).contains(character.into()))
}

pub(crate) fn bare_classes(rules: &Rules, start: RuleId) -> Vec<BareClass> {
    let Some(skip) = &rules.leading else { return Vec::new() };
    let (linter, is_called) = (Linter::new(rules), called_outside_tokens(rules, start));
    let mut found = Vec::new();
    for rule in (0..rules.own).filter(|&it| is_called[it] && (rules.facts.skips[it] || it == start))
    {
        stretches(rules, rule, &rules[rule].body, &mut found);
    }
    let mut seen = FxHashSet::default();
    found.retain(|(_, expr)| seen.insert(std::ptr::from_ref(*expr)));
    let bare = |(rule, expr): (RuleId, &Expr)| {
        let shown = linter.show(rule, expr);
        let message = format!("nothing is skipped after {shown}, which is no token");
        let help = "make a token of all that belongs together, with `< >` around it".into();
        BareClass {
            remark: linter.remark("missing-token", rule, expr, message, help),
            inside: characters(rules, expr),
            mended: mended(rules, &mut [(expr, Change::Append(skip.clone()))]),
        }
    };
    let all = found.into_iter().take(MOST_CLASSES).map(bare);
    all.filter(|it| it.mended.faults().is_empty()).collect()
}

/// Finds the largest parts that read input and skip none, inside them or right after.
fn stretches<'a>(
    rules: &'a Rules,
    rule: RuleId,
    expr: &'a Expr,
    found: &mut Vec<(RuleId, &'a Expr)>,
) {
    let is_bare = |expr: &Expr| !rules.facts.has_skip(expr) && !rules.facts.is_trivial(expr);
    match &expr.kind {
        Kind::Token(_) | Kind::Skip(_) | Kind::And(_) | Kind::Not(_) => {}
        Kind::Call(callee) if is_bare(expr) => found.push((*callee, &rules[*callee].body)),
        _ if is_bare(expr) => found.push((rule, expr)),
        Kind::Seq(parts) => {
            for (at, part) in parts.iter().enumerate() {
                let goes_on = |next| rules.is_skipping(next) || is_bare(next) && is_class(next);
                if !is_bare(part) || !parts.get(at + 1).is_some_and(goes_on) {
                    stretches(rules, rule, part, found);
                }
            }
        }
        _ => expr.children().for_each(|part| stretches(rules, rule, part, found)),
    }
}

/// `[a-z]`, with any suffix.
fn is_class(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Optional(body) | Kind::Repeat { body, .. } => is_class(body),
        kind => matches!(kind, Kind::Class(_)),
    }
}

/// Every character of a class that the expression reaches.
fn characters(rules: &Rules, expr: &Expr) -> Class {
    let reached = rules.reachable(expr.calls());
    let bodies = (0..reached.len()).filter(|&it| reached[it]).map(|it| &rules[it].body);
    let classes =
        bodies.chain([expr]).flat_map(Expr::descendants).filter_map(|it| match &it.kind {
            Kind::Class(class) => Some(class),
            _ => None,
        });
    Class::new(classes.flat_map(Class::ranges).copied())
}
