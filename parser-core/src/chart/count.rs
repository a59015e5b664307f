//! How many parses a forest holds, found without listing them.

use std::{borrow::Cow, fmt, rc::Rc};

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
    let mut uses = graph.uses();
    let mut tallies = vec![Tally::ONE; graph.nodes.len()];
    let mut memory = graph.held + size_of_val(&uses[..]) + size_of_val(&tallies[..]);
    for &node in graph.order.iter() {
        let mut sum: Option<Tally> = None;
        for link in graph.links(node) {
            let one = Tally::ONE;
            let of = |part: u32| tallies.get(part as usize).unwrap_or(&one);
            let (before, child) = (of(link.before), of(link.child));
            // Charged beforehand: rules that each square a count soon ask for an endless product.
            meter.steps += before.words().saturating_mul(child.words());
            if meter.tick() {
                meter.check(memory, graph[node].start)?;
            }
            let product = before.times(child);
            sum = Some(match sum {
                Some(sum) => sum.plus(&product),
                None => product,
            });
            for part in link.parts().map(|part| part as usize) {
                uses[part] -= 1;
                if uses[part] == 0 {
                    let unused = std::mem::replace(&mut tallies[part], Tally::ONE);
                    memory = memory.saturating_sub(unused.own_bytes());
                }
            }
        }
        tallies[node as usize] = sum.expect("a node has a link");
        memory += tallies[node as usize].own_bytes();
    }
    Ok(ParseCount(Some(tallies[graph.root() as usize].value().into_owned())))
}

/// `large` times `small`. A long file with a small ambiguity on many lines has a huge count, and
/// this way its digits are touched only when `small` overflows.
#[derive(Clone)]
struct Tally {
    large: Option<Rc<BigUint>>,
    small: u64,
}

impl From<BigUint> for Tally {
    fn from(value: BigUint) -> Self {
        Tally { large: Some(Rc::new(value)), small: 1 }
    }
}

impl Tally {
    const ONE: Tally = Tally { large: None, small: 1 };

    fn words(&self) -> u64 {
        self.large.as_ref().map_or(0, |large| large.bits().div_ceil(64))
    }

    fn own_bytes(&self) -> usize {
        let is_own = self.large.as_ref().is_some_and(|large| Rc::strong_count(large) == 1);
        if is_own { self.words() as usize * size_of::<u64>() } else { 0 }
    }

    fn value(&self) -> Cow<'_, BigUint> {
        match (&self.large, self.small) {
            (Some(large), 1) => Cow::Borrowed(large),
            (Some(large), small) => Cow::Owned(&**large * small),
            (None, small) => Cow::Owned(small.into()),
        }
    }

    fn times(&self, other: &Tally) -> Tally {
        match (&self.large, &other.large, self.small.checked_mul(other.small)) {
            (large, None, Some(small)) | (None, large, Some(small)) => {
                Tally { large: large.clone(), small }
            }
            _ => (&*self.value() * &*other.value()).into(),
        }
    }

    fn plus(mut self, other: &Tally) -> Tally {
        let is_alike = self.large.as_ref().map(Rc::as_ptr) == other.large.as_ref().map(Rc::as_ptr);
        if let Some(small) = self.small.checked_add(other.small).filter(|_| is_alike) {
            return Tally { small, ..self };
        }
        match (self.large.as_mut().and_then(Rc::get_mut), self.small) {
            (Some(own), 1) => *own += &*other.value(),
            _ => self = (&*self.value() + &*other.value()).into(),
        }
        self
    }
}
