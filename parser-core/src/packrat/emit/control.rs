//! The instructions for choices, lookaheads, loops and left recursion.

use super::{Emitter, pushed};
use crate::packrat::instr::{Address, FAIL, Instr};
use crate::packrat::rewind::{Reach, reach};
use crate::plan::{Anchor, Branch, END, GIVEN, Loop, Mode, Op, Symbols};

/// With this many branches, a table finds the first that can match.
const DISPATCH_FROM: usize = 3;

impl Emitter<'_> {
    pub(super) fn guard(&mut self, set: Symbols, otherwise: Address) {
        if set != Symbols::ALL {
            let set = self.set(set);
            self.emit(Instr::Guard(set, otherwise));
        }
    }

    /// Matches one byte of the set.
    pub(super) fn consume(&mut self, set: Symbols, otherwise: Address) {
        let instr = match set.only_byte() {
            Some(byte) => Instr::Byte(byte, otherwise),
            None => Instr::Set(self.set(set & Symbols::BYTES), otherwise),
        };
        self.emit(instr);
        self.passed(1);
    }

    /// `Guard otherwise; op`, where a guard and the byte that it has seen are one instruction.
    fn guarded(&mut self, guard: Symbols, op: &Op, otherwise: Address) {
        match op.parts() {
            [Op::Advance, rest @ ..] if guard != Symbols::ALL => {
                self.consume(guard, otherwise);
                self.sequence(rest);
            }
            _ => {
                self.guard(guard, otherwise);
                self.op(op);
            }
        }
    }

    /// `Choice otherwise; op; Commit done`. Terminals that fail at a known distance from the start
    /// need no choice point: they go back that far.
    pub(super) fn attempt(&mut self, op: &Op, otherwise: Address, done: Address) {
        self.branch(Symbols::ALL, op, otherwise, done);
    }

    /// As `attempt`, with a guard before it.
    fn branch(&mut self, guard: Symbols, op: &Op, otherwise: Address, done: Address) {
        if reach(op, Reach::Bytes(0), self.plan).is_none() {
            self.guard(guard, otherwise);
            return self.around(Instr::Choice(otherwise), 0, |it| it.op(op), Instr::Commit(done));
        }
        let outer = self.retreat.replace((otherwise, 0));
        self.guarded(guard, op, otherwise);
        self.retreat = outer;
        self.jump(done);
    }

    /// A branch that may have no way back: `Guard otherwise; op; Jump done`.
    fn alternative(&mut self, branch: &Branch, guard: Symbols, otherwise: Address, done: Address) {
        if branch.backtracks {
            return self.branch(guard, &branch.op, otherwise, done);
        }
        let retreat = self.retreat;
        self.guarded(guard, &branch.op, otherwise);
        self.retreat = retreat;
        self.jump(done);
    }

    fn jump(&mut self, target: Address) {
        self.emit(Instr::Jump(target));
    }

    /// Places a label. A jump to it just before is dropped.
    fn join(&mut self, label: Address) {
        self.code.instrs.pop_if(|last| matches!(last, Instr::Jump(target) if *target == label));
        self.place(label);
    }

    pub(super) fn not(&mut self, branch: &Branch) {
        if let (Op::Class(class), false) = (&branch.op, self.plan.bytes) {
            let instr = Instr::NotCharacter(self.character(class), self.failure(0));
            return self.emit(instr);
        }
        let length = reach(&branch.op, Reach::Bytes(0), self.plan).and_then(Reach::bytes);
        let (done, matched) = (self.label(), self.failure(length.unwrap_or(0)));
        self.branch(branch.guard, &branch.op, done, matched);
        self.place(done);
    }

    /// Each branch in turn. With many, `Dispatch` first goes to the earliest whose guard holds.
    pub(super) fn choice(&mut self, branches: &[Branch]) {
        let done = self.label();
        let (branches, exhausted) = match branches {
            [first @ .., last] if last.op.is_empty() && last.guard == Symbols::ALL => (first, done),
            _ => (branches, self.failure(0)),
        };
        let dispatch = (branches.len() >= DISPATCH_FROM).then(|| {
            let table = pushed(&mut self.code.dispatches, [exhausted; END + 1]);
            self.emit(Instr::Dispatch(table));
            table as usize
        });
        let mut labels: Vec<_> = branches.iter().map(|_| self.label()).collect();
        labels.push(exhausted);
        // After a dispatch, a guard is needed only where an earlier branch may have backtracked.
        let (mut taken, mut retried) = (Symbols::NONE, Symbols::NONE);
        for (index, branch) in branches.iter().enumerate() {
            self.place(labels[index]);
            let Some(table) = dispatch else {
                self.alternative(branch, branch.guard, labels[index + 1], done);
                continue;
            };
            let overlaps = |later: &Branch| !(later.guard & branch.guard).is_empty();
            let next = branches[index + 1..].iter().position(overlaps);
            let next = next.map_or(exhausted, |next| labels[index + 1 + next]);
            if !(branch.guard & retried).is_empty() {
                self.guard(branch.guard, labels[index + 1]);
                retried = Symbols::ALL;
            }
            let start = self.label();
            self.place(start);
            (branch.guard - taken).members().for_each(|it| self.code.dispatches[table][it] = start);
            taken = taken | branch.guard;
            if branch.backtracks {
                retried = retried | branch.guard;
            }
            self.alternative(branch, Symbols::ALL, next, done);
        }
        if branches.is_empty() {
            self.jump(exhausted);
        }
        self.join(done);
    }

    /// `BeginLoop; iterations; EndLoop`. With nothing to count or remember and no way back, it is
    /// only `Guard X; H: body; Repeat H; X:`.
    pub(super) fn repetition(&mut self, it: &Loop) {
        let Loop { ref body, min, max, counted, memo, site, .. } = *it;
        let done = self.label();
        if min <= 1 && !counted {
            self.guard(body.guard, if min == 1 { FAIL } else { done });
        }
        let is_remembered = memo.is_some() || site.is_some();
        let whole = |this: &mut Self| {
            let (begin, end) = (Instr::BeginLoop { counted }, Instr::EndLoop { min, counted });
            this.around(begin, 3, |this| this.iterations(it), end);
        };
        if min <= 1 && max.is_none() && !counted && !is_remembered && !body.backtracks {
            let head = self.label();
            self.place(head);
            self.op(&body.op);
            let set = self.set(body.guard);
            self.emit(Instr::Repeat(set, head));
        } else if site.is_some() && self.plan.mode == Mode::Recording {
            self.around(Instr::BeginHint, 4, whole, Instr::DropHint);
        } else {
            whole(self);
        }
        self.place(done);
    }

    /// `H: head; AtMost X; Guard X; WatchLoop X; Choice X; body; Again H; X:`
    fn iterations(&mut self, it: &Loop) {
        let Loop { ref body, max, may_stall, memo, unwatched, .. } = *it;
        let [head, exit] = [self.label(), self.label()];
        if it.min == GIVEN {
            let hinted = it.site.is_some() && self.plan.mode == Mode::Recording;
            self.emit(Instr::CountFrom { depth: self.count_depth(), hinted });
        }
        self.place(head);
        self.loop_head(it, head);
        if let Some(max) = max {
            self.emit(Instr::AtMost(max, exit));
        }
        let has_choice_point =
            may_stall || (body.backtracks && reach(&body.op, Reach::Bytes(0), self.plan).is_none());
        if memo.is_none() && !body.backtracks {
            self.guarded(body.guard, &body.op, exit);
        } else {
            self.guard(body.guard, exit);
            // An ordinary table has all the rest of the loop, so a hit leaves it.
            if let Some(key) = memo {
                self.emit(Instr::WatchLoop { key, max: u32::MAX, unwatched, on_hit: exit });
            }
            if has_choice_point {
                self.emit(Instr::Choice(exit));
            } else if body.backtracks {
                self.retreat = Some((exit, 0));
            }
            self.op(&body.op);
            self.retreat = None;
        }
        self.emit(match may_stall {
            true => Instr::AgainIfMoved(head),
            false => Instr::Again { commit: has_choice_point, head },
        });
        self.place(exit);
    }

    /// What a loop with a site does before each iteration, to make or use stretches of them.
    fn loop_head(&mut self, it: &Loop, head: Address) {
        let (Some(site), max) = (it.site, it.max.unwrap_or(u32::MAX)) else { return };
        match self.plan.mode {
            Mode::Recording => self.emit(Instr::HintIterations(site)),
            Mode::Incremental => {
                self.emit(Instr::WatchLoop { key: site.to_bits(), max, unwatched: 0, on_hit: head })
            }
            Mode::Explaining if let Some(site) = self.hinted(it.site) => {
                // A hint for an unbounded loop may count too few iterations, but never none.
                let after = if it.max.is_some() { 0 } else { it.min.saturating_sub(1) };
                self.emit(Instr::JumpIterations { site, after, max });
            }
            Mode::Explaining | Mode::Fast => {}
        }
    }

    /// `BeginGrow; base; H: Guard X; StoreSeed; Choice R; step; Commit H; R: WriteSeed; X: EndGrow`
    pub(super) fn grow(&mut self, base: &Op, step: &Branch, anchor: Anchor) {
        let [head, restore, exit] = [self.label(), self.label(), self.label()];
        let steps = |it: &mut Self| {
            it.op(base);
            let outer = std::mem::replace(&mut it.grow, it.locals);
            it.place(head);
            it.guard(step.guard, exit);
            it.emit(Instr::StoreSeed);
            it.attempt(&step.op, restore, head);
            it.place(restore);
            it.emit(Instr::WriteSeed(0));
            it.place(exit);
            it.grow = outer;
        };
        self.around(Instr::BeginGrow(self.depth(anchor)), 5, steps, Instr::EndGrow);
    }

    /// `BeginLeft; H:`, then for each alternative `IfGrowing N; Guard N; Choice N; op; GrowSeed H; N:`,
    /// and `EndLeft`. Only an alternative that takes no part in growing has the `IfGrowing`.
    pub(super) fn left(&mut self, rule: u32, branches: &[(Branch, bool)]) {
        let head = self.label();
        self.emit(Instr::BeginLeft(rule));
        self.place(head);
        if let Some(site) = self.hinted(self.site) {
            self.emit(Instr::JumpGrowth(site.growth()));
        }
        for (branch, grows) in branches {
            let next = self.label();
            if !grows {
                self.emit(Instr::IfGrowing(next));
            }
            self.guard(branch.guard, next);
            if self.plan.accesses.of_seed(rule).is_some_and(|access| access.writes != 0) {
                self.emit(Instr::BeginAlternative);
            }
            self.around(Instr::Choice(next), 0, |it| it.op(&branch.op), Instr::GrowSeed(head));
            self.place(next);
        }
        self.emit(Instr::EndLeft);
    }
}
