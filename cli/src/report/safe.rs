//! Keeps the control characters in names and messages away from the terminal.

use std::{borrow::Cow, fmt::Write};

use serde::Serialize;

/// Controls, and the marks that reorder or break a line.
fn acts_on_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn escaped(text: &str, escape: fn(&mut String, char)) -> Cow<'_, str> {
    if !text.contains(acts_on_terminal) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::new();
    for c in text.chars() {
        if acts_on_terminal(c) { escape(&mut shown, c) } else { shown.push(c) }
    }
    Cow::Owned(shown)
}

pub fn printable(text: &str) -> Cow<'_, str> {
    escaped(text, |shown, c| shown.extend(c.escape_default()))
}

/// JSON itself lets DEL and the C1 controls stand raw.
pub fn json_line(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("our records have strings for keys");
    let escape = |shown: &mut String, c| _ = write!(shown, "\\u{:04x}", u32::from(c));
    escaped(&json, escape).into_owned()
}
