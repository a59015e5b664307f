//! Fingerprints, and checks of what they cannot see.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::mpsc;

use memoparse::memo::{FileErrorKind, Loaded, Memo};
use memoparse::memoize;
use serde::{Deserialize, Serialize};

use super::{assert_passes, counts, role, this_test_as};

/// Makes the saved table of `table` what a build with other code for `function` would have saved.
fn as_if_edited(directory: &Path, table: &str, function: &str) {
    let path = directory.join(format!("{table}.memo"));
    let text = fs::read_to_string(&path).unwrap();
    let mut body = text.splitn(3, '\n').nth(2).unwrap().to_owned();
    let name = body.find(&format!("\"{function}\"")).expect("the function is in the header");
    let code = name + body[name..].find("code ").unwrap() + "code ".len();
    body.replace_range(code..code + 16, "0123456789abcdef");
    let checksum = crc32fast::hash(body.as_bytes());
    fs::write(path, format!("memoparse table 1\ncrc32 {checksum:08x}\n{body}")).unwrap();
}

fn assert_stale_after_editing<V>(memo: &Memo<u32, V>, function: &str)
where
    V: Clone + Serialize + for<'de> Deserialize<'de>,
{
    let directory = tempfile::tempdir().unwrap();
    let saved = memo.save(&directory).unwrap();
    assert_eq!(memo.load(&directory).unwrap(), Loaded::Entries(saved));
    as_if_edited(directory.path(), memo.name(), function);
    assert_eq!(memo.load(&directory).unwrap(), Loaded::Stale(function.into()));
}

#[memoize(name = "leaf")]
fn leaf(n: u32) -> u32 {
    n + 1
}

#[memoize(name = "branch")]
fn branch(n: u32) -> u32 {
    leaf(n) * 2
}

#[test]
fn a_table_depends_on_what_lies_behind_a_hit() {
    #[memoize(name = "root")]
    fn root(n: u32) -> u32 {
        branch(n)
    }
    branch(1);
    root(1);
    for function in ["root", "branch", "leaf"] {
        assert_stale_after_editing(&ROOT_MEMO, function);
    }
}

#[test]
fn dependencies_pass_through_values_sequences_and_tables_that_are_off() {
    static VALUE: Memo<u32, u32> = Memo::new("value");
    #[memoize(name = "through_value")]
    fn through_value(n: u32) -> u32 {
        VALUE.call(&n, || unreachable!())
    }
    #[memoize(name = "lazy")]
    fn lazy(n: u32) -> impl Iterator<Item = u32> {
        (n..).map(leaf)
    }
    #[memoize(name = "through_sequence")]
    fn through_sequence(n: u32) -> Option<u32> {
        lazy(n).next()
    }
    #[memoize(name = "through_off")]
    fn through_off(n: u32) -> u32 {
        memoparse::memo::with_enabled(false, || branch(n))
    }
    VALUE.call(&1, || leaf(1));
    lazy(1).next();
    assert_eq!((through_value(1), through_sequence(1), through_off(1)), (2, Some(2), 4));
    assert_stale_after_editing(&THROUGH_VALUE_MEMO, "leaf");
    assert_stale_after_editing(&LAZY_MEMO, "leaf");
    assert_stale_after_editing(&THROUGH_SEQUENCE_MEMO, "leaf");
    assert_stale_after_editing(&THROUGH_OFF_MEMO, "leaf");
}

#[test]
fn a_new_process_checks_callees_that_it_has_never_called() {
    #[memoize(name = "later")]
    fn later(n: u32) -> u32 {
        branch(n)
    }
    if let Some(directory) = role() {
        assert!(matches!(BRANCH_MEMO.load(directory).unwrap(), Loaded::Entries(_)));
        assert_eq!((later(5), counts(&LEAF_MEMO)), (12, (0, 0)));
        return assert_stale_after_editing(&LATER_MEMO, "leaf");
    }
    let directory = tempfile::tempdir().unwrap();
    branch(5);
    BRANCH_MEMO.save(&directory).unwrap();
    assert_passes(this_test_as(directory.path().to_str().unwrap()).spawn().unwrap());
}

