//! `.ebnf` files: the notation of XML 1.0, section 6, as pasted from a specification's page.

use super::draft::{Draft, Production, Span, Symbol, Syntax, Word};
use super::numbering;
use super::pieces::{blank, characters, difference, enclosed, hex_digit, joined, leaf};
use super::pieces::{spanning, suffixed, text_literal, whole, word};
use super::whitespace::PASS;
use crate::grammar::{Class, Expr, Kind, Remark};
use crate::prelude::*;

#[rule(direct = false)]
pub(super) fn file<'i>() -> Syntax<'i> {
    let item = alt((definition(), terminals(), pass())).context("a rule");
    (skip(spacing()), skip(numbers()), repeat(0.., item))
        .map_with_state(|_, draft: &mut Draft<'i>| settle(draft))
}

/// Does what had to wait until it was known which classes are the numbers of rules.
fn settle(draft: &mut Draft) {
    numbering::settle(draft);
    for rule in 0..draft.productions.len() {
        let mut body = draft.productions[rule].body.take();
        if draft.productions[rule].name.0 == PASS {
            refuse_escapes(draft, &body);
            body = piece(body).repeat(0, None);
        } else if matches!(&body.kind, Kind::Seq(parts) if parts.is_empty()) {
            // A specification leaves a body out where a comment or another document gives it.
            body = draft.call(Symbol::Prose("")).into();
        }
        draft.productions[rule].body = body;
    }
    settle_skipping(draft);
}

/// The mark below which rules are tokens.
#[rule(direct = false, name = "a rule")]
fn terminals<'i>() -> Syntax<'i> {
    let mark = || alt((word(keyword("@terminals")), word("<?TOKENS?>"), heading()));
    let mark = terminated(token(preceded(peek(mark()), mark())), skip(numbers()));
    mark.map_with_state(|(_, span), draft: &mut Draft| {
        draft.terminals.get_or_insert(span);
    })
}

/// Within a line these words are names, so `spacing` leaves the line end before them.
#[rule(direct = false)]
fn heading<'i>() -> Syntax<'i, Word<'i>> {
    let blanks = |least: usize| repeat(least.., blank());
    let words = (caseless("productions"), blanks(1), caseless("for"), blanks(1));
    let words = word((words, caseless("terminals"), opt(':')));
    delimited((opt('\n'), blanks(0)), words, (blanks(0), not(none_of('\n'))))
}

#[rule(direct = false, name = "a rule")]
fn pass<'i>() -> Syntax<'i> {
    (token(word(whole(|| keyword(PASS)))), opt(token("::=")), choice()).map_with_state(
        |((_, span), _, body), draft: &mut Draft<'i>| define_pass(draft, span, body),
    )
}

/// Other tools have escapes in `@pass`, and we would silently skip their letters.
fn refuse_escapes(draft: &mut Draft, body: &Expr) {
    let has_escape = |text: &str| [r"\t", r"\r", r"\n"].iter().any(|escape| text.contains(escape));
    let escaped = (body.descendants())
        .filter(|part| matches!(part.kind, Kind::Class(_) | Kind::Literal(_)))
        .map(Expr::range)
        .find(|span| has_escape(&draft.source.text[span.clone()]));
    if let Some(span) = escaped {
        let help = r"write `#x9` for `\t`, `#xA` for `\n` and `#xD` for `\r`";
        draft.refuse(&span, "EBNF has no escapes", help);
    }
}

fn define_pass(draft: &mut Draft, span: Span, body: Expr) {
    let rule = Production::new((PASS, span), body);
    draft.productions.push(Production { unordered: false, hidden: true, ..rule });
}

/// `@pass` repeats anyway, and a loop over what can be empty would be refused.
fn piece(body: Expr) -> Expr {
    match body.kind {
        Kind::Optional(body) | Kind::Repeat { body, .. } => piece(*body),
        Kind::Alt(choices) => {
            Expr { kind: Kind::Alt(choices.into_iter().map(piece).collect()), ..body }
        }
        _ => body,
    }
}

fn settle_skipping(draft: &mut Draft) {
    let pass = draft.productions.iter().find(|rule| rule.name.0 == PASS);
    match (pass.map(|rule| rule.name.1.clone()), draft.terminals.clone()) {
        (None, Some(mark)) => {
            let spaces = Class::new([' ', '\t', '\r', '\n'].map(|c| (c.into(), c.into())));
            define_pass(draft, mark, Expr::from(Kind::Class(spaces)).repeat(0, None));
        }
        (Some(pass), None) => {
            let message = "`@pass` is skipped between tokens, but nothing marks the tokens";
            draft.refuse(&pass, message, "put `@terminals` above their rules");
        }
        _ => {}
    }
}

#[rule(direct = false)]
fn spacing<'i>() -> Syntax<'i> {
    let line_end = (not(heading()), '\n').void();
    repeat(1.., alt((blank(), line_end, comment(), whole(note)))).void()
}

/// A rule's number, where no rule stands before it. Any other is read as a class at first: see
/// [`numbering`].
#[rule(direct = false)]
fn numbers<'i>() -> Syntax<'i> {
    repeat(1.., (whole(number), opt(spacing()))).void()
}

#[rule(direct = false)]
fn number<'i>() -> Syntax<'i> {
    let letter = || one_of(('a'..='z', 'A'..='Z'));
    let digits = repeat(1.., one_of(('0'..='9', '.')));
    ('[', repeat(0..=3, letter()), digits, repeat(0..=3, letter()), ']').void()
}

