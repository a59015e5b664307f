//! [`Document`]: a grammar, and a text whose table is kept across edits.

use std::{borrow::Cow, fmt, ops::Range, sync::OnceLock};

use crate::document::{Buffer, DocumentNode, DocumentStats, Edit, Parsed, Rope, changed, worded};
use crate::engine::Grammar;
use crate::error::{Error, ErrorKind};
use crate::options::{Limit, Options};
use crate::tree::Tree;

/// A text that is parsed again after each edit, and only where the edit matters.
///
/// Its tree and errors always equal those of a fresh parse. An edit costs about the logarithm of
/// the text's size, plus the depth of nesting at its place, whether or not the text matches.
/// A grammar whose start rule is unordered is parsed afresh each time.
///
/// ```
/// use memoparse::{Document, prelude::*};
///
/// #[rule]
/// fn number<'i>() -> Rule<'i> {
///     repeat(1.., one_of('0'..='9')).void()
/// }
///
/// #[rule]
/// fn list<'i>() -> Rule<'i> {
///     separated(1.., number(), ',').void()
/// }
///
/// let mut document = Document::new(&list().grammar()?, "1,23")?;
/// document.edit(4..4, ",")?;
/// assert_eq!(document.errors()[0].message(), "expected number, found end of input");
/// document.edit(5..5, "456")?;
/// assert_eq!(document.node_at(6).unwrap().text(), "456");
/// # Ok::<(), memoparse::Error>(())
/// ```
#[doc(alias("incremental", "reparse"))]
pub struct Document {
    grammar: Grammar,
    recovering: bool,
    buffer: Buffer,
    parsed: Parsed,
    /// The last edit, and the parse before it.
    previous: Option<(Edit, Parsed)>,
    whole_text: OnceLock<String>,
}

impl Document {
    /// Parses `text` as [`Grammar::tree`] does: while it does not match, there is one error and no
    /// tree. That is no `Err` here, which is kept for a limit, a cancellation or a faulty matcher.
    pub fn new(grammar: &Grammar, text: &str) -> Result<Document, Error> {
        Document::open(grammar, text, false)
    }

    /// Parses `text` as [`Grammar::recover`] does: there is always a tree, with a node named
    /// `!error` for each stretch that was skipped.
    pub fn recovering(grammar: &Grammar, text: &str) -> Result<Document, Error> {
        Document::open(grammar, text, true)
    }

    fn open(grammar: &Grammar, text: &str, recovering: bool) -> Result<Document, Error> {
        let buffer = Buffer { rules: grammar.rules().clone(), rope: Rope::default() };
        let (grammar, (parsed, previous, whole_text)) = (grammar.clone(), Default::default());
        let mut document = Document { grammar, recovering, buffer, parsed, previous, whole_text };
        document.edit(0..0, text)?;
        document.previous = None;
        Ok(document)
    }

    /// Replaces a range of bytes with `text`, and parses again.
    ///
    /// It fails if the range is out of bounds or splits a character, or if the parse meets a limit
    /// or is cancelled. The document is then as it was. Text that does not match is no failure:
    /// see [`Document::errors`].
    pub fn edit(&mut self, range: Range<usize>, text: &str) -> Result<(), Error> {
        let removed = self.slice(range.clone())?.into_owned();
        let options = self.grammar.options();
        if self.len() - range.len() + text.len() > options.max_input {
            return Err(worded(&self.buffer.rope, options.exceeded(Limit::Input, 0)));
        }
        let inserted = range.start..range.start + text.len();
        self.buffer.rope.replace(range.clone(), text);
        let parsed =
            self.parse().inspect_err(|_| self.buffer.rope.replace(inserted.clone(), &removed))?;
        let narrow = |range: Range<usize>| range.start as u32..range.end as u32;
        let edit = Edit { old: narrow(range), new: narrow(inserted) };
        self.previous = Some((edit, std::mem::replace(&mut self.parsed, parsed)));
        self.whole_text.take();
        Ok(())
    }

    fn parse(&mut self) -> Result<Parsed, Error> {
        let Document { grammar, recovering, buffer: Buffer { rope, .. }, parsed, .. } = self;
        let (start, options) = (grammar.start(), grammar.options());
        if !grammar.rules()[start].unordered {
            let parsed = parsed.again(grammar.packrat(), start, rope, *recovering, options);
            return parsed.map_err(|stop| worded(rope, stop));
        }
        let text = rope.slice(0..rope.len());
        let (tree, errors) = match *recovering {
            true => grammar.recover(&text).map(|it| (Some(it.output), it.errors))?,
            false => match grammar.tree(&text) {
                Ok(tree) => (Some(tree), Vec::new()),
                Err(error) if error.kind() == ErrorKind::Mismatch => (None, vec![error]),
                Err(error) => return Err(error),
            },
        };
        Ok(Parsed::from_tape(tree.as_ref().map_or(&[], Tree::records), text.len(), errors))
    }

