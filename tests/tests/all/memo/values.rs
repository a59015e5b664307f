//! Which values a saved table can hold, and how each is written.

use std::collections::BTreeMap;
use std::ffi::CString;
use std::fmt::Debug;
use std::fs;

use memoparse::memo::{FileError, Float, Loaded, Memo};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

trait Saved: Clone + Debug + PartialEq + Serialize + DeserializeOwned {}
impl<T: Clone + Debug + PartialEq + Serialize + DeserializeOwned> Saved for T {}

macro_rules! saved {
    ($($item:item)*) => {$(#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)] $item)*};
}

saved! {
    struct Unit;
    struct Newtype(u8);
    struct Pair(u8, u8);
    enum Shape { Unit, Newtype(()), Tuple(u8, u8), Struct { a: u8 }, NoItems(), NoFields {} }
    enum List { Nil, Cons(u8, Box<List>) }
    #[serde(untagged)]
    enum Nest { Leaf(u8), Deeper(Vec<Nest>) }
}

fn table<V>() -> Memo<u8, V> {
    Memo::new("t").with_version("1")
}

/// Checks that `value` comes back from a file, and gives its text there.
fn round_trip<V: Saved>(value: V) -> Result<String, FileError> {
    let (directory, before, after) = (tempfile::tempdir().unwrap(), table(), table::<V>());
    before.call(&0, || value.clone());
    before.save(&directory)?;
    assert_eq!(after.load(&directory).unwrap(), Loaded::Entries(1));
    assert_eq!(after.call(&0, || unreachable!()), value);
    let text = fs::read_to_string(directory.path().join("t.memo")).unwrap();
    Ok(text.rsplit_once("\n[0,").unwrap().1.strip_suffix("]\n").unwrap().to_owned())
}

/// Loads a file that has a right checksum, and `text` for its one result.
fn load<V: Saved>(text: &str) -> Loaded {
    let (directory, memo) = (tempfile::tempdir().unwrap(), table::<V>());
    let header = r#"{"name":"t","fingerprint":"version 1","callees":{}}"#;
    let body = format!("{header}\n[0,{text}]\n");
    let file = format!("memoparse table 1\ncrc32 {:08x}\n{body}", crc32fast::hash(body.as_bytes()));
    fs::write(directory.path().join("t.memo"), file).unwrap();
    let loaded = memo.load(&directory).unwrap();
    let _cloned_and_dropped_here = memo.try_call(&0, || Err(()));
    loaded
}

#[test]
fn each_shape_has_its_text_in_format_1() {
    macro_rules! assert_written {
        ($($value:expr => $text:expr,)*) => {$(assert_eq!(round_trip($value).unwrap(), $text);)*};
    }
    assert_written! {
        (true, -12i8, u64::MAX) => "[true,-12,18446744073709551615]",
        (u128::MAX, i128::MIN, 1u128) => format!("[{},{},1]", u128::MAX, i128::MIN),
        [1.0, -0.0, 1e-320, 1e300, f64::NEG_INFINITY].map(Float) => "[1.0,-0.0,1e-320,1e300,-inf]",
        (Float(-f64::NAN), Float(-f32::NAN), 0.1f32) => "[-NaN,-NaN,0.10000000149011612]",
        ('"', "\\\n\r\té[".to_owned()) => "[\"\\\"\",\"\\\\\\n\r\té[\"]",
        [c"\x01\xff", c""].map(CString::from) => "[#01ff,#]",
        ((), Unit, Newtype(1), Pair(1, 2), [0u8; 0]) => "[(),(),1,[1,2],[]]",
        [None, Some(None), Some(Some(()))] => "[None,Some(None),Some(Some(()))]",
        BTreeMap::from([((1, 2), 3), ((4, 5), 6)]) => "{[1,2]:3,[4,5]:6}",
        [Shape::Unit, Shape::Newtype(())] => r#"["Unit",{"Newtype":()}]"#,
        [Shape::Tuple(1, 2), Shape::Struct { a: 1 }] => r#"[{"Tuple":[1,2]},{"Struct":{"a":1}}]"#,
        [Shape::NoItems(), Shape::NoFields {}] => r#"[{"NoItems":[]},{"NoFields":{}}]"#,
    }
}

#[test]
fn serdes_attributes_round_trip() {
    saved! {
        #[serde(rename = "not a name")]
        struct Renamed {
            #[serde(rename = "@type")]
            kind: Newtype,
            #[serde(rename = "", default, skip_serializing_if = "Option::is_none")]
            absent: Option<u8>,
        }
        struct Flat { #[serde(flatten)] known: Renamed, #[serde(flatten)] rest: BTreeMap<String, f32> }
        #[serde(tag = "$t")]
        enum Internal { #[serde(rename = "a/b")] Unit, Fields { shape: Shape, maybe: Option<Option<Unit>> } }
        #[serde(tag = "t", content = "c")]
        enum Adjacent { Unit, Pair(char, Newtype) }
        #[serde(untagged)]
        enum Untagged { Integer(i64), Float(f64), Flat(Flat), Single((Shape,)) }
    }
    let known = Renamed { kind: Newtype(1), absent: None };
    let flat = Flat { known: known.clone(), rest: [("a b".into(), 0.1)].into() };
    let fields = Internal::Fields { shape: Shape::Tuple(1, 2), maybe: Some(None) };
    round_trip((known, flat.clone(), Internal::Unit, fields)).unwrap();
    round_trip([Adjacent::Unit, Adjacent::Pair('x', Newtype(1))]).unwrap();
    round_trip([Untagged::Integer(1), Untagged::Float(1.0), Untagged::Flat(flat)]).unwrap();
    round_trip(Untagged::Single((Shape::Unit,))).unwrap();
    round_trip(json!({"a": [1, 2.0, null, "x", {}, []], "b": u64::MAX})).unwrap();
}

#[test]
fn what_would_not_load_is_not_saved() {
    saved! {
        #[serde(tag = "t")]
        enum Tagged { Wide { n: u128 } }
    }
    let error = round_trip(Tagged::Wide { n: u128::MAX }).unwrap_err().to_string();
    assert!(error.contains("does not read what it writes"), "{error}");

    let list = |items| (0..items).fold(List::Nil, |rest, _| List::Cons(0, Box::new(rest)));
    round_trip(list(511)).unwrap();
    let error = round_trip(list(512)).unwrap_err().to_string();
    assert!(error.contains("more than 1024 levels deep"), "{error}");
}

#[test]
fn no_depth_in_a_file_overflows_the_stack() {
    for (depth, expected) in [
        (1023, Loaded::Entries(1)),
        (1024, Loaded::Stale("t".into())),
        (200_000, Loaded::Stale("t".into())),
    ] {
        let nested = |open: &str, close: &str| open.repeat(depth) + "0" + &close.repeat(depth);
        assert_eq!(load::<Nest>(&nested("[", "]")), expected);
        assert_eq!(load::<Value>(&nested("{\"a\":", "}")), expected);
        assert_eq!(load::<Value>(&nested("Some(", ")")), expected);
    }
}

#[test]
fn a_malformed_record_loads_nothing() {
    for text in ["", "[1,]", "[,1]", "[1}", "{\"a\"}", "\"a", "\"\\x\"", "#0", "#é", "1]", "Some()"]
    {
        assert_eq!(load::<Value>(text), Loaded::Stale("t".into()), "{text}");
    }
}
