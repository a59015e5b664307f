//! Keeps a session's table small: cheap results stay out or grow old, and a full table starts afresh.

use super::{Mark, Session};
use crate::packrat::table::{Entry, FAILED};
use crate::packrat::tracker::Summary;

/// A table with more entries than this is large, and may do without cheap results.
const LARGE_TABLE: usize = 1 << 12;
/// A result is cheap if it took fewer lookups than this, and matched fewer bytes. To find it again
/// then costs no more than a constant.
const CHEAP_LOOKUPS: u32 = 32;
const CHEAP_BYTES: u32 = 256;

/// Keeps the table of a counted parse small. That parse runs every rule as it was written, so it
/// stores far more than an optimised one. Its hits are on recent or costly results, and those stay.
#[derive(Default)]
pub(in crate::packrat) struct Ageing {
    /// The indices of the entries that were cheap, in order.
    cheap: Vec<u32>,
    /// For each id, how many entries have left. They still count as stored.
    dropped: Vec<u64>,
}

impl Session<'_> {
    /// For each id, the entries that it has and those that it lost.
    pub fn entries(&self) -> Vec<(u64, u64)> {
        let count = |counts: &[u64], id: usize| counts.get(id).copied().unwrap_or(0);
        let aged = self.ageing.as_ref().map_or(&[][..], |ageing| &ageing.dropped);
        let ids = 0..self.state.plan.memo_ids;
        let mut counts: Vec<_> =
            ids.map(|id| (count(aged, id), count(&self.evictions, id))).collect();
        let plain = |entry: &Entry| self.keys.plain(entry.id, self.state.plan);
        self.table.entries.iter().for_each(|entry| counts[plain(entry)].0 += 1);
        counts
    }

    #[inline(always)]
    pub(super) fn is_omitted(&self, mark: &Mark, end: u32) -> bool {
        self.omits_cheap_results
            && self.table.entries.len() > LARGE_TABLE
            && self.is_cheap(mark, end)
    }

    #[inline(always)]
    fn is_cheap(&self, mark: &Mark, end: u32) -> bool {
        self.lookups.wrapping_sub(mark.lookups) < CHEAP_LOOKUPS
            && (end == FAILED || end - mark.at < CHEAP_BYTES)
    }

    /// Notes a result that was stored at `index`, and now and then drops the old cheap ones.
    #[cold]
    pub(super) fn age(&mut self, index: usize, mark: &Mark, end: u32) {
        let (length, plan) = (self.table.entries.len(), self.state.plan);
        let is_new_and_cheap = index < length && self.is_cheap(mark, end);
        let Some(Ageing { cheap, dropped }) = self.ageing.as_deref_mut() else { return };
        cheap.extend(is_new_and_cheap.then_some(index as u32));
        // Waiting until half are cheap pays for going over them all.
        if cheap.len() < (4 * LARGE_TABLE).max(length / 2) {
            return;
        }
        dropped.resize(plan.memo_ids, 0);
        let listed = std::mem::take(cheap);
        let (mut rest, mut dependences) = (&listed[..], Vec::new());
        dependences.extend(self.dependences.drain(..).map(Some));
        let contexts = std::mem::take(&mut self.contexts);
        for (index, (at, mut entry)) in (0..).zip(self.table.drain()) {
            let id = self.keys.plain(entry.id, plan);
            if rest.first() == Some(&index) {
                rest = &rest[1..];
                if rest.len() >= LARGE_TABLE {
                    dropped[id] += 1;
                    continue;
                }
                cheap.push(self.table.entries.len() as u32);
            }
            if plan.procs.get(id).is_some_and(|proc| proc.left.is_some()) {
                self.dependences.extend(dependences[entry.detail as usize].take());
                entry.detail = self.dependences.len() as u32 - 1;
            }
            self.table.insert(entry.id, at, entry.outcome, entry.detail);
            self.contexts.extend(contexts.get(index as usize));
        }
    }

    #[inline]
    pub(super) fn table_bytes(&self) -> usize {
        let beside = self.summaries.len() * Summary::BYTES + size_of_val(&self.looked[..]);
        self.table.bytes() + size_of_val(&self.dependences[..]) + beside
    }

    /// A table that is over its budget starts afresh. What is asked for next is mostly what is
    /// stored next, so little is lost.
    #[inline(always)]
    pub(super) fn make_room(&mut self) {
        if self.table_bytes() > self.state.options.table_budget {
            self.evict();
        }
    }

    #[cold]
    fn evict(&mut self) {
        self.evictions.resize(self.state.plan.memo_ids, 0);
        let plain = |entry: &Entry| self.keys.plain(entry.id, self.state.plan);
        self.table.entries.iter().for_each(|entry| self.evictions[plain(entry)] += 1);
        self.table.clear();
        self.dependences.clear();
        self.summaries.clear();
        self.looked.clear();
        self.contexts.clear();
    }
}