#[test]
fn a_value_is_saved_under_its_version_and_types() {
    let directory = tempfile::tempdir().unwrap();
    let table = |version| Memo::<u8, u8>::new("value").with_version(version);
    let first = table("1");
    first.call(&1, || 1);
    first.save(&directory).unwrap();
    let stale = Loaded::Stale("value".into());
    assert_eq!(Memo::<u8, String>::new("value").with_version("1").load(&directory).unwrap(), stale);
    assert_eq!(table("2").load(&directory).unwrap(), stale);
    assert_eq!(table("2").save(&directory).unwrap(), 0);
    let unversioned = Memo::<u8, u8>::new("value").save(&directory).unwrap_err();
    assert!(unversioned.to_string().contains("`with_version`"));
}

#[test]
fn a_version_is_a_number_a_string_or_a_constant() {
    const VERSION: &str = "16";
    macro_rules! assert_is_16 {
        ($($name:literal: $version:expr),*) => {$({
            #[memoize(name = $name, version = $version)]
            fn f() {}
            let directory = tempfile::tempdir().unwrap();
            F_MEMO.save(&directory).unwrap();
            let text = fs::read_to_string(directory.path().join(concat!($name, ".memo"))).unwrap();
            assert!(text.contains(" version 16\""), "{text}");
        })*};
    }
    assert_is_16!("number": 16, "hex": 0x10, "string": "16", "constant": VERSION);
}

#[test]
fn a_reordered_type_is_not_misread() {
    #[derive(Clone, Serialize, Deserialize)]
    enum Before {
        Red,
        Green,
    }
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    enum After {
        Green,
        Red,
    }
    let directory = tempfile::tempdir().unwrap();
    let before = Memo::new("colour").with_version("1");
    before.call(&(), || Before::Red);
    before.save(&directory).unwrap();
    let after = Memo::new("colour").with_version("1");
    after.load(&directory).unwrap();
    assert_eq!(after.call(&(), || After::Green), After::Red);
}

#[test]
fn functions_that_share_a_name_are_not_saved() {
    #[memoize(name = "twin")]
    fn one() {}
    #[memoize(name = "twin")]
    fn other() {}
    let error = ONE_MEMO.save(tempfile::tempdir().unwrap()).unwrap_err();
    assert!(error.to_string().contains("several memoized functions are named `twin`"));
}

#[test]
fn a_sample_on_loading_catches_a_change_outside_the_function() {
    static RATE: AtomicU32 = AtomicU32::new(2);
    #[memoize(name = "price")]
    fn price(n: u32) -> u32 {
        n * RATE.load(SeqCst)
    }
    let directory = tempfile::tempdir().unwrap();
    (1..=20).for_each(|n| _ = price(n));
    PRICE_MEMO.save(&directory).unwrap();
    assert_eq!(PRICE_MEMO.load_verified(&directory, 5).unwrap(), Loaded::Entries(20));
    assert_eq!(counts(&PRICE_MEMO), (0, 25));

    RATE.store(3, SeqCst);
    PRICE_MEMO.clear();
    let error = PRICE_MEMO.load_verified(&directory, 20).unwrap_err();
    let FileErrorKind::Mismatch(mismatch) = error.kind() else { panic!("{error}") };
    assert_eq!(mismatch.to_string(), "`price` now gives 3 for the key 1, but 2 was stored");
    assert_eq!(price(20), 60);
}

#[test]
fn checking_hits_exposes_an_impure_function() {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    #[memoize(name = "ticket")]
    fn ticket(_desk: &str) -> u32 {
        NEXT.fetch_add(1, SeqCst)
    }
    let (sender, reports) = mpsc::channel();
    TICKET_MEMO.verify_hits(1.0, move |mismatch| sender.send(mismatch.to_string()).unwrap());
    assert_eq!((ticket("a"), ticket("a"), TICKET_MEMO.stats().entries), (0, 1, 0));
    let expected = r#"`ticket` now gives 1 for the key "a", but 0 was stored"#;
    assert_eq!(reports.try_iter().collect::<Vec<_>>(), [expected]);
}

#[test]
fn checking_costs_its_share_and_accepts_nan() {
    #[memoize]
    fn fib(n: u32) -> (u64, f64) {
        (if n < 2 { n.into() } else { fib(n - 1).0 + fib(n - 2).0 }, f64::NAN)
    }
    fib(80);
    FIB_MEMO.reset_stats();
    FIB_MEMO.verify_hits(1.0, |mismatch| panic!("{mismatch}"));
    fib(80);
    assert_eq!(counts(&FIB_MEMO), (2, 1));

    FIB_MEMO.verify_hits(0.1, |mismatch| panic!("{mismatch}"));
    (0..5000).for_each(|_| _ = fib(1));
    assert!((300..700).contains(&FIB_MEMO.stats().misses));
}
