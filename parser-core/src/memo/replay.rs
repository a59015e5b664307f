//! Lazy sequences: one producer, whose items every caller replays.

use std::borrow::Borrow;
use std::fmt::{self, Debug};
use std::hash::Hash;
use std::iter::FusedIterator;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::call::Miss;
use super::function::Callees;
use super::lock::Lock;
use super::name::Name;
use super::running::{self, Call};
use super::table::Memo;
use super::verify::Agree;

/// The iterator that a memoized function returns in place of its `impl Iterator`.
///
/// It yields the items produced so far, and the first to go past them resumes the producer. Each
/// item is produced once, and a producer may read the earlier items of its own sequence.
///
/// ```
/// use memoparse::memoize;
///
/// #[memoize]
/// fn powers(base: u64) -> impl Iterator<Item = u64> {
///     (0..).map(move |exponent| base.pow(exponent))
/// }
///
/// assert_eq!(powers(2).nth(10), Some(1024)); // produces 11 items
/// assert_eq!(powers(2).nth(11), Some(2048)); // produces 1
/// ```
///
/// # Panics
/// `next` panics if the item depends on itself, or if the producer panicked on it. The next call
/// of the function then starts a new producer.
pub struct Replay<T> {
    sequence: Arc<Sequence<T>>,
    position: usize,
}

struct Sequence<T> {
    progress: Mutex<Progress<T>>,
    advanced: Condvar,
}

struct Progress<T> {
    items: Vec<T>,
    source: Source<T>,
    awaited: bool,
}

enum Source<T> {
    Ready(Producer<T>),
    /// That thread has taken the producer, so no lock is held while it runs.
    Running {
        thread: usize,
        name: Name,
    },
    /// The items were loaded, or the producer panicked.
    Missing,
    Ended,
}

struct Producer<T> {
    items: Box<dyn Iterator<Item = T> + Send>,
    name: Name,
    callees: Arc<Lock<Callees>>,
}

/// Poison is ignored: an item's `Clone` that panics leaves the sequence as it was.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Who waits for whom. A wait that would close a circle is an item that depends on itself.
static WAITS: Mutex<Vec<Wait>> = Mutex::new(Vec::new());

struct Wait {
    waiter: usize,
    producer: usize,
    sequence: usize,
}

impl<K: Hash + Eq, T: Clone> Memo<K, Replay<T>> {
    /// Like [`call`](Self::call), for a body that returns an iterator, even an endless one.
    pub fn call_iter<Q, I>(&self, key: &Q, body: impl FnOnce() -> I) -> Replay<T>
    where
        K: Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
        I: Iterator<Item = T> + Send + 'static,
    {
        self.replay(self.find(key), body)
    }

    pub(super) fn replay<I: Iterator<Item = T> + Send + 'static>(
        &self,
        found: Result<Replay<T>, Miss<'_, K, Replay<T>>>,
        body: impl FnOnce() -> I,
    ) -> Replay<T> {
        let callees = || self.lock().late_callees.get_or_insert_default().clone();
        let source =
            |items, callees| Source::Ready(Producer { items, name: self.name.clone(), callees });
        let replay = match found {
            Ok(replay) => replay,
            Err(miss) => {
                // Before the body, so that a cycle in it is known to be a sequence's.
                let callees = callees();
                return miss.run(|| Replay::new(Vec::new(), source(Box::new(body()), callees)));
            }
        };
        let known = {
            let progress = lock(&replay.sequence.progress);
            matches!(progress.source, Source::Missing).then_some(progress.items.len())
        };
        if let Some(known) = known {
            let rest = tracked(&self.name, &callees(), body).skip(known);
            let rest = source(Box::new(rest), callees());
            let mut progress = lock(&replay.sequence.progress);
            if matches!(progress.source, Source::Missing) && progress.items.len() == known {
                progress.source = rest;
            }
        }
        replay
    }
}

/// Runs `work` as part of the function `name`, whose results then depend on what `work` calls.
fn tracked<R>(name: &Name, callees: &Lock<Callees>, work: impl FnOnce() -> R) -> R {
    struct Leave<'c>(&'c Lock<Callees>);
    impl Drop for Leave<'_> {
        fn drop(&mut self) {
            let mut callees = self.0.lock();
            running::leave(&mut callees);
            running::depend_on(&callees.0);
        }
    }

    running::enter(Call { name: name.clone(), hash: 0, verifying: false });
    let _leave = Leave(callees);
    running::with_room(name, work)
}

impl<T> Replay<T> {
    fn new(items: Vec<T>, source: Source<T>) -> Self {
        let progress = Mutex::new(Progress { items, source, awaited: false });
        Self { sequence: Arc::new(Sequence { progress, advanced: Condvar::new() }), position: 0 }
    }
}

