//! A grammar as a `.peg` file.

mod names;
mod terminals;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::phrases::repetition_suffix;
use super::{Binding, Class, Definition, Expr, Held, Kind, Measure, Origin, RuleId, Rules};
use crate::input::{Alphabet, quoted};
use names::Names;

/// A longer rule has a line for each alternative.
const LONGEST_LINE: usize = 100;
/// Arrows line up after names that are no longer than this.
const LONGEST_ALIGNED: usize = 20;

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Choice,
    Difference,
    Sequence,
    Prefix,
    Suffix,
    Primary,
}

/// Where a rule is called. A file that spells its skipping out needs a copy of the rule for each
/// setting in which it behaves differently.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Setting {
    Plain,
    /// Nothing is skipped.
    InToken,
    /// Nothing is skipped, and no node is made.
    Skipped,
}

#[derive(Clone, Copy)]
struct Context {
    setting: Setting,
    unordered: bool,
    /// Left recursion tells the outermost choice from deeper ones.
    grows: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// Each skip is a call.
    Explicit,
    /// `%whitespace` does the skipping, as it did in the file that the grammar came from.
    Directive,
    /// For a message: names as they are, and no skipping.
    Sketch,
}

struct Printer<'a> {
    rules: &'a Rules,
    style: Style,
    names: Names<'a>,
    /// It or a rule that it reaches makes a node.
    makes_nodes: Vec<bool>,
    called: IndexMap<(RuleId, Setting), String, FxBuildHasher>,
    /// Ordered rules that the grammar does not have: each one's body, and its name.
    added: IndexMap<String, String, FxBuildHasher>,
    classes: FxHashMap<Class, String>,
}

struct Line {
    name: String,
    unordered: bool,
    alternatives: Vec<String>,
}

pub(crate) fn to_peg(rules: &Rules, start: RuleId) -> String {
    let source = |rule: &Definition| match &rule.origin {
        Origin::File(source, _) => Some(Arc::as_ptr(source)),
        _ => None,
    };
    let one_file = rules.definitions.iter().all(|rule| source(rule) == source(&rules[0]));
    let whitespace = rules.leading.iter().flat_map(Expr::calls).next().filter(|_| one_file);
    let mut printer =
        Printer::new(rules, if whitespace.is_some() { Style::Directive } else { Style::Explicit });
    printer.makes_nodes = rules.facts.makes_nodes(&rules.definitions);

    let mut lines = Vec::from_iter(printer.opening(start));
    printer.call(start, Setting::Plain);
    printer.called.extend(whitespace.map(|rule| ((rule, Setting::Plain), "%whitespace".into())));
    for rule in other_entries(rules, start) {
        printer.call(rule, Setting::Plain);
    }
    let mut written = Vec::new();
    while let Some((&(rule, setting), name)) = printer.called.get_index(written.len()) {
        let order = (rule != start, rule, setting);
        written.push((order, printer.line(name.clone(), rule, setting)));
    }
    written.sort_by_key(|&(order, _)| order);
    lines.extend(written.into_iter().map(|(_, line)| line));
    let added = |(body, name)| Line { name, unordered: false, alternatives: vec![body] };
    lines.extend(printer.added.into_iter().map(added));

    let heading = match rules.alphabet {
        Alphabet::Bytes => "# A grammar of bytes: read its input as ISO 8859-1.\n",
        _ => "",
    };
    heading.to_string() + &lay_out(&lines)
}

/// A part of a rule, for a message.
pub(crate) fn sketch(rules: &Rules, expr: &Expr, unordered: bool) -> String {
    let context = Context { setting: Setting::Plain, unordered, grows: false };
    Printer::new(rules, Style::Sketch).at(Level::Choice, expr, context)
}

/// The rules that `start` does not reach, but that a parse could start from.
fn other_entries(rules: &Rules, start: RuleId) -> impl Iterator<Item = RuleId> {
    let (reached, mut has_gap) = (rules.reachable([start]), vec![false; rules.definitions.len()]);
    rules.gaps.iter().for_each(|&(rule, _)| has_gap[rule] = true);
    let unusable = rules.facts.least(|rule, known| {
        has_gap[rule] || rules.facts.callees[rule].iter().any(|&callee| known[callee])
    });
    (0..reached.len()).filter(move |&rule| !reached[rule] && !unusable[rule])
}

