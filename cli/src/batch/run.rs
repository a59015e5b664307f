//! One input in the hands of a task.

use std::{io, time::Instant};

use memoparse::{Error, ErrorKind};

use super::Task;
use crate::input::{Input, with_hints};
use crate::language::Language;
use crate::report::{Diagnostic, Entry, Figures, Sink};

pub struct Run<'a> {
    pub language: &'a Language,
    pub input: Input<'a>,
    pub sink: &'a mut dyn Sink,
    pub(super) wants_stats: bool,
}

impl Run<'_> {
    /// Runs `parse`. For `--stats` it is timed, and a second, slower parse does the counting.
    pub fn measure<T>(
        &mut self,
        parse: impl FnOnce() -> Result<T, Error>,
    ) -> io::Result<Result<T, Error>> {
        if !self.wants_stats {
            return Ok(parse());
        }
        let start = Instant::now();
        let (result, time) = (parse(), start.elapsed());
        if result.as_ref().err().is_none_or(is_mismatch) {
            match self.language.grammar.stats(self.input.text) {
                Ok(stats) => {
                    let figures = Figures::of_parse(self.input.text.len(), time, &stats);
                    let figures = Figures { line: self.input.line, ..figures };
                    self.sink.put(Entry::Figures(Box::new(figures)))?;
                }
                Err(error) => {
                    let error = error.with_note("this was while counting for `--stats`");
                    self.sink.report(Diagnostic::error(self.input.locate(error)).tolerated())?;
                }
            }
        }
        Ok(result)
    }

    /// Reports why the input was refused. A limit says nothing of whether it matches.
    pub fn refuse(&mut self, task: &impl Task, errors: Vec<Error>) -> io::Result<()> {
        let (is_alone, is_verdict) = (errors.len() == 1, errors.iter().all(is_mismatch));
        for mut error in errors {
            if is_alone {
                error = with_hints(error, &self.language.grammar, self.input);
            }
            self.sink.report(Diagnostic::error(self.input.locate(error)))?;
        }
        if is_verdict { task.mismatch(self.input.line, self.sink) } else { Ok(()) }
    }
}

fn is_mismatch(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Mismatch | ErrorKind::Invalid)
}
