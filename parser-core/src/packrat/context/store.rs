//! Every context that a parse has been in, and all that they hold, each under a number.
//!
//! Nothing here changes once it is made, and equal things get equal numbers. So a context is saved,
//! restored and compared as one word.

use std::cell::Cell;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::interned::Interned;
use crate::grammar::{MOST_NAMES, Names};
use crate::plan::{Access, SlotId};

/// What a slot holds: a text, a set or a stack.
pub(super) type Value = u32;
/// No text, the empty set and the empty stack; and the context in which every slot holds that.
pub(super) const NOTHING: u32 = 0;

/// How many recent results of each kind are found again without hashing.
const RECENT: usize = 128;
/// About what a hash table spends on an element, beside the element's own data.
const OVERHEAD: usize = 48;
/// The size of a store that a thread keeps.
const SPARE_BYTES: usize = 1 << 14;

thread_local! {
    static SPARE: Cell<Option<Box<Store>>> = const { Cell::new(None) };
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Effect {
    pub access: Access,
    /// The slots of the key, as they were before the match.
    pub before: u32,
    /// The slots that it writes, as they were after it.
    pub after: u32,
    pub place: Place,
}

/// What a match may know of where it begins. Neither changes when a text is moved as a whole.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub is_start: bool,
    /// The bytes to the end of the length that it is confined to.
    pub room: Option<u32>,
}

/// In the context `from`, giving `slot` this text leads to `to`.
#[derive(Clone, Copy, Default)]
struct Assignment {
    from: u32,
    slot: SlotId,
    text: Value,
    to: u32,
}

/// Of the context `from`, these names alone are `to`.
#[derive(Clone, Copy, Default)]
struct Projection {
    names: Names,
    from: u32,
    to: u32,
}

pub(crate) struct Store {
    /// A value for each slot.
    contexts: Interned<Value>,
    /// For each context, the slots that hold something.
    pub(super) filled: Vec<Names>,
    /// The value of one of these or the next is its index plus one.
    texts: Interned<u8>,
    /// A stack is `[top, rest, depth]`. A set is a trie of bits, one for each text: `[bits, even,
    /// odd]`, where the halves hold the later words. Sets that are equal are thus the same cell.
    cells: IndexSet<[u32; 3], FxBuildHasher>,
    pub(super) effects: IndexSet<Effect, FxBuildHasher>,
    assignments: [Assignment; RECENT],
    projections: [Projection; RECENT],
    /// Whether either holds anything.
    has_recent: bool,
    /// Where several texts of a stack are put together.
    joined: Vec<u8>,
}

/// The indices of the slots among `names`.
pub(super) fn slots(names: Names) -> impl Iterator<Item = usize> {
    let mut rest = names & ((1 << MOST_NAMES) - 1);
    std::iter::from_fn(move || {
        let slot = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
        rest &= rest - 1;
        Some(slot)
    })
}

#[inline(always)]
fn recent(context: u32, other: u64) -> usize {
    let mixed = (u64::from(context) << 32 ^ other).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed >> (u64::BITS - RECENT.ilog2())) as usize
}

impl Store {
    #[cold]
    pub(super) fn new(slots: usize) -> Box<Store> {
        let mut store = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(|| {
            let (contexts, filled, texts, cells, effects, joined) = Default::default();
            let assignments = [Assignment::default(); RECENT];
            let projections = [Projection::default(); RECENT];
            Box::new(Store {
                contexts,
                filled,
                texts,
                cells,
                effects,
                assignments,
                projections,
                has_recent: false,
                joined,
            })
        });
        store.contexts.insert(&[NOTHING; MOST_NAMES][..slots]);
        store.filled.push(0);
        store
    }

    /// Empties a small store and keeps it for this thread's next parse. To make one takes longer
    /// than a short parse does.
    pub(super) fn retire(mut self: Box<Self>) {
        if self.bytes() + self.joined.capacity() > SPARE_BYTES {
            return;
        }
        let Store {
            contexts,
            filled,
            texts,
            cells,
            effects,
            assignments,
            projections,
            joined,
            has_recent,
        } = &mut *self;
        contexts.clear();
        filled.clear();
        texts.clear();
        cells.clear();
        effects.clear();
        joined.clear();
        if std::mem::take(has_recent) {
            assignments.fill(Assignment::default());
            projections.fill(Projection::default());
        }
        let _ = SPARE.try_with(|spare| spare.set(Some(self)));
    }

    /// The memory that counts against the limit.
    pub fn bytes(&self) -> usize {
        let contexts = self.contexts.bytes() + self.contexts.len() * OVERHEAD;
        let others = (self.texts.len() + self.cells.len() + self.effects.len()) * OVERHEAD;
        contexts + others + self.texts.bytes() + self.joined.len()
    }

    #[inline(always)]
    pub(super) fn get(&self, context: u32, slot: SlotId) -> Value {
        self.contexts[context as usize][usize::from(slot)]
    }

