//! Where memoization does not pay: a step of a hailstone sequence is cheaper than a look-up.

use std::time::Duration;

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

fn main() {
    let budget = Duration::from_secs(10);
    println!("One sequence never repeats a number, so a cold table saves no call:");
    println!("{}\n", memo::time(budget, || length(837_799)));
    println!("Many sequences share their tails, but a stored step costs many computed ones:");
    println!("{}", memo::time(budget, || (1..100_000).map(length).max()));
    println!("and the table holds {} results.", LENGTH_MEMO.stats().entries);
}

#[test]
fn a_cold_table_saves_no_call_within_one_sequence() {
    let timing = memo::time(Duration::MAX, || assert_eq!(length(27), 112));
    assert_eq!((timing.off.calls, timing.cold.calls, timing.warm.calls), (112, 112, 1));
    assert_eq!(LENGTH_MEMO.stats().entries, 112);
}
