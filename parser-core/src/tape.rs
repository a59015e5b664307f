//! The tape: all that an engine hands to trees and typed values. It is a flat row of `u32` words,
//! in the order in which the matches begin.
//!
//! For [`Output::Tree`], a node is the record `[tag, start, end, size]`, followed by the `size`
//! words of what is inside it. The tag is its rule, or one of the constants below.
//!
//! For [`Output::Value`], each expression writes these words before those of its body:
//!
//! | Expression | Words |
//! |---|---|
//! | `Capture::Tag(n)` | `n` |
//! | `Capture::Start` | start |
//! | `Capture::Span` | start, end |
//! | `Capture::Count` | the number of iterations |
//! | `Capture::Operand` | [`OPERAND`], start, end |
//! | `Capture::Operator` | its index, start, end |
//! | `Capture::Table` | none, but [`END_OF_TABLE`] after the body |
//! | the body of a rule in `Facts::left` | start |
//! | `Recover`, in a recovering parse only | 0 before the body; or 1, start, end of what it skipped |
//!
//! Nothing is written inside `Not`, `Skip`, what `Recover` skips, or a `Capture::Discard` that has
//! no actions. Inside `And`, values are written and nodes are not. An end lies before any skipped
//! text that the match ends with, but never before the start.

use crate::error::Stop;
use crate::options::{Limit, Options};

/// What a parse is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Output {
    /// Whether the input matches. Nothing is written.
    Verdict,
    /// A node for each rule.
    Tree,
    /// What combinators need to build their typed values.
    Value,
}

/// How much of the input the start rule must match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    Prefix,
}

/// A parse that succeeded.
#[derive(Debug)]
pub(crate) struct Matched {
    /// It holds no references.
    pub tape: Vec<u32>,
    pub end: usize,
    /// Whether a recovering parse wrote it.
    pub recovering: bool,
}

/// Tapes are indexed by `u32`, with room for what is written between two looks at the limits.
/// On a 32-bit target, the limit is what one allocation can hold after it has doubled.
pub(crate) const LONGEST_TAPE: usize = if usize::BITS < 64 { 1 << 27 } else { 1 << 31 };

/// The words of a node's record, and of a reference.
pub(crate) const RECORD: usize = 4;
/// `[REFERENCE, from, to, length]` stands for `store[from..to]`, which expands to `length` words.
pub(crate) const REFERENCE: u32 = u32::MAX;
pub(crate) const END_OF_TABLE: u32 = u32::MAX - 1;
pub(crate) const OPERAND: u32 = u32::MAX - 2;
/// The tag of a recovered error's node.
pub(crate) const ERROR: u32 = u32::MAX - 3;
/// The tag of what an operator with precedence adds to its rule's node. All that stands before it in
/// that node is a node of the same rule.
pub(crate) const GROWTH: u32 = u32::MAX - 4;
/// With a rule, the tag of an operator table, whose children are operands and operators.
pub(crate) const TABLE: u32 = 1 << 30;
/// See [`operator_tag`].
const OPERATOR: u32 = 2 << 30;

/// An operator of a table. Precedence is applied when the tape is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Operator {
    /// Its place in its table.
    pub index: u32,
    pub fixity: Fixity,
    /// A higher one binds more tightly.
    pub precedence: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fixity {
    Prefix,
    Postfix,
    Left,
    Right,
    NonAssociative,
}

impl Operator {
    /// Whether this operator, which waits for its right operand, takes it before `next` can.
    pub fn binds_before(self, next: Operator) -> bool {
        self.precedence > next.precedence
            || (self.precedence == next.precedence && next.fixity != Fixity::Right)
    }
}

const FIXITIES: [Fixity; 5] =
    [Fixity::Prefix, Fixity::Postfix, Fixity::Left, Fixity::Right, Fixity::NonAssociative];

pub(crate) fn operator_tag(operator: Operator) -> u32 {
    OPERATOR | (operator.fixity as u32) << 16 | u32::from(operator.precedence)
}

pub(crate) fn tagged_operator(tag: u32) -> Option<Operator> {
    let fixity = *FIXITIES.get((tag.checked_sub(OPERATOR)? >> 16) as usize)?;
    Some(Operator { index: 0, fixity, precedence: tag as u16 })
}

pub(crate) fn tagged_table(tag: u32) -> Option<u32> {
    (TABLE..OPERATOR).contains(&tag).then(|| tag - TABLE)
}

/// Words that were moved to a tape's store.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stored {
    pub from: u32,
    pub to: u32,
    /// How many words it expands to, or `LONGEST_TAPE` if more.
    pub length: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Tape {
    pub words: Vec<u32>,
    store: Vec<u32>,
}

impl Tape {
    /// Moves the words from `start` on to the store.
    #[inline]
    pub fn store_from(&mut self, start: usize) -> Stored {
        match start == self.words.len() {
            true => Stored::default(),
            false => self.store_before(start, Stored::default()),
        }
    }

