//! Typed values from unordered rules.

use std::ops::Range;

use memoparse::{ErrorKind, prelude::*};

fn token<'i, P: Parser<'i>>(parser: P) -> impl Parser<'i, Output = P::Output> {
    terminated(parser, skip(repeat(1.., ' ')))
}

#[rule]
fn number<'i>() -> Rule<'i, i64> {
    token(repeat(1.., one_of('0'..='9')).text().try_map(str::parse))
}

#[rule(unordered)]
fn quotient<'i>() -> Rule<'i, i64> {
    let divide = |(a, _, b): (i64, _, i64)| a.checked_div(b).ok_or("division by zero");
    alt((number(), (quotient(), token('/'), quotient()).try_map(divide)))
}

#[test]
fn a_failed_action_ends_only_its_own_parse() {
    let compiled = quotient().compile().unwrap();
    let values: Vec<_> = compiled.parse_all("8 / 1 / 2 ").unwrap().collect();
    assert_eq!(values[0], Ok(4));
    let error = values[1].as_ref().unwrap_err();
    assert_eq!((values.len(), error.kind(), error.span()), (2, ErrorKind::Invalid, Some(0..9)));
    assert_eq!(quotient().parse_prefix("8 / 2 / x"), Ok((4, "/ x")));
}

#[test]
fn an_ordered_rule_lists_its_one_value() {
    assert_eq!(number().compile().unwrap().parse_all("12").unwrap().collect::<Vec<_>>(), [Ok(12)]);
}

#[rule(unordered)]
fn pieces<'i>() -> Rule<'i, Vec<&'i str>, str, usize> {
    let piece = repeat(1.., any()).text().verify(|text: &str| text.len() < 3);
    repeat(0.., piece).map_with_state(|pieces, calls: &mut usize| {
        *calls += 1;
        pieces
    })
}

#[test]
fn values_are_built_only_when_they_are_asked_for() {
    let (compiled, mut calls) = (pieces().compile().unwrap(), 0);
    let values = compiled.parse_all_with_state("abc", &mut calls).unwrap();
    assert_eq!(values.take(2).map(Result::unwrap).collect::<Vec<_>>(), [["ab", "c"], ["a", "bc"]]);
    assert_eq!(calls, 2);
    assert_eq!(compiled.grammar().forest("abcdef").unwrap().count().unwrap(), 13);
}

type Record<'i> = (Option<char>, Vec<(i64, Range<usize>)>, char, &'i str, i64);

fn record<'i>() -> impl Parser<'i, Output = Record<'i>> {
    let sum = operators(number())
        .left(1, token('-'), |a, _, b, _| a - b)
        .right(2, token('^'), |a, _, b, _| a.pow(b as u32))
        .prefix(3, token('~'), |_, a, _| -a)
        .postfix(4, token('!'), |a, _, at| a + at.span.len() as i64);
    (
        opt(one_of("+-")),
        delimited('[', separated(0.., number().with_span(), token(',')).allow_trailing(), ']'),
        peek(any()),
        (alt((keyword("let"), caseless("var"))), repeat(0.., ' '), not('x')).text(),
        sum.recover(any()),
    )
}

#[rule]
fn ordered_record<'i>() -> Rule<'i, Record<'i>> {
    record()
}

#[rule(unordered)]
fn unordered_record<'i>() -> Rule<'i, Record<'i>> {
    record()
}

#[test]
fn every_capture_reads_as_it_does_in_an_ordered_rule() {
    for input in ["[]let 1", "-[1 , 22,]VAR 9 - 2 ^ 3 ^ 2 - ~1 ! ", "+[3]var~~4"] {
        assert_eq!(
            unordered_record().parse(input).unwrap(),
            ordered_record().parse(input).unwrap()
        );
        let shape = |rule: Rule<'static, _>| format!("{:?}", rule.tree(input).unwrap());
        assert_eq!(
            shape(unordered_record()).replace("unordered", "ordered"),
            shape(ordered_record())
        );
    }
}

#[rule(unordered)]
fn frames<'i>() -> Rule<'i, Vec<&'i [u8]>, [u8]> {
    repeat(1.., preceded(0xFF, repeat(0.., any()).text()))
}

#[test]
fn bytes_are_matched_one_by_one() {
    let compiled = frames().compile().unwrap();
    let values: Vec<_> = compiled.parse_all(b"\xFF\xC3\xFF").unwrap().map(Result::unwrap).collect();
    assert_eq!(values, [vec![&b"\xC3\xFF"[..]], vec![b"\xC3", b""]]);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Lexeme {
    Name,
    Comma,
}

impl Token for Lexeme {
    type Kind = Lexeme;

    fn kind(&self) -> Lexeme {
        *self
    }
}

#[rule(unordered)]
fn names<'i>() -> Rule<'i, usize, [Lexeme]> {
    alt((
        kind(Lexeme::Name).value(1),
        (names(), kind(Lexeme::Comma), names()).map(|(a, _, b)| a + b),
    ))
}

#[test]
fn tokens_are_matched_and_named_by_kind() {
    use Lexeme::{Comma, Name};
    let input = [Name, Comma, Name, Comma, Name];
    assert_eq!(names().parse(&input), Ok(3));
    assert_eq!(names().grammar().unwrap().forest(&input).unwrap().count().unwrap(), 2);
    let error = names().parse(&[Name, Comma, Comma]).unwrap_err();
    assert_eq!((error.message(), error.span()), ("expected Name, found Comma", Some(2..3)));
}
