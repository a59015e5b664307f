//! Dates and times, as in RFC 3339.

use std::{fmt, ops::RangeInclusive};

use memoparse::prelude::*;

/// A date, a time, or both. It is displayed as in RFC 3339.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DateTime {
    /// An instant, with its offset from UTC in minutes.
    Offset(Date, Time, i16),
    /// A date and a time with no offset.
    Local(Date, Time),
    /// A date alone.
    Date(Date),
    /// A time alone.
    Time(Time),
}

/// A day of the Gregorian calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date {
    /// 0 to 9999.
    pub year: u16,
    /// 1 to 12.
    pub month: u8,
    /// From 1.
    pub day: u8,
}

/// A time of day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time {
    /// 0 to 23.
    pub hour: u8,
    /// 0 to 59.
    pub minute: u8,
    /// 0 to 59, or 60 for a leap second.
    pub second: u8,
    /// Further digits are cut off.
    pub nanosecond: u32,
}

#[rule(version = 1)]
pub(super) fn date_time<'i>() -> Rule<'i, DateTime> {
    let dated = (_date(), opt(preceded(one_of("Tt "), (_time(), opt(_offset())))));
    alt((
        dated.map(|parts| match parts {
            (date, Some((time, Some(offset)))) => DateTime::Offset(date, time, offset),
            (date, Some((time, None))) => DateTime::Local(date, time),
            (date, None) => DateTime::Date(date),
        }),
        _time().map(DateTime::Time),
    ))
}

#[rule(version = 1)]
fn _date<'i>() -> Rule<'i, Date> {
    let year = preceded(peek((digits(4), '-')), digits(4));
    (year, '-', field("month", 1..=12), '-', field("day", 1..=31)).validate(
        |(year, _, month, _, day), errors| {
            let year: u16 = year.parse().expect("four digits");
            let leap = year.is_multiple_of(if year.is_multiple_of(100) { 400 } else { 4 });
            let days = match month {
                2 => 28 + u8::from(leap),
                4 | 6 | 9 | 11 => 30,
                _ => 31,
            };
            if day > days {
                errors.push(format!("{year:04}-{month:02} has only {days} days").into());
            }
            Date { year, month, day }
        },
    )
}

#[rule(version = 1)]
fn _time<'i>() -> Rule<'i, Time> {
    let hour = preceded(peek((digits(2), ':')), field("hour", 0..=23));
    let fraction = preceded('.', digits(1..)).map(|digits: &str| {
        let nine = digits.bytes().chain([b'0'; 9]).take(9);
        nine.fold(0, |number, digit| number * 10 + u32::from(digit - b'0'))
    });
    (hour, ':', field("minute", 0..=59), ':', field("second", 0..=60), opt(fraction)).map(
        |(hour, _, minute, _, second, fraction)| Time {
            hour,
            minute,
            second,
            nanosecond: fraction.unwrap_or(0),
        },
    )
}

#[rule(version = 1)]
fn _offset<'i>() -> Rule<'i, i16> {
    let sign = alt(('+'.value(1), '-'.value(-1)));
    let numeric = (sign, field("hour", 0..=23), ':', field("minute", 0..=59))
        .map(|(sign, hour, _, minute)| sign * (i16::from(hour) * 60 + i16::from(minute)));
    alt((one_of("Zz").value(0), numeric))
}

/// Two digits in a range.
#[inline(always)]
fn field<'i>(name: &'static str, range: RangeInclusive<u8>) -> impl Parser<'i, Output = u8> {
    let (low, high) = range.into_inner();
    digits(2).validate(move |digits: &str, errors| {
        let number = digits.parse().expect("two digits");
        if (low..=high).contains(&number) {
            return number;
        }
        errors.push(format!("the {name} must be from {low:02} to {high}").into());
        low
    })
}

#[inline(always)]
fn digits<'i>(count: impl memoparse::combinator::Count) -> impl Parser<'i, Output = &'i str> {
    repeat(count, one_of('0'..='9').context("digit")).text()
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            DateTime::Offset(date, time, 0) => write!(f, "{date}T{time}Z"),
            DateTime::Offset(date, time, offset) => {
                let (sign, minutes) = (if offset < 0 { '-' } else { '+' }, offset.unsigned_abs());
                write!(f, "{date}T{time}{sign}{:02}:{:02}", minutes / 60, minutes % 60)
            }
            DateTime::Local(date, time) => write!(f, "{date}T{time}"),
            DateTime::Date(date) => date.fmt(f),
            DateTime::Time(time) => time.fmt(f),
        }
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}:{:02}:{:02}", self.hour, self.minute, self.second)?;
        match self.nanosecond {
            0 => Ok(()),
            fraction => f.write_str(format!(".{fraction:09}").trim_end_matches('0')),
        }
    }
}
