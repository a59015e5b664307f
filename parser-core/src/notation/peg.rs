//! `.peg` files: Ford's notation, and what public grammars commonly add.

use super::draft::{Draft, Production, Span, Symbol, Syntax, Word};
use super::pieces::{blank, count, difference, hex_digit, joined, leaf, rest_of_line};
use super::pieces::{enclosed, spanning, suffixed, text_literal, word};
use super::whitespace::WHITESPACE;
use super::words::WORD;
use crate::grammar::{Binding, Class, Expr, Held, Kind, LabelKind, Measure, Remark};
use crate::prelude::*;

/// `\pL` is three bytes in a file and five thousand in memory. So a Unicode class counts against
/// the limit on a grammar's size as one expression for this many of its ranges.
const RANGES_PER_EXPRESSION: usize = 16;

#[rule(direct = false)]
pub(super) fn file<'i>() -> Syntax<'i> {
    let item = alt((start(), definition(), unknown_directive())).context("a rule");
    (skip(spacing()), repeat(0.., (item, opt(token(';'))))).void()
}

#[rule(direct = false)]
fn spacing<'i>() -> Syntax<'i> {
    repeat(1.., alt((blank(), '\n'.void(), ('#', rest_of_line()).void()))).void()
}

fn token<'i, P: Parser<'i, str, Draft<'i>>>(
    parser: P,
) -> impl Parser<'i, str, Draft<'i>, Output = P::Output> {
    terminated(parser, skip(spacing()))
}

#[rule(direct = false, name = "a name")]
fn name<'i>() -> Syntax<'i, Word<'i>> {
    let more = || repeat(0.., name_character());
    word((
        one_of((unicode("XID_Start"), '_')),
        more(),
        repeat(0.., ('-', name_character(), more())),
    ))
}

#[rule(direct = false, name = "a letter")]
fn name_character<'i>() -> Syntax<'i> {
    one_of(unicode("XID_Continue")).void()
}

/// Gives whether the rule is unordered.
#[rule(direct = false, name = "'<-'")]
fn arrow<'i>() -> Syntax<'i, bool> {
    token(alt(("<-".value(false), '←'.value(false), "::=".value(true))))
}

#[rule(direct = false, name = "a rule")]
fn start<'i>() -> Syntax<'i> {
    preceded(token(("%start", not(name_character()))), token(name()))
        .map_with_state(|name, draft: &mut Draft<'i>| draft.set_start(name))
}

#[rule(direct = false, name = "a rule")]
fn definition<'i>() -> Syntax<'i> {
    let head = || alt((name(), word((alt((WHITESPACE, WORD)), not(name_character())))));
    // `~` is taken only if a rule's head follows. In `A <- ~B`, the error then points at the `~`.
    let tilde = opt((peek(('~', token(head()), arrow())), '~'));
    let rule = (tilde, token(head()), arrow(), choice(), opt(instructions()));
    rule.map_with_state(|(tilde, name, unordered, body, instructions), draft| {
        let hidden = tilde.is_some() || name.0.starts_with(['_', '%']);
        let mut rule = Production { unordered, hidden, ..Production::new(name, body) };
        instructions.into_iter().flatten().for_each(|it| instruct(draft, &mut rule, it));
        define(draft, rule);
    })
}

/// An instruction's name, and the literal after it.
type Instruction<'i> = (Word<'i>, Option<Kind>);

/// What cpp-peglib writes after a rule: `{ error_message "…"; no_ast_opt }`.
#[rule(direct = false, name = "'{'")]
fn instructions<'i>() -> Syntax<'i, Vec<Instruction<'i>>> {
    let known = || alt(("error_message", "error_name", "message", "no_ast_opt"));
    let instruction = (token(word(known())), opt(token(string())));
    let open = (peek((token('{'), known())), token('{'));
    delimited(open, separated(1.., instruction, token(';')), token('}'))
}

fn instruct(draft: &mut Draft, rule: &mut Production, ((word, span), text): Instruction) {
    let text = match (word, text) {
        // It keeps a node, as we always do.
        ("no_ast_opt", None) => return,
        ("no_ast_opt", Some(_)) => {
            return draft.refuse(&span, "`no_ast_opt` takes no text", "remove the text");
        }
        (_, Some(Kind::Literal(text))) if !text.is_empty() => {
            String::from_utf8_lossy(&text).into_owned()
        }
        _ => {
            let help = format!("write `{{ {word} \"…\" }}`");
            return draft.refuse(&span, format!("`{word}` needs a text in quotes"), help);
        }
    };
    if rule.message.is_some() || rule.error_name.is_some() {
        let message = format!("rule `{}` already says how its errors read", rule.name.0);
        draft.refuse(&span, message, "keep one `error_message` or one `error_name`");
    }
    *if word == "error_name" { &mut rule.error_name } else { &mut rule.message } = Some(text);
}

