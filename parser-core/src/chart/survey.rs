//! Shows a forest to people: where it is ambiguous, and all of it as a picture.

use std::{fmt::Write, ops::Range};

use super::graph::{Graph, ITEM, Link};
use super::meter::Meter;
use super::productions::{NONE, Productions, Symbol};
use super::recognizer::Recorder;
use super::writer::solid_end;
use crate::error::{Stop, printable, quoted};
use crate::grammar::RuleId;
use crate::input::Subject;
use crate::options::Options;
use crate::packrat::Scanner;
use crate::tape::Output;
use crate::tree::dot_escaped;

/// How many characters of text a label shows.
const LONGEST_LABEL: usize = 40;

pub(super) fn ambiguity(
    grammar: &Productions,
    graph: &Graph,
    subject: Subject,
    options: &Options,
) -> Option<(RuleId, Range<usize>)> {
    if !graph.is_ambiguous {
        return None;
    }
    // An ambiguous item or group makes the nearest rules above it ambiguous.
    let rule_of = |node: u32| grammar.rule_of(graph[node].nonterminal);
    let mut ambiguous = vec![false; graph.nodes.len()];
    loop {
        let mut has_changed = false;
        for &node in &graph.order {
            let is_inherited = |part: u32| ambiguous[part as usize] && rule_of(part).is_none();
            let is_so = graph.only_link(node).is_none_or(|link| link.parts().any(is_inherited));
            has_changed |= std::mem::replace(&mut ambiguous[node as usize], is_so) != is_so;
        }
        if !(has_changed && graph.is_cyclic) {
            break;
        }
    }
    let candidates = graph.order.iter().filter(|&&node| ambiguous[node as usize]);
    let (node, rule) = (candidates.filter_map(|&node| Some((node, rule_of(node)?)))).min_by_key(
        |&(node, rule)| (graph[node].end - graph[node].start, graph[node].start, rule),
    )?;
    // A cancelled scan costs only the trimming of skipped text.
    let ends = Ends::new(grammar, graph, subject, options);
    let end = ends.map_or(graph[node].end, |ends| ends.of_nodes[node as usize]);
    Some((rule, graph[node].start as usize..end as usize))
}

/// Where matches end without the skipped text that they end with.
struct Ends<'a> {
    grammar: &'a Productions,
    graph: &'a Graph,
    scanner: Option<Scanner<'a>>,
    of_nodes: Vec<u32>,
}

impl<'a> Ends<'a> {
    fn new(
        grammar: &'a Productions,
        graph: &'a Graph,
        subject: Subject<'a>,
        options: &'a Options,
    ) -> Result<Self, Stop> {
        let scanner = grammar.ordered.as_ref().map(|o| o.scanner(subject, Output::Tree, options));
        let of_nodes = vec![NONE; graph.nodes.len()];
        let mut ends = Ends { grammar, graph, scanner: scanner.transpose()?, of_nodes };
        for &node in &graph.order {
            let mut end = graph[node].end;
            let is_known = |part: u32| ends.of_nodes[part as usize] != NONE;
            if let Some(link) = graph.links(node).find(|link| link.parts().all(is_known)) {
                let (last, before) = (ends.last_part(node, link)?, link.before as usize);
                let earlier = ends.of_nodes.get(before).copied().unwrap_or(graph[node].start);
                end = if last.is_empty() { earlier } else { last.end };
            }
            ends.of_nodes[node as usize] = end;
        }
        Ok(ends)
    }

    /// The span of a link's symbol.
    fn last_part(&mut self, node: u32, link: Link) -> Result<Range<u32>, Stop> {
        let graph = self.graph;
        let start = graph.nodes.get(link.before as usize).map_or(graph[node].start, |n| n.end);
        let end = match self.grammar.slot(link.slot).next {
            Symbol::Terminal(terminal) => {
                let (span, scanner) = (start..graph[node].end, self.scanner.as_mut());
                solid_end(self.grammar, terminal, span, scanner, &mut Vec::new())?
            }
            Symbol::Call(_) => self.of_nodes[link.child as usize],
            Symbol::End => start,
        };
        Ok(start..end)
    }
}

