//! A label on plain text, as in `op:('+' / '-')`, becomes a rule, so that there is a node to give.

use super::form::label_on;
use crate::grammar::{Definition, Expr, Kind, Rules};

/// The definitions, with the new rules after the others.
pub(super) fn with_text_rules(rules: &Rules) -> Vec<Definition> {
    let facts = &rules.facts;
    let makes_nodes = facts.makes_nodes(&rules.definitions);
    let (mut definitions, mut added) = (rules.definitions.clone(), Vec::new());
    for (id, rule) in definitions.iter_mut().enumerate() {
        // A shape's copy is silent, and a leaf has no children.
        if id >= rules.unshaped().definitions.len() || rules.is_leaf(id) {
            rule.labels.clear();
        }
        let mut body = rule.body.take();
        let mut pending = vec![&mut body];
        while let Some(expr) = pending.pop() {
            let Some(label) = label_on(rule, expr) else {
                pending.extend(expr.children_mut());
                continue;
            };
            // A new rule in a cycle of left recursion would change how that grows.
            if expr.calls().any(|callee| makes_nodes[callee] || facts.left.together(id, callee)) {
                continue;
            }
            let call = Kind::Call(rules.definitions.len() + added.len());
            let body =
                Expr { kind: std::mem::replace(&mut expr.kind, call), span: expr.span.clone() };
            // Among tokens, a rule that is a bare class is that token's own.
            let body = Expr { span: body.span.clone(), kind: Kind::Alt(vec![body]) };
            let text = Definition::new(&label.name, body, rule.origin.clone());
            added.push(Definition { unordered: rule.unordered, hidden: false, ..text });
        }
        rule.body = body;
    }
    definitions.extend(added);
    definitions
}
