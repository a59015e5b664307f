//! What generated code calls into, and the state that the two share.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::{Verdict, module::Code};
use crate::packrat::session::{Recall, Session, Trim};
use crate::packrat::table::FAILED;
use crate::tape::Stored;

/// After a look at `Registers::limit`, this many words may be written.
pub(super) const SLACK: usize = 32;
/// The stack that hooks and users' matchers can count on.
const RESERVED_STACK: usize = 256 << 10;
/// Deeper input is the machine's, whose memory is counted.
const MOST_STACK: usize = 32 << 20;

/// A hook's `result`. A match is left in `at`.
pub(super) const NO: u32 = 0;
pub(super) const YES: u32 = 1;
/// The hook had no answer, and the code must find it.
pub(super) const RUN: u32 = 2;
/// As `RUN`, and the answer is to be remembered.
pub(super) const REMEMBER: u32 = 3;
/// The code must return at once.
pub(super) const HALT: u32 = 4;

/// Generated code reads and writes these by their offsets.
#[repr(C)]
pub(super) struct Registers {
    pub input: *const u8,
    pub input_end: *const u8,
    pub tape: *mut u32,
    /// The tape's length in bytes, as of the last hook. Every word before it has been written.
    pub written: usize,
    /// While `written` is at most this, `SLACK` more words fit.
    pub limit: usize,
    pub gates: *mut u32,
    pub stack_floor: usize,
    pub fuel: i64,
    pub trim: Trim,
    pub at: u32,
    pub result: u32,
    /// More results: a seed, or a loop's iterations.
    pub extra: [u32; 3],
    /// Set by code that halts because a commitment failed.
    pub aborted: u32,
}

#[repr(C)]
pub(super) struct Context<'c, 'a> {
    registers: Registers,
    session: &'c mut Session<'a>,
    code: &'c Code,
    panic: Option<Box<dyn Any + Send>>,
}

pub(super) type Entry = unsafe extern "C" fn(*mut Context);
pub(super) type Hook = unsafe extern "C" fn(*mut Context, u32, u32);

pub(super) fn run(code: &Code, session: &mut Session) -> Verdict {
    let room = stacker::remaining_stack().unwrap_or(0).min(MOST_STACK);
    let (Some(room), Ok(fuel)) = (room.checked_sub(RESERVED_STACK), session.refuel(0, 0, 0)) else {
        return Verdict::GaveUp;
    };
    let input = session.subject.bytes().as_ptr_range();
    let registers = Registers {
        input: input.start,
        input_end: input.end,
        tape: std::ptr::null_mut(),
        written: 0,
        limit: 0,
        gates: std::ptr::null_mut(),
        stack_floor: (&raw const room).addr().saturating_sub(room),
        fuel,
        trim: Trim::default(),
        at: 0,
        result: NO,
        extra: [0; 3],
        aborted: 0,
    };
    let mut context = Context { registers, session, code, panic: None };
    context.publish();
    // SAFETY: `code` was made from the session's plan, so its units are within the gates. It tests
    // each read against `input_end`, each write against `limit`, and its depth against `stack_floor`.
    unsafe { (code.entry)(&raw mut context) };
    if let Some(panic) = context.panic.take() {
        resume_unwind(panic);
    }
    match context.registers.result {
        YES => {
            context.collect();
            Verdict::Matched(context.registers.at as usize)
        }
        HALT if context.registers.aborted == 0 => Verdict::GaveUp,
        _ => Verdict::Mismatch,
    }
}

impl Context<'_, '_> {
    /// Brings the session up to date with the code.
    #[inline(always)]
    fn collect(&mut self) {
        // SAFETY: the code writes every word as it extends the tape, and stays within `limit`.
        unsafe { self.session.tape.words.set_len(self.registers.written / size_of::<u32>()) };
        self.session.trim = self.registers.trim;
    }

    /// Brings the code up to date with the session.
    #[inline(always)]
    fn publish(&mut self) {
        let (registers, words) = (&mut self.registers, &mut self.session.tape.words);
        if self.code.writes {
            words.reserve(2 * SLACK);
            registers.tape = words.as_mut_ptr();
            registers.written = size_of_val(&words[..]);
            registers.limit = (words.capacity() - SLACK) * size_of::<u32>();
        }
        registers.gates = self.session.gates.as_mut_ptr();
        registers.trim = self.session.trim;
    }

