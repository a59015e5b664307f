//! The machine's instructions, and how a plan becomes them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::plan::{
    Anchor, Branch, END, Loop, Memo, Op, Plan, Scope, Span, Symbols, Unit, with_room,
};
use super::scan::{Character, Run};
use super::session::Session;
use crate::grammar::{Class, Matcher, Predicate};

pub(super) type Address = u32;

/// Every program begins with these.
pub(super) const FAIL: Address = 0;
pub(super) const ABORT: Address = 1;
pub(super) const MISMATCH: Address = 2;
pub(super) const ACCEPT: Address = 3;
pub(super) const REMEMBER_FAILURE: Address = 4;
pub(super) const REMEMBER: Address = 5;
const PROLOGUE: [Instr; 7] = [
    Instr::Fail,
    Instr::Halt,
    Instr::Halt,
    Instr::Accept,
    Instr::RememberFailure,
    Instr::Remember,
    Instr::Return,
];

/// With this many branches, a table finds the first that can match.
const DISPATCH_FROM: usize = 3;

/// The machine has a stack of choice points, and one of locals: return addresses, open nodes and
/// counters. `Set`, `Run` and the like are indices into the program's tables.
#[derive(Clone, Copy, Debug)]
pub(super) enum Instr {
    /// Matches the byte, or goes to the address.
    Byte(u8, Address),
    /// Matches a byte of the set, or goes to the address.
    Set(u32, Address),
    Bytes {
        from: u32,
        length: u32,
    },
    Character(u32),
    Advance,
    Run(u32),
    WatchedRun(u32, Unit),
    /// A run that is skipped text.
    SkipRun(u32),
    /// Goes to the address unless a symbol of the set comes next.
    Guard(u32, Address),
    Dispatch(u32),
    Jump(Address),
    Choice(Address),
    /// Drops the newest choice point, and jumps.
    Commit(Address),
    /// As `Commit`, but goes back to that point's position.
    Rewind(Address),
    Fail,
    Halt,
    Accept,
    Call(Address),
    WatchedCall(Address, Unit),
    /// If the rule is running here, gives its seed and passes over the call that follows.
    Seeded {
        rule: u32,
        silent: bool,
    },
    Return,
    Remember,
    RememberFailure,
    /// Pushes where the count goes, the marks and the count.
    BeginLoop {
        counted: bool,
    },
    /// Goes to the address once there have been this many iterations.
    AtMost(u32, Address),
    /// Goes to `exit` if the rest of the loop is remembered.
    WatchLoop {
        unit: Unit,
        grace: u32,
        exit: Address,
    },
    /// Counts an iteration, drops its choice point if it has one, and jumps.
    Again {
        commit: bool,
        head: Address,
    },
    /// Goes to the address, unless the next symbol is not in the set.
    Repeat(u32, Address),
    EndLoop {
        min: u32,
        counted: bool,
    },
    Word(u32),
    /// Numbers are depths in the locals, and 0 is the position itself.
    Start(u32),
    OpenSpan(u32),
    OpenNode(u32, u32),
    CloseSpan {
        trims: bool,
    },
    CloseNode {
        trims: bool,
    },
    PushPosition,
    EndSkip,
    Verify(u32),
    Custom(u32),
    /// Pushes the origin, the tape's length, and three words for the seed.
    BeginGrow,
    StoreSeed,
    WriteSeed(u32),
    EndGrow,
    BeginLeft(u32),
    /// Goes to the address if the rule is past its first match.
    IfGrowing(Address),
    /// An alternative matched. If that is a new seed, goes to the address; else to the next one.
    Plant(Address),
    EndLeft,
    EnterScope(u32),
    LeaveScope,
    /// Ends the scope, and fails.
    FailScope,
    Report,
    /// Tells the observer of a call, or of its end.
    Enter(u32),
    Leave {
        rule: u32,
        matched: bool,
    },
}

