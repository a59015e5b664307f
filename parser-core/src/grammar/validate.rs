//! What makes a grammar unusable.

use rustc_hash::FxHashSet;

use super::{Cycles, Definition, Expr, Kind, MOST_NAMES, Measure, Remark, Rules, Slot, closest};
use crate::error::{Error, ErrorKind};
use crate::options::{Limit, Options};

/// Analyses recurse over expressions, so their depth has a fixed bound.
const DEEPEST_EXPRESSION: usize = 250;
const INVALID: &str = "invalid-rule";

pub(super) fn within_limits(rules: &[Definition], options: &Options) -> Result<(), Error> {
    let (mut size, mut slots) = (0, FxHashSet::default());
    for rule in rules {
        let mut pending = vec![(&rule.body, 1)];
        while let Some((expr, depth)) = pending.pop() {
            size += 1;
            let refuse = |kind, message| Err(rule.error(kind, &expr.span, message));
            if size > options.max_grammar_size {
                let limit = options.max_grammar_size;
                let message = format!("the grammar has more than {limit} expressions");
                return refuse(ErrorKind::Limit(Limit::GrammarSize), message);
            }
            if depth > DEEPEST_EXPRESSION {
                let message = format!(
                    "rule `{}` nests more than {DEEPEST_EXPRESSION} expressions deep: \
                     move a part of it into a rule of its own",
                    rule.name
                );
                return refuse(ErrorKind::Grammar, message);
            }
            if let Kind::Repeat { min, max, .. } = expr.kind
                && max.unwrap_or(0).max(min) as usize > options.max_repetition
            {
                let (name, limit) = (&rule.name, options.max_repetition);
                let message = format!("rule `{name}` has a repetition count above {limit}");
                return refuse(ErrorKind::Limit(Limit::Repetition), message);
            }
            slots.extend(expr.slot());
            if slots.len() > MOST_NAMES {
                let message = format!(
                    "the grammar's context has more than {MOST_NAMES} names: \
                     parts that are inside `$( )` can share one"
                );
                return refuse(ErrorKind::Grammar, message);
            }
            pending.extend(expr.children().map(|child| (child, depth + 1)));
        }
    }
    Ok(())
}

pub(super) fn faults(rules: &Rules) -> Vec<Remark> {
    let mut found = Vec::new();
    for rule in &rules.definitions {
        check(rules, rule, &rule.body, !rule.unordered, &mut found);
    }
    circular_differences(rules, &mut found);
    names_never_set(rules, &mut found);
    found
}

/// Reports the first use of each name that nothing sets.
fn names_never_set(rules: &Rules, found: &mut Vec<Remark>) {
    let definitions = rules.definitions.iter().filter(|_| rules.facts.flows.has_context());
    let all = definitions.flat_map(|rule| rule.body.descendants().map(move |expr| (rule, expr)));
    let all: Vec<_> = all.filter_map(|(rule, expr)| Some((rule, expr, expr.slot()?))).collect();
    let set: Vec<_> = all.iter().filter(|it| it.1.is_setter()).map(|it| &it.2).collect();
    let mut settled: FxHashSet<_> = set.iter().copied().collect();
    for (rule, expr, slot) in all.iter().filter(|it| settled.insert(&it.2)) {
        let (name, mark, other) = match slot {
            Slot::Text(name) => (name, "<", Slot::Set(name.clone())),
            Slot::Set(name) => (name, "<+", Slot::Text(name.clone())),
            Slot::Stack => continue,
        };
        let known = set.iter().filter_map(|slot| match slot {
            Slot::Text(name) | Slot::Set(name) => Some(&**name),
            Slot::Stack => None,
        });
        let help = match closest(name, known) {
            _ if set.contains(&&other) => {
                format!(
                    "`${name}< … >` holds a text for `${name}`, and `${name}<+ … >` fills a set for `${name}<? … >`"
                )
            }
            Some(meant) => format!("did you mean `${meant}`?"),
            None => {
                format!("set it first, as in `${name}{mark} … >`, with no space before the `<`")
            }
        };
        let message = format!("rule `{}` reads `${name}`, which is never set", rule.name);
        found.push(Remark::error(INVALID, rule.place(&expr.span), message, help));
    }
}

/// What an ordered part under an unordered rule does with the context that it may not.
fn leak(rules: &Rules, expr: &Expr) -> Option<(String, &'static str)> {
    let flow = rules.facts.flows.of(expr);
    let slot = flow.open().trailing_zeros() as usize;
    let name = match rules.facts.flows.slots.get_index(slot)? {
        Slot::Text(name) | Slot::Set(name) => format!("`${name}`"),
        Slot::Stack => "the stack".into(),
    };
    Some(match flow.writes >> slot & 1 {
        1 => (format!("lets a change of {name} out"), "put `$( )` around the ordered rule's body"),
        _ => (format!("reads {name} before it sets it"), "set it there, inside `$( )`"),
    })
}

