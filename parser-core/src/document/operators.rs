//! Operator tables. An entry keeps a table as a flat row, and precedence is applied on reading.

use std::ops::Range;

use super::row::Placed;
use crate::grammar::Rules;
use crate::tape::{ERROR, OPERAND, RECORD, tagged_operator, tagged_table};
use crate::tree::precedence;

/// A tape with a node for each application, under one root. The nodes within operands and
/// operators are leaves of it, whose tags follow those of the rules.
pub(super) struct Applications<'d> {
    pub tape: Vec<u32>,
    first_leaf: u32,
    leaves: Vec<Placed<'d>>,
}

impl<'d> Applications<'d> {
    /// If the table `fills_parent`, that node is its outermost application.
    pub fn new(table: Placed<'d>, fills_parent: bool, rules: &Rules) -> Self {
        let root = tagged_table(table.tag).filter(|_| fills_parent).unwrap_or(ERROR);
        let mut tape = vec![root, table.start, table.end, 0, table.tag, table.start, table.end, 0];
        let (first_leaf, mut leaves) = (rules.definitions.len() as u32, Vec::new());
        let mut open = vec![(tape.len(), table.inside.siblings(0))];
        while let Some((inside, siblings)) = open.last_mut() {
            let Some(placed @ Placed { tag, start, end, .. }) = siblings.next() else {
                tape[*inside - 1] = (tape.len() - *inside) as u32;
                open.pop();
                continue;
            };
            if is_part_of_table(tag) {
                tape.extend_from_slice(&[tag, start, end, 0]);
                open.push((tape.len(), placed.inside.siblings(0)));
            } else {
                tape.extend_from_slice(&[first_leaf + leaves.len() as u32, start, end, 0]);
                leaves.push(placed);
            }
        }
        tape[RECORD - 1] = (tape.len() - RECORD) as u32;
        Applications { tape: precedence::apply(&tape), first_leaf, leaves }
    }

    /// The words inside the record at `at`.
    pub fn inside(&self, at: usize) -> Range<usize> {
        at + RECORD..at + RECORD + self.tape[at + RECORD - 1] as usize
    }

    /// The node that a tag stands for, unless it is an application's.
    pub fn operand(&self, tag: u32) -> Option<Placed<'d>> {
        self.leaves.get(tag.checked_sub(self.first_leaf)? as usize).copied()
    }
}

pub(super) fn is_part_of_table(tag: u32) -> bool {
    tag == OPERAND || tagged_table(tag).is_some() || tagged_operator(tag).is_some()
}
