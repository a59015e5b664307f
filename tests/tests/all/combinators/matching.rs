//! What each combinator matches and gives.

use std::collections::BTreeSet;

use memoparse::{ErrorKind, prelude::*};

use super::number;

#[test]
fn choice_is_ordered_and_repetition_is_greedy() {
    assert_eq!(alt(("a", "ab")).parse_prefix("ab"), Ok(("a", "b")));
    assert!((repeat(0.., 'a'), 'a').parse("aaa").is_err());
    assert_eq!(alt(vec![literal("x".to_owned()), literal("y".to_owned())]).parse("y"), Ok("y"));
}

#[test]
fn counts_are_ranges() {
    let taken = |text: Result<(Vec<char>, &str), _>| text.map(|(items, _)| items.len()).ok();
    assert_eq!(taken(repeat(2, 'a').parse_prefix("aaa")), Some(2));
    assert_eq!(taken(repeat(1..3, 'a').parse_prefix("aaa")), Some(2));
    assert_eq!(taken(repeat(..=1, 'a').parse_prefix("b")), Some(0));
    assert_eq!(taken(repeat(4.., 'a').parse_prefix("aaa")), None);
    assert_eq!(taken(separated(2..=3, 'a', ',').parse_prefix("a,a,a,a")), Some(3));
    assert_eq!(taken(separated(2.., 'a', ',').parse_prefix("a,")), None);
    assert_eq!(taken(separated(0, 'a', ',').parse_prefix("a")), Some(0));
}

#[test]
fn a_trailing_separator_needs_an_item() {
    assert_eq!(separated(0.., number(), ',').parse_prefix("1,2,"), Ok((vec![1, 2], ",")));
    let trailing = separated(0.., number(), ',').allow_trailing();
    assert_eq!(trailing.parse("1,2,"), Ok(vec![1, 2]));
    assert!(trailing.parse(",").is_err());
}

#[test]
fn lists_collect_and_fold() {
    let set = separated(1.., number(), ',').collect::<BTreeSet<_>>();
    assert_eq!(set.parse("2,1,2"), Ok(BTreeSet::from([1, 2])));
    assert_eq!(separated(0.., number(), ',').fold(|| 0, |a, b| a * 10 + b).parse("1,2"), Ok(12));
    let power = fold_right(terminated(number(), '^'), number(), |a, b| a.pow(b as u32));
    assert_eq!(power.parse("2^3^2"), Ok(512));
}

#[test]
fn lookaheads_consume_nothing() {
    assert_eq!((peek(number()), any()).parse_prefix("12"), Ok(((12, '1'), "2")));
    assert!((not('a'), any()).parse("a").is_err());
    assert_eq!((peek(number()), any()).tree("1").unwrap().node_count(), 1);
}

#[test]
fn sets_hold_characters_not_bytes() {
    assert_eq!(none_of("ab").with_span().parse("é"), Ok(('é', 0..2)));
    assert!(one_of(char::is_uppercase).parse("é").is_err());
    assert_eq!(one_of((b'a'..=b'c', b"\xff")).parse(b"\xff"), Ok(0xff));
}

#[test]
fn verify_backtracks_and_try_map_does_not() {
    let short = number().verify(|digits: &str| digits.len() < 3);
    assert_eq!(alt((short, "123".value(0))).parse("123"), Ok(0));
    let refused = number().try_map(|_| Err::<i64, _>("no"));
    let error = preceded('x', alt((refused, "123".value(0)))).parse("x123").unwrap_err();
    assert_eq!(
        (error.kind(), error.span(), error.message()),
        (ErrorKind::Invalid, Some(1..4), "no")
    );
}

#[test]
fn spans_end_before_skipped_text() {
    let token = || terminated(number(), skip(repeat(1.., ' ')));
    assert_eq!((token().span(), token().span()).parse("1  23 "), Ok((0..1, 3..5)));
    assert_eq!((token(), ';').parse("1 x").unwrap_err().message(), "expected ';', found 'x'");
}

#[test]
fn context_names_only_a_failure_at_its_start() {
    let pair = ('a', 'b').context("a pair");
    assert_eq!(pair.parse("x").unwrap_err().expected(), ["a pair"]);
    assert_eq!(pair.parse("ax").unwrap_err().expected(), ["'b'"]);
}

#[test]
fn a_bad_grammar_is_an_error() {
    for error in [
        repeat(0.., opt('a')).check("").unwrap_err(),
        one_of(unicode("Klingon")).check("").unwrap_err(),
        call::<str, ()>("nowhere").check("").unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::Grammar, "{error}");
    }
}
