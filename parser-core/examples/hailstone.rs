//! Where memoization does not pay: a step of a hailstone sequence is cheaper than a look-up.

use std::hint::black_box;
use std::time::{Duration, Instant};

use memoparse::{memo, memoize};

/// How many numbers the sequence from `n` down to 1 has.
#[memoize]
fn length(n: u64) -> u32 {
    match n {
        1 => 1,
        _ if n.is_multiple_of(2) => 1 + length(n / 2),
        _ => 1 + length(3 * n + 1),
    }
}

/// The same with no attribute. A step is so cheap that even counting it, as an off run does, shows.
fn plain_length(n: u64) -> u32 {
    match n {
        1 => 1,
        _ if n.is_multiple_of(2) => 1 + plain_length(n / 2),
        _ => 1 + plain_length(3 * n + 1),
    }
}

fn main() {
    let budget = Duration::from_secs(10);
    println!("One sequence never repeats a number, so a cold table saves no call:");
    println!("{}\n", memo::time(budget, || length(837_799)));
    println!("Many sequences share their tails, but a stored step costs many computed ones:");
    println!("{}", memo::time(budget, || (1..100_000).map(length).max()));
    println!("The table holds {} results.", LENGTH_MEMO.stats().entries);
    let start = Instant::now();
    black_box((1..100_000).map(plain_length).max());
    println!("With no attribute and no table, it takes {:.1?}.", start.elapsed());
}

#[test]
fn a_cold_table_saves_no_call_within_one_sequence() {
    let timing = memo::time(Duration::MAX, || assert_eq!(length(27), plain_length(27)));
    assert_eq!((timing.off.calls, timing.cold.calls, timing.warm.calls), (112, 112, 1));
    assert_eq!(LENGTH_MEMO.stats().entries, 112);
}
