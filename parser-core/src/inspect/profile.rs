//! Where a grammar's work goes, and which rules are worth remembering.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::stats::Counter;
use crate::clock::{Budget, Stopwatch};
use crate::engine::Grammar;
use crate::error::{Error, ErrorKind};
use crate::grammar::{RuleId, Shape};
use crate::input::Input;
use crate::options::{Cancel, Limit, MemoMode};
use crate::packrat::{Answer, Observer};

/// What one entry of the table costs, in units of work.
const ENTRY_COST: u64 = 4;
/// How many times longer than the parse itself its counting may take.
const COUNTING_COST: u32 = 16;
/// `All` may always take this many times the steps of `Auto`. More shows that it is not linear.
const STEPS_BEHIND: u64 = 16;
/// The steps that any run may take, so that even a budget of zero gives figures.
const LEAST_STEPS: u64 = 10_000;

/// A run is stopped once it has taken both this time and these steps.
type Allowance = (Duration, u64);

/// What [`Grammar::profile`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// Whether the whole input matched.
    pub matched: bool,
    /// The rules that were called: those that save most come first, then those called most.
    pub rules: Vec<RuleProfile>,
    /// The rules that saved more than their entries cost, or `Off` if none did.
    pub suggested: MemoMode,
    /// The parse with `Off`, `All`, `Auto` and the suggested rules. A mode that the grammar cannot
    /// run in is left out.
    pub modes: Vec<ModeProfile>,
}

/// One rule, in a parse in which every rule remembers; or in `Auto`, if that parse took too long.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct RuleProfile {
    /// Its name.
    pub rule: String,
    /// How often it was called.
    pub calls: u64,
    /// The calls at a position where its result was already known.
    pub repeats: u64,
    /// The work that those would have taken with no table: one unit for each call, and for each
    /// byte matched. It stops counting at `u64::MAX`.
    pub saved: u64,
    /// Its results in the table.
    pub entries: u64,
}

/// The whole parse, in one memo mode.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModeProfile {
    /// The mode.
    pub memo: MemoMode,
    /// Calls of rules.
    pub calls: u64,
    /// Calls answered from the table.
    pub hits: u64,
    /// How long an ordinary parse took to give its verdict.
    pub time: Duration,
    /// False if the budget or a limit ended the run: the figures are then lower bounds.
    pub finished: bool,
}

impl<I: Input + ?Sized> Grammar<I> {
    /// Finds which rules repeat work on this input, and compares the memo modes.
    ///
    /// A mode that can take exponential time is stopped after `budget`. So is `All`, if it has by
    /// then taken many times the steps of `Auto`. Counting a mode's calls takes a second, slower
    /// run. On a target with no clock, times are zero, and each step uses up 10 ns of the budget.
    ///
    /// ```
    /// use std::time::Duration;
    /// use memoparse::{MemoMode, prelude::*};
    ///
    /// #[rule]
    /// fn nest<'i>() -> Rule<'i> {
    ///     opt(alt((('a', nest(), 'b'), ('a', nest(), 'c')))).void()
    /// }
    ///
    /// let profile = nest().grammar()?.profile("aaaaaaaacccccccc", Duration::from_secs(60))?;
    /// assert_eq!(profile.suggested, MemoMode::rules(["nest"]));
    /// assert_eq!((profile.modes[0].calls, profile.modes[1].calls), (511, 17));
    /// # Ok::<(), memoparse::Error>(())
    /// ```
    pub fn profile(&self, input: &I, budget: Duration) -> Result<Profile, Error> {
        // A shape changes no verdict, and its copies of rules would split their figures.
        self.with_shape(&Shape::new())?.profile_as_written(input, budget)
    }

    fn profile_as_written(&self, input: &I, budget: Duration) -> Result<Profile, Error> {
        let (encoded, auto) = (self.encode(input)?, self.in_mode(MemoMode::Auto));
        let mut savings = Savings::default();
        let steps = auto.observe(input, &encoded, &mut savings)?.steps;
        // `All` remembers no loop, so it can be quadratic where `Auto` is linear.
        let steps = steps.saturating_mul(STEPS_BEHIND).max(LEAST_STEPS);
        let (patience, budget) = ((budget, steps), (budget, LEAST_STEPS));
        let (all, mut savings_of_all) = (self.in_mode(MemoMode::All), Savings::default());
        let observe = |all: &Self| all.observe(input, &encoded, &mut savings_of_all).map(drop);
        let (surveyed, mut savings) = match all.within(patience, observe)? {
            (_, true) => (all, savings_of_all),
            (_, false) => (auto, savings),
        };
        savings.restart(self.rules().definitions.len());
        surveyed.observe(input, &encoded, &mut savings)?;

        let stats = surveyed.stats(input)?;
        let mut rules: Vec<_> = (stats.rules.into_iter().zip(savings.saved))
            .filter(|((_, stats), _)| stats.calls > 0)
            .map(|((rule, stats), saved)| {
                let (calls, repeats, entries) = (stats.calls, stats.hits, stats.entries);
                RuleProfile { rule, calls, repeats, saved, entries }
            })
            .collect();
        rules.sort_by_key(|rule| std::cmp::Reverse((rule.saved, rule.calls)));
        let worthwhile: Vec<_> = (rules.iter())
            .filter(|rule| rule.saved > ENTRY_COST * (rule.calls - rule.repeats))
            .map(|rule| rule.rule.clone())
            .collect();

        let suggested =
            if worthwhile.is_empty() { MemoMode::Off } else { MemoMode::Rules(worthwhile) };
        let mut trials = vec![
            (MemoMode::Off, budget),
            (MemoMode::All, patience),
            (MemoMode::Auto, (Duration::MAX, u64::MAX)),
        ];
        trials.extend((suggested != MemoMode::Off).then(|| (suggested.clone(), budget)));
        let mut modes = Vec::new();
        for (memo, budget) in trials {
            match self.in_mode(memo).try_mode(input, budget) {
                Err(error) if error.kind() == ErrorKind::Grammar => {}
                mode => modes.push(mode?),
            }
        }
        let can_run = modes.iter().any(|mode| mode.memo == suggested);
        // The chart remembers every unordered rule, whichever are named.
        let is_heeded = self.chart().is_none() || suggested == MemoMode::Off;
        let suggested = if can_run && is_heeded { suggested } else { MemoMode::Auto };
        Ok(Profile { matched: stats.matched, rules, suggested, modes })
    }

