//! Where a grammar's files define and use each name, for editors.

use std::{ops::Range, sync::Arc};

use rustc_hash::FxHashSet;

use super::comment::comment;
use super::draft::{Draft, Span, Symbol};
use super::loader::read_draft;
use super::skim::{Head, heads, words};
use super::{Loader, Notation, decode::decode};
use crate::grammar::{Kind, Source};
use crate::options::Options;

/// How many rules with syntax errors are taken out of a file, one reading for each, before all of
/// it is only skimmed.
const MOST_BROKEN: usize = 8;

/// A rule's name in a grammar file: where it is defined, or where it is used.
/// [`Loader::mentions`] lists them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    name: String,
    is_caseless: bool,
    file: usize,
    span: Span,
    /// The whole rule, and its comment.
    definition: Option<(Span, String)>,
}

impl Mention {
    /// The name, as it is spelled here.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the two are the same name. In ABNF, case does not tell names apart.
    pub fn has_name_of(&self, other: &Mention) -> bool {
        self.name == other.name
            || ((self.is_caseless || other.is_caseless)
                && self.name.eq_ignore_ascii_case(&other.name))
    }

    /// Its file's place in [`Loader::files`].
    pub fn file(&self) -> usize {
        self.file
    }

    /// Where the name stands: in bytes of UTF-8, after any byte order mark.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// If the name is defined here, the span of the whole rule.
    pub fn definition(&self) -> Option<Range<usize>> {
        self.definition.as_ref().map(|(span, _)| span.clone())
    }

    /// The comment that describes the rule that is defined here, without its marks. It may be empty.
    pub fn comment(&self) -> &str {
        self.definition.as_ref().map_or("", |(_, comment)| comment)
    }
}

impl Loader {
    /// Each definition and each use of a rule, file by file, in the order of the text.
    ///
    /// The grammar need not load. In a rule that has a syntax error, each word that is the name of
    /// some rule counts as a use, unless it is in quotes or in a comment.
    ///
    /// ```
    /// use memoparse::{Loader, Notation};
    ///
    /// let mentions = Loader::new(Notation::Peg, "Pair <- (Num\n# Digits.\nNum <- [0-9]+").mentions();
    /// let [_, used, defined] = &mentions[..] else { panic!() };
    /// assert!(used.has_name_of(defined));
    /// assert_eq!((used.span(), used.definition()), (9..12, None));
    /// assert_eq!((defined.definition(), defined.comment()), (Some(23..36), "Digits."));
    /// ```
    pub fn mentions(&self) -> Vec<Mention> {
        let (mut found, mut guesses) = (Vec::new(), Vec::new());
        for (file, (_, notation, bytes)) in self.files().enumerate() {
            let Ok(decoded) = decode(bytes) else { continue };
            let lister = Lister { text: &decoded.text, notation, file };
            lister.list(self.limits(), &mut found, &mut guesses);
        }
        let key = |it: &Mention| match it.is_caseless {
            true => it.name.to_ascii_lowercase(),
            false => it.name.clone(),
        };
        let known: FxHashSet<_> = found.iter().map(key).collect();
        found.extend(guesses.into_iter().filter(|guess| known.contains(&key(guess))));
        found.sort_by_key(|it| (it.file, it.span.start));
        found.dedup_by_key(|it| (it.file, it.span.start));
        found
    }
}

struct Lister<'a> {
    text: &'a str,
    notation: Notation,
    file: usize,
}

impl Lister<'_> {
    /// Reads the file again and again, with one more broken rule blanked out each time.
    fn list(&self, limits: &Options, found: &mut Vec<Mention>, guesses: &mut Vec<Mention>) {
        let heads = heads(self.text, self.notation);
        let (mut mended, mut is_broken) = (self.text.to_string(), vec![false; heads.len()]);
        for attempt in 0.. {
            let source = Arc::new(Source { name: None, text: mended.clone() });
            let at = match read_draft(&source, self.notation, limits) {
                Ok(draft) => {
                    self.list_draft(&draft, found);
                    break;
                }
                Err(error) => error.span().unwrap_or_default().start,
            };
            // An error in a rule's head most likely means that the rule before has no end.
            let before = heads.partition_point(|head| head.body.start <= at);
            let blamed = (0..before).rfind(|&rule| !is_broken[rule]);
            let Some(rule) = blamed.filter(|_| attempt < MOST_BROKEN) else {
                is_broken.fill(true);
                break;
            };
            let whole = heads[rule].start..heads[rule].body.end;
            let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
            let blanks: String = self.text[whole.clone()].bytes().map(blank).collect();
            mended.replace_range(whole, &blanks);
            is_broken[rule] = true;
        }
        for (Head { name, body, .. }, _) in heads.iter().zip(is_broken).filter(|it| it.1) {
            let (words, end) = words(self.text, body.clone(), self.notation);
            found.push(self.definition(name.clone(), end));
            guesses.extend(words.into_iter().map(|word| self.mention(word)));
        }
    }

    fn list_draft(&self, draft: &Draft, found: &mut Vec<Mention>) {
        // A notation may add rules and calls that nobody wrote.
        let is_written = |name: &str, span: &Span| self.text.get(span.clone()) == Some(name);
        for rule in &draft.productions {
            let (name, span) = &rule.name;
            if is_written(name, span) {
                let end = self.past_closers(span.end.max(rule.body.span.end as usize));
                found.push(self.definition(span.clone(), end));
            }
            for part in rule.body.descendants() {
                let span = part.range();
                if let Kind::Call(symbol) = part.kind
                    && matches!(draft.symbols[symbol], Symbol::Name(it) if is_written(it, &span))
                {
                    found.push(self.mention(span));
                }
            }
        }
        #[cfg(feature = "antlr")]
        {
            found.extend(
                draft.antlr.declared_tokens().map(|it| self.definition(it.clone(), it.end)),
            );
            found.extend(draft.antlr.tokens_in_commands().map(|it| self.mention(it)));
        }
        found.extend(draft.start.iter().map(|(_, span)| self.mention(span.clone())));
    }

    /// A body's span leaves out the brackets around it, and what ends the rule.
    fn past_closers(&self, mut end: usize) -> usize {
        let closers: &[char] =
            if self.notation == Notation::Abnf { &[')'] } else { &[')', '}', ';'] };
        while let Some(rest) = self.text[end..].trim_start().strip_prefix(closers) {
            end = self.text.len() - rest.len();
        }
        end
    }

    fn mention(&self, span: Span) -> Mention {
        let (name, is_caseless) = (self.text[span.clone()].into(), self.notation == Notation::Abnf);
        Mention { name, is_caseless, file: self.file, span, definition: None }
    }

    fn definition(&self, name: Span, end: usize) -> Mention {
        let comment = comment(self.text, self.notation, name.clone(), end);
        Mention { definition: Some((name.start..end, comment)), ..self.mention(name) }
    }
}
