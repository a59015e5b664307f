//! Operator tables.

use memoparse::prelude::*;

#[rule]
fn expression<'i>() -> Rule<'i, String> {
    let infix = |a, operator: &str, b, _: memoparse::combinator::Application<()>| {
        format!("({a}{operator}{b})")
    };
    operators(one_of('a'..='z').map(String::from))
        .non_associative(1, alt(("<", "<=")), infix)
        .left(2, "-", infix)
        .prefix(3, '-', |_, a, _| format!("(-{a})"))
        .right(4, "^", infix)
        .postfix(5, '!', |a, _, at| format!("({a}!{:?})", at.span))
}

#[test]
fn each_fixity_binds_by_its_precedence() {
    for (text, expected) in [
        ("a-b-c", "((a-b)-c)"),
        ("a^b^c", "(a^(b^c))"),
        ("-a^-b-c", "((-(a^(-b)))-c)"),
        ("a-b<=-c!", "((a-b)<=(-(c!6..8)))"),
    ] {
        assert_eq!(expression().parse(text).unwrap(), expected);
    }
}

#[test]
fn a_non_associative_operator_does_not_chain() {
    assert_eq!(expression().parse("a<b<c").unwrap_err().column(), Some(4));
}

#[test]
fn each_application_is_a_node() {
    let tree = expression().tree("a-b^c").unwrap();
    let texts: Vec<_> = tree.root().descendants().map(|node| node.text()).collect();
    assert!(texts.contains(&"b^c") && !texts.contains(&"a-b"), "{tree}");
}
