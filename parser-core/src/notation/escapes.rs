//! Literals and classes that load, but probably do not mean what their author thinks.
//!
//! Each keeps the meaning that its notation gives it, and gets a warning that shows the other one.

use super::Notation;
use super::draft::{Draft, Span};
use super::whitespace::PASS;
use crate::grammar::{Expr, Kind};

pub(super) const DOUBTFUL_ESCAPE: &str = "doubtful-escape";

/// The letters that other notations put after a backslash, and the characters that they stand for.
const CONTROLS: [(char, u32); 5] = [('t', 9), ('n', 10), ('v', 11), ('f', 12), ('r', 13)];

/// A doubtful stretch of a literal or a class, in bytes from its start.
struct Doubt {
    span: Span,
    message: String,
    help: String,
}

pub(super) fn check(draft: &mut Draft) {
    let text = draft.source.text.as_str();
    for rule in 0..draft.productions.len() {
        let terminals = terminals(&draft.productions[rule].body, text);
        // A rule that spells out its own language's escapes, as in `'\n' | '\"'`, means each one.
        let backslashes = || terminals.iter().filter(|(_, written)| written.contains('\\'));
        let lists_escapes = backslashes().nth(1).is_some()
            && backslashes().any(|(_, written)| is_escaped_punctuation(written));
        for &(start, written) in &terminals {
            let doubt = match draft.notation {
                Notation::Peg => in_peg(written),
                // An escape in `@pass` is an error already.
                Notation::Ebnf if draft.productions[rule].name.0 == PASS => None,
                Notation::Ebnf | Notation::Abnf if lists_escapes => None,
                Notation::Ebnf => in_ebnf(written),
                Notation::Abnf => in_abnf(written),
                Notation::Cfg | Notation::Pest | Notation::Antlr => None,
            };
            if let Some(Doubt { span, message, help }) = doubt {
                draft.warn(DOUBTFUL_ESCAPE, &(start + span.start..start + span.end), message, help);
            }
        }
    }
}

/// Each literal and class as it was written, with its offset.
fn terminals<'i>(body: &Expr, text: &'i str) -> Vec<(usize, &'i str)> {
    let is_terminal = |part: &&Expr| {
        // In ABNF, a label stands for a string that had to be taken apart.
        matches!(
            part.kind,
            Kind::Literal(_) | Kind::Caseless(_) | Kind::Class(_) | Kind::Label { .. }
        )
    };
    let spans = body.descendants().filter(is_terminal).map(Expr::range);
    spans.map(|span| (span.start, &text[span])).collect()
}

/// What stands between a string's quotes.
fn inside_quotes(written: &str) -> Option<&str> {
    let start = written.find(['\'', '"']).filter(|_| !written.starts_with('['))?;
    written.get(start + 1..written.len() - 1)
}

fn is_escaped_punctuation(written: &str) -> bool {
    matches!(inside_quotes(written).map(str::as_bytes), Some([b'\\', it]) if it.is_ascii_punctuation())
}

fn leading_digits(text: &str, radix: u32) -> &str {
    &text[..text.find(|c: char| !c.is_digit(radix)).unwrap_or(text.len())]
}

/// Each backslash's offset, the character after it, and the text after that.
fn escapes(written: &str) -> impl Iterator<Item = (usize, char, &str)> {
    let mut characters = written.char_indices();
    std::iter::from_fn(move || {
        let (at, _) = characters.find(|&(_, c)| c == '\\')?;
        Some((at, characters.next()?.1, characters.as_str()))
    })
}

fn in_peg(written: &str) -> Option<Doubt> {
    let in_class = written.starts_with('[');
    let too_long = |(at, letter, rest)| overlong_number(written, at, letter, rest, in_class);
    escapes(written).find_map(too_long).or_else(|| {
        let at = written.find("#x").filter(|_| in_class)?;
        let digits = leading_digits(&written[at + 2..], 16);
        u32::from_str_radix(digits, 16).ok().and_then(char::from_u32)?;
        Some(Doubt {
            span: at..at + 2 + digits.len(),
            message: format!("`#x{digits}` is EBNF's: here it is `#`, `x` and its digits"),
            help: format!(r"write `\u{{{digits}}}` for the character of that number"),
        })
    })
}

