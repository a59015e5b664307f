//! What may be an argument, and which arguments share a result.

use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use memoparse::memo::{Float, Loaded};
use memoparse::memoize;

use super::counts;

#[test]
fn floats_are_told_apart_by_their_bits() {
    #[memoize]
    fn inverse(x: f64) -> f64 {
        1.0 / x
    }
    for _ in 0..2 {
        assert_eq!((inverse(0.0), inverse(-0.0)), (f64::INFINITY, f64::NEG_INFINITY));
        assert!(inverse(f64::NAN).is_nan());
    }
    assert_eq!(counts(&INVERSE_MEMO), (3, 3));
    assert!(INVERSE_MEMO.forget(&Float(f64::NAN)));
}

/// Growing the table hashes stored keys, and loading turns them into arguments again: each must
/// agree with the borrowed form.
macro_rules! key_types {
    ($($test:ident: $type:ty = |$n:ident| $argument:expr;)*) => {$(
        #[test]
        fn $test() {
            #[memoize(name = stringify!($test))]
            fn show(argument: $type) -> String {
                format!("{argument:?}")
            }
            for _ in 0..2 {
                for $n in 0..40u8 {
                    assert_eq!(show($argument), format!("{:?}", $argument));
                }
            }
            assert_eq!(counts(&SHOW_MEMO), (40, 40));
            let directory = tempfile::tempdir().unwrap();
            SHOW_MEMO.save(&directory).unwrap();
            SHOW_MEMO.clear();
            assert_eq!(SHOW_MEMO.load_verified(&directory, 40).unwrap(), Loaded::Entries(40));
            assert_eq!((counts(&SHOW_MEMO), SHOW_MEMO.stats().entries), ((40, 80), 40));
        }
    )*};
}

key_types! {
    text: &str = |n| &"é\n".repeat(n.into());
    owned_text: String = |n| n.to_string();
    character: char = |n| char::from(n);
    wide_integer: i128 = |n| i128::MIN + i128::from(n);
    bytes: &[u8] = |n| &vec![7; n.into()];
    path: &Path = |n| Path::new(&format!("a/{n}"));
    optional_text: Option<&str> = |n| (n > 0).then(|| n.to_string()).as_deref();
    optional_bytes: Option<&[u8]> = |n| Some(&[n, 1][..]);
    words: &[&str] = |n| &vec!["w"; n.into()];
    borrowed_integers: Vec<&u8> = |n| vec![&n, &n];
    floats: &[f64] = |n| &[f64::from(n) / 3.0, f64::NAN, -0.0, f64::INFINITY];
    float_array: [f32; 2] = |n| [f32::from(n), 0.1];
    matrix: &Vec<Vec<f64>> = |n| &vec![vec![1.5; n.into()], vec![]];
    mixed: (&str, Option<f64>, &u8) = |n| ("t", Some(f64::from(n)), &n);
    nested_option: Option<Option<u8>> = |n| n.checked_sub(1).map(|n| n.checked_sub(1));
}

#[test]
fn a_hit_copies_no_argument() {
    static CLONES: AtomicU32 = AtomicU32::new(0);
    #[derive(PartialEq, Eq, Hash)]
    struct Counted(u8);
    impl Clone for Counted {
        fn clone(&self) -> Self {
            CLONES.fetch_add(1, SeqCst);
            Self(self.0)
        }
    }
    #[memoize]
    fn sum(a: Counted, b: &[Counted], c: Option<&Counted>, d: &[(Counted, f64)]) -> u8 {
        a.0 + b[0].0 + c.map_or(0, |c| c.0) + d[0].0.0
    }
    for _ in 0..5 {
        assert_eq!(sum(Counted(1), &[Counted(2)], Some(&Counted(3)), &[(Counted(4), 0.5)]), 10);
    }
    assert_eq!((CLONES.load(SeqCst), counts(&SUM_MEMO)), (4, (4, 1)));
}

#[test]
fn parameters_may_be_patterns() {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Point {
        x: u8,
    }
    #[memoize]
    fn r#match<'a>(
        (a, b): (u8, u8),
        mut c: u8,
        &d: &'a u8,
        Point { x }: &'a Point,
        _: &'static str,
    ) -> u8 {
        c += a + b;
        c + d + x
    }
    for text in ["a", "a", "b"] {
        assert_eq!(r#match((1, 2), 3, &4, &Point { x: 5 }, text), 15);
    }
    assert_eq!(counts(&MATCH_MEMO), (1, 2));
}

#[test]
fn an_argument_can_be_ignored() {
    #[memoize(ignore(log))]
    fn square(n: u32, log: &dyn Fn(&str)) -> u32 {
        log("computing");
        n * n
    }
    assert_eq!(square(3, &|_| ()), 9);
    assert_eq!(square(3, &|_| panic!("a hit runs nothing")), 9);
    assert!(SQUARE_MEMO.forget(&3));
}

#[test]
fn a_key_lets_near_arguments_share_a_result() {
    #[memoize(key: (&str, i64) = (unit, (x * 100.0).round() as i64))]
    fn label(x: f64, unit: &str) -> String {
        format!("{x}{unit}")
    }
    #[memoize(key: String = word.to_lowercase())]
    fn first_spelling(word: String) -> String {
        word
    }
    assert_eq!([1.001, 1.002, 1.01].map(|x| label(x, "m")), ["1.001m", "1.001m", "1.01m"]);
    assert_eq!(["Ab", "aB"].map(|word| first_spelling(word.into())), ["Ab", "Ab"]);
}

#[test]
fn an_ignored_argument_may_be_mutable_and_only_a_miss_changes_it() {
    #[memoize(ignore(log))]
    fn fib(n: u8, log: &mut Vec<u8>) -> u64 {
        log.push(n);
        if n < 2 { n.into() } else { fib(n - 1, log) + fib(n - 2, log) }
    }
    #[memoize(key: u8 = n % 2, ignore(log))]
    fn parity(n: u8, log: &mut Vec<u8>) -> impl Iterator<Item = u8> {
        log.push(n);
        std::iter::once(n % 2)
    }
    let mut log = Vec::new();
    assert_eq!((fib(3, &mut log), fib(3, &mut log)), (2, 2));
    assert!(parity(7, &mut log).eq(parity(9, &mut log)));
    assert_eq!(log, [3, 2, 1, 0, 7]);
}

#[test]
fn a_hidden_lifetime_is_accepted_where_the_table_does_not_keep_it() {
    struct Word<'a>(&'a str);
    #[memoize(key: String = word.0.to_owned())]
    fn length(word: &Word) -> usize {
        word.0.len()
    }
    #[memoize(ignore(word))]
    fn apply(measure: fn(&Word) -> usize, word: &Word) -> usize {
        measure(word)
    }
    assert_eq!(apply(length, &Word("ab")) + length(&Word("ab")), 4);
    assert_eq!(counts(&LENGTH_MEMO), (1, 1));
}
