use std::borrow::Cow;

use insta::assert_snapshot;
use memoparse::{ErrorKind, Limit, Options, Parser};
use memoparse_grammars::json::{self, Value};

use super::{bundled, recovered, refusals, to_json};

#[test]
fn the_tree_has_no_whitespace() {
    assert_snapshot!(json::json().tree(" {\"a\" : [1.5, true ], \"b\": null}\n").unwrap());
}

#[test]
fn strings_borrow_unless_they_have_an_escape() {
    assert!(matches!(json::parse(r#""é x""#), Ok(Value::String(Cow::Borrowed("é x")))));
    let escaped = json::parse(r#""a\"\\\/\b\f\n\r\t\u00e9\uD83D\ude00z""#);
    assert_eq!(escaped, Ok(Value::String("a\"\\/\x08\x0c\n\r\té😀z".into())));
}

#[test]
fn half_a_surrogate_pair_is_replaced() {
    let text = r#""\ud800 \udc00 \ud800\u0041 \ud83d\ud83d\ude00""#;
    assert_eq!(to_json("json", text), "\"\u{fffd} \u{fffd} \u{fffd}A \u{fffd}😀\"");
}

#[test]
fn integers_are_exact_and_huge_numbers_are_infinite() {
    let exact = "[18446744073709551615,-9223372036854775808,0.1,1e999,-1e999]";
    assert_eq!(to_json("json", exact), exact);
    assert_eq!(
        to_json("json", "[-0,1E2,18446744073709551616]"),
        "[-0.0,100.0,1.8446744073709552e19]"
    );
    let Ok(Value::Number(number)) = json::parse("-7") else { panic!("not a number") };
    assert_eq!((number.as_i64(), number.as_u64(), number.as_f64()), (Some(-7), None, -7.0));
}

#[test]
fn a_repeated_key_keeps_its_first_place_and_last_value() {
    for size in [2, 100] {
        let rest: String = (0..size).map(|key| format!(r#","{key}":0"#)).collect();
        let text = format!(r#"{{"k":1{rest},"k":2}}"#);
        assert_eq!(to_json("json", &text), format!(r#"{{"k":2{rest}}}"#));
    }
    assert_eq!(json::parse(r#"{"a":1,"b":2}"#), json::parse(r#"{"b":2,"a":1}"#));
}

#[test]
fn control_characters_are_written_as_escapes() {
    assert_eq!(to_json("json", r#""\u001b\u009b\"""#), r#""\u001b\u009b\"""#);
}

#[test]
fn values_can_be_read_one_after_another() {
    assert_eq!(json::value().parse_prefix("null [1]"), Ok((Value::Null, "[1]")));
}

#[test]
fn deep_nesting_is_checked_and_limited() {
    let text = "[".repeat(100_000) + &"]".repeat(100_000);
    assert_eq!(bundled("json").check(&text, &Options::new()), Ok(()));
    assert_eq!(json::parse(&text).unwrap_err().kind(), ErrorKind::Limit(Limit::Nesting));
    let unlimited = Options::new().max_nesting(usize::MAX);
    assert!(bundled("json").to_json(&text, &unlimited).unwrap() == text);
    assert_eq!(bundled("json").recover(&text[..100_000], &Options::new()).unwrap().len(), 1);
}

#[test]
fn errors() {
    let texts = [
        "",
        "[1,]",
        "{\"a\" 1}",
        "{a: 1}",
        "[01]",
        "-",
        "\"\\u12x\"",
        "[\n \"a\n]",
        "{\"a\": [1}",
        "1 2",
    ];
    assert_snapshot!(refusals("json", &texts));
}

#[test]
fn recovery() {
    let text = r#"{"a": [1, , 2, tru], "b": "\q", "c" 1, "d": [1,], "e": 1 "f": {"g": 2"#;
    assert_snapshot!(recovered("json", text));
}

#[test]
fn each_mistake_is_reported_once_in_the_words_of_an_ordinary_parse() {
    let text = r#", {"a": 1, b: 2, "c": [1, , 2], "d" {"e": 3}, "f": ["g": 4], "h": 5}"#;
    let errors = bundled("json").recover(text, &Options::new()).unwrap();
    assert_eq!(
        errors.iter().map(|error| error.message()).collect::<Vec<_>>(),
        [
            "expected value, found ','",
            "expected string, found 'b'",
            "expected value, found ','",
            "expected ':', found '{'",
            "expected ',' or ']', found ':'",
        ]
    );
}

#[test]
fn recovery_keeps_the_values_that_are_whole() {
    let recovered = json::json().compile().unwrap().recover(r#"{"a": [1, x, 2], "b": ?, "c": 3}"#);
    let recovered = recovered.unwrap();
    assert_eq!(recovered.output, json::parse(r#"{"a": [1, 2], "c": 3}"#).ok());
    assert_eq!(recovered.errors.len(), 2);
}
