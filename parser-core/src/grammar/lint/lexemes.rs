//! A string, a number or a keyword that is not marked as a token, so that text is skipped inside it.
//!
//! Skipping after a literal is usually what the author wants. So this knows the usual forms of
//! such things, and says nothing of any other.

use super::Linter;
use super::form::{first_characters, flattened, resolved};
use super::mend::Change;
use crate::grammar::{Class, Expr, Kind, Origin, RuleId, Rules};

const CODE: &str = "missing-token";
const QUOTES: [u8; 3] = *b"\"'`";
/// A called rule of no more expressions than this is read as if it stood in its caller.
const SMALL_RULE: usize = 16;
/// How many parts after an opening mark the closing one is looked for.
const LONGEST_CONTENT: usize = 8;

/// What a walk through a rule has just passed.
#[derive(Clone, Copy)]
enum Passed<'a> {
    Nothing,
    Digits,
    Literal(Literal<'a>),
    /// A literal, and then the part of the rule that skips.
    Gap(Literal<'a>, &'a Expr),
    Other,
}

#[derive(Clone, Copy)]
struct Literal<'a> {
    text: &'a [u8],
    /// It may be a sign: it is optional, or begins the rule.
    is_leading: bool,
    /// It follows digits, and is not in a repetition as an operator would be.
    follows_digits: bool,
    /// It is in the called rule that is being read, which has its own check.
    is_in_callee: bool,
}

/// Where a part stands.
#[derive(Clone, Copy, Default)]
struct Setting<'a> {
    is_optional: bool,
    is_repeated: bool,
    /// The call through which it was reached, if it is not in the rule itself.
    call: Option<&'a Expr>,
}

/// Skipping between two things that belong together.
struct Split<'a> {
    literal: &'a [u8],
    skip: &'a Expr,
    /// The part that should have followed the literal at once.
    next: &'a Expr,
    /// That part is a lookahead for the end of a keyword.
    is_boundary: bool,
}

impl<'a> Linter<'a> {
    pub(super) fn check_lexemes(&mut self, start: RuleId) {
        let rules = self.rules;
        let is_skipping = called_outside_tokens(rules, start);
        for rule in (0..is_skipping.len()).filter(|&it| is_skipping[it] && rules.facts.skips[it]) {
            if self.check_strings(rule, &rules[rule].body) {
                continue;
            }
            let mut found = None;
            walk(rules, &rules[rule].body, Passed::Nothing, Setting::default(), &mut found);
            let Some(Split { literal, skip, next, is_boundary }) = found else { continue };
            let (literal, shown) = (rules.literal_phrase(literal), self.show(rule, next));
            let (effect, what) = match is_boundary {
                true => ("looks at the next word", "the keyword with its lookahead"),
                false => ("need not follow at once", "all that belongs together"),
            };
            let message = format!("text is skipped after `{}`, so {shown} {effect}", &*literal);
            let edit =
                || if is_boundary { (next, Change::Remove) } else { (skip, Change::MakeToken) };
            self.trap(CODE, rule, next, message, self.way_out(rule, what), &|| vec![edit()]);
        }
    }

    /// Reports the first string in `expr` that skips after its opening mark, if there is one.
    fn check_strings(&mut self, rule: RuleId, expr: &'a Expr) -> bool {
        let (rules, parts) = (self.rules, flattened(expr));
        for at in 0..parts.len() {
            let Some((opener, skip, rest)) = skipping_literal(rules, &parts[at..]) else {
                continue;
            };
            let quote = opener.last().filter(|last| QUOTES.contains(last));
            let closes = |part: &&Expr| match leading_literal(rules, part) {
                Some(text) if quote.is_some() => text.first() == quote,
                Some(text) => !text.trim_ascii().is_empty(),
                None => false,
            };
            let Some(end) = rest.iter().take(LONGEST_CONTENT).position(closes) else { continue };
            let (content @ [first, ..], _) = rest.split_at(end) else { continue };
            let lost = first_characters(rules, &[skip]);
            let lost = lost.minus(&first_characters(rules, content).complement());
            let is_spelled_out = content.iter().all(|part| is_spelled_out(part));
            // Between other marks it does no harm to lose spaces, but a comment may hide the closer.
            let is_fault = match quote {
                Some(_) => !lost.ranges().is_empty() || is_spelled_out,
                None => is_spelled_out && !rules.facts.is_trivial(&Kind::Class(lost).into()),
            };
            if is_fault {
                let message = format!(
                    "text is skipped after the opening `{}`, so {} never sees it",
                    &*rules.literal_phrase(opener),
                    self.show(rule, first)
                );
                let last_of_opener = parts[parts.len() - rest.len() - 1];
                let edits = || vec![(last_of_opener, Change::MakeToken)];
                self.trap(
                    CODE,
                    rule,
                    parts[at],
                    message,
                    self.way_out(rule, "the whole string"),
                    &edits,
                );
                return true;
            }
        }
        let parts = parts.into_iter().map(Expr::bare);
        let open = parts.filter(|part| !matches!(part.kind, Kind::Token(_) | Kind::Skip(_)));
        open.flat_map(Expr::children).any(|child| self.check_strings(rule, child))
    }