    fn in_mode(&self, memo: MemoMode) -> Self {
        self.with_options(self.options().clone().memo(memo))
    }

    fn try_mode(&self, input: &I, budget: Allowance) -> Result<ModeProfile, Error> {
        // The program is compiled on first use, which is no part of the parse.
        self.within(budget, |grammar| grammar.matches(input.part(0..0)).map(drop))?;
        let (time, timed) = self.within(budget, |grammar| grammar.matches(input).map(drop))?;
        let budget =
            if timed { (budget.0.saturating_mul(COUNTING_COST), budget.1) } else { budget };
        let (encoded, mut counter) = (self.encode(input)?, Counter::new(self));
        let (_, counted) = self
            .within(budget, |grammar| grammar.observe(input, &encoded, &mut counter).map(drop))?;
        Ok(ModeProfile {
            memo: self.options().memo.clone(),
            calls: counter.0.iter().map(|stats| stats.calls).sum(),
            hits: counter.0.iter().map(|stats| stats.hits).sum(),
            time,
            finished: timed && counted,
        })
    }

    /// How long `run` took, and whether it finished before the budget did.
    fn within(
        &self,
        (time, steps): Allowance,
        run: impl FnOnce(&Self) -> Result<(), Error>,
    ) -> Result<(Duration, bool), Error> {
        let is_cancelled = || self.options().cancel.as_ref().is_some_and(Cancel::is_cancelled);
        let mut options = self.options().clone();
        options.budget = Some(Arc::new(Budget::new(time, steps)));
        let stopwatch = Stopwatch::start();
        let (result, time) = (run(&self.with_options(options)), stopwatch.elapsed());
        match result.as_ref().map_err(Error::kind) {
            Err(ErrorKind::Cancelled) if !is_cancelled() => Ok((time, false)),
            Err(ErrorKind::Limit(Limit::Steps | Limit::Memory)) => Ok((time, false)),
            _ => result.map(|()| (time, true)),
        }
    }
}

/// Watches the same parse twice: first to learn which calls are repeated, and then what they cost.
#[derive(Default)]
struct Savings {
    /// For each call that is repeated, the work of running it with no table.
    work: FxHashMap<(RuleId, usize), u64>,
    open: Vec<Call>,
    /// For each rule. It is empty during the first parse.
    saved: Vec<u64>,
}

struct Call {
    at: usize,
    work: u64,
    /// The end of the input that its own calls have accounted for.
    covered: usize,
}

impl Savings {
    fn restart(&mut self, rules: usize) {
        self.open.clear();
        self.saved = vec![0; rules];
    }
}

impl Observer for Savings {
    fn enter(&mut self, _: RuleId, at: usize) {
        if let Some(caller) = self.open.last_mut() {
            caller.work = caller.work.saturating_add(at.saturating_sub(caller.covered) as u64);
            caller.covered = caller.covered.max(at);
        }
        self.open.push(Call { at, work: 1, covered: at });
    }

    fn leave(&mut self, rule: RuleId, end: Option<usize>, answer: Answer) {
        let Some(Call { at, mut work, covered }) = self.open.pop() else { return };
        let end = end.unwrap_or(at);
        match answer {
            Answer::Body => {
                work = work.saturating_add(end.saturating_sub(covered) as u64);
                self.work.entry((rule, at)).and_modify(|known| *known = work);
            }
            Answer::Table => {
                work = *self.work.entry((rule, at)).or_insert(1);
                if let Some(saved) = self.saved.get_mut(rule) {
                    *saved = saved.saturating_add(work - 1);
                }
            }
            Answer::Seed => {}
        }
        if let Some(caller) = self.open.last_mut() {
            caller.work = caller.work.saturating_add(work);
            caller.covered = caller.covered.max(end);
        }
    }
}
