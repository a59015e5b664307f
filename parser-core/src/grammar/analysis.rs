//! What follows from a grammar's form: what can be empty, and what can begin with what.

use std::{cmp::Reverse, collections::BinaryHeap};

use super::flow::{Flows, mark_empty_texts};
use super::{Binding, Capture, Cycles, Definition, Expr, Kind, RuleId, components};

/// Each `Vec` has an element for each rule.
#[derive(Debug)]
pub(crate) struct Facts {
    pub callees: Vec<Vec<RuleId>>,
    callers: Vec<Vec<RuleId>>,
    /// Callees before their callers, as far as cycles allow.
    order: Vec<RuleId>,
    /// How many expressions it has.
    sizes: Vec<usize>,
    /// It can match nothing.
    pub nullable: Vec<bool>,
    /// It reaches an action.
    pub acts: Vec<bool>,
    /// It reaches a `Recover`.
    pub commits: Vec<bool>,
    /// It reaches a `Skip`.
    pub skips: Vec<bool>,
    /// A match of it may end with skipped text.
    ends_in_skip: Vec<bool>,
    /// It matches only whitespace, or is a comment.
    trivial: Vec<bool>,
    /// The cycles of left recursion.
    pub left: Cycles,
    /// Some rule has an operator table.
    pub has_tables: bool,
    pub flows: Flows,
}

impl Facts {
    /// Also marks the uses of names that may hold the empty text.
    pub(super) fn new(rules: &mut [Definition]) -> Self {
        let mut callees: Vec<Vec<_>> = rules.iter().map(|r| r.body.calls().collect()).collect();
        let mut callers = vec![Vec::new(); rules.len()];
        for (caller, called) in callees.iter_mut().enumerate() {
            called.sort_unstable();
            called.dedup();
            called.iter().for_each(|&callee| callers[callee].push(caller));
        }
        let mut facts = Facts {
            order: components(&callees).concat(),
            callees,
            callers,
            sizes: rules.iter().map(|rule| rule.body.descendants().count()).collect(),
            nullable: Vec::new(),
            acts: Vec::new(),
            commits: Vec::new(),
            skips: Vec::new(),
            ends_in_skip: Vec::new(),
            trivial: Vec::new(),
            left: Cycles::new(&[]),
            flows: Flows::default(),
            has_tables: (rules.iter().flat_map(|rule| rule.body.descendants()))
                .any(|expr| matches!(expr.kind, Kind::Capture(Capture::Table, _))),
        };
        let flows = Flows::new(rules);
        loop {
            facts.nullable = facts.least(|rule, known| nullable(&rules[rule].body, known, false));
            if flows.is_none() || !mark_empty_texts(rules, |body| facts.is_nullable(body)) {
                break;
            }
        }
        let rules = &*rules;
        if let Some(mut flows) = flows {
            flows.rules = facts.solve(&|rule, known| flows.given(known, &rules[rule].body));
            facts.flows = flows;
        }
        let reaching = |facts: &Facts, wanted: fn(&Kind) -> bool| {
            facts.least(|rule, known| reaches(&rules[rule].body, known, wanted))
        };
        facts.acts = facts.least(|rule, known| acts(&rules[rule].body, known));
        facts.commits = reaching(&facts, |kind| matches!(kind, Kind::Recover { .. }));
        facts.skips = reaching(&facts, |kind| matches!(kind, Kind::Skip(_)));
        facts.ends_in_skip =
            facts.least(|rule, known| ends_in_skip(&rules[rule].body, &facts.nullable, known));
        facts.trivial = facts.least(|rule, known| {
            rules[rule].name.to_ascii_lowercase().contains("comment")
                || rules[rule].standing.is_skipping()
                || trivial(&rules[rule].body, known)
        });
        facts.left = left_cycles(rules, &facts.nullable, false);
        facts
    }

    /// The least set of rules that is closed under `holds`, which sees the set so far.
    pub fn least(&self, holds: impl Fn(RuleId, &[bool]) -> bool) -> Vec<bool> {
        self.solve(&|rule, known: &[bool]| known[rule] || holds(rule, known))
    }