/// `A - B` has no meaning if what `B` matches depends on the difference itself.
fn circular_differences(rules: &Rules, found: &mut Vec<Remark>) {
    let mut cycles = None;
    for (id, rule) in rules.definitions.iter().enumerate() {
        for expr in rule.body.descendants() {
            let Kind::Except(_, excluded) = &expr.kind else { continue };
            let cycles = cycles.get_or_insert_with(|| Cycles::new(&rules.facts.callees));
            if let Some(callee) = excluded.calls().find(|&callee| cycles.together(id, callee)) {
                let (name, through) = (&rule.name, &rules[callee].name);
                let message = match callee == id {
                    true => format!("rule `{name}` subtracts itself"),
                    false => format!("rule `{name}` subtracts `{through}`, which leads back to it"),
                };
                let way_out = format!("write what follows `-` without `{name}`");
                found.push(Remark::error(INVALID, rule.place(&excluded.span), message, way_out));
            }
        }
    }
}

fn check(rules: &Rules, rule: &Definition, expr: &Expr, ordered: bool, found: &mut Vec<Remark>) {
    let name = &rule.name;
    let mut refuse = |message: String, way_out: &str| {
        found.push(Remark::error(INVALID, rule.place(&expr.span), message, way_out));
    };
    match &expr.kind {
        Kind::Repeat { min, max: Some(max), .. } if min > max => refuse(
            format!("rule `{name}` repeats at least {min} times and at most {max}"),
            "put the smaller count first",
        ),
        Kind::Repeat { body, max, .. }
            if ordered && max.is_none_or(|max| max > 1) && rules.facts.is_nullable(body) =>
        {
            let is_empty = |part: &&Expr| rules.facts.is_nullable(part);
            let mut path = std::iter::successors(Some(&**body), |it| it.children().find(is_empty));
            let way_out = match path
                .find_map(|it| if let Kind::Call(id) = it.kind { Some(id) } else { None })
            {
                Some(callee) if rules[callee].name != *name => format!(
                    "`{}` can match nothing: make it consume input, or take it out of the loop",
                    rules[callee].name
                ),
                _ => "make the repeated part consume input: for example, `e*` in place of `(e?)*`"
                    .into(),
            };
            refuse(format!("rule `{name}` repeats something that can match nothing"), &way_out)
        }
        Kind::Call(callee) if ordered && rules[*callee].unordered => {
            let callee = &rules[*callee].name;
            let (caller, way_out) = match rule.unordered {
                true => ("a lookahead or skipped text in rule", format!("make `{callee}` ordered")),
                false => {
                    ("the ordered rule", format!("make `{name}` unordered, or `{callee}` ordered"))
                }
            };
            refuse(format!("{caller} `{name}` calls the unordered rule `{callee}`"), &way_out);
        }
        Kind::Counted { body, measure: Measure::Times, .. }
            if ordered && rules.facts.is_nullable(body) =>
        {
            refuse(
                format!("rule `{name}` repeats something that can match nothing"),
                "make the repeated part consume input",
            )
        }
        Kind::Bind(..) | Kind::Held(_) | Kind::Counted { .. } if !ordered => {
            return refuse(
                format!("the unordered rule `{name}` uses the context, or a count from the input"),
                "move that part into an ordered rule",
            );
        }
        Kind::Call(callee) if !ordered && !rules[*callee].unordered => {
            if let Some((fault, way_out)) = leak(rules, expr) {
                let callee = &rules[*callee].name;
                refuse(
                    format!("the unordered rule `{name}` calls `{callee}`, which {fault}"),
                    way_out,
                );
            }
        }
        Kind::And(_) | Kind::Not(_) | Kind::Skip(_) if !ordered => {
            if let Some((fault, way_out)) = leak(rules, expr) {
                let part = "a lookahead or skipped text in the unordered rule";
                refuse(format!("{part} `{name}` {fault}"), way_out);
            }
        }
        Kind::Verify(..) if !ordered && rules.facts.verifies_a_token(expr) => refuse(
            format!("the unordered rule `{name}` verifies a match that ends with skipped text"),
            "verify before skipping, as in `token(word.verify(…))`, or in an ordered rule",
        ),
        Kind::Except(..) if ordered => refuse(
            format!("the ordered rule `{name}` takes a difference"),
            "make the rule unordered, or use a lookahead",
        ),
        Kind::Literal(_)
        | Kind::Caseless(_)
        | Kind::Class(_)
        | Kind::Custom(_)
        | Kind::Call(_)
        | Kind::Seq(_)
        | Kind::Alt(_)
        | Kind::Optional(_)
        | Kind::Repeat { .. }
        | Kind::And(_)
        | Kind::Not(_)
        | Kind::Except(..)
        | Kind::Verify(..)
        | Kind::Recover { .. }
        | Kind::Label { .. }
        | Kind::Skip(_)
        | Kind::Token(_)
        | Kind::Capture(..)
        | Kind::Bind(..)
        | Kind::Held(_)
        | Kind::Counted { .. } => {}
    }
    let ordered = ordered || matches!(expr.kind, Kind::And(_) | Kind::Not(_) | Kind::Skip(_));
    expr.children().for_each(|child| check(rules, rule, child, ordered, found));
}
