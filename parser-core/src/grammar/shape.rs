//! Lets the caller choose which rules make nodes, by rewriting the grammar.
//!
//! Hiding a rule only sets its flag. A leaf needs more, because the rules below it may also be used
//! elsewhere: it is made to call hidden copies of them. The copies are added after the author's
//! rules, which keep their ids.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Definition, Expr, Kind, RuleId, Rules};
use crate::error::Error;

/// Which rules make nodes in a tree. [`Grammar::with_shape`](crate::Grammar::with_shape) applies it.
///
/// A shape never changes which parse is taken, nor an error. Each method may be called again with
/// more rules.
///
/// ```
/// use memoparse::{Grammar, Shape};
///
/// let grammar = Grammar::from_peg("List <- Item (',' Item)*   Item <- Num   Num <- Digit+   Digit <- [0-9]")?;
/// let shaped = grammar.with_shape(&Shape::new().hide(["Item"]).leaf(["Num"]))?;
/// assert_eq!(shaped.tree("1,23")?.sexp().to_string(), r#"(List (Num "1") (Num "23"))"#);
/// # Ok::<(), memoparse::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Shape {
    keep: Option<Vec<String>>,
    hide: Vec<String>,
    leaf: Vec<String>,
    select: Vec<String>,
}

impl Shape {
    /// The shape that the grammar's author gave it.
    pub fn new() -> Self {
        Shape::default()
    }

    /// Only these rules, and the root, make nodes. A rule that its author hid may be among them.
    pub fn keep(mut self, rules: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.keep.get_or_insert_default().extend(rules.into_iter().map(Into::into));
        self
    }

    /// These rules make no nodes, even if they are kept: their children go to their parent.
    pub fn hide(mut self, rules: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.hide.extend(rules.into_iter().map(Into::into));
        self
    }

    /// These rules' nodes have no children.
    pub fn leaf(mut self, rules: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.leaf.extend(rules.into_iter().map(Into::into));
        self
    }

    /// [`Tree::selected`](crate::Tree::selected) gives the outermost nodes of these rules. They
    /// always make nodes, and a rule that cannot occur inside them makes none, unless it is a leaf.
    pub fn select(mut self, rules: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.select.extend(rules.into_iter().map(Into::into));
        self
    }
}

/// What a shaped grammar knows beyond its definitions.
#[derive(Debug)]
pub(crate) struct Shaping {
    unshaped: Arc<Rules>,
    /// For each copy, the author's rule that it was made from.
    originals: Vec<RuleId>,
    /// For each of the author's rules.
    leaves: Vec<bool>,
    /// For each of the author's rules, or empty if nothing is selected.
    selected: Vec<bool>,
}

impl Shape {
    /// The rules in this shape, in place of any that they had.
    pub(crate) fn apply(&self, rules: &Arc<Rules>) -> Result<Arc<Rules>, Error> {
        let unshaped = rules.shaping.as_ref().map_or(rules, |shaping| &shaping.unshaped);
        if *self == Shape::new() {
            return Ok(unshaped.clone());
        }
        let kept = self.keep.as_ref().map(|names| shown(unshaped, names)).transpose()?;
        let (hidden, leaves) = (named(unshaped, &self.hide)?, named(unshaped, &self.leaf)?);
        let mut selected = shown(unshaped, &self.select)?;
        let in_selection = unshaped.reachable((0..selected.len()).filter(|&id| selected[id]));

        let mut definitions = unshaped.definitions.clone();
        for (id, rule) in definitions.iter_mut().enumerate() {
            let is_kept = kept.as_ref().map_or(!rule.hidden, |kept| kept[id]) && !hidden[id];
            let is_needed = self.select.is_empty() || in_selection[id] || leaves[id];
            rule.hidden = !(selected[id] || is_kept && is_needed);
        }
        let originals = hide_below_leaves(&mut definitions, &leaves, unshaped);
        if self.select.is_empty() {
            selected.clear();
        }
        Ok(Arc::new(Rules {
            warnings: unshaped.warnings.clone(),
            shaping: Some(Shaping { unshaped: unshaped.clone(), originals, leaves, selected }),
            ..unshaped.with_definitions(definitions)
        }))
    }
}

/// For each rule, whether it has one of the names. Rules from different files may share a name.
fn named(rules: &Rules, names: &[String]) -> Result<Vec<bool>, Error> {
    let mut marked = vec![false; rules.definitions.len()];
    for name in names {
        rules.find_all(name)?.into_iter().for_each(|id| marked[id] = true);
    }
    Ok(marked)
}

