//! The algorithm: a top-down parser that returns every result, and runs each nonterminal once at
//! each position (Norvig 1991, Johnson 1995).
//!
//! A caller does not get its results back. It waits in the [`Table`], and each result is delivered
//! to each waiter once. So left recursion is just a call that waits for itself. Positions are
//! taken in order, as Earley takes them, so only the current one needs a set of items.

use std::{cmp::Reverse, collections::BinaryHeap};

use super::arrivals::Arrivals;
use super::graph::{Link, TAIL_CALLS, item_label};
use super::lookahead::{Lookahead, Next, View};
use super::meter::Meter;
use super::productions::{Dot, Filter, NONE, Productions, ROOT, Symbol};
use super::seen::Seen;
use super::store::vec_bytes;
use super::sweep::{Live, Schedule};
use super::table::{Item, Table};
use super::terminal::Reading;
use super::twins::Twins;
use crate::error::Stop;
use crate::tape::Extent;

/// Joining calls visits every item that is on its way, so it waits while more than these are.
const MOST_LATER_ARRIVALS: usize = 64;

/// What is kept of a run. A verdict keeps nothing, and is `()`.
pub(super) trait Recorder {
    /// Whether it reads every call afterwards, so that none may be dropped.
    const KEEPS_ALL: bool = false;

    /// Whether it matters where each call began.
    fn needs_origins(&self) -> bool {
        true
    }

    /// A new node of the forest, for a result or an item.
    fn node(&mut self, _label: u32, _start: u32, _end: u32) -> u32 {
        NONE
    }

    /// One more way to derive a node.
    fn link(&mut self, _node: u32, _link: Link) {}

    /// An item has come this far, whether or not it can go on.
    fn reached(&mut self, _dot: Dot, _call: u32, _at: u32) {}

    fn called(&mut self, _caller: u32, _callee: u32, _is_new: bool) {}

    fn scanned(&mut self, _item: Item, _terminal: u32, _at: u32, _end: Option<u32>) {}

    /// Whether to try even what the next byte or word rules out.
    fn tries_all(&self, _at: u32) -> bool {
        false
    }

    fn bytes(&self) -> usize {
        0
    }

    /// How many nodes and links it has.
    fn size(&self) -> (usize, usize) {
        (0, 0)
    }

    /// The calls whose callers it will ask for.
    fn open_calls(&self) -> Vec<u32> {
        Vec::new()
    }

    /// Marks what the pending nodes are derived from.
    fn keep_parts(&self, _table: &Table, _live: &mut Live) {}

    fn compact(&mut self, _live: &Live) {}
}

impl Recorder for () {
    fn needs_origins(&self) -> bool {
        false
    }
}

pub(super) struct Recognizer<'a, R> {
    grammar: &'a Productions,
    lookahead: &'a Lookahead,
    extent: Extent,
    pub reading: Reading<'a>,
    pub meter: Meter<'a>,
    pub recorder: R,
    pub table: Table,
    arrivals: Arrivals,
    sweeps: Schedule,
    twins: Twins,
    /// See [`Recognizer::end_of_same_bytes`].
    same_until: u32,

    // The rest is about the current position.
    at: u32,
    view: &'a View,
    seen: Seen,
    /// Each nonterminal's latest call, which is at this position if it is `first_call` or later.
    latest: Vec<u32>,
    first_call: u32,
    items: Vec<Item>,
    /// Calls whose new result is still to be delivered.
    results: Vec<u32>,
    /// The same for differences, which wait by rank until their second sides are settled.
    differences: BinaryHeap<Reverse<(u32, u32)>>,
    /// A call has gained a waiter with a later deadline than its own.
    deadlines_are_stale: bool,
}