    /// The context that `change` makes of this one.
    pub(super) fn changed(
        &mut self,
        context: u32,
        change: impl FnOnce(&Store, &mut [Value]),
    ) -> u32 {
        let (old, mut room) = (&self.contexts[context as usize], [NOTHING; MOST_NAMES]);
        let values = &mut room[..old.len()];
        values.copy_from_slice(old);
        change(self, values);
        let index = self.contexts.insert(values);
        if index == self.filled.len() {
            let is_filled = |value: &Value| Names::from(*value != NOTHING);
            self.filled.push(values.iter().rfold(0, |bits, value| bits << 1 | is_filled(value)));
        }
        index as u32
    }

    pub(super) fn with(&mut self, context: u32, slot: SlotId, value: Value) -> u32 {
        self.changed(context, |_, values| values[usize::from(slot)] = value)
    }

    #[inline]
    pub(super) fn with_text(&mut self, from: u32, slot: SlotId, text: &[u8]) -> u32 {
        let ends = [text.first(), text.last()].map(|byte| byte.copied().unwrap_or(0));
        let sample = u32::from_le_bytes([slot, text.len() as u8, ends[0], ends[1]]);
        let index = recent(from, sample.into());
        let last = self.assignments[index];
        // Texts are short, and a loop beats a call of `memcmp`.
        let is_same =
            |known: &[u8]| known.len() == text.len() && known.iter().zip(text).all(|(a, b)| a == b);
        if (last.from, last.slot) == (from, slot) && self.text(last.text).is_some_and(is_same) {
            return last.to;
        }
        let text = self.intern(text);
        let to = self.with(from, slot, text);
        (self.assignments[index], self.has_recent) = (Assignment { from, slot, text, to }, true);
        to
    }

    /// The context in which `names` are as in `from`, and the others hold nothing.
    #[inline]
    pub(super) fn project(&mut self, from: u32, names: Names) -> u32 {
        let index = recent(from, names);
        let last = self.projections[index];
        if (last.from, last.names) == (from, names) {
            return last.to;
        }
        let to = self.changed(NOTHING, |store, values| {
            slots(names).for_each(|slot| values[slot] = store.get(from, slot as SlotId))
        });
        (self.projections[index], self.has_recent) = (Projection { names, from, to }, true);
        to
    }

    #[inline(always)]
    pub(super) fn text(&self, value: Value) -> Option<&[u8]> {
        self.texts.get((value as usize).wrapping_sub(1))
    }

    pub(super) fn intern(&mut self, text: &[u8]) -> Value {
        self.texts.insert(text) as Value + 1
    }

    pub(super) fn cell(&mut self, cell: [u32; 3]) -> Value {
        self.cells.insert_full(cell).0 as Value + 1
    }

    fn parts(&self, value: Value) -> [u32; 3] {
        self.cells.get_index((value as usize).wrapping_sub(1)).copied().unwrap_or_default()
    }

    pub(super) fn contains(&self, mut set: Value, text: &[u8]) -> bool {
        let Some(member) = self.texts.find(text) else { return false };
        let mut word = member / 32;
        while word > 0 && set != NOTHING {
            (set, word) = (self.parts(set)[1 + (word - 1) % 2], (word - 1) / 2);
        }
        self.parts(set)[0] >> (member % 32) & 1 == 1
    }

    pub(super) fn inserted(&mut self, set: Value, text: &[u8]) -> Value {
        let member = self.intern(text) as usize - 1;
        self.with_bit(set, member / 32, 1 << (member % 32))
    }

    fn with_bit(&mut self, set: Value, word: usize, bit: u32) -> Value {
        let mut parts = self.parts(set);
        match word.checked_sub(1) {
            None => parts[0] |= bit,
            Some(later) => {
                parts[1 + later % 2] = self.with_bit(parts[1 + later % 2], later / 2, bit)
            }
        }
        self.cell(parts)
    }

    pub(super) fn pushed(&mut self, stack: Value, text: &[u8]) -> Value {
        let cell = [self.intern(text), stack, self.depth(stack) + 1];
        self.cell(cell)
    }

    /// The text on top, and the rest.
    pub(super) fn popped(&self, stack: Value) -> Option<(&[u8], Value)> {
        let [top, rest, _] = self.parts(stack);
        Some((self.text(top)?, rest))
    }

    pub(super) fn depth(&self, stack: Value) -> u32 {
        self.parts(stack)[2]
    }

    /// `count` texts of a stack in a row, after the `skipped` topmost ones.
    pub(super) fn joined(
        &mut self,
        stack: Value,
        skipped: u32,
        count: u32,
        upwards: bool,
    ) -> &[u8] {
        let mut joined = std::mem::take(&mut self.joined);
        joined.clear();
        let all = std::iter::successors(self.popped(stack), |&(_, rest)| self.popped(rest));
        for (text, _) in all.skip(skipped as usize).take(count as usize) {
            if upwards { joined.extend(text.iter().rev()) } else { joined.extend(text) }
        }
        if upwards {
            joined.reverse();
        }
        self.joined = joined;
        &self.joined
    }
}
