//! Random grammars against brute force: verdicts, counts, listings and the preferred parse.

use memoparse::{ErrorKind, Grammar, MemoMode, Node, Notation, Options};
use memoparse_tests::random::{Random, seeds};

use super::brute_force::{BruteForce, Expr};
use super::load;

struct Generator {
    random: Random,
    notation: Notation,
    rules: usize,
}

impl Generator {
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

fn shape(node: Node) -> String {
    format!("({} {:?}{})", node.rule(), node.span(), node.children().map(shape).collect::<String>())
}

/// How many cases of each kind were compared.
#[derive(Debug, Default)]
struct Coverage {
    mismatches: usize,
    unique: usize,
    ambiguous: usize,
    infinite: usize,
    naive: usize,
}

fn compare(rules: &[Expr], grammar: &Grammar, input: &str, case: &str, coverage: &mut Coverage) {
    let mut brute = BruteForce::new(rules, input);
    let longest = brute.longest_prefix();
    assert_eq!(grammar.matches(input), Ok(longest == Some(input.len())), "{case}");
    let Some(mut expected) = longest.map_or(Some(Vec::new()), |end| brute.parses(end)) else {
        return;
    };
    let prefix = grammar.tree_prefix(input).map(|(tree, _)| shape(tree.root()));
    assert_eq!(prefix.ok().as_ref(), expected.first(), "{case}");

    let naive = grammar.with_options(Options::new().memo(MemoMode::Off).max_steps(100_000));
    let naive = Some(naive.forest(input))
        .filter(|forest| !forest.as_ref().is_err_and(|error| error.kind() != ErrorKind::Mismatch));
    let forest = match grammar.forest(input) {
        Ok(forest) => forest,
        Err(error) => {
            assert_ne!(longest, Some(input.len()), "{case}");
            assert_eq!(error.kind(), ErrorKind::Mismatch, "{case}");
            assert!(naive.is_none_or(|naive| naive.err() == Some(error)), "{case}");
            return coverage.mismatches += 1;
        }
    };
    let count = forest.count().unwrap();
    assert_eq!(count.to_u64(), (!brute.is_infinite).then_some(expected.len() as u64), "{case}");
    assert_eq!(forest.ambiguity().is_none(), count == 1, "{case}");
    let mut listed: Vec<_> = forest.trees().map(|tree| shape(tree.unwrap().root())).collect();
    let dot = forest.to_dot().unwrap();
    if let Some(naive) = naive.map(Result::unwrap) {
        let trees: Vec<_> = naive.trees().map(|tree| shape(tree.unwrap().root())).collect();
        assert_eq!((naive.count().unwrap(), &trees), (count.clone(), &listed), "{case}");
        assert_eq!((naive.ambiguity(), naive.to_dot()), (forest.ambiguity(), Ok(dot)), "{case}");
        coverage.naive += 1;
    }
    assert_eq!(listed[0], expected[0], "{case}");
    listed.sort();
    expected.sort();
    assert_eq!(listed, expected, "{case}");
    *match count.to_u64() {
        None => &mut coverage.infinite,
        Some(1) => &mut coverage.unique,
        Some(_) => &mut coverage.ambiguous,
    } += 1;
}

fn agrees_with_brute_force(notation: Notation) {
    let mut coverage = Coverage::default();
    for seed in seeds(300) {
        let mut random = Random::new(seed);
        let mut generator = Generator { rules: random.within(1..=4), random, notation };
        let rules: Vec<_> = (0..generator.rules).map(|index| generator.rule(index)).collect();
        let lines =
            rules.iter().zip(0..).map(|(rule, id)| format!("R{id} ::= {}\n", spelling(rule)));
        let ordered = if notation == Notation::Peg { "Run <- 'a'+" } else { "" };
        let source = lines.collect::<String>() + ordered;
        let grammar = load(notation, &source);
        for length in [0, 1, 2, 2, 3, 3, 4, 5] {
            let input: String =
                (0..length).map(|_| generator.random.pick(&['a', 'a', 'b'])).collect();
            let case = format!("seed {seed}, input {input:?}:\n{source}");
            compare(&rules, &grammar, &input, &case, &mut coverage);
        }
    }
    let Coverage { mismatches, unique, ambiguous, infinite, naive } = coverage;
    assert!(
        [mismatches, unique, ambiguous, infinite, naive].iter().all(|&n| n > 30),
        "{coverage:?}"
    );
}

#[test]
fn counted_repetitions_and_ordered_parts_agree_with_brute_force() {
    agrees_with_brute_force(Notation::Peg);
}

#[test]
fn differences_agree_with_brute_force() {
    agrees_with_brute_force(Notation::Ebnf);
}
