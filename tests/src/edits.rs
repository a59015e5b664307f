//! A document that is compared with a fresh parse after each edit.

use std::ops::Range;

use memoparse::{Document, Error, Grammar, MemoMode, Node, Tree};

use crate::ordered::Peg;
use crate::random::Random;

/// It panics at the first difference.
pub struct Checked {
    grammar: Grammar,
    recovering: bool,
    /// What is being tested.
    pub document: Document,
    text: String,
    /// For each byte, a hash of the rules around it.
    paths: Vec<u64>,
    /// What a failure prints.
    story: String,
}

impl Checked {
    /// With `MemoMode::All`, even the smallest match has an entry, so short texts test much more.
    pub fn new(
        grammar: &Grammar,
        text: &str,
        recovering: bool,
        memo: MemoMode,
        name: &str,
    ) -> Self {
        let story = format!("{name}\nrecovering: {recovering}, memo: {memo}, text: {text:?}");
        let remembering = grammar.with_options(grammar.options().clone().memo(memo));
        let open = if recovering { Document::recovering } else { Document::new };
        let document = open(&remembering, text).unwrap_or_else(|error| panic!("{error}\n{story}"));
        let (grammar, text, paths) = (grammar.clone(), text.to_owned(), Vec::new());
        let mut checked = Checked { grammar, recovering, document, text, paths, story };
        checked.paths = checked.compare();
        checked
    }

    /// Replaces `range` by `new`.
    pub fn edit(&mut self, range: Range<usize>, new: &str) {
        self.story += &format!("\nedit({range:?}, {new:?})");
        self.text.replace_range(range.clone(), new);
        let edited = self.document.edit(range.clone(), new);
        edited.unwrap_or_else(|error| panic!("{error}\n{}", self.story));

        let paths = self.compare();
        let mut old = std::mem::replace(&mut self.paths, paths);
        old.splice(range.clone(), new.bytes().map(|_| u64::MAX));
        let changed = self.document.changed_ranges();
        let found: Vec<_> = changed.iter().cloned().flatten().collect();
        let expected: Vec<_> = (0..old.len()).filter(|&at| old[at] != self.paths[at]).collect();
        assert_eq!(found, expected, "changed ranges\n{}", self.story);
        assert!(changed.is_sorted_by(|a, b| a.end < b.start), "{changed:?}\n{}", self.story);
        assert!(changed.iter().any(|it| (it.start..=it.end).contains(&range.start)));
    }

    /// Makes an edit, and gives the one that undoes it. The ends of the text get more than their
    /// share.
    pub fn edit_anywhere(&mut self, random: &mut Random, new: &str) -> (Range<usize>, String) {
        let length = self.text.len();
        let start = match random.below(10) {
            0 => length,
            1 => length.saturating_sub(random.below(4)),
            2 => 0,
            _ => random.below(length + 1),
        };
        let most = *random.pick(&[0, 0, 1, 1, 4, 4, 40, length / 4]);
        let start = self.text.floor_char_boundary(start);
        let end = self.text.ceil_char_boundary(start + random.below(most + 1));
        let undo = (start..start + new.len(), self.text[start..end].to_owned());
        self.edit(start..end, new);
        undo
    }

    /// Makes an edit that means something to `rules`, and sometimes undoes it.
    pub fn edit_for(&mut self, rules: &Peg, random: &mut Random) {
        let new = match random.below(4) {
            0 => String::new(),
            1 => rules.character(random).into(),
            2 => rules.sentence(random, 6),
            _ => self.excerpt(random, 6),
        };
        let (range, old) = self.edit_anywhere(random, &new);
        if random.one_in(3) {
            self.edit(range, &old);
        }
    }

    /// A piece of the text, which the grammar is likely to know.
    pub fn excerpt(&self, random: &mut Random, most: usize) -> String {
        let start = self.text.floor_char_boundary(random.below(self.text.len() + 1));
        self.text[start..self.text.ceil_char_boundary(start + random.below(most + 1))].to_owned()
    }

    fn fresh(&self) -> (Option<Tree<'_>>, Vec<Error>) {
        if self.recovering {
            return self
                .grammar
                .recover(&self.text)
                .map(|it| (Some(it.output), it.errors))
                .unwrap();
        }
        self.grammar
            .tree(&self.text)
            .map_or_else(|error| (None, vec![error]), |it| (Some(it), vec![]))
    }

    fn compare(&self) -> Vec<u64> {
        let (Checked { document, story, .. }, (tree, errors)) = (self, self.fresh());
        assert_eq!(document.text(), self.text, "{story}");
        assert_eq!(document.errors(), errors, "{story}");
        assert_eq!(document.tree().ok(), tree, "{story}");

        let length = self.text.len();
        let (mut paths, mut innermost) = (vec![0; length], vec![None::<Node>; length + 1]);
        for node in tree
            .iter()
            .flat_map(|tree| tree.root().descendants())
            .filter(|it| !it.span().is_empty())
        {
            let start = node.span().start;
            if innermost[start].is_none_or(|parent| parent.rule() != node.rule()) {
                let mix =
                    |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
                let path = node.rule().bytes().fold(mix(paths[start], b'/'), mix);
                paths[node.span()].fill(path);
            }
            innermost[node.span()].fill(Some(node));
        }
        for at in (0..=length).rev().step_by(length / 16 + 1) {
            let found =
                document.node_at(at).map(|it| (it.rule(), it.span(), it.text(), it.is_error()));
            let expected =
                innermost[at].map(|it| (it.rule(), it.span(), it.text().into(), it.is_error()));
            assert_eq!(found, expected, "the node at {at}\n{story}");
        }
        paths
    }
}
