//! A function's results: a hash table, with an order of eviction if it is bounded.

use std::hash::{BuildHasher, Hash};
use std::sync::LazyLock;

use foldhash::quality::RandomState;
use hashbrown::HashTable;

use super::order::{Evict, Order, Slot};

/// The hash under which every table files `key`.
#[inline]
pub(super) fn hash(key: impl Hash) -> u64 {
    // Seeded for each process, because keys may come from outside.
    static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::default);
    HASHER.hash_one(key)
}

pub(super) struct Entry<K, V> {
    pub(super) key: K,
    pub(super) value: V,
}

/// Whatever leaves the store is returned, so that the caller can drop it outside its lock.
pub(super) enum Store<K, V> {
    Unbounded(HashTable<Entry<K, V>>),
    Bounded(Bounded<K, V>),
}

pub(super) struct Bounded<K, V> {
    entries: HashTable<(Entry<K, V>, Slot)>,
    order: Order,
    capacity: usize,
}

impl<K, V> Store<K, V> {
    pub(super) const fn new(capacity: usize, evict: Evict) -> Self {
        if capacity > Order::MAX {
            return Self::Unbounded(HashTable::new());
        }
        Self::Bounded(Bounded { entries: HashTable::new(), order: Order::new(evict), capacity })
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Unbounded(entries) => entries.len(),
            Self::Bounded(store) => store.entries.len(),
        }
    }

    #[cfg(feature = "persist")]
    pub(super) fn capacity(&self) -> usize {
        match self {
            Self::Unbounded(_) => usize::MAX,
            Self::Bounded(store) => store.capacity,
        }
    }

    #[cfg(feature = "persist")]
    pub(super) fn iter(&self) -> Box<dyn Iterator<Item = &Entry<K, V>> + '_> {
        match self {
            Self::Unbounded(entries) => Box::new(entries.iter()),
            Self::Bounded(store) => Box::new(store.entries.iter().map(|(entry, _)| entry)),
        }
    }

    /// Finds a result, and counts that as a use.
    #[inline]
    pub(super) fn get(&mut self, hash: u64, same: impl Fn(&K) -> bool) -> Option<&V> {
        match self {
            Self::Unbounded(entries) => Some(&entries.find(hash, |entry| same(&entry.key))?.value),
            Self::Bounded(store) => {
                let (entry, slot) = store.entries.find(hash, |(entry, _)| same(&entry.key))?;
                store.order.touch(*slot);
                Some(&entry.value)
            }
        }
    }

    pub(super) fn peek(&self, hash: u64, same: impl Fn(&K) -> bool) -> Option<&V> {
        let entry = match self {
            Self::Unbounded(entries) => entries.find(hash, |entry| same(&entry.key))?,
            Self::Bounded(store) => &store.entries.find(hash, |(entry, _)| same(&entry.key))?.0,
        };
        Some(&entry.value)
    }

    pub(super) fn remove(&mut self, hash: u64, same: impl Fn(&K) -> bool) -> Option<Entry<K, V>> {
        match self {
            Self::Unbounded(entries) => {
                Some(entries.find_entry(hash, |entry| same(&entry.key)).ok()?.remove().0)
            }
            Self::Bounded(store) => {
                let found = store.entries.find_entry(hash, |(entry, _)| same(&entry.key));
                let ((entry, slot), _) = found.ok()?.remove();
                store.order.remove(slot);
                Some(entry)
            }
        }
    }

    /// Empties the store, and keeps its bound.
    pub(super) fn take(&mut self) -> Self {
        let empty = match self {
            Self::Unbounded(_) => Self::Unbounded(HashTable::new()),
            Self::Bounded(store) => Self::new(store.capacity, store.order.evict()),
        };
        std::mem::replace(self, empty)
    }
}

impl<K: Hash, V> Store<K, V> {
    /// Adds a key that is not there, and returns what had to go.
    pub(super) fn insert(&mut self, key_hash: u64, key: K, value: V) -> Option<Entry<K, V>> {
        let entry = Entry { key, value };
        match self {
            Self::Unbounded(entries) => {
                entries.insert_unique(key_hash, entry, |entry| hash(&entry.key));
                None
            }
            Self::Bounded(Bounded { capacity: 0, .. }) => Some(entry),
            Self::Bounded(store) => {
                let is_full = store.entries.len() >= store.capacity;
                let evicted = if is_full { store.pop_victim() } else { None };
                let slot = store.order.add(key_hash);
                store.entries.insert_unique(key_hash, (entry, slot), |(entry, _)| hash(&entry.key));
                evicted
            }
        }
    }

    /// Changes the bound, and returns what no longer fits.
    pub(super) fn bound(&mut self, capacity: usize, evict: Evict) -> Vec<Entry<K, V>> {
        if let Self::Bounded(store) = self
            && store.order.evict() == evict
            && capacity <= Order::MAX
        {
            store.capacity = capacity;
            let excess = capacity..store.entries.len();
            let evicted = excess.filter_map(|_| store.pop_victim()).collect();
            store.entries.shrink_to(capacity, |(entry, _)| hash(&entry.key));
            return evicted;
        }
        // Refiled in the old order of eviction, so that the likeliest victims still go first.
        let entries: Vec<_> = match std::mem::replace(self, Self::new(capacity, evict)) {
            Self::Unbounded(entries) => entries.into_iter().collect(),
            Self::Bounded(mut store) => std::iter::from_fn(|| store.pop_victim()).collect(),
        };
        entries
            .into_iter()
            .filter_map(|old| self.insert(hash(&old.key), old.key, old.value))
            .collect()
    }
}

impl<K, V> Bounded<K, V> {
    fn pop_victim(&mut self) -> Option<Entry<K, V>> {
        let (victim, hash) = self.order.victim()?;
        self.order.remove(victim);
        let (entry, _) = match self.entries.find_entry(hash, |(_, slot)| *slot == victim) {
            Ok(found) => found.remove().0,
            // A key that changed behind a shared reference may have been filed under a new hash.
            Err(_) => self.entries.extract_if(|(_, slot)| *slot == victim).next()?,
        };
        Some(entry)
    }
}
