//! Recursion, threads and panics.

use std::num::ParseIntError;
use std::sync::Barrier;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::thread;

use memoparse::memo::Memo;
use memoparse::memoize;

use super::{counts, panic_message};

#[test]
fn deep_recursion_does_not_overflow() {
    #[memoize]
    fn fib(n: u64) -> u64 {
        if n < 2 { n } else { fib(n - 1).wrapping_add(fib(n - 2)) }
    }
    let expected = (0..100_000).fold((0u64, 1u64), |(a, b), _| (b, a.wrapping_add(b))).0;
    assert_eq!(fib(100_000), expected);
    assert_eq!(counts(&FIB_MEMO), (99_998, 100_001));
}

#[test]
fn mutual_recursion_goes_through_both_tables() {
    #[memoize]
    fn is_even(n: u32) -> bool {
        n == 0 || is_odd(n - 1)
    }
    #[memoize]
    fn is_odd(n: u32) -> bool {
        n != 0 && is_even(n - 1)
    }
    assert!(is_even(10) && is_odd(11));
    assert_eq!((counts(&IS_EVEN_MEMO), counts(&IS_ODD_MEMO)), ((1, 6), (0, 6)));
}

#[test]
fn a_call_that_depends_on_itself_is_reported() {
    #[memoize(name = "ping")]
    fn ping(n: u32) -> u32 {
        if n == 3 { pong(n) } else { n }
    }
    #[memoize(name = "pong")]
    fn pong(n: u32) -> u32 {
        ping(n)
    }
    let expected = "the call of `ping` with the key 3 depends on itself: ping -> pong -> ping";
    assert_eq!(panic_message(|| ping(3)), expected);
    assert_eq!(panic_message(|| ping(3)), expected);
    assert_eq!(pong(4), 4);

    fn spin(memo: &Memo<u8, u8>) -> u8 {
        memo.call(&0, || spin(memo))
    }
    let message = panic_message(|| spin(&Memo::new("spin")));
    assert_eq!(message, "the call of `spin` depends on itself: spin -> spin");
}

#[test]
fn a_task_stolen_inside_its_twin_is_no_cycle() {
    let memo = Memo::new("stolen");
    assert_eq!(memo.call(&1, || memo.call(&1, || 7)), 7);
    assert_eq!(memo.stats().entries, 1);
}

#[test]
fn a_panic_stores_nothing_and_the_table_lives_on() {
    static RUNS: AtomicU32 = AtomicU32::new(0);
    #[memoize]
    fn flaky(n: u32) -> u32 {
        assert!(RUNS.fetch_add(1, SeqCst) >= 20, "not yet: {n}");
        n
    }
    for _ in 0..20 {
        assert_eq!(panic_message(|| flaky(1)), "not yet: 1");
    }
    assert_eq!((flaky(1), flaky(1)), (1, 1));
    assert_eq!(counts(&FLAKY_MEMO), (1, 21));
}

#[test]
fn threads_inside_one_key_all_finish_and_agree() {
    const THREADS: u32 = 20;
    let (memo, all_inside) = (Memo::new("same"), Barrier::new(THREADS as usize));
    let call = |id| {
        memo.call(&(), || {
            all_inside.wait();
            id
        })
    };
    let results: Vec<_> = thread::scope(|scope| {
        let threads: Vec<_> = (0..THREADS).map(|id| scope.spawn(move || call(id))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    assert!(results.iter().all(|result| *result == results[0]));
    assert_eq!(memo.stats().entries, 1);
}

#[test]
fn threads_that_need_each_others_keys_do_not_deadlock() {
    let (memo, both_inside) = (Memo::new("crossed"), Barrier::new(2));
    let call = |mine, theirs| {
        memo.call(&mine, || {
            both_inside.wait();
            memo.call(&theirs, || 5)
        })
    };
    thread::scope(|scope| {
        scope.spawn(|| assert_eq!(call('a', 'b'), 5));
        scope.spawn(|| assert_eq!(call('b', 'a'), 5));
    });
    assert_eq!(memo.stats().entries, 2);
}

#[test]
fn a_call_from_a_thread_local_destructor_works() {
    #[memoize]
    fn double(n: u32) -> u32 {
        n * 2
    }
    struct Last;
    impl Drop for Last {
        fn drop(&mut self) {
            double(2);
        }
    }
    thread_local!(static LAST: Last = const { Last });
    thread::spawn(|| LAST.with(|_| double(1))).join().unwrap();
    assert_eq!(DOUBLE_MEMO.stats().entries, 2);
}

#[test]
fn early_returns_and_failures_are_stored() {
    #[memoize]
    fn number(text: &str) -> Result<u32, ParseIntError> {
        if text.is_empty() {
            return Ok(0);
        }
        Ok(text.parse::<u32>()? + 1)
    }
    for _ in 0..2 {
        assert_eq!(["", "4", "x"].map(|text| number(text).ok()), [Some(0), Some(5), None]);
    }
    assert_eq!(counts(&NUMBER_MEMO), (3, 3));
}

#[test]
fn failures_can_be_left_out() {
    #[memoize(skip_err)]
    fn number(text: &str) -> std::io::Result<u32> {
        text.parse().map_err(std::io::Error::other)
    }
    #[memoize(skip_none)]
    fn half(n: u32) -> Option<u32> {
        n.is_multiple_of(2).then_some(n / 2)
    }
    for _ in 0..2 {
        assert_eq!((number("4").ok(), number("x").ok()), (Some(4), None));
        assert_eq!((half(4), half(5)), (Some(2), None));
    }
    assert_eq!((counts(&NUMBER_MEMO), counts(&HALF_MEMO)), ((1, 3), (1, 3)));
}

#[test]
fn a_caller_cannot_alter_a_stored_result() {
    #[memoize]
    fn list() -> Vec<u8> {
        vec![1]
    }
    list().push(2);
    list().push(3);
    assert_eq!((list(), counts(&LIST_MEMO)), (vec![1], (2, 1)));
}

#[test]
fn functions_of_one_name_have_a_table_each() {
    mod value {
        #[memoparse::memoize]
        pub fn value() -> u8 {
            1
        }
    }
    mod other {
        #[memoparse::memoize]
        pub fn value() -> u8 {
            2
        }
    }
    use value::value;
    assert_eq!((value(), other::value()), (1, 2));
    assert_eq!(other::VALUE_MEMO.name(), "all::memo::calls::other::value");
}