fn lay_out(lines: &[Line]) -> String {
    let lengths = lines.iter().map(|line| line.name.chars().count());
    let width = lengths.filter(|&length| length <= LONGEST_ALIGNED).max().unwrap_or(0);
    let mut text = String::new();
    for Line { name, unordered, alternatives } in lines {
        let (arrow, bar) = if *unordered { ("::=", '|') } else { ("<-", '/') };
        let head = format!("{name:width$} {arrow} ");
        let mut body = alternatives.join(&format!(" {bar} "));
        if head.len() + body.len() > LONGEST_LINE {
            let indent = head.chars().count() - 2;
            body = alternatives.join(&format!("\n{:indent$}{bar} ", ""));
        }
        text += &format!("{head}{body}\n");
    }
    text
}

/// What the author of a grammar file wrote in braces after the rule, for its errors.
fn instruction(rule: &Definition) -> String {
    let (word, text) = match (&rule.message, &rule.body.kind, &rule.origin) {
        (Some(message), ..) => ("error_message", &**message),
        (None, Kind::Label { name, atomic: false, .. }, Origin::File(..)) => {
            ("error_name", &**name)
        }
        _ => return String::new(),
    };
    format!(" {{ {word} {} }}", quoted(text))
}

fn bracketed(least: Level, (level, text): (Level, String)) -> String {
    if level < least { format!("({text})") } else { text }
}

impl<'a> Printer<'a> {
    fn new(rules: &'a Rules, style: Style) -> Self {
        let (makes_nodes, called, added, classes) = Default::default();
        let names = if style == Style::Sketch { Names::default() } else { Names::new(rules) };
        Printer { rules, style, names, makes_nodes, called, added, classes }
    }

    /// A new start rule, if something is skipped before the old one and no directive says so.
    fn opening(&mut self, start: RuleId) -> Option<Line> {
        let context = Context { setting: Setting::Plain, unordered: false, grows: false };
        let before = match (&self.rules.alphabet, &self.rules.leading) {
            (Alphabet::Words, _) => self.add("_space", true, r"\p{White_Space}*".into()),
            (_, Some(skip)) if self.style == Style::Explicit => self.print(skip, context).1,
            _ => return None,
        };
        let alternatives = vec![format!("{before} {}", self.call(start, Setting::Plain))];
        let name = self.names.give("input", false, false);
        Some(Line { name, unordered: self.rules[start].unordered, alternatives })
    }

    fn line(&mut self, name: String, id: RuleId, setting: Setting) -> Line {
        let Definition { ref body, unordered, .. } = self.rules[id];
        let grows = !unordered && self.rules.facts.left.contains(id);
        let context = Context { setting, unordered, grows };
        let mut alternatives = match &body.alternatives()[..] {
            [] => vec!["[]".into()],
            [only] => match self.print(only, context) {
                (Level::Choice, text) if grows => vec![format!("({text}) ()")],
                (_, text) => vec![text],
            },
            several => self.choices(several, context),
        };
        if let Some(last) = alternatives.last_mut() {
            *last += &instruction(&self.rules[id]);
        }
        Line { name, unordered, alternatives }
    }

    fn choices(&mut self, choices: &[Expr], context: Context) -> Vec<String> {
        let least = if context.grows { Level::Sequence } else { Level::Choice };
        choices.iter().map(|choice| self.at(least, choice, context)).collect()
    }

    fn call(&mut self, id: RuleId, setting: Setting) -> String {
        let rule = &self.rules[id];
        let setting = match setting {
            _ if self.style == Style::Sketch => return rule.name.to_string(),
            _ if self.style == Style::Directive => Setting::Plain,
            Setting::Skipped if self.makes_nodes[id] => Setting::Skipped,
            _ if self.rules.facts.skips[id] => setting.min(Setting::InToken),
            _ => Setting::Plain,
        };
        let hidden = rule.hidden || setting == Setting::Skipped;
        let name = || self.names.give(&rule.name, hidden, true);
        self.called.entry((id, setting)).or_insert_with(name).clone()
    }

    fn add(&mut self, name: &str, hidden: bool, body: String) -> String {
        self.added.entry(body).or_insert_with(|| self.names.give(name, hidden, false)).clone()
    }

    /// A call of a rule that the loader refuses, until it is written out or supplied.
    fn rust(&mut self, name: &str, what: &str) -> String {
        let what = what.replace(|c: char| c == '"' || c.is_control(), "'");
        match self.style {
            Style::Sketch => name.into(),
            _ => self.add(name, true, format!("%rust \"{what}\"")),
        }
    }