impl<T: Clone> Sequence<T> {
    fn get(&self, index: usize) -> Option<T> {
        let mut progress = lock(&self.progress);
        loop {
            if let Some(item) = progress.items.get(index) {
                return Some(item.clone());
            }
            match progress.source {
                Source::Ended => return None,
                Source::Running { thread, ref name } => {
                    let name = name.clone();
                    progress = self.wait(progress, thread, &name);
                }
                Source::Missing => {
                    let known = progress.items.len();
                    drop(progress);
                    panic!(
                        "a memoized sequence has no producer after {known} items, because it \
                         panicked or was saved: call its function again"
                    );
                }
                Source::Ready(Producer { ref name, .. }) => {
                    let running = Source::Running { thread: running::thread(), name: name.clone() };
                    let source = std::mem::replace(&mut progress.source, running);
                    drop(progress);
                    if let Source::Ready(producer) = source {
                        self.produce(producer);
                    }
                    progress = lock(&self.progress);
                }
            }
        }
    }

    fn produce(&self, mut producer: Producer<T>) {
        let mut turn = Turn { sequence: self, item: None, next: Source::Missing };
        turn.item = tracked(&producer.name, &producer.callees, || producer.items.next());
        turn.next = if turn.item.is_some() { Source::Ready(producer) } else { Source::Ended };
    }

    fn wait<'s>(
        &self,
        mut progress: MutexGuard<'s, Progress<T>>,
        producer: usize,
        name: &Name,
    ) -> MutexGuard<'s, Progress<T>> {
        let waiter = running::thread();
        let mut waits = lock(&WAITS);
        waits.retain(|wait| wait.waiter != waiter);
        let awaited_by = |thread: &usize| {
            waits.iter().find(|wait| wait.waiter == *thread).map(|wait| wait.producer)
        };
        if std::iter::successors(Some(producer), awaited_by).any(|thread| thread == waiter) {
            let index = progress.items.len();
            drop((waits, progress));
            panic!("item {index} of the sequence from `{name}` depends on itself");
        }
        waits.push(Wait { waiter, producer, sequence: std::ptr::from_ref(self).addr() });
        drop(waits);
        progress.awaited = true;
        self.advanced.wait(progress).unwrap_or_else(PoisonError::into_inner)
    }
}

/// A thread's turn with the producer. It ends, and wakes the others, even on a panic.
struct Turn<'s, T> {
    sequence: &'s Sequence<T>,
    item: Option<T>,
    next: Source<T>,
}

impl<T> Drop for Turn<'_, T> {
    fn drop(&mut self) {
        let mut progress = lock(&self.sequence.progress);
        progress.items.extend(self.item.take());
        std::mem::swap(&mut progress.source, &mut self.next);
        if std::mem::take(&mut progress.awaited) {
            lock(&WAITS).retain(|wait| wait.sequence != std::ptr::from_ref(self.sequence).addr());
            self.sequence.advanced.notify_all();
        }
    }
}

impl<T> Drop for Progress<T> {
    fn drop(&mut self) {
        // A producer may own another sequence, which owns another, to any depth.
        running::grow_if_needed(|| self.source = Source::Ended);
    }
}

impl<T: Clone> Iterator for Replay<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<T> {
        let index = self.position.saturating_add(skipped);
        let item = self.sequence.get(index);
        self.position = index.saturating_add(1);
        item
    }
}

impl<T: Clone> FusedIterator for Replay<T> {}

impl<T> Clone for Replay<T> {
    fn clone(&self) -> Self {
        Self { sequence: self.sequence.clone(), position: self.position }
    }
}

impl<T: Clone> Replay<T> {
    /// The items ahead that have been produced, and whether they are all there are.
    fn known(&self) -> (Vec<T>, bool) {
        let progress = lock(&self.sequence.progress);
        let items = progress.items.get(self.position..).unwrap_or_default();
        (items.to_vec(), matches!(progress.source, Source::Ended))
    }
}

/// Prints the items that have been produced, and produces none.
impl<T: Clone + Debug> Debug for Replay<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (items, ended) = self.known();
        let mut list = f.debug_list();
        list.entries(items);
        if ended { list.finish() } else { list.finish_non_exhaustive() }
    }
}

impl<T: Clone + Agree> Agree for Replay<T> {
    fn agrees_with(&self, computed: &Self) -> bool {
        let (items, ended) = self.known();
        let mut computed = computed.clone();
        items.iter().all(|item| computed.next().is_some_and(|new| item.agrees_with(&new)))
            && (!ended || computed.next().is_none())
    }
}

/// Writes the items that have been produced, and whether the sequence ends there.
#[cfg(feature = "persist")]
impl<T: Clone + serde::Serialize> serde::Serialize for Replay<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.known().serialize(serializer)
    }
}

#[cfg(feature = "persist")]
impl<'de, T: serde::Deserialize<'de>> serde::Deserialize<'de> for Replay<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (items, ended) = <(Vec<T>, bool)>::deserialize(deserializer)?;
        Ok(Self::new(items, if ended { Source::Ended } else { Source::Missing }))
    }
}
