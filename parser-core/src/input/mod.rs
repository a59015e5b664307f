//! What can be parsed: text, bytes and tokens. Engines see only bytes.

mod encoded;
mod encoding;
mod escape;
mod place;

use std::{any::Any, borrow::Cow, fmt::Debug, hash::Hash, ops::Range, sync::Arc};

use rustc_hash::FxHashMap;

pub use encoded::{Encoded, Lexed, Subject};
pub(crate) use encoded::{Test, TokenTest, offset, token_bounds};
pub use encoding::Encoding;
pub use escape::{printable, push_json_escaped};
pub(crate) use place::{Locator, Place, hexadecimal, quoted, quoted_bytes};

/// Offsets are `u32`, and stay below the words that have a meaning of their own on the tape.
pub(crate) const LONGEST_INPUT: usize = u32::MAX as usize - 256;

/// What the input is made of.
#[derive(Clone, Debug)]
pub enum Alphabet {
    Text,
    Bytes,
    /// Engines see a text with one character for each token. The table maps kinds to those, or
    /// is the `Lexicon` that makes tokens of a text.
    Tokens(Arc<dyn Any + Send + Sync>),
    /// Words between whitespace, each matched by one literal. Unordered rules only.
    Words,
}

/// What a grammar reads: `str`, `[u8]`, or a slice of [`Token`]s.
///
/// Offsets count bytes in the first two, and tokens in the last.
#[diagnostic::on_unimplemented(
    note = "an input is `str`, `[u8]`, or a slice of a type that implements `Token`"
)]
pub trait Input: sealed::Input {
    /// One element: a `char`, a `u8`, or a reference to a token.
    type Item<'i>
    where
        Self: 'i;

    #[doc(hidden)]
    fn item(&self, at: usize) -> Self::Item<'_>;
}

/// `str` or `[u8]`: the inputs that Rust matchers can read.
#[diagnostic::on_unimplemented(
    note = "in a grammar of tokens, match a `kind`, and test its token with `verify`"
)]
pub trait Text: Input + 'static {
    #[doc(hidden)]
    fn from_subject(subject: Subject<'_>) -> &Self;

    #[doc(hidden)]
    fn as_subject(&self) -> Subject<'_>;

    #[doc(hidden)]
    fn bytes_of(&self) -> &[u8];
}

/// A token from your lexer. A grammar matches it by its kind, with [`kind`](crate::combinator::kind).
///
/// ```
/// use memoparse::prelude::*;
///
/// #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
/// enum Kind { Number, Open, Close }
///
/// #[derive(Debug)]
/// struct Lexeme(Kind, std::ops::Range<usize>);
///
/// impl Token for Lexeme {
///     type Kind = Kind;
///
///     fn kind(&self) -> Kind {
///         self.0
///     }
///
///     fn describe_kind(kind: &Kind) -> String {
///         match kind {
///             Kind::Number => "a number",
///             Kind::Open => "'('",
///             Kind::Close => "')'",
///         }
///         .into()
///     }
/// }
///
/// let source = "(1 23";
/// let tokens = [Lexeme(Kind::Open, 0..1), Lexeme(Kind::Number, 1..2), Lexeme(Kind::Number, 3..5)];
/// let group = delimited(kind(Kind::Open), kind(Kind::Number), kind(Kind::Close));
/// let error = group.parse(&tokens[..]).unwrap_err();
/// assert_eq!(error.message(), "expected ')', found a number");
///
/// let error = error.in_source(source, &tokens, |token| token.1.clone());
/// assert_eq!(error.message(), "expected ')', found '23'");
/// assert_eq!(error.notes(), ["the '(' at 1:1 is still open"]);
/// ```
pub trait Token {
    /// Usually an enum with no fields.
    type Kind: Clone + Debug + Eq + Hash + Send + Sync + 'static;

    /// This token's kind.
    fn kind(&self) -> Self::Kind;

