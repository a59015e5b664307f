//! What each combinator matches and gives.

use std::collections::BTreeSet;

use memoparse::{Document, ErrorKind, GrammarBuilder, prelude::*};
use memoparse_tests::modes::every_mode;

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
    assert_eq!(pair.clone().parse("x").unwrap_err().expected(), ["a pair"]);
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

#[test]
fn the_prelude_leaves_parsing_of_strings_alone() {
    assert!(["1", "2"].iter().map(|text| text.parse::<u32>()).eq([Ok(1), Ok(2)]));
}

#[test]
fn any_parser_can_stand_in_two_places() {
    let sum = operators(number()).left(1, '+', |a, _, b, _| a + b).map(|sum| -sum);
    assert_eq!(separated_pair(sum.clone(), ',', sum).parse("1+2,3"), Ok((-3, -3)));
}

#[test]
fn sets_and_bytes_take_their_usual_forms() {
    const MAGIC: &[u8] = b"\x89P";
    let header = (MAGIC, one_of(0..0x80), one_of(0x80..)).compile().unwrap();
    assert_eq!(header.parse(b"\x89P\x7f\x80"), Ok((MAGIC, 0x7f, 0x80)));
    assert!(header.parse(b"\x89P\x80\x80").is_err() && header.parse(b"\x89P\0\x7f").is_err());
    assert_eq!(one_of('a'..'a').parse("a").unwrap_err().kind(), ErrorKind::Grammar);
}

#[test]
fn a_grammar_is_built_from_data() {
    let productions = [vec!["not".to_owned(), "_".into(), "S".into()], vec!["x".to_owned()]];
    let choices = productions.iter().map(|symbols| {
        sequence(symbols.iter().map(|symbol| match symbol.as_str() {
            "S" => call("S").boxed(),
            "_" => ' '.void().boxed(),
            word => keyword(word).void().boxed(),
        }))
    });
    let grammar = GrammarBuilder::new().rule("S", alt(Vec::from_iter(choices))).build().unwrap();
    assert_eq!(grammar.tree("not not x").unwrap().node_count(), 3);

    let deep = (0..300).fold('a'.boxed(), |inner, _| inner.boxed());
    assert_eq!(deep.parse("a").unwrap_err().kind(), ErrorKind::Grammar);
}

#[rule]
fn spaced_word<'i>() -> Rule<'i, &'i str> {
    terminated(repeat(1.., one_of('a'..='z')).text(), skip(repeat(1.., ' ')))
}

#[test]
fn verify_does_not_see_skipped_text() {
    #[rule]
    fn names<'i>() -> Rule<'i, Vec<&'i str>> {
        let name = spaced_word().verify(|word| word != "let");
        preceded(peek(spaced_word()), repeat(1.., name))
    }

    for (text, matches) in [("lets  go ", true), ("let ", false), ("a let  b", false)] {
        for mode in every_mode(["spaced_word"].into_iter()) {
            let parser = names().compile().unwrap().with_options(mode.options);
            let grammar = parser.grammar();
            let document = Document::new(grammar, text).unwrap();
            let verdicts = [
                parser.parse(text).is_ok(),
                grammar.check(text).is_ok(),
                grammar.tree(text).is_ok(),
                grammar.recover(text).unwrap().errors.is_empty(),
                document.errors().is_empty(),
            ];
            assert_eq!(verdicts, [matches; 5], "{text:?}, {}", mode.name);
        }
        let above = GrammarBuilder::new().unordered_rule("S", names()).build().unwrap();
        assert_eq!(above.matches(text), Ok(matches));
    }
    let within = GrammarBuilder::new().unordered_rule("S", spaced_word().verify(|_| true));
    assert!(within.build().unwrap_err().message().contains("ends with skipped text"));
}

#[test]
fn a_long_list_of_expectations_keeps_its_last() {
    let operator = alt(["+", "-", "*", "/", "%", "<", ">", "=", "&", "|", "^", "."]);
    let error = ('1', opt(operator), ';').parse("1").unwrap_err();
    assert!(error.message().ends_with("'.', ';' or one of 3 more, found end of input"));
}
