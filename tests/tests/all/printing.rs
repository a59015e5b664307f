//! Trees and errors as text, and through serde.

use memoparse::{Grammar, Loader, Notation, prelude::*};
use serde_json::{Value, json};

fn grammar(rules: &str) -> Grammar {
    Grammar::from_peg(rules).unwrap()
}

#[test]
fn serde_and_the_printer_agree() {
    let grammar = grammar(
        "List <- '[' (Item (',' Item)*)? ']'  Item <- List / Empty Text  Empty <- ''  Text <- [^,\\]]+",
    );
    let every_kind: String =
        ('\0'..'\u{A1}').filter(|c| !",]".contains(*c)).chain("\u{2028}😀".chars()).collect();
    let input = format!("[a,[[],{every_kind}]]");
    let tree = grammar.tree(&input).unwrap();
    let printed = tree.json().to_string();
    assert_eq!(printed.parse::<Value>().unwrap(), serde_json::to_value(&tree).unwrap());
    for text in [printed, tree.sexp().to_string(), tree.to_string(), tree.dot().to_string()] {
        assert!(!text.contains(|c: char| c != '\n' && c.is_control() || c == '\u{2028}'));
    }
}

#[test]
fn with_tokens_the_strings_spell_the_input() {
    let grammar = grammar(
        "%whitespace <- ' '*  Call <- Name '(' (Call / Name)? ')' End  Name <- < [a-z]+ >  End <- ''",
    );
    let input = "f ( g( x ) )";
    let printed = grammar.tree(input).unwrap().sexp().tokens(true).to_string();
    assert_eq!(printed.split('"').skip(1).step_by(2).collect::<String>(), input);
}

#[test]
fn a_word_beside_other_children_is_printed_in_its_place() {
    let rules = "S -> 'if' 'only' N 'then' N\nN -> 'new' 'york' | 'x'";
    let tree = Loader::new(Notation::Cfg, rules)
        .load()
        .unwrap()
        .tree(" if only x then new york\n")
        .unwrap();
    assert_eq!(tree.sexp().to_string(), r#"(S "if" "only" (N "x") "then" (N "new york"))"#);
    assert_eq!(
        tree.json().to_string().parse::<Value>().unwrap(),
        serde_json::to_value(&tree).unwrap()
    );
}

#[test]
fn text_in_a_graph_stays_text() {
    let dot = grammar("A <- .*").tree(r#""];&lt;\N"#).unwrap().dot().to_string();
    assert!(dot.contains(r#"n0 [label="A\n\"\\\"];&amp;lt;\\\\N\""];"#), "{dot}");
}

#[test]
fn bytes_print_as_characters_and_tokens_as_kinds() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    enum Lexeme {
        Let,
        Name,
    }

    impl Token for Lexeme {
        type Kind = Lexeme;

        fn kind(&self) -> Lexeme {
            *self
        }
    }

    #[rule]
    fn binding<'i>() -> Rule<'i, (), [Lexeme]> {
        (kind(Lexeme::Let), kind(Lexeme::Name)).void()
    }

    #[rule]
    fn blob<'i>() -> Rule<'i, (), [u8]> {
        repeat(0.., any()).void()
    }

    let tokens = binding().tree(&[Lexeme::Let, Lexeme::Name]).unwrap();
    assert_eq!(tokens.sexp().to_string(), r#"(binding "Let Name")"#);
    assert_eq!(
        blob().tree(b"a\0\x9B\xFF").unwrap().sexp().to_string(),
        r#"(blob "a\u0000\u009bÿ")"#
    );
}

#[test]
fn any_depth_prints_and_serialises() {
    let depth = 50_000;
    let input = "(".repeat(depth) + &")".repeat(depth);
    let tree = grammar("N <- '(' N? ')'").tree(&input).unwrap();
    assert!(serde_json::to_string(&tree).unwrap() == tree.json().to_string());
    assert_eq!(tree.dot().to_string().matches("->").count(), depth - 1);
    let indented = tree.to_string();
    assert!(indented.lines().all(|line| line.len() < 120));
    assert!(indented.contains("  [49999] N 49999..50001 \"()\"\n"));
}

#[test]
fn an_error_serialises_with_its_place() {
    let error = grammar("A <- 'é\\n' 'b'").check("é\nc").unwrap_err().in_file("input");
    let expected = json!({
        "kind": "mismatch", "message": "expected 'b', found 'c'", "file": "input",
        "line": 2, "column": 1, "start": 3, "end": 4, "found": "'c'", "expected": ["'b'"],
        "opened_at": null, "notes": [], "help": null,
    });
    assert_eq!(serde_json::to_value(error).unwrap(), expected);
}
