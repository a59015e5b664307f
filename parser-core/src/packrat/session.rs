//! What an ordinary parse remembers, and when. The machine and native code both drive it.
//!
//! Each watched procedure, loop and run has a *frontier*: one past the furthest position at which it
//! has begun. A call at or beyond the frontier is certainly new, so it moves the frontier and runs,
//! for the cost of one comparison. A call before the frontier may be a repeat, so it asks the table,
//! and stores its result if it has to run. Thus no repeat runs twice at one position, and a
//! parse that never goes back stores nothing. A fast plan first spends its [`Grace`], so one that
//! goes back only a little stores nothing either.
//!
//! A rule that is seen to repeat, and is not inside another repeat, turns *eager*: it stores its
//! first runs too, those that are under way included. Its second run is then a hit, and the rules
//! inside it see no repeat at all. It stays eager for as long as hits repay the entries.

mod bounds;
mod parked;

use bounds::Ageing;
pub(super) use parked::Parked;

use super::grace::Grace;
use super::keys::Keys;
use super::program::{Program, RunCode};
use super::seeds::Dependence;
use super::source::Source;
use super::state::{MemoTable, Progress, Recall, State};
use super::table::{FAILED, Outcome, Table};
use super::tracker::Summary;
use crate::options::Options;
use crate::plan::{Memo, MemoId, Mode, Plan, Scope};
use crate::tape::Stored;

/// Stands for the frontier of an eager rule, so that every call of it asks the table.
pub(super) const EAGER: u32 = u32::MAX;
/// A hit lets an eager rule store this many more first runs, up to `MOST_ALLOWANCE`.
const ALLOWANCE_PER_HIT: u32 = 4;
const MOST_ALLOWANCE: u32 = 64;
/// A run this short is scanned again. A longer one is remembered at multiples of this.
pub(super) const BLOCK: u32 = 64;

/// What is kept about a rule that has asked the table.
#[derive(Clone, Copy, Default)]
struct Eagerness {
    /// Its true frontier, while the one in `Session::frontiers` is `EAGER`.
    frontier: u32,
    /// How many more first runs it may store.
    allowance: u32,
}

/// The start of a call, or of a loop's iteration, that is to be remembered when it ends.
struct Mark {
    id: MemoId,
    /// Its id in the table, which also tells what it can see of the context.
    keyed: MemoId,
    at: u32,
    /// The length of the tape.
    words: u32,
    /// For a loop, the iterations before it. For a call, 1 if it may be a repeat.
    detail: u32,
    /// `Session::lookups`, and the recorder's period.
    lookups: u32,
    period: u32,
}

pub(super) struct Session<'a> {
    pub state: State<'a>,
    /// One for each [`MemoId`].
    pub frontiers: Vec<u32>,
    pub grace: Grace,
    /// Once the table is large, cheap results stay out of it. It is for the passes that would
    /// otherwise store a result for nearly every token.
    pub omits_cheap_results: bool,
    /// There is one if cheap results leave the table as they grow old.
    pub ageing: Option<Box<Ageing>>,
    /// How often the table was asked. It wraps.
    lookups: u32,
    eagerness: Vec<Eagerness>,
    marks: Vec<Mark>,
    /// How many of the marks are calls that may be repeats.
    open_repeats: u32,
    table: Table,
    dependences: Vec<Dependence>,
    /// With a tracker, the failures of each entry.
    summaries: Vec<Summary>,
    /// With a recorder, how far each entry looked.
    looked: Vec<u32>,
    /// With a context, the one in which each entry ended.
    contexts: Vec<u32>,
    keys: Keys,
    evictions: Vec<u64>,
}