    fn way_out(&self, rule: RuleId, what: &str) -> String {
        let name = &self.rules[rule].name;
        match self.rules[rule].origin {
            Origin::File(..) if self.rules.is_specification => {
                format!("make it a token: move `{name}` below `@terminals`")
            }
            Origin::File(..) => format!("make a token of {what}, with `< >` around it"),
            Origin::Rust { .. } | Origin::Unknown => {
                format!("skip once, after {what}, as in `token((a, b, c))`")
            }
        }
    }
}

pub(super) fn called_outside_tokens(rules: &Rules, start: RuleId) -> Vec<bool> {
    let mut called = vec![false; rules.definitions.len()];
    called[start] = true;
    let mut pending = vec![&rules[start].body];
    while let Some(expr) = pending.pop() {
        match expr.kind {
            Kind::Token(_) | Kind::Skip(_) => {}
            Kind::Call(rule) if !std::mem::replace(&mut called[rule], true) => {
                pending.push(&rules[rule].body)
            }
            _ => pending.extend(expr.children()),
        }
    }
    called
}

/// Whether it is all literals and classes, with no token of its own and no rule in it.
fn is_spelled_out(expr: &Expr) -> bool {
    match expr.kind {
        Kind::Skip(_) => true,
        Kind::Call(_) | Kind::Token(_) | Kind::Custom(_) | Kind::Held(_) => false,
        _ => expr.children().all(is_spelled_out),
    }
}

/// The literal that `parts` begin with, the skip right after it, and the parts that follow.
fn skipping_literal<'a, 'p>(
    rules: &'a Rules,
    parts: &'p [&'a Expr],
) -> Option<(&'a [u8], &'a Expr, &'p [&'a Expr])> {
    let (literal, skip, rest) = match &resolved(rules, parts[0]).kind {
        Kind::Seq(called) if let [literal, skip] = &called[..] => (literal, skip, &parts[1..]),
        _ => (parts[0], *parts.get(1)?, &parts[2..]),
    };
    match (&literal.bare().kind, &skip.bare().kind) {
        (Kind::Literal(text), Kind::Skip(_)) => Some((text, skip, rest)),
        _ => None,
    }
}

fn leading_literal<'a>(rules: &'a Rules, expr: &'a Expr) -> Option<&'a [u8]> {
    let mut expr = resolved(rules, expr);
    loop {
        expr = match &expr.kind {
            Kind::Literal(text) => return Some(text),
            Kind::Seq(parts) => parts.first()?.bare(),
            Kind::Recover { body, .. } => body.bare(),
            _ => return None,
        }
    }
}

