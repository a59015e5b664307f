//! One rule, matched again and again over input that comes in pieces.
//!
//! An item that lies whole in the buffer is matched by the fastest back end that can prove that the
//! buffer's end had no part in it. Any other goes to the machine, which pauses there and resumes.

mod blank;
mod buffer;
mod item;
mod read;

use buffer::Buffer;
pub use item::Item;
pub use read::ReadStream;

use crate::engine::{Extent, Grammar};
use crate::error::{Error, ErrorKind, Stop};
use crate::input::Text;
use crate::options::Limit;
use crate::packrat::{Certain, Outcome, Partial};
use crate::tape::Output;
use crate::tree::Tree;

/// Direct matching starts an unfinished item again while all its earlier attempts together have
/// been over at most this many times the item's length so far. That keeps it linear.
const RESTARTS: usize = 2;
/// A longer tape is not kept while the stream waits.
const LASTING_WORDS: usize = 1 << 16;

/// Matches a grammar's start rule again and again, over bytes that you push. It does no I/O:
/// [`Stream::read_from`] adds a reader.
///
/// An item comes out as soon as no more input could change it. More input resumes the work, so the
/// time is linear however the input is cut, and only the unfinished item is kept. The limits of the
/// grammar's [`Options`](crate::Options) apply to each match.
///
/// A mismatch, a match of nothing or a limit ends the stream, and every later call gives the same
/// error. Its offsets and lines count from the start of the stream.
///
/// ```
/// use memoparse::{Stream, prelude::*};
///
/// #[rule]
/// fn setting<'i>() -> Rule<'i, (&'i str, &'i str)> {
///     let word = || repeat(1.., none_of("=;")).text();
///     terminated(separated_pair(word(), '=', word()), ';')
/// }
///
/// let mut stream = Stream::new(&setting().grammar()?)?;
/// stream.push(b"a=1;b=");
/// assert_eq!(stream.next_value(setting())?.unwrap().output, ("a", "1"));
/// assert!(stream.next_value(setting())?.is_none());
/// stream.push(b"2;");
/// assert_eq!(stream.next_value(setting())?.unwrap().output, ("b", "2"));
/// # Ok::<(), memoparse::Error>(())
/// ```
pub struct Stream<I: ?Sized = str> {
    grammar: Grammar<I>,
    buffer: Buffer<I>,
    /// The last item's.
    tape: Vec<u32>,
    /// It is made when direct matching first fails to decide, or cannot be used.
    partial: Option<Box<Partial>>,
    /// The bytes that direct matching has been over in vain, in the unfinished match.
    wasted: usize,
    /// The match of an item that was given before the skipped text at its end was over, and the
    /// item's length.
    skipping: Option<(Box<Partial>, usize)>,
    failure: Option<Error>,
}

/// Where an item lies in the buffer.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    start: usize,
    length: usize,
}

impl<I: Text + ?Sized> Stream<I> {
    /// A stream with no input yet. It fails if the start rule is unordered.
    pub fn new(grammar: &Grammar<I>) -> Result<Self, Error> {
        grammar.require_order()?;
        let (tape, partial, wasted, skipping, failure) = Default::default();
        let (grammar, buffer) = (grammar.clone(), Buffer::new());
        Ok(Stream { grammar, buffer, tape, partial, wasted, skipping, failure })
    }

    /// Adds input. For a grammar of text it is UTF-8, and may end inside a character. Input that
    /// comes after [`Stream::close`], or after the error that ended the stream, is dropped.
    pub fn push(&mut self, bytes: &[u8]) {
        self.shrink_tape();
        self.buffer.push(bytes);
    }

    /// As [`Stream::push`], for input that is known to be UTF-8.
    pub fn push_str(&mut self, text: &str) {
        self.shrink_tape();
        self.buffer.push_str(text);
    }

    fn shrink_tape(&mut self) {
        if self.tape.capacity() > LASTING_WORDS {
            self.tape = Vec::new();
        }
    }

    /// Says that the input has ended. That decides the last item: it matches, or it is an error
    /// that [`is_incomplete`](Error::is_incomplete).
    pub fn close(&mut self) {
        self.buffer.is_closed = true;
    }