impl<R: Recorder> Recognizer<'_, R> {
    /// Where the match ends. The table's first call is that of [`ROOT`].
    pub fn run(&mut self) -> Result<Option<u32>, Stop> {
        self.move_to(self.reading.start());
        self.begin(ROOT, NONE);
        loop {
            self.settle()?;
            if !self.recorder.needs_origins() {
                self.join_twins();
            }
            let Some(next) = self.arrivals.next_position() else { break };
            if !R::KEEPS_ALL && self.records() > self.sweeps.due {
                self.sweep()?;
            }
            self.move_to(next);
            while let Some(item) = self.arrivals.pop() {
                if next <= self.table[item.call].deadline {
                    self.advance(item, NONE, false);
                }
            }
        }
        self.meter.check(self.bytes(), self.at)?;
        let end = Some(self.table[0].end).filter(|&end| end != NONE);
        Ok(end.filter(|&end| self.extent == Extent::Prefix || end == self.reading.length()))
    }

    /// Does all that can be done without reading on.
    fn settle(&mut self) -> Result<(), Stop> {
        loop {
            if self.meter.tick() {
                self.meter.check(self.bytes(), self.at)?;
            }
            if let Some(item) = self.items.pop() {
                self.step(item)?;
            } else if let Some(call) = self.results.pop() {
                self.judge(call);
            } else if let Some(Reverse((_, call))) = self.differences.pop() {
                // The call of the second side was made just after.
                if self.table[call + 1].end != self.at {
                    self.deliver(call);
                }
            } else {
                self.extend_deadlines();
                return Ok(());
            }
        }
    }

    #[inline]
    fn step(&mut self, item: Item) -> Result<(), Stop> {
        let is_run = self.grammar.slot(item.dot.slot).is_run;
        if is_run && self.run_on(item)? {
            return Ok(());
        }
        if let Some(slot) = self.grammar.exit(item.dot).filter(|&slot| self.view.allows(slot)) {
            self.complete(item.call, Link { slot, before: item.node, child: NONE });
        }
        match self.grammar.slot(item.dot.slot).next {
            _ if is_run => {}
            Symbol::Terminal(terminal) => {
                let end = self.reading.scan(terminal, self.at)?;
                self.recorder.scanned(item, terminal, self.at, end);
                match end {
                    Some(end) if end == self.at => self.advance(item, NONE, true),
                    Some(end) => self.arrivals.push(end, item),
                    None => {}
                }
            }
            Symbol::Call(callee) if !self.view.entries(callee).is_empty() => {
                self.call(callee, item)
            }
            Symbol::Call(_) | Symbol::End => {}
        }
        Ok(())
    }

    /// Makes `item` wait for the results of a nonterminal, which only the first caller runs.
    #[inline]
    fn call(&mut self, nonterminal: u32, item: Item) {
        let deadline = self.table[item.call].deadline;
        let mut call = self.latest[nonterminal as usize];
        // Zero, the call of the root, also stands for no call.
        let is_new = call < self.first_call.max(1);
        if is_new {
            call = self.begin(nonterminal, deadline);
        } else {
            self.deadlines_are_stale |= self.table[call].deadline < deadline;
            if !self.recorder.needs_origins() && self.grammar.slot(item.dot.slot).repeats {
                let latest = self.table.waiters(call).next();
                self.twins.are_waiting |= latest.is_some_and(|other| other.dot == item.dot);
            }
        }
        self.recorder.called(item.call, call, is_new);
        self.table.wait(call, item);
        if self.table[call].empty {
            self.advance(item, self.table[call].node, true);
        }
    }

    fn begin(&mut self, nonterminal: u32, deadline: u32) -> u32 {
        let deadline = self.deadline_of(nonterminal, deadline);
        let call = self.table.add(nonterminal, self.at, deadline);
        let earlier = std::mem::replace(&mut self.latest[nonterminal as usize], call);
        if !self.recorder.needs_origins() {
            self.twins.earlier.push(earlier);
        }
        for &entry in self.view.entries(nonterminal) {
            self.items.push(Item { dot: Dot::at(entry), call, node: NONE });
        }
        if let Some(Filter::Unless { excluded, .. }) = self.grammar.nonterminal(nonterminal).filter
        {
            let second_side = self.begin(excluded, NONE);
            self.recorder.called(call, second_side, true);
        }
        call
    }

    /// Moves an item past its symbol, whose match ends here and has the node `child`.
    #[inline(always)]
    fn advance(&mut self, item: Item, child: u32, empty: bool) {
        self.meter.steps += 1;
        let Some(dot) = self.grammar.after(item.dot, empty) else { return };
        self.recorder.reached(dot, item.call, self.at);
        if !self.view.allows(dot.slot) {
            return;
        }
        let link = Link { slot: item.dot.slot, before: item.node, child };
        let slot = self.grammar.slot(dot.slot);
        if slot.next == Symbol::End {
            return self.complete(item.call, link);
        }
        let node = self.seen.node(dot, item.call, || {
            let node = match slot.is_run {
                true => NONE,
                false => self.recorder.node(item_label(dot), self.table[item.call].at, self.at),
            };
            self.items.push(Item { dot, call: item.call, node });
            node
        });
        if node != NONE {
            self.recorder.link(node, link);
        }
    }

    /// Notes that a call can end here. Only the first way to do so is a new result.
    #[inline(always)]
    fn complete(&mut self, call: u32, link: Link) {
        let entry = &mut self.table[call];
        if entry.end != self.at {
            entry.end = self.at;
            entry.node = self.recorder.node(entry.nonterminal, entry.at, self.at);
            self.results.push(call);
        }
        self.recorder.link(entry.node, link);
    }

    #[inline]
    fn judge(&mut self, call: u32) {
        let (nonterminal, start) = (self.table[call].nonterminal, self.table[call].at);
        match self.grammar.nonterminal(nonterminal).filter {
            Some(Filter::Unless { rank, .. }) => self.differences.push(Reverse((rank, call))),
            Some(_) if !self.reading.passes(nonterminal, start, self.at) => {}
            _ => self.deliver(call),
        }
    }

    /// Hands a call's new result to all who wait for it.
    fn deliver(&mut self, call: u32) {
        let (node, empty) = (self.table[call].node, self.table[call].at == self.at);
        self.table[call].empty = empty;
        let top = if empty { call } else { self.table.top(self.grammar, call) };
        if top != call {
            return self.complete(top, Link { slot: TAIL_CALLS, before: call, child: node });
        }
        let mut cursor = self.table.first_waiter(call);
        while let Some(item) = self.table.next_waiter(&mut cursor) {
            self.advance(item, node, empty);
        }
    }
}

