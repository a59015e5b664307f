//! The whole idea, with no library: a backtracking parser, and its twin that remembers each result
//! by position. Both read `A <- 'a' A 'b' / 'a' A 'c' / ''`, and give the end of the match.

use std::collections::HashMap;

/// One rule's body. `a` is how it calls the rule `A`.
fn body(text: &[u8], at: usize, mut a: impl FnMut(usize) -> usize) -> usize {
    let letter = |wanted, at| (text.get(at) == Some(&wanted)).then_some(at + 1);
    let mut ending_in = |last| letter(last, a(letter(b'a', at)?));
    ending_in(b'b').or_else(|| ending_in(b'c')).unwrap_or(at)
}

/// On aⁿcⁿ, each call makes the same call twice.
fn naive(text: &[u8], at: usize, calls: &mut u64) -> usize {
    *calls += 1;
    body(text, at, |at| naive(text, at, calls))
}

/// The second of those calls is a look-up.
fn memoized(text: &[u8], at: usize, calls: &mut u64, table: &mut HashMap<usize, usize>) -> usize {
    *calls += 1;
    if let Some(&end) = table.get(&at) {
        return end;
    }
    let end = body(text, at, |at| memoized(text, at, calls, table));
    table.insert(at, end);
    end
}

/// The calls that each parser makes on aⁿcⁿ.
fn calls(n: usize) -> (u64, u64) {
    let (text, mut slow, mut fast) = ([b"a".repeat(n), b"c".repeat(n)].concat(), 0, 0);
    assert_eq!(naive(&text, 0, &mut slow), text.len());
    assert_eq!(memoized(&text, 0, &mut fast, &mut HashMap::new()), text.len());
    (slow, fast)
}

fn main() {
    for n in [5, 10, 15, 20] {
        let (slow, fast) = calls(n);
        println!("n = {n:2}: {slow:7} calls when naive, {fast:2} when memoized");
    }
}

#[test]
fn memoizing_turns_exponential_into_linear() {
    for n in 0..12 {
        assert_eq!(calls(n), ((2 << n) - 1, 2 * n as u64 + 1));
    }
}
