//! Matching an input of which more may come.
//!
//! The machine pauses just before any test that would see the end of the input so far, and later
//! goes on from that very instruction. So no test ever has a wrong answer, nothing in the table has
//! to be taken back, and the work is the same however the input is cut.

use std::sync::Arc;

use super::instr::Instr;
use super::machine::Machine;
use super::program::{Code, Program};
use super::session::{Parked, Session};
use super::source::{Slice, Source};
use crate::error::Stop;
use crate::input::Subject;
use crate::options::{Backend, Options};
use crate::tape::Output;

/// Where the machine has stopped.
#[derive(Clone, Copy)]
pub(super) struct Pause {
    pub pc: usize,
    pub at: usize,
    /// The run that goes on first, if the input ended inside one.
    pub run: Option<u32>,
    /// The input's length at the time.
    pub length: usize,
}

/// What the input so far says.
#[derive(Clone, Copy)]
pub(crate) enum Outcome {
    Matched(Certain),
    Mismatch,
    Incomplete,
}

/// A match that no more input could change.
#[derive(Clone, Copy)]
pub(crate) struct Certain {
    pub end: usize,
    /// Where the skipped text at its end begins, or `end`.
    pub content_end: usize,
}

/// Matches the start rule at the start of one input after another. After
/// [`Outcome::Incomplete`], the next input must be the same one, with or without more at its end.
pub(crate) struct Partial {
    program: Arc<Program>,
    output: Output,
    machine: Machine,
    /// There is one while the machine is paused.
    parked: Option<Parked>,
}

impl Partial {
    pub(super) fn new(program: Arc<Program>, output: Output) -> Self {
        Partial { program, output, machine: Machine::default(), parked: None }
    }

    #[inline]
    pub fn output(&self) -> Output {
        self.output
    }

    #[inline]
    pub fn is_paused(&self) -> bool {
        self.parked.is_some()
    }

    /// Whether the paused match is certain, but for the length of the skipped text at its end.
    pub fn is_only_skipping(&self) -> bool {
        self.is_paused() && self.machine.is_in_tail
    }

    /// Goes on as far as the input allows. It `is_open` if more of it may come. The flat tape of a
    /// match goes to `words`.
    pub fn advance(
        &mut self,
        (subject, is_open): (Subject, bool),
        words: &mut Vec<u32>,
        options: &Options,
    ) -> Result<Outcome, Stop> {
        let Partial { program, output, machine, parked } = self;
        let mut conclude = |end: Option<usize>, session: &mut Session, backend| {
            options.count(backend);
            let Some(end) = end else { return Ok(Outcome::Mismatch) };
            if *output != Output::Verdict {
                *words = session.state.tape.take_flat(*output, options)?;
            }
            let content_end = session.state.skipped.content_end(0, end as u32) as usize;
            Ok(Outcome::Matched(Certain { end, content_end }))
        };
        #[cfg(feature = "jit")]
        if parked.is_none()
            && let Some(code) = program.native.code(&program.plan, 0, options)
        {
            use super::native::Verdict;
            let mut session = Session::new(program, options);
            session.state.make_room_for(subject.bytes().len());
            let verdict = code.run(&mut session, subject);
            // Native code knows only the furthest position at which a test began.
            let reach = session.state.looked as usize + program.code.longest_test;
            match verdict {
                _ if is_open && reach > subject.bytes().len() => {}
                Verdict::Matched(end) => return conclude(Some(end), &mut session, Backend::Native),
                Verdict::Mismatch => return conclude(None, &mut session, Backend::Native),
                Verdict::GaveUp => {}
            }
        }
        let mut session = match parked.take() {
            Some(parked) => parked.into_session(program, options),
            None => {
                let mut session = Session::new(program, options);
                session.state.make_room_for(subject.bytes().len());
                (machine.fuel, machine.is_in_tail) = (session.state.refuel(0, 0, 0)?, false);
                session
            }
        };
        machine.may_pause = is_open;
        let source = Slice::new(&subject).resumable();
        let end = machine.run::<false, _, _>(program, source, &mut session, (0, 0), None)?;
        if machine.pause.is_some() {
            *parked = Some(session.park());
            return Ok(Outcome::Incomplete);
        }
        // Only what was matched counts towards native code: the rest will be seen again.
        #[cfg(feature = "jit")]
        program.native.code(&program.plan, end.unwrap_or(0), options);
        conclude(end, &mut session, Backend::Machine)
    }
}

impl Code {
    /// Whether the instruction is about to test something beyond the input's end. Runs and users'
    /// matchers show that only afterwards.
    #[inline(always)]
    pub fn would_see_end<S: Source>(&self, instr: &Instr, source: &mut S, at: usize) -> bool {
        let left = source.length() - at;
        left < self.longest_test
            && match *instr {
                Instr::Byte(..)
                | Instr::Set(..)
                | Instr::Character(..)
                | Instr::NotCharacter(..)
                | Instr::ByteRun(..)
                | Instr::SetRun(..)
                | Instr::Guard(..)
                | Instr::Dispatch(_)
                | Instr::Repeat(..) => left == 0,
                Instr::Bytes { from, length, .. } if left < length as usize => {
                    left == 0 || source.has_literal(at, &self.text[from as usize..][..left])
                }
                _ => false,
            }
    }
}
