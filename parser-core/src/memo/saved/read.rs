//! From a record to a value. `format` has the notation.

use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};

use super::format::{Depth, Error, Result};
use crate::memo::running;

pub(super) fn from_record<T: DeserializeOwned>(record: &str) -> Result<T> {
    let mut reader = Reader { rest: record, depth: Depth::default() };
    let value = T::deserialize(&mut reader)?;
    if reader.rest.is_empty() { Ok(value) } else { Err(misfit()) }
}

struct Reader<'r> {
    rest: &'r str,
    depth: Depth,
}

fn misfit() -> Error {
    de::Error::custom("the text does not fit the type")
}

impl<'r> Reader<'r> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(misfit()) }
    }

    /// Reads what follows an opening bracket, and the closing one.
    fn inside<T>(&mut self, end: &str, read: impl FnOnce(Items<'_, 'r>) -> Result<T>) -> Result<T> {
        self.depth.enter()?;
        let value = running::grow_if_needed(|| read(Items { reader: self, is_first: true }));
        self.depth.leave();
        value.and_then(|value| self.expect(end).map(|()| value))
    }

    /// Reads what follows an opening quote.
    fn string(&mut self) -> Result<String> {
        let mut string = String::new();
        let mut characters = self.rest.chars();
        loop {
            string.push(match characters.next().ok_or_else(misfit)? {
                '"' => break,
                '\\' => match characters.next() {
                    Some('n') => '\n',
                    Some(escaped @ ('"' | '\\')) => escaped,
                    _ => return Err(misfit()),
                },
                character => character,
            });
        }
        self.rest = characters.as_str();
        Ok(string)
    }

    fn word(&mut self) -> &'r str {
        let end = self.rest.find([',', ':', ')', ']', '}']).unwrap_or(self.rest.len());
        let word;
        (word, self.rest) = self.rest.split_at(end);
        word
    }

    fn bytes(&mut self) -> Result<Vec<u8>> {
        let digit = |digit: u8| char::from(digit).to_digit(16);
        let byte = |pair: &[u8]| u8::try_from(digit(pair[0])? * 16 + digit(*pair.get(1)?)?).ok();
        self.word().as_bytes().chunks(2).map(byte).collect::<Option<_>>().ok_or_else(misfit)
    }
}

/// Gives a number the narrowest type, because serde's buffer for tagged enums has no 128 bits.
fn visit_word<'r, V: Visitor<'r>>(word: &str, visitor: V) -> Result<V::Value> {
    if word == "None" {
        visitor.visit_none()
    } else if let Ok(flag) = word.parse() {
        visitor.visit_bool(flag)
    } else if let Ok(number) = word.parse() {
        visitor.visit_u64(number)
    } else if let Ok(number) = word.parse() {
        visitor.visit_i64(number)
    } else if let Ok(number) = word.parse() {
        visitor.visit_u128(number)
    } else if let Ok(number) = word.parse() {
        visitor.visit_i128(number)
    } else {
        let sign = if word.starts_with('-') { -1.0 } else { 1.0 };
        visitor.visit_f64(word.parse::<f64>().map_err(|_| misfit())?.copysign(sign))
    }
}

impl<'r> Deserializer<'r> for &mut Reader<'r> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'r>>(self, visitor: V) -> Result<V::Value> {
        if self.eat("\"") {
            visitor.visit_string(self.string()?)
        } else if self.eat("[") {
            self.inside("]", |items| visitor.visit_seq(items))
        } else if self.eat("{") {
            self.inside("}", |items| visitor.visit_map(items))
        } else if self.eat("Some(") {
            self.inside(")", |items| visitor.visit_some(items.reader))
        } else if self.eat("()") {
            visitor.visit_unit()
        } else if self.eat("#") {
            visitor.visit_byte_buf(self.bytes()?)
        } else {
            visit_word(self.word(), visitor)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'r>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    // A struct would also take a list, and so a tuple's items for its fields.
    fn deserialize_struct<V: Visitor<'r>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        self.expect("{")?;
        self.inside("}", |items| visitor.visit_map(items))
    }

    fn deserialize_enum<V: Visitor<'r>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value> {
        if self.eat("\"") {
            return visitor.visit_enum(self.string()?.into_deserializer());
        }
        self.expect("{")?;
        self.inside("}", |items| visitor.visit_enum(MapAccessDeserializer::new(items)))
    }

    serde::forward_to_deserialize_any! {
        <V: Visitor<'r>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        option unit unit_struct seq tuple tuple_struct map identifier ignored_any
    }
}

/// What stands between two brackets.
struct Items<'a, 'r> {
    reader: &'a mut Reader<'r>,
    is_first: bool,
}

impl<'r> de::SeqAccess<'r> for Items<'_, 'r> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'r>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.reader.rest.starts_with([']', '}']) {
            return Ok(None);
        }
        if !std::mem::take(&mut self.is_first) {
            self.reader.expect(",")?;
        }
        seed.deserialize(&mut *self.reader).map(Some)
    }
}

impl<'r> de::MapAccess<'r> for Items<'_, 'r> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'r>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<S: DeserializeSeed<'r>>(&mut self, seed: S) -> Result<S::Value> {
        self.reader.expect(":")?;
        seed.deserialize(&mut *self.reader)
    }
}
