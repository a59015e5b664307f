//! Writes JSON text, at any depth.

use std::fmt::{Display, Write};

use crate::json::Value;
use crate::stack::deeper;

#[derive(Default)]
pub(super) struct JsonText(String);

impl JsonText {
    pub fn finish(self) -> String {
        self.0
    }

    /// Puts a comma before each item of an array or object but the first.
    fn separate(&mut self) {
        if !matches!(self.0.as_bytes().last(), None | Some(b'[' | b'{' | b':')) {
            self.0.push(',');
        }
    }

    /// A number, a boolean or `null`.
    pub fn plain(&mut self, value: impl Display) {
        self.separate();
        write!(self.0, "{value}").expect("a string takes all that is written");
    }

    pub fn string(&mut self, text: &str) {
        self.separate();
        self.0.push('"');
        for c in text.chars() {
            match c {
                '"' | '\\' => self.0.extend(['\\', c]),
                '\n' => self.0.push_str("\\n"),
                '\r' => self.0.push_str("\\r"),
                '\t' => self.0.push_str("\\t"),
                // JSON allows DEL and the C1 controls, but a terminal would act on them.
                c if c.is_control() => self.0.push_str(&format!("\\u{:04x}", c as u32)),
                c => self.0.push(c),
            }
        }
        self.0.push('"');
    }

    /// Starts a member, whose value must follow.
    pub fn key(&mut self, key: &str) -> &mut Self {
        self.string(key);
        self.0.push(':');
        self
    }

    pub fn object(&mut self, members: impl FnOnce(&mut Self)) {
        self.separate();
        self.0.push('{');
        deeper(|| members(self));
        self.0.push('}');
    }

    pub fn array<T>(&mut self, items: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        self.separate();
        self.0.push('[');
        deeper(|| items.into_iter().for_each(|item| write(self, item)));
        self.0.push(']');
    }

    /// Takes the value apart as it goes, so that no deep value is left to drop.
    pub fn json(&mut self, value: Value) {
        match value {
            Value::Null => self.plain("null"),
            Value::Bool(value) => self.plain(value),
            Value::Number(number) => self.plain(number),
            Value::String(text) => self.string(&text),
            Value::Array(items) => self.array(items, Self::json),
            Value::Object(members) => self.object(|out| {
                members.into_iter().for_each(|(key, value)| out.key(&key).json(value));
            }),
        }
    }
}
