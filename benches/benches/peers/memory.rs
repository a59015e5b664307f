//! What a parse takes from the allocator.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use crate::contest::Contender;
use crate::inputs::File;
use crate::rows::ROWS;

const SMALL: &str = r#"{"id":7,"ok":[true]}"#;

/// Counts only when asked, so that timed runs pay one predictable branch.
struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;
static COUNTING: AtomicBool = AtomicBool::new(false);
static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
static HELD: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

#[inline(always)]
fn count(freed: usize, taken: usize) {
    if COUNTING.load(Relaxed) {
        let change = taken as isize - freed as isize;
        ALLOCATIONS.fetch_add(usize::from(taken > 0), Relaxed);
        PEAK.fetch_max(HELD.fetch_add(change, Relaxed) + change, Relaxed);
    }
}

#[allow(unsafe_code)]
// SAFETY: each method hands its arguments unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        // SAFETY: the caller's promises are the ones that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        // SAFETY: as in `alloc`.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(layout.size(), 0);
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(layout.size(), size);
        // SAFETY: as in `alloc`.
        unsafe { System.realloc(block, layout, size) }
    }
}

/// The allocations of one parse and its most bytes at once, after a first has compiled the grammar.
fn usage(contender: &Contender, text: &'static str) -> (usize, isize) {
    contender.run(SMALL);
    COUNTING.store(true, Relaxed);
    contender.run(text);
    COUNTING.store(false, Relaxed);
    HELD.store(0, Relaxed);
    (ALLOCATIONS.swap(0, Relaxed), PEAK.swap(0, Relaxed))
}

fn json_contenders() -> Vec<(&'static str, Contender)> {
    let rows =
        ROWS.iter().filter(|row| ["json-value", "json-check", "json-tree"].contains(&row.name));
    rows.flat_map(|row| row.contenders().into_iter().map(|it| (row.name, it))).collect()
}

/// Counts what is reserved, whether or not it is touched. The input and the call stack are left out.
pub fn print_peaks(files: &[File]) {
    let names: Vec<_> = files.iter().map(|file| file.name.as_str()).collect();
    println!("\n| Peak heap bytes per input byte | Parser | {} |", names.join(" | "));
    println!("|---|---|{}", "--:|".repeat(files.len()));
    for (row, contender) in json_contenders() {
        let peak = |file: &File| usage(&contender, file.text).1 as f64 / file.text.len() as f64;
        let peaks: Vec<_> = files.iter().map(|file| format!("{:.3}", peak(file))).collect();
        println!("| {row} | {} | {} |", contender.name, peaks.join(" | "));
    }
}

/// One parse is too short to time, so these times include freeing the output.
pub fn print_small() {
    const BATCH: u32 = 2000;
    let contenders = json_contenders();
    let mut best = vec![f64::INFINITY; contenders.len()];
    for _ in 0..30 {
        for ((_, contender), best) in contenders.iter().zip(&mut best) {
            let start = Instant::now();
            (0..BATCH).for_each(|_| contender.run(SMALL));
            *best = best.min(start.elapsed().as_secs_f64() * 1e9 / f64::from(BATCH));
        }
    }
    println!("\n| A parse of {} bytes | Parser | Allocations | Peak bytes | ns |", SMALL.len());
    println!("|---|---|--:|--:|--:|");
    for ((row, contender), nanoseconds) in contenders.iter().zip(best) {
        let (allocations, peak) = usage(contender, SMALL);
        println!("| {row} | {} | {allocations} | {peak} | {nanoseconds:.0} |", contender.name);
    }
}
