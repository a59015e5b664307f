//! Any bytes as a saved table: as they are, with the checksum mended, and with each line as an
//! entry of a sound file.

#![no_main]

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::{env, fs, process};

use memoparse::memo::{Evict, Float, Loaded, Memo, Replay};
use serde::{Deserialize, Serialize};

const HEADER: &str = r#"{"name":"fuzz","fingerprint":"version 1","callees":{}}"#;

type Table = Memo<(String, Float<f64>), Value>;

/// Each shape that serde knows, and each of the library's own types.
#[derive(Clone, Serialize, Deserialize)]
enum Value {
    Unit,
    Numbers(u8, i64, u128, f32),
    Text { letter: char, text: String, flag: bool },
    Maybe(Option<Option<Box<Value>>>),
    List(Vec<Value>),
    Map(BTreeMap<i8, Value>),
    Sequence(Replay<u8>),
}

static DIRECTORY: LazyLock<PathBuf> =
    LazyLock::new(|| env::temp_dir().join(format!("memoparse-fuzz-{}", process::id())));

libfuzzer_sys::fuzz_target!(|bytes| {
    fs::create_dir_all(&*DIRECTORY).unwrap();
    read(bytes);
    if let Some(body) = bytes.splitn(3, |&byte| byte == b'\n').nth(2) {
        read(&sealed(body));
    }
    let lines = String::from_utf8_lossy(bytes);
    let records = [HEADER].into_iter().chain(lines.lines());
    let body: String = records.map(|record| format!("{record}\n")).collect();
    assert!(read(&sealed(body.as_bytes())), "a sound file was refused");
    fs::remove_dir_all(&*DIRECTORY).unwrap();
});

fn sealed(body: &[u8]) -> Vec<u8> {
    [format!("memoparse table 1\ncrc32 {:08x}\n", crc32fast::hash(body)).as_bytes(), body].concat()
}

fn table() -> Table {
    Memo::new("fuzz").with_version("1")
}

/// Gives whether the file was sound, though it may be stale.
fn read(bytes: &[u8]) -> bool {
    let (directory, memo) = (&*DIRECTORY, table());
    let path = directory.join("fuzz.memo");
    fs::write(&path, bytes).unwrap();
    match memo.load(directory) {
        Ok(Loaded::Entries(count)) => save_again(&memo, count),
        Ok(loaded) => assert!(matches!(loaded, Loaded::Stale(_)) && memo.stats().entries == 0),
        Err(error) => {
            assert_eq!(memo.stats().entries, 0);
            assert_eq!(memo.save(directory).unwrap_err().to_string(), error.to_string());
            assert_eq!(fs::read(path).unwrap(), bytes);
            return false;
        }
    }
    true
}

/// What was loaded fits a bounded table too, and comes back from its own file.
fn save_again(memo: &Table, count: usize) {
    let (directory, entries) = (&*DIRECTORY, memo.stats().entries as usize);
    assert!(entries <= count);
    for evict in [Evict::Lru, Evict::Lfu] {
        let bounded = Table::bounded("fuzz", 2, evict).with_version("1");
        assert_eq!(bounded.load(directory).unwrap(), Loaded::Entries(count));
        assert_eq!(bounded.stats().entries as usize, entries.min(2));
    }
    assert_eq!(memo.save(directory).unwrap(), entries);
    assert_eq!(table().load(directory).unwrap(), Loaded::Entries(entries));
}
