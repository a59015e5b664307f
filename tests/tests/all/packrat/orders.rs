//! Real mutually left-recursive rules parse every short sentence, in whatever order their
//! alternatives are written.

use memoparse::Grammar;
use memoparse_tests::modes::every_mode;

/// Each rule's name and alternatives. An upper-case letter calls a rule, and all else is itself.
type Rules = [(char, &'static [&'static str])];

/// Lua's `prefixexp`, `var` and `functioncall`.
const LUA: &Rules =
    &[('P', &["V", "F", "(P)"]), ('V', &["x", "P[P]", "P.x"]), ('F', &["P()", "P:x()"])];

/// Java's `Primary`, and its class creation, method invocation, field access and array access.
const JAVA: &Rules = &[
    ('P', &["t", "C", "M", "F", "A"]),
    ('C', &["n()", "P.n()"]),
    ('M', &["P.m()", "m()"]),
    ('F', &["P.x", "s.x"]),
    ('A', &["P[P]", "x[P]"]),
];

/// Every text of at most `longest` characters that `form` derives as a context-free grammar.
fn sentences(rules: &Rules, form: &str, longest: usize) -> Vec<String> {
    if form.len() > longest {
        return Vec::new();
    }
    let Some(name) = form.chars().find(char::is_ascii_uppercase) else { return vec![form.into()] };
    let (_, alternatives) = rules.iter().find(|(rule, _)| *rule == name).unwrap();
    let forms = alternatives.iter().map(|alternative| form.replacen(name, alternative, 1));
    forms.flat_map(|form| sentences(rules, &form, longest)).collect()
}

fn order_count(rules: &Rules) -> usize {
    rules.iter().flat_map(|(_, alternatives)| 1..=alternatives.len()).product()
}

/// The grammar file with its alternatives in the order of this number.
fn ordered(rules: &Rules, mut order: usize) -> String {
    let symbol = |c: char| if c.is_ascii_uppercase() { format!("{c} ") } else { format!("'{c}' ") };
    let mut text = String::new();
    for (name, alternatives) in rules {
        let (mut left, mut taken) = (alternatives.to_vec(), Vec::<String>::new());
        for count in (1..=left.len()).rev() {
            taken.push(left.remove(order % count).chars().map(symbol).collect());
            order /= count;
        }
        text += &format!("{name} <- {}\n", taken.join("/ "));
    }
    text
}

/// These grammars are unambiguous, so each order gives the same tree too.
fn assert_every_order_parses(rules: &Rules, longest: usize, example: &str) {
    let sentences = sentences(rules, "P", longest);
    assert!(sentences.iter().any(|sentence| sentence == example));
    let first = Grammar::from_peg(&ordered(rules, 0)).unwrap();
    let trees: Vec<_> = sentences.iter().map(|sentence| first.tree(sentence).unwrap()).collect();
    let modes = every_mode(first.rule_names());
    for order in 0..order_count(rules) {
        let (text, mode) = (ordered(rules, order), &modes[(order + order / 120) % modes.len()]);
        let grammar = Grammar::from_peg(&text).unwrap().with_options(mode.options.clone());
        // With many orders, each takes its share of the sentences.
        let stride = order_count(rules).div_ceil(300);
        for (sentence, tree) in sentences.iter().zip(&trees).skip(order % stride).step_by(stride) {
            assert_eq!(grammar.tree(sentence).as_ref(), Ok(tree), "{text}{}", mode.name);
        }
    }
}

#[test]
fn lua_prefix_expressions_parse_in_every_order() {
    assert_every_order_parses(LUA, 7, "x().x()");
}

#[test]
fn java_primaries_parse_in_every_order() {
    assert_every_order_parses(JAVA, 8, "t.x.m()");
}
