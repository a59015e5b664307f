//! For a verdict, two calls of a nonterminal with the same waiters are one call, wherever they
//! began. So where `ws ws` can split a run of n spaces anywhere, two calls go on and not n.

use super::productions::{NONE, Productions};
use super::store::vec_bytes;
use super::table::{Item, Table};

/// A longer search would no longer be in proportion to the work at the position.
const MOST_ROUNDS: usize = 6;

#[derive(Default)]
pub(super) struct Twins {
    /// For each call at this position, the nonterminal's call before it, or zero.
    pub earlier: Vec<u32>,
    /// Two calls of one repetition wait for the same iteration.
    pub are_waiting: bool,
    ours: Vec<Item>,
    theirs: Vec<Item>,
    /// The items that [`Twins::recur`] last saw, and where they arrive.
    last: Vec<Item>,
    last_at: u32,
}

impl Twins {
    /// Whether two items differ only in their calls. Until then, joining calls would save nothing.
    #[inline]
    pub fn are_likely(items: &mut [Item]) -> bool {
        if items.len() < 2 {
            return false;
        }
        let mut slots = 0u64;
        items.iter().for_each(|item| slots |= 1 << (item.dot.slot % 64));
        if slots.count_ones() as usize == items.len() {
            return false;
        }
        items.sort_unstable();
        items.windows(2).any(|pair| pair[0].dot == pair[1].dot)
    }

    /// Finds the twins of the calls from `first` on, which have all their waiters. Calls may wait
    /// for each other, so each is taken for a twin until that is refuted.
    pub fn find(&mut self, grammar: &Productions, table: &Table, first: u32) -> bool {
        for (twin, call) in self.earlier.iter_mut().zip(first..) {
            // A filter looks at where its call began, and finds its second side by its place.
            if grammar.nonterminal(table[call].nonterminal).filter.is_some()
                || table.first_waiter(call) == NONE
                || table[call].deadline != table[*twin].deadline
            {
                *twin = 0;
            }
        }
        (0..MOST_ROUNDS).any(|_| !self.refute(table, first))
    }

    fn refute(&mut self, table: &Table, first: u32) -> bool {
        let (mut ours, mut has_changed) = (std::mem::take(&mut self.ours), false);
        for (index, call) in (0..self.earlier.len()).zip(first..) {
            if self.earlier[index] == 0 {
                continue;
            }
            let joined = |item: Item| Item { call: self.of(item.call, first), ..item };
            fill(&mut ours, table.waiters(call).map(joined));
            fill(&mut self.theirs, table.waiters(self.earlier[index]));
            if ours != self.theirs {
                (self.earlier[index], has_changed) = (0, true);
            }
        }
        self.ours = ours;
        has_changed
    }

    /// The call that stands for `call`.
    #[inline]
    pub fn of(&self, call: u32, first: u32) -> u32 {
        match call.checked_sub(first).map(|index| self.earlier[index as usize]) {
            None | Some(0) => call,
            Some(twin) => twin,
        }
    }

    /// Whether the items that arrive at `at` are those that arrived one byte before.
    pub fn recur(&mut self, items: &[Item], at: u32) -> bool {
        fill(&mut self.ours, items.iter().copied());
        std::mem::swap(&mut self.ours, &mut self.last);
        std::mem::replace(&mut self.last_at, at) + 1 == at && self.ours == self.last
    }

    /// Calls have new numbers.
    pub fn forget(&mut self) {
        self.last.clear();
    }

    pub fn bytes(&self) -> usize {
        let items = [&self.ours, &self.theirs, &self.last];
        vec_bytes(&self.earlier) + items.map(vec_bytes).iter().sum::<usize>()
    }
}

#[inline]
fn fill(set: &mut Vec<Item>, items: impl Iterator<Item = Item>) {
    set.clear();
    set.extend(items);
    if set.len() > 1 {
        set.sort_unstable();
        set.dedup();
    }
}
