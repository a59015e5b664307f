//! When a stream gives its items, and what they hold.

use std::io::{self, Read};

use memoparse::{ErrorKind, Options, Stream, prelude::*};
use memoparse_grammars::json;
use memoparse_tests::modes::every_mode;

use super::{drain, peg};

#[test]
fn skipped_text_alone_ends_cleanly_even_where_no_item_can_match() {
    for rules in ["S <- S S", "S <- !'' 'a'", "S <- $unset $unset< 'a' >"] {
        let grammar = peg(&format!("{rules}\n%whitespace <- ' '?"));
        for more in ["", "a"] {
            let mut stream = Stream::new(&grammar).unwrap();
            stream.push_str(" ");
            assert!(drain(&mut stream).is_empty());
            stream.push_str(more);
            stream.close();
            let next = stream.next_match().map(|item| item.is_some()).map_err(|it| it.kind());
            assert_eq!(next, if more.is_empty() { Ok(false) } else { Err(ErrorKind::Mismatch) });
        }
    }
}

#[test]
fn skipped_text_after_an_item_does_not_hold_it_back() {
    let space = r"%whitespace <- ([ \n] / '/*' (!'*/' .)* '*/')*";
    for (rules, item) in [
        ("S <- '(' S* ')'", "( () )"),
        ("S <- 'a' (B / C)  B <- 'b' 'x'  C <- 'b' 'c'?", "a b c"),
        ("S <- N{3}  N <- < [0-9] >", "1 2 3"),
        ("S <- 'a' 'b'^''", "a b"),
        ("S <- $n< [0-9] > (S / 'x'){$n}", "3 x 0 2 x 1 x"),
        ("S <- $( '<' $tag< [a-z]+ > '>' S* '</' $tag '>' )", "<a> <b></b> </a>"),
        ("_S <- 'a' _S / ';'", "a a ;"),
    ] {
        let grammar = peg(&format!("{rules}\n{space}"));
        for mode in every_mode(grammar.rule_names()) {
            let mut stream = Stream::new(&grammar.with_options(mode.options)).unwrap();
            for gap in ["", " ", " /", "* a *", "/\n"] {
                stream.push_str(gap);
                if gap.is_empty() {
                    stream.push_str(item);
                }
                assert_eq!(drain(&mut stream), &[item][..usize::from(gap.is_empty())], "{rules}");
            }
            assert_eq!(stream.rest(), "  /* a */\n");
            stream.push_str(item);
            let next = stream.next_tree().unwrap().unwrap();
            assert_eq!(
                (next.offset() as usize, next.output.root().text()),
                (item.len() + 10, item)
            );
            stream.close();
            assert_eq!(drain(&mut stream), [""; 0]);
        }
    }
}

#[test]
fn an_item_that_could_go_on_waits() {
    let mut stream = Stream::new(&peg("S <- 'a' ';'?  %whitespace <- ' '*")).unwrap();
    stream.push_str("a  ");
    assert_eq!(drain(&mut stream), [""; 0]);
    stream.push_str("; a a");
    assert_eq!(drain(&mut stream), ["a  ;", "a"]);
    stream.close();
    assert_eq!(drain(&mut stream), ["a"]);
}

#[test]
fn a_rust_grammar_goes_on_skipping_after_it_has_given_an_item() {
    let grammar = json::value().grammar().unwrap();
    for mode in every_mode(grammar.rule_names()) {
        let (mut stream, mut values) =
            (Stream::new(&grammar.with_options(mode.options)).unwrap(), 0);
        for (piece, texts) in
            [("[1]", &["[1]"][..]), (" ", &[]), ("\n12", &[]), ("3 {} ", &["123", "{}"])]
        {
            stream.push_str(piece);
            for text in texts {
                let item = stream.next_value(json::value()).unwrap().unwrap();
                assert_eq!((item.text(), item.output), (*text, json::parse(text).unwrap()));
                values += 1;
            }
            assert!(stream.next_value(json::value()).unwrap().is_none());
        }
        assert_eq!(values, 3);
    }
}