#[rule(direct = false)]
fn comment<'i>() -> Syntax<'i> {
    ("/*", repeat(0.., (not("*/"), any())), "*/").void()
}

/// A constraint, such as `[WFC: Element Type Match]`.
#[rule(direct = false)]
fn note<'i>() -> Syntax<'i> {
    let kind = alt((caseless("wfc"), caseless("vc"), caseless("nsc")));
    ('[', repeat(0.., blank()), kind, ':', repeat(1.., none_of(']')), ']').void()
}

fn token<'i, P: Parser<'i, str, Draft<'i>>>(
    parser: P,
) -> impl Parser<'i, str, Draft<'i>, Output = P::Output> {
    terminated(parser, skip(spacing()))
}

#[rule(direct = false, name = "a name")]
fn name<'i>() -> Syntax<'i, Word<'i>> {
    let more = (opt(one_of("-.")), one_of(unicode("XID_Continue")));
    word((one_of((unicode("XID_Start"), '_')), repeat(0.., more)))
}

#[rule(direct = false, name = "a rule")]
fn definition<'i>() -> Syntax<'i> {
    (token(name()), token("::="), choice()).map_with_state(
        |(name, _, body), draft: &mut Draft<'i>| {
            draft.productions.push(Production::new(name, body));
        },
    )
}

#[rule(direct = false, name = "an expression")]
fn choice<'i>() -> Syntax<'i, Expr> {
    let item = (repeated(), repeat(0.., preceded(token('-'), repeated())));
    let sequence = joined(Kind::Seq, repeat(0.., item.with_span().map(difference)));
    joined(Kind::Alt, separated(1.., sequence, token('|')))
}

#[rule(direct = false, name = "an expression")]
fn repeated<'i>() -> Syntax<'i, Expr> {
    let suffixes = repeat(0..=3, token(one_of("?*+").context("a suffix").with_span()));
    (primary().with_span(), suffixes).map(|((body, whole), suffixes)| {
        suffixes.into_iter().fold(body, |body, (suffix, span)| {
            spanning(suffixed(body, suffix), whole.start..span.end)
        })
    })
}

#[rule(direct = false, name = "an expression")]
fn primary<'i>() -> Syntax<'i, Expr> {
    let call = preceded(not((token(name()), "::=")), name());
    // XPath and XQuery borrow a rule as `[http://www.w3.org/TR/REC-xml#NT-Char]XML`.
    let address = ("[http", opt('s'), "://", repeat(1.., none_of("]\n")), ']');
    let link = (address, repeat(0.., one_of(('a'..='z', 'A'..='Z')))).text();
    let call = alt((call.map(|(name, _)| Symbol::Name(name)), link.map(Symbol::Prose)))
        .map_with_state(|symbol, draft: &mut Draft<'i>| draft.call(symbol));
    let string = alt((enclosed('\'', '\''), enclosed('"', '"'))).map(text_literal);
    let character = code().map(|code| characters([code]));
    token(alt((
        leaf(alt((call, string, character, class()))),
        delimited(token('('), choice(), ')'),
    )))
}

#[rule(direct = false, name = "a character")]
fn code<'i>() -> Syntax<'i, u32> {
    preceded("#x", word(repeat(1.., hex_digit())))
        .map_with_state(|digits, draft: &mut Draft| draft.code_point(digits, 16))
}

#[rule(direct = false, name = "a class")]
fn class<'i>() -> Syntax<'i, Kind> {
    let member = || alt((code(), none_of("]\r\n").map(u32::from))).context("a character");
    let range = (member(), opt(preceded('-', member()))).with_span();
    let range = range.map_with_state(|((low, high), span), draft: &mut Draft| {
        draft.range(low, high.unwrap_or(low), &span)
    });
    ('[', opt(('^', not(']'))), repeat(1.., range), ']').map(|(_, caret, ranges, _)| {
        let class = Class::new(ranges);
        Kind::Class(if caret.is_some() { class.complement() } else { class })
    })
}

/// Says what a syntax error at `at` most likely comes from.
pub(super) fn explain(draft: &mut Draft, at: usize, remark: &mut Remark) {
    let (before, rest) = draft.source.text.split_at(at);
    let line = before.rsplit('\n').next().unwrap_or_default();
    remark.help = match rest.chars().next() {
        _ if rest.starts_with("/*") || remark.message.contains("'*/'") => "end the comment with `*/`",
        _ if rest.starts_with("//") || line.ends_with('(') && rest.starts_with('*') => {
            "a comment is written `/* … */`"
        }
        _ if rest.starts_with('@') || rest.starts_with("<?") => {
            "the marks are `@terminals` or `<?TOKENS?>` above the tokens, and `@pass …` for what is skipped"
        }
        Some('/') => "alternatives are separated by `|`",
        Some('#') => "a character is written `#x41`, and a comment `/* … */`",
        Some('=' | ',' | ';' | '{' | '<' | '.') => {
            "this is the W3C's EBNF, not ISO's or BNF: write `name ::= a b* | 'c' (d)?`"
        }
        Some('\r' | '\n') | None if line.contains(['\'', '"', '[']) => {
            "end each string and class on its line; there are no escapes, so write `\"'\"` or `#x5D`"
        }
        Some(')' | ']') => "remove it, or open it earlier",
        _ => return,
    }
    .into();
}