    /// Makes `text` the whole text, by one edit of all between the first and the last difference.
    /// This is for a caller who sees only new versions, such as a file that was saved.
    pub fn set_text(&mut self, text: &str) -> Result<(), Error> {
        let (old, new) = (self.text().as_bytes(), text.as_bytes());
        let same = |(a, b): &(&u8, &u8)| a == b;
        let start = text.floor_char_boundary(old.iter().zip(new).take_while(same).count());
        let kept =
            old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(same).count();
        let end = text.ceil_char_boundary(new.len() - kept);
        self.edit(start..old.len() - (new.len() - end), &text[start..end])
    }

    /// Sets the limits for later edits, or a new [`Cancel`](crate::Cancel) after one was used.
    pub fn set_options(&mut self, options: Options) {
        self.grammar = self.grammar.with_options(options);
    }

    /// The length of the text, in bytes.
    pub fn len(&self) -> usize {
        self.buffer.rope.len()
    }

    /// Whether the text is empty.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The whole text. The first call after an edit copies it, which [`Document::slice`] avoids.
    pub fn text(&self) -> &str {
        self.whole_text.get_or_init(|| self.buffer.rope.slice(0..self.len()).into_owned())
    }

    /// A part of the text. It fails if the range is out of bounds or splits a character.
    pub fn slice(&self, range: Range<usize>) -> Result<Cow<'_, str>, Error> {
        let splits = |at: &usize| self.buffer.rope.floor(*at) != *at;
        let fault = if range.start > range.end {
            "ends before it starts".into()
        } else if range.end > self.len() {
            format!("goes past the end of the text, at byte {}", self.len())
        } else if let Some(at) = [range.start, range.end].into_iter().find(splits) {
            format!("splits the character at byte {}", self.buffer.rope.floor(at))
        } else {
            return Ok(self.buffer.rope.slice(range));
        };
        let error = Error::new(ErrorKind::Edit, format!("the range {range:?} {fault}"));
        Err(error.with_help("offsets count bytes of UTF-8"))
    }

    /// The start rule's node. Without recovery, there is none while the text does not match.
    pub fn root(&self) -> Option<DocumentNode<'_>> {
        self.parsed.root(&self.buffer)
    }

    /// The innermost node whose span holds the byte at `offset`.
    pub fn node_at(&self, offset: usize) -> Option<DocumentNode<'_>> {
        self.root().filter(|root| root.span().contains(&offset)).map(|root| root.innermost(offset))
    }

    /// The node that `node` is a child of. The root has none.
    ///
    /// Parts of a tree are shared from one edit to the next, so a node does not know its parent. This
    /// comes down from the root, as [`Document::node_at`] does, and knows `node` by its rule and span.
    pub fn parent_of(&self, node: &DocumentNode<'_>) -> Option<DocumentNode<'_>> {
        self.root()?.parent_of(node)
    }

    /// A copy of the whole tree, to print or serialise; or if there is none, the error.
    pub fn tree(&self) -> Result<Tree<'_>, Error> {
        let root = self.root().ok_or_else(|| self.errors()[0].clone())?;
        Ok(Tree::new(root.tape(), self.grammar.rules().clone(), self.text(), &[]))
    }

    /// Each error once, in the order of the text. There are none exactly if the text matches.
    /// The first call after an edit finds them, by reading the text around each one again.
    pub fn errors(&self) -> &[Error] {
        let annotate = |error| self.grammar.with_trap_in(error, self.len(), &|| self.text());
        self.parsed.errors(self.grammar.packrat(), &self.buffer.rope, self.recovering, annotate)
    }

    /// What the last edit changed, as ranges of the new text in order. They cover the new text,
    /// which is an empty range for a deletion, and each character that now lies within nodes of
    /// other rules than before. Here a rule directly inside itself counts once.
    ///
    /// Before the first edit, it is the whole text.
    pub fn changed_ranges(&self) -> Vec<Range<usize>> {
        match &self.previous {
            Some((edit, old)) => changed(old, &self.parsed, edit),
            None => std::iter::once(0..self.len()).collect(),
        }
    }

    /// The counts of the last parse.
    pub fn stats(&self) -> DocumentStats {
        self.parsed.stats
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Document");
        fields.field("grammar", &self.grammar).field("len", &self.len()).finish_non_exhaustive()
    }
}
