//! Builds tables from pairs and headers, by the rules on what may be defined where.

use std::{borrow::Cow, ops::Range};

use memoparse::Invalid;

use super::value::{Origin, Table, Value};

/// A simple key, and where it stands.
pub(super) type Part<'i> = (Cow<'i, str>, Range<usize>);

pub(super) struct Key<'i> {
    pub parents: Vec<Part<'i>>,
    pub last: Part<'i>,
}

/// `None` is one that recovery passed over.
pub(super) type Pair<'i> = Option<(Key<'i>, Value<'i>)>;

pub(super) enum Header<'i> {
    Table(Key<'i>),
    ArrayOfTables(Key<'i>),
}

pub(super) type Section<'i> = (Option<Header<'i>>, Vec<Pair<'i>>);

pub(super) fn document<'i>(
    (pairs, sections): (Vec<Pair<'i>>, Vec<Section<'i>>),
    errors: &mut Vec<Invalid>,
) -> Table<'i> {
    let mut root = Table::new(Origin::Header);
    fill(&mut root, pairs, errors);
    for (header, pairs) in sections {
        let table = header.and_then(|it| open(&mut root, it).map_err(|why| errors.push(why)).ok());
        // The pairs under a bad header are still checked against each other.
        fill(table.unwrap_or(&mut Table::default()), pairs, errors);
    }
    root
}

pub(super) fn inline_table<'i>(pairs: Vec<Pair<'i>>, errors: &mut Vec<Invalid>) -> Value<'i> {
    let mut table = Table::new(Origin::Inline);
    fill(&mut table, pairs, errors);
    Value::Table(table)
}

fn fill<'i>(table: &mut Table<'i>, pairs: Vec<Pair<'i>>, errors: &mut Vec<Invalid>) {
    for (key, value) in pairs.into_iter().flatten() {
        errors.extend(assign(table, key, value).err());
    }
}

fn assign<'i>(mut table: &mut Table<'i>, key: Key<'i>, value: Value<'i>) -> Result<(), Invalid> {
    for part in &key.parents {
        table = match entry(table, part, || Value::Table(Table::default())) {
            Value::Table(inner @ Table { origin: Origin::Implied | Origin::Dotted, .. }) => inner,
            other => return Err(taken(part, other, ", so a dotted key cannot add to it")),
        };
        table.origin = Origin::Dotted;
    }
    if let Some(earlier) = table.get(&key.last.0) {
        return Err(taken(&key.last, earlier, ""));
    }
    table.push(key.last.0, value);
    Ok(())
}

/// The table that the pairs under a header go to.
fn open<'t, 'i>(
    mut table: &'t mut Table<'i>,
    header: Header<'i>,
) -> Result<&'t mut Table<'i>, Invalid> {
    let (Header::Table(key) | Header::ArrayOfTables(key)) = &header;
    for part in &key.parents {
        let parent = entry(table, part, || Value::Table(Table::default()));
        table = extensible(parent, part, ", so a header cannot add to it")?;
    }
    let is_new = table.get(&key.last.0).is_none();
    let value = entry(table, &key.last, || match header {
        Header::Table(_) => Value::Table(Table::default()),
        Header::ArrayOfTables(_) => Value::Array(Vec::new()),
    });
    match (&header, &mut *value) {
        (Header::Table(_), Value::Table(Table { origin: origin @ Origin::Implied, .. })) => {
            *origin = Origin::Header;
        }
        (Header::ArrayOfTables(_), Value::Array(items)) if is_new || holds_tables(items) => {
            items.push(Value::Table(Table::new(Origin::Header)));
        }
        _ => return Err(taken(&key.last, value, "")),
    }
    extensible(value, &key.last, "")
}

/// The table, or the last of the array of tables, unless it was written as a value.
fn extensible<'t, 'i>(
    value: &'t mut Value<'i>,
    part: &Part,
    consequence: &str,
) -> Result<&'t mut Table<'i>, Invalid> {
    let kind = kind(value);
    let last = match value {
        Value::Array(items) => items.last_mut(),
        other => Some(other),
    };
    match last {
        Some(Value::Table(table)) if table.origin != Origin::Inline => Ok(table),
        _ => Err(refusal(part, kind, consequence)),
    }
}

fn entry<'t, 'i>(
    table: &'t mut Table<'i>,
    (name, _): &Part<'i>,
    new: impl FnOnce() -> Value<'i>,
) -> &'t mut Value<'i> {
    let position = table.position(name).unwrap_or_else(|| table.push(name.clone(), new()));
    table.at_mut(position)
}

fn holds_tables(items: &[Value]) -> bool {
    matches!(items.last(), Some(Value::Table(Table { origin: Origin::Header, .. })))
}

fn kind(value: &Value) -> &'static str {
    match value {
        Value::String(_) => "a string",
        Value::Integer(_) => "an integer",
        Value::Float(_) => "a float",
        Value::Boolean(_) => "a boolean",
        Value::DateTime(_) => "a date or time",
        Value::Array(items) if holds_tables(items) => "an array of tables",
        Value::Array(_) => "an array",
        Value::Table(table) => match table.origin {
            Origin::Implied | Origin::Header => "a table by a header",
            Origin::Dotted => "a table by a dotted key",
            Origin::Inline => "an inline table",
        },
    }
}

fn taken(part: &Part, earlier: &Value, consequence: &str) -> Invalid {
    refusal(part, kind(earlier), consequence)
}

#[cold]
fn refusal((name, span): &Part, kind: &str, consequence: &str) -> Invalid {
    Invalid::at(span.clone(), format!("the key `{name}` is already defined as {kind}{consequence}"))
}
