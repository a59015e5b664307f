//! One attribute takes fib(20) from 21,891 evaluations to 21.

use memoparse::{memo, memoize};

#[memoize]
fn fib(n: u64) -> u64 {
    if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
}

/// The value of fib(20), and how often the body ran.
fn evaluate(memoized: bool) -> (u64, u64) {
    FIB_MEMO.reset_stats();
    (memo::with_enabled(memoized, || fib(20)), FIB_MEMO.stats().misses)
}

fn main() {
    for (label, memoized) in [("off", false), ("cold", true), ("warm", true)] {
        let (value, evaluations) = evaluate(memoized);
        println!("{label:>4}: fib(20) = {value} in {evaluations} evaluations");
    }
}

#[test]
fn each_argument_is_evaluated_once() {
    assert_eq!([false, true, true].map(evaluate), [(6765, 21_891), (6765, 21), (6765, 0)]);
}
