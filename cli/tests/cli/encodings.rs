//! Files as people save them.

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

const ANYTHING: &str = "Text <- .*";

fn utf_16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn utf_32(text: &str, unit: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(unit).collect()
}

#[track_caller]
fn text_of(bytes: &[u8], option: &str) -> String {
    let sandbox = Sandbox::new();
    let tree = sandbox
        .write("any.peg", ANYTHING)
        .pipe(bytes, &format!("parse any.peg --format json {option}"));
    tree.success().parse::<serde_json::Value>().unwrap()["text"].as_str().unwrap().into()
}

#[test]
fn a_mark_decides_and_is_no_part_of_the_text() {
    let marked = "\u{FEFF}é😀\u{FEFF}";
    for (bytes, labels) in [
        (marked.into(), ["utf-8", "UTF8"]),
        (utf_16(marked, u16::to_le_bytes), ["utf-16", "utf-16le"]),
        (utf_16(marked, u16::to_be_bytes), ["utf-16", "utf-16be"]),
        (utf_32(marked, u32::to_le_bytes), ["utf-32", "utf-32le"]),
        (utf_32(marked, u32::to_be_bytes), ["utf-32", "utf-32be"]),
    ] {
        assert_eq!(text_of(&bytes, ""), "é😀\u{FEFF}");
        for label in labels {
            assert_eq!(text_of(&bytes, &format!("--encoding {label}")), "é😀\u{FEFF}");
        }
    }
    assert_eq!(text_of("\u{FEFF}\u{FEFF}a".as_bytes(), ""), "\u{FEFF}a");
}

#[test]
fn latin1_is_not_windows_1252() {
    let bytes: Vec<u8> = (0..=255).collect();
    for label in ["latin1", "Latin-1", "ISO-8859-1"] {
        assert!(text_of(&bytes, &format!("--encoding {label}")).chars().eq('\0'..='ÿ'));
    }
    assert_eq!(text_of(b"\x80", "--encoding windows-1252"), "€");
    assert_eq!(text_of(b"\x93\xFA\x96\x7B", "--encoding shift_jis"), "日本");
}

#[test]
fn text_in_an_argument_is_not_decoded_again() {
    let value = Sandbox::new().run(r#"parse json --text '"é"' --encoding latin1 --format value"#);
    assert_eq!(value.success(), "\"é\"\n");
}

#[test]
fn bytes_that_do_not_decode() {
    let sandbox = Sandbox::new();
    sandbox.write("legacy", b"[\n\"\xC3\xA9 caf\xE9\"]").write("cut", b"\xFF\xFE1\x002");
    sandbox.write("unmarked", utf_16("[1, 2]", u16::to_le_bytes));
    assert_snapshot!(sandbox.session(&[
        "check json legacy",
        "check json legacy --encoding ascii",
        "check json cut",
        "check json cut --encoding utf-8",
        "check json unmarked",
    ]));
}

#[test]
fn line_ends_that_alone_stand_in_the_way_are_named() {
    let sandbox = Sandbox::new();
    let help = |rule: &str, text: &str| {
        let ran =
            sandbox.write("g.peg", format!("S <- {rule}")).pipe(text, "check g.peg --errors json");
        let help = ran.records()[0]["help"].as_str().map(String::from);
        help.map(|help| help.replace("the input would match ", "")).unwrap_or_default()
    };
    assert_eq!(help("'a'", "a\n"), "without its final newline");
    assert_eq!(help("'a'", "a\r\n"), "without its final newline");
    assert_eq!(help(r"'a' ('\n' 'a')*", "a\na\n"), "without its final newline");
    assert_eq!(help(r"('a\n')+", "a\na"), "with a final newline");
    assert_eq!(help(r"'a\r\n'", "a"), "with a final newline (CRLF)");
    assert_eq!(help(r"('a\n')+", "a\r\na\r\n"), "with LF line ends in place of CRLF");
    assert_eq!(help(r"('a\r\n')+", "a\na\n"), "with CRLF line ends in place of LF");
    assert_eq!(help(r"('a\n')+", "a\ra\r"), "with LF line ends in place of CR");
    assert_eq!(
        help(r"('a\r\n')+", "a\na"),
        "with CRLF line ends in place of LF, and with a final newline (CRLF)"
    );
    assert_eq!(help(r"('a\n')+", "a\r\nb\r\n"), "");
    assert_eq!(help("'a'", "b\n"), "");
    assert!(sandbox.pipe("a\ra\r", "check g.peg --lines").err.contains("a lone CR"));
}

#[test]
fn a_grammar_file_may_be_saved_any_way() {
    let sandbox = Sandbox::new();
    let grammar = "\u{FEFF}# Sums\r\nSum <- Sum '+' Num / Num\r\nNum <- [0-9]+";
    sandbox.write("SUM.PEG", utf_16(grammar, u16::to_le_bytes));
    assert_eq!(
        sandbox.run("parse SUM.PEG --text 1+2"),
        sandbox.run("parse samples/sum.peg --text 1+2")
    );
    let legacy = sandbox.write("legacy.peg", b"S <- '\xE9'").run("check legacy.peg --text é");
    assert!(legacy.status == 0 && legacy.err.contains("Windows-1252"), "{legacy}");
}

#[test]
fn control_characters_never_come_out_raw() {
    let sandbox = Sandbox::new();
    let nasty = "\x1b[2J\x07\x7f\u{9b}\u{202e}\r";
    let name = if cfg!(unix) { "in\x1b\u{9b}put" } else { "input" };
    sandbox.write("any.peg", ANYTHING).write(name, nasty);
    sandbox.write("string.json", "{\"\x7f\": \"\u{9b}\\u001b\"}");
    for arguments in [
        "parse any.peg FILE FILE --stats",
        "parse any.peg FILE --format sexp --stats=json",
        "parse any.peg FILE --format json",
        "parse any.peg FILE --format dot",
        "parse json string.json --format value",
        "trace any.peg FILE",
        "check json FILE FILE.missing",
        "check json FILE --errors json",
    ] {
        let ran = sandbox.run(&arguments.replace("FILE", name));
        let is_raw = |c: char| c != '\n' && c.is_control() || c == '\u{202e}';
        assert!(!ran.to_string().contains(is_raw) && !ran.out.is_empty(), "{arguments}: {ran:?}");
    }
}
