//! How work grows with the input, and what stops it.

use memoparse::{Cancel, ErrorKind, Grammar, Limit, MemoMode, Notation, Options};

use super::{count, load, peg};

const SETTINGS: &str = r##"
file    = line *( %x0A line )
line    = ws [ key ws "=" ws value ws ] [ "#" *%x20-7E ]
key     = 1*ALPHA
value   = 1*DIGIT / DQUOTE *( %x20-21 / %x23-7E ) DQUOTE / "[" [ values ] ws "]"
values  = ws value ws "," values / ws value ws [ "," ]
ws      = *WSP
"##;

fn steps(grammar: &Grammar, input: &str) -> u64 {
    let stats = grammar.stats(input).unwrap();
    assert!(stats.matched);
    stats.steps
}

/// The least limit, to within a factor of 1.2, under which a verdict, a count and a tree all work.
fn need(grammar: &Grammar, input: &str, limit: impl Fn(usize) -> Options) -> usize {
    let limits = std::iter::successors(Some(100), |limit| Some(limit + limit / 5));
    limits.take(100).find(|&value| works(&grammar.with_options(limit(value)), input)).unwrap()
}

fn works(grammar: &Grammar, input: &str) -> bool {
    let all = |()| grammar.forest(input).and_then(|forest| forest.count().and(forest.tree()));
    grammar.check(input).and_then(all).is_ok()
}

/// Twenty times the input fits in thirty times the steps and the memory.
#[track_caller]
fn assert_linear(grammar: &Grammar, input: impl Fn(usize) -> String) {
    let steps = need(grammar, &input(100), |steps| Options::new().max_steps(steps as u64));
    let memory = need(grammar, &input(100), |bytes| Options::new().max_memory(bytes));
    let options = Options::new().max_steps(30 * steps as u64).max_memory(30 * memory);
    assert!(works(&grammar.with_options(options), &input(2000)));
}

#[test]
fn deterministic_grammars_are_linear() {
    assert_linear(&peg("S ::= 'a' S | ''"), |n| "a".repeat(n));
    assert_linear(&peg("S ::= S 'a' | ''"), |n| "a".repeat(n));
    assert_linear(&peg("S ::= 'a' S 'b' | ''"), |n| "a".repeat(n) + &"b".repeat(n));
    assert_linear(&peg("S ::= 'a'* 'ab'"), |n| "a".repeat(n) + "b");
}

#[test]
fn right_recursion_is_linear_where_one_character_does_not_decide() {
    for list in [
        "A ::= 'a' A | ''",
        "A ::= 'a' A?",
        "A ::= 'a' B | ''\nB ::= A",
        "A ::= 'a' A{0,1}",
        "A ::= 'a' A End | ''\nEnd ::= ''",
    ] {
        assert_linear(&peg(&format!("S ::= A 'a' 'b'\n{list}")), |n| "a".repeat(n) + "b");
    }
}

#[test]
fn a_long_file_with_small_ambiguities_is_linear() {
    let grammar = load(Notation::Abnf, SETTINGS);
    assert_linear(&grammar, |n| "a = [ 1 ] # b\n".repeat(n));
    assert_linear(&grammar, |n| format!("a = [{}]", "\"b\", ".repeat(n)));
    assert_eq!(count(&grammar, &"a = [ 1 ]\n".repeat(100)), (1u128 << 100).to_string());
}

