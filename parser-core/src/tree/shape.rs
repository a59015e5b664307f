//! The part of a [`Shape`](crate::Shape) that applies to a finished tree.

use super::{Node, Tree, retain};
use crate::grammar::Rules;
use crate::input::Input;

impl<'i, I: Input + ?Sized> Tree<'i, I> {
    /// Each outermost node of the rules in [`Shape::select`](crate::Shape::select), in order. If no
    /// rule was selected, it is the root alone.
    ///
    /// ```
    /// use memoparse::{Grammar, Shape};
    ///
    /// let grammar = Grammar::from_peg("Sum <- Sum '+' Num / Num   Num <- [0-9]+")?;
    /// let tree = grammar.with_shape(&Shape::new().select(["Num"]))?.tree("1+23")?;
    /// assert!(tree.selected().map(|node| node.text()).eq(["1", "23"]));
    /// # Ok::<(), memoparse::Error>(())
    /// ```
    pub fn selected(&self) -> impl Iterator<Item = Node<'_, 'i, I>> {
        let selected = self.rules.selected();
        let mut cursor = Some(self.root().cursor());
        std::iter::from_fn(move || {
            loop {
                let node = cursor.as_ref()?.node();
                let rule = self.records[node.at] as usize;
                if !selected.is_empty() && selected.get(rule) != Some(&true) {
                    cursor.take_if(|cursor| !cursor.goto_next());
                    continue;
                }
                while !cursor.as_mut().is_none_or(|cursor| cursor.goto_next_sibling()) {
                    cursor.take_if(|cursor| !cursor.goto_parent());
                }
                return Some(node);
            }
        })
    }
}

/// Removes the few nodes that a shaped grammar cannot avoid: left recursion and recovered errors
/// inside a leaf, and applications of operators inside a leaf or in a hidden rule.
pub(super) fn prune(records: &mut Vec<u32>, rules: &Rules) {
    let is_hidden = |tag: u32| rules.definitions.get(tag as usize).is_some_and(|rule| rule.hidden);
    retain(records, rules, |tag, _, _| !is_hidden(tag));
}