#[test]
fn whitespace_alone_is_no_item() {
    let numbers = peg("S <- [0-9]+  %whitespace <- ' '*");
    let (optional, json) = (peg("S <- 'a'?  %whitespace <- ' '*"), json::item().grammar().unwrap());
    for (grammar, input, count) in
        [(&numbers, " 1 2 ", 2), (&optional, "  ", 0), (&json, " \n", 0), (&json, "", 0)]
    {
        let mut stream = Stream::new(grammar).unwrap();
        stream.push_str(input);
        stream.close();
        assert_eq!(drain(&mut stream).len(), count, "{input:?}");
    }
}

#[rule]
fn greeting<'i>() -> Rule<'i, &'i [u8], [u8]> {
    delimited(b"HELLO ", repeat(1.., none_of(b'\n')).text(), b'\n')
}

#[rule]
fn digit<'i>() -> Rule<'i, u8, [u8]> {
    any().try_map(|byte: u8| byte.checked_sub(b'0').filter(|it| *it < 10).ok_or("no digit"))
}

#[test]
fn a_protocol_may_change_its_rule_and_outlive_a_refusal() {
    let grammar = greeting().grammar().unwrap().with_options(Options::new().max_input(16));
    let mut stream = Stream::new(&grammar).unwrap();
    stream.push(b"HELLO \xFF\n1x2HELLO and so on, for too long");
    assert_eq!(stream.next_value(greeting()).unwrap().unwrap().output, b"\xFF");
    assert_eq!(stream.next_value(digit()).unwrap().unwrap().output, 1);
    let refusal = stream.next_value(digit()).unwrap_err();
    assert_eq!(
        (refusal.kind(), refusal.to_string()),
        (ErrorKind::Invalid, "byte 9: no digit".into())
    );
    assert_eq!(stream.next_value(digit()).unwrap().unwrap().offset(), 10);
    assert!(matches!(stream.next_value(greeting()).unwrap_err().kind(), ErrorKind::Limit(_)));
}

#[test]
fn a_paused_item_can_be_asked_for_in_another_form() {
    let mut stream = Stream::new(&peg("S <- A* ';'  A <- 'a'")).unwrap();
    stream.push_str("a");
    assert!(stream.next_match().unwrap().is_none());
    stream.push_str("a;");
    assert_eq!(stream.next_tree().unwrap().unwrap().output.node_count(), 3);
}

/// Gives each of its results to one read.
struct Script(Vec<io::Result<&'static [u8]>>);

impl Read for Script {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.0.remove(0)?.read(into)
    }
}

#[test]
fn a_reader_is_read_only_for_an_item_that_needs_it_and_may_time_out() {
    let fail = |kind: io::ErrorKind| Err(kind.into());
    let script = vec![
        Ok(&b"a;b;\xC3"[..]),
        fail(io::ErrorKind::Interrupted),
        fail(io::ErrorKind::TimedOut),
        Ok(b"\xA9;"),
        Ok(b""),
    ];
    let mut items = Stream::new(&peg("S <- . ';'")).unwrap().read_from(Script(script));
    assert_eq!(items.next_match().unwrap().unwrap().text(), "a;");
    assert_eq!(items.next_tree().unwrap().unwrap().text(), "b;");
    assert_eq!(items.reader_mut().0.len(), 4);
    let error = items.next_match().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io);
    assert_eq!(error.downcast_ref().map(io::Error::kind), Some(io::ErrorKind::TimedOut));
    assert_eq!(items.next_match().unwrap().unwrap().text(), "é;");
    assert!(items.next_match().unwrap().is_none() && items.next_match().unwrap().is_none());
}

#[test]
fn a_paused_stream_can_move_to_another_thread() {
    let mut stream = Stream::new(&peg("S <- 'a'* ';'")).unwrap();
    stream.push_str("aa");
    assert_eq!(drain(&mut stream), [""; 0]);
    stream.push_str(";");
    assert_eq!(std::thread::spawn(move || drain(&mut stream)).join().unwrap(), ["aa;"]);
}
