//! The untyped result of a parse: a view of its tape.

mod cursor;
mod index;
pub(crate) mod precedence;
mod print;
mod retain;
#[cfg(feature = "serde")]
mod serialize;
mod shape;
mod tokens;
mod walk;

use std::{ops::Range, sync::Arc};

pub use cursor::Cursor;
pub use print::Printed;
pub(crate) use print::dot_escaped;
pub(crate) use retain::retain;

use index::Index;

use crate::grammar::Rules;
use crate::input::Input;
use crate::tape::{ERROR, RECORD};

/// A parse, with a node for each rule that matched. Nothing in it recurses, so any depth is safe.
///
/// ```
/// use memoparse::prelude::*;
///
/// #[rule]
/// fn number<'i>() -> Rule<'i> {
///     repeat(1.., one_of('0'..='9')).void()
/// }
///
/// #[rule]
/// fn list<'i>() -> Rule<'i> {
///     separated(1.., number(), ',').void()
/// }
///
/// let tree = list().tree("1,23")?;
/// let numbers: Vec<_> = tree.root().children().map(|node| (node.text(), node.span())).collect();
/// assert_eq!(numbers, [("1", 0..1), ("23", 2..4)]);
/// # Ok::<(), memoparse::Error>(())
/// ```
pub struct Tree<'i, I: ?Sized = str> {
    records: Vec<u32>,
    rules: Arc<Rules>,
    input: &'i I,
    index: Index,
}

/// One match of a rule, in a [`Tree`].
pub struct Node<'t, 'i, I: ?Sized = str> {
    tree: &'t Tree<'i, I>,
    at: usize,
    /// The parent's end. An empty node after skipped text would otherwise lie beyond it.
    limit: u32,
}

/// A part of a node: a child, or the input between two children.
///
/// ```
/// use memoparse::{Grammar, Piece};
///
/// let tree = Grammar::from_peg("Sum <- Num '+' Num   Num <- [0-9]+")?.tree("1+23")?;
/// let pieces = tree.root().pieces().map(|piece| match piece {
///     Piece::Node(node) => node.rule(),
///     Piece::Text(text) => text,
/// });
/// assert!(pieces.eq(["Num", "+", "Num"]));
/// # Ok::<(), memoparse::Error>(())
/// ```
pub enum Piece<'t, 'i, I: ?Sized = str> {
    /// A child.
    Node(Node<'t, 'i, I>),
    /// Input that belongs to no child. It is never empty.
    Text(&'i I),
}

impl<'i, I: Input + ?Sized> Tree<'i, I> {
    /// `records` is a flat tape with one root. `indices` is `Encoded::indices`.
    pub(crate) fn new(
        mut records: Vec<u32>,
        rules: Arc<Rules>,
        input: &'i I,
        indices: &[u32],
    ) -> Self {
        if rules.facts.has_tables {
            records = precedence::apply(&records);
        }
        let is_lexed = !indices.is_empty() && rules.lexicon().is_some();
        if is_lexed {
            tokens::settle(&mut records, indices);
        }
        if rules.needs_pruning() {
            shape::prune(&mut records, &rules);
        }
        if !indices.is_empty() && !is_lexed {
            for offset in records.chunks_mut(RECORD).flat_map(|record| &mut record[1..3]) {
                *offset = indices[*offset as usize];
            }
        }
        Tree { records, rules, input, index: Index::default() }
    }

    pub(crate) fn records(&self) -> &[u32] {
        &self.records
    }

    /// The caller must leave a flat tape with one root, and must not have asked for any node.
    pub(crate) fn records_mut(&mut self) -> &mut Vec<u32> {
        &mut self.records
    }

    /// The node that [`Node::place`] came from.
    #[inline]
    pub(crate) fn node_at(&self, (at, limit): (u32, u32)) -> Node<'_, 'i, I> {
        Node { tree: self, at: at as usize, limit }
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.rules
    }

    /// What the parse skipped, in order. `find` is asked only once.
    pub(crate) fn skipped(&self, find: impl FnOnce(&Self) -> Box<[Range<u32>]>) -> &[Range<u32>] {
        self.index.skipped.get_or_init(|| find(self))
    }

    /// The start rule's node.
    pub fn root(&self) -> Node<'_, 'i, I> {
        Node { tree: self, at: 0, limit: u32::MAX }
    }

    /// The whole input, of which a prefix parse covers only a part.
    pub fn input(&self) -> &'i I {
        self.input
    }

    /// How many nodes there are.
    pub fn node_count(&self) -> usize {
        self.records.len() / RECORD
    }
}