pub(super) struct Program {
    pub plan: Plan,
    pub code: Vec<Instr>,
    /// Where each procedure begins.
    pub starts: Vec<Address>,
    /// For each instruction, the expectation that it adds when it stops.
    pub expects: Vec<Option<u32>>,
    pub sets: Vec<[bool; END + 1]>,
    pub runs: Vec<Run>,
    pub characters: Vec<Character>,
    pub dispatches: Vec<[Address; END + 1]>,
    pub text: Vec<u8>,
    pub scopes: Vec<Scope>,
    pub matchers: Vec<Matcher>,
    pub predicates: Vec<Predicate>,
    pub gates: Vec<u32>,
    #[cfg(feature = "jit")]
    pub native: super::native::Tier,
}

impl Program {
    /// An `observed` program tells of every call.
    pub fn new(plan: Plan, observed: bool) -> Program {
        let mut emitter = Emitter { plan: &plan, observed, ..Emitter::new(&plan) };
        with_room(|| emitter.procedures());
        let Emitter {
            mut code, labels, mut expects, sets, runs, characters, mut dispatches, ..
        } = emitter;
        let Emitter { text, scopes, matchers, predicates, .. } = emitter;
        expects.resize(code.len(), None);
        let targets =
            code.iter_mut().filter_map(Instr::target).chain(dispatches.iter_mut().flatten());
        targets.for_each(|target| *target = labels[*target as usize]);
        thread_jumps(&mut code);
        Program {
            starts: labels[PROLOGUE.len()..][..plan.procs.len()].to_vec(),
            sets: sets.into_iter().map(Symbols::table).collect(),
            runs: runs.into_iter().map(Run::new).collect(),
            characters: characters.iter().map(Character::new).collect(),
            gates: Session::first_gates(&plan),
            #[cfg(feature = "jit")]
            native: with_room(|| super::native::Tier::new(&plan)),
            plan,
            code,
            expects,
            dispatches,
            text,
            scopes,
            matchers,
            predicates,
        }
    }
}

impl Instr {
    fn target(&mut self) -> Option<&mut Address> {
        match self {
            Instr::Byte(_, target)
            | Instr::Set(_, target)
            | Instr::Guard(_, target)
            | Instr::Jump(target)
            | Instr::Choice(target)
            | Instr::Commit(target)
            | Instr::Rewind(target)
            | Instr::Call(target)
            | Instr::WatchedCall(target, _)
            | Instr::AtMost(_, target)
            | Instr::WatchLoop { exit: target, .. }
            | Instr::Again { head: target, .. }
            | Instr::Repeat(_, target)
            | Instr::IfGrowing(target)
            | Instr::Plant(target) => Some(target),
            _ => None,
        }
    }
}

/// Nothing goes to a jump, and a jump to a return is a return. Jumps lead forward, or to `FAIL`.
fn thread_jumps(code: &mut [Instr]) {
    for at in (0..code.len()).rev() {
        let mut instr = code[at];
        if let Some(target) = instr.target()
            && let Instr::Jump(further) = code[*target as usize]
        {
            *target = further;
        }
        code[at] = match instr {
            Instr::Jump(target) if matches!(code[target as usize], Instr::Return) => Instr::Return,
            other => other,
        };
    }
}

/// Until the end, addresses in instructions are labels. The prologue's and the procedures' come first.
struct Emitter<'a> {
    plan: &'a Plan,
    observed: bool,
    code: Vec<Instr>,
    labels: Vec<Address>,
    /// How many locals the procedure has pushed here, and had pushed inside the innermost `Grow`.
    locals: u32,
    grow: u32,
    expects: Vec<Option<u32>>,
    sets: IndexSet<Symbols, FxBuildHasher>,
    runs: IndexSet<Symbols, FxBuildHasher>,
    characters: IndexSet<Class, FxBuildHasher>,
    dispatches: Vec<[Address; END + 1]>,
    text: Vec<u8>,
    scopes: Vec<Scope>,
    matchers: Vec<Matcher>,
    predicates: Vec<Predicate>,
}

fn pushed<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}

