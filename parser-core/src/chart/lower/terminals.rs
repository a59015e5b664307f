//! Lowers literals, classes and ordered parts, each to one terminal.

use super::{Context, Detail, Lowering};
use crate::chart::difference::classes_of;
use crate::chart::productions::Symbol;
use crate::chart::terminal::{Pattern, Terminal};
use crate::grammar::{Class, Expr, Kind};
use crate::input::Alphabet;

/// How deep to look for a choice of single characters.
const DEEPEST_CLASS: usize = 64;

impl Lowering<'_> {
    pub(super) fn terminal(&mut self, expr: &Expr, context: Context) -> Symbol {
        let fresh = self.grammar.terminals.len() as u32;
        let pattern = match &expr.kind {
            Kind::Literal(word) if matches!(self.rules.alphabet, Alphabet::Words) => {
                if let Some(&known) = self.grammar.words.get(word) {
                    return Symbol::Terminal(known);
                }
                self.grammar.words.insert(word.clone(), fresh);
                Pattern::Word(word.len() as u32)
            }
            Kind::Literal(bytes) => Pattern::Literal(bytes.clone()),
            Kind::Caseless(_) | Kind::Class(_) => {
                let classes = classes_of(expr, self.rules.is_bytes()).into_iter().flatten();
                Pattern::Classes(classes.map(Into::into).collect())
            }
            kind => {
                let (body, skipped) = match kind {
                    Kind::Skip(body) => (&body.kind, true),
                    _ => (kind, false),
                };
                if let Kind::Call(rule) = *body {
                    let key = (rule, context.in_token, skipped);
                    let known = *self.ordered_calls.entry(key).or_insert(fresh);
                    if known != fresh {
                        return Symbol::Terminal(known);
                    }
                }
                let Context { rule, in_token, .. } = context;
                self.ordered.push(crate::plan::Terminal { expr: expr.clone(), rule, in_token });
                let nullable = self.rules.facts.is_nullable(expr);
                Pattern::Ordered { index: self.ordered.len() - 1, nullable }
            }
        };
        self.grammar.terminals.push(Terminal { pattern, expr: expr.clone() });
        Symbol::Terminal(fresh)
    }

    /// The class that `expr` amounts to, if only the language matters.
    pub(super) fn class(&mut self, expr: &Expr, depth: usize) -> Option<Class> {
        let rules = self.rules;
        let is_words = matches!(rules.alphabet, Alphabet::Words);
        if self.detail == Detail::Parses || is_words || depth > DEEPEST_CLASS {
            return None;
        }
        match &expr.kind {
            Kind::Alt(choices) => {
                let classes = choices.iter().map(|choice| self.class(choice, depth + 1));
                let classes = classes.collect::<Option<Vec<_>>>()?;
                Some(Class::new(classes.iter().flat_map(Class::ranges).copied()))
            }
            Kind::Except(kept, excluded) => {
                Some(self.class(kept, depth + 1)?.minus(&self.class(excluded, depth + 1)?))
            }
            Kind::Seq(parts) if parts.len() == 1 => self.class(&parts[0], depth + 1),
            Kind::Label { body, .. } | Kind::Token(body) | Kind::Capture(_, body) => {
                self.class(body, depth + 1)
            }
            Kind::Call(rule) if rules[*rule].unordered => {
                if !self.classes.contains_key(rule) {
                    self.classes.insert(*rule, None);
                    let class = self.class(&rules[*rule].body, depth + 1);
                    self.classes.insert(*rule, class);
                }
                let class = self.classes[rule].clone()?;
                self.class_budget = self.class_budget.checked_sub(class.ranges().len())?;
                Some(class)
            }
            Kind::Literal(_) | Kind::Caseless(_) | Kind::Class(_) => {
                classes_of(expr, rules.is_bytes()).filter(|classes| classes.len() == 1)?.pop()
            }
            Kind::Seq(_)
            | Kind::Optional(_)
            | Kind::Repeat { .. }
            | Kind::Call(_)
            | Kind::And(_)
            | Kind::Not(_)
            | Kind::Custom(_)
            | Kind::Verify(..)
            | Kind::Bind(..)
            | Kind::Held(_)
            | Kind::Counted { .. }
            | Kind::Recover { .. }
            | Kind::Skip(_) => None,
        }
    }
}