    /// For each of the `definitions`, whether a match of it can put a node in a tree.
    pub fn makes_nodes(&self, definitions: &[Definition]) -> Vec<bool> {
        self.least(|id, known| {
            !definitions[id].hidden || self.callees[id].iter().any(|&it| known[it])
        })
    }

    /// A value for each rule, which `update` works out from the values so far. All begin as the
    /// default, and a rule is updated again when one that it calls changes. Values must only grow.
    pub fn solve<T: Copy + Default + Eq>(&self, update: &dyn Fn(RuleId, &[T]) -> T) -> Vec<T> {
        let mut known = vec![T::default(); self.order.len()];
        let mut waiting = vec![true; self.order.len()];
        // Small rules go first, or a large one would be read again for each link of a long chain.
        let (mut first, mut again) = (self.order.iter().copied(), BinaryHeap::new());
        while let Some(rule) = first.next().or_else(|| again.pop().map(|(_, rule)| rule)) {
            waiting[rule] = false;
            let value = update(rule, &known);
            if std::mem::replace(&mut known[rule], value) != value {
                let stale = |&&caller: &&RuleId| !std::mem::replace(&mut waiting[caller], true);
                let callers = self.callers[rule].iter().filter(stale);
                again.extend(callers.map(|&caller| (Reverse(self.sizes[caller]), caller)));
            }
        }
        known
    }

    pub fn is_nullable(&self, expr: &Expr) -> bool {
        nullable(expr, &self.nullable, false)
    }

    /// Whether a match of it may end with skipped text.
    pub fn ends_in_skip(&self, expr: &Expr) -> bool {
        ends_in_skip(expr, &self.nullable, &self.ends_in_skip)
    }

    /// Whether it skips any text, itself or in a rule that it calls.
    pub fn has_skip(&self, expr: &Expr) -> bool {
        reaches(expr, &self.skips, |kind| matches!(kind, Kind::Skip(_)))
    }

    /// Whether it is a `Verify` whose test must be kept from seeing skipped text.
    pub fn verifies_a_token(&self, expr: &Expr) -> bool {
        matches!(expr.kind, Kind::Verify(..)) && self.ends_in_skip(expr)
    }

    /// Whether it uses the text of a match, which must be kept from holding skipped text.
    pub fn reads_a_token(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Bind(Binding::Scope(_), _) => false,
            Kind::Bind(_, body) => self.ends_in_skip(body),
            _ => self.verifies_a_token(expr),
        }
    }

    /// Whether reading the expression's value runs any of the user's code.
    pub fn has_actions(&self, expr: &Expr) -> bool {
        acts(expr, &self.acts)
    }

    /// Whether it is whitespace or comments, which errors do not suggest where they are optional.
    pub fn is_trivial(&self, expr: &Expr) -> bool {
        trivial(expr, &self.trivial)
    }

    /// The rules that the expression itself may call before it has consumed anything.
    pub fn left_calls(&self, expr: &Expr) -> Vec<RuleId> {
        let mut found = Vec::new();
        left_calls(expr, &self.nullable, false, &mut found);
        found
    }

    /// Whether `alternative`, a part of `rule`, can begin with `rule`.
    pub fn begins_with(&self, alternative: &Expr, rule: RuleId) -> bool {
        self.left_calls(alternative).into_iter().any(|first| self.left.together(first, rule))
    }

    /// The cycles of left recursion in a recovering parse, where an error may match nothing.
    pub fn left_when_recovering(&self, rules: &[Definition]) -> Cycles {
        Leftmost::new(self, rules, true).cycles
    }
}

/// What can be empty and what can begin with what, in an ordinary parse or in a recovering one.
/// There an error may match nothing, so more rules can be empty and the cycles may be larger.
pub(crate) struct Leftmost {
    pub nullable: Vec<bool>,
    pub cycles: Cycles,
    recovering: bool,
}

