//! How a plan becomes the machine's instructions.

mod control;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::instr::{ABORT, Address, FAIL, Instr, PROLOGUE};
use super::program::{Code, RunCode};
use super::rewind::narrow;
use super::scan::{Character, RunScanner};
use crate::grammar::Class;
use crate::plan::{Action, Anchor, Bind, Memo, Mode, Op, Plan, Run, Site, Span, Symbols, Wrap};

pub(super) fn emit(plan: &Plan, observed: bool) -> Code {
    let mut emitter = Emitter {
        plan,
        observed,
        code: Code { instrs: PROLOGUE.to_vec(), longest_test: 1, ..Code::default() },
        labels: (0..(PROLOGUE.len() + plan.procs.len()) as Address).collect(),
        last_placed: 0,
        locals: 0,
        grow: 0,
        count: 0,
        origin: 0,
        site: None,
        retreat: None,
        stubs: Vec::new(),
        sets: IndexSet::default(),
        runs: IndexSet::default(),
        characters: IndexSet::default(),
    };
    for (id, proc) in (0..).zip(&plan.procs) {
        emitter.place(PROLOGUE.len() as Address + id);
        emitter.site = proc.site;
        match proc.site.filter(|_| plan.mode == Mode::Recording) {
            Some(site) => {
                emitter.around(Instr::BeginHint, 4, |it| it.op(&proc.body), Instr::EndHint(site))
            }
            None => emitter.op(&proc.body),
        }
        emitter.emit(match proc.memo {
            Memo::Never => Instr::Return,
            Memo::Watched | Memo::Always => Instr::WatchedReturn(id),
        });
        for (label, back) in std::mem::take(&mut emitter.stubs) {
            emitter.place(label);
            emitter.emit(back);
        }
    }
    let Emitter { mut code, labels, sets, runs, characters, .. } = emitter;
    let targets = code.instrs.iter_mut().filter_map(Instr::target);
    targets.chain(code.dispatches.iter_mut().flatten()).for_each(|it| *it = labels[*it as usize]);
    thread_jumps(&mut code.instrs);
    code.expects.resize(code.instrs.len(), None);
    let compiled = |(Run { set, memo, site }, skips)| RunCode {
        scanner: RunScanner::new(set),
        memo,
        site: site.map(Site::as_run),
        skips,
    };
    Code {
        starts: labels[PROLOGUE.len()..][..plan.procs.len()].to_vec(),
        sets: sets.into_iter().map(Symbols::table).collect(),
        runs: runs.into_iter().map(compiled).collect(),
        characters: characters.iter().map(Character::new).collect(),
        ..code
    }
}

/// Makes whatever goes to a jump go to that jump's target, and a jump to a return a return.
fn thread_jumps(instrs: &mut [Instr]) {
    for at in (0..instrs.len()).rev() {
        let mut instr = instrs[at];
        if let Some(target) = instr.target()
            && let Instr::Jump(further) = instrs[*target as usize]
        {
            *target = further;
        }
        if let Instr::Jump(target) = instr
            && let back @ (Instr::Return | Instr::WatchedReturn(_)) = instrs[target as usize]
        {
            instr = back;
        }
        instrs[at] = instr;
    }
}

/// Until the end, addresses in instructions are labels. The prologue's and the procedures' come first.
struct Emitter<'a> {
    plan: &'a Plan,
    observed: bool,
    code: Code,
    labels: Vec<Address>,
    /// The address of the last label. Instructions are not fused across it.
    last_placed: usize,
    /// How many locals the procedure has pushed at this point.
    locals: u32,
    /// What `locals` was just inside the innermost `Grow`.
    grow: u32,
    /// What it was just before the innermost count was pushed, and the innermost origin.
    count: u32,
    origin: u32,
    /// The procedure's.
    site: Option<Site>,
    /// Inside an attempt with no choice point: where its failure goes, and the bytes since it began.
    retreat: Option<(Address, u32)>,
    /// The `Back` instructions that go after the procedure, each with its label.
    stubs: Vec<(Address, Instr)>,
    sets: IndexSet<Symbols, FxBuildHasher>,
    runs: IndexSet<(Run, bool), FxBuildHasher>,
    characters: IndexSet<Class, FxBuildHasher>,
}

