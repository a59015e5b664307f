//! Names that a `.peg` file can spell, each given once.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{Class, LONGEST_NAME, Rules};

static FIRST: LazyLock<Class> =
    LazyLock::new(|| Class::unicode("XID_Start").expect("a property of Unicode"));

#[derive(Default)]
pub(super) struct Names<'a> {
    /// The grammar's own names, which a made-up one leaves free.
    reserved: FxHashSet<&'a str>,
    given: FxHashSet<String>,
    last_number: FxHashMap<String, usize>,
}

impl<'a> Names<'a> {
    pub fn new(rules: &'a Rules) -> Self {
        Names {
            reserved: rules.definitions.iter().map(|rule| &*rule.name).collect(),
            ..Names::default()
        }
    }

    /// A name like `wanted`, which starts with `_` exactly if it is `hidden`. Only a rule's `own`
    /// name may be one of the grammar's.
    pub fn give(&mut self, wanted: &str, hidden: bool, own: bool) -> String {
        let stem = self.spellable(wanted, hidden);
        let mut name = shortened(&stem, LONGEST_NAME).to_owned();
        while self.given.contains(&name)
            || (self.reserved.contains(&*name) && !(own && name == wanted))
        {
            let number = self.last_number.entry(stem.clone()).or_insert(1);
            *number += 1;
            let suffix = format!("_{number}");
            let stem = shortened(stem.trim_end_matches('_'), LONGEST_NAME - suffix.len());
            name = format!("{stem}{suffix}");
        }
        self.given.insert(name.clone());
        name
    }

    fn spellable(&self, wanted: &str, hidden: bool) -> String {
        let word = Class::word();
        let is_word = |c: char| word.contains(c.into());
        let mut name = String::new();
        for (at, c) in wanted.char_indices() {
            let joins =
                c == '-' && name.ends_with(is_word) && wanted[at + 1..].starts_with(is_word);
            name.push(if is_word(c) || joins { c } else { '_' });
        }
        if hidden {
            return if name.starts_with('_') { name } else { format!("_{name}") };
        }
        match name.trim_start_matches('_') {
            bare if bare.starts_with(|c: char| FIRST.contains(c.into())) => bare.into(),
            _ => format!("rule_{}", name.trim_start_matches('_')),
        }
    }
}

/// A name may not end in a hyphen.
fn shortened(name: &str, longest: usize) -> &str {
    name[..name.floor_char_boundary(longest)].trim_end_matches('-')
}
