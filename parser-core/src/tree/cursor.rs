//! Walking a tree without recursion.

use super::Node;
use crate::input::Input;

/// A position in a tree that knows the way back up. Each move says whether it was possible.
///
/// ```
/// let tree = memoparse::Grammar::from_peg("List <- '(' List* ')'")?.tree("((())())")?;
/// let (mut cursor, mut depths) = (tree.root().cursor(), Vec::new());
/// while cursor.goto_next() {
///     depths.push(cursor.depth());
/// }
/// assert_eq!(depths, [1, 2, 1]);
/// # Ok::<(), memoparse::Error>(())
/// ```
pub struct Cursor<'t, 'i, I: ?Sized = str> {
    node: Node<'t, 'i, I>,
    ancestors: Vec<Node<'t, 'i, I>>,
}

impl<'t, 'i, I: Input + ?Sized> Cursor<'t, 'i, I> {
    pub(super) fn new(node: Node<'t, 'i, I>) -> Self {
        Cursor { node, ancestors: Vec::new() }
    }

    /// The node at the cursor.
    pub fn node(&self) -> Node<'t, 'i, I> {
        self.node
    }

    /// How far below its starting node the cursor is.
    pub fn depth(&self) -> usize {
        self.ancestors.len()
    }

    /// Moves down.
    pub fn goto_first_child(&mut self) -> bool {
        let Some(child) = self.node.first_child() else { return false };
        self.ancestors.push(std::mem::replace(&mut self.node, child));
        true
    }

    /// Moves right.
    pub fn goto_next_sibling(&mut self) -> bool {
        let sibling = self.ancestors.last().and_then(|parent| parent.child_at(self.node.after()));
        sibling.map(|sibling| self.node = sibling).is_some()
    }

    /// Moves up.
    pub fn goto_parent(&mut self) -> bool {
        self.ancestors.pop().map(|parent| self.node = parent).is_some()
    }

    /// Moves to the next node, parents first. After the last, it is back at its starting node.
    pub fn goto_next(&mut self) -> bool {
        if self.goto_first_child() {
            return true;
        }
        while !self.goto_next_sibling() {
            if !self.goto_parent() {
                return false;
            }
        }
        true
    }
}

impl<I: ?Sized> Clone for Cursor<'_, '_, I> {
    fn clone(&self) -> Self {
        Cursor { node: self.node, ancestors: self.ancestors.clone() }
    }
}

impl<I: Input + ?Sized> std::fmt::Debug for Cursor<'_, '_, I> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cursor").field("node", &self.node).field("depth", &self.depth()).finish()
    }
}
