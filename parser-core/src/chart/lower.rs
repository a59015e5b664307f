//! Turns the unordered rules that a start rule reaches into [`Productions`].
//!
//! Each group, option and repetition becomes a nonterminal, so derivations and parses correspond
//! one to one. Each ordered part becomes a terminal.

mod climbing;
mod terminals;
mod tokens;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::difference::Difference;
use super::productions::{
    Bounds, Filter, Mark, Nonterminal, Production, Productions, Role, Slot, Symbol,
};
use super::refine::refine;
use crate::grammar::{Capture, Class, Expr, Kind, RuleId, Rules};
use crate::packrat;

/// The work that all the automata of a grammar may take to build.
const AUTOMATON_BUDGET: usize = 5_000_000;
/// How many ranges may be copied, in all, where calls are replaced by their classes.
const CLASS_BUDGET: usize = 1_000_000;

/// What the productions must keep of the rules.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// Only which inputs match.
    Language,
    /// Every parse.
    Parses,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Context {
    rule: RuleId,
    in_token: bool,
    quiet: bool,
}

struct Lowering<'a> {
    rules: &'a Rules,
    detail: Detail,
    grammar: Productions,
    ordered: Vec<crate::plan::Terminal>,
    called: FxHashMap<Context, u32>,
    /// Rules whose bodies are still to be lowered. A long chain of them needs no stack.
    pending: Vec<(Context, u32)>,
    /// The terminal of each call of an ordered rule, by its context and whether it is skipped.
    ordered_calls: FxHashMap<(RuleId, bool, bool), u32>,
    classes: FxHashMap<RuleId, Option<Class>>,
    /// The terminal of each set of tokens, by whether it makes leaves.
    token_sets: FxHashMap<(Class, bool), u32>,
    automaton_budget: usize,
    class_budget: usize,
}

pub(super) fn lower(rules: &Arc<Rules>, start: RuleId, detail: Detail) -> Productions {
    let grammar = Productions {
        rules: rules.clone(),
        nonterminals: Vec::new(),
        productions: Vec::new(),
        slots: Vec::new(),
        marks: Vec::new(),
        terminals: Vec::new(),
        words: FxHashMap::default(),
        ordered: None,
        is_leftmost: rules.lexicon().is_some(),
        leaves: tokens::leaves(rules),
    };
    let mut lowering = Lowering {
        rules,
        detail,
        grammar,
        ordered: Vec::new(),
        called: FxHashMap::default(),
        pending: Vec::new(),
        ordered_calls: FxHashMap::default(),
        classes: FxHashMap::default(),
        token_sets: FxHashMap::default(),
        automaton_budget: AUTOMATON_BUDGET,
        class_budget: CLASS_BUDGET,
    };
    lowering.root(start);
    while let Some((context, owner)) = lowering.pending.pop() {
        if let Some(all) = rules.lexicon().and_then(|_| rules.with_precedence(context.rule)) {
            lowering.climb(owner, &all, context);
            continue;
        }
        let node = (!rules[context.rule].hidden).then_some(Mark::Node(context.rule));
        let left_start = rules.facts.left.contains(context.rule).then_some(Mark::Start);
        let mut marks = node.into_iter().chain(left_start).collect();
        lowering.alternatives(owner, &rules[context.rule].body, &mut marks, context);
    }
    let Lowering { mut grammar, ordered, .. } = lowering;
    grammar.ordered =
        (!ordered.is_empty()).then(|| packrat::Terminals::new(rules.clone(), ordered));
    refine(&mut grammar, detail);
    grammar
}