fn pushed<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}

impl Emitter<'_> {
    fn emit(&mut self, instr: Instr) {
        self.code.instrs.push(instr);
    }

    fn label(&mut self) -> Address {
        pushed(&mut self.labels, FAIL)
    }

    fn place(&mut self, label: Address) {
        self.last_placed = self.code.instrs.len();
        self.labels[label as usize] = self.last_placed as Address;
    }

    fn set(&mut self, set: Symbols) -> u32 {
        self.sets.insert_full(set).0 as u32
    }

    fn character(&mut self, class: &Class) -> u32 {
        self.characters.insert_full(class.clone()).0 as u32
    }

    /// Where a failure goes, from this many bytes further on.
    fn failure(&mut self, further: u32) -> Address {
        match self.retreat.map(|(target, passed)| (target, passed + further)) {
            None => FAIL,
            Some((target, 0)) => target,
            Some((target, passed)) => {
                let stub = self.label();
                self.stubs.push((stub, Instr::Back(passed, target)));
                stub
            }
        }
    }

    fn passed(&mut self, bytes: u32) {
        self.retreat = self.retreat.map(|(target, passed)| (target, passed + bytes));
    }

    /// `begin; body; end`, where `begin` pushes a choice point, or `locals` that `end` pops.
    fn around(&mut self, begin: Instr, locals: u32, body: impl FnOnce(&mut Self), end: Instr) {
        self.emit(begin);
        let retreat = self.retreat.take();
        self.locals += locals;
        body(self);
        self.locals -= locals;
        self.retreat = retreat;
        self.emit(end);
    }

    fn op(&mut self, op: &Op) {
        match op {
            Op::Bytes(_) | Op::Class(_) if let Some(set) = narrow(op, self.plan) => {
                let otherwise = self.failure(0);
                self.consume(set, otherwise);
            }
            Op::Bytes(text) => {
                let (from, length) = (self.code.text.len() as u32, text.len() as u32);
                let otherwise = self.failure(0);
                self.code.text.extend_from_slice(text);
                self.code.longest_test = self.code.longest_test.max(text.len());
                self.emit(Instr::Bytes { from, length, otherwise });
                self.passed(length);
            }
            Op::Class(class) => {
                let instr = Instr::Character(self.character(class), self.failure(0));
                self.emit(instr);
            }
            Op::Advance => {
                self.emit(Instr::Advance);
                self.passed(1);
            }
            Op::Run(run) => self.run(*run, false),
            Op::Test(set) => {
                let otherwise = self.failure(0);
                self.guard(*set, otherwise);
            }
            Op::Seq(parts) => self.sequence(parts),
            Op::Choice(branches) => self.choice(branches),
            Op::Loop(it) => self.repetition(it),
            Op::Call(callee) => self.call(*callee),
            Op::And(body) => {
                let done = self.label();
                self.around(Instr::Choice(FAIL), 0, |it| it.op(body), Instr::Rewind(done));
                self.place(done);
            }
            Op::Not(branch) => self.not(branch),
            Op::Commit(body) => {
                let done = self.label();
                self.attempt(body, ABORT, done);
                self.place(done);
            }
            Op::Custom(matcher) => {
                let index = pushed(&mut self.code.matchers, matcher.clone());
                self.emit(Instr::Custom(index));
            }
            Op::Verify(body, test) => {
                let index = pushed(&mut self.code.predicates, test.clone());
                self.around(Instr::PushPosition, 1, |it| it.op(body), Instr::Verify(index));
            }
            Op::Skip(body) if let Op::Run(run) = **body => self.run(run, true),
            Op::Skip(body) => self.around(Instr::PushPosition, 1, |it| it.op(body), Instr::EndSkip),
            Op::Word(word) => self.emit(Instr::Word(*word)),
            Op::Start(anchor) => self.emit(Instr::Start(self.depth(*anchor))),
            Op::Span(span) => self.span(span),
            Op::Grow(base, step, anchor) => self.grow(base, step, *anchor),
            Op::Seed => self.emit(Instr::WriteSeed(self.locals - self.grow)),
            Op::Left(rule, branches) => self.left(*rule, branches),
            Op::Expect(item, terminal) => {
                // Each terminal needs an instruction of its own, to carry its expectation.
                self.last_placed = self.code.instrs.len();
                self.code.expects.resize(self.last_placed, None);
                self.code.expects.push(Some(*item));
                self.op(terminal);
            }
            // An observed parse collects no failures.
            Op::Scope(_, body) if self.observed => self.op(body),
            Op::Scope(scope, body) => {
                let scope = pushed(&mut self.code.scopes, *scope);
                self.emit(Instr::EnterScope(scope));
                self.finally(|it| it.op(body), Instr::LeaveScope, Instr::FailScope);
            }
            Op::Report => self.emit(Instr::Report),
            Op::Use(it) => self.action(&it.action),
            Op::Wrap(wrap, body) => self.wrap(wrap, body),
        }
    }

    /// Where the innermost count lies in the locals, from the top.
    fn count_depth(&self) -> u32 {
        self.locals - self.count
    }

    fn action(&mut self, action: &Action) {
        let instr = match *action {
            Action::Match(ref wanted) => Instr::Held(pushed(&mut self.code.wanted, wanted.clone())),
            Action::IsSet(slot) => Instr::IsSet(slot, self.failure(0)),
            Action::Enclose { tag, excludes_skipped } => {
                Instr::Enclose { tag, depth: self.locals - self.origin, excludes_skipped }
            }
            Action::Start => Instr::AtStart,
            Action::LoadCount(slot) => Instr::LoadCount(slot, self.count_depth()),
            Action::StoreCount(slot) => Instr::StoreCount(slot, self.count_depth()),
            Action::WriteCount => Instr::WriteCount(self.count_depth()),
            Action::NoCount => Instr::NoCount(self.count_depth()),
            Action::CountDown => Instr::CountDown(self.count_depth()),
            Action::Take => Instr::Take(self.count_depth()),
        };
        self.emit(instr);
    }

    fn wrap(&mut self, wrap: &Wrap, body: &Op) {
        let (matched, failed) = match *wrap {
            Wrap::Bind { ref bind, excludes_skipped } => {
                let index = pushed(&mut self.code.binds, (bind.clone(), excludes_skipped));
                let depth = if matches!(bind, Bind::Count(_)) { self.count_depth() } else { 0 };
                return self.around(
                    Instr::PushPosition,
                    1,
                    |it| it.op(body),
                    Instr::Bind(index, depth),
                );
            }
            Wrap::Count => {
                let outer = std::mem::replace(&mut self.count, self.locals);
                self.around(Instr::PushCount, 1, |it| it.op(body), Instr::DropLocal);
                self.count = outer;
                return;
            }
            Wrap::Origin => {
                let outer = std::mem::replace(&mut self.origin, self.locals);
                self.around(Instr::BeginOrigin, 2, |it| it.op(body), Instr::EndOrigin);
                self.origin = outer;
                return;
            }
            Wrap::Confine => {
                // The expectation that was meant for the first instruction is that of `Take`.
                if self.code.expects.len() > self.code.instrs.len() {
                    self.code.expects.insert(self.code.instrs.len(), None);
                }
                let take = Instr::Take(self.count_depth() + 1);
                self.code.instrs.extend([Instr::PushPosition, take, Instr::Confine]);
                (Instr::Release { matched: true }, Instr::Release { matched: false })
            }
            Wrap::Scope(_) | Wrap::Undo => {
                self.emit(Instr::SaveContext);
                let matched = match *wrap {
                    Wrap::Scope(None) => Instr::RestoreContext { fails: false },
                    Wrap::Scope(Some(slot)) => Instr::RestoreSlot(slot),
                    _ => Instr::DropLocal,
                };
                (matched, Instr::RestoreContext { fails: true })
            }
        };
        self.locals += 1;
        self.finally(|it| it.op(body), matched, failed);
        self.locals -= 1;
    }

    /// A `Test` for the first byte of the run that follows it consumes that byte.
    fn sequence(&mut self, parts: &[Op]) {
        for (at, part) in parts.iter().enumerate() {
            match (part, parts.get(at + 1)) {
                (Op::Test(set), Some(Op::Run(run)))
                    if set.within(run.set) && set.is_narrow(self.plan.bytes) =>
                {
                    let otherwise = self.failure(0);
                    self.consume(*set, otherwise);
                }
                _ => self.op(part),
            }
        }
    }

    /// A run is fused with the byte before it, unless something jumps between the two.
    fn run(&mut self, run: Run, skips: bool) {
        let run = self.runs.insert_full((run, skips)).0 as u32;
        let joinable = self.last_placed < self.code.instrs.len();
        match self.code.instrs.last_mut().filter(|_| joinable) {
            Some(last @ &mut Instr::Byte(byte, otherwise)) => {
                *last = Instr::ByteRun(byte, otherwise, run)
            }
            Some(last @ &mut Instr::Set(set, otherwise)) => {
                *last = Instr::SetRun(set, otherwise, run)
            }
            Some(last @ Instr::Advance) => *last = Instr::AdvanceRun(run),
            _ => self.emit(Instr::Run(run)),
        }
    }

    /// `Choice L; body; Commit M; L: failed; M: matched`
    fn finally(&mut self, body: impl FnOnce(&mut Self), matched: Instr, failed: Instr) {
        let [on_failure, on_match] = [self.label(), self.label()];
        self.around(Instr::Choice(on_failure), 0, body, Instr::Commit(on_match));
        self.place(on_failure);
        self.emit(failed);
        self.place(on_match);
        self.emit(matched);
    }

    /// `JumpCall D; Seeded; Call; D:`, where the first two are there only if they are needed.
    fn call(&mut self, callee: usize) {
        let (proc, start) = (&self.plan.procs[callee], (PROLOGUE.len() + callee) as Address);
        let call = |it: &mut Self| {
            let done = it.label();
            if let Some(site) = it.hinted(proc.site) {
                it.emit(Instr::JumpCall { site, needs_seeds: proc.left.is_some(), done });
            }
            if let Some(rule) = proc.left {
                it.emit(Instr::Seeded { rule, silent: proc.silent });
            }
            it.emit(match proc.memo {
                Memo::Never => Instr::Call(start),
                Memo::Watched | Memo::Always => Instr::WatchedCall(start, callee as u32),
            });
            it.place(done);
        };
        match proc.rule.filter(|_| self.observed).map(|rule| rule as u32) {
            Some(rule) => {
                self.emit(Instr::Enter(rule));
                let leave = |matched| Instr::Leave { rule, matched };
                self.finally(call, leave(true), leave(false));
            }
            None => call(self),
        }
    }

    /// The site to look for hints at, if this program takes any.
    fn hinted(&self, site: Option<Site>) -> Option<Site> {
        site.filter(|_| self.plan.mode == Mode::Explaining && !self.observed).map(Site::canonical)
    }

    /// Where the anchor's position lies in the locals, from the top. `BeginGrow` pushes five.
    fn depth(&self, anchor: Anchor) -> u32 {
        match anchor {
            Anchor::Here => 0,
            Anchor::Origin => self.locals - self.grow + 5,
        }
    }

    fn span(&mut self, span: &Span) {
        let (depth, excludes_skipped) = (self.depth(span.anchor), span.excludes_skipped);
        let (open, close) = match span.tag {
            Some(tag) => (Instr::OpenNode(tag, depth), Instr::CloseNode { excludes_skipped }),
            None => (Instr::OpenSpan(depth), Instr::CloseSpan { excludes_skipped }),
        };
        self.around(open, 1, |it| it.op(&span.body), close);
    }
}
