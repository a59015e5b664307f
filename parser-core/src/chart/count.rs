//! How many parses a forest holds, found without listing them.

use std::{fmt, rc::Rc};

use num_bigint::BigUint;

use super::{graph::Graph, meter::Meter};
use crate::error::Stop;

/// An exact number of parses, of any size. It prints as decimal digits, or as `infinite`.
///
/// ```
/// let grammar = memoparse::Grammar::from_peg("S ::= ('a' | 'a')*")?;
/// let count = grammar.forest(&"a".repeat(64))?.count()?;
/// assert_eq!((count.to_u64(), count.to_u128()), (None, Some(1 << 64)));
/// assert_eq!(count.to_string(), "18446744073709551616");
/// # Ok::<(), memoparse::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ParseCount(Option<BigUint>);

impl ParseCount {
    /// Whether a rule derives itself over the same span, and so can do that any number of times.
    pub fn is_infinite(&self) -> bool {
        self.0.is_none()
    }

    /// The number, if it is finite and fits.
    pub fn to_u64(&self) -> Option<u64> {
        self.0.as_ref()?.try_into().ok()
    }

    /// The number, if it is finite and fits.
    pub fn to_u128(&self) -> Option<u128> {
        self.0.as_ref()?.try_into().ok()
    }
}

impl From<u64> for ParseCount {
    fn from(count: u64) -> Self {
        ParseCount(Some(count.into()))
    }
}

impl PartialEq<u64> for ParseCount {
    fn eq(&self, other: &u64) -> bool {
        self.to_u64() == Some(*other)
    }
}

impl fmt::Display for ParseCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(count) => fmt::Display::fmt(count, f),
            None => f.pad("infinite"),
        }
    }
}

impl fmt::Debug for ParseCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A node's count is the sum over its links of the product of their parts' counts.
pub(super) fn count(graph: &Graph, meter: &mut Meter) -> Result<ParseCount, Stop> {
    if graph.is_cyclic {
        return Ok(ParseCount(None));
    }
    if !graph.is_ambiguous {
        return Ok(1.into());
    }
    let mut memory = graph.held + graph.nodes.len() * (size_of::<u32>() + size_of::<Tally>());
    meter.check(memory, 0)?;
    // Freeing counts takes one more walk over the links. Where those dwarf the nodes, the walk is
    // most of the work and the counts are little of the memory.
    let is_dense = graph.held / graph.nodes.len() > DENSE_BYTES;
    let mut uses = if is_dense { Vec::new() } else { graph.uses() };
    let mut tallies = vec![Tally::ONE; graph.nodes.len()];
    let (mut sum, one) = (Sum::default(), Tally::ONE);
    for &node in graph.order.iter() {
        for link in graph.links(node) {
            let of = |part: u32| tallies.get(part as usize).unwrap_or(&one);
            let (before, child) = (of(link.before), of(link.child));
            // Charged beforehand: rules that each square a count soon ask for an endless product.
            meter.steps += (before.words() as u64).saturating_mul(child.words() as u64);
            if meter.tick() {
                let scratch = SCRATCH * (before.words() + child.words()) * size_of::<u64>();
                meter.check(memory + scratch, graph[node].start)?;
            }
            sum.add(before, child);
            for part in link.parts().filter(|_| !is_dense).map(|part| part as usize) {
                uses[part] -= 1;
                if uses[part] == 0 {
                    let unused = std::mem::replace(&mut tallies[part], Tally::ONE);
                    memory = memory.saturating_sub(unused.own_bytes());
                }
            }
        }
        tallies[node as usize] = sum.take();
        memory += tallies[node as usize].own_bytes();
        // Copies of a long count take few steps, and much memory.
        if memory > meter.options.max_memory {
            meter.check(memory, graph[node].start)?;
        }
    }
    let root = &tallies[graph.root() as usize];
    Ok(ParseCount(Some(big(root.digits()) * root.small)))
}

/// A forest with this many bytes for each node has dozens of links for each.
const DENSE_BYTES: usize = 512;
/// How many times its own size a product may take while it is made and added.
const SCRATCH: usize = 6;
/// From this many words in both factors, the library's faster method repays the copies.
const LONG_FACTOR: usize = 64;

/// `large` times `small`. A long file with a small ambiguity on many lines has a huge count, and
/// this way its digits are touched only when `small` overflows.
#[derive(Clone)]
struct Tally {
    /// In base 2⁶⁴, lowest first.
    large: Option<Rc<[u64]>>,
    small: u64,
}