fn define<'i>(draft: &mut Draft<'i>, mut rule: Production<'i>) {
    let (name, separators) = (rule.name.0, std::mem::take(&mut draft.separators));
    let (wrong, kind, help) = match rule.unordered {
        true => ('/', "unordered (`::=`)", "write `|`, or `<-` to let the first match win"),
        false => ('|', "ordered (`<-`)", "write `/`, or `::=` to let every alternative count"),
    };
    if let Some((_, span)) = separators.iter().find(|(mark, _)| *mark == wrong) {
        draft.refuse(span, format!("rule `{name}` is {kind}, but has a `{wrong}`"), help);
    }
    if name.starts_with('%') && std::mem::take(&mut rule.unordered) {
        let what = if name == WORD { "a word" } else { "skipped text" };
        draft.refuse(
            &rule.name.1,
            format!("{what} is always ordered"),
            format!("write `{name} <- …`"),
        );
    }
    draft.productions.push(rule);
}

#[rule(direct = false, name = "a rule")]
fn unknown_directive<'i>() -> Syntax<'i> {
    let known = (alt(("%start", WHITESPACE, WORD, "%rust")), not(name_character()));
    let rest = alt(((skip(spacing()), arrow(), choice()).void(), token(rest_of_line())));
    delimited(not(known), word(('%', name())), rest).map_with_state(
        |(name, span), draft: &mut Draft| {
            draft.separators.clear();
            let help = "the directives are `%start Name`, `%whitespace <- …` and `%word <- …`";
            draft.refuse(&span, format!("unknown directive `{name}`"), help);
        },
    )
}

#[rule(direct = false, name = "an expression")]
fn choice<'i>() -> Syntax<'i, Expr> {
    // What begins a comment in other dialects must not pass for an empty alternative.
    let separator = preceded(not(alt(("// ", "/*"))), one_of("/|")).context("'/'").with_span();
    let separator = separator.map_with_state(|mark, draft: &mut Draft| draft.separators.push(mark));
    let item = (prefixed(), repeat(0.., preceded((not("--"), token('-')), prefixed())));
    let sequence = joined(Kind::Seq, repeat(0.., item.with_span().map(difference)));
    joined(Kind::Alt, separated(1.., sequence, token(separator)))
}

#[rule(direct = false, name = "an expression")]
fn prefixed<'i>() -> Syntax<'i, Expr> {
    let lookahead = (token(one_of("&!")), prefixed()).with_span().map(|((mark, body), span)| {
        spanning(if mark == '&' { Kind::And } else { Kind::Not }(Box::new(body)), span)
    });
    let recovery = (repeated(), opt(preceded(token('^'), prefixed()))).with_span();
    let recovery = recovery.map(|((body, skip), span)| match skip {
        Some(skip) => spanning(Kind::Recover { body: Box::new(body), skip: Box::new(skip) }, span),
        None => body,
    });
    let label = preceded(peek((name(), ':', not(':'))), terminated(name(), token(':')));
    let labelled = (label, prefixed()).map_with_state(|((name, _), body), draft: &mut Draft| {
        draft.label(name, &body, LabelKind::Child);
        body
    });
    alt((lookahead, labelled, recovery))
}

#[derive(Clone)]
enum Suffix {
    Mark(char),
    Counts(u32, Option<u32>),
    /// The count that a name holds.
    Held(Expr),
}

#[rule(direct = false, name = "an expression")]
fn repeated<'i>() -> Syntax<'i, Expr> {
    let counts = alt((
        (opt(token(count())), token(','), opt(token(count())))
            .map(|(min, _, max)| Suffix::Counts(min.unwrap_or(0), max)),
        token(count()).map(|count| Suffix::Counts(count, Some(count))),
        token(leaf(held().map(|name| Kind::Held(Held::Count(name.into()))))).map(Suffix::Held),
    ));
    let suffix = alt((one_of("?*+").map(Suffix::Mark), delimited(token('{'), counts, '}')));
    let suffixes = repeat(0..=3, token(suffix.context("a suffix").with_span()));
    (primary().with_span(), suffixes).map(|((body, whole), suffixes)| {
        suffixes.into_iter().fold(body, |body, (suffix, span)| {
            let kind = match suffix {
                Suffix::Mark(mark) => suffixed(body, mark),
                Suffix::Counts(min, max) => body.repeat(min, max).kind,
                Suffix::Held(count) => {
                    let (count, body) = (Box::new(count), Box::new(body));
                    Kind::Counted { count, body, measure: Measure::Times }
                }
            };
            spanning(kind, whole.start..span.end)
        })
    })
}

