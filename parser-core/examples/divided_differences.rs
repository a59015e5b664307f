//! Newton's divided differences, as the textbook defines them: from 2ⁿ calls to n².

use std::time::Duration;

use memoparse::{memo, memoize};

/// The leading coefficient of the polynomial through `points`.
#[memoize]
fn difference(points: &[(f64, f64)]) -> f64 {
    match points {
        [] => 0.0,
        [(_, y)] => *y,
        [(first, _), .., (last, _)] => {
            (difference(&points[1..]) - difference(&points[..points.len() - 1])) / (last - first)
        }
    }
}

/// `n` points on a cubic.
fn points(n: u32) -> Vec<(f64, f64)> {
    (0..n).map(f64::from).map(|x| (x, 2.0 * x * x * x - x)).collect()
}

fn main() {
    for n in [19, 100] {
        let points = points(n);
        println!("n = {n}\n{}\n", memo::time(Duration::from_secs(2), || difference(&points)));
    }
}

#[test]
fn calls_fall_from_exponential_to_quadratic() {
    assert_eq!(difference(&points(4)), 2.0);

    let timing = memo::time(Duration::MAX, || difference(&points(19)));
    assert_eq!(timing.off.calls, (1 << 19) - 1);
    assert_eq!(timing.cold.calls, 19 * 18 + 1);
    assert_eq!(timing.warm.calls, 1);

    DIFFERENCE_MEMO.clear();
    DIFFERENCE_MEMO.reset_stats();
    assert_eq!(difference(&points(100)), 0.0);
    assert_eq!(DIFFERENCE_MEMO.stats().misses, 100 * 101 / 2);
}
