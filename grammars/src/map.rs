//! The ordered map in JSON's objects and TOML's tables.

use std::{borrow::Cow, fmt, mem};

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use crate::stack::deeper;

/// Up to this many keys, a search is quicker than building an index.
const FEW: usize = 24;

/// A map from strings that keeps its keys in written order. Keys borrow from the input if they can.
///
/// Equality ignores the order. However deeply maps nest, they can be dropped, cloned, compared and
/// printed.
///
/// ```
/// use memoparse_grammars::Map;
///
/// let map: Map<i32> = [("b".into(), 1), ("a".into(), 2), ("b".into(), 3)].into_iter().collect();
/// assert_eq!(map.iter().collect::<Vec<_>>(), [("b", &3), ("a", &2)]);
/// ```
pub struct Map<'i, V>(Entries<'i, V>);

#[derive(Clone)]
enum Entries<'i, V> {
    Few(Vec<(Cow<'i, str>, V)>),
    Many(Box<IndexMap<Cow<'i, str>, V, RandomState>>),
}

impl<'i, V> Map<'i, V> {
    /// An empty map.
    pub fn new() -> Self {
        Map(Entries::Few(Vec::new()))
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        match &self.0 {
            Entries::Few(pairs) => pairs.len(),
            Entries::Many(map) => map.len(),
        }
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value of a key.
    pub fn get(&self, key: &str) -> Option<&V> {
        self.position(key).map(|index| self.at(index).1)
    }

    /// The value of a key, to be changed.
    pub fn get_mut(&mut self, key: &str) -> Option<&mut V> {
        self.position(key).map(|index| self.at_mut(index))
    }

    /// Sets the value of a key, and gives the one it had. A known key keeps its place.
    pub fn insert(&mut self, key: Cow<'i, str>, value: V) -> Option<V> {
        match self.position(&key) {
            Some(index) => Some(mem::replace(self.at_mut(index), value)),
            None => {
                self.push(key, value);
                None
            }
        }
    }

    /// The keys and their values, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&str, &V)> + ExactSizeIterator {
        (0..self.len()).map(|index| self.at(index))
    }

    pub(crate) fn position(&self, key: &str) -> Option<usize> {
        match &self.0 {
            Entries::Few(pairs) => pairs.iter().position(|(known, _)| known == key),
            Entries::Many(map) => map.get_index_of(key),
        }
    }

    fn at(&self, index: usize) -> (&str, &V) {
        match &self.0 {
            Entries::Few(pairs) => (&pairs[index].0, &pairs[index].1),
            Entries::Many(map) => map.get_index(index).map(|(k, v)| (&**k, v)).expect("in range"),
        }
    }

    pub(crate) fn at_mut(&mut self, index: usize) -> &mut V {
        match &mut self.0 {
            Entries::Few(pairs) => &mut pairs[index].1,
            Entries::Many(map) => &mut map[index],
        }
    }

    /// Adds a key that is not yet there, and gives its position.
    pub(crate) fn push(&mut self, key: Cow<'i, str>, value: V) -> usize {
        match &mut self.0 {
            Entries::Few(pairs) if pairs.len() < FEW => pairs.push((key, value)),
            Entries::Few(pairs) => {
                self.0 = Entries::Many(Box::new(pairs.drain(..).chain([(key, value)]).collect()));
            }
            Entries::Many(map) => drop(map.insert(key, value)),
        }
        self.len() - 1
    }

    fn take(&mut self) -> Entries<'i, V> {
        mem::replace(&mut self.0, Entries::Few(Vec::new()))
    }
}

/// A repeated key keeps its first place and its last value.
impl<'i, V> FromIterator<(Cow<'i, str>, V)> for Map<'i, V> {
    #[inline]
    fn from_iter<T: IntoIterator<Item = (Cow<'i, str>, V)>>(pairs: T) -> Self {
        let pairs = Vec::from_iter(pairs);
        let repeats = |last: usize| pairs[..last].iter().any(|(key, _)| *key == pairs[last].0);
        if pairs.len() <= FEW && !(1..pairs.len()).any(repeats) {
            Map(Entries::Few(pairs))
        } else {
            Map(Entries::Many(Box::new(pairs.into_iter().collect())))
        }
    }
}

impl<'i, V> IntoIterator for Map<'i, V> {
    type Item = (Cow<'i, str>, V);
    type IntoIter = std::vec::IntoIter<Self::Item>;

    fn into_iter(mut self) -> Self::IntoIter {
        match self.take() {
            Entries::Few(pairs) => pairs.into_iter(),
            Entries::Many(map) => Vec::from_iter(*map).into_iter(),
        }
    }
}

impl<V> Default for Map<'_, V> {
    fn default() -> Self {
        Map::new()
    }
}

// One dotted key of TOML nests as many tables as it has parts, which no nesting limit sees.
impl<V> Drop for Map<'_, V> {
    fn drop(&mut self) {
        let entries = self.take();
        deeper(|| drop(entries));
    }
}

impl<V: Clone> Clone for Map<'_, V> {
    fn clone(&self) -> Self {
        deeper(|| Map(self.0.clone()))
    }
}

impl<V: PartialEq> PartialEq for Map<'_, V> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && deeper(|| self.iter().all(|(key, value)| other.get(key) == Some(value)))
    }
}

impl<V: fmt::Debug> fmt::Debug for Map<'_, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        deeper(|| f.debug_map().entries(self.iter()).finish())
    }
}
