//! Seeded random grammars: printing keeps their language, and what lint says of them is true.

use memoparse::Notation::Peg;
use memoparse::{Grammar, Loader};

use super::{file, sexp};

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn pick<'a>(&mut self, items: &[&'a str]) -> &'a str {
        items[self.below(items.len())]
    }

    fn expression(&mut self, depth: usize, bar: &str) -> String {
        if depth == 0 {
            let leaves = ["'a'", "'b'", "'ab'", "'A'i", "''", "[ab]", "[^a]", ".", "A", "B", "_C"];
            return self.pick(&leaves).into();
        }
        let [a, b] = [(); 2].map(|()| {
            let depth = self.below(depth);
            self.expression(depth, bar)
        });
        match self.below(12) {
            0..=3 => format!("({a} {b})"),
            4..=6 => format!("({a} {bar} {b})"),
            7 | 8 => format!("({a}{})", self.pick(&["?", "*", "+", "{2}", "{0,1}", "{1,2}"])),
            9 => format!("({}{a})", self.pick(&["!", "&"])),
            // A spelled-out copy of a rule does not share its seed, so no cycle enters a token.
            10 => format!("< [ab] {a} >"),
            _ => format!("('b' {a}^{b})"),
        }
    }

    fn grammar(&mut self) -> String {
        let unordered = self.below(6).saturating_sub(2);
        let mut text =
            String::from(self.pick(&["", "%whitespace <- ' '*\n", "%whitespace <- ' ' 'b'\n"]));
        for (number, name) in ["A", "B", "_C"].into_iter().enumerate() {
            let (arrow, bar) = if number < unordered { ("::=", "|") } else { ("<-", "/") };
            let [a, b] = [(); 2].map(|()| self.expression(2, bar));
            text += &format!("{name} {arrow} {a} {bar} {b}\n");
        }
        text
    }
}

/// Every text of up to `longest` letters and spaces.
fn texts(longest: usize) -> Vec<String> {
    let longer = |texts: &Vec<String>| {
        Some(texts.iter().flat_map(|text| ['a', 'b', ' '].map(|c| format!("{text}{c}"))).collect())
    };
    std::iter::successors(Some(vec![String::new()]), longer).take(longest + 1).flatten().collect()
}

#[test]
fn a_printed_grammar_accepts_the_same_texts() {
    let (mut random, texts, mut accepted) = (Random(1), texts(3), 0);
    for _ in 0..500 {
        let written = random.grammar();
        let Ok(alone) = Grammar::from_peg(&written) else { continue };
        // With two files no directive fits, so the skipping is spelled out.
        let borrowed = Loader::new(Peg, "S ::= A").with(file(Peg, &written)).load().unwrap();
        for (grammar, keeps_trees) in [(alone, true), (borrowed, false)] {
            let printed = grammar.to_peg();
            let case = format!("{written}\n{printed}");
            let again = Grammar::from_peg(&printed).expect(&case);
            for text in &texts {
                let matches = grammar.matches(text).unwrap();
                assert_eq!(again.matches(text), Ok(matches), "{text:?} in\n{case}");
                if matches && keeps_trees && !written.contains("::=") {
                    assert_eq!(sexp(&again, text), sexp(&grammar, text), "{text:?} in\n{case}");
                }
                accepted += usize::from(matches);
            }
        }
    }
    assert!(accepted > 500, "only {accepted} texts matched");
}

#[test]
fn an_alternative_that_lint_calls_unreachable_never_wins() {
    let (mut random, texts, mut reported) = (Random(2), texts(4), 0);
    for _ in 0..1_500 {
        let [first, second, b, c] = [(); 4].map(|()| random.expression(2, "/"));
        let space = random.pick(&["", "%whitespace <- ' '*"]);
        let rules = |mark| {
            format!("A <- {first} /\n{second} {mark}\nB <- {b}\n_C <- {c}\nWon <- ()\n{space}")
        };
        let Ok(grammar) = Grammar::from_peg(&rules("()")) else { continue };
        let on_second = |it: &memoparse::Finding| {
            (it.details().line(), it.details().column()) == (Some(2), Some(1))
        };
        if !grammar.lint().iter().any(|it| it.code() == "unreachable-alternative" && on_second(it))
        {
            continue;
        }
        reported += 1;
        let marked = Grammar::from_peg(&rules("Won")).unwrap();
        for (tree, _) in texts.iter().filter_map(|text| marked.tree_prefix(text).ok()) {
            assert!(
                !tree.sexp().to_string().contains("Won"),
                "{:?} in\n{}",
                tree.input(),
                rules("")
            );
        }
    }
    assert!(reported > 50, "only {reported} findings were checked");
}
