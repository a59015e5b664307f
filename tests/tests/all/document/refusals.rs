//! An edit that fails leaves the document as it was.

use std::ops::Range;

use memoparse::{Cancel, Document, Error, ErrorKind, Limit, Options, prelude::*};

use super::bundled;

fn list() -> Document {
    Document::new(&bundled("json"), &format!("[\"é\"{}]", ",\n[1]".repeat(2000))).unwrap()
}

fn refused(options: Options, range: Range<usize>, text: &str) -> Error {
    let mut document = list();
    document.edit(8..9, "2").unwrap();
    let state = |it: &Document| (format!("{:?}", it.tree()), it.changed_ranges(), it.stats());
    let (before, mut old) = (state(&document), document.text().to_owned());

    document.set_options(options);
    let error = document.edit(range, text).unwrap_err();
    assert_eq!(document.slice(0..document.len()).unwrap(), old);
    assert!(state(&document) == before && document.errors().is_empty());

    document.set_options(Options::new());
    document.edit(13..14, "345").unwrap();
    old.replace_range(13..14, "345");
    assert!(document.tree() == bundled("json").tree(&old));
    error
}

#[test]
fn a_bad_range() {
    let cases = [
        (10_006..10_007, "the range 10006..10007 goes past the end of the text, at byte 10006"),
        (0..usize::MAX, "goes past the end of the text"),
        (3..4, "the range 3..4 splits the character at byte 2"),
        (1..3, "the range 1..3 splits the character at byte 2"),
        (Range { start: 2, end: 1 }, "the range 2..1 ends before it starts"),
    ];
    for (range, message) in cases {
        let error = refused(Options::new(), range, "x");
        assert_eq!(error.kind(), ErrorKind::Edit);
        assert!(error.message().contains(message), "{error}");
    }
}

#[test]
fn each_limit() {
    let more = ",\n[0]".repeat(20_000);
    let cases = [
        (Options::new().max_input(50_000), Limit::Input),
        (Options::new().max_steps(5000), Limit::Steps),
        (Options::new().max_memory(list().stats().memory * 2), Limit::Memory),
    ];
    for (options, limit) in cases {
        let error = refused(options, 5..5005, &more);
        assert_eq!(error.kind(), ErrorKind::Limit(limit));
        assert_eq!(error.line().is_some_and(|line| line > 100), limit != Limit::Input, "{error}");
    }
}

#[test]
fn a_cancellation() {
    let cancel = Cancel::new();
    cancel.cancel();
    let error = refused(Options::new().cancel_with(&cancel), 8..9, "3");
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[rule]
fn overreaching<'i>() -> Rule<'i> {
    let scan = |rest: &str| Scan::matched(if rest.starts_with('!') { 99 } else { rest.len() }, 99);
    custom("too much", scan).void()
}

#[test]
fn a_faulty_matcher() {
    let grammar = overreaching().grammar().unwrap();
    let mut document = Document::new(&grammar, "abc").unwrap();
    assert_eq!(document.edit(0..0, "!").unwrap_err(), grammar.tree("!abc").unwrap_err());
    assert_eq!(document.root().unwrap().text(), "abc");
}

#[test]
fn a_document_can_be_sent_and_shared() {
    let mut document = list();
    document = std::thread::spawn(move || document.edit(8..9, "2").map(|()| document))
        .join()
        .unwrap()
        .unwrap();
    let text =
        std::thread::scope(|scope| scope.spawn(|| document.node_at(8).unwrap().text()).join());
    assert_eq!(text.unwrap(), "2");
}
