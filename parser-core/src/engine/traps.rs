//! Tells when a mismatch comes from a trap in the grammar, and not from the input.

use std::sync::Arc;

use super::{Grammar, Shared};
use crate::error::{Error, ErrorKind, Stop};
use crate::grammar::{BareClass, Class, Remark, bare_classes, may_be_skipped, traps};
use crate::input::Subject;
use crate::options::{MemoMode, Native, Options};
use crate::tape::{Extent, Output};

/// Any grammar may have bare classes, so they are tried only where another parse costs little.
const LONGEST_FOR_CLASSES: usize = 16 << 10;
const MOST_CLASSES_TRIED: usize = 4;

/// As [`Traps`], each with the characters that may stand just before a mismatch that it causes.
struct BareClasses(Vec<(Class, (Remark, Grammar))>);

/// The first few traps of a grammar, each with the grammar as it would be without it.
struct Traps(Vec<(Remark, Grammar)>);

impl Grammar {
    /// As [`Shared::with_trap`], for a text that is put together only if a trap may explain it.
    pub(crate) fn with_trap_in<'a>(
        &self,
        error: Error,
        length: usize,
        text: &dyn Fn() -> &'a str,
    ) -> Error {
        match error.span().filter(|_| error.kind() == ErrorKind::Mismatch) {
            Some(span) if length <= LONGEST_FOR_CLASSES || !self.shared.traps().0.is_empty() => {
                self.shared.with_trap(error, &self.options, Subject::Text(text()), span.start)
            }
            _ => error,
        }
    }
}

impl Shared {
    fn traps(&self) -> Arc<Traps> {
        self.rules.derived.get_or_make(self.start, || {
            let found = traps(self.rules.unshaped(), self.start).into_iter();
            Traps(found.map(|(trap, mended)| (trap, Grammar::new(mended, self.start))).collect())
        })
    }

    /// The grammar's bare classes and the character before `at`, if skipped text could begin there.
    fn bare_classes(&self, subject: Subject, at: usize) -> Option<(Arc<BareClasses>, char)> {
        let Subject::Text(text) = subject else { return None };
        let (rules, (before, rest)) = (self.rules.unshaped(), text.split_at_checked(at)?);
        let (last, next) = (before.chars().next_back()?, rest.chars().next()?);
        if text.len() > LONGEST_FOR_CLASSES
            || next.is_alphanumeric()
            || self.rules.is_specification
            || !may_be_skipped(rules, next)
        {
            return None;
        }
        let runnable = |BareClass { remark, inside, mended }| {
            (inside, (remark, Grammar::new(mended, self.start)))
        };
        let found =
            || BareClasses(bare_classes(rules, self.start).into_iter().map(runnable).collect());
        Some((self.rules.derived.get_or_make(self.start, found), last))
    }

    /// Adds the trap that explains a mismatch at `at`, if one does: without it, the parse gets
    /// further. A grammar that has no trap pays only for one look at its rules.
    pub(super) fn with_trap(
        &self,
        error: Error,
        options: &Options,
        subject: Subject,
        at: usize,
    ) -> Error {
        let explains = |(_, mended): &&(Remark, Grammar)| {
            // In another memo mode a limit might be reached, and errors are the same in all of them.
            let options = options.clone().memo(MemoMode::Auto).table_budget(usize::MAX);
            let mended = mended.with_options(options.native(Native::Never));
            match mended.attempt(subject, Output::Verdict, Extent::Whole) {
                Ok(None) => {
                    matches!(mended.explain(subject, Extent::Whole), Stop::Mismatch(it) if it.at > at)
                }
                other => other.is_ok(),
            }
        };
        let (known, bare) = (self.traps(), self.bare_classes(subject, at));
        let suspects = bare.iter().flat_map(|(all, last)| {
            all.0.iter().filter(|(inside, _)| inside.contains((*last).into())).map(|(_, trap)| trap)
        });
        let mut all = known.0.iter().chain(suspects.take(MOST_CLASSES_TRIED));
        let Some((trap, _)) = all.find(explains) else { return error };
        let place = trap.place.position().map_or(String::new(), |place| format!(" at {place}"));
        let note = format!("this comes from the grammar{place}: {}", trap.message);
        error.with_note(note).with_help(&trap.help)
    }
}