    /// Moves the words from `start` on to the store, with `rest` to follow them.
    pub fn store_before(&mut self, start: usize, rest: Stored) -> Stored {
        if start == self.words.len() {
            return rest;
        }
        self.refer(rest);
        let stored = match self.words[start..] {
            [REFERENCE, from, to, length] => Stored { from, to, length },
            ref moved => {
                let from = self.store.len() as u32;
                self.store.extend_from_slice(moved);
                Stored { from, to: self.store.len() as u32, length: expanded_length(moved) as u32 }
            }
        };
        self.words.truncate(start);
        stored
    }

    /// Makes the words from `from` on the inside of a new node. A few are moved along to make room
    /// for its record, and many go to the store, so it takes constant time for each word written.
    pub fn enclose(&mut self, from: usize, [tag, start, end]: [u32; 3]) {
        const MOST_MOVED: usize = 256 * RECORD;
        if self.words.len() - from > MOST_MOVED {
            let stored = self.store_from(from);
            self.refer(stored);
        }
        let length = self.words.len();
        self.words.extend_from_slice(&[0; RECORD]);
        self.words.copy_within(from..length, from + RECORD);
        self.words[from..][..RECORD].copy_from_slice(&[tag, start, end, (length - from) as u32]);
    }

    /// Appends stored words, in constant time.
    #[inline]
    pub fn refer(&mut self, stored: Stored) {
        if stored.from != stored.to {
            self.words.extend_from_slice(&[REFERENCE, stored.from, stored.to, stored.length]);
        }
    }

    pub fn bytes(&self) -> usize {
        (self.words.len() + self.store.len()) * size_of::<u32>()
    }

    /// Takes the words, with every reference replaced by what it stands for. The store stays.
    #[inline]
    pub fn take_flat(&mut self, output: Output, options: &Options) -> Result<Vec<u32>, Stop> {
        let words = std::mem::take(&mut self.words);
        if self.store.is_empty() { Ok(words) } else { self.expand(&words, output, options) }
    }

    fn expand(&self, words: &[u32], output: Output, options: &Options) -> Result<Vec<u32>, Stop> {
        let length = expanded_length(words);
        if length >= LONGEST_TAPE || length > options.max_memory / size_of::<u32>() {
            return Err(options.exceeded(Limit::Memory, 0));
        }
        let mut flat = Vec::with_capacity(length);
        match output {
            Output::Tree => self.expand_nodes(words, &mut flat),
            _ => self.expand_values(words, &mut flat),
        }
        Ok(flat)
    }

    fn expand_values<'a>(&'a self, mut rest: &'a [u32], flat: &mut Vec<u32>) {
        let mut later = Vec::new();
        loop {
            match *rest {
                [REFERENCE, from, to, _, ref after @ ..] => {
                    later.push(after);
                    rest = &self.store[from as usize..to as usize];
                }
                [word, ref after @ ..] => {
                    flat.push(word);
                    rest = after;
                }
                [] => match later.pop() {
                    Some(after) => rest = after,
                    None => return,
                },
            }
        }
    }

    fn expand_nodes<'a>(&'a self, mut rest: &'a [u32], flat: &mut Vec<u32>) {
        let before_reference = |words: &[u32]| {
            let records = words.as_chunks::<RECORD>().0;
            RECORD * records.iter().take_while(|record| record[0] != REFERENCE).count()
        };
        // What follows each open node or reference, and where the node's size goes.
        let mut later: Vec<(&[u32], Option<usize>)> = Vec::new();
        let mut plain = before_reference(rest);
        loop {
            // The nodes that have no reference inside are copied as they are.
            let mut whole = 0;
            while whole < plain && whole + RECORD + rest[whole + 3] as usize <= plain {
                whole += RECORD + rest[whole + 3] as usize;
            }
            flat.extend_from_slice(&rest[..whole]);
            match rest[whole..] {
                [REFERENCE, from, to, _, ref after @ ..] => {
                    later.push((after, None));
                    rest = &self.store[from as usize..to as usize];
                    plain = before_reference(rest);
                }
                [tag, start, end, size, ref after @ ..] => {
                    flat.extend_from_slice(&[tag, start, end, 0]);
                    let (inside, after) = after.split_at(size as usize);
                    later.push((after, Some(flat.len())));
                    (rest, plain) = (inside, plain - whole - RECORD);
                }
                _ => loop {
                    let Some((after, node)) = later.pop() else { return };
                    if let Some(inside) = node {
                        flat[inside - 1] = (flat.len() - inside) as u32;
                    }
                    if !after.is_empty() {
                        (rest, plain) = (after, before_reference(after));
                        break;
                    }
                },
            }
        }
    }
}

fn expanded_length(words: &[u32]) -> usize {
    // References are rare, so a block is first searched as a whole.
    const BLOCK: usize = 16;
    let mut length = words.len() as u64;
    for (index, block) in words.chunks(BLOCK).enumerate() {
        if block.iter().fold(false, |any, word| any | (*word == REFERENCE)) {
            for at in (index * BLOCK..).take(block.len()).filter(|&at| words[at] == REFERENCE) {
                length = length + u64::from(words[at + 3]) - RECORD as u64;
            }
        }
    }
    length.min(LONGEST_TAPE as u64) as usize
}
