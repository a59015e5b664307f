//! Commitments, and actions that go on past an error.

use memoparse::{Error, prelude::*};

use super::number;

fn columns(errors: &[Error]) -> Vec<usize> {
    errors.iter().filter_map(Error::column).collect()
}

#[test]
fn an_ordinary_parse_stops_at_a_commitment_and_a_recovering_one_goes_on() {
    let item = number().recover_with(repeat(0.., none_of(',')), |span, _| -(span.len() as i64));
    let list = separated(1.., item, ',').compile().unwrap();
    assert_eq!(list.parse("1,xx,3,").unwrap_err().column(), Some(3));
    let recovered = list.recover("1,xx,3,").unwrap();
    assert_eq!(
        (recovered.output, columns(&recovered.errors)),
        (Some(vec![1, -2, 3, 0]), vec![3, 8])
    );
}

#[test]
fn only_recovery_reaches_the_alternative_after_a_cut() {
    let parser = alt((number().cut(), "none".value(0))).compile().unwrap();
    assert!(parser.parse("none").is_err());
    let recovered = parser.recover("none").unwrap();
    assert_eq!((recovered.output, columns(&recovered.errors)), (Some(0), vec![1]));
}

#[test]
fn a_commitment_in_a_lookahead_is_an_ordinary_failure() {
    assert_eq!(preceded(not(number().cut()), any()).parse("x"), Ok('x'));
}

#[test]
fn validate_reports_beside_errors_of_syntax_in_the_order_of_the_input() {
    let even = number().validate(|number, errors| {
        errors.extend((number % 2 == 1).then(|| "odd".into()));
        number
    });
    let list = separated(1.., even.recover(any()), ',').compile().unwrap();
    assert_eq!(list.parse("2,3,5").unwrap_err().span(), Some(2..3));
    let recovered = list.recover("1,x,3").unwrap();
    assert_eq!(
        (recovered.output, columns(&recovered.errors)),
        (Some(vec![1, 0, 3]), vec![1, 3, 5])
    );
}

#[test]
fn a_failed_try_map_leaves_no_value() {
    let recovered = number().compile().unwrap().recover("99999999999999999999").unwrap();
    assert_eq!((recovered.output, recovered.errors.len()), (None, 1));
}

#[test]
fn a_commitment_that_fails_on_a_seed_alone_is_the_place_of_the_error() {
    let grammar = memoparse::Grammar::from_peg("S <- 'a' A  A <- A^''").unwrap();
    let error = grammar.check("ab").unwrap_err();
    assert_eq!(error.column(), Some(2));
    assert_eq!(memoparse::Document::new(&grammar, "ab").unwrap().errors(), [error]);
}