    /// What errors call a kind: its text in quotes, such as `'('`, or words, such as `a number`.
    /// The default is its `Debug` form.
    ///
    /// Errors point back at a bracket that is still open. They know a pair by its quoted text, or by
    /// names such as `LParen` and `RParen`, `LeftBrace` and `RightBrace`, or `Open` and `Close`.
    fn describe_kind(kind: &Self::Kind) -> String
    where
        Self: Sized,
    {
        format!("{kind:?}")
    }
}

/// What a [`custom`](crate::combinator::custom) matcher found.
///
/// `looked` is how many bytes decided the outcome, where the end of the input counts as one more
/// byte. A document uses it to tell which edits matter, so too many is safe and too few is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scan {
    /// Zero for no match.
    pub(crate) length: usize,
    pub(crate) looked: usize,
    /// Where the matcher found a fault, and what it says of it.
    pub(crate) fault: Option<(usize, &'static str)>,
}

impl Scan {
    /// The first `length` bytes match. A length of 0 is no match.
    pub fn matched(length: usize, looked: usize) -> Self {
        Scan { length, looked: looked.max(length), fault: None }
    }

    /// Nothing matches here.
    pub fn failed(looked: usize) -> Self {
        Scan { length: 0, looked, fault: None }
    }

    /// Nothing matches here, because of a fault `offset` bytes on. The parse backtracks as after
    /// [`Scan::failed`]. If it fails and came no further, the error points there and says `message`.
    ///
    /// ```
    /// # use memoparse::prelude::*;
    /// let label = custom("a label", |rest: &str| match rest.find(':') {
    ///     None => Scan::failed(rest.len() + 1),
    ///     Some(end) => match rest[..end].find(' ') {
    ///         None => Scan::matched(end + 1, end + 1),
    ///         Some(space) => Scan::failed_at(space, "a label has no spaces", end + 1),
    ///     },
    /// });
    /// let error = label.parse("main loop:").unwrap_err();
    /// assert_eq!((error.column(), error.message()), (Some(5), "a label has no spaces"));
    /// ```
    pub fn failed_at(offset: usize, message: &'static str, looked: usize) -> Self {
        Scan { length: 0, looked: looked.max(offset), fault: Some((offset, message)) }
    }
}

/// The character that stands for each kind that a grammar names. Any other kind is NUL.
pub(crate) type KindCodes<K> = FxHashMap<K, char>;

pub(crate) mod sealed {
    use super::{Alphabet, Arc, Cow, Encoded, Range, Test};

    pub trait Input {
        const IS_BYTES: bool = false;
        const IS_TOKENS: bool = false;

        fn encode(&self, alphabet: &Alphabet) -> Encoded<'_, Self>;

        fn part(&self, range: Range<usize>) -> &Self;

        fn length(&self) -> usize;

        /// Its bytes. Tokens have none.
        #[inline(always)]
        fn raw(&self) -> &[u8] {
            &[]
        }

        /// A user's test of a match, as engines call it. It is the grammar's test of this `index`.
        fn predicate<F>(test: Arc<F>, index: usize) -> Test
        where
            F: Fn(&Self) -> bool + Send + Sync + 'static;

        /// A byte is the character of that number, and tokens are their kinds with spaces between.
        fn spelling(&self) -> Cow<'_, str>;

        fn token_name(&self, _index: usize) -> Option<String> {
            None
        }
    }
}

impl sealed::Input for str {
    #[inline(always)]
    fn raw(&self) -> &[u8] {
        self.as_bytes()
    }

    fn predicate<F: Fn(&str) -> bool + Send + Sync + 'static>(test: Arc<F>, _: usize) -> Test {
        Arc::new(move |matched| test(str::from_subject(matched)))
    }

    #[inline]
    fn spelling(&self) -> Cow<'_, str> {
        Cow::Borrowed(self)
    }

    #[inline]
    fn encode(&self, _: &Alphabet) -> Encoded<'_, Self> {
        Encoded::Text(self)
    }

    #[inline(always)]
    fn part(&self, range: Range<usize>) -> &str {
        &self[range]
    }

    #[inline(always)]
    fn length(&self) -> usize {
        self.len()
    }
}