#[rule(direct = false, name = "an expression")]
fn primary<'i>() -> Syntax<'i, Expr> {
    let call = preceded(not((token(name()), arrow())), name())
        .map_with_state(|(name, _), draft: &mut Draft<'i>| draft.call(Symbol::Name(name)));
    let rust = preceded(token("%rust"), enclosed('"', '"'))
        .map_with_state(|words, draft: &mut Draft<'i>| draft.call(Symbol::Prose(words)));
    let dot = '.'.map(|_| Kind::Class(Class::any()));
    let lexeme = delimited(token((not("<-"), '<')), choice(), '>').with_span();
    token(alt((
        leaf(alt((call, string(), class(), dot, property().map(Kind::Class), rust))),
        delimited(token('('), choice(), ')'),
        lexeme.map(|(body, span)| spanning(Kind::Token(Box::new(body)), span)),
        use_of_context(),
    )))
}

/// `$name`
fn held<'i>() -> impl Parser<'i, str, Draft<'i>, Output = &'i str> {
    preceded('$', name()).map(|(name, _)| name)
}

#[rule(direct = false, name = "an expression")]
fn use_of_context<'i>() -> Syntax<'i, Expr> {
    let scope = delimited(('$', token('(')), choice(), ')').with_span();
    let opener = delimited('<', opt(one_of("+?")), skip(spacing()));
    let binding = (held(), terminated((opener, choice()), '>').with_span()).with_span();
    let binding = binding.map(|((name, ((mark, body), token)), span)| {
        let binding = match mark {
            None => Binding::Set(name.into(), None),
            Some('+') => Binding::Add(name.into()),
            Some(_) => Binding::Member(name.into()),
        };
        let token = spanning(Kind::Token(Box::new(body)), token);
        spanning(Kind::Bind(binding, Box::new(token)), span)
    });
    alt((
        scope.map(|(body, span)| spanning(Kind::Bind(Binding::Scope(None), Box::new(body)), span)),
        binding,
        leaf(terminated(held(), not('<')).map(|name| Kind::Held(Held::text(name)))),
    ))
}

fn any_case<'i>() -> impl Parser<'i, str, Draft<'i>, Output = bool> {
    opt((peek('i'), 'i', not(name_character()))).map(|flag| flag.is_some())
}

#[rule(direct = false, name = "a literal")]
fn string<'i>() -> Syntax<'i, Kind> {
    let quoted = |quote: char| {
        let character = preceded(not(quote), character()).with_span();
        let character = character.map_with_state(|(code, span), draft: &mut Draft| {
            char::from_u32(code).unwrap_or_else(|| {
                let help = r"write the whole character's number, as in `\u{1F600}`";
                draft.refuse(&span, "a surrogate is not a character", help);
                char::REPLACEMENT_CHARACTER
            })
        });
        delimited(quote, repeat(0.., character).collect::<String>(), quote)
    };
    (alt((quoted('\''), quoted('"'))), any_case()).map(|(text, any_case)| match any_case {
        true => Kind::Caseless(text.into()),
        false => text_literal(&text),
    })
}

#[rule(direct = false, name = "a class")]
fn class<'i>() -> Syntax<'i, Kind> {
    let member = || preceded(not(alt((']'.void(), (r"\", one_of("pP")).void()))), character());
    let range = (member(), opt(preceded('-', member()))).with_span();
    let range = range.map_with_state(|((low, high), span), draft: &mut Draft| {
        vec![draft.range(low, high.unwrap_or(low), &span)]
    });
    let members = repeat(0.., alt((property().map(|class| class.ranges().to_vec()), range)));
    // `[^]` is the caret, as it is for Ford.
    ('[', opt(('^', not(']'))), members, ']', any_case()).map(|(_, caret, members, _, any_case)| {
        let class = Class::new(members.into_iter().flatten());
        let class = if any_case { class.caseless() } else { class };
        Kind::Class(if caret.is_some() { class.complement() } else { class })
    })
}

#[rule(direct = false, name = "a class")]
fn property<'i>() -> Syntax<'i, Class> {
    let letter = alt((r"\p".value(false), r"\P".value(true)));
    let name = alt((enclosed('{', '}'), one_of('A'..='Z').text())).context("'{'");
    (letter, name).with_span().try_map_with_state(|((negated, name), span), draft: &mut Draft| {
        let class = Class::unicode(name).unwrap_or_else(|| {
            let help = r"name a general category, a script or a binary property, as in `\p{Lu}`, `\p{Greek}` or `\p{XID_Start}`";
            draft.refuse(&span, format!("unknown Unicode class `{name}`"), help);
            Class::single(char::REPLACEMENT_CHARACTER.into())
        });
        let spent = draft.spend(class.ranges().len() / RANGES_PER_EXPRESSION);
        spent.map(|()| if negated { class.complement() } else { class })
    })
}

#[rule(direct = false, name = "a character")]
fn character<'i>() -> Syntax<'i, u32> {
    let octal = || one_of('0'..='7');
    let octal = alt((word((one_of('0'..='3'), octal(), octal())), word(repeat(1..=2, octal()))));
    let hex = |count: usize| word(repeat(count, hex_digit()));
    let hex = alt((
        preceded('x', hex(2)),
        delimited(alt(("u{", "x{")), word(repeat(1.., hex_digit())), '}'),
        // Some grammars write the ends of the planes above the first with no braces.
        preceded('u', word(alt((caseless("10FFFF"), terminated("10000", peek(r"-\u")))))),
        preceded('u', hex(4)),
        preceded('U', hex(8)),
    ));
    let number = alt((octal.map(|digits| (digits, 8)), hex.map(|digits| (digits, 16))))
        .map_with_state(|(digits, radix), draft: &mut Draft| draft.code_point(digits, radix));
    let letter = preceded('\\', any()).with_span().map_with_state(escaped);
    alt((
        none_of("\\\r").map(u32::from),
        "\r\n".value(10),
        '\r'.value(13),
        preceded('\\', number),
        letter,
    ))
}

fn escaped((letter, span): (char, Span), draft: &mut Draft) -> u32 {
    if let Some(at) = "abtnvfr".find(letter) {
        return 7 + at as u32;
    }
    let help = match letter {
        'e' => return 0x1B,
        _ if letter.is_ascii_punctuation() || letter == ' ' => return letter.into(),
        'd' => "write `[0-9]` for a digit",
        's' => r"write `[ \t\r\n]` or `\p{White_Space}` for whitespace",
        'w' => r"write `[a-zA-Z0-9_]` or `\p{XID_Continue}` for a word's character",
        'x' | 'u' | 'U' => r"write a character's number as `\x41` or `\u{1F600}`",
        'p' | 'P' => r"write a Unicode class outside quotes, as in `\p{Lu}`",
        _ => r"write `\\` for a backslash",
    };
    draft.refuse(&span, format!(r"unknown escape `\{letter}`"), help);
    letter.into()
}

/// The first literal or class that does not end on its line.
#[rule(direct = false)]
fn runaway<'i>() -> Syntax<'i, Word<'i>> {
    let closed = |open: char, close: char| {
        let inside = alt((('\\', none_of('\n')).void(), none_of((close, "\\\n")).void()));
        (open, repeat(0.., inside), close).void()
    };
    let comment = ('#', rest_of_line()).void();
    let other = none_of("'\"[").void();
    let lexeme = alt((closed('\'', '\''), closed('"', '"'), closed('[', ']'), comment, other));
    delimited(repeat(0.., lexeme), word(any()), repeat(0.., any()))
}

/// Says what a syntax error at `at` most likely comes from.
pub(super) fn explain<'i>(draft: &mut Draft<'i>, at: usize, remark: &mut Remark) {
    let text = draft.source.text.as_str();
    let (before, rest) = text.split_at(at);
    let line = before.rsplit('\n').next().unwrap_or_default();
    let is_head = line.split_whitespace().count() == 1;
    let help = if ["//", "/*", "--"].iter().any(|mark| rest.starts_with(mark)) {
        "a comment starts with `#`"
    } else if let Ok((mark, span)) = runaway().parse_with_state(text, draft)
        && span.start < at
    {
        let (what, close) = if mark == "[" { ("class", "]") } else { ("literal", mark) };
        remark.message = format!("this {what} is not closed on its line");
        remark.place = draft.place(&span);
        remark.help = format!(r"end it with `{close}`; inside it, write `\{close}` and `\\`");
        return;
    } else if line.trim_end().ends_with('{') {
        r#"braces hold counts, as in `e{2,4}`, or `error_message "…"`; a grammar file has no actions"#
    } else if line.ends_with('$') {
        "the end of the input is `!.`, and `$name` is text that a name remembers"
    } else if line.ends_with(":]") {
        r"write a range or a Unicode class, as in `[a-z]` or `\p{Alphabetic}`"
    } else {
        match rest.chars().next() {
            Some(',') => "rules take no parameters, and parts in a row need no comma",
            Some('(') if remark.message.contains("'<-'") => "rules take no parameters",
            Some('~') => "a call cannot be hidden: define the rule as `~Name`, or name it `_Name`",
            Some(':') if is_head && !rest.starts_with("::") => {
                "a rule is written `name <- …`; `:` is for `.g4` files"
            }
            Some(':') if !rest.starts_with("::") => "a label is a name just before the colon",
            Some('\\') => r"an escape stands in quotes or a class; for `\d`, write `[0-9]`",
            Some(')' | '>' | ']' | '}') => "remove it, or open it earlier",
            Some('*' | '+' | '?') => "a suffix follows what it repeats, as in `'a'*`",
            _ => return,
        }
    };
    remark.help = help.into();
}
