//! What every parse has beside its position and its stacks, and what it asks of a memo table.

use super::context::Context;
use super::hints::Shortcuts;
use super::program::RunCode;
use super::recorder::Recorder;
use super::seeds::{Contexts, Seeds};
use super::source::Source;
use super::table::{FAILED, Outcome};
use super::tracker::Tracker;
use crate::error::Stop;
use crate::input::Scan;
use crate::options::{Limit, Options};
use crate::plan::{MemoId, Plan};
use crate::tape::{LONGEST_TAPE, RECORD, Tape};

/// How many steps pass between two looks at the limits.
const STEPS_BETWEEN_LOOKS: u64 = 1 << 14;

/// The latest stretch of skipped text, such as the whitespace after a token.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Skipped {
    pub start: u32,
    pub end: u32,
}

impl Skipped {
    /// Notes that `start..end` was skipped. It joins a stretch that ends where it begins.
    #[inline(always)]
    pub fn add(&mut self, start: u32, end: u32) {
        *self = Skipped { start: if start == self.end { self.start } else { start }, end };
    }

    /// Where the match `start..end` ends, without the skipped text at its end.
    #[inline(always)]
    pub fn content_end(self, start: u32, end: u32) -> u32 {
        if self.end == end { self.start.max(start) } else { end }
    }
}

pub(crate) struct State<'a> {
    pub plan: &'a Plan,
    pub options: &'a Options,
    pub tape: Tape,
    pub skipped: Skipped,
    pub seeds: Seeds,
    pub context: Context,
    /// The steps so far. Fuel counts as spent from when it is handed out.
    pub steps: u64,
    /// The furthest position that the parse has gone back from. Whoever measures how far one match
    /// looks sets it to 0 first.
    pub looked: u32,
    /// An explaining pass has a tracker, and may have shortcuts. A recording pass has a recorder.
    pub(super) tracker: Option<Box<Tracker<'a>>>,
    pub(super) shortcuts: Option<Box<Shortcuts<'a>>>,
    pub(super) recorder: Option<Box<Recorder>>,
}

/// What a table says about a call.
pub(crate) enum Recall {
    /// The match's end, or `FAILED`. It has had all its effects.
    Hit(u32),
    /// Match the body.
    Miss,
    /// Match the body, and then call [`MemoTable::remember`].
    Remember,
}

/// A loop that is about to try an iteration.
#[derive(Clone, Copy)]
pub(crate) struct Progress {
    pub at: u32,
    pub iterations: u32,
    /// The most iterations that it may have.
    pub max: u32,
    /// What [`MemoTable::marks`] was when it began.
    pub marks: u32,
}

/// Decides what a parse remembers, and holds it. `fuel` is what is left of the steps that
/// [`State::refuel`] handed out, for a table that goes by what a match has cost.
pub(crate) trait MemoTable<'a, S: Source> {
    fn state(&mut self) -> &mut State<'a>;

    /// The memory that counts against the limit.
    fn bytes(&self) -> usize;

    /// A procedure that may remember is called.
    fn recall(&mut self, proc: MemoId, at: u32, fuel: i64) -> Recall;

    /// The innermost call that was told to `Remember` has ended. `end` may be `FAILED`.
    fn remember(&mut self, end: u32, fuel: i64);

    /// A call that was told `Miss` has matched `start..end`, and written the words from `words` on.
    fn returned(&mut self, proc: MemoId, start: u32, words: u32, end: u32);

    /// A count that rises when the table begins to remember a loop, and falls when that ends.
    fn marks(&self) -> u32;

    /// If iterations from here are remembered, has their effects and gives their end and number.
    /// `key` is the loop's [`MemoId`], or in a plan for documents the bits of its site.
    fn recall_loop(&mut self, key: u32, progress: Progress, fuel: i64) -> Option<(u32, u32)>;

    /// A loop has ended at `progress.at`, and `marks` has risen since it began.
    fn remember_loop(&mut self, progress: Progress, fuel: i64);

    /// The end of the run that begins at `start`, which is not empty. Long runs cost fuel.
    fn end_of_run(&mut self, source: &mut S, run: &RunCode, start: usize, fuel: &mut i64) -> usize;

    /// A commitment that began at `at` has failed, and the parse goes on.
    fn report(&mut self, at: u32);

    /// The words from `words` on are about to become a seed that begins at `start`.
    fn prepare_seed(&mut self, _words: usize, _start: u32, _end: u32) {}
}

impl<'a> State<'a> {
    #[inline(always)]
    pub(super) fn new(plan: &'a Plan, options: &'a Options) -> Self {
        State {
            plan,
            options,
            tape: Tape::default(),
            skipped: Skipped::default(),
            seeds: Seeds::new(plan.left_rules),
            context: Context::new(plan.accesses.slots),
            steps: 0,
            looked: 0,
            tracker: None,
            shortcuts: None,
            recorder: None,
        }
    }

    /// Spares the parse of a short input from growing its empty tape.
    #[inline(always)]
    pub(super) fn make_room_for(&mut self, input_length: usize) {
        if !self.plan.silent {
            let nodes = 2 * input_length.clamp(4, 32);
            self.tape.words = Vec::with_capacity(nodes * RECORD);
        }
    }

