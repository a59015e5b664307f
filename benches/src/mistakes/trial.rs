//! Three mistakes in one file, and whether one recovering parse reports just those.

use std::ops::RangeInclusive;

use fastrand::Rng;
use memoparse::Grammar;

use super::{Mistake, Sample};

/// How many mistakes are drawn before a file is given up as too short for three.
const DRAWS: usize = 100;

/// One file with three mistakes.
#[derive(Debug)]
pub struct Trial {
    /// In the order of the text.
    pub mistakes: Vec<Mistake>,
    /// For each mistake, its line up to that of the next token, where a missing token first shows.
    pub lines: Vec<RangeInclusive<usize>>,
    /// For each mistake, the line of an ordinary parse's error when it is the only one.
    pub alone: Vec<usize>,
    /// The lines of the recovering parse's errors.
    pub reported: Vec<usize>,
}

impl Trial {
    /// Draws mistakes until it has three that are each an error alone, with a line between each two.
    pub fn run(sample: &Sample, grammar: &Grammar, random: &mut Rng) -> Option<Trial> {
        let mut drawn: Vec<(Mistake, RangeInclusive<usize>, usize)> = Vec::new();
        for _ in 0..DRAWS {
            let mistake = sample.mistake(random)?;
            let next = sample.tokens.iter().find(|token| token.start >= mistake.span.end);
            let next = next.map_or(sample.text.len(), |token| token.start);
            let (first, last) = (sample.line(mistake.span.start), sample.line(next));
            if drawn.iter().all(|(_, it, _)| last + 1 < *it.start() || it.end() + 1 < first)
                && let Err(error) = grammar.check(&sample.with(std::slice::from_ref(&mistake)))
            {
                drawn.push((mistake, first..=last, error.line()?));
            }
            if drawn.len() == 3 {
                drawn.sort_by_key(|(mistake, ..)| mistake.span.start);
                let (mistakes, lines, alone): (Vec<_>, _, _) = drawn.into_iter().collect();
                let errors = grammar.recover(&sample.with(&mistakes)).ok()?.errors;
                let reported = errors.iter().filter_map(memoparse::Error::line).collect();
                return Some(Trial { mistakes, lines, alone, reported });
            }
        }
        None
    }

    /// Whether just three errors were reported, each on the line of its mistake.
    pub fn is_exact(&self) -> bool {
        self.on_their_lines(&self.reported)
    }

    /// Whether each mistake shows on its own line when it is the only one. A lost `end` or `}` may
    /// leave a text that is valid far beyond it.
    pub fn is_local(&self) -> bool {
        self.on_their_lines(&self.alone)
    }

    fn on_their_lines(&self, errors: &[usize]) -> bool {
        errors.len() == 3 && self.lines.iter().zip(errors).all(|(lines, it)| lines.contains(it))
    }
}

/// Counts of trials.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// All of them.
    pub trials: usize,
    /// Those that reported three errors, wherever.
    pub three: usize,
    /// See [`Trial::is_exact`].
    pub exact: usize,
    /// See [`Trial::is_local`].
    pub local: usize,
    /// Those that are both.
    pub local_and_exact: usize,
}

impl Tally {
    /// Counts one more.
    pub fn add(&mut self, trial: &Trial) {
        self.trials += 1;
        self.three += usize::from(trial.reported.len() == 3);
        self.exact += usize::from(trial.is_exact());
        self.local += usize::from(trial.is_local());
        self.local_and_exact += usize::from(trial.is_local() && trial.is_exact());
    }
}
