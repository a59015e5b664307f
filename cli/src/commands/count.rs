//! `count`: the number of parses of each input.

use std::io;

use memoparse::ParseCount;

use crate::batch::{Run, Task};
use crate::report::Sink;

#[derive(Debug)]
pub struct Counting;

impl Task for Counting {
    const IS_BRIEF: bool = true;

    fn perform(&self, run: &mut Run) -> io::Result<()> {
        let (grammar, text) = (&run.language.grammar, run.input.text);
        let count = match grammar.is_unordered() {
            true => run.measure(|| grammar.forest(text))?.and_then(|forest| forest.count()),
            false => run.measure(|| grammar.check(text))?.map(|()| ParseCount::from(1)),
        };
        match count {
            Ok(count) => run.sink.print(&count),
            Err(error) => run.refuse(self, vec![error]),
        }
    }

    fn mismatch(&self, _: Option<usize>, sink: &mut dyn Sink) -> io::Result<()> {
        sink.print(&0)
    }
}