    /// Looks at the limits, and hands out the steps until the next look. `overdrawn` steps were
    /// taken beyond the last fuel, and the back end and the table hold `memory` bytes.
    #[cold]
    pub fn refuel(&mut self, overdrawn: u64, memory: usize, at: u32) -> Result<i64, Stop> {
        self.steps += overdrawn;
        let tracked = self.tracker.as_ref().map_or(0, |tracker| tracker.bytes());
        let recorded = self.recorder.as_ref().map_or(0, |recorder| recorder.bytes());
        let memory = memory
            + tracked
            + recorded
            + self.seeds.bytes()
            + self.tape.bytes()
            + self.context.bytes();
        self.options.permit(self.steps, memory, at as usize)?;
        if self.tape.bytes() / size_of::<u32>() > LONGEST_TAPE {
            return Err(self.options.exceeded(Limit::Memory, at as usize));
        }
        let fuel = STEPS_BETWEEN_LOOKS.min(self.options.max_steps - self.steps);
        self.steps += fuel;
        Ok(fuel as i64)
    }

    /// Notes that the symbol at `at` has had a part in the outcome.
    #[inline(always)]
    pub fn look(&mut self, at: u32) {
        self.looked = self.looked.max(at);
    }

    /// A user's matcher that ran at `at` may have found a fault, which is a failure further on.
    #[inline]
    pub(super) fn look_at_fault(&mut self, at: u32, scan: Scan) {
        if let Some((offset, _)) = scan.fault {
            self.look(at + offset as u32);
        }
    }

    /// Moves the words of a match off the tape, so that using it again copies none of them.
    #[inline]
    pub(super) fn put_aside(&mut self, words: usize, start: u32, end: u32) -> Outcome {
        let content_end = self.skipped.content_end(start, end);
        Outcome { end, content_end, words: self.tape.store_from(words) }
    }

    /// Has the effects of a match that was put aside, and gives its end or `FAILED`.
    #[inline]
    pub(super) fn resume(&mut self, outcome: Outcome, silent: bool) -> u32 {
        if outcome.end != FAILED {
            self.skip_tail(outcome.content_end, outcome.end);
            if !silent {
                self.tape.refer(outcome.words);
            }
        }
        outcome.end
    }

    /// Notes the skipped text that a remembered match ends with. If there is none, the match may
    /// itself lie in skipped text, and must leave what was skipped before it as it is.
    #[inline(always)]
    pub fn skip_tail(&mut self, content_end: u32, end: u32) {
        if content_end < end {
            self.skipped.add(content_end, end);
        }
    }

    /// If the rule is running here, has the effects of its seed, and gives its end or `FAILED`.
    #[inline]
    pub(super) fn use_seed(&mut self, rule: u32, at: u32, silent: bool) -> Option<u32> {
        let access = self.plan.accesses.of_seed(rule);
        let key = access.map_or(0, |access| self.context.key(access));
        let (seed, after) = self.seeds.get(rule, at, key)?;
        if let Some(access) = access.filter(|_| seed.end != FAILED) {
            self.context.resume(access, after);
        }
        Some(self.resume(seed, silent))
    }

    /// A seed may be used in any context with its key, so it must tell which names it has set. The
    /// rule therefore runs without the names that it does not read.
    #[inline]
    pub(super) fn begin_left(&mut self, rule: u32, at: u32) {
        let mut contexts = Contexts::default();
        if let Some(access) = self.plan.accesses.of_seed(rule) {
            (contexts.outer, contexts.key) = (self.context.id, self.context.key(access));
            self.context.narrow(access);
            contexts.first = self.context.id;
        }
        self.seeds.enter(rule, at, contexts);
    }

    #[inline]
    pub(super) fn begin_alternative(&mut self) {
        self.context.id = self.seeds.contexts().1.first;
    }

    /// Ends the innermost left-recursive rule, and gives its end or `FAILED`.
    #[inline]
    pub(super) fn end_left(&mut self) -> u32 {
        let ((rule, contexts), seed) = (self.seeds.contexts(), self.seeds.leave());
        if let Some(access) = self.plan.accesses.of_seed(rule) {
            self.context.id = contexts.outer;
            if seed.end != FAILED {
                self.context.resume(access, contexts.last);
            }
        }
        self.resume(seed, false)
    }

    /// An alternative of the innermost left-recursive rule matched `start..end`, and wrote the words
    /// from `words` on. If that is longer than the seed, it becomes the seed. Says whether to start
    /// again from the first alternative.
    #[inline]
    pub(super) fn grow_seed(&mut self, words: usize, start: u32, end: u32) -> bool {
        Some(end) > self.seeds.innermost_end() && {
            let seed = self.put_aside(words, start, end);
            self.seeds.replace(seed, self.context.id)
        }
    }

    /// Tells the tracker or the recorder of a failed commitment that began at `at`.
    #[cold]
    pub(super) fn report(&mut self, at: u32) {
        if let Some(tracker) = &mut self.tracker {
            tracker.report(at);
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.report(at, &mut self.looked);
        }
    }
}