impl<'a> Emitter<'a> {
    fn new(plan: &'a Plan) -> Self {
        let (expects, sets, runs, characters, dispatches, text, scopes, matchers, predicates) =
            Default::default();
        Emitter {
            plan,
            observed: false,
            code: PROLOGUE.to_vec(),
            labels: (0..(PROLOGUE.len() + plan.procs.len()) as Address).collect(),
            locals: 0,
            grow: 0,
            expects,
            sets,
            runs,
            characters,
            dispatches,
            text,
            scopes,
            matchers,
            predicates,
        }
    }

    fn procedures(&mut self) {
        for (label, proc) in (PROLOGUE.len() as Address..).zip(&self.plan.procs) {
            self.place(label);
            self.op(&proc.body);
            self.emit(Instr::Return);
        }
    }

    fn emit(&mut self, instr: Instr) {
        self.code.push(instr);
    }

    fn label(&mut self) -> Address {
        pushed(&mut self.labels, FAIL)
    }

    fn place(&mut self, label: Address) {
        self.labels[label as usize] = self.code.len() as Address;
    }

    fn set(&mut self, set: Symbols) -> u32 {
        self.sets.insert_full(set).0 as u32
    }

    /// `begin; body; end`, where `begin` pushes `locals` that `end` pops.
    fn around(&mut self, begin: Instr, locals: u32, body: impl FnOnce(&mut Self), end: Instr) {
        self.emit(begin);
        self.locals += locals;
        body(self);
        self.locals -= locals;
        self.emit(end);
    }

