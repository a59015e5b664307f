//! The name that was probably meant.

use crate::error::{Error, ErrorKind};

/// Longer names are compared only for case, as the comparison is quadratic.
const LONGEST_COMPARED: usize = 64;

/// The first of the known names that are nearest to `name`, if any is near.
pub(crate) fn closest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let folded = |name: &str| name.to_lowercase().replace('-', "_").chars().collect::<Vec<_>>();
    let wanted = folded(name);
    let allowed = if wanted.len() > LONGEST_COMPARED { 0 } else { (wanted.len() / 3).min(3) };
    let near = known.filter(|&other| other != name).filter_map(|other| {
        let letters = folded(other);
        let distance = match letters.len().abs_diff(wanted.len()) {
            _ if letters == wanted => 0,
            gap if gap > allowed || allowed == 0 => return None,
            _ => edits(&wanted, &letters),
        };
        (distance <= allowed).then_some((distance, other))
    });
    near.min_by_key(|&(distance, _)| distance).map(|(_, other)| other)
}

pub(crate) fn no_such_rule<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let error = Error::new(ErrorKind::Grammar, format!("the grammar has no rule named `{name}`"));
    match closest(name, known) {
        Some(meant) => error.with_help(format!("did you mean `{meant}`?")),
        None => error,
    }
}

/// How many insertions, deletions, replacements and swaps of neighbours turn `a` into `b`.
fn edits(a: &[char], b: &[char]) -> usize {
    let (mut older, mut old) = (Vec::new(), (0..=b.len()).collect::<Vec<_>>());
    for i in 0..a.len() {
        let mut row = vec![i + 1];
        for j in 0..b.len() {
            let mut best = (old[j] + usize::from(a[i] != b[j])).min(old[j + 1].min(row[j]) + 1);
            if i > 0 && j > 0 && (a[i], a[i - 1]) == (b[j - 1], b[j]) {
                best = best.min(older[j - 1] + 1);
            }
            row.push(best);
        }
        older = std::mem::replace(&mut old, row);
    }
    old[b.len()]
}
