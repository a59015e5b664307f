//! The bytes of a saved table, as `docs/memoization.md` describes them.
//!
//! Records are RON. It names fields and variants, so a type whose definition was reordered is not
//! misread; and it tells `Some(None)` from `None`, which JSON and CBOR do not.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::error::FileErrorKind;

pub(super) const VERSION: u64 = 1;
const MAGIC: &str = "memoparse table ";

/// The first record.
#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    pub(super) name: String,
    pub(super) fingerprint: String,
    /// The fingerprints of the memoized functions behind the results, by name.
    pub(super) callees: BTreeMap<String, String>,
}

pub(super) fn to_record(value: &impl Serialize) -> Result<String, String> {
    ron::to_string(value).map_err(|error| error.to_string())
}

pub(super) fn from_record<T: DeserializeOwned>(record: &str) -> Result<T, String> {
    ron::from_str(record).map_err(|error| error.code.to_string())
}

pub(super) fn encode(header: &str, entries: &[String]) -> String {
    let mut body = String::new();
    for record in std::iter::once(header).chain(entries.iter().map(String::as_str)) {
        // The length comes first because a record may hold a line break.
        let _ = writeln!(body, "{} {record}", record.len());
    }
    format!("{MAGIC}{VERSION}\n{}\n{body}", checksum(&body))
}

/// The header, and the entries' records.
pub(super) fn decode(bytes: &[u8]) -> Result<(Header, Vec<&str>), FileErrorKind> {
    let Some(rest) = bytes.strip_prefix(MAGIC.as_bytes()) else {
        let cut_short = MAGIC.as_bytes().starts_with(bytes);
        return Err(if cut_short { FileErrorKind::Damaged } else { FileErrorKind::Foreign });
    };
    // A later format need not be text beyond its first line.
    let mut parts = rest.splitn(2, |&byte| byte == b'\n').map(|part| str::from_utf8(part).ok());
    match parts.next().flatten().and_then(|version| version.parse().ok()) {
        Some(VERSION) => parts.next().flatten().and_then(records).ok_or(FileErrorKind::Damaged),
        Some(version) if version > VERSION => Err(FileErrorKind::Newer(version)),
        _ => Err(FileErrorKind::Damaged),
    }
}

fn records(text: &str) -> Option<(Header, Vec<&str>)> {
    let (_, mut body) = text.split_once('\n').filter(|(line, body)| *line == checksum(body))?;
    let mut next = || {
        let (length, rest) = body.split_once(' ')?;
        let (record, rest) = rest.split_at_checked(length.parse().ok()?)?;
        body = rest.strip_prefix('\n')?;
        Some(record)
    };
    let header = from_record(next()?).ok()?;
    let entries = std::iter::from_fn(next).collect();
    body.is_empty().then_some((header, entries))
}

fn checksum(body: &str) -> String {
    format!("crc32 {:08x}", crc32fast::hash(body.as_bytes()))
}