    fn at(&mut self, least: Level, expr: &Expr, context: Context) -> String {
        bracketed(least, self.print(expr, context))
    }

    fn print(&mut self, expr: &Expr, context: Context) -> (Level, String) {
        let (alphabet, is_bytes) = (&self.rules.alphabet, self.rules.is_bytes());
        let primary = |text: String| (Level::Primary, text);
        match &expr.kind {
            Kind::Literal(word) if matches!(alphabet, Alphabet::Words) => {
                let gap = self.add("_", true, r"\p{White_Space}+ / !.".into());
                (Level::Sequence, format!("{} {gap}", terminals::literal(word, false)))
            }
            Kind::Literal(bytes) => primary(terminals::literal(bytes, is_bytes)),
            Kind::Caseless(text) if is_bytes && !text.is_ascii() => {
                let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii() == b.is_ascii());
                let runs = runs.map(|run| {
                    terminals::literal(run, true) + if run.is_ascii() { "i" } else { "" }
                });
                (Level::Sequence, runs.collect::<Vec<_>>().join(" "))
            }
            Kind::Caseless(text) => primary(terminals::literal(text.as_bytes(), is_bytes) + "i"),
            Kind::Class(class) if let Some(lexicon) = self.rules.lexicon() => {
                let name = lexicon.phrase(class);
                primary(self.rust(&name, &format!("a token of the kind {}", &*name)))
            }
            Kind::Class(class) => {
                let known = self.classes.entry(class.clone());
                primary(known.or_insert_with(|| terminals::class(class)).clone())
            }
            Kind::Seq(parts) => self.sequence(parts, context),
            Kind::Alt(choices) => match &choices[..] {
                [] => primary("[]".into()),
                [only] => self.print(only, context),
                _ => {
                    let bar = if context.unordered { " | " } else { " / " };
                    (Level::Choice, self.choices(choices, context).join(bar))
                }
            },
            Kind::Optional(body) => (Level::Suffix, self.at(Level::Primary, body, context) + "?"),
            Kind::Repeat { body, min, max } => {
                let suffix = repetition_suffix(*min, *max);
                (Level::Suffix, self.at(Level::Primary, body, context) + &suffix)
            }
            Kind::Call(rule) => primary(self.call(*rule, context.setting)),
            Kind::And(body) | Kind::Not(body) => {
                let mark = if matches!(expr.kind, Kind::And(_)) { '&' } else { '!' };
                (Level::Prefix, format!("{mark}{}", self.at(Level::Suffix, body, context)))
            }
            Kind::Except(a, b) => {
                let [a, b] = [a, b].map(|side| self.at(Level::Suffix, side, context));
                (Level::Difference, format!("{a} - {b}"))
            }
            Kind::Custom(matcher) => {
                primary(self.rust(&matcher.name, &format!("a matcher for {}", matcher.name)))
            }
            Kind::Verify(body, _) => {
                let body = self.at(Level::Sequence, body, context);
                let test = self.rust("verify", &format!("a test of what {body} matched"));
                (Level::Sequence, format!("{body} {test}"))
            }
            Kind::Recover { body, skip } => {
                let body = self.at(Level::Suffix, body, context);
                (Level::Prefix, format!("{body}^{}", self.at(Level::Primary, skip, context)))
            }
            Kind::Label { name, atomic: true, .. } if matches!(alphabet, Alphabet::Tokens(_)) => {
                primary(self.rust(name, &format!("a token of the kind {}", &**name)))
            }
            Kind::Skip(_) if self.vanishes(expr, context) => primary("()".into()),
            Kind::Skip(body) => primary(self.skip(body)),
            Kind::Token(body) if self.style == Style::Explicit => self
                .print(body, Context { setting: context.setting.max(Setting::InToken), ..context }),
            Kind::Token(body) => primary(format!("< {} >", self.at(Level::Choice, body, context))),
            Kind::Label { body, .. } | Kind::Capture(_, body) => self.print(body, context),
            Kind::Bind(binding, body) => self.binding(binding, body, context),
            Kind::Held(held @ (Held::Text { .. } | Held::Count(_))) => primary(held.to_string()),
            Kind::Held(held) => primary(self.rust(&held.to_string(), &format!("pest's {held}"))),
            Kind::Counted { count, body, measure } => self.counted((count, body), measure, context),
        }
    }

    fn binding(&mut self, binding: &Binding, body: &Expr, context: Context) -> (Level, String) {
        let (opener, name, what) = match binding {
            Binding::Scope(name) => {
                let body = self.at(Level::Choice, body, context);
                let Some(name) = name else { return (Level::Primary, format!("$( {body} )")) };
                let end = self.rust("restore", &format!("putting back what {name} held"));
                return (Level::Sequence, format!("({body}) {end}"));
            }
            Binding::Count(_) => return self.print(body, context),
            Binding::Push => (None, "push", "pushing"),
            Binding::Set(_, Some(_)) => (Some(binding.opener()), "convert", "a conversion of"),
            _ => (Some(binding.opener()), "", ""),
        };
        let (body, context) = match &body.kind {
            Kind::Token(body) if opener.is_some() && self.style == Style::Explicit => {
                (&**body, Context { setting: context.setting.max(Setting::InToken), ..context })
            }
            Kind::Token(body) if opener.is_some() => (&**body, context),
            _ => (body, context),
        };
        // A file's name would hold the skipped text too, so that moves behind the `>`.
        let (body, skip) = match &body.bare().kind {
            Kind::Seq(parts)
                if let [first, last] = &parts[..]
                    && matches!(last.bare().kind, Kind::Skip(_))
                    && !self.vanishes(last, context) =>
            {
                (first, Some(self.print(last, context).1))
            }
            _ => (body, None),
        };
        let is_trimmed = self.style == Style::Explicit
            && context.setting == Setting::Plain
            && self.rules.facts.ends_in_skip(body);
        let (name, what) = match name {
            "" if is_trimmed => ("trim", "leaving out the skipped text at the end of"),
            _ => (name, what),
        };
        let body = self.at(Level::Choice, body, context);
        let mut parts = vec![opener.map_or(format!("({body})"), |it| format!("{it} {body} >"))];
        parts.extend((!name.is_empty()).then(|| self.rust(name, &format!("{what} {body}"))));
        parts.extend(skip);
        (if parts.len() == 1 { Level::Primary } else { Level::Sequence }, parts.join(" "))
    }

    fn counted(
        &mut self,
        (count, body): (&Expr, &Expr),
        measure: &Measure,
        context: Context,
    ) -> (Level, String) {
        let body = self.at(Level::Primary, body, context);
        if let (Kind::Held(held), Measure::Times | Measure::Take) = (&count.bare().kind, measure) {
            return (Level::Suffix, format!("{body}{{{held}}}"));
        }
        let count = self.at(Level::Sequence, count, context);
        let what = match measure {
            Measure::Times | Measure::Take => format!("{body}, as often as {count} says"),
            Measure::Length => format!("{body}, within the length that {count} says"),
            Measure::Into(name) => format!("keeping what {count} says in {name}"),
        };
        (Level::Sequence, format!("{count} {}", self.rust("counted", &what)))
    }

    fn vanishes(&self, expr: &Expr, context: Context) -> bool {
        match &expr.bare().kind {
            Kind::Skip(_) => self.style != Style::Explicit || context.setting != Setting::Plain,
            // Under `%whitespace`, even an empty literal skips.
            Kind::Literal(bytes) => bytes.is_empty() && self.style != Style::Directive,
            _ => false,
        }
    }

    fn sequence(&mut self, parts: &[Expr], context: Context) -> (Level, String) {
        let parts: Vec<_> = parts.iter().filter(|part| !self.vanishes(part, context)).collect();
        match parts[..] {
            [] if self.style == Style::Directive => (Level::Primary, "()".into()),
            [] => (Level::Primary, "''".into()),
            [only] => self.print(only, context),
            _ => {
                let parts = parts.iter().map(|part| self.at(Level::Sequence, part, context));
                (Level::Sequence, parts.collect::<Vec<_>>().join(" "))
            }
        }
    }

    /// Skipping is ordered even in an unordered rule, so it has a rule of its own.
    fn skip(&mut self, body: &Expr) -> String {
        let context = Context { setting: Setting::Skipped, unordered: false, grows: false };
        let body = match &body.bare().kind {
            Kind::Repeat { body, min: 0 | 1, max: None } => {
                self.at(Level::Primary, body, context) + "*"
            }
            _ => self.at(Level::Primary, body, context) + "?",
        };
        self.add("_", true, body)
    }
}