/// A box for each match of a rule, with a circle under it for each of several derivations. Groups
/// and first parts of productions show, as points, only where they are ambiguous or shared.
pub(super) fn dot(
    grammar: &Productions,
    graph: &Graph,
    subject: Subject,
    options: &Options,
    describe: &dyn Fn(Range<usize>) -> (Range<usize>, String),
) -> Result<String, Stop> {
    let (mut ends, uses) = (Ends::new(grammar, graph, subject, options)?, graph.uses());
    // The only link of a node that is drawn as part of its parents.
    let merged = |node: u32| {
        graph.only_link(node).filter(|link| {
            let is_short = graph[node].nonterminal == ITEM && !grammar.slot(link.slot).repeats;
            grammar.rule_of(graph[node].nonterminal).is_none()
                && (uses[node as usize] <= 1 || is_short)
        })
    };
    let mut meter = Meter::new(options);
    let mut out =
        String::from("digraph forest {\n  ordering=out;\n  node [shape=box, style=rounded];\n");
    // Vertices are numbered as they are met, so the picture is the same in every memo mode.
    let mut numbers = vec![NONE; graph.nodes.len()];
    let mut drawn = Vec::new();
    let mut leaves = rustc_hash::FxHashSet::default();
    let mut draw = |parent: Option<&str>,
                    first: (u32, Link),
                    drawn: &mut Vec<u32>,
                    out: &mut String,
                    ends: &mut Ends| {
        let mut pending = vec![(first, false)];
        while let Some(((node, link), has_before)) = pending.pop() {
            if meter.tick() {
                meter.check(graph.bytes() + out.len(), graph[node].start)?;
            }
            let part = if has_before { link.child } else { link.before };
            pending.extend((!has_before).then_some(((node, link), true)));
            let target = if part != NONE {
                if let Some(link) = merged(part) {
                    pending.push(((part, link), false));
                    continue;
                }
                if numbers[part as usize] == NONE {
                    numbers[part as usize] = drawn.len() as u32;
                    drawn.push(part);
                }
                format!("n{}", numbers[part as usize])
            } else {
                let span = if has_before { ends.last_part(node, link)? } else { 0..0 };
                if span.is_empty() {
                    continue;
                }
                let name = format!("t{}_{}", span.start, span.end);
                if leaves.insert(span.clone()) {
                    let label = label(&describe(span.start as usize..span.end as usize).1);
                    let _ = writeln!(out, "  {name} [shape=plaintext, label=\"{label}\"];");
                }
                name
            };
            if let Some(parent) = parent {
                let _ = writeln!(out, "  {parent} -> {target};");
            }
        }
        Ok::<(), Stop>(())
    };
    for link in graph.links(graph.root()) {
        draw(None, (graph.root(), link), &mut drawn, &mut out, &mut ends)?;
    }
    let mut number = 0;
    while let Some(&node) = drawn.get(number) {
        let _ = match grammar.rule_of(graph[node].nonterminal) {
            Some(rule) => {
                let name = dot_escaped(&printable(&grammar.rules[rule].name));
                let start = graph[node].start as usize;
                let end = ends.of_nodes[node as usize] as usize;
                match describe(start..start).0.start..describe(end..end).0.end {
                    span if span.is_empty() => writeln!(out, "  n{number} [label=\"{name}\"];"),
                    span => writeln!(out, "  n{number} [label=\"{name} {span:?}\"];"),
                }
            }
            None => writeln!(out, "  n{number} [shape=point];"),
        };
        let mut links: Vec<_> = graph.links(node).collect();
        links.sort_by_key(|link| {
            let before = graph.nodes.get(link.before as usize).map(|before| before.end);
            (link.slot, std::cmp::Reverse(before))
        });
        for (index, &link) in links.iter().enumerate() {
            let mut parent = format!("n{number}");
            if links.len() > 1 {
                let _ =
                    writeln!(out, "  n{number}_{index} [shape=circle, label=\"\", width=0.15];");
                let _ = writeln!(out, "  n{number} -> n{number}_{index} [style=dashed];");
                parent = format!("n{number}_{index}");
            }
            draw(Some(&parent), (node, link), &mut drawn, &mut out, &mut ends)?;
        }
        number += 1;
    }
    Ok(out + "}")
}

fn label(text: &str) -> String {
    match text.char_indices().nth(LONGEST_LABEL) {
        Some((cut, _)) => dot_escaped(&quoted(&text[..cut])) + "…",
        None => dot_escaped(&quoted(text)),
    }
}
