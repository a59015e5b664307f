//! The meaning of unordered rules, by trying every way to split every span.

use std::collections::HashSet;

/// Past this much work, a case is too large to list.
const BUDGET: usize = 20_000;

#[derive(Clone, Debug)]
pub enum Expr {
    Text(&'static str),
    /// `[ab]`.
    Letter,
    Call(usize),
    Seq(Vec<Expr>),
    Alt(Vec<Expr>),
    Optional(Box<Expr>),
    Repeat(Box<Expr>, usize, Option<usize>),
    Except(Box<Expr>, Box<Expr>),
    /// `!'b'`.
    NotB,
    /// A call of the ordered rule `Run <- 'a'+`.
    Run,
}

type Match = (usize, usize, usize);

pub struct BruteForce<'a> {
    rules: &'a [Expr],
    input: &'a str,
    matches: HashSet<Match>,
    open: Vec<Match>,
    work: usize,
    pub is_infinite: bool,
}

impl<'a> BruteForce<'a> {
    /// The second side of a difference may call only the last rule, and that only itself.
    pub fn new(rules: &'a [Expr], input: &'a str) -> Self {
        let (matches, open) = Default::default();
        let mut this = BruteForce { rules, input, matches, open, work: 0, is_infinite: false };
        for first in [rules.len() - 1, 0] {
            let spans = (0..=input.len()).flat_map(|to| (0..=to).rev().map(move |from| (from, to)));
            for (from, to) in spans {
                while let Some(rule) = (first..rules.len()).find(|&rule| {
                    !this.matches.contains(&(rule, from, to)) && this.fits(&rules[rule], from, to)
                }) {
                    this.matches.insert((rule, from, to));
                }
            }
        }
        this
    }

    pub fn longest_prefix(&self) -> Option<usize> {
        (0..=self.input.len()).rfind(|&end| self.matches.contains(&(0, 0, end)))
    }

    /// Each parse without a cycle, the preferred one first, or `None` if there are too many.
    pub fn parses(&mut self, end: usize) -> Option<Vec<String>> {
        self.list(&Expr::Call(0), 0, end)
    }

    fn fits(&self, expr: &Expr, from: usize, to: usize) -> bool {
        let (text, rest) = (&self.input[from..to], &self.input[from..]);
        match expr {
            Expr::Text(wanted) => text == *wanted,
            Expr::Letter => text.len() == 1,
            Expr::NotB => text.is_empty() && !rest.starts_with('b'),
            Expr::Run => from < to && rest.trim_start_matches('a').len() == self.input.len() - to,
            Expr::Call(rule) => self.matches.contains(&(*rule, from, to)),
            Expr::Alt(choices) => choices.iter().any(|choice| self.fits(choice, from, to)),
            Expr::Optional(body) => from == to || self.fits(body, from, to),
            Expr::Except(a, b) => self.fits(a, from, to) && !self.fits(b, from, to),
            Expr::Seq(_) | Expr::Repeat(..) => !self.splits(expr, 0, from, to).is_empty(),
        }
    }

    /// The ends of the parts after the first `done`, for each way in which they all fit. Longer
    /// first parts come first.
    fn splits(&self, expr: &Expr, done: usize, from: usize, to: usize) -> Vec<Vec<usize>> {
        let (min, max) = match expr {
            Expr::Repeat(_, min, max) => (*min, *max),
            Expr::Seq(parts) => (parts.len(), Some(parts.len())),
            _ => unreachable!(),
        };
        if done >= min && (from == to || Some(done) == max) {
            return if from == to { vec![vec![]] } else { vec![] };
        }
        let ends = (from + usize::from(done >= min)..=to).rev();
        let ends = ends.filter(|&end| self.fits(part(expr, done), from, end));
        ends.flat_map(|end| {
            let rests = self.splits(expr, done + 1, end, to).into_iter();
            rests.map(move |rest| [vec![end], rest].concat())
        })
        .collect()
    }

    fn list(&mut self, expr: &Expr, from: usize, to: usize) -> Option<Vec<String>> {
        let mut found = Vec::new();
        match expr {
            _ if !self.fits(expr, from, to) => {}
            Expr::Text(_) | Expr::Letter | Expr::NotB => found.push(String::new()),
            Expr::Run => found.push(format!("(Run {from}..{to})")),
            Expr::Call(rule) if self.open.contains(&(*rule, from, to)) => self.is_infinite = true,
            Expr::Call(rule) => {
                self.open.push((*rule, from, to));
                let insides = self.list(&self.rules[*rule], from, to)?;
                self.open.pop();
                found
                    .extend(insides.iter().map(|inside| format!("(R{rule} {from}..{to}{inside})")));
            }
            Expr::Alt(choices) => {
                for choice in choices {
                    found.extend(self.list(choice, from, to)?);
                }
            }
            Expr::Optional(body) => {
                found = self.list(body, from, to)?;
                found.extend((from == to).then(String::new));
            }
            Expr::Except(kept, _) => found = self.list(kept, from, to)?,
            Expr::Seq(_) | Expr::Repeat(..) => {
                for ends in self.splits(expr, 0, from, to) {
                    let (mut rows, mut at) = (vec![String::new()], from);
                    for (index, end) in ends.into_iter().enumerate() {
                        let nexts = self.list(part(expr, index), at, end)?;
                        self.spend(rows.len() * nexts.len())?;
                        let longer =
                            rows.iter().flat_map(|row| nexts.iter().map(move |next| (row, next)));
                        (rows, at) =
                            (longer.map(|(row, next)| format!("{row}{next}")).collect(), end);
                    }
                    found.extend(rows);
                }
            }
        }
        self.spend(1).map(|()| found)
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work;
        (self.work < BUDGET).then_some(())
    }
}

fn part(expr: &Expr, index: usize) -> &Expr {
    match expr {
        Expr::Repeat(body, ..) => body,
        Expr::Seq(parts) => &parts[index],
        _ => unreachable!(),
    }
}
