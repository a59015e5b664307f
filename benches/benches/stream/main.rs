//! Streams: RESP in chunks beside winnow, an item that comes a byte at a time, and `check --stream`.
//!
//! `cargo bench -p memoparse-benches --bench stream --features winnow`. The last rows need the command: build it with
//! `cargo build --release`, or name it with `-- --cli=FILE`. `resp`, `bytes` or `cli` picks rows.

mod command;
#[path = "../../../parser-core/examples/resp/frame.rs"]
mod frame;
mod peer;

use std::hint::black_box;
use std::time::{Duration, Instant};

use fastrand::Rng;
use memoparse::{Grammar, Stream, Text};
use memoparse_grammars::json;

use frame::{Frame, frame};

const CHUNK: usize = 4096;
const RESP_BYTES: usize = 1 << 20;
/// How long the two sides of a row take turns.
const BUDGET: Duration = Duration::from_secs(3);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let rows: Vec<_> = arguments.iter().filter(|it| !it.starts_with('-')).collect();
    let wants = |row: &str| rows.is_empty() || rows.iter().any(|it| *it == row);
    if wants("resp") {
        resp_in_chunks();
    }
    if wants("bytes") {
        byte_by_byte();
    }
    if wants("cli") {
        let given = arguments.iter().find_map(|it| it.strip_prefix("--cli="));
        command::json_lines(given.unwrap_or("target/release/memoparse"))?;
    }
    Ok(())
}

/// The seconds of each side's fastest run.
fn best_times(sides: [&dyn Fn(); 2]) -> [f64; 2] {
    let (begun, mut best) = (Instant::now(), [f64::INFINITY; 2]);
    for _ in (0..).take_while(|&round| round < 3 || begun.elapsed() < BUDGET) {
        for (side, best) in sides.iter().zip(&mut best) {
            let start = Instant::now();
            side();
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    best
}

fn bulk(length: usize, rng: &mut Rng) -> String {
    format!("${length}\r\n{}\r\n", String::from_iter((0..length).map(|_| rng.alphanumeric())))
}

fn array(count: usize, rng: &mut Rng) -> String {
    (0..count).fold(format!("*{count}\r\n"), |all, _| all + &bulk(rng.usize(4..40), rng))
}

fn command(rng: &mut Rng) -> String {
    let key = bulk(rng.usize(8..24), rng);
    match rng.bool() {
        true => format!("*2\r\n$3\r\nGET\r\n{key}"),
        false => format!("*3\r\n$3\r\nSET\r\n{key}{}", bulk(rng.usize(8..200), rng)),
    }
}

fn reply(rng: &mut Rng) -> String {
    match rng.u8(..10) {
        0..3 => "+OK\r\n".into(),
        3 | 4 => format!(":{}\r\n", rng.u32(..100_000)),
        5 => "$-1\r\n".into(),
        6..9 => bulk(rng.usize(8..200), rng),
        _ => array(rng.usize(..12), rng),
    }
}

fn ours(input: &[u8], mut each: impl FnMut(Frame<&[u8]>)) {
    let mut stream = Stream::new(&frame().grammar().unwrap()).unwrap();
    for chunk in input.chunks(CHUNK) {
        stream.push(chunk);
        while let Some(item) = stream.next_value(frame()).unwrap() {
            each(item.output);
        }
    }
}

fn resp_in_chunks() {
    type Traffic = (&'static str, fn(&mut Rng) -> String);
    let traffic: [Traffic; 4] = [
        ("GET and SET commands", command),
        ("mixed small replies", reply),
        ("arrays of 100 strings", |rng| array(100, rng)),
        ("arrays of 5,000 strings", |rng| array(5000, rng)),
    ];
    println!("\n| RESP to values, in 4 KiB chunks | Ours, MB/s | winnow, MB/s | Ratio | Target |");
    println!("|---|--:|--:|--:|--:|");
    for (name, write) in traffic {
        let (mut input, mut rng) = (Vec::new(), Rng::with_seed(1));
        while input.len() < RESP_BYTES {
            input.extend(write(&mut rng).bytes());
        }
        let [mut our_frames, mut their_frames] = [Vec::new(), Vec::new()];
        ours(&input, |frame| our_frames.push(format!("{frame:?}")));
        peer::read(input.chunks(CHUNK), |frame| their_frames.push(format!("{frame:?}")));
        assert!(!our_frames.is_empty() && our_frames == their_frames);

        let [ours, theirs] =
            best_times([&|| ours(&input, |frame| drop(black_box(frame))), &|| {
                peer::read(input.chunks(CHUNK), |frame| drop(black_box(frame)))
            }])
            .map(|seconds| input.len() as f64 / 1e6 / seconds);
        println!("| {name} | {ours:.0} | {theirs:.0} | {:.2} | 1.0 |", ours / theirs);
    }
}

fn trickle<I: Text + ?Sized>(grammar: &Grammar<I>, item: &str) {
    let (mut stream, mut items) = (Stream::new(grammar).unwrap(), 0);
    for byte in item.as_bytes().chunks(1) {
        stream.push(byte);
        items += usize::from(stream.next_tree().unwrap().is_some());
    }
    assert_eq!(items, 1);
}

fn byte_by_byte() {
    println!(
        "\n| One item, a byte at a time, to a tree | 100 kB, ms | 1 MB, ms | Ratio | Target |"
    );
    println!("|---|--:|--:|--:|--:|");
    let row = |name: &str, write: &dyn Fn(usize) -> String, feed: &dyn Fn(&str)| {
        let [short, long] = [100_000, 1_000_000].map(write);
        // Ten short items, so that both sides run for about as long between two looks at the clock.
        let [ten, one] = best_times([&|| (0..10).for_each(|_| feed(&short)), &|| feed(&long)]);
        println!("| {name} | {:.1} | {:.1} | {:.1} | 10 |", ten * 1e2, one * 1e3, one / ten * 10.0);
    };
    let (resp, json) = (frame().grammar().unwrap(), json::item().grammar().unwrap());
    let strings =
        |bytes| format!("*{}\r\n{}", bytes / 15, "$9\r\nsome text\r\n".repeat(bytes / 15));
    row("a RESP array", &strings, &|item| trickle(&resp, item));
    row("a RESP string", &|bytes| bulk(bytes, &mut Rng::with_seed(1)), &|item| {
        trickle(&resp, item)
    });
    let records = |bytes| format!("[{}0]", r#"{"né": [1.5, true]}, "#.repeat(bytes / 22));
    row("a JSON array", &records, &|item| trickle(&json, item));
}