impl Leftmost {
    pub fn new(facts: &Facts, rules: &[Definition], recovering: bool) -> Self {
        let empty = match recovering {
            true => facts.least(|rule, known| nullable(&rules[rule].body, known, true)),
            false => facts.nullable.clone(),
        };
        let cycles = if recovering { left_cycles(rules, &empty, true) } else { facts.left.clone() };
        Leftmost { nullable: empty, cycles, recovering }
    }

    pub fn is_nullable(&self, expr: &Expr) -> bool {
        nullable(expr, &self.nullable, self.recovering)
    }

    /// Whether `part`, a part of `rule`, can begin with `rule`.
    pub fn begins_with(&self, part: &Expr, rule: RuleId) -> bool {
        let mut found = Vec::new();
        left_calls(part, &self.nullable, self.recovering, &mut found);
        found.into_iter().any(|first| self.cycles.together(first, rule))
    }
}

impl Expr {
    /// Whether it can match nothing, given that for each rule.
    #[cfg(feature = "pest")]
    pub(crate) fn is_nullable(&self, rules: &[bool]) -> bool {
        nullable(self, rules, false)
    }
}

fn nullable(expr: &Expr, rules: &[bool], recovering: bool) -> bool {
    let inner = |expr| nullable(expr, rules, recovering);
    match &expr.kind {
        Kind::Literal(bytes) => bytes.is_empty(),
        Kind::Caseless(text) => text.is_empty(),
        Kind::Class(_) | Kind::Custom(_) => false,
        Kind::Optional(_) | Kind::And(_) | Kind::Not(_) | Kind::Skip(_) => true,
        Kind::Seq(parts) => parts.iter().all(inner),
        Kind::Alt(choices) => choices.iter().any(inner),
        Kind::Repeat { body, min, .. } => *min == 0 || inner(body),
        Kind::Call(rule) => rules[*rule],
        Kind::Recover { body, skip } => inner(body) || (recovering && inner(skip)),
        Kind::Held(held) => recovering || held.may_be_empty(),
        Kind::Except(body, _)
        | Kind::Bind(_, body)
        | Kind::Counted { count: body, .. }
        | Kind::Verify(body, _)
        | Kind::Label { body, .. }
        | Kind::Token(body)
        | Kind::Capture(_, body) => inner(body),
    }
}

fn left_cycles(rules: &[Definition], empty: &[bool], recovering: bool) -> Cycles {
    let mut edges = vec![Vec::new(); rules.len()];
    for (rule, found) in rules.iter().zip(&mut edges) {
        left_calls(&rule.body, empty, recovering, found);
    }
    Cycles::new(&edges)
}

fn left_calls(expr: &Expr, empty: &[bool], recovering: bool, found: &mut Vec<RuleId>) {
    match &expr.kind {
        Kind::Call(rule) => found.push(*rule),
        Kind::Seq(_) | Kind::Counted { .. } => {
            for part in expr.children() {
                left_calls(part, empty, recovering, found);
                if !nullable(part, empty, recovering) {
                    break;
                }
            }
        }
        Kind::Recover { body, .. } if !recovering => left_calls(body, empty, recovering, found),
        Kind::Literal(_)
        | Kind::Caseless(_)
        | Kind::Class(_)
        | Kind::Custom(_)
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
        | Kind::Bind(..)
        | Kind::Held(_)
        | Kind::Capture(..) => {
            expr.children().for_each(|child| left_calls(child, empty, recovering, found))
        }
    }
}

fn ends_in_skip(expr: &Expr, empty: &[bool], rules: &[bool]) -> bool {
    let inner = |expr| ends_in_skip(expr, empty, rules);
    match &expr.kind {
        Kind::Skip(_) => true,
        Kind::Call(rule) => rules[*rule],
        Kind::Token(_) | Kind::And(_) | Kind::Not(_) => false,
        Kind::Recover { body, .. } => inner(body),
        Kind::Seq(parts) => {
            let solid = parts.iter().rposition(|part| !nullable(part, empty, false));
            parts[solid.unwrap_or(0)..].iter().any(inner)
        }
        Kind::Literal(_) | Kind::Caseless(_) | Kind::Class(_) | Kind::Custom(_) | Kind::Held(_) => {
            false
        }
        Kind::Alt(_)
        | Kind::Bind(..)
        | Kind::Counted { .. }
        | Kind::Optional(_)
        | Kind::Repeat { .. }
        | Kind::Except(..)
        | Kind::Verify(..)
        | Kind::Label { .. }
        | Kind::Capture(..) => expr.children().any(inner),
    }
}

