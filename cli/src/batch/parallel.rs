//! Work on several threads, with results in the order of the arguments.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::{io, thread};

/// As much as the main thread usually has.
const STACK: usize = 8 << 20;

/// Hands each result to `deliver` as soon as all before it are there. Its first error ends the work.
pub fn in_order<T: Sync, R: Send>(
    items: &[T],
    workers: usize,
    work: impl Fn(&T) -> R + Sync,
    mut deliver: impl FnMut(&T, R) -> io::Result<()>,
) -> io::Result<()> {
    let (next, work) = (&AtomicUsize::new(0), &work);
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, workers.min(items.len())) {
            let _ = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    if items.get(index).is_none_or(|item| sender.send((index, work(item))).is_err())
                    {
                        break;
                    }
                }
            });
        }
        let (mut early, mut due) = (BTreeMap::new(), 0);
        for (index, result) in results {
            early.insert(index, result);
            while let Some(result) = early.remove(&due) {
                deliver(&items[due], result)?;
                due += 1;
            }
        }
        // Something is left only if the system gave no thread at all.
        items[due..].iter().try_for_each(|item| deliver(item, work(item)))
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn the_first_result_comes_first_though_it_is_ready_last() {
        // Item 0 waits for item 2, which the other worker reaches only after sending item 1.
        let (meeting, mut delivered) = (Barrier::new(2), Vec::new());
        let work = |&item: &usize| {
            if item != 1 {
                meeting.wait();
            }
            item * 10
        };
        let deliver = |_: &usize, result| {
            delivered.push(result);
            Ok(())
        };
        in_order(&[0, 1, 2], 2, work, deliver).unwrap();
        assert_eq!(delivered, [0, 10, 20]);
    }
}