/// Like [`named`], without the hidden namesakes that a loader adds, such as the base of an `=/`.
fn shown(rules: &Rules, names: &[String]) -> Result<Vec<bool>, Error> {
    let mut marked = vec![false; rules.definitions.len()];
    for name in names {
        let namesakes = rules.find_all(name)?;
        namesakes.iter().for_each(|&id| marked[id] |= !rules[id].hidden);
        if namesakes.iter().all(|&id| rules[id].hidden) {
            let whole = rules.with_copies(namesakes[0]).filter(|&id| !rules[id].standing.is_part());
            whole.for_each(|id| marked[id] = true);
        }
    }
    Ok(marked)
}

/// Points the leaves' calls at hidden copies, appends those, and gives the original of each.
///
/// A leaf still calls the members of its own cycle of left recursion. A copy would not share the
/// seed of its running original, and so would change the parse. The tree drops their nodes instead.
fn hide_below_leaves(
    definitions: &mut Vec<Definition>,
    leaves: &[bool],
    unshaped: &Rules,
) -> Vec<RuleId> {
    let (facts, count) = (&unshaped.facts, definitions.len());
    // Recovery only adds to these cycles, so they serve for every kind of parse.
    let cycles = facts.left_when_recovering(&unshaped.definitions);
    let makes_nodes = facts.makes_nodes(definitions);
    let mut originals = IndexSet::<RuleId, FxBuildHasher>::default();
    let copy_of = |id: RuleId, originals: &mut IndexSet<_, _>| match makes_nodes[id] {
        true => count + originals.insert_full(id).0,
        false => id,
    };
    for (id, leaf) in definitions.iter_mut().enumerate() {
        if leaves[id] && !leaf.hidden {
            redirect(&mut leaf.body, |callee| match cycles.together(id, callee) {
                true => callee,
                false => copy_of(callee, &mut originals),
            });
        }
    }
    while let Some(&original) = originals.get_index(definitions.len() - count) {
        let mut copy = Definition { hidden: true, ..unshaped[original].clone() };
        redirect(&mut copy.body, |callee| copy_of(callee, &mut originals));
        definitions.push(copy);
    }
    originals.into_iter().collect()
}

fn redirect(body: &mut Expr, mut target: impl FnMut(RuleId) -> RuleId) {
    let mut pending = vec![body];
    while let Some(expr) = pending.pop() {
        if let Kind::Call(callee) = &mut expr.kind {
            *callee = target(*callee);
        }
        pending.extend(expr.children_mut());
    }
}

impl Rules {
    /// The rules as their author wrote them.
    pub(crate) fn unshaped(&self) -> &Rules {
        self.shaping.as_ref().map_or(self, |shaping| &shaping.unshaped)
    }

    /// The author's rule that this one is, or is made from.
    pub(crate) fn original(&self, rule: RuleId) -> RuleId {
        if let Some(source) = self[rule].standing.source() {
            return source;
        }
        match (&self.shaping, rule.checked_sub(self.unshaped().definitions.len())) {
            (Some(shaping), Some(copy)) => shaping.originals[copy],
            _ => rule,
        }
    }

    /// The rule itself, and any that a loader or a shape made from it.
    pub(crate) fn with_copies(&self, rule: RuleId) -> impl Iterator<Item = RuleId> {
        let copies = rule + 1..self.definitions.len();
        [rule].into_iter().chain(copies.filter(move |&copy| self.original(copy) == rule))
    }

    /// Whether an error may say that the rule was expected. Only its author's hiding prevents that.
    pub(crate) fn is_named_in_errors(&self, rule: RuleId) -> bool {
        !self[rule].standing.is_part() && !self.unshaped()[self.original(rule)].hidden
    }

    /// Whether the rule's nodes must have no children. Any other tag of a node is no leaf.
    pub(crate) fn is_leaf(&self, rule: RuleId) -> bool {
        self.shaping.as_ref().is_some_and(|shaping| shaping.leaves.get(rule) == Some(&true))
    }

    /// Whether a tape may hold nodes that the shape leaves out of the tree.
    pub(crate) fn needs_pruning(&self) -> bool {
        let shaping = self.shaping.as_ref();
        shaping.is_some_and(|shaping| self.facts.has_tables || shaping.leaves.contains(&true))
    }

    /// For each of the author's rules, whether it is selected. It is empty if none is.
    pub(crate) fn selected(&self) -> &[bool] {
        self.shaping.as_ref().map_or(&[], |shaping| &shaping.selected)
    }
}
