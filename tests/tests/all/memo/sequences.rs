//! Functions that return iterators.

use std::iter::{once, once_with};
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::thread;

use memoparse::memo::{Loaded, Memo};
use memoparse::memoize;

use super::{counts, panic_message};

#[test]
fn each_item_is_produced_once_whoever_asks() {
    static PRODUCED: AtomicU32 = AtomicU32::new(0);
    #[memoize]
    fn multiples(of: &u64) -> impl Iterator<Item = u64> {
        (0..).step_by(*of as usize).inspect(|_| _ = PRODUCED.fetch_add(1, SeqCst))
    }
    let mut early = multiples(&3);
    assert_eq!(PRODUCED.load(SeqCst), 0);
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert!(multiples(&3).take(2000).eq((0..6000).step_by(3))));
        }
    });
    assert_eq!((early.next(), early.nth(1999)), (Some(0), Some(6000)));
    assert_eq!(PRODUCED.load(SeqCst), 2001);
}

#[test]
fn a_sequence_may_read_its_own_earlier_items() {
    #[memoize]
    fn primes() -> impl Iterator<Item = u32> {
        let is_prime = |n: &u32| primes().take_while(|p| p * p <= *n).all(|p| !n.is_multiple_of(p));
        once(2).chain((3..).filter(is_prime))
    }
    assert_eq!(primes().nth(999), Some(7919));
    assert_eq!(PRIMES_MEMO.stats().misses, 1);
}

#[test]
fn a_sequence_that_calls_itself_at_once_is_shown_the_way_out() {
    #[memoize]
    fn eager() -> impl Iterator<Item = u64> {
        [0, 1].into_iter().chain(eager().zip(eager().skip(1)).map(|(a, b)| a + b))
    }
    #[memoize]
    fn delayed() -> impl Iterator<Item = u64> {
        let sums = || delayed().zip(delayed().skip(1)).map(|(a, b)| a + b);
        [0, 1].into_iter().chain(once_with(sums).flatten())
    }
    assert!(panic_message(eager).contains("once_with(|| rest).flatten()"));
    assert_eq!((delayed().nth(20), counts(&DELAYED_MEMO)), (Some(6765), (2, 1)));
    assert_eq!(DELAYED_MEMO.with_enabled(false, || delayed().nth(10)), Some(55));

    let directory = tempfile::tempdir().unwrap();
    DELAYED_MEMO.save(&directory).unwrap();
    DELAYED_MEMO.clear();
    assert_eq!(DELAYED_MEMO.load(&directory).unwrap(), Loaded::Entries(1));
    assert_eq!(delayed().nth(30), Some(832_040));
}

#[test]
fn a_deep_chain_of_sequences_is_read_and_dropped() {
    #[memoize]
    fn from(n: u32) -> impl Iterator<Item = u32> {
        let items: Box<dyn Iterator<Item = u32> + Send> =
            if n == 0 { Box::new(0..) } else { Box::new(from(n - 1).map(|item| item + 1)) };
        items
    }
    let mut last = from(20_000);
    FROM_MEMO.clear();
    assert_eq!(last.nth(1), Some(20_001));
}

#[test]
fn an_item_that_depends_on_itself_is_reported() {
    #[memoize(name = "ouroboros")]
    fn ouroboros() -> impl Iterator<Item = u8> {
        once(1).chain(once_with(|| ouroboros().nth(1).unwrap()))
    }
    let message = panic_message(|| ouroboros().count());
    assert_eq!(message, "item 1 of the sequence from `ouroboros` depends on itself");
}

#[test]
fn a_circle_across_threads_is_reported_and_does_not_hang() {
    static BOTH_INSIDE: Barrier = Barrier::new(2);
    #[memoize]
    fn side(left: bool) -> impl Iterator<Item = u8> {
        once_with(move || {
            let mut other = side(!left);
            BOTH_INSIDE.wait();
            other.next().unwrap()
        })
    }
    let threads =
        [true, false].map(|left| thread::spawn(move || panic_message(|| side(left).next())));
    let messages = threads.map(|thread| thread.join().unwrap());
    assert!(messages.iter().any(|message| message.contains("depends on itself")), "{messages:?}");
}

#[test]
fn a_producer_that_panicked_is_replaced_by_the_next_call() {
    static FAILS: AtomicBool = AtomicBool::new(true);
    let memo = Memo::new("fragile");
    let items =
        || memo.call_iter(&(), || (0..4).inspect(|&n| assert!(n != 2 || !FAILS.load(SeqCst))));
    let earlier = items();
    panic_message(|| items().count());
    assert!(panic_message(|| earlier.count()).contains("no producer after 2 items"));
    FAILS.store(false, SeqCst);
    assert_eq!(items().collect::<Vec<_>>(), [0, 1, 2, 3]);
}

#[test]
fn a_saved_prefix_is_replayed_and_then_continued() {
    static PRODUCED: AtomicU32 = AtomicU32::new(0);
    #[memoize]
    fn squares(below: u64) -> impl Iterator<Item = u64> {
        (0..below).map(|n| n * n).inspect(|_| _ = PRODUCED.fetch_add(1, SeqCst))
    }
    assert_eq!((squares(u64::MAX).nth(4), squares(3).count()), (Some(16), 3));
    let directory = tempfile::tempdir().unwrap();
    SQUARES_MEMO.save(&directory).unwrap();
    SQUARES_MEMO.clear();
    PRODUCED.store(0, SeqCst);

    assert_eq!(SQUARES_MEMO.load(&directory).unwrap(), Loaded::Entries(2));
    assert_eq!((squares(u64::MAX).nth(4), squares(3).count()), (Some(16), 3));
    assert_eq!((PRODUCED.load(SeqCst), counts(&SQUARES_MEMO)), (0, (2, 2)));
    assert!(squares(u64::MAX).take(7).eq([0, 1, 4, 9, 16, 25, 36]));
    assert_eq!(SQUARES_MEMO.load_verified(&directory, 2).unwrap(), Loaded::Entries(2));
}