impl Tally {
    const ONE: Tally = Tally { large: None, small: 1 };

    fn words(&self) -> usize {
        self.large.as_ref().map_or(0, |large| large.len())
    }

    fn digits(&self) -> &[u64] {
        self.large.as_deref().unwrap_or(&[1])
    }

    /// With the counts of references, and the allocator's header.
    fn own_bytes(&self) -> usize {
        let is_own = self.large.as_ref().is_some_and(|large| Rc::strong_count(large) == 1);
        if is_own { (self.words() + 4) * size_of::<u64>() } else { 0 }
    }
}

/// A sum of products, added up in place: a node allocates once at most, and a link not at all.
#[derive(Default)]
struct Sum {
    /// The terms that share the first one's `large`.
    alike: Option<Tally>,
    /// All the others.
    rest: Vec<u64>,
    scaled: Vec<u64>,
}

impl Sum {
    #[inline]
    fn add(&mut self, a: &Tally, b: &Tally) {
        if let (large, None, Some(small)) | (None, large, Some(small)) =
            (&a.large, &b.large, a.small.checked_mul(b.small))
        {
            let Some(alike) = &mut self.alike else {
                self.alike = Some(Tally { large: large.clone(), small });
                return;
            };
            if alike.large.as_ref().map(Rc::as_ptr) == large.as_ref().map(Rc::as_ptr)
                && let Some(small) = alike.small.checked_add(small)
            {
                alike.small = small;
                return;
            }
        }
        let (a, b) = if a.words() <= b.words() { (a, b) } else { (b, a) };
        let mut short = a.digits();
        let factor = u128::from(a.small) * u128::from(b.small);
        if factor != 1 {
            self.scaled.clear();
            add_product(&mut self.scaled, &[factor as u64, (factor >> 64) as u64], short);
            trim(&mut self.scaled);
            short = &self.scaled;
        }
        if short.len() < LONG_FACTOR {
            add_product(&mut self.rest, short, b.digits());
        } else {
            add_product(&mut self.rest, &[1], &(big(short) * big(b.digits())).to_u64_digits());
        }
    }

    /// Gives the sum, and starts again from zero.
    #[inline]
    fn take(&mut self) -> Tally {
        let alike = self.alike.take();
        if self.rest.is_empty() {
            return alike.expect("a node has a link");
        }
        if let Some(alike) = alike {
            add_product(&mut self.rest, &[alike.small], alike.digits());
        }
        trim(&mut self.rest);
        let large = Some(self.rest[..].into());
        self.rest.clear();
        Tally { large, small: 1 }
    }
}

/// Adds `short` times `long` to `sum`, which may be left with leading zeros.
fn add_product(sum: &mut Vec<u64>, short: &[u64], long: &[u64]) {
    if sum.len() < short.len() + long.len() {
        sum.resize(short.len() + long.len(), 0);
    }
    for (shift, &factor) in short.iter().enumerate() {
        let (row, mut carry) = (&mut sum[shift..shift + long.len()], 0);
        for index in 0..long.len() {
            (row[index], carry) = factor.carrying_mul_add(long[index], row[index], carry);
        }
        let mut index = shift + long.len();
        while carry != 0 {
            if index == sum.len() {
                sum.push(0);
            }
            let (digit, has_overflowed) = sum[index].overflowing_add(carry);
            (sum[index], carry, index) = (digit, has_overflowed.into(), index + 1);
        }
    }
}

fn trim(digits: &mut Vec<u64>) {
    while digits.pop_if(|digit| *digit == 0).is_some() {}
}

fn big(digits: &[u64]) -> BigUint {
    BigUint::new(digits.iter().flat_map(|&digit| [digit as u32, (digit >> 32) as u32]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_in_place_agree_with_big_integers() {
        let mut tallies = Vec::new();
        for words in [0, 1, 2, 5, LONG_FACTOR + 1] {
            for digit in [1, 0x9E37_79B9_7F4A_7C15, u64::MAX] {
                let large = (words > 0).then(|| Rc::from(vec![digit; words]));
                tallies.extend([1, 3, u64::MAX].map(|small| Tally { large: large.clone(), small }));
            }
        }
        let value = |tally: &Tally| big(tally.digits()) * tally.small;
        let mut sum = Sum::default();
        for a in &tallies {
            for terms in tallies.windows(4) {
                terms.iter().for_each(|b| sum.add(a, b));
                let expected: BigUint = terms.iter().map(|b| value(a) * value(b)).sum();
                assert_eq!(value(&sum.take()), expected);
            }
        }
    }
}
