//! What keeps the table small: passing over runs, joining twins, and sweeping.

use super::Recognizer;
use crate::chart::productions::{NONE, Symbol};
use crate::chart::recorder::Recorder;
use crate::chart::store::vec_bytes;
use crate::chart::sweep::Live;
use crate::chart::table::Item;
use crate::chart::twins::Twins;
use crate::error::Stop;

/// Joining calls visits every item that is on its way, so it waits while more than these are.
const MOST_LATER_ARRIVALS: usize = 64;

impl<R: Recorder> Recognizer<'_, R> {
    /// Takes a run past its next character. True if it went past more, and so cannot end here.
    pub(super) fn run_on(&mut self, item: Item) -> Result<bool, Stop> {
        let Some(end) = self.character(self.grammar.slot(item.dot.slot).next)? else {
            return Ok(false);
        };
        // A verdict has its twins, which need their items to arrive together.
        if self.recorder.needs_origins() && end == self.at + 1 {
            let far = self.end_of_same_bytes();
            if far > end && self.ends_in_vain(item) {
                self.arrivals.push_far(far, item);
                return Ok(true);
            }
        }
        self.arrivals.push(end, item);
        Ok(false)
    }

    /// Where the character that a run repeats ends, if it is here. It needs no call.
    #[inline]
    fn character(&mut self, symbol: Symbol) -> Result<Option<u32>, Stop> {
        match symbol {
            Symbol::Terminal(terminal) => return self.reading.scan(terminal, self.at),
            Symbol::Call(group) => {
                for &entry in self.view.entries(group) {
                    if let Symbol::Terminal(terminal) = self.grammar.slot(entry).next
                        && let Some(end) = self.reading.scan(terminal, self.at)?
                    {
                        return Ok(Some(end));
                    }
                }
            }
            Symbol::End => {}
        }
        Ok(None)
    }

    /// Whether none of those who wait for a run can go on before this byte. The view alone cannot
    /// tell, since it allows what may follow any call of the nonterminal.
    fn ends_in_vain(&mut self, Item { dot, call, .. }: Item) -> bool {
        let (grammar, view) = (self.grammar, self.view);
        // An error may lie inside a run that is quiet or is cut short.
        let may_hold_error = grammar.slot(dot.slot).quiet || self.table[call].deadline != NONE;
        if may_hold_error || self.table[call].at == self.at || grammar.exit(dot).is_none() {
            return false;
        }
        let top = self.table.top(grammar, call);
        let goes_on =
            |it: Item| grammar.after(it.dot, false).is_some_and(|to| view.allows(to.slot));
        self.table.first_waiter(top) != NONE && !self.table.waiters(top).any(goes_on)
    }

    /// Where the byte at this position stops repeating.
    #[inline]
    fn end_of_same_bytes(&mut self) -> u32 {
        if self.same_until <= self.at {
            let rest = &self.reading.subject.bytes()[self.at as usize..];
            let length = rest.iter().take_while(|&&byte| byte == rest[0]).count();
            self.same_until = self.at + length as u32;
        }
        self.same_until
    }

    #[inline]
    pub(super) fn join_twins(&mut self) {
        let (soon, later) = self.arrivals.soon();
        if later <= MOST_LATER_ARRIVALS
            && (std::mem::take(&mut self.twins.are_waiting) || Twins::are_likely(soon))
            && self.twins.find(self.grammar, &self.table, self.first_call)
        {
            self.redirect_to_twins();
            self.pass_repeated_bytes();
        }
        self.twins.earlier.clear();
    }

    fn redirect_to_twins(&mut self) {
        let twin_of = |call| self.twins.of(call, self.first_call);
        for call in self.first_call..self.table.calls.len() as u32 {
            self.latest[self.table[call].nonterminal as usize] = twin_of(call);
            if twin_of(call) == call {
                self.table.redirect(call, twin_of);
            }
        }
        self.arrivals.items().for_each(|item| item.call = twin_of(item.call));
    }

    /// If a byte left the items as they were, so will more of it. The last of them is still read,
    /// because a prefix may end before it.
    fn pass_repeated_bytes(&mut self) {
        let next = self.at + 1;
        if self.view.is_local
            && self.arrivals.next_position() == Some(next)
            && let (soon, 0) = self.arrivals.soon()
            && self.twins.recur(soon, next)
        {
            let last = self.end_of_same_bytes() - 1;
            self.arrivals.postpone(last.max(next));
        }
    }

    #[inline]
    pub(super) fn records(&self) -> usize {
        self.table.calls.len() + self.recorder.size().0
    }

    /// Between two positions, all that can go on is among the arrivals.
    #[cold]
    pub(super) fn sweep(&mut self) -> Result<(), Stop> {
        let mut live = Live::new(self.table.size(), self.recorder.size());
        let mut open = self.recorder.open_calls();
        open.push(0);
        live.keep_node(self.table[0].node);
        for item in self.arrivals.items() {
            open.push(item.call);
            live.keep_node(item.node);
            self.meter.steps += 1;
        }
        self.table.keep_open(self.grammar, open, &mut live);
        self.recorder.keep_parts(&self.table, &mut live);
        self.meter.check(self.bytes() + vec_bytes(&live.pending), self.at)?;
        if self.sweeps.found(live.number(), self.records()) {
            self.table.compact(&live);
            self.recorder.compact(&live);
            self.arrivals.items().for_each(|item| item.renumber(&live));
            for call in &mut self.latest {
                *call = Some(live.calls.moved(*call)).filter(|&call| call != NONE).unwrap_or(0);
            }
            self.twins.forget();
        }
        Ok(())
    }

    pub(super) fn bytes(&self) -> usize {
        let here = self.seen.bytes() + vec_bytes(&self.items) + vec_bytes(&self.results);
        let aside = self.arrivals.bytes() + self.twins.bytes() + self.reading.bytes();
        self.table.bytes() + self.recorder.bytes() + here + aside
    }
}
