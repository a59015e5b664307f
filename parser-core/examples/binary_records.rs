//! Parses a binary format, in which a `custom` matcher takes a length and that many bytes.
//!
//! A file is `REC1` and then records. A record is 1 and a big-endian `u32`, 2 and a counted text,
//! or 3, more records and 0.

use memoparse::{Error, prelude::*};

#[derive(Debug, PartialEq)]
enum Record<'i> {
    Number(u32),
    Text(&'i str),
    Group(Vec<Record<'i>>),
}

#[rule]
fn file<'i>() -> Rule<'i, Vec<Record<'i>>, [u8]> {
    preceded(b"REC1", repeat(0.., record()))
}

#[rule]
fn record<'i>() -> Rule<'i, Record<'i>, [u8]> {
    let number = repeat(4, any()).fold(|| 0, |number, byte| number << 8 | u32::from(byte));
    let text = custom("a length and that many bytes", counted)
        .try_map(|bytes: &[u8]| str::from_utf8(&bytes[2..]));
    alt((
        preceded(1, number).map(Record::Number),
        preceded(2, text).map(Record::Text),
        delimited(3, repeat(0.., record()), 0).map(Record::Group),
    ))
}

/// A big-endian `u16`, and that many bytes.
fn counted(rest: &[u8]) -> Scan {
    match rest.first_chunk().map(|&length| 2 + usize::from(u16::from_be_bytes(length))) {
        Some(length) if length <= rest.len() => Scan::matched(length, length),
        // It failed at the end of the input, which counts as one more byte.
        _ => Scan::failed(rest.len() + 1),
    }
}

const SAMPLE: &[u8] = b"REC1\x01\x00\x00\x01\x00\x03\x02\x00\x02hi\x02\x00\x00\x00";

fn main() -> Result<(), Error> {
    println!("{:?}", file().parse(SAMPLE)?);
    Ok(())
}

#[test]
fn records_nest_and_borrow() {
    let group = Record::Group(vec![Record::Text("hi"), Record::Text("")]);
    assert_eq!(file().parse(SAMPLE), Ok(vec![Record::Number(256), group]));
}

#[test]
fn a_length_past_the_end_is_a_located_error() {
    let error = file().parse(b"REC1\x02\x00\x09hi").unwrap_err();
    assert_eq!(error.to_string(), "byte 5: expected a length and that many bytes, found 0x00");
}
