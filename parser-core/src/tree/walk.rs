//! A tree as the flat row of things that a printer writes.

use std::ops::Range;

use super::Node;
use crate::input::Input;

pub(super) enum Visit<'t, 'i, I: ?Sized> {
    /// A node with children. A `Close` follows them.
    Open(Node<'t, 'i, I>),
    Close,
    /// A node with none.
    Leaf(Node<'t, 'i, I>),
    /// Input between children. It is never empty.
    Between(Range<usize>),
}

/// Gives each visit with its depth.
pub(super) struct Walk<'t, 'i, I: ?Sized> {
    open: Vec<Node<'t, 'i, I>>,
    next: Option<Node<'t, 'i, I>>,
    covered: usize,
}

impl<'t, 'i, I: Input + ?Sized> Walk<'t, 'i, I> {
    pub fn new(root: Node<'t, 'i, I>) -> Self {
        Walk { open: Vec::new(), next: Some(root), covered: root.span().start }
    }

    fn pass(&mut self, node: Node<'t, 'i, I>) {
        self.covered = node.span().end;
        self.next = self.open.last().and_then(|parent| parent.child_at(node.after()));
    }
}

impl<'t, 'i, I: Input + ?Sized> Iterator for Walk<'t, 'i, I> {
    type Item = (usize, Visit<'t, 'i, I>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let depth = self.open.len();
        let boundary = match self.next {
            Some(node) => node.span().start,
            None => self.open.last()?.span().end,
        };
        if self.covered < boundary {
            let start = std::mem::replace(&mut self.covered, boundary);
            return Some((depth, Visit::Between(start..boundary)));
        }
        let Some(node) = self.next else {
            let closed = self.open.pop()?;
            self.pass(closed);
            return Some((depth - 1, Visit::Close));
        };
        self.next = node.first_child();
        if self.next.is_some() {
            self.open.push(node);
            Some((depth, Visit::Open(node)))
        } else {
            self.pass(node);
            Some((depth, Visit::Leaf(node)))
        }
    }
}
