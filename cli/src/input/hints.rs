//! Mismatches that come from how a file was saved, not from what it says.

use memoparse::{Error, ErrorKind, Grammar};

use super::Input;

/// A literal that holds a line end fails at its own start, up to about this many bytes earlier.
const NEAR: usize = 80;

/// Adds to a mismatch the reason, if only line ends or the encoding stand in the way.
pub fn with_hints(error: Error, grammar: &Grammar, input: Input) -> Error {
    let (ErrorKind::Mismatch, Some(span)) = (error.kind(), error.span()) else {
        return error;
    };
    if let Some(hint) = utf_16_hint(input.text.as_bytes()) {
        return error.with_help(hint);
    }
    if input.line.is_some() {
        return match input.text.contains('\r') {
            true => {
                error.with_help("`--lines` splits at LF and CRLF, and this line holds a lone CR")
            }
            false => error,
        };
    }
    match line_end_hint(grammar, input.text, span.start) {
        Some(hint) => error.with_help(hint),
        None => error,
    }
}

/// Mostly-ASCII text in UTF-16 has a NUL in every other byte.
pub(super) fn utf_16_hint(bytes: &[u8]) -> Option<&'static str> {
    let units = bytes.chunks_exact(2).take(64);
    let is_mostly = |zero: usize| {
        let count = units.clone().filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0).count();
        count >= 2 && count * 2 > units.len()
    };
    match (is_mostly(1), is_mostly(0)) {
        (true, _) => Some("the input looks like UTF-16: try `--encoding utf-16le`"),
        (_, true) => Some("the input looks like UTF-16: try `--encoding utf-16be`"),
        _ => None,
    }
}

/// Each guess costs a parse, so only those that the error's place suggests are tried.
fn line_end_hint(grammar: &Grammar, text: &str, at: usize) -> Option<String> {
    let matches = |text: &str| grammar.matches(text).unwrap_or(false);
    if text.len().saturating_sub(at) <= NEAR
        && let Some(change) = final_newline_change(text, matches)
    {
        return Some(format!("the input would match {change}"));
    }
    let around = text.as_bytes().get(at.saturating_sub(2)..text.len().min(at + NEAR))?;
    if !around.iter().any(|byte| matches!(byte, b'\r' | b'\n')) {
        return None;
    }
    let with_lf = text.replace("\r\n", "\n");
    let mut guesses = Vec::new();
    if with_lf.len() < text.len() {
        guesses.push(("LF line ends in place of CRLF", with_lf.clone()));
    }
    if text.matches('\n').count() > text.len() - with_lf.len() {
        guesses.push(("CRLF line ends in place of LF", with_lf.replace('\n', "\r\n")));
    } else if !text.contains('\n') {
        guesses.push(("LF line ends in place of CR", text.replace('\r', "\n")));
    }
    guesses.into_iter().find_map(|(line_ends, text)| match grammar.check(&text) {
        Ok(()) => Some(format!("the input would match with {line_ends}")),
        Err(error) if text.len() - error.span()?.start <= NEAR => {
            let change = final_newline_change(&text, matches)?;
            Some(format!("the input would match with {line_ends}, and {change}"))
        }
        Err(_) => None,
    })
}

fn final_newline_change(text: &str, matches: impl Fn(&str) -> bool) -> Option<&'static str> {
    match text.strip_suffix('\n') {
        Some(rest) => {
            matches(rest.strip_suffix('\r').unwrap_or(rest)).then_some("without its final newline")
        }
        None => [("\n", "with a final newline"), ("\r\n", "with a final newline (CRLF)")]
            .into_iter()
            .find_map(|(end, change)| matches(&format!("{text}{end}")).then_some(change)),
    }
}
