//! From a value to a record. `format` has the notation.

use std::fmt::{Arguments, Write};

use serde::Serialize;
use serde::ser::{self, Serializer};

use super::format::{Depth, Error, Result};
use crate::memo::running;

pub(super) fn to_record(value: &impl Serialize) -> Result<String> {
    let mut writer = Writer { text: String::new(), depth: Depth::default() };
    value.serialize(&mut writer)?;
    Ok(writer.text)
}

struct Writer {
    text: String,
    depth: Depth,
}

impl Writer {
    fn put(&mut self, text: Arguments) -> Result<()> {
        self.text.write_fmt(text).map_err(ser::Error::custom)
    }

    fn open(&mut self, bracket: &str) -> Result<&mut Self> {
        self.depth.enter()?;
        self.text.push_str(bracket);
        Ok(self)
    }

    fn close(&mut self, brackets: &str) -> Result<()> {
        brackets.bytes().for_each(|_| self.depth.leave());
        self.text.push_str(brackets);
        Ok(())
    }

    fn value(&mut self, value: &(impl Serialize + ?Sized)) -> Result<()> {
        running::grow_if_needed(|| value.serialize(self))
    }

    fn item(&mut self, item: &(impl Serialize + ?Sized)) -> Result<()> {
        // No value ends in an opening bracket.
        if !self.text.ends_with(['[', '{']) {
            self.text.push(',');
        }
        self.value(item)
    }

    fn key(&mut self, key: &(impl Serialize + ?Sized)) -> Result<&mut Self> {
        self.item(key)?;
        self.text.push(':');
        Ok(self)
    }
}

macro_rules! as_displayed {
    ($($method:ident: $ty:ty),*) => {$(
        fn $method(self, value: $ty) -> Result<()> {
            self.put(format_args!("{value}"))
        }
    )*};
}

impl Serializer for &mut Writer {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    as_displayed! {
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64,
        serialize_i128: i128, serialize_u128: u128, serialize_bool: bool
    }

    fn serialize_f32(self, value: f32) -> Result<()> {
        // A conversion need not keep the sign of a NaN.
        let sign = if value.is_sign_negative() { -1.0 } else { 1.0 };
        self.serialize_f64(f64::from(value).copysign(sign))
    }

    fn serialize_f64(self, value: f64) -> Result<()> {
        let sign = if value.is_sign_negative() { "-" } else { "" };
        self.put(format_args!("{sign}{:?}", value.abs()))
    }

    fn serialize_char(self, value: char) -> Result<()> {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, value: &str) -> Result<()> {
        self.text.push('"');
        for character in value.chars() {
            match character {
                '"' | '\\' => self.text.extend(['\\', character]),
                '\n' => self.text.push_str("\\n"),
                _ => self.text.push(character),
            }
        }
        self.text.push('"');
        Ok(())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<()> {
        self.text.push('#');
        bytes.iter().try_for_each(|byte| self.put(format_args!("{byte:02x}")))
    }

    fn serialize_none(self) -> Result<()> {
        self.put(format_args!("None"))
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        self.open("Some(")?.value(value)?;
        self.close(")")
    }

    fn serialize_unit(self) -> Result<()> {
        self.put(format_args!("()"))
    }

    fn serialize_unit_struct(self, _: &str) -> Result<()> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<()> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result<()> {
        self.value(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Result<()> {
        self.open("{")?.key(variant)?.value(value)?;
        self.close("}")
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self> {
        self.open("[")
    }

    fn serialize_tuple(self, _: usize) -> Result<Self> {
        self.open("[")
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Self> {
        self.open("[")
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, variant: &str, _: usize) -> Result<Self> {
        self.open("{")?.key(variant)?.open("[")
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self> {
        self.open("{")
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Self> {
        self.open("{")
    }

    fn serialize_struct_variant(self, _: &str, _: u32, variant: &str, _: usize) -> Result<Self> {
        self.open("{")?.key(variant)?.open("{")
    }
}

macro_rules! compound {
    ($kind:ident, $end:literal, $method:ident($($name:ident)?)) => {
        impl ser::$kind for &mut Writer {
            type Ok = ();
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &str,)? value: &T) -> Result<()> {
                compound!(@add self, value $(, $name)?)
            }

            fn end(self) -> Result<()> {
                self.close($end)
            }
        }
    };
    (@add $writer:ident, $value:ident) => { $writer.item($value) };
    (@add $writer:ident, $value:ident, $name:ident) => { $writer.key($name)?.value($value) };
}

compound!(SerializeSeq, "]", serialize_element());
compound!(SerializeTuple, "]", serialize_element());
compound!(SerializeTupleStruct, "]", serialize_field());
compound!(SerializeTupleVariant, "]}", serialize_field());
compound!(SerializeStruct, "}", serialize_field(name));
compound!(SerializeStructVariant, "}}", serialize_field(name));

impl ser::SerializeMap for &mut Writer {
    type Ok = ();
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.key(key).map(drop)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.value(value)
    }

    fn end(self) -> Result<()> {
        self.close("}")
    }
}
