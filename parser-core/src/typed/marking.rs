//! Tells apart two children of one kind, as in `key:Name '=' value:Name`.
//!
//! No engine knows of labels. A labelled call is followed by a *marker*, a rule that matches nothing
//! and makes a node. Once the tree is built, each marker is taken out, and leaves its *mark* on the
//! nodes before it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::form::{Count, Field, Form, Forms, alternative_of, label_on};
use super::schema::{Marks, mark_of};
use crate::grammar::{Definition, Expr, Kind, Origin, RuleId, Rules};
use crate::tape::RECORD;
use crate::tree::retain;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Marker {
    /// Marks the node just before it.
    Last(u32),
    Open,
    /// Marks the nodes since its `Open`.
    Close(u32),
    /// Says which alternative its parent took.
    Alternative(u32),
}

/// What markers have said about a node. Each is 0 if none did.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marked {
    pub field: u32,
    pub alternative: u32,
}

struct Marking<'a> {
    forms: &'a Forms<'a>,
    /// The children of each kind.
    whole: &'a [Form],
    /// The fields that overlap another in some node.
    overlapping: FxHashSet<&'a Field>,
    marks: &'a mut Marks,
    /// Each with whether its callers are unordered, as it then is too.
    markers: IndexSet<(Marker, bool), FxBuildHasher>,
}

/// The rules with calls of markers in them, and then a rule for each of the markers.
pub(super) fn mark(
    forms: &Forms,
    whole: &[Form],
    marks: &mut Marks,
) -> (Vec<Definition>, Vec<Marker>) {
    let overlapping =
        whole.iter().flat_map(|form| form.slots.keys().filter(|it| form.overlaps(it)));
    let (overlapping, markers) = (overlapping.collect(), IndexSet::default());
    let mut marking = Marking { forms, whole, overlapping, marks, markers };
    let mut definitions = forms.definitions.to_vec();
    for (id, rule) in definitions.iter_mut().enumerate().filter(|(id, _)| !forms.is_choice[*id]) {
        marking.mark_children(id, &mut rule.body, None);
        marking.mark_alternatives(id, &mut rule.body);
    }
    let empty = |&(_, unordered): &(Marker, bool)| Definition {
        unordered,
        ..Definition::new("!marker", Expr::literal(""), Origin::Unknown)
    };
    definitions.extend(marking.markers.iter().map(empty));
    (definitions, marking.markers.into_iter().map(|(marker, _)| marker).collect())
}

impl Marking<'_> {
    fn surround(&mut self, id: RuleId, expr: &mut Expr, before: Option<Marker>, after: Marker) {
        let definitions = self.forms.definitions;
        let mut call = |marker| {
            let index = self.markers.insert_full((marker, definitions[id].unordered)).0;
            Expr::from(Kind::Call(definitions.len() + index))
        };
        let (before, after) = (before.map(&mut call), call(after));
        expr.kind = Kind::Seq(before.into_iter().chain([expr.take(), after]).collect());
    }

    fn mark_children(&mut self, id: RuleId, expr: &mut Expr, outer: Option<&Field>) {
        let (forms, rule) = (self.forms, &self.forms.definitions[id]);
        let own = label_on(rule, expr).filter(|_| outer.is_none() && !forms.is_text(expr));
        let own = own.map(|label| Field::Label(label.name.clone()));
        let label = outer.or(own.as_ref());
        let callee = match expr.kind {
            Kind::Call(callee) => callee,
            Kind::And(_) | Kind::Not(_) | Kind::Skip(_) => return,
            _ => return expr.children_mut().for_each(|part| self.mark_children(id, part, label)),
        };
        let choice = Field::Rule(forms.kind_of[callee]);
        let needs_mark = forms.is_choice[callee]
            && match rule.hidden {
                true => self.overlapping.contains(&choice),
                false => self.whole[forms.kind_of[id]].overlaps(&choice),
            };
        let Some(field) = label.or(needs_mark.then_some(&choice)) else { return };
        let mark = mark_of(self.marks, field.clone());
        match forms.of_call(callee).map_or(Count::Zero, |form| form.total) {
            Count::Zero => {}
            Count::One => self.surround(id, expr, None, Marker::Last(mark)),
            Count::Optional | Count::Many => {
                self.surround(id, expr, Some(Marker::Open), Marker::Close(mark))
            }
        }
    }

    fn mark_alternatives(&mut self, id: RuleId, expr: &mut Expr) {
        let rule = &self.forms.definitions[id];
        // An alternative's associativity must stay outermost.
        let is_inside = !matches!(expr.kind, Kind::Capture(..));
        match alternative_of(rule, expr).filter(|_| is_inside && !rule.hidden) {
            Some(label) => {
                let mark = mark_of(self.marks, Field::Label(label.name.clone()));
                self.surround(id, expr, None, Marker::Alternative(mark));
            }
            None => expr.children_mut().for_each(|part| self.mark_alternatives(id, part)),
        }
    }
}

/// Takes the markers out of a tree's records, and gives what they said of each node that is left.
/// `first` is the first marker's rule, and `shaped` tells which rules are leaves.
pub(super) fn take_markers(
    records: &mut Vec<u32>,
    (first, markers): (RuleId, &[Marker]),
    shaped: &Rules,
) -> Vec<Marked> {
    let (mut said, mut opened) = (vec![Marked::default()], Vec::new());
    retain(records, shaped, |tag, kept, parent| {
        let marker = (tag as usize).checked_sub(first).and_then(|index| markers.get(index));
        match marker {
            None => said.push(Marked::default()),
            Some(&Marker::Last(mark)) => said[parent.last / RECORD].field = mark,
            Some(Marker::Open) => opened.push(kept.len()),
            Some(&Marker::Close(mark)) => {
                let mut at = opened.pop().unwrap_or(kept.len());
                while at < kept.len() {
                    said[at / RECORD].field = mark;
                    at += RECORD + kept[at + 3] as usize;
                }
            }
            Some(&Marker::Alternative(mark)) => said[parent.at / RECORD].alternative = mark,
        }
        marker.is_none()
    });
    said
}