// What follows serves the algorithm above: setting up, looking ahead, ending regular differences,
// and keeping the table small.
impl<'a, R: Recorder> Recognizer<'a, R> {
    pub fn new(
        (grammar, lookahead): (&'a Productions, &'a Lookahead),
        reading: Reading<'a>,
        extent: Extent,
        meter: Meter<'a>,
        recorder: R,
    ) -> Self {
        Recognizer {
            grammar,
            lookahead,
            extent,
            reading,
            sweeps: Schedule::new(meter.options.max_memory),
            twins: Twins::default(),
            same_until: 0,
            meter,
            recorder,
            table: Table::default(),
            arrivals: Arrivals::default(),
            at: 0,
            view: lookahead.view(grammar, Next::End, extent),
            seen: Seen::new(),
            latest: vec![0; grammar.nonterminals.len()],
            first_call: 0,
            items: Vec::new(),
            results: Vec::new(),
            differences: BinaryHeap::new(),
            deadlines_are_stale: false,
        }
    }

    fn move_to(&mut self, at: u32) {
        let next = match self.reading.subject.bytes().get(at as usize) {
            _ if self.recorder.tries_all(at) => Next::Unknown,
            None => Next::End,
            Some(_) if self.reading.sentence().is_some() => {
                Next::Word(self.reading.word(at).terminal)
            }
            Some(&byte) => Next::Byte(byte),
        };
        self.view = self.lookahead.view(self.grammar, next, self.extent);
        (self.at, self.first_call) = (at, self.table.calls.len() as u32);
        self.seen.clear();
    }

    /// The deadline of a call here, whose callers have no use for a match past `wanted`.
    #[inline]
    fn deadline_of(&mut self, nonterminal: u32, wanted: u32) -> u32 {
        let Some(Filter::Automaton(automaton)) = &self.grammar.nonterminal(nonterminal).filter
        else {
            return wanted;
        };
        let reach = automaton.reach(self.reading.subject, self.at, wanted);
        self.meter.steps += u64::from(reach - self.at);
        reach
    }

    /// A call begins with its first caller's deadline, and must serve the later ones too.
    #[inline]
    fn extend_deadlines(&mut self) {
        while std::mem::take(&mut self.deadlines_are_stale) {
            for call in self.first_call..self.table.calls.len() as u32 {
                let callers = self.table.waiters(call).map(|item| self.table[item.call].deadline);
                let (wanted, had) = (callers.max().unwrap_or(0), self.table[call].deadline);
                if wanted > had {
                    self.table[call].deadline =
                        self.deadline_of(self.table[call].nonterminal, wanted);
                    self.deadlines_are_stale |= self.table[call].deadline > had;
                }
            }
        }
    }

    /// Takes a run past its next character. True if it went past more, and so cannot end here.
    fn run_on(&mut self, item: Item) -> Result<bool, Stop> {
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
    fn join_twins(&mut self) {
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
    fn records(&self) -> usize {
        self.table.calls.len() + self.recorder.size().0
    }

    /// Between two positions, all that can go on is among the arrivals.
    #[cold]
    fn sweep(&mut self) -> Result<(), Stop> {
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

    fn bytes(&self) -> usize {
        let here = self.seen.bytes() + vec_bytes(&self.items) + vec_bytes(&self.results);
        let aside = self.arrivals.bytes() + self.twins.bytes() + self.reading.bytes();
        self.table.bytes() + self.recorder.bytes() + here + aside
    }
}
