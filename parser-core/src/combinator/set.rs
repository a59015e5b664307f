//! One character or byte out of a set.

use std::ops::{Range, RangeFrom, RangeInclusive};

use super::{Describer, Parser, primitive::Item};
use crate::grammar::{Class, Expr, Kind};
use crate::input::{Input, Text};

/// What [`one_of`] and [`none_of`] take.
///
/// For text: a `char`, a range such as `'a'..='z'`, the characters of a `&str`, a [`unicode`]
/// class, or a function of a `char` such as `char::is_alphabetic`, which is asked about every
/// character once. For bytes: a `u8`, a range, or a byte string. A tuple or an array of sets is their
/// union.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a set of characters or bytes",
    note = "try a `char`, a range such as `'a'..='z'`, a `&str`, or a tuple of those",
    note = "a function takes a `char` by value, as in `|c: char| c.is_ascii_digit()`; bytes take ranges only"
)]
pub trait Set: Clone {
    /// `str` or `[u8]`.
    type Input: Text + ?Sized;

    #[doc(hidden)]
    fn add_to(&self, members: &mut Members);
}

#[derive(Default)]
pub struct Members {
    ranges: Vec<(u32, u32)>,
    fault: Option<String>,
}

impl Members {
    fn add(&mut self, low: impl Into<u32>, high: impl Into<u32>) {
        let (low, high) = (low.into(), high.into());
        match self.ranges.last_mut() {
            _ if low > high => self.fault = Some("has a range that runs backwards".into()),
            Some(last) if last.1 + 1 == low => last.1 = high,
            _ => self.ranges.push((low, high)),
        }
    }

    fn add_below(&mut self, low: impl Into<u32>, end: impl Into<u32>) {
        match (low.into(), end.into()) {
            (low, end) if low < end => self.add(low, end - 1),
            _ => self.fault = Some("has a range that is empty".into()),
        }
    }
}

macro_rules! sets {
    ($([$($generics:tt)*] $type:ty: $input:ty => |$set:ident, $members:ident| $add:expr;)*) => {$(
        impl<$($generics)*> Set for $type {
            type Input = $input;

            fn add_to(&self, $members: &mut Members) {
                let $set = self;
                $add
            }
        }
    )*};
}

sets! {
    [] char: str => |c, members| members.add(*c, *c);
    [] u8: [u8] => |byte, members| members.add(*byte, *byte);
    [] RangeInclusive<char>: str => |range, members| members.add(*range.start(), *range.end());
    [] RangeInclusive<u8>: [u8] => |range, members| members.add(*range.start(), *range.end());
    [] Range<char>: str => |range, members| members.add_below(range.start, range.end);
    [] Range<u8>: [u8] => |range, members| members.add_below(range.start, range.end);
    [] RangeFrom<char>: str => |range, members| members.add(range.start, char::MAX);
    [] RangeFrom<u8>: [u8] => |range, members| members.add(range.start, u8::MAX);
    [] &str: str => |text, members| text.chars().for_each(|c| members.add(c, c));
    [const N: usize] &[u8; N]: [u8] => |bytes, members| bytes[..].iter().for_each(|b| b.add_to(members));
    [T: Set, const N: usize] [T; N]: T::Input => |all, members| all.iter().for_each(|set| set.add_to(members));
    [F: Fn(char) -> bool + Clone] F: str => |test, members| {
        ('\0'..=char::MAX).filter(|&c| test(c)).for_each(|c| members.add(c, c))
    };
    [] Unicode: str => |name, members| match Class::unicode(name.0) {
        Some(class) => members.ranges.extend(class.ranges()),
        None => members.fault = Some(format!("names the unknown Unicode class `{}`", name.0)),
    };
}

macro_rules! unions {
    ($first:ident) => {};
    ($first:ident $($rest:ident)+) => {
        impl<$first: Set, $($rest: Set<Input = $first::Input>),+> Set for ($first, $($rest),+) {
            type Input = $first::Input;

            #[allow(non_snake_case)]
            fn add_to(&self, members: &mut Members) {
                let ($first, $($rest),+) = self;
                $first.add_to(members);
                $($rest.add_to(members);)+
            }
        }
        unions!($($rest)+);
    };
}
unions!(A B C D E F G H J K L M);

#[derive(Clone, Copy)]
struct Unicode(&'static str);

/// A Unicode general category, script or binary property, such as `"L"`, `"Greek"` or
/// `"XID_Start"`.
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!(repeat(1.., one_of(unicode("Lu"))).text().parse("ÉΛ"), Ok("ÉΛ"));
/// ```
#[inline(always)]
pub fn unicode(name: &'static str) -> impl Set<Input = str> + Copy {
    Unicode(name)
}

fn describe(set: &impl Set, describer: &mut Describer, convert: fn(Class) -> Class) -> Expr {
    let mut members = Members::default();
    set.add_to(&mut members);
    match members.fault {
        Some(fault) => describer.refuse(fault),
        None => Kind::Class(convert(Class::new(members.ranges))).into(),
    }
}

/// Matches one character or byte of the [`Set`].
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!(one_of(('0'..='9', "+-", unicode("Greek"))).parse("λ"), Ok('λ'));
/// ```
#[doc(alias("satisfy", "is_a"))]
#[inline(always)]
pub fn one_of<'i, T: Set, S>(
    set: T,
) -> impl Parser<'i, T::Input, S, Output = <T::Input as Input>::Item<'i>> {
    Item(move |describer: &mut Describer| describe(&set, describer, |class| class))
}

/// Matches one character or byte that is not in the [`Set`].
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!(repeat(0.., none_of(",;")).text().parse_prefix("ab;c"), Ok(("ab", ";c")));
/// ```
#[inline(always)]
pub fn none_of<'i, T: Set, S>(
    set: T,
) -> impl Parser<'i, T::Input, S, Output = <T::Input as Input>::Item<'i>> {
    Item(move |describer: &mut Describer| describe(&set, describer, |class| class.complement()))
}