    #[inline(always)]
    fn go_to(&mut self, end: u32) -> u32 {
        self.registers.at = end;
        if end == FAILED { NO } else { YES }
    }

    /// A panic may not cross generated code, so it waits until that has returned.
    fn guarded(&mut self, users_code: impl FnOnce(&mut Self) -> u32) -> u32 {
        catch_unwind(AssertUnwindSafe(|| users_code(self))).unwrap_or_else(|panic| {
            self.panic = Some(panic);
            HALT
        })
    }
}

macro_rules! hooks {
    ($($(#[$doc:meta])* fn $name:ident($it:ident, $at:pat, $a:pat, $b:pat) $body:block)*) => {$(
        $(#[$doc])*
        pub(super) unsafe extern "C" fn $name(context: *mut Context, $a: u32, $b: u32) {
            // SAFETY: the code passes on the pointer that `run` gave it, and waits for the hook.
            let $it = unsafe { &mut *context };
            $it.collect();
            let $at = $it.registers.at;
            $it.registers.result = $body;
            $it.publish();
        }
    )*};
}

hooks! {
    /// Also makes room on the tape, as every hook does.
    fn refuel(it, at, _, _) {
        let unspent = it.registers.fuel;
        it.session.steps = it.session.steps.saturating_add_signed(-unspent);
        it.session.refuel(0, 0, at).map(|fuel| it.registers.fuel = fuel).map_or(HALT, |()| YES)
    }

    fn recall(it, at, unit, _) {
        match it.session.recall(unit, at) {
            Recall::Hit(end) => it.go_to(end),
            Recall::Run => RUN,
            Recall::Remember => REMEMBER,
        }
    }

    fn remember(it, at, matched, _) {
        it.session.remember(if matched == YES { at } else { FAILED });
        matched
    }

    /// The start is in `extra`.
    fn remember_late(it, at, unit, words) {
        it.session.remember_late(unit, it.registers.extra[0], words, at);
        YES
    }

    fn recall_loop(it, at, unit, iterations) {
        let marks = it.session.marks();
        match it.session.recall_loop(unit, at, iterations) {
            Some((end, more)) => {
                it.registers.extra[0] = more;
                it.go_to(end)
            }
            None if it.session.marks() > marks => REMEMBER,
            None => RUN,
        }
    }

    fn remember_loop(it, at, marks, iterations) {
        it.session.remember_loop(it.session.marks() - marks, at, iterations);
        YES
    }

    fn rescan(it, at, unit, run) {
        let (run, input) = (&it.code.runs[run as usize], it.session.subject.bytes());
        let end = it.session.rescan(unit, at, |from, to| run.end(&input[..to as usize], from as usize) as u32);
        it.go_to(end)
    }

    fn character(it, at, class, _) {
        let length = it.code.characters[class as usize].length(&it.session.subject.bytes()[at as usize..]);
        it.go_to(if length == 0 { FAILED } else { at + length as u32 })
    }

    fn custom(it, at, matcher, _) {
        it.guarded(|it| it.session.custom(&it.code.matchers[matcher as usize], at).map_or(HALT, |end| it.go_to(end)))
    }

    fn verify(it, at, test, start) {
        it.guarded(|it| it.session.verify(&it.code.predicates[test as usize], start, at).into())
    }

    fn store_seed(it, _, words, _) {
        let Stored { from, to, length } = it.session.tape.store_from(words as usize);
        it.registers.extra = [from, to, length];
        YES
    }

    fn seed(it, at, rule, silent) {
        match it.session.running.seed(rule, at) {
            Some(seed) => {
                let end = it.session.resume(seed, silent != 0);
                it.go_to(end)
            }
            None => RUN,
        }
    }

    fn begin_left(it, at, rule, _) {
        it.session.running.enter(rule, at);
        YES
    }

    fn plant(it, at, words, start) { it.session.plant(words as usize, start, at).into() }

    fn end_left(it, _, _, _) {
        let seed = it.session.running.leave();
        let end = it.session.resume(seed, false);
        it.go_to(end)
    }
}
