//! The seeds of the left-recursive rules that are running, and when a result may be used again.
//!
//! A rule's *seed* is its longest match so far, which a call of it at the same position gives back.
//! So a result can depend on seeds. It holds while each rule that it called at its position is as it
//! was then: not running, or running with the same seed.
//!
//! Running rules form a stack, and only the top one's seed can change. Each new seed gets a new
//! stamp. So it is enough to compare one stamp: that of the topmost running rule among those called.
//!
//! A rule that is called with another key of the context is not the one that is running.

use std::collections::BTreeSet;

use super::called::{Called, FIRST_RULES};
use super::table::{FAILED, Outcome};

const NONE: u32 = u32::MAX;
/// How many running rules are looked at one by one, before the others are looked up.
const NEAREST: usize = 64;

/// What a remembered result relies on.
pub(crate) struct Dependence {
    called: Called,
    /// The depth and stamp of the topmost running rule that it called.
    anchor: Option<(u32, u64)>,
}

impl Dependence {
    /// Whether it relies on no seed, and so may outlive the parse.
    pub fn is_free(&self) -> bool {
        self.anchor.is_none()
    }
}

/// The contexts of a rule that is running.
#[derive(Clone, Copy, Default)]
pub(super) struct Contexts {
    pub key: u32,
    /// Its caller's.
    pub outer: u32,
    /// The one in which each alternative begins, and the one in which the seed ended.
    pub first: u32,
    pub last: u32,
}

/// A rule that is running.
struct Frame {
    rule: u32,
    at: u32,
    /// The same rule's frame further down.
    outer: u32,
    stamp: u64,
    seed: Outcome,
    contexts: Contexts,
    /// The left-recursive rules that it has called at its own position.
    called: Called,
}

#[derive(Default)]
pub(crate) struct Seeds {
    frames: Vec<Frame>,
    /// For each rule, its topmost frame.
    top: Vec<u32>,
    /// The position and the rule of each frame whose rule is not among the first ones.
    later: BTreeSet<(u32, u32)>,
    stamps: u64,
    /// What the rule that has just ended called.
    last: Called,
}

impl Seeds {
    #[inline(always)]
    pub(super) fn new(rules: usize) -> Self {
        Seeds { top: vec![NONE; rules], ..Seeds::default() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.frames[..])
    }

    /// Whether any rule began here and is still running.
    #[inline]
    pub fn any_at(&self, at: u32) -> bool {
        self.frames.last().is_some_and(|frame| frame.at == at)
    }

    /// The rule's seed and the context after it, if it is running here with this key.
    #[inline]
    pub(super) fn get(&mut self, rule: u32, at: u32, key: u32) -> Option<(Outcome, u32)> {
        let here = |depth: u32| self.frames.get(depth as usize).filter(|frame| frame.at == at);
        let mut frame = here(self.top[rule as usize])?;
        while frame.contexts.key != key {
            frame = here(frame.outer)?;
        }
        let seed = (frame.seed, frame.contexts.last);
        self.frames.last_mut()?.called.insert(rule);
        Some(seed)
    }

    #[inline]
    pub(super) fn enter(&mut self, rule: u32, at: u32, contexts: Contexts) {
        let outer = std::mem::replace(&mut self.top[rule as usize], self.frames.len() as u32);
        if rule >= FIRST_RULES {
            self.later.insert((at, rule));
        }
        self.stamps += 1;
        let (stamp, seed, called) = (self.stamps, Outcome::FAILURE, Called::default());
        self.frames.push(Frame { rule, at, outer, stamp, seed, contexts, called });
    }

    /// The innermost rule's seed, if it has matched yet.
    #[inline]
    pub(super) fn innermost(&self) -> Option<Outcome> {
        self.frames.last().map(|frame| frame.seed).filter(|seed| seed.end != FAILED)
    }

    #[inline]
    pub fn innermost_end(&self) -> Option<u32> {
        self.innermost().map(|seed| seed.end)
    }

    /// The innermost rule, and its contexts.
    #[inline]
    pub(super) fn contexts(&self) -> (u32, Contexts) {
        self.frames.last().map(|frame| (frame.rule, frame.contexts)).expect("a rule is running")
    }

    /// Gives the innermost rule a new seed. Says whether its seed has ever been asked for: if not,
    /// the alternatives that were tried would only do the same again.
    #[inline]
    pub(super) fn replace(&mut self, seed: Outcome, context: u32) -> bool {
        self.stamps += 1;
        let frame = self.frames.last_mut().expect("a rule is running");
        (frame.seed, frame.stamp, frame.contexts.last) = (seed, self.stamps, context);
        frame.called.contains(frame.rule)
    }

    /// Ends the innermost rule, and gives its result.
    #[inline]
    pub(super) fn leave(&mut self) -> Outcome {
        let Frame { rule, at, outer, seed, mut called, .. } =
            self.frames.pop().expect("a rule is running");
        self.top[rule as usize] = outer;
        if rule >= FIRST_RULES {
            self.later.remove(&(at, rule));
        }
        called.insert(rule);
        self.note(&called, at);
        self.last = called;
        seed
    }

    /// Adds to what the innermost rule has called, if that began at `at`.
    #[inline]
    fn note(&mut self, called: &Called, at: u32) {
        if let Some(caller) = self.frames.last_mut().filter(|caller| caller.at == at) {
            caller.called.extend(called);
        }
    }

    /// The depth and stamp of the topmost rule that is running at `at` and is among `called`.
    fn anchor(&self, called: &Called, at: u32) -> Option<(u32, u64)> {
        let here = self.frames.iter().enumerate().rev().take_while(|(_, frame)| frame.at == at);
        for (passed, (depth, frame)) in here.enumerate() {
            if called.contains(frame.rule) {
                return Some((depth as u32, frame.stamp));
            } else if passed == NEAREST {
                return self.distant_anchor(called, at);
            }
        }
        None
    }

    /// As `anchor`, without a look at each running rule. In a long cycle, all of them run at once.
    #[cold]
    fn distant_anchor(&self, called: &Called, at: u32) -> Option<(u32, u64)> {
        let ranges = called.later_rules().iter();
        let later = ranges.flat_map(|rules| self.later.range((at, rules.start)..(at, rules.end)));
        let rules = called.first_rules().chain(later.map(|&(_, rule)| rule));
        let is_here = |&depth: &u32| self.frames.get(depth as usize).is_some_and(|it| it.at == at);
        let depth = rules.map(|rule| self.top[rule as usize]).filter(is_here).max()?;
        Some((depth, self.frames[depth as usize].stamp))
    }

    /// What the result of the rule that has just ended relies on.
    pub fn dependence(&mut self, at: u32) -> Dependence {
        Dependence { anchor: self.anchor(&self.last, at), called: std::mem::take(&mut self.last) }
    }

    /// Whether a result at `at` holds now.
    pub fn allows(&self, dependence: &Dependence, at: u32) -> bool {
        self.anchor(&dependence.called, at) == dependence.anchor
    }

    /// Whether the result can never be used again.
    pub fn has_outlived(&self, dependence: &Dependence) -> bool {
        dependence.anchor.is_some_and(|(depth, stamp)| {
            self.frames.get(depth as usize).is_none_or(|frame| frame.stamp != stamp)
        })
    }

    /// Counts a hit as calling all that the original called. Otherwise its caller's result would
    /// seem to hold in more cases than it does.
    pub fn reuse(&mut self, dependence: &Dependence, at: u32) {
        self.note(&dependence.called, at);
    }
}
