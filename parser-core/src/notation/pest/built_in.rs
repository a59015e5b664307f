//! The rules that every `.pest` file has without defining them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::draft::{Draft, Symbol};
use super::super::link::Linked;
use super::properties;
use crate::grammar::{Class, Definition, Expr, Held, Kind, Origin, StackOp};

const EOI: &str = "EOI";
/// No rule may have one of these names. Any other built-in yields to the file's own rule.
const KEYWORDS: [&str; 10] =
    ["ANY", "SOI", EOI, "PUSH", "PUSH_LITERAL", "PEEK", "PEEK_ALL", "POP", "POP_ALL", "DROP"];

const ASCII_CLASSES: [(&str, &[(char, char)]); 10] = [
    ("ASCII", &[('\0', '\x7F')]),
    ("ASCII_ALPHA", &[('a', 'z'), ('A', 'Z')]),
    ("ASCII_ALPHA_LOWER", &[('a', 'z')]),
    ("ASCII_ALPHA_UPPER", &[('A', 'Z')]),
    ("ASCII_ALPHANUMERIC", &[('a', 'z'), ('A', 'Z'), ('0', '9')]),
    ("ASCII_DIGIT", &[('0', '9')]),
    ("ASCII_NONZERO_DIGIT", &[('1', '9')]),
    ("ASCII_BIN_DIGIT", &[('0', '1')]),
    ("ASCII_OCT_DIGIT", &[('0', '7')]),
    ("ASCII_HEX_DIGIT", &[('0', '9'), ('a', 'f'), ('A', 'F')]),
];

/// A Unicode class counts against the limit on a grammar's size as one expression for this many of
/// its ranges.
const RANGES_PER_EXPRESSION: usize = 16;

pub(in crate::notation) fn names() -> impl Iterator<Item = &'static str> {
    let classes = ASCII_CLASSES.iter().map(|(name, _)| *name);
    KEYWORDS.into_iter().chain(["NEWLINE"]).chain(classes).chain(properties::names())
}

fn meaning(name: &str) -> Option<Kind> {
    let labelled =
        |body: Kind| Kind::Label { body: Box::new(body.into()), name: name.into(), atomic: true };
    Some(match name {
        "ANY" => Kind::Class(Class::any()),
        "SOI" => Kind::Held(Held::Start),
        "PEEK" => Kind::Held(Held::stack(StackOp::Peek)),
        "PEEK_ALL" => Kind::Held(Held::stack(StackOp::PeekAll)),
        "POP" => Kind::Held(Held::stack(StackOp::Pop)),
        "POP_ALL" => Kind::Held(Held::stack(StackOp::PopAll)),
        "DROP" => Kind::Held(Held::stack(StackOp::Drop)),
        EOI => Kind::Not(Box::new(Kind::Class(Class::any()).into())),
        "NEWLINE" => labelled(Kind::Alt(["\n", "\r\n", "\r"].map(Expr::literal).into())),
        _ if let Some((_, ranges)) = ASCII_CLASSES.iter().find(|(known, _)| *known == name) => {
            Kind::Class(Class::new(ranges.iter().map(|&(low, high)| (low.into(), high.into()))))
        }
        _ => labelled(Kind::Class(properties::class(name)?)),
    })
}

/// Puts each built-in's meaning in the place of its calls, once the file's own names are known.
pub(super) fn resolve(draft: &mut Draft) -> Result<(), &'static str> {
    let mut productions = std::mem::take(&mut draft.productions);
    let defined: FxHashSet<_> = productions.iter().map(|rule| rule.name.0).collect();
    let mut meanings = FxHashMap::default();
    for rule in &mut productions {
        let (name, span) = &rule.name;
        if KEYWORDS.contains(name) {
            draft.refuse(span, format!("`{name}` is one of pest's own words"), "rename the rule");
        }
        let mut pending = vec![&mut rule.body];
        while let Some(expr) = pending.pop() {
            let Kind::Call(symbol) = expr.kind else {
                pending.extend(expr.children_mut());
                continue;
            };
            if let Symbol::Name(name) = draft.symbols[symbol]
                && !defined.contains(name)
                && let Some(kind) = meanings.entry(name).or_insert_with(|| meaning(name))
            {
                expr.kind = kind.clone();
                if let Kind::Class(class) = &expr.bare().kind {
                    draft.spend(class.ranges().len() / RANGES_PER_EXPRESSION)?;
                }
            }
        }
    }
    draft.productions = productions;
    Ok(())
}

/// `EOI` alone of the built-ins makes a node, so it becomes a rule. A file does not say where its
/// parses start, but a rule that asks for either end of the input is such a place.
pub(super) fn link_ends_of_input(linked: &mut Linked) {
    let (end, mut is_used) = (linked.definitions.len(), false);
    for (id, rule) in linked.definitions.iter_mut().enumerate() {
        let (Some(_), Origin::File(source, _)) = (linked.manners[id], &rule.origin) else {
            continue;
        };
        let mut pending = vec![&mut rule.body];
        while let Some(expr) = pending.pop() {
            let written = &source.text[expr.range()];
            if written == EOI && matches!(expr.kind, Kind::Not(_)) {
                (expr.kind, is_used) = (Kind::Call(end), true);
                linked.entries.push(id);
            } else if matches!(expr.kind, Kind::Held(Held::Start)) {
                linked.entries.push(id);
            }
            pending.extend(expr.children_mut());
        }
    }
    if let Some(body) = meaning(EOI).filter(|_| is_used) {
        linked.definitions.push(Definition::new(EOI, body.into(), Origin::Unknown));
        linked.manners.push(None);
    }
}
