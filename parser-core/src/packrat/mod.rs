//! The engine for ordered rules: backtracking, with each result remembered by (rule, position).
//!
//! `emit` turns a [plan](crate::plan) into instructions, and `machine` runs them. The idea itself is
//! in `session`, which decides what to remember, and in `seeds`, for left recursion. `explain` finds
//! out why an input did not match.
//!
//! Other modules use only what this file exports:
//!
//! - `engine` parses with a [`Packrat`], and with a [`Partial`] while more input may come;
//! - `chart` matches its ordered parts with [`Terminals`];
//! - `direct` gives single rules to a [`Handover`];
//! - `document` runs a [`Program`] on a [`Source`] and a [`MemoTable`] of its own.

mod called;
mod context;
mod emit;
mod explain;

mod findings;
mod grace;
mod handover;
mod hints;
mod instr;
mod keys;
mod machine;
#[cfg(feature = "jit")]
mod native;
mod observe;
mod partial;
mod program;
mod recorder;
mod rewind;
mod scan;
mod seeds;
mod session;
mod source;
mod state;
mod table;
mod terminals;
mod tracker;

use std::cell::Cell;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub(crate) use context::{Effect, Store, UNCONFINED};
pub(crate) use explain::{Errors, Guide};

pub(crate) use findings::{Findings, Found};
pub(crate) use handover::{Handed, Handover, HandoverPrograms};
pub(crate) use hints::{Hint, HintSource};
use machine::Machine;
pub(crate) use observe::{Answer, Observed, Observer};
pub(crate) use partial::{Certain, Outcome, Partial};
pub(crate) use program::{Program, RunCode};
use recorder::Recorder;
pub(crate) use seeds::Dependence;
use session::Session;
use source::Slice;
pub(crate) use source::{Source, characters};
pub(crate) use state::{MemoTable, Progress, Recall, State};
pub(crate) use table::FAILED;
pub(crate) use terminals::{Scanner, Terminals};

use crate::error::{Failure, Stop};
use crate::grammar::{RuleId, Rules};
use crate::input::Subject;
use crate::options::{Backend, MemoMode, Options};
use crate::plan::{Entries, Mode, Plan, Purpose, Remembering};
use crate::tape::{Extent, Matched, Output};

/// How many programs a grammar keeps beside those that need no lock.
const OTHER_PROGRAMS: usize = 24;
/// The bytes of stacks that a thread keeps for its next parse.
const SPARE_BYTES: usize = 1 << 16;
/// A shorter input is explained in full, which takes less time than compiling a recording pass.
const SHORTEST_RECORDED: usize = 8 << 10;

thread_local! {
    static SPARE: Cell<Option<Box<Machine>>> = const { Cell::new(None) };
}

/// The programs of one grammar and start rule, each compiled when it is first needed.
pub(crate) struct Packrat {
    rules: Arc<Rules>,
    start: RuleId,
    /// For each output, the fast program in `auto`.
    usual: [OnceLock<Program>; 3],
    /// Those for documents, without recovery and with it.
    incremental: [OnceLock<Program>; 2],
    others: Mutex<Vec<(Variant, Arc<Program>)>>,
}

/// A purpose, and whether the program is observed.
type Variant = (Purpose, bool);

impl Packrat {
    pub fn new(rules: Arc<Rules>, start: RuleId) -> Self {
        let (usual, incremental, others) = Default::default();
        Packrat { rules, start, usual, incremental, others }
    }

    /// Matches at full speed. `None` is a mismatch.
    pub fn run(
        &self,
        subject: Subject,
        output: Output,
        extent: Extent,
        options: &Options,
    ) -> Result<Option<Matched>, Stop> {
        let other;
        let purpose = || Purpose::new(output, Mode::Fast);
        let program = if options.memo == MemoMode::Auto {
            self.usual[output as usize].get_or_init(|| self.compile(&(purpose(), false)))
        } else {
            other = self.program(purpose(), options, false)?;
            &other
        };
        let mut session = Session::new(program, options);
        let (end, backend) = run_fastest(program, subject, &mut session)?;
        options.count(backend);
        session.state.context.retire();
        let end = end.filter(|&end| extent == Extent::Prefix || end == subject.bytes().len());
        let Some(end) = end else { return Ok(None) };
        let tape = session.state.tape.take_flat(output, options)?;
        Ok(Some(Matched { tape, end, recovering: false }))
    }