/// An escape takes a fixed number of digits, and any further one is a character of its own.
fn overlong_number(
    written: &str,
    at: usize,
    letter: char,
    rest: &str,
    in_class: bool,
) -> Option<Doubt> {
    let (start, radix, taken) = match letter {
        'u' => (at + 2, 16, 4),
        'x' => (at + 2, 16, 2),
        '4'..='7' => (at + 1, 8, 2),
        _ => return None,
    };
    let all = leading_digits(&written[start..], radix);
    if letter == 'u'
        && in_class
        && let Some(doubt) = surrogate_pair(at, rest)
    {
        return Some(doubt);
    }
    let (read, extra) = all.split_at_checked(taken).filter(|(_, extra)| !extra.is_empty())?;
    let after = &written[start + all.len()..];
    let is_read_whole = letter == 'u'
        && (all.to_ascii_uppercase().starts_with("10FFFF")
            || all == "10000" && after.starts_with(r"-\u"));
    // In `[\u00C0-\u00FFa-z]`, the `a` begins the next range.
    let begins_range = in_class
        && after.strip_prefix('-').is_some_and(|high| high.starts_with(char::is_alphanumeric));
    let digits = (taken + 1..=all.len().min(8)).rev().map(|length| &all[..length]).find_map(|it| {
        let code = u32::from_str_radix(it, radix).ok().filter(|&code| code <= char::MAX.into())?;
        Some((it, code))
    });
    let (digits, code) = digits?;
    let is_plausible = match letter {
        // `\u00E9a` is a letter and an `a`: nobody pads a number to five digits.
        'u' => code > 0xFFFF && (!read.starts_with('0') || matches!(digits.len(), 6 | 8)),
        // `'\x7FELF'` and `'\x1Bc'` are a byte and some text.
        'x' => {
            let is_word = after.starts_with(char::is_alphanumeric) || digits != all;
            read != "00" && code > 0xFF && !is_word && (in_class || extra.len() > 1)
        }
        _ => true,
    };
    if is_read_whole || begins_range || !is_plausible {
        return None;
    }
    let (mark, next) = (&written[at..start], &extra[..1]);
    let ordinal = if taken == 4 { "fifth" } else { "third" };
    let short = u32::from_str_radix(read, radix).ok()?;
    Some(Doubt {
        span: at..start + digits.len(),
        message: format!(
            "`{mark}{read}` ends after {taken} digits, so the {ordinal} digit, `{next}`, is a \
             character of its own"
        ),
        help: format!(
            r"write `\u{{{code:X}}}` for one character, or `\u{{{short:X}}}{}` for what it means now",
            &digits[taken..]
        ),
    })
}

/// `\uD83D\uDE00`, which other tools join. `rest` follows the first `\u`.
fn surrogate_pair(at: usize, rest: &str) -> Option<Doubt> {
    let unit = |digits: Option<&str>| u16::from_str_radix(digits?, 16).ok();
    let units = [unit(rest.get(..4))?, unit(rest.get(4..)?.strip_prefix(r"\u")?.get(..4))?];
    let joined = char::decode_utf16(units).next()?.ok().filter(|c| c.len_utf16() == 2)?;
    let is_range = rest[10..].starts_with(r"-\uD") && units == [0xDBFF, 0xDC00];
    (!is_range).then(|| Doubt {
        span: at..at + 12,
        message: "these are two surrogates, and neither matches a character".into(),
        help: format!(r"write `\u{{{:X}}}`", u32::from(joined)),
    })
}

/// The first escape that another notation would read as a character, and that character's number.
fn foreign_escape(written: &str) -> Option<(Span, u32)> {
    escapes(written).find_map(|(at, letter, rest)| {
        let count = match letter {
            'x' => 2,
            'u' => 4,
            'U' => 8,
            _ => return CONTROLS.iter().find(|it| it.0 == letter).map(|it| (at..at + 2, it.1)),
        };
        let digits = leading_digits(rest, 16).get(..count)?;
        Some((at..at + 2 + count, u32::from_str_radix(digits, 16).ok()?))
    })
}

/// Whether the escape at `span` is the start of a longer word, as in TeX's `\newline`.
fn begins_word(written: &str, span: &Span) -> bool {
    !written.starts_with('[')
        && span.len() == 2
        && written[span.end..].starts_with(char::is_alphabetic)
}

fn no_escapes(notation: &str, written: &str, span: Span, help: String) -> Doubt {
    let (escape, rest) = (&written[span.clone()], &written[span.start + 1..span.end]);
    let message = format!("{notation} has no escapes, so `{escape}` is a backslash and `{rest}`");
    Doubt { span, message, help }
}

fn in_ebnf(written: &str) -> Option<Doubt> {
    let in_class = written.starts_with('[');
    if let Some((span, code)) = foreign_escape(written).filter(|it| !begins_word(written, &it.0)) {
        let place = if in_class { "" } else { " outside the quotes" };
        let help =
            format!("write `#x{code:X}`{place} for that character, or `#x5C` for a backslash");
        return Some(no_escapes("EBNF", written, span, help));
    }
    let Some(inside) = inside_quotes(written) else {
        let (span, class) = escapes(written).find_map(|(at, letter, _)| {
            let classes = [('d', "0-9"), ('s', "#x20#x9#xD#xA"), ('w', "a-zA-Z0-9_")];
            classes.iter().find(|it| it.0 == letter).map(|it| (at..at + 2, it.1))
        })?;
        let help = format!("write `{class}` in the class, or `#x5C` for a backslash");
        return Some(no_escapes("EBNF", written, span, help));
    };
    let is_number = |digits: &str| !digits.is_empty() && leading_digits(digits, 16) == digits;
    let (message, help) = match inside {
        r"\\" => (
            r"EBNF has no escapes, so this is two backslashes".into(),
            r"write `'\'` for one, or `#x5C #x5C` for two".into(),
        ),
        _ if inside.strip_prefix("#x").is_some_and(is_number) => (
            format!("in quotes, `{inside}` is that very text"),
            "remove the quotes for the character of that number".into(),
        ),
        _ => return None,
    };
    Some(Doubt { span: 0..written.len(), message, help })
}

fn in_abnf(written: &str) -> Option<Doubt> {
    let (span, code) = foreign_escape(written).filter(|it| !begins_word(written, &it.0))?;
    let help = format!(
        "write `%x{code:02X}` outside the quotes for that character, or `%x5C` for a backslash"
    );
    Some(no_escapes("ABNF", written, span, help))
}