    /// The next item, with nothing built for it. `None` means that more input is needed, or after
    /// [`Stream::close`] that there are no more items.
    pub fn next_match(&mut self) -> Result<Option<Item<'_, (), I>>, Error> {
        Ok(self.advance(Output::Verdict)?.map(|found| self.item((), found)))
    }

    /// As [`Stream::next_match`], with the item's tree.
    pub fn next_tree(&mut self) -> Result<Option<Item<'_, Tree<'_, I>, I>>, Error> {
        Ok(self.advance(Output::Tree)?.map(|found| self.tree(found)))
    }

    /// The input after the last item, for example to hand a connection on to another protocol.
    pub fn rest(&self) -> &I {
        self.buffer.from(self.rest_start())
    }

    /// Takes an error in [`Stream::rest`], and counts its place from the start of the stream.
    pub fn locate(&self, error: Error) -> Error {
        self.buffer.locate(error, self.rest_start())
    }

    fn rest_start(&self) -> usize {
        self.buffer.start + self.skipping.as_ref().map_or(0, |(_, given)| *given)
    }

    #[inline(always)]
    pub(crate) fn grammar(&self) -> &Grammar<I> {
        &self.grammar
    }

    /// Matches with another grammar from the end of the last item on.
    #[cold]
    pub(crate) fn switch_to(&mut self, grammar: Result<Grammar<I>, Error>) -> Result<(), Error> {
        let grammar = grammar?;
        grammar.require_order()?;
        self.grammar = grammar.with_options(self.grammar.options().clone());
        (self.partial, self.wasted) = (None, 0);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn tape(&self) -> &[u32] {
        &self.tape
    }

    /// The input that the offsets on the item's tape count in.
    #[inline(always)]
    pub(crate) fn input_of(&self, found: Found) -> &I {
        self.buffer.from(found.start)
    }

    #[inline(always)]
    pub(crate) fn item<T>(&self, output: T, found: Found) -> Item<'_, T, I> {
        Item::new(output, &self.buffer, found.start, found.length)
    }

    fn tree(&mut self, found: Found) -> Item<'_, Tree<'_, I>, I> {
        let (tape, input) = (std::mem::take(&mut self.tape), self.input_of(found));
        self.item(self.grammar.tree_of_tape(tape, input, &[]), found)
    }

    /// Why the reading of an item's value has stopped.
    #[cold]
    pub(crate) fn refusal(&self, found: Found, stop: Stop) -> Error {
        let input = self.input_of(found);
        let error = self.grammar.refusal(input, &self.grammar.encode_any_length(input), stop);
        self.buffer.locate(error, found.start)
    }

    #[inline(always)]
    pub(crate) fn advance(&mut self, output: Output) -> Result<Option<Found>, Error> {
        let is_fresh = self.wasted == 0 && self.skipping.is_none() && self.failure.is_none();
        match if is_fresh { self.directly(output) } else { None } {
            Some(Outcome::Matched(certain)) if certain.content_end > 0 => {
                Ok(Some(self.take(certain)))
            }
            outcome => self.advance_slowly(output, is_fresh.then_some(outcome)),
        }
    }

    /// What direct matching proves of the unfinished match.
    #[inline(always)]
    fn directly(&mut self, output: Output) -> Option<Outcome> {
        let window = self.buffer.first(self.grammar.options().max_input);
        self.grammar.certain_from_start(window, (output, &mut self.tape))
    }

    #[inline(always)]
    fn take(&mut self, Certain { end, content_end }: Certain) -> Found {
        let start = self.buffer.start;
        (self.buffer.start, self.wasted) = (start + end, 0);
        Found { start, length: content_end }
    }

    /// `tried` is what direct matching has just said, if it was asked.
    #[inline(never)]
    fn advance_slowly(
        &mut self,
        output: Output,
        mut tried: Option<Option<Outcome>>,
    ) -> Result<Option<Found>, Error> {
        while self.failure.is_none() {
            match self.step(output, tried.take()) {
                Ok(Step::Item(found)) => return Ok(Some(found)),
                Ok(Step::Passed) => {}
                Ok(Step::Waiting) => return Ok(None),
                Err(error) => {
                    self.failure = Some(self.buffer.locate(error, self.buffer.start));
                    (self.buffer.is_closed, self.partial) = (true, None);
                }
            }
        }
        self.failure.clone().map_or(Ok(None), Err)
    }

    /// Goes on with the unfinished match. An error's offsets count from the start of that.
    fn step(&mut self, output: Output, tried: Option<Option<Outcome>>) -> Result<Step, Error> {
        let (length, limit) =
            (self.buffer.from(self.buffer.start).length(), self.grammar.options().max_input);
        let may_restart = || {
            self.skipping.is_none()
                && self.partial.as_ref().is_none_or(|partial| !partial.is_paused())
                && self.wasted <= length.saturating_mul(RESTARTS)
        };
        let tried = match tried {
            None if may_restart() => self.directly(output),
            tried => tried.flatten(),
        };
        let outcome = match tried {
            _ if length == 0 => Outcome::Incomplete,
            Some(Outcome::Incomplete) | None if length > limit => self.on_the_engine(output)?,
            Some(outcome) => outcome,
            None => self.on_the_engine(output)?,
        };
        match outcome {
            Outcome::Matched(certain) if certain.end > limit => Err(self.too_long()),
            Outcome::Matched(certain) if certain.end == 0 => Err(self.matches_nothing()),
            Outcome::Matched(certain) => {
                let (was_given, found) = (self.skipping.take().is_some(), self.take(certain));
                Ok(if was_given || found.length == 0 { Step::Passed } else { Step::Item(found) })
            }
            Outcome::Mismatch => self.mismatch(),
            Outcome::Incomplete => {
                self.wasted = self.wasted.saturating_add(length);
                if let Some(paused) = self.partial.take_if(|partial| partial.is_only_skipping()) {
                    return self.give_early(paused, output);
                } else if length > limit {
                    return Err(self.too_long());
                }
                self.buffer.fault().map_or(Ok(Step::Waiting), Err)
            }
        }
    }

    fn engine_window(&self) -> (&I, bool) {
        self.buffer.window(self.grammar.options().max_input)
    }

    fn on_the_engine(&mut self, output: Output) -> Result<Outcome, Error> {
        if self.skipping.is_none() && self.partial.as_ref().is_none_or(|it| it.output() != output) {
            self.partial = Some(self.new_partial(output)?);
        }
        let skipping = self.skipping.as_mut().map(|(partial, _)| partial);
        let partial = skipping.or(self.partial.as_mut()).expect("there is one by now");
        let (options, (window, is_open)) =
            (self.grammar.options(), self.buffer.window(self.grammar.options().max_input));
        let outcome = partial.advance((window.as_subject(), is_open), &mut self.tape, options);
        outcome.map_err(|stop| self.stopped(stop))
    }

    fn new_partial(&self, output: Output) -> Result<Box<Partial>, Error> {
        let partial = self.grammar.packrat().partial(output, self.grammar.options());
        partial.map(Box::new).map_err(|stop| self.stopped(stop))
    }

    /// The `paused` match is certain but for the length of its skipped text, which no tape shows. So
    /// the item is what the input so far gives, and the match goes on only to find its end.
    fn give_early(&mut self, paused: Box<Partial>, output: Output) -> Result<Step, Error> {
        let (mut closed, options) = (self.new_partial(output)?, self.grammar.options());
        let window = self.buffer.window(options.max_input).0;
        let direct = self.grammar.certain_from_start((window, false), (output, &mut self.tape));
        let on_the_engine =
            || closed.advance((window.as_subject(), false), &mut self.tape, options);
        let outcome = direct.map_or_else(on_the_engine, Ok).map_err(|stop| self.stopped(stop))?;
        let Outcome::Matched(Certain { content_end: length, .. }) = outcome else {
            unreachable!("skipping cannot fail")
        };
        if length > self.grammar.options().max_input {
            return Err(self.too_long());
        }
        self.skipping = Some((paused, length));
        let found = Found { start: self.buffer.start, length };
        Ok(if length == 0 { Step::Passed } else { Step::Item(found) })
    }

    fn mismatch(&mut self) -> Result<Step, Error> {
        let (window, is_open) = self.engine_window();
        let encoded = self.grammar.encode_any_length(window);
        let fits = window.length() <= self.grammar.options().max_input;
        if fits && blank::is_blank(&self.grammar, encoded.subject()) {
            // No item can follow this skipped text, but the end of the input still may.
            if is_open {
                return self.buffer.fault().map_or(Ok(Step::Waiting), Err);
            }
            self.buffer.start += window.length();
            return Ok(Step::Passed);
        }
        let error = self.grammar.mismatch(window, &encoded, Extent::Prefix);
        Err(if is_open { error.certain() } else { error })
    }

    fn matches_nothing(&self) -> Error {
        let (window, rule) = (self.engine_window().0, self.grammar.start_rule());
        let encoded = self.grammar.encode_any_length(window);
        let note = format!("`{rule}` matches nothing here, so the stream cannot go on");
        let error = self.grammar.mismatch(window, &encoded, Extent::Whole).with_note(note);
        if self.engine_window().1 { error.certain() } else { error }
    }

    fn too_long(&self) -> Error {
        let limit = self.grammar.options().max_input;
        let message = format!("this match is longer than the limit of {limit} bytes");
        Error::new(ErrorKind::Limit(Limit::Input), message).spanning(0..0)
    }

    fn stopped(&self, stop: Stop) -> Error {
        let window = self.engine_window().0;
        self.grammar.refusal(window, &self.grammar.encode_any_length(window), stop)
    }
}

enum Step {
    Item(Found),
    /// Only skipped text was matched.
    Passed,
    Waiting,
}

impl<I: Text + ?Sized> std::fmt::Debug for Stream<I> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (offset, held) = (self.buffer.offset(self.rest_start()), self.rest().length());
        let mut stream = f.debug_struct("Stream");
        stream.field("grammar", &self.grammar).field("offset", &offset).field("held", &held);
        stream.finish_non_exhaustive()
    }
}