    /// A matcher for inputs that may not be complete.
    pub fn partial(&self, output: Output, options: &Options) -> Result<Partial, Stop> {
        let purpose = Purpose { partial: true, ..Purpose::new(output, Mode::Fast) };
        Ok(Partial::new(self.program(purpose, options, false)?, output))
    }

    /// Why `run` found a mismatch.
    pub fn explain(&self, subject: Subject, extent: Extent, options: &Options) -> Stop {
        let purpose = Purpose::new(Output::Verdict, Mode::Explaining);
        match self.explained(purpose, subject, extent, options) {
            Ok(explained) => explained.errors.into_mismatch(),
            Err(stop) => stop,
        }
    }

    /// As `explain`, after a back end that lists its own long matches.
    pub fn explain_with(
        &self,
        findings: &Findings,
        subject: Subject,
        extent: Extent,
        options: &Options,
    ) -> Stop {
        let hints = &findings.hints(&self.rules, subject.bytes());
        let places = vec![findings.furthest as u32];
        let guide = Guide { hints, store: &mut None, places, margin: 0, wanted: None };
        let errors = self.errors(Slice::new(&subject), (extent, false), guide, options);
        errors.map_or_else(|stop| stop, Errors::into_mismatch)
    }

    /// The start rule's match, of perhaps a prefix only, and the errors in the order of the input.
    pub fn recover(
        &self,
        subject: Subject,
        output: Output,
        options: &Options,
    ) -> Result<(Option<Matched>, Vec<Failure>), Stop> {
        let purpose = Purpose { recovering: true, ..Purpose::new(output, Mode::Explaining) };
        let mut explained = self.explained(purpose, subject, Extent::Whole, options)?;
        let tape = explained.tape.take_flat(output, options)?;
        let matched = explained.end.map(|end| Matched { tape, end, recovering: true });
        Ok((matched, explained.errors.into_failures()))
    }

    /// Matches with no rule inlined or skipped, and tells `observer` of every call.
    pub fn observe(
        &self,
        subject: Subject,
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Result<Observed, Stop> {
        let program =
            self.program(Purpose::new(Output::Verdict, Mode::Explaining), options, true)?;
        observe::observe(&program, self.rules.definitions.len(), subject, options, observer)
    }

    /// The program that a document runs.
    pub fn incremental(&self, recovering: bool) -> &Program {
        let purpose = || Purpose { recovering, ..Purpose::new(Output::Tree, Mode::Incremental) };
        self.incremental[usize::from(recovering)].get_or_init(|| self.compile(&(purpose(), false)))
    }

    /// The errors of an input that an earlier pass has been over.
    pub fn errors(
        &self,
        source: impl Source,
        (extent, recovering): (Extent, bool),
        guide: Guide,
        options: &Options,
    ) -> Result<Errors, Stop> {
        let purpose = Purpose { recovering, ..Purpose::new(Output::Verdict, Mode::Explaining) };
        let program = self.program(purpose, options, false)?;
        Ok(explain::explain(&program, source, extent, options, Some(guide))?.errors)
    }

    /// Has the effect of one explaining pass over the whole input. For a long input, a recording
    /// pass writes the tape, and the explaining pass reads only the text around each error.
    fn explained(
        &self,
        purpose: Purpose,
        subject: Subject,
        extent: Extent,
        options: &Options,
    ) -> Result<explain::Explained, Stop> {
        let source = Slice::new(&subject);
        // `All` spares no effort on a small match, here as in a document.
        // A plan for values words a counted run otherwise, so it is not the one to explain.
        let is_small = source.length() < SHORTEST_RECORDED && options.memo != MemoMode::All;
        if is_small && purpose.output != Output::Value {
            let program = self.program(purpose, options, false)?;
            return explain::explain(&program, source, extent, options, None);
        }
        let recording = Purpose { mode: Mode::Recording, ..purpose.clone() };
        let recording = self.program(recording, options, false)?;
        let mut session = Session::new(&recording, options);
        let (end, _) = run_fastest(&recording, subject, &mut session)?;
        let State { tape, looked, recorder, mut context, .. } = session.into_state();
        let recorder = recorder.expect("a recording pass has a recorder");
        let (margin, (hints, places)) = (recorder.slack, recorder.finish(looked));

        let guide =
            Guide { hints: &hints, store: &mut context.store, places, margin, wanted: None };
        let errors = self.errors(source, (extent, purpose.recovering), guide, options)?;
        Ok(explain::Explained { end, tape, errors })
    }

    /// The program for `purpose` in the memo mode of `options`.
    fn program(
        &self,
        purpose: Purpose,
        options: &Options,
        observed: bool,
    ) -> Result<Arc<Program>, Stop> {
        let remembering = match &options.memo {
            MemoMode::Auto => Remembering::Auto,
            MemoMode::All => Remembering::All,
            MemoMode::Off => Remembering::Only(Vec::new()),
            MemoMode::Rules(names) => {
                let found = names.iter().map(|name| self.rules.find(name));
                let found = found.collect::<Result<Vec<_>, _>>()?.into_iter();
                let mut rules: Vec<_> = found.flat_map(|it| self.rules.with_copies(it)).collect();
                rules.sort_unstable();
                Remembering::Only(rules)
            }
        };
        let variant = (Purpose { remembering, ..purpose }, observed);
        let mut others = self.others.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, program)) = others.iter().find(|(known, _)| *known == variant) {
            return Ok(program.clone());
        }
        if others.len() == OTHER_PROGRAMS {
            others.remove(0);
        }
        let program = Arc::new(self.compile(&variant));
        others.push((variant, program.clone()));
        Ok(program)
    }

    fn compile(&self, (purpose, observed): &Variant) -> Program {
        Program::new(Plan::new(&self.rules, Entries::Start(self.start), purpose), *observed)
    }
}

