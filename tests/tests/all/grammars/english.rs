use insta::assert_snapshot;
use memoparse_grammars::english;

use super::{refusals, to_json};

#[test]
fn attachments_are_counted_by_the_catalan_numbers() {
    let grammar = english::sentence().grammar().unwrap();
    for (phrases, parses) in [1, 2, 5, 14, 42, 132, 429, 1430, 4862].into_iter().enumerate() {
        let text = format!("the man hit the table{}\n", " with the ball".repeat(phrases));
        assert_eq!(grammar.forest(&text).unwrap().count().unwrap().to_u64(), Some(parses));
    }
}

#[test]
fn the_preferred_parse() {
    assert_snapshot!(to_json("english", "a woman saw the dog with the telescope"));
}

#[test]
fn errors() {
    assert_snapshot!(refusals("english", &["the man hit", "the mango hit the ball"]));
}