impl<'t, 'i, I: Input + ?Sized> Node<'t, 'i, I> {
    /// The rule's name, or `!error` for a recovered error.
    pub fn rule(&self) -> &'t str {
        match self.tree.records[self.at] {
            ERROR => "!error",
            rule => &self.tree.rules[rule as usize].name,
        }
    }

    /// Whether this is input that recovery skipped.
    pub fn is_error(&self) -> bool {
        self.tree.records[self.at] == ERROR
    }

    /// What it matched, in bytes or tokens.
    pub fn span(&self) -> Range<usize> {
        let offset = |word: usize| self.tree.records[self.at + word].min(self.limit) as usize;
        offset(1)..offset(2)
    }

    /// The input that it matched.
    pub fn text(&self) -> &'i I {
        self.tree.input.part(self.span())
    }

    /// Its children, in order.
    pub fn children(&self) -> impl Iterator<Item = Node<'t, 'i, I>> + use<'t, 'i, I> {
        let parent = *self;
        std::iter::successors(self.first_child(), move |child| parent.child_at(child.after()))
    }

    /// Its first child of this rule.
    pub fn child(&self, rule: &str) -> Option<Node<'t, 'i, I>> {
        self.children().find(|child| child.rule() == rule)
    }

    /// Its children, and all the input before, between and after them. For the same without
    /// whitespace and comments, see [`Node::pieces_without_skipped`].
    pub fn pieces(&self) -> impl Iterator<Item = Piece<'t, 'i, I>> + use<'t, 'i, I> {
        let (input, Range { start: mut at, end }) = (self.tree.input, self.span());
        let mut children = self.children().peekable();
        std::iter::from_fn(move || {
            let next = children.peek().map_or(end, |child| child.span().start);
            if at < next {
                return Some(Piece::Text(input.part(std::mem::replace(&mut at, next)..next)));
            }
            children.next().inspect(|child| at = child.span().end).map(Piece::Node)
        })
    }

    /// As `pieces`, with the text split around the stretches that `find` gives, once for each tree.
    pub(crate) fn pieces_around(
        &self,
        find: fn(&Tree<'i, I>) -> Box<[Range<u32>]>,
    ) -> impl Iterator<Item = Piece<'t, 'i, I>> + use<'t, 'i, I> {
        let (tree, Range { start: mut at, end }) = (self.tree, self.span());
        let mut skipped = tree.skipped(find);
        let mut children = self.children().peekable();
        std::iter::from_fn(move || {
            let next = children.peek().map_or(end, |child| child.span().start);
            while at < next {
                skipped = &skipped[skipped.partition_point(|skip| skip.end as usize <= at)..];
                let skip =
                    skipped.first().map_or(next..next, |it| it.start as usize..it.end as usize);
                let text = std::mem::replace(&mut at, skip.end.min(next))..skip.start.min(next);
                if !text.is_empty() {
                    return Some(Piece::Text(tree.input.part(text)));
                }
            }
            children.next().inspect(|child| at = child.span().end).map(Piece::Node)
        })
    }

    /// This node and all below it, parents first.
    pub fn descendants(&self) -> impl Iterator<Item = Node<'t, 'i, I>> + use<'t, 'i, I> {
        let mut cursor = Some(self.cursor());
        std::iter::from_fn(move || {
            let node = cursor.as_ref()?.node();
            cursor.take_if(|cursor| !cursor.goto_next());
            Some(node)
        })
    }

    /// A cursor that starts here, and stays within this node.
    pub fn cursor(&self) -> Cursor<'t, 'i, I> {
        Cursor::new(*self)
    }

    pub(crate) fn place(&self) -> (u32, u32) {
        (self.at as u32, self.limit)
    }

    fn after(&self) -> usize {
        self.at + RECORD + self.tree.records[self.at + 3] as usize
    }

    fn first_child(&self) -> Option<Self> {
        self.child_at(self.at + RECORD)
    }

    fn child_at(&self, at: usize) -> Option<Self> {
        (at < self.after()).then(|| Node { tree: self.tree, at, limit: self.span().end as u32 })
    }
}

impl<I: ?Sized> Clone for Tree<'_, I> {
    fn clone(&self) -> Self {
        let Tree { records, rules, input, index } = self;
        Tree { records: records.clone(), rules: rules.clone(), input, index: index.clone() }
    }
}

impl<I: ?Sized> Clone for Node<'_, '_, I> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I: ?Sized> Copy for Node<'_, '_, I> {}

impl<I: ?Sized> Clone for Piece<'_, '_, I> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I: ?Sized> Copy for Piece<'_, '_, I> {}

impl<I: Input + ?Sized> std::fmt::Debug for Piece<'_, '_, I> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Piece::Node(node) => f.debug_tuple("Node").field(node).finish(),
            Piece::Text(text) => f.debug_tuple("Text").field(&text.spelling()).finish(),
        }
    }
}

/// Trees are equal when they have the same input, and the same rules over the same spans.
impl<I: Input + PartialEq + ?Sized> PartialEq for Tree<'_, I> {
    fn eq(&self, other: &Self) -> bool {
        let same = |(a, b): (Node<I>, Node<I>)| {
            a.rule() == b.rule() && a.span() == b.span() && a.after() == b.after()
        };
        self.input == other.input
            && self.root().descendants().zip(other.root().descendants()).all(same)
    }
}

impl<I: Input + ?Sized> std::fmt::Debug for Node<'_, '_, I> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}@{:?}", self.rule(), self.span())
    }
}

impl<I: Input + ?Sized> std::fmt::Debug for Tree<'_, I> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.root().descendants()).finish()
    }
}
