//! What one parse of a document came to.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::DocumentStats;
use super::entry::{Entry, Record, Report, move_failure};
use super::rope::Rope;
use super::row::Placed;
use crate::engine::Grammar;
use crate::error::{Error, ErrorKind, Failure, Place, Reporter, Stop};
use crate::input::{Encoded, Subject};
use crate::tape::RECORD;

/// Enough bytes on each side of a place for its excerpt.
const SURROUNDINGS: usize = 320;

#[derive(Default)]
pub(super) struct Parsed {
    /// The root's record, if there is a tree, and the recovered errors.
    pub top: Arc<Entry>,
    /// Where the text that the root leaves over begins.
    pub leftover: Option<u32>,
    /// The furthest failure, if the start rule did not match all the text.
    pub mismatch: Option<Failure>,
    pub length: u32,
    pub stats: DocumentStats,
    pub errors: OnceLock<Vec<Error>>,
}

impl Parsed {
    /// An ordinary parse of all the text, for a grammar that keeps no table.
    pub fn afresh(grammar: &Grammar, text: &str, recovering: bool) -> Result<Parsed, Error> {
        let (tree, errors) = match recovering {
            true => grammar.recover(text).map(|it| (Some(it.output), it.errors))?,
            false => match grammar.tree(text) {
                Ok(tree) => (Some(tree), Vec::new()),
                Err(error) if error.kind() == ErrorKind::Mismatch => (None, vec![error]),
                Err(error) => return Err(error),
            },
        };
        let words = tree.as_ref().map_or(&[][..], |tree| tree.records());
        let record = |&[tag, start, end, size]: &[u32; RECORD]| Record {
            tag,
            start,
            end,
            size: size / RECORD as u32,
        };
        let top = Entry::holding(words.as_chunks().0.iter().map(record).collect(), Box::new([]));
        let (top, length) = (Arc::new(top), text.len() as u32);
        Ok(Parsed { top, length, errors: errors.into(), ..Parsed::default() })
    }

    pub fn root(&self) -> Option<Placed<'_>> {
        self.top.row(0).get(0)
    }

    pub fn errors(&self, rope: &Rope) -> &[Error] {
        self.errors.get_or_init(|| {
            let mut failures = self.recovered();
            let is_later = |it: &&Failure| failures.last().is_none_or(|last| last.at < it.at);
            let last = self.mismatch.as_ref().filter(is_later).cloned();
            failures.extend(last);
            failures.into_iter().map(|failure| error(rope, Stop::Mismatch(failure))).collect()
        })
    }

    /// The first failure that was reported at each place. Only entries that hold one are visited.
    fn recovered(&self) -> Vec<Failure> {
        let (mut found, mut seen) = (BTreeMap::new(), FxHashSet::default());
        let mut open = vec![(0, self.top.reports.iter())];
        while let Some((origin, reports)) = open.last_mut() {
            let origin = *origin;
            match reports.next() {
                Some(Report::Own(failure)) => {
                    found.entry(origin + failure.at).or_insert_with(|| {
                        let mut failure = Failure::clone(failure);
                        move_failure(&mut failure, |at| origin + at);
                        failure
                    });
                }
                Some(Report::Within(at, entry)) => {
                    let origin = origin + *at as usize;
                    if seen.insert((origin, Arc::as_ptr(entry))) {
                        open.push((origin, entry.reports.iter()));
                    }
                }
                None => drop(open.pop()),
            }
        }
        found.into_values().collect()
    }
}

/// Words a stop as an ordinary parse does, but reads only the text around it.
pub(super) fn error(rope: &Rope, stop: Stop) -> Error {
    let after = |at: usize| rope.slice(at..rope.floor(at + SURROUNDINGS));
    let placed = |error: Error, span: Range<usize>| {
        let before = rope.slice(rope.floor(span.start.saturating_sub(SURROUNDINGS))..span.start);
        let (line, column) = rope.line_and_column(span.start);
        let place = Place::new(line, column, &before, &after(span.start), span.len());
        error.placed(span, place)
    };
    let Stop::Mismatch(failure) = stop else {
        let error = Reporter::new("", &Encoded::Plain(Subject::Text(""))).error(stop);
        return match error.span().filter(|_| matches!(error.kind(), ErrorKind::Limit(_))) {
            Some(span) => placed(error, rope.floor(span.start)..rope.floor(span.end)),
            None => error,
        };
    };
    let (found, length) = Failure::found_in(&after(failure.at));
    let error = failure.to_error(found, |opened| {
        let (line, column) = rope.line_and_column(opened);
        format!("{line}:{column}")
    });
    placed(error, failure.at..failure.at + length)
}
