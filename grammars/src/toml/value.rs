//! TOML's values.

use std::{borrow::Cow, fmt, ops::Deref, ops::DerefMut};

use super::DateTime;
use crate::Map;

/// A TOML value. A string borrows from the input if it stands there as it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'i> {
    /// A string. Each line end in it is `\n`.
    String(Cow<'i, str>),
    /// An integer.
    Integer(i64),
    /// The nearest `f64`, so `1e999` is infinite.
    Float(f64),
    /// `true` or `false`.
    Boolean(bool),
    /// A date, a time, or both.
    DateTime(DateTime),
    /// An array, or an array of tables.
    Array(Vec<Value<'i>>),
    /// A table, however it was written.
    Table(Table<'i>),
}

impl Value<'_> {
    /// The value of a key, if this is a table that has it.
    pub fn get(&self, key: &str) -> Option<&Self> {
        match self {
            Value::Table(table) => table.get(key),
            _ => None,
        }
    }
}

/// A table: a [`Map`] of values.
#[derive(Clone, Default)]
pub struct Table<'i> {
    entries: Map<'i, Value<'i>>,
    pub(super) origin: Origin,
}

/// What made a table, which decides what may add to it.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Origin {
    /// `a` in `[a.b]`.
    #[default]
    Implied,
    Header,
    /// `a` in `a.b = 1`.
    Dotted,
    Inline,
}

impl Table<'_> {
    pub(super) fn new(origin: Origin) -> Self {
        Table { entries: Map::new(), origin }
    }
}

impl<'i> Deref for Table<'i> {
    type Target = Map<'i, Value<'i>>;

    fn deref(&self) -> &Self::Target {
        &self.entries
    }
}

impl DerefMut for Table<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.entries
    }
}

impl<'i> IntoIterator for Table<'i> {
    type Item = (Cow<'i, str>, Value<'i>);
    type IntoIter = <Map<'i, Value<'i>> as IntoIterator>::IntoIter;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.into_iter()
    }
}

impl PartialEq for Table<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.entries == other.entries
    }
}

impl fmt::Debug for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries.fmt(f)
    }
}