/// Walks through `expr` in written order, and notes the first literal that is split from its rest.
fn walk<'a>(
    rules: &'a Rules,
    expr: &'a Expr,
    passed: Passed<'a>,
    setting: Setting<'a>,
    found: &mut Option<Split<'a>>,
) -> Passed<'a> {
    let site = setting.call.unwrap_or(expr);
    let mut note = |belongs: &dyn Fn(Literal) -> bool| {
        if let Passed::Gap(literal, skip) = passed
            && !literal.is_in_callee
            && belongs(literal)
        {
            let is_boundary = matches!(expr.kind, Kind::Not(_));
            found.get_or_insert(Split { literal: literal.text, skip, next: site, is_boundary });
        }
    };
    let literal = |text| {
        Passed::Literal(Literal {
            text,
            is_leading: setting.is_optional || matches!(passed, Passed::Nothing),
            follows_digits: matches!(passed, Passed::Digits) && !setting.is_repeated,
            is_in_callee: setting.call.is_some(),
        })
    };
    match &expr.kind {
        Kind::Literal(text) => literal(text),
        Kind::Caseless(text) => literal(text.as_bytes()),
        Kind::Class(class) => {
            note(&|literal| is_joined(literal, class, setting.call.is_some()));
            if has_only_digits(class) { Passed::Digits } else { Passed::Other }
        }
        Kind::Not(body) => {
            let forbids = |letter: &u8| {
                let Kind::Class(class) = &resolved(rules, body).kind else { return false };
                letter.is_ascii_alphabetic()
                    && class.contains((*letter).into())
                    && !class.contains(' '.into())
            };
            note(&|literal| literal.text.last().is_some_and(forbids));
            passed
        }
        Kind::And(_) => passed,
        Kind::Skip(_) => match passed {
            Passed::Literal(literal) => Passed::Gap(literal, site),
            _ => Passed::Other,
        },
        Kind::Seq(parts) => parts.iter().enumerate().fold(passed, |passed, (at, part)| {
            // In `('+' Num)?`, it is the whole that is optional, and not the `+`.
            let is_optional = setting.is_optional && at == 0 && flattened(expr).len() <= 2;
            walk(rules, part, passed, Setting { is_optional, ..setting }, found)
        }),
        Kind::Alt(choices) => {
            let ends = choices.iter().map(|choice| walk(rules, choice, passed, setting, found));
            let prefer_gap = |a, b| if matches!(a, Passed::Gap(..)) { a } else { b };
            ends.reduce(prefer_gap).unwrap_or(Passed::Other)
        }
        Kind::Optional(body) => {
            walk(rules, body, passed, Setting { is_optional: true, ..setting }, found)
        }
        Kind::Repeat { body, .. } => {
            walk(rules, body, passed, Setting { is_repeated: true, ..setting }, found)
        }
        Kind::Call(rule) => {
            let body = &rules[*rule].body;
            if setting.call.is_some() || body.descendants().nth(SMALL_RULE).is_some() {
                return Passed::Other;
            }
            match walk(rules, body, passed, Setting { call: Some(expr), ..setting }, found) {
                Passed::Gap(literal, skip) => {
                    Passed::Gap(Literal { is_in_callee: false, ..literal }, skip)
                }
                other => other,
            }
        }
        // In EBNF, the loader makes a token of each class above the mark.
        Kind::Token(body) if rules.is_specification && matches!(body.kind, Kind::Class(_)) => {
            walk(rules, body, passed, setting, found)
        }
        Kind::Held(_)
        | Kind::Counted { .. }
        | Kind::Token(_)
        | Kind::Custom(_)
        | Kind::Label { atomic: true, .. } => Passed::Other,
        Kind::Except(body, _)
        | Kind::Verify(body, _)
        | Kind::Bind(_, body)
        | Kind::Recover { body, .. }
        | Kind::Label { body, .. }
        | Kind::Capture(_, body) => walk(rules, body, passed, setting, found),
    }
}

fn has_only_digits(class: &Class) -> bool {
    let hex = [('0', '9'), ('A', 'F'), ('_', '_'), ('a', 'f')];
    let is_digit = |digit: u8| class.contains(digit.into());
    Class::new(hex.map(|(low, high)| (low.into(), high.into()))).includes(class)
        && (b'0'..=b'9').any(is_digit)
}

/// Whether the literal and a character of the class are usually parts of one token. The class may
/// be a token of its own if it `is_called`, as in `'-' Number`, so fewer forms count then.
fn is_joined(literal: Literal, class: &Class, is_called: bool) -> bool {
    let before_digits = has_only_digits(class);
    match literal.text {
        b"\\" => true,
        b"." | b"e" | b"E" if before_digits => true,
        [b'0'..=b'9', ..] => before_digits,
        b"-" | b"+" if before_digits && literal.is_leading => !is_called,
        b"-" | b":" | b"/" if before_digits => literal.follows_digits && !is_called,
        b"_" => !is_called,
        b"$" | b"@" | b"#" | b"%" => {
            literal.is_leading && !is_called && !class.contains(' '.into())
        }
        _ => false,
    }
}