impl<'a, S: Source> MemoTable<'a, S> for Session<'a> {
    #[inline(always)]
    fn state(&mut self) -> &mut State<'a> {
        &mut self.state
    }

    fn bytes(&self) -> usize {
        self.bytes()
    }

    #[inline(always)]
    fn recall(&mut self, proc: MemoId, at: u32, _: i64) -> Recall {
        if self.advance_frontier(proc, at) { Recall::Miss } else { self.recall(proc, at) }
    }

    #[inline(always)]
    fn remember(&mut self, end: u32, _: i64) {
        self.remember(end);
    }

    #[inline(always)]
    fn returned(&mut self, proc: MemoId, start: u32, words: u32, end: u32) {
        if self.frontiers[proc as usize] == EAGER {
            self.remember_late(proc, start, words, end);
        }
    }

    #[inline(always)]
    fn marks(&self) -> u32 {
        self.marks()
    }

    #[inline(always)]
    fn recall_loop(&mut self, id: MemoId, it: Progress, _: i64) -> Option<(u32, u32)> {
        if self.advance_frontier(id, it.at) {
            return None;
        }
        self.recall_loop(id, it.at, it.iterations)
    }

    #[inline(always)]
    fn remember_loop(&mut self, it: Progress, _: i64) {
        self.remember_loop(it.marks, it.at, it.iterations);
    }

    fn report(&mut self, at: u32) {
        self.state.report(at);
    }

    #[inline(always)]
    fn end_of_run(&mut self, source: &mut S, run: &RunCode, start: usize, fuel: &mut i64) -> usize {
        let length = source.length();
        if !run.scanner.has(source.symbol(start + 1)) {
            return start + 1;
        } else if let Some(id) = run.memo
            && (start as u32) < self.frontiers[id as usize]
        {
            let mut source = *source;
            let mut scan = move |from, to| source.end_of_run(run, from..length.min(to));
            return self.rescan(id, start as u32, &mut scan) as usize;
        }
        let end = source.end_of_run(run, start + 2..length);
        *fuel -= ((end - start) / BLOCK as usize) as i64;
        if let Some(id) = run.memo.filter(|_| end - start > BLOCK as usize) {
            self.frontiers[id as usize] = end as u32;
        }
        end
    }
}

impl<'a> Session<'a> {
    #[inline(always)]
    pub fn new(program: &'a Program, options: &'a Options) -> Self {
        Session {
            state: State::new(&program.plan, options),
            frontiers: program.frontiers.clone(),
            grace: Grace::default(),
            omits_cheap_results: false,
            ageing: None,
            lookups: 0,
            eagerness: Vec::new(),
            marks: Vec::new(),
            open_repeats: 0,
            table: Table::default(),
            dependences: Vec::new(),
            summaries: Vec::new(),
            looked: Vec::new(),
            contexts: Vec::new(),
            keys: Keys::default(),
            evictions: Vec::new(),
        }
    }

