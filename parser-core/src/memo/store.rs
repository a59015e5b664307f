//! A function's results: a hash table, with an order of eviction if it is bounded.

use std::hash::{BuildHasher, Hash};
use std::sync::LazyLock;

use foldhash::fast::RandomState;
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
    slot: Slot,
}

/// Whatever leaves the store is returned, so that the caller can drop it outside its lock.
pub(super) struct Store<K, V> {
    entries: HashTable<Entry<K, V>>,
    capacity: usize,
    order: Option<Order>,
}

impl<K, V> Store<K, V> {
    pub(super) const fn new(capacity: usize, evict: Evict) -> Self {
        let order = if capacity <= Order::MAX { Some(Order::new(evict)) } else { None };
        Self { entries: HashTable::new(), capacity, order }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    #[cfg(feature = "persist")]
    pub(super) fn capacity(&self) -> usize {
        self.capacity
    }

    #[cfg(feature = "persist")]
    pub(super) fn iter(&self) -> impl Iterator<Item = &Entry<K, V>> {
        self.entries.iter()
    }

    /// Finds a result, and counts that as a use.
    #[inline]
    pub(super) fn get(&mut self, hash: u64, same: impl Fn(&K) -> bool) -> Option<&V> {
        let entry = self.entries.find(hash, |entry| same(&entry.key))?;
        if let Some(order) = &mut self.order {
            order.touch(entry.slot);
        }
        Some(&entry.value)
    }

    pub(super) fn peek(&self, hash: u64, same: impl Fn(&K) -> bool) -> Option<&V> {
        self.entries.find(hash, |entry| same(&entry.key)).map(|entry| &entry.value)
    }

    pub(super) fn remove(&mut self, hash: u64, same: impl Fn(&K) -> bool) -> Option<Entry<K, V>> {
        self.remove_entry(hash, |entry| same(&entry.key))
    }

    /// Empties the store, and keeps its bound.
    pub(super) fn take(&mut self) -> Self {
        let evict = self.order.as_ref().map_or(Evict::Lru, Order::evict);
        std::mem::replace(self, Self::new(self.capacity, evict))
    }

    fn pop_victim(&mut self) -> Option<Entry<K, V>> {
        let (slot, hash) = self.order.as_ref()?.victim()?;
        // Only a key that changed behind a shared reference is not found under its first hash.
        self.remove_entry(hash, |entry| entry.slot == slot).or_else(|| {
            self.order.as_mut()?.remove(slot);
            self.entries.extract_if(|entry| entry.slot == slot).next()
        })
    }

    fn remove_entry(
        &mut self,
        hash: u64,
        is_it: impl Fn(&Entry<K, V>) -> bool,
    ) -> Option<Entry<K, V>> {
        let (entry, _) = self.entries.find_entry(hash, is_it).ok()?.remove();
        if let Some(order) = &mut self.order {
            order.remove(entry.slot);
        }
        Some(entry)
    }
}

impl<K: Hash, V> Store<K, V> {
    /// Adds a key that is not there, and returns what had to go.
    pub(super) fn insert(&mut self, key_hash: u64, key: K, value: V) -> Option<Entry<K, V>> {
        let mut entry = Entry { key, value, slot: 0 };
        if self.capacity == 0 {
            return Some(entry);
        }
        let evicted = if self.len() >= self.capacity { self.pop_victim() } else { None };
        if let Some(order) = &mut self.order {
            entry.slot = order.add(key_hash);
        }
        self.entries.insert_unique(key_hash, entry, |entry| hash(&entry.key));
        evicted
    }

    /// Changes the bound, and returns what no longer fits.
    pub(super) fn bound(&mut self, capacity: usize, evict: Evict) -> Vec<Entry<K, V>> {
        if capacity > Order::MAX || self.order.as_ref().map(Order::evict) != Some(evict) {
            // Refiled in the old order of eviction, so that the likeliest victims still go first.
            let mut old = std::mem::replace(self, Self::new(capacity, evict));
            let mut entries: Vec<_> = std::iter::from_fn(|| old.pop_victim()).collect();
            entries.extend(old.entries);
            let refile = |old: Entry<K, V>| self.insert(hash(&old.key), old.key, old.value);
            return entries.into_iter().filter_map(refile).collect();
        }
        self.capacity = capacity;
        let evicted = (capacity..self.len()).filter_map(|_| self.pop_victim()).collect();
        self.entries.shrink_to(capacity, |entry| hash(&entry.key));
        evicted
    }
}