fn reaches(expr: &Expr, rules: &[bool], wanted: fn(&Kind) -> bool) -> bool {
    match &expr.kind {
        Kind::Call(rule) => rules[*rule],
        kind => wanted(kind) || expr.children().any(|child| reaches(child, rules, wanted)),
    }
}

/// Agrees with `Parser::acts`: what is never read runs no action.
fn acts(expr: &Expr, rules: &[bool]) -> bool {
    match &expr.kind {
        Kind::Capture(Capture::Action, _) => true,
        Kind::Call(rule) => rules[*rule],
        Kind::Not(_) | Kind::Skip(_) => false,
        Kind::Recover { body, .. } => acts(body, rules),
        Kind::Literal(_) | Kind::Caseless(_) | Kind::Class(_) | Kind::Custom(_) | Kind::Held(_) => {
            false
        }
        Kind::Seq(_)
        | Kind::Bind(..)
        | Kind::Counted { .. }
        | Kind::Alt(_)
        | Kind::Optional(_)
        | Kind::Repeat { .. }
        | Kind::And(_)
        | Kind::Except(..)
        | Kind::Verify(..)
        | Kind::Label { .. }
        | Kind::Token(_)
        | Kind::Capture(..) => expr.children().any(|child| acts(child, rules)),
    }
}

fn trivial(expr: &Expr, rules: &[bool]) -> bool {
    let blank = |code: u32| char::from_u32(code).is_some_and(char::is_whitespace);
    match &expr.kind {
        Kind::Literal(bytes) => bytes.iter().all(u8::is_ascii_whitespace),
        Kind::Caseless(text) => text.chars().all(char::is_whitespace),
        Kind::Class(class) => class.ranges().iter().all(|&(low, high)| (low..=high).all(blank)),
        Kind::Call(rule) => rules[*rule],
        Kind::Skip(_) | Kind::And(_) | Kind::Not(_) => true,
        // What a name holds is not known. It counts as whitespace only beside some.
        Kind::Custom(_) | Kind::Held(_) | Kind::Counted { .. } => false,
        Kind::Seq(parts) if parts.iter().any(|part| matches!(part.kind, Kind::Held(_))) => {
            let others =
                || parts.iter().filter(|part| !matches!(part.kind, Kind::Held(_) | Kind::Skip(_)));
            others().next().is_some() && others().all(|part| trivial(part, rules))
        }
        Kind::Seq(_)
        | Kind::Bind(..)
        | Kind::Alt(_)
        | Kind::Optional(_)
        | Kind::Repeat { .. }
        | Kind::Except(..)
        | Kind::Verify(..)
        | Kind::Recover { .. }
        | Kind::Label { .. }
        | Kind::Token(_)
        | Kind::Capture(..) => expr.children().all(|child| trivial(child, rules)),
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    #[test]
    fn a_large_rule_is_not_read_again_for_each_link_of_a_chain() {
        let links = (1..=200).map(|n| format!("R{n} <- 'a' R{} / 'b' Hub / R{}\n", n + 1, n - 1));
        let calls: String = (1..=200).map(|n| format!("R{n} ")).collect();
        let rest = format!("R0 <- ''\nR201 <- 'a'\nHub <- {calls}");
        let text = format!("S <- R200\n{}{rest}", links.collect::<String>());
        let grammar = crate::Grammar::from_peg(&text).unwrap();
        let (rules, readings) = (grammar.rules(), Cell::new(0));
        let hub = rules.find("Hub").unwrap();
        let empty = rules.facts.least(|rule, known| {
            readings.set(readings.get() + usize::from(rule == hub));
            super::nullable(&rules[rule].body, known, false)
        });
        assert!(empty[hub]);
        assert_eq!(readings.get(), 2);
    }
}
