//! Seeded one-token mistakes in valid files, to try a grammar's verdicts and its recovery on.

mod language;
mod trial;

use std::{fs, io, ops::Range, path::Path};

use fastrand::Rng;

pub use language::Language;
pub use trial::{Tally, Trial};

/// A valid text and its tokens.
pub struct Sample {
    /// Where it came from.
    pub name: String,
    /// All of it.
    pub text: String,
    language: Language,
    tokens: Vec<Range<usize>>,
}

/// A token that was deleted, inserted or replaced. No line is added or removed.
#[derive(Clone, Debug)]
pub struct Mistake {
    /// The bytes that go, which are none for an insertion.
    pub span: Range<usize>,
    /// The token that comes, which is empty for a deletion.
    pub token: &'static str,
}

impl Sample {
    /// Finds the tokens of `text`.
    pub fn new(name: &str, text: &str, language: Language) -> Self {
        Sample { name: name.into(), text: text.into(), language, tokens: language.tokens(text) }
    }

    /// Every file of the language at or under `path`, in order of name, without following links.
    /// A file that is not UTF-8 is read as Latin-1.
    pub fn all_in(path: &Path, language: Language) -> io::Result<Vec<Sample>> {
        if path.is_file() {
            let text = String::from_utf8(fs::read(path)?)
                .unwrap_or_else(|error| error.into_bytes().into_iter().map(char::from).collect());
            let text = text.strip_prefix('\u{feff}').unwrap_or(&text);
            return Ok(vec![Sample::new(&path.display().to_string(), text, language)]);
        }
        let mut paths =
            fs::read_dir(path)?.map(|it| Ok(it?.path())).collect::<io::Result<Vec<_>>>()?;
        paths.retain(|path| {
            !path.is_symlink()
                && (path.is_dir() || path.extension().is_some_and(|it| it == language.name()))
        });
        paths.sort();
        let mut samples = Vec::new();
        for path in paths {
            samples.extend(Sample::all_in(&path, language)?);
        }
        Ok(samples)
    }

    /// The kind of mistake, its token and its new token are each drawn uniformly. It may be harmless.
    pub fn mistake(&self, random: &mut Rng) -> Option<Mistake> {
        let Range { start, end } = random.choice(&self.tokens)?.clone();
        let token = random.choice(self.language.vocabulary())?;
        Some(match random.u8(..3) {
            0 => Mistake { span: start..end, token: "" },
            1 => Mistake { span: start..end, token },
            _ if random.bool() => Mistake { span: start..start, token },
            _ => Mistake { span: end..end, token },
        })
    }

    /// The text with these mistakes, which are in order and do not overlap.
    pub fn with(&self, mistakes: &[Mistake]) -> String {
        let mut text = self.text.clone();
        for Mistake { span, token } in mistakes.iter().rev() {
            let lines = "\n".repeat(self.text[span.clone()].matches('\n').count());
            text.replace_range(span.clone(), &format!(" {token} {lines}"));
        }
        text
    }

    /// The line of an offset, from 1.
    pub fn line(&self, at: usize) -> usize {
        1 + self.text.as_bytes()[..at].iter().filter(|&&byte| byte == b'\n').count()
    }
}