impl Program {
    /// What a table for this program starts with.
    pub fn state<'a>(&'a self, options: &'a Options) -> State<'a> {
        State::new(&self.plan, options)
    }

    /// Matches the start rule on the machine, and gives its end. The program must not be one that
    /// explains. Afterwards the state's `steps` are those that were taken.
    #[inline]
    pub fn run<'a, S: Source>(
        &self,
        source: S,
        table: &mut impl MemoTable<'a, S>,
    ) -> Result<Option<usize>, Stop> {
        let mut machine = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default();
        machine.fuel = table.state().refuel(0, 0, 0)?;
        let end = machine.run::<false, _, _>(self, source, table, (0, 0), None)?;
        let steps = &mut table.state().steps;
        *steps = steps.saturating_add_signed(-machine.fuel);
        if machine.capacity() <= SPARE_BYTES {
            let _ = SPARE.try_with(|spare| spare.set(Some(machine)));
        }
        Ok(end)
    }
}

/// Runs a fast or a recording program as native code, if it has that and it comes to an answer.
/// Otherwise runs it on the machine. The `session` is new, and too large to be worth moving.
#[inline(always)]
fn run_fastest<'a>(
    program: &'a Program,
    subject: Subject,
    session: &mut Session<'a>,
) -> Result<(Option<usize>, Backend), Stop> {
    let (length, options) = (subject.bytes().len(), session.state.options);
    let begin = |session: &mut Session| {
        if program.plan.mode == Mode::Recording {
            session.state.recorder = Some(Box::new(Recorder::new(&program.plan, length)));
            // Recovery goes over a text again and again.
            session.omits_cheap_results = program.plan.recovering && options.memo == MemoMode::Auto;
        }
        session.state.make_room_for(length);
    };
    #[cfg(feature = "jit")]
    if !program.plan.recovering
        && let Some(code) = program.native.code(&program.plan, length, options)
    {
        begin(session);
        match code.run(session, subject) {
            native::Verdict::Matched(end) => return Ok((Some(end), Backend::Native)),
            native::Verdict::Mismatch => return Ok((None, Backend::Native)),
            native::Verdict::GaveUp => *session = Session::new(program, options),
        }
    }
    begin(session);
    let end = program.run(Slice::new(&subject), session)?;
    #[cfg(feature = "jit")]
    if options.native == crate::options::Native::Auto {
        program.native.note_steps(session.state.steps, length);
    }
    Ok((end, Backend::Machine))
}