impl Lowering<'_> {
    fn root(&mut self, start: RuleId) {
        let context = Context { rule: start, in_token: false, quiet: false };
        let root = self.nonterminal(Nonterminal::default());
        let mut symbols = Vec::new();
        if let Some(leading) = &self.rules.leading {
            let skip = match leading.kind {
                Kind::Skip(_) => leading.clone(),
                _ => Kind::Skip(Box::new(leading.clone())).into(),
            };
            self.sequence(&skip, true, context, &mut symbols);
        }
        let mut call = self.rule(start, context);
        if self.rules[start].hidden {
            let shown = self.nonterminal(Nonterminal::default());
            self.production(shown, &[call], &[Mark::Node(start)], context);
            call = Symbol::Call(shown);
        }
        symbols.push(call);
        self.production(root, &symbols, &[], context);
    }

    fn nonterminal(&mut self, nonterminal: Nonterminal) -> u32 {
        self.grammar.nonterminals.push(nonterminal);
        self.grammar.nonterminals.len() as u32 - 1
    }

    fn production(&mut self, owner: u32, symbols: &[Symbol], marks: &[Mark], context: Context) {
        let grammar = &mut self.grammar;
        let (entry, production) = (grammar.slots.len() as u32, grammar.productions.len() as u32);
        let nonterminal = &mut grammar.nonterminals[owner as usize];
        nonterminal.entries.push(entry);
        nonterminal.rule = context.rule;
        for &next in symbols.iter().chain(&[Symbol::End]) {
            let repeats = nonterminal.bounds.is_some() && next != Symbol::End;
            let (quiet, is_run, may_be_last) = (context.quiet, false, false);
            grammar.slots.push(Slot {
                next,
                owner,
                production,
                repeats,
                is_run,
                quiet,
                may_be_last,
            });
        }
        let first = grammar.marks.len() as u32;
        grammar.marks.extend(marks);
        let marks = first..grammar.marks.len() as u32;
        grammar.productions.push(Production { entry, marks, hoisted: 0 });
    }

    /// Gives `owner` a production for each alternative of `expr`, inside `marks`.
    fn alternatives(&mut self, owner: u32, expr: &Expr, marks: &mut Vec<Mark>, context: Context) {
        let outer = marks.len();
        match &expr.kind {
            Kind::Alt(choices) if self.grammar.is_leftmost => {
                self.choices_of_tokens(owner, choices, marks, context);
            }
            Kind::Capture(Capture::Reluctant, option)
                if let Kind::Optional(body) = &option.kind =>
            {
                self.production(owner, &[], marks, context);
                self.alternatives(owner, body, marks, context);
            }
            Kind::Alt(choices) => {
                let mut merged = Vec::new();
                for choice in choices {
                    match self.class(choice, 0) {
                        Some(class) => merged.extend(class.ranges()),
                        None => self.alternatives(owner, choice, marks, context),
                    }
                }
                if !merged.is_empty() {
                    self.alternatives(
                        owner,
                        &Kind::Class(Class::new(merged)).into(),
                        marks,
                        context,
                    );
                }
            }
            Kind::Optional(body) => {
                self.alternatives(owner, body, marks, context);
                self.production(owner, &[], marks, context);
            }
            Kind::Capture(Capture::Count, counted) if matches!(counted.kind, Kind::Optional(_)) => {
                marks.push(Mark::Word(1));
                counted.children().for_each(|body| self.alternatives(owner, body, marks, context));
                marks[outer] = Mark::Word(0);
                self.production(owner, &[], marks, context);
            }
            Kind::Capture(capture, body)
                if !matches!(capture, Capture::Count | Capture::Reluctant) =>
            {
                marks.extend(self.mark(*capture, body, context));
                self.alternatives(owner, body, marks, context);
            }
            Kind::Seq(parts) if parts.len() == 1 => {
                self.alternatives(owner, &parts[0], marks, context);
            }
            Kind::Recover { body, .. } => self.alternatives(owner, body, marks, context),
            Kind::Token(body) => {
                self.alternatives(owner, body, marks, Context { in_token: true, ..context });
            }
            // Anything else is one alternative. `symbol` names every kind.
            _ => {
                let mut symbols = Vec::new();
                self.sequence(expr, true, context, &mut symbols);
                self.production(owner, &symbols, marks, context);
            }
        }
        marks.truncate(outer);
    }

    fn mark(&self, capture: Capture, body: &Expr, context: Context) -> Option<Mark> {
        Some(match capture {
            Capture::Tag(tag) => Mark::Word(tag),
            Capture::Start => Mark::Start,
            Capture::Span => Mark::Span,
            Capture::Count => Mark::Count,
            Capture::Discard if !self.rules.facts.has_actions(body) => Mark::Silent,
            Capture::Discard | Capture::Action => return None,
            Capture::Reluctant | Capture::RightAssociative => return None,
            Capture::Table => Mark::Table(context.rule),
            Capture::Operand => Mark::Operand,
            Capture::Operator(operator) => Mark::Operator(operator),
        })
    }

    /// Appends the symbols of `expr`. The preferred parse depends on the length of each group as a
    /// whole, so a group's symbols join those around it only where that cannot matter: if it is the
    /// `last` part, or consists of terminals.
    fn sequence(&mut self, expr: &Expr, last: bool, context: Context, symbols: &mut Vec<Symbol>) {
        match &expr.kind {
            Kind::Literal(bytes) if bytes.is_empty() => {}
            Kind::Caseless(text) if text.is_empty() => {}
            Kind::Skip(_) if context.in_token => {}
            // Only decisions count in a leftmost order, so there no group needs to stay whole.
            Kind::Alt(only) if self.grammar.is_leftmost && only.len() == 1 => {
                self.sequence(&only[0], true, context, symbols);
            }
            Kind::Seq(parts)
                if last
                    || self.grammar.is_leftmost
                    || parts.iter().all(|part| self.is_terminal(part)) =>
            {
                for (index, part) in parts.iter().enumerate() {
                    self.sequence(part, index + 1 == parts.len(), context, symbols);
                }
            }
            Kind::Capture(Capture::Action, body) | Kind::Recover { body, .. } => {
                self.sequence(body, last, context, symbols);
            }
            Kind::Capture(Capture::Discard, body) if matches!(body.kind, Kind::Literal(_)) => {
                self.sequence(body, last, context, symbols);
            }
            Kind::Token(body) => {
                self.sequence(body, last, Context { in_token: true, ..context }, symbols);
            }
            _ => symbols.push(self.symbol(expr, context)),
        }
    }

    /// What a lexer lets through is never mere whitespace.
    fn is_trivial(&self, expr: &Expr) -> bool {
        !self.grammar.is_leftmost && self.rules.facts.is_trivial(expr)
    }

    fn is_terminal(&self, expr: &Expr) -> bool {
        match expr.kind {
            Kind::Literal(_) | Kind::Caseless(_) | Kind::Class(_) => true,
            Kind::And(_) | Kind::Not(_) | Kind::Skip(_) | Kind::Custom(_) => true,
            Kind::Call(rule) => !self.rules[rule].unordered,
            Kind::Seq(_)
            | Kind::Alt(_)
            | Kind::Optional(_)
            | Kind::Repeat { .. }
            | Kind::Except(..)
            | Kind::Verify(..)
            | Kind::Bind(..)
            | Kind::Held(_)
            | Kind::Counted { .. }
            | Kind::Recover { .. }
            | Kind::Label { .. }
            | Kind::Token(_)
            | Kind::Capture(..) => false,
        }
    }

    fn symbol(&mut self, expr: &Expr, context: Context) -> Symbol {
        if self.grammar.is_leftmost
            && let Some(tokens) = self.token_symbol(expr)
        {
            return tokens;
        }
        if self.is_terminal(expr) {
            return self.terminal(expr, context);
        }
        if let Some(class) = self.class(expr, 0) {
            return self.terminal(&Kind::Class(class).into(), context);
        }
        if let Kind::Call(rule) = expr.kind {
            return self.rule(rule, context);
        }
        let trivial = self.is_trivial(expr);
        let mut nonterminal = Nonterminal { trivial, ..Nonterminal::default() };
        let (body, inside) = match &expr.kind {
            Kind::Repeat { .. } => return self.repetition(nonterminal, expr, &[], context),
            Kind::Capture(Capture::Count, body) if matches!(body.kind, Kind::Repeat { .. }) => {
                return self.repetition(nonterminal, body, &[Mark::Count], context);
            }
            Kind::Capture(Capture::Reluctant, body) if matches!(body.kind, Kind::Repeat { .. }) => {
                let owner = self.repetition(nonterminal, body, &[], context);
                let bounds = self.grammar.nonterminals.last_mut().and_then(|it| it.bounds.as_mut());
                bounds.into_iter().for_each(|bounds| bounds.is_reluctant = true);
                return owner;
            }
            Kind::Label { body, name, atomic } => {
                nonterminal.role = Role::Label(name.clone());
                (&**body, Context { quiet: context.quiet || *atomic, ..context })
            }
            Kind::Verify(body, test) => {
                nonterminal.filter = Some(Filter::Verify(test.clone()));
                (&**body, Context { quiet: true, ..context })
            }
            Kind::Except(kept, excluded) => {
                nonterminal.filter = Some(self.difference(kept, excluded, context));
                (&**kept, context)
            }
            Kind::Seq(_)
            | Kind::Alt(_)
            | Kind::Optional(_)
            | Kind::Recover { .. }
            | Kind::Token(_)
            | Kind::Capture(..) => (expr, context),
            Kind::Literal(_)
            | Kind::Caseless(_)
            | Kind::Class(_)
            | Kind::Call(_)
            | Kind::And(_)
            | Kind::Not(_)
            | Kind::Custom(_)
            | Kind::Skip(_)
            | Kind::Bind(..)
            | Kind::Held(_)
            | Kind::Counted { .. } => {
                unreachable!("terminals and calls have their symbols by now")
            }
        };
        Symbol::Call(self.group(nonterminal, body, inside))
    }

    fn group(&mut self, nonterminal: Nonterminal, body: &Expr, context: Context) -> u32 {
        let owner = self.nonterminal(nonterminal);
        self.alternatives(owner, body, &mut Vec::new(), context);
        owner
    }

    fn repetition(
        &mut self,
        mut nonterminal: Nonterminal,
        repeat: &Expr,
        marks: &[Mark],
        context: Context,
    ) -> Symbol {
        let mut symbols = Vec::new();
        if let Kind::Repeat { ref body, min, max } = repeat.kind
            && max != Some(0)
        {
            nonterminal.bounds = Some(Bounds { min, max, is_reluctant: false });
            self.sequence(body, true, context, &mut symbols);
            if symbols.len() != 1 {
                let trivial = nonterminal.trivial;
                let iteration = self.nonterminal(Nonterminal { trivial, ..Nonterminal::default() });
                self.production(iteration, &symbols, &[], context);
                symbols = vec![Symbol::Call(iteration)];
            }
        }
        let owner = self.nonterminal(nonterminal);
        self.production(owner, &symbols, marks, context);
        Symbol::Call(owner)
    }

    fn difference(&mut self, kept: &Expr, excluded: &Expr, context: Context) -> Filter {
        match Difference::new(kept, excluded, self.rules, &mut self.automaton_budget) {
            Some(automaton) => Filter::Regular(Box::new(automaton)),
            None => {
                let context = Context { quiet: true, ..context };
                let excluded = self.group(Nonterminal::default(), excluded, context);
                Filter::Unless { excluded, rank: 0 }
            }
        }
    }

    fn rule(&mut self, rule: RuleId, caller: Context) -> Symbol {
        let in_token = caller.in_token && self.rules.facts.skips[rule];
        let context = Context { rule, in_token, ..caller };
        if let Some(&known) = self.called.get(&context) {
            return Symbol::Call(known);
        }
        let trivial = self.is_trivial(&Kind::Call(rule).into());
        let role = Role::Rule(rule);
        let owner = self.nonterminal(Nonterminal { role, trivial, ..Nonterminal::default() });
        self.called.insert(context, owner);
        self.pending.push((context, owner));
        Symbol::Call(owner)
    }
}
