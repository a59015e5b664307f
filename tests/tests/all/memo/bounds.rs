//! Capacity and eviction.

use memoparse::memo::{Evict, Memo};
use memoparse::memoize;

use super::counts;

#[test]
fn the_attribute_picks_the_policy() {
    #[memoize(capacity = 2)]
    fn recent(_key: char) {}
    #[memoize(capacity = 2, evict = lfu)]
    fn frequent(_key: char) {}
    "aabca".chars().for_each(recent);
    "aabca".chars().for_each(frequent);
    assert_eq!((counts(&RECENT_MEMO), RECENT_MEMO.stats().evictions), ((1, 4), 2));
    assert_eq!((counts(&FREQUENT_MEMO), FREQUENT_MEMO.stats().evictions), ((2, 3), 1));
}

#[test]
fn eviction_agrees_with_the_definitions() {
    let mut seed = 1u64;
    let mut random = |below: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) % below
    };
    for evict in [Evict::Lru, Evict::Lfu] {
        for capacity in [0, 1, 2, 3, 7, 12] {
            let memo = Memo::bounded("bounded", capacity, evict);
            // Keys and their uses, the least recently used first.
            let mut model: Vec<(u64, u64)> = Vec::new();
            for _ in 0..4000 {
                let key = random(16).min(random(20));
                let found =
                    model.iter().position(|entry| entry.0 == key).map(|at| model.remove(at));
                if random(10) == 0 {
                    assert_eq!(memo.forget(&key), found.is_some());
                    continue;
                }
                let mut ran = false;
                memo.call(&key, || ran = true);
                assert_eq!(ran, found.is_none(), "{evict:?} of {capacity}");
                if model.len() == capacity {
                    let rank = |at: &usize| if evict == Evict::Lfu { model[*at].1 } else { 0 };
                    let Some(victim) = (0..capacity).min_by_key(rank) else { continue };
                    model.remove(victim);
                }
                model.push((key, found.map_or(1, |entry| entry.1 + 1)));
                assert_eq!(memo.stats().entries, model.len() as u64);
            }
        }
    }
}

#[test]
fn the_bound_can_change() {
    let memo = Memo::new("changing");
    let fill = |keys: std::ops::Range<u32>| keys.for_each(|key| memo.call(&key, || ()));
    let size = || (memo.stats().entries, memo.stats().evictions);
    fill(0..100);
    memo.set_capacity(10, Evict::Lru);
    assert_eq!(size(), (10, 90));
    fill(100..110);
    memo.set_capacity(5, Evict::Lru);
    memo.set_capacity(3, Evict::Lfu);
    fill(107..110);
    assert_eq!((size(), memo.stats().hits), ((3, 107), 3));
    memo.set_capacity(usize::MAX, Evict::Lru);
    fill(0..50);
    assert_eq!(size(), (53, 107));
}