    fn op(&mut self, op: &Op) {
        match op {
            Op::Bytes(text) if text.len() == 1 => self.emit(Instr::Byte(text[0], FAIL)),
            Op::Bytes(text) => {
                self.emit(Instr::Bytes { from: self.text.len() as u32, length: text.len() as u32 });
                self.text.extend_from_slice(text);
            }
            Op::Class(class) => match Symbols::possible(class, self.plan.bytes) {
                set if set.is_narrow(self.plan.bytes) => self.consume(set, FAIL),
                _ => {
                    let index = self.characters.insert_full(class.clone()).0;
                    self.emit(Instr::Character(index as u32));
                }
            },
            Op::Advance => self.emit(Instr::Advance),
            Op::Run(set, unit) => {
                let run = self.runs.insert_full(*set).0 as u32;
                self.emit(unit.map_or(Instr::Run(run), |unit| Instr::WatchedRun(run, unit)));
            }
            Op::Test(set) => self.guard(*set, FAIL),
            Op::Seq(parts) => parts.iter().for_each(|part| self.op(part)),
            Op::Choice(branches) => self.choice(branches),
            Op::Loop(it) => self.repetition(it),
            Op::Call(callee) => self.call(*callee),
            Op::And(body) => {
                let done = self.label();
                self.around(Instr::Choice(FAIL), 0, |it| it.op(body), Instr::Rewind(done));
                self.place(done);
            }
            Op::Not(branch) => {
                let done = self.label();
                self.branch(branch, done, FAIL);
                self.place(done);
            }
            Op::Commit(body) => {
                let done = self.label();
                self.around(Instr::Choice(ABORT), 0, |it| it.op(body), Instr::Commit(done));
                self.place(done);
            }
            Op::Custom(matcher) => {
                let index = pushed(&mut self.matchers, matcher.clone());
                self.emit(Instr::Custom(index));
            }
            Op::Verify(body, test) => {
                let index = pushed(&mut self.predicates, test.clone());
                self.around(Instr::PushPosition, 1, |it| it.op(body), Instr::Verify(index));
            }
            Op::Skip(body) => match **body {
                Op::Run(set, None) => {
                    let run = self.runs.insert_full(set).0;
                    self.emit(Instr::SkipRun(run as u32));
                }
                _ => self.around(Instr::PushPosition, 1, |it| it.op(body), Instr::EndSkip),
            },
            Op::Word(word) => self.emit(Instr::Word(*word)),
            Op::Start(anchor) => self.emit(Instr::Start(self.depth(*anchor))),
            Op::Span(span) => self.span(span),
            Op::Grow(base, step) => self.grow(base, step),
            Op::Seed => self.emit(Instr::WriteSeed(self.locals - self.grow)),
            Op::Left(rule, branches) => self.left(*rule, branches),
            Op::Expect(item, terminal) => {
                self.expects.resize(self.code.len(), None);
                self.expects.push(Some(*item));
                self.op(terminal);
            }
            Op::Scope(scope, body) => {
                let scope = pushed(&mut self.scopes, *scope);
                self.emit(Instr::EnterScope(scope));
                self.finally(|it| it.op(body), Instr::LeaveScope, Instr::FailScope);
            }
            Op::Report => self.emit(Instr::Report),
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

    fn call(&mut self, callee: usize) {
        let (proc, start) = (&self.plan.procs[callee], (PROLOGUE.len() + callee) as Address);
        let call = |it: &mut Self| {
            if let Some(rule) = proc.left {
                it.emit(Instr::Seeded { rule, silent: proc.silent });
            }
            it.emit(match proc.memo {
                Memo::Never => Instr::Call(start),
                _ => Instr::WatchedCall(start, callee as Unit),
            });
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

    fn guard(&mut self, set: Symbols, otherwise: Address) {
        if set != Symbols::ALL {
            let set = self.set(set);
            self.emit(Instr::Guard(set, otherwise));
        }
    }

    fn consume(&mut self, set: Symbols, otherwise: Address) {
        let instr = match &set.ranges()[..] {
            [only] if only.len() == 1 => Instr::Byte(*only.start(), otherwise),
            _ => Instr::Set(self.set(set & Symbols::BYTES), otherwise),
        };
        self.emit(instr);
    }

    /// `Guard otherwise; op`, where a guard and the byte that it has seen are one instruction.
    fn guarded(&mut self, guard: Symbols, op: &Op, otherwise: Address) {
        let parts = if let Op::Seq(parts) = op { &parts[..] } else { std::slice::from_ref(op) };
        let words = parts.iter().take_while(|part| matches!(part, Op::Word(_))).count();
        if guard != Symbols::ALL && matches!(parts.get(words), Some(Op::Advance)) {
            self.consume(guard, otherwise);
            parts[..words].iter().chain(&parts[words + 1..]).for_each(|part| self.op(part));
        } else {
            self.guard(guard, otherwise);
            self.op(op);
        }
    }

    /// `Guard otherwise; Choice otherwise; op; Commit done`, or with no way back `…; Jump done`.
    fn branch(&mut self, branch: &Branch, otherwise: Address, done: Address) {
        if branch.backtracks {
            self.guard(branch.guard, otherwise);
            self.around(Instr::Choice(otherwise), 0, |it| it.op(&branch.op), Instr::Commit(done));
        } else {
            self.guarded(branch.guard, &branch.op, otherwise);
            self.emit(Instr::Jump(done));
        }
    }

    /// Each branch in turn. With many, `Dispatch` first goes to the earliest whose guard holds.
    fn choice(&mut self, branches: &[Branch]) {
        let branches = match branches {
            [] => return self.emit(Instr::Fail),
            [first @ .., last] if last.op.is_empty() && last.guard == Symbols::ALL => (first, true),
            _ => (branches, false),
        };
        let ((branches, optional), done) = (branches, self.label());
        let exhausted = if optional { done } else { FAIL };
        let dispatch = (branches.len() >= DISPATCH_FROM).then(|| {
            let table = pushed(&mut self.dispatches, [exhausted; END + 1]);
            self.emit(Instr::Dispatch(table));
            table as usize
        });
        let mut taken = Symbols::NONE;
        // Only a branch that has backtracked leads on to the next guard.
        let mut falls_through = dispatch.is_none();
        for (index, branch) in branches.iter().enumerate() {
            let next = if index + 1 == branches.len() { exhausted } else { self.label() };
            if let Some(table) = dispatch {
                if falls_through {
                    self.guard(branch.guard, next);
                }
                let start = self.label();
                self.place(start);
                let new = branch.guard - taken;
                (0..=END)
                    .filter(|&it| new.contains(it))
                    .for_each(|it| self.dispatches[table][it] = start);
                taken = taken | new;
                falls_through |= branch.backtracks;
                self.unguarded(branch, next, done);
            } else {
                self.branch(branch, next, done);
            }
            if next != exhausted {
                self.place(next);
            } else if !branch.backtracks {
                self.code.pop();
            }
        }
        self.place(done);
    }

    fn unguarded(&mut self, branch: &Branch, otherwise: Address, done: Address) {
        if branch.backtracks {
            self.around(Instr::Choice(otherwise), 0, |it| it.op(&branch.op), Instr::Commit(done));
        } else {
            self.op(&branch.op);
            self.emit(Instr::Jump(done));
        }
    }

    /// `BeginLoop; H: AtMost X; Guard X; WatchLoop X; Choice X; body; Again H; X: EndLoop`, or with
    /// nothing to count and no way back, `Guard X; H: body; Repeat H; X:`.
    fn repetition(&mut self, it: &Loop) {
        let Loop { ref body, min, max, counted, unit, grace } = *it;
        let [head, exit] = [self.label(), self.label()];
        if min <= 1 && max.is_none() && !counted && unit.is_none() && !body.backtracks {
            self.guard(body.guard, if min == 1 { FAIL } else { exit });
            self.place(head);
            self.op(&body.op);
            let set = self.set(body.guard);
            self.emit(Instr::Repeat(set, head));
            return self.place(exit);
        }
        let iterations = |it: &mut Self| {
            it.place(head);
            if let Some(max) = max {
                it.emit(Instr::AtMost(max, exit));
            }
            if unit.is_none() && !body.backtracks {
                it.guarded(body.guard, &body.op, exit);
            } else {
                it.guard(body.guard, exit);
                if let Some(unit) = unit {
                    it.emit(Instr::WatchLoop { unit, grace, exit });
                }
                if body.backtracks {
                    it.emit(Instr::Choice(exit));
                }
                it.op(&body.op);
            }
            it.emit(Instr::Again { commit: body.backtracks, head });
            it.place(exit);
        };
        self.around(Instr::BeginLoop { counted }, 3, iterations, Instr::EndLoop { min, counted });
    }

    fn depth(&self, anchor: Anchor) -> u32 {
        match anchor {
            Anchor::Here => 0,
            Anchor::Origin => self.locals - self.grow + 5,
        }
    }

    fn span(&mut self, span: &Span) {
        let (depth, trims) = (self.depth(span.anchor), span.trims);
        let (open, close) = match span.tag {
            Some(tag) => (Instr::OpenNode(tag, depth), Instr::CloseNode { trims }),
            None => (Instr::OpenSpan(depth), Instr::CloseSpan { trims }),
        };
        self.around(open, 1, |it| it.op(&span.body), close);
    }

    /// `BeginGrow; base; H: Guard X; StoreSeed; Choice R; step; Commit H; R: WriteSeed; X: EndGrow`
    fn grow(&mut self, base: &Op, step: &Branch) {
        let [head, restore, exit] = [self.label(), self.label(), self.label()];
        let steps = |it: &mut Self| {
            let outer = std::mem::replace(&mut it.grow, it.locals);
            it.op(base);
            it.place(head);
            it.guard(step.guard, exit);
            it.emit(Instr::StoreSeed);
            it.unguarded(step, restore, head);
            it.place(restore);
            it.emit(Instr::WriteSeed(0));
            it.place(exit);
            it.grow = outer;
        };
        self.around(Instr::BeginGrow, 5, steps, Instr::EndGrow);
    }

    /// `BeginLeft; H:`, then for each alternative `IfGrowing N; Guard N; Choice N; op; Plant H; N:`,
    /// and `EndLeft`. Only those that take no part in growing have the first.
    fn left(&mut self, rule: u32, branches: &[(Branch, bool)]) {
        let head = self.label();
        self.emit(Instr::BeginLeft(rule));
        self.place(head);
        for (branch, grows) in branches {
            let next = self.label();
            if !grows {
                self.emit(Instr::IfGrowing(next));
            }
            self.guard(branch.guard, next);
            self.around(Instr::Choice(next), 0, |it| it.op(&branch.op), Instr::Plant(head));
            self.place(next);
        }
        self.emit(Instr::EndLeft);
    }
}
