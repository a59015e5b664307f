//! Forms from other notations that load here too, and mean something else. Each keeps that meaning.

use rustc_hash::FxHashSet;

use super::Notation;
use super::draft::{Draft, Span};
use crate::grammar::{Expr, Kind};

/// Where it stands, what it means here, and what to write.
type Doubt = (Span, String, String);

pub(super) fn check(draft: &mut Draft) {
    if !matches!(draft.notation, Notation::Peg | Notation::Ebnf | Notation::Abnf) {
        return;
    }
    let text = draft.source.text.as_str();
    let names: FxHashSet<_> = draft.productions.iter().map(|rule| rule.name.0).collect();
    let mut doubts = Vec::new();
    for rule in &draft.productions {
        doubts.extend(rule.body.descendants().filter_map(|expr| match draft.notation {
            Notation::Ebnf => bracketed_option(expr, text, &names),
            Notation::Abnf => trailing_star(expr, text),
            _ if rule.unordered => dotted_range(expr, text),
            _ => dotted_range(expr, text).or_else(|| lazy_loop(expr, text)),
        }));
    }
    for (span, message, help) in doubts {
        draft.warn("doubtful-syntax", &span, message, help);
    }
}

/// pest's and ANTLR's `'a'..'z'`.
fn dotted_range(expr: &Expr, text: &str) -> Option<Doubt> {
    let Kind::Seq(parts) = &expr.kind else { return None };
    let character = |expr: &Expr| match &expr.kind {
        Kind::Literal(it) if String::from_utf8_lossy(it).chars().count() == 1 => {
            text.get(expr.range().start + 1..expr.range().end.checked_sub(1)?)
        }
        _ => None,
    };
    parts.array_windows().find_map(|[low, _, _, last]| {
        text.get(low.range().end..last.range().start).filter(|between| between.trim() == "..")?;
        // In `'a'..'z'+`, the suffix has taken the second literal.
        let high = last.descendants().last().filter(|it| it.span.start == last.span.start)?;
        let help = format!("write `[{}-{}]` for a range", character(low)?, character(high)?);
        let message = "here `..` is any two characters, and not a range".into();
        Some((low.range().start..high.range().end, message, help))
    })
}

/// The `.*?` of regular expressions and of ANTLR.
fn lazy_loop(expr: &Expr, text: &str) -> Option<Doubt> {
    let Kind::Optional(body) = &expr.kind else { return None };
    let suffix = ["*?", "+?"].into_iter().find(|it| text[expr.range()].ends_with(it))?;
    let message = format!("`{suffix}` is not lazy here: the repetition takes all that it can");
    let help = "say where it stops, as in `(!end .)* end`, or write `*` alone".into();
    matches!(body.kind, Kind::Repeat { .. }).then(|| (expr.range(), message, help))
}

/// ISO's and Wirth's `[ "-" ]` or `[sign]`.
fn bracketed_option(expr: &Expr, text: &str, names: &FxHashSet<&str>) -> Option<Doubt> {
    let Kind::Class(_) = expr.kind else { return None };
    let inside = text[expr.range()].strip_prefix('[')?.strip_suffix(']')?.trim();
    let is_quoted = |word: &str| matches!(word.as_bytes(), [open @ (b'"' | b'\''), _, .., close] if open == close);
    let is_name = |word: &str| word.len() > 2 && names.contains(word);
    let mut words = inside.split_whitespace().filter(|&word| word != "|").peekable();
    if words.peek().is_none() || !words.all(|word| is_quoted(word) || is_name(word)) {
        return None;
    }
    let message = "in this EBNF, `[…]` is one character of a class, and not an option".into();
    Some((expr.range(), message, format!("write `({inside})?` for an option")))
}

/// `DIGIT* "x"`, in which the star belongs to the string.
fn trailing_star(expr: &Expr, text: &str) -> Option<Doubt> {
    let (Kind::Repeat { .. }, Span { start, end }) = (&expr.kind, expr.range()) else {
        return None;
    };
    let ends_element = |c: char| c.is_ascii_alphanumeric() || ")]\">".contains(c);
    let is_apart = text[start..end].strip_prefix('*')?.starts_with(char::is_whitespace);
    let message = "this `*` repeats what follows it, and not what it touches".into();
    let help = "a count comes first: `*x`, `1*x`, or `[x]` for an option".into();
    (is_apart && text[..start].ends_with(ends_element)).then_some((start..start + 1, message, help))
}