impl Input for str {
    type Item<'i> = char;

    #[inline]
    fn item(&self, at: usize) -> char {
        self[at..].chars().next().expect("the grammar matched a character here")
    }
}

impl Text for str {
    #[inline(always)]
    fn as_subject(&self) -> Subject<'_> {
        Subject::Text(self)
    }

    #[inline(always)]
    fn bytes_of(&self) -> &[u8] {
        self.as_bytes()
    }

    #[inline(always)]
    fn from_subject(subject: Subject<'_>) -> &str {
        match subject {
            Subject::Text(text) => text,
            Subject::Bytes(_) | Subject::Tokens(..) => {
                unreachable!("a grammar's input has one type")
            }
        }
    }
}

impl sealed::Input for [u8] {
    const IS_BYTES: bool = true;

    #[inline(always)]
    fn raw(&self) -> &[u8] {
        self
    }

    fn predicate<F: Fn(&[u8]) -> bool + Send + Sync + 'static>(test: Arc<F>, _: usize) -> Test {
        Arc::new(move |matched| test(matched.bytes()))
    }

    fn spelling(&self) -> Cow<'_, str> {
        self.iter().copied().map(char::from).collect()
    }

    #[inline]
    fn encode(&self, _: &Alphabet) -> Encoded<'_, Self> {
        Encoded::Bytes(self)
    }

    #[inline]
    fn part(&self, range: Range<usize>) -> &[u8] {
        &self[range]
    }

    #[inline(always)]
    fn length(&self) -> usize {
        self.len()
    }
}

impl Input for [u8] {
    type Item<'i> = u8;

    #[inline]
    fn item(&self, at: usize) -> u8 {
        self[at]
    }
}

impl Text for [u8] {
    #[inline(always)]
    fn as_subject(&self) -> Subject<'_> {
        Subject::Bytes(self)
    }

    #[inline(always)]
    fn bytes_of(&self) -> &[u8] {
        self
    }

    #[inline(always)]
    fn from_subject(subject: Subject<'_>) -> &[u8] {
        subject.bytes()
    }
}

impl<T: Token> sealed::Input for [T] {
    const IS_TOKENS: bool = true;

    fn predicate<F: Fn(&[T]) -> bool + Send + Sync + 'static>(test: Arc<F>, index: usize) -> Test {
        encoded::token_predicate(test, index)
    }

    fn spelling(&self) -> Cow<'_, str> {
        let kinds: Vec<_> = self.iter().map(|token| format!("{:?}", token.kind())).collect();
        Cow::Owned(kinds.join(" "))
    }

    fn encode(&self, alphabet: &Alphabet) -> Encoded<'_, Self> {
        let known = match alphabet {
            Alphabet::Tokens(table) => table.downcast_ref::<KindCodes<T::Kind>>(),
            _ => None,
        };
        let code =
            |token: &T| known.and_then(|known| known.get(&token.kind())).map_or('\0', |c| *c);
        let codes: String = self.iter().map(code).collect();
        let mut indices = Vec::new();
        if codes.len() != self.len() {
            for (index, code) in (0..).zip(codes.chars()) {
                indices.extend(std::iter::repeat_n(index, code.len_utf8()));
            }
            indices.push(self.len() as u32);
        }
        Encoded::Tokens { codes, indices, tests: None }
    }

    fn part(&self, range: Range<usize>) -> &[T] {
        &self[range]
    }

    #[inline(always)]
    fn length(&self) -> usize {
        self.len()
    }

    fn token_name(&self, index: usize) -> Option<String> {
        self.get(index).map(|token| T::describe_kind(&token.kind()))
    }
}

impl<T: Token> Input for [T] {
    type Item<'i>
        = &'i T
    where
        T: 'i;

    fn item(&self, at: usize) -> &T {
        &self[at]
    }
}
