//! Repetitions, lists and folds.

use std::marker::PhantomData;
use std::ops::{Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};

use super::convert::parser;
use super::{Describer, Parser, Read, Reader};
use crate::grammar::{Capture, Expr, Kind};
use crate::input::Input;

/// How often to repeat: a number, or any range of `usize`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number of repetitions",
    note = "the count comes first, as in `repeat(0.., item)`, `repeat(1..=3, item)` or `repeat(4, item)`"
)]
pub trait Count {
    #[doc(hidden)]
    fn bounds(self) -> Bounds;
}

#[derive(Clone, Copy)]
pub struct Bounds {
    min: u32,
    max: Option<u32>,
}

macro_rules! counts {
    ($($type:ty => |$count:pat_param| $bounds:expr;)*) => {$(
        impl Count for $type {
            #[inline(always)]
            fn bounds(self) -> Bounds {
                let $count = self;
                let (min, max): (usize, Option<usize>) = $bounds;
                let narrow = |count| u32::try_from(count).unwrap_or(u32::MAX);
                Bounds { min: narrow(min), max: max.map(narrow) }
            }
        }
    )*};
}

counts! {
    usize => |n| (n, Some(n));
    RangeFull => |_| (0, None);
    RangeFrom<usize> => |range| (range.start, None);
    RangeInclusive<usize> => |range| (*range.start(), Some(*range.end()));
    RangeToInclusive<usize> => |range| (0, Some(range.end));
    Range<usize> => |range| (range.start, Some(range.end.saturating_sub(1)));
    RangeTo<usize> => |range| (0, Some(range.end.saturating_sub(1)));
}

/// A parser whose items can be read one at a time.
pub trait Items<'i, I: Input + ?Sized + 'i, S>: Clone {
    type Item;

    fn describe_items(&self, describer: &mut Describer) -> Expr;

    /// `start` is told how many items there are, and `add` is handed each.
    fn read_items<A>(
        &self,
        reader: &mut Reader<'_, 'i, I, S>,
        start: impl FnOnce(usize) -> A,
        add: impl Fn(A, Self::Item) -> A,
    ) -> Read<A>;

    fn items_act(&self) -> bool;
}

/// See [`repeat`].
#[derive(Clone, Copy)]
pub struct Repeat<P> {
    item: P,
    bounds: Bounds,
}

/// Matches `item` as often as `count` allows, and gives a `Vec`. In an ordered rule it takes all
/// that it can, and never gives any back.
///
/// ```
/// # use memoparse::prelude::*;
/// let digits = || repeat(1.., one_of('0'..='9'));
/// assert_eq!(digits().parse("42"), Ok(vec!['4', '2']));
/// assert_eq!(digits().text().parse("42"), Ok("42"));
/// assert_eq!(digits().fold(|| 0, |count, _| count + 1).parse("42"), Ok(2));
/// ```
#[doc(alias("many0", "many1", "repeated", "take_while", "count"))]
#[inline(always)]
pub fn repeat<P>(count: impl Count, item: P) -> Repeat<P> {
    Repeat { item, bounds: count.bounds() }
}

impl<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>> Items<'i, I, S> for Repeat<P> {
    type Item = P::Output;

    fn describe_items(&self, describer: &mut Describer) -> Expr {
        let Bounds { min, max } = self.bounds;
        self.item.describe(describer).repeat(min, max).capture(Capture::Count)
    }

    #[inline(always)]
    fn read_items<A>(
        &self,
        reader: &mut Reader<'_, 'i, I, S>,
        start: impl FnOnce(usize) -> A,
        add: impl Fn(A, P::Output) -> A,
    ) -> Read<A> {
        let count = reader.word() as usize;
        let mut gathered = start(count);
        for _ in 0..count {
            let item = self.item.read(reader)?;
            gathered = add(gathered, item);
        }
        Ok(gathered)
    }

    #[inline(always)]
    fn items_act(&self) -> bool {
        self.item.acts()
    }
}

/// See [`separated`].
#[derive(Clone, Copy)]
pub struct Separated<P, Q> {
    item: P,
    separator: Q,
    bounds: Bounds,
    trailing: bool,
}

/// Matches items with a separator between each two, and gives a `Vec` of the items.
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!(separated(0.., any(), ',').parse("a,b"), Ok(vec!['a', 'b']));
/// assert_eq!(separated(0.., 'a', ',').allow_trailing().parse("a,a,"), Ok(vec!['a', 'a']));
/// ```
#[doc(alias("separated_list0", "separated_list1", "separated_by"))]
#[inline(always)]
pub fn separated<P, Q>(count: impl Count, item: P, separator: Q) -> Separated<P, Q> {
    Separated { item, separator, bounds: count.bounds(), trailing: false }
}

impl<P, Q> Separated<P, Q> {
    /// Lets a separator follow the last item.
    ///
    /// ```
    /// # use memoparse::prelude::*;
    /// assert_eq!(separated(0.., 'a', ',').allow_trailing().parse("a,a,"), Ok(vec!['a', 'a']));
    /// ```
    #[must_use]
    #[inline(always)]
    pub fn allow_trailing(self) -> Self {
        Separated { trailing: true, ..self }
    }
}

