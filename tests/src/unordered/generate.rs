//! Random grammars, and their text.

use std::fmt;

use memoparse::Notation;

use super::brute_force::Expr;
use crate::random::Random;

/// A grammar of unordered rules over `a` and `b`. It prints as its file.
pub struct Cfg {
    pub(super) notation: Notation,
    pub(super) rules: Vec<Expr>,
}

impl Cfg {
    /// With [`Notation::Peg`] it may have counts, lookaheads and an ordered rule, and with
    /// [`Notation::Ebnf`] differences.
    pub fn random(random: &mut Random, notation: Notation) -> Cfg {
        let mut generator = Generator { rules: random.within(1..=4), random, notation };
        Cfg { notation, rules: (0..generator.rules).map(|index| generator.rule(index)).collect() }
    }
}

impl fmt::Display for Cfg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, rule) in self.rules.iter().enumerate() {
            writeln!(f, "R{index} ::= {}", spelling(rule))?;
        }
        f.write_str(if self.notation == Notation::Peg { "Run <- 'a'+" } else { "" })
    }
}

/// A text of `length` letters.
pub fn input(random: &mut Random, length: usize) -> String {
    (0..length).map(|_| random.pick(&['a', 'a', 'b'])).collect()
}

struct Generator<'r> {
    random: &'r mut Random,
    notation: Notation,
    rules: usize,
}

impl Generator<'_> {
    /// An expression that calls the rules from `first` on, and the last in a difference if `is_free`.
    fn expr(&mut self, depth: usize, first: usize, is_free: bool) -> Expr {
        let is_peg = self.notation == Notation::Peg;
        let mut inner = |this: &mut Self| this.expr(depth - 1, first, is_free);
        match self.random.below(if depth == 0 { 8 } else { 18 }) {
            0..=2 if first < self.rules => Expr::Call(self.random.within(first..=self.rules - 1)),
            3 => Expr::Text(""),
            4 if is_peg && self.random.one_in(2) => {
                self.random.pick(&[Expr::NotB, Expr::Run]).clone()
            }
            4 => Expr::Letter,
            ..=7 => Expr::Text(self.random.pick::<&str>(&["a", "a", "a", "b", "b", "ab"])),
            8..=11 => Expr::Seq(self.several(&mut inner)),
            12 | 13 => Expr::Alt(self.several(&mut inner)),
            14 => Expr::Optional(Box::new(inner(self))),
            15 => Expr::Repeat(Box::new(inner(self)), self.random.below(2), None),
            _ if is_peg => {
                let min = self.random.below(3);
                let max = (!self.random.one_in(3)).then(|| min + self.random.below(3));
                Expr::Repeat(Box::new(inner(self)), min, max)
            }
            _ => {
                let excluded = self.expr(depth - 1, self.rules - usize::from(is_free), is_free);
                Expr::Except(Box::new(inner(self)), Box::new(excluded))
            }
        }
    }

    fn several(&mut self, each: &mut impl FnMut(&mut Self) -> Expr) -> Vec<Expr> {
        (0..self.random.within(2..=3)).map(|_| each(self)).collect()
    }

    fn rule(&mut self, index: usize) -> Expr {
        let is_lowest = self.notation == Notation::Ebnf && index + 1 == self.rules;
        let first = if is_lowest { index } else { 0 };
        match self.random.below(8) {
            0 => self.expr(0, first, !is_lowest),
            1 => self.expr(3, first, !is_lowest),
            _ => Expr::Alt(self.several(&mut |this| this.expr(2, first, !is_lowest))),
        }
    }
}

fn spelling(expr: &Expr) -> String {
    let joined =
        |parts: &[Expr], between| parts.iter().map(spelling).collect::<Vec<_>>().join(between);
    match expr {
        Expr::Text(text) => format!("'{text}'"),
        Expr::Letter => "[ab]".into(),
        Expr::NotB => "(!'b')".into(),
        Expr::Run => "Run".into(),
        Expr::Call(rule) => format!("R{rule}"),
        Expr::Seq(parts) => format!("({})", joined(parts, " ")),
        Expr::Alt(choices) => format!("({})", joined(choices, " | ")),
        Expr::Optional(body) => format!("({}?)", spelling(body)),
        Expr::Repeat(body, 0, None) => format!("({}*)", spelling(body)),
        Expr::Repeat(body, 1, None) => format!("({}+)", spelling(body)),
        Expr::Repeat(body, min, None) => format!("({}{{{min},}})", spelling(body)),
        Expr::Repeat(body, min, Some(max)) => format!("({}{{{min},{max}}})", spelling(body)),
        Expr::Except(a, b) => format!("({} - {})", spelling(a), spelling(b)),
    }
}
