//! `--edit`: a parse, and another after each change.

use std::io;

use super::{Run, Task};
use crate::arguments::Edit;
use crate::input::Input;
use crate::report::Diagnostic;

pub fn perform(task: &impl Task, edits: &[Edit], run: &mut Run) -> io::Result<()> {
    let mut text = run.input.text.to_owned();
    for Edit { range, text: new } in edits {
        if text.get(range.clone()).is_none() {
            let message =
                format!("the edit {range:?} lies outside the text, or splits a character");
            return run.sink.report(Diagnostic::usage(message, "offsets count bytes of UTF-8"));
        }
        text.replace_range(range.clone(), new);
    }
    let input = Input { text: &text, line: None };
    task.perform(&mut Run { input, sink: run.sink, ..*run })
}