    /// Frees the table.
    pub fn into_state(self) -> State<'a> {
        self.state
    }

    /// The frontiers that a parse of this plan starts with. If nothing remembers there are none,
    /// which spares a short parse an allocation.
    pub fn first_frontiers(plan: &Plan) -> Vec<u32> {
        let watches_loops = plan.memo_ids > plan.procs.len();
        if !watches_loops && plan.procs.iter().all(|proc| proc.memo == Memo::Never) {
            return Vec::new();
        }
        let memo = |id: usize| plan.procs.get(id).map(|proc| proc.memo);
        (0..plan.memo_ids)
            .map(|id| if memo(id) == Some(Memo::Always) { EAGER } else { 0 })
            .collect()
    }

    /// The memory that counts against the limit.
    pub fn bytes(&self) -> usize {
        self.table_bytes()
            + size_of_val(&self.marks[..])
            + size_of_val(&self.contexts[..])
            + self.keys.bytes()
    }

    /// If `at` is not before the frontier, moves that past it. Then the match is certainly new.
    #[inline(always)]
    fn advance_frontier(&mut self, id: MemoId, at: u32) -> bool {
        let (frontier, at) = (&mut self.frontiers[id as usize], at.wrapping_add(self.grace.shift));
        let new = at >= *frontier;
        if new {
            *frontier = at.wrapping_add(1);
        }
        new
    }

    /// As `advance_frontier`, for a position before the frontier, at the cost of grace.
    #[inline]
    fn is_forgiven(&mut self, id: MemoId, at: u32) -> bool {
        let frontier = self.frontiers[id as usize];
        let may_ask = frontier != EAGER
            && self.open_repeats == 0
            && self.state.plan.mode == Mode::Fast
            && !self.state.seeds.any_at(at);
        if !may_ask || !self.grace.reaches(at, frontier) {
            return false;
        }
        if let Some(shift) = self.grace.take_large_shift() {
            let of_eager = self.eagerness.iter_mut().map(|it| &mut it.frontier);
            for frontier in self.frontiers.iter_mut().chain(of_eager).filter(|it| **it != EAGER) {
                *frontier = frontier.saturating_sub(shift);
            }
        }
        self.advance_frontier(id, at)
    }

    #[inline(always)]
    fn keyed(&mut self, id: MemoId) -> MemoId {
        self.keys.id(id, self.state.plan, &mut self.state.context)
    }

    /// What to do about a call before the frontier, or one of an eager rule.
    pub fn recall(&mut self, id: MemoId, at: u32) -> Recall {
        if self.is_forgiven(id, at) {
            return Recall::Miss;
        }
        let (keyed, shifted) = (self.keyed(id), at.wrapping_add(self.grace.shift));
        let State { plan, seeds, .. } = &mut self.state;
        self.lookups = self.lookups.wrapping_add(1);
        if self.eagerness.is_empty() {
            self.eagerness.resize(plan.procs.len(), Eagerness::default());
        }
        let proc = &plan.procs[id as usize];
        let (frontier, eager) =
            (&mut self.frontiers[id as usize], &mut self.eagerness[id as usize]);
        let repeat = *frontier != EAGER || shifted < eager.frontier;
        if repeat {
            let holds = |detail: u32| seeds.allows(&self.dependences[detail as usize], at);
            let found = self.table.find(keyed, at, |it| proc.left.is_none() || holds(it.detail));
            // With another seed, a left-recursive rule does new work at an old position.
            let new_seed = proc.left.is_some() && seeds.any_at(at);
            let is_outermost_repeat = self.open_repeats == 0 && !new_seed;
            if found.is_some() || is_outermost_repeat {
                eager.allowance = (eager.allowance + ALLOWANCE_PER_HIT).min(MOST_ALLOWANCE);
            }
            if let Some(index) = found {
                if proc.left.is_some() {
                    seeds.reuse(&self.dependences[self.table.entries[index].detail as usize], at);
                }
                return Recall::Hit(self.reuse(id, index));
            }
            if is_outermost_repeat && *frontier != EAGER {
                eager.frontier = std::mem::replace(frontier, EAGER);
            }
        } else {
            eager.frontier = shifted.wrapping_add(1);
            if eager.allowance == 0 && proc.memo == Memo::Watched {
                *frontier = eager.frontier;
                return Recall::Miss;
            }
            eager.allowance = eager.allowance.saturating_sub(1);
        }
        self.open_repeats += u32::from(repeat);
        self.mark((id, keyed), at, repeat.into());
        Recall::Remember
    }

    /// Ends a call that was told to `Remember`. `end` may be `FAILED`.
    pub fn remember(&mut self, end: u32) {
        let mark = self.marks.pop().expect("a call is marked");
        self.open_repeats -= mark.detail;
        if self.is_omitted(&mark, end) && self.state.plan.procs[mark.id as usize].left.is_none() {
            return self.discard_mark();
        }
        let index = self.table.entries.len();
        self.store(&mark, end);
        if self.ageing.is_some() {
            self.age(index, &mark, end);
        }
    }

    /// Ends a first run that matched, of a rule that has turned eager since the run began at `at`.
    pub fn remember_late(&mut self, id: MemoId, at: u32, words: u32, end: u32) {
        // A tracker or a recorder would have had to know at the start, and so would a key that the
        // match may have changed.
        let is_plain = self.state.tracker.is_none()
            && self.state.recorder.is_none()
            && self.state.plan.accesses.of_memo(id).writes == 0;
        let eager = &mut self.eagerness[id as usize];
        if is_plain && eager.allowance > 0 {
            eager.allowance -= 1;
            let keyed = self.keyed(id);
            self.store(&Mark { id, keyed, at, words, detail: 0, lookups: 0, period: 0 }, end);
        }
    }

    #[inline]
    fn store(&mut self, mark: &Mark, end: u32) {
        let outcome = match end {
            FAILED => Outcome::FAILURE,
            _ => self.state.put_aside(mark.words as usize, mark.at, end),
        };
        self.state.tape.refer(outcome.words);
        self.make_room();
        let State { plan, seeds, .. } = &mut self.state;
        if plan.procs[mark.id as usize].left.is_none() {
            return self.insert(mark, outcome, 0);
        }
        // Each new seed outdates results. They are overwritten, or their chain would grow with the input.
        let dependence = seeds.dependence(mark.at);
        let outlived = |detail: u32| seeds.has_outlived(&self.dependences[detail as usize]);
        let Some(index) = self.table.find(mark.keyed, mark.at, |entry| outlived(entry.detail))
        else {
            self.dependences.push(dependence);
            return self.insert(mark, outcome, self.dependences.len() as u32 - 1);
        };
        let entry = &mut self.table.entries[index];
        (entry.outcome, self.dependences[entry.detail as usize]) = (outcome, dependence);
        if let Some(after) = self.contexts.get_mut(index) {
            *after = self.state.context.id;
        }
        if let Some(tracker) = &mut self.state.tracker {
            self.summaries[index] = tracker.summarise();
        } else if let Some(recorder) = &self.state.recorder {
            self.looked[index] = recorder.looked_since(mark.period, self.state.looked);
        }
    }

    /// How many marks are open. A loop notes this when it begins.
    #[inline(always)]
    pub fn marks(&self) -> u32 {
        self.marks.len() as u32
    }

    /// For an iteration before the frontier: the loop's end and its iterations from here, if known.
    pub fn recall_loop(&mut self, id: MemoId, at: u32, iterations: u32) -> Option<(u32, u32)> {
        // Where a left-recursive rule is running, the iteration may depend on its seed.
        if self.state.seeds.any_at(at) || self.is_forgiven(id, at) {
            return None;
        }
        self.lookups = self.lookups.wrapping_add(1);
        let keyed = self.keyed(id);
        let found = self.table.find(keyed, at, |_| true);
        let is_near = |last: &Mark| last.id == id && self.is_omitted(last, at);
        if found.is_none() && !self.marks.last().is_some_and(is_near) {
            self.mark((id, keyed), at, iterations);
        }
        found.map(|index| (self.reuse(id, index), self.table.entries[index].detail))
    }

    /// Ends a loop. A loop is like a rule that calls itself last, so the match that is stored for
    /// each of its marks is all the rest of the loop.
    pub fn remember_loop(&mut self, marks: u32, end: u32, iterations: u32) {
        let mut words = Stored::default();
        while self.marks() > marks {
            let Some(mark) = self.marks.pop() else { break };
            if words.from == words.to && self.is_omitted(&mark, end) {
                self.discard_mark();
                continue;
            }
            words = self.state.tape.store_before(mark.words as usize, words);
            let content_end = self.state.skipped.content_end(mark.at, end);
            self.make_room();
            self.insert(&mark, Outcome { end, content_end, words }, iterations - mark.detail);
            if self.ageing.is_some() {
                self.age(self.table.entries.len() - 1, &mark, end);
            }
        }
        self.state.tape.refer(words);
    }

    /// The end of a run that begins before its frontier. `scan` finds a run's end within a range,
    /// which may reach past the input.
    #[cold]
    pub fn rescan(
        &mut self,
        id: MemoId,
        start: u32,
        scan: &mut dyn FnMut(usize, usize) -> usize,
    ) -> u32 {
        let keyed = self.keyed(id);
        let first = (start + BLOCK).next_multiple_of(BLOCK);
        let (mut end, mut block) = (start, first);
        loop {
            end = scan(end as usize, block as usize) as u32;
            if end < block {
                break;
            } else if let Some(index) = self.table.find(keyed, block, |_| true) {
                end = self.table.entries[index].outcome.end;
                break;
            }
            block += BLOCK;
        }
        self.state.steps += u64::from((block - first) / BLOCK);
        for passed in (first..block).step_by(BLOCK as usize).rev() {
            self.make_room();
            self.table.insert(keyed, passed, Outcome::silent(end), 0);
            self.note_context();
            self.summaries.extend(self.state.tracker.as_ref().map(|_| Summary::default()));
            self.looked.extend(self.state.recorder.as_ref().map(|_| end));
        }
        if block > first {
            self.frontiers[id as usize] = self.frontiers[id as usize].max(end);
        }
        end
    }

    #[inline]
    fn mark(&mut self, (id, keyed): (MemoId, MemoId), at: u32, detail: u32) {
        let (words, period) = (self.state.tape.words.len() as u32, self.state.period());
        self.marks.push(Mark { id, keyed, at, words, detail, lookups: self.lookups, period });
        if let Some(tracker) = &mut self.state.tracker {
            tracker.enter(Scope::Plain, at);
        }
    }

    /// Ends a marked match that gets no entry.
    fn discard_mark(&mut self) {
        if let Some(tracker) = &mut self.state.tracker {
            tracker.leave(None);
        }
    }

    #[inline(always)]
    fn insert(&mut self, mark: &Mark, outcome: Outcome, detail: u32) {
        self.table.insert(mark.keyed, mark.at, outcome, detail);
        self.note_context();
        if let Some(tracker) = &mut self.state.tracker {
            self.summaries.push(tracker.summarise());
        } else if let Some(recorder) = &self.state.recorder {
            self.looked.push(recorder.looked_since(mark.period, self.state.looked));
        }
    }

    /// Gives the newest entry the context as it is now.
    #[inline(always)]
    fn note_context(&mut self) {
        if self.state.plan.accesses.has_context() {
            self.contexts.push(self.state.context.id);
        }
    }

    /// Has all the effects of matching again, and gives the end.
    #[inline]
    fn reuse(&mut self, id: MemoId, index: usize) -> u32 {
        if let Some(&after) = self.contexts.get(index)
            && self.table.entries[index].outcome.end != FAILED
        {
            self.state.context.resume(self.state.plan.accesses.of_memo(id), after);
        }
        if let Some(tracker) = &mut self.state.tracker {
            tracker.replay(&self.summaries[index]);
        } else if let Some(&looked) = self.looked.get(index) {
            self.state.look(looked);
        }
        self.state.resume(self.table.entries[index].outcome, false)
    }
}