#[test]
fn regular_differences_are_linear() {
    let source = "Doc ::= ('<![' Data ']]>' | '<?' Data2 '?>')*
        Data ::= Char* - (Char* ']]>' Char*)
        Data2 ::= Any - (Any '?>' Any)
        Any ::= Char*
        Char ::= [#x20-#xD7FF]";
    let grammar = load(Notation::Ebnf, source);
    assert_linear(&grammar, |n| "<![a]]><?b?>".repeat(n));
    assert_linear(&grammar, |n| format!("<![{}]]>", "]".repeat(n)));
}

#[test]
fn the_most_ambiguous_grammar_is_cubic_and_counts_catalan_numbers() {
    let grammar = peg("S ::= S S | 'a'");
    let ratio = steps(&grammar, &"a".repeat(120)) as f64 / steps(&grammar, &"a".repeat(60)) as f64;
    assert!((6.5..8.5).contains(&ratio), "{ratio}");
    let mut catalan = 1u128;
    for n in 1..=50 {
        assert_eq!(count(&grammar, &"a".repeat(n as usize)), catalan.to_string());
        catalan = catalan * (4 * n - 2) / (n + 1);
    }
    let input = "a".repeat(101);
    let forest = grammar.forest(&input).unwrap();
    let count = forest.count().unwrap();
    assert_eq!(count.to_string(), "896519947090131496687170070074100632420837521538745909320");
    assert_eq!((count.to_u128(), count.is_infinite()), (None, false));
    let first: Vec<_> =
        forest.trees().take(10).map(|tree| tree.unwrap().sexp().to_string()).collect();
    assert_eq!(first.iter().collect::<std::collections::HashSet<_>>().len(), 10);
}

#[test]
fn the_naive_parser_is_exponential() {
    let chart = peg("S ::= 'a' S S | 'a'");
    let naive = chart.with_options(Options::new().memo(MemoMode::Off));
    let calls = |grammar: &Grammar, n| grammar.stats(&"a".repeat(n)).unwrap().total.calls;
    assert!(calls(&naive, 17) > 100 * calls(&naive, 7));
    assert!(calls(&chart, 17) < 8 * calls(&chart, 7));
}

#[test]
fn rules_that_cannot_start_here_cost_nothing() {
    let lexicon = |n: usize| {
        let words = (0..n).map(|word| format!("W -> N{word}\nN{word} -> 'w{word}'\n"));
        load(Notation::Cfg, &format!("S -> W W\n{}", words.collect::<String>()))
    };
    assert_eq!(steps(&lexicon(1000), "w1 w2"), steps(&lexicon(3), "w1 w2"));
    // So many words share their lookahead tables.
    assert_eq!(count(&lexicon(2100), "w2050 w2"), "1");
}

#[test]
fn depth_needs_no_stack() {
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let work = || {
        let n = 30_000;
        for (source, input) in [
            ("S ::= 'a' S 'b' | ''", "a".repeat(n) + &"b".repeat(n)),
            ("S ::= 'a' S | '' | ''", "a".repeat(n)),
            ("S ::= S 'a' | S | ''", "a".repeat(n)),
        ] {
            let forest = peg(source).forest(&input).unwrap();
            assert_eq!(forest.trees().last().unwrap().unwrap().node_count(), n + 1);
            assert_eq!(forest.count().unwrap() == 1, forest.ambiguity().is_none());
            assert!(forest.to_dot().unwrap().lines().count() > n);
            assert!(peg(source).check(&(input.clone() + "c")).is_err());
        }
    };
    small_stack.spawn(work).unwrap().join().unwrap();
}

#[test]
fn high_repetition_counts_cost_only_what_is_matched() {
    let little = Options::new().max_steps(1000).max_memory(100_000);
    assert_eq!(peg("S ::= 'a'{1000000}").with_options(little.clone()).matches("aa"), Ok(false));
    assert_eq!(count(&peg("S ::= 'a'{1,1000000}").with_options(little.clone()), "aaa"), "1");
    let padded = peg("S ::= ('a' | ''){1000000}").with_options(little);
    assert_eq!(padded.matches("aaa"), Ok(true));
    assert!(matches!(padded.forest("aaa").unwrap_err().kind(), ErrorKind::Limit(_)));
}

#[test]
fn rules_that_each_double_the_one_before_are_counted_or_refused() {
    let doubling = |name: &str, last: &str| {
        let rules = (0..60).map(|n| format!("{name}{n} ::= {name}{0} {name}{0}\n", n + 1));
        let source = format!("{}{name}60 ::= {last}", rules.collect::<String>());
        peg(&source).with_options(Options::new().max_steps(100_000).max_memory(1 << 20))
    };
    let forest = doubling("A", "''").forest("").unwrap();
    assert_eq!(forest.count().unwrap(), 1);
    assert_eq!(forest.tree().unwrap_err().kind(), ErrorKind::Limit(Limit::Memory));
    assert_eq!(doubling("_a", "''").tree("").unwrap().node_count(), 1);
    let forest = doubling("A", "'' | ''").forest("").unwrap();
    assert_eq!(forest.count().unwrap_err().kind(), ErrorKind::Limit(Limit::Steps));
    assert_eq!(forest.trees().map(|tree| tree.is_ok()).collect::<Vec<_>>(), [false]);
}

#[test]
fn copied_empty_matches_are_listed_like_any_others() {
    let rules = (0..8).map(|n| format!("A{n} ::= A{0} A{0}\n", n + 1)).collect::<String>();
    let grammar = peg(&format!("{rules}A8 ::= X | Y\nX ::= ''\nY ::= ''"));
    for (tree, number) in grammar.forest("").unwrap().trees().zip(0..20) {
        let tree = tree.unwrap();
        let leaves = tree.root().descendants().filter(|node| !node.rule().starts_with('A'));
        let digits: String =
            leaves.map(|leaf| if leaf.rule() == "X" { '0' } else { '1' }).collect();
        assert_eq!(digits, format!("{number:0256b}"));
    }
}

#[test]
fn a_cancelled_forest_stops_counting_and_listing() {
    let cancel = Cancel::new();
    let grammar = peg("S ::= S S | 'a'").with_options(Options::new().cancel_with(&cancel));
    let forest = grammar.forest("aaaa").unwrap();
    cancel.cancel();
    let errors = [forest.count().err(), forest.tree().err(), forest.to_dot().err()];
    for error in errors.into_iter().chain([grammar.check("a").err()]) {
        assert_eq!(error.unwrap().kind(), ErrorKind::Cancelled);
    }
}

#[test]
fn parts_too_large_to_copy_are_called() {
    let long = "b".repeat(5000);
    let grammar = load(Notation::Ebnf, &format!("A ::= 'b'* - Long\nLong ::= '{long}'"));
    assert_eq!((grammar.matches(&long), grammar.matches(&long[1..])), (Ok(false), Ok(true)));

    let members: String = (0..2000).map(|n| format!("#x{:X}", 0x10000 + 2 * n)).collect();
    let source = format!("A ::= {} (B - 'c')\nB ::= [bc{members}]", "B ".repeat(600));
    let (grammar, input) = (load(Notation::Ebnf, &source), "\u{10002}c".repeat(300));
    for (last, verdict) in [('b', true), ('\u{10002}', true), ('c', false), ('\u{10001}', false)] {
        assert_eq!(grammar.matches(&format!("{input}{last}")), Ok(verdict));
    }
}