impl<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>, Q: Parser<'i, I, S>> Items<'i, I, S>
    for Separated<P, Q>
{
    type Item = P::Output;

    fn describe_items(&self, describer: &mut Describer) -> Expr {
        let Bounds { min, max } = self.bounds;
        let item = self.item.describe(describer);
        let separator = self.separator.describe_discarded(describer);
        let next = Expr::from(Kind::Seq(vec![separator.clone(), item.clone()]));
        if max.is_some_and(|max| max == 0 || max < min) {
            return next.repeat(min, max).capture(Capture::Count);
        }
        let rest = next.repeat(min.saturating_sub(1), max.map(|max| max - 1));
        let mut parts = vec![item, rest.capture(Capture::Count)];
        if self.trailing {
            parts.push(separator.optional().capture(Capture::Count).capture(Capture::Discard));
        }
        let list = Expr::from(Kind::Seq(parts));
        if min == 0 { list.optional().capture(Capture::Count) } else { list }
    }

    #[inline(always)]
    fn read_items<A>(
        &self,
        reader: &mut Reader<'_, 'i, I, S>,
        start: impl FnOnce(usize) -> A,
        add: impl Fn(A, P::Output) -> A,
    ) -> Read<A> {
        if self.bounds.min == 0 && reader.word() == 0 {
            return Ok(start(0));
        }
        let first = self.item.read(reader)?;
        let more = reader.word() as usize;
        let mut gathered = add(start(more + 1), first);
        for _ in 0..more {
            self.separator.discard(reader)?;
            let item = self.item.read(reader)?;
            gathered = add(gathered, item);
        }
        if self.trailing && self.separator.acts() && reader.word() == 1 {
            self.separator.read(reader)?;
        }
        Ok(gathered)
    }

    #[inline(always)]
    fn items_act(&self) -> bool {
        self.item.acts() || self.separator.acts()
    }
}

#[inline(always)]
fn gathered<'i, I: Input + ?Sized + 'i, S, L: Items<'i, I, S>>(
    list: &L,
    reader: &mut Reader<'_, 'i, I, S>,
) -> Read<Vec<L::Item>> {
    list.read_items(
        reader,
        Vec::with_capacity,
        #[inline(always)]
        |mut items, item| {
            items.push(item);
            items
        },
    )
}

macro_rules! lists {
    ($($list:ident<$($part:ident),*>),*) => {$(
        parser!(impl[$($part: Parser<'i, I, S>),*] $list<$($part),*> => Vec<P::Output> {
            describe(self, describer) { Items::<I, S>::describe_items(self, describer) }
            read(reader) { gathered(self, reader) }
            acts { Items::<I, S>::items_act(self) }
        });

        impl<$($part),*> $list<$($part),*> {
            /// Gathers the items in any collection, in place of a `Vec`.
            #[inline(always)]
            pub fn collect<C>(self) -> Collect<Self, C> {
                Collect(self, PhantomData)
            }

            /// Combines the items from the left as they are read, with no `Vec`.
            #[doc(alias("fold_many0", "fold_many1"))]
            #[inline(always)]
            pub fn fold<'i, I: Input + ?Sized + 'i, S, A>(
                self,
                initial: impl Fn() -> A + Clone,
                combine: impl Fn(A, P::Output) -> A + Clone,
            ) -> impl Parser<'i, I, S, Output = A>
            where
                $($part: Parser<'i, I, S>,)*
            {
                Fold(Parser::<I, S>::map((), move |()| initial()), self, combine)
            }
        }
    )*};
}
lists!(Repeat<P>, Separated<P, Q>);

pub struct Collect<L, C>(L, PhantomData<fn() -> C>);

impl<L: Clone, C> Clone for Collect<L, C> {
    fn clone(&self) -> Self {
        Collect(self.0.clone(), PhantomData)
    }
}

parser!(impl[L: Items<'i, I, S>, C: FromIterator<L::Item>] Collect<L, C> => C {
    describe(self, describer) { self.0.describe_items(describer) }
    read(reader) { gathered(&self.0, reader).map(C::from_iter) }
    acts { self.0.items_act() }
});

#[derive(Clone)]
struct Fold<P, L, F>(P, L, F);

parser!(impl[P: Parser<'i, I, S>, L: Items<'i, I, S>, F] Fold<P, L, F> => P::Output
where [F: Clone + Fn(P::Output, L::Item) -> P::Output] {
    describe(self, describer) {
        let parts = vec![self.0.describe(describer), self.1.describe_items(describer)];
        Expr::from(Kind::Seq(parts)).capture(Capture::Action)
    }
    read(reader) {
        let first = self.0.read(reader)?;
        self.1.read_items(reader, |_| first, &self.2)
    }
    acts { true }
});

/// Matches `first` and any number of `next`, and combines them from the left.
///
/// ```
/// # use memoparse::prelude::*;
/// let digit = || one_of('0'..='9').map(|c| c as i32 - '0' as i32);
/// assert_eq!(fold_left(digit(), preceded('-', digit()), |a, b| a - b).parse("8-2-1"), Ok(5));
/// ```
#[doc(alias("foldl", "separated_foldl1"))]
#[inline(always)]
pub fn fold_left<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>, Q: Parser<'i, I, S>>(
    first: P,
    next: Q,
    combine: impl Fn(P::Output, Q::Output) -> P::Output + Clone,
) -> impl Parser<'i, I, S, Output = P::Output> {
    Fold(first, repeat(0.., next), combine)
}

/// Matches any number of `before` and then `last`, and combines them from the right.
///
/// ```
/// # use memoparse::prelude::*;
/// assert_eq!(fold_right('-', '1'.value(1), |_, n: i32| -n).parse("---1"), Ok(-1));
/// ```
#[doc(alias("foldr", "separated_foldr1"))]
#[inline(always)]
pub fn fold_right<'i, I: Input + ?Sized + 'i, S, P: Parser<'i, I, S>, Q: Parser<'i, I, S>>(
    before: P,
    last: Q,
    combine: impl Fn(P::Output, Q::Output) -> Q::Output + Clone,
) -> impl Parser<'i, I, S, Output = Q::Output> {
    (repeat(0.., before), last)
        .map(move |(items, last)| items.into_iter().rfold(last, |right, left| combine(left, right)))
}
