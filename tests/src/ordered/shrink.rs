//! Makes a failing case small enough to read.

use super::agreement::{Disagreement, compare};
use super::peg::{Expr, Peg};

/// Removes parts of the input and the grammar for as long as the same comparison fails.
pub fn shrink(mut case: Box<Disagreement>) -> Box<Disagreement> {
    loop {
        let inputs = shorter(&case.input).into_iter().map(|input| (case.peg.clone(), input));
        let grammars = simpler(&case.peg).into_iter().map(|peg| (peg, case.input.clone()));
        let smaller = inputs.chain(grammars).find_map(|(peg, input)| {
            compare(&peg, &[input], case.native).err().filter(|other| other.topic == case.topic)
        });
        match smaller {
            Some(smaller) => case = smaller,
            None => return case,
        }
    }
}

fn shorter(input: &str) -> Vec<String> {
    let characters: Vec<_> = input.chars().collect();
    let cuts = [32, 8, 2, 1].into_iter().flat_map(|length| {
        (0..characters.len()).step_by(length).map(move |start| start..start + length)
    });
    let without = |cut: std::ops::Range<usize>| {
        let kept = characters.iter().enumerate().filter(|(index, _)| !cut.contains(index));
        kept.map(|(_, character)| character).collect()
    };
    cuts.map(without).collect()
}

fn simpler(peg: &Peg) -> Vec<Peg> {
    let mut found = Vec::new();
    if peg.whitespace.is_some() {
        found.push(Peg { whitespace: None, ..peg.clone() });
    }
    for (index, rule) in peg.rules.iter().enumerate() {
        found.extend(reductions(&rule.body).into_iter().map(|body| {
            let mut peg = peg.clone();
            peg.rules[index].body = body;
            peg
        }));
    }
    found
}

/// Each is smaller than the expression, so shrinking ends.
fn reductions(expr: &Expr) -> Vec<Expr> {
    let children: Vec<_> = expr.clone().children_mut().into_iter().map(|it| it.clone()).collect();
    let mut found = match expr {
        Expr::Literal(text) if text.is_empty() => Vec::new(),
        _ => vec![Expr::Literal(String::new())],
    };
    found.extend(children.iter().cloned());
    for (index, child) in children.iter().enumerate() {
        let mut fewer = expr.clone();
        if let Expr::Sequence(parts) | Expr::Choice(parts) = &mut fewer
            && parts.len() > 2
        {
            parts.remove(index);
            found.push(fewer);
        }
        found.extend(reductions(child).into_iter().map(|reduced| {
            let mut parent = expr.clone();
            *parent.children_mut().swap_remove(index) = reduced;
            parent
        }));
    }
    found
}
