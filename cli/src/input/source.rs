//! Reading bytes, never more than the limit.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use memoparse::{Error, ErrorKind, Limit};

use super::Label;
use crate::arguments::Reading;
use crate::report::Diagnostic;

/// The room that reading starts with, when the length is not known.
const FIRST_READ: usize = 64 << 10;
/// No parse takes more, whatever the option says.
const LONGEST: usize = u32::MAX as usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source<'a> {
    StandardInput,
    File(&'a Path),
    Text(&'a [u8]),
}

/// An input that is ready to be read.
pub struct Opened<'a> {
    pub reader: Box<dyn Read + 'a>,
    /// A pipe has none.
    pub length: Option<u64>,
}

impl<'a> Opened<'a> {
    pub fn of(bytes: &'a [u8]) -> Self {
        Opened { reader: Box::new(bytes), length: Some(bytes.len() as u64) }
    }
}

impl<'a> Source<'a> {
    /// The inputs that the arguments name. There is always at least one.
    pub fn all(files: &'a [PathBuf], reading: &'a Reading) -> Result<Vec<Self>, Diagnostic> {
        let named = |path: &'a PathBuf| match path.as_os_str() == "-" {
            true => Source::StandardInput,
            false => Source::File(path),
        };
        let sources: Vec<_> = match &reading.text {
            Some(text) => vec![Source::Text(text.as_encoded_bytes())],
            None if files.is_empty() => vec![Source::StandardInput],
            None => files.iter().map(named).collect(),
        };
        match sources.iter().filter(|source| **source == Source::StandardInput).count() {
            0 | 1 => Ok(sources),
            _ => Err(Diagnostic::usage("standard input can be read only once", "give `-` once")),
        }
    }

    pub fn name(self) -> Cow<'a, str> {
        match self {
            Source::StandardInput => "<stdin>".into(),
            Source::File(path) => path.to_string_lossy(),
            Source::Text(_) => "<text>".into(),
        }
    }

    /// The label to decode with. `--text` needs none, unless the shell passed invalid UTF-8.
    pub fn encoding(self, reading: &Reading) -> Option<Label> {
        reading
            .encoding
            .filter(|_| !matches!(self, Source::Text(text) if str::from_utf8(text).is_ok()))
    }

    /// Whether reading waits for a person.
    pub fn is_typed(self) -> bool {
        self == Source::StandardInput && io::stdin().is_terminal()
    }

    /// Whether reading may wait for another program, or for a person.
    pub fn may_wait(self) -> bool {
        match self {
            Source::StandardInput => true,
            Source::File(path) => path.metadata().is_ok_and(|it| !it.is_file()),
            Source::Text(_) => false,
        }
    }

    pub fn open(self) -> io::Result<Opened<'a>> {
        Ok(match self {
            Source::StandardInput => Opened { reader: Box::new(io::stdin().lock()), length: None },
            Source::File(path) => {
                let file = File::open(path)?;
                let length = file.metadata().ok().filter(|it| it.is_file()).map(|it| it.len());
                Opened { reader: Box::new(file), length }
            }
            Source::Text(text) => Opened::of(text),
        })
    }

    pub fn unreadable(self, cause: &io::Error) -> Diagnostic {
        let (name, is_missing) = (self.name(), cause.kind() == io::ErrorKind::NotFound);
        let help = match &*name {
            "json" => Some("for statistics as JSON, write `--stats=json`"),
            _ if name.contains(|c| ",;=+()[]{}<>\"".contains(c)) => {
                Some("to parse this very text, put `--text` before it")
            }
            _ => None,
        };
        Diagnostic::io_with_help(&name, "read the input", cause, help.filter(|_| is_missing))
    }

    pub fn read(self, limit: usize) -> Result<Vec<u8>, Diagnostic> {
        let limit = limit.min(LONGEST);
        let bytes = match self {
            Source::StandardInput => read_at_most(io::stdin().lock(), 0, limit),
            Source::File(path) => read_file(path, limit),
            Source::Text(text) => read_at_most(text, text.len(), limit),
        };
        let too_long = |message: String| {
            Diagnostic::error(Error::new(ErrorKind::Limit(Limit::Input), message))
        };
        match bytes {
            Ok(Some(bytes)) => Ok(bytes),
            Ok(None) => {
                Err(too_long(format!("the input is longer than the limit of {limit} bytes")))
            }
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(too_long(format!(
                "memory ran out before the input ended, or reached the limit of {limit} bytes"
            ))),
            Err(error) => Err(self.unreadable(&error)),
        }
    }
}

/// `None` if the file is longer than `limit`.
pub fn read_file(path: &Path, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    let expected = if metadata.is_file() { metadata.len() } else { 0 };
    read_at_most(file, usize::try_from(expected).unwrap_or(usize::MAX), limit)
}

fn read_at_most(mut from: impl Read, expected: usize, limit: usize) -> io::Result<Option<Vec<u8>>> {
    if expected > limit {
        return Ok(None);
    }
    // Asking for one byte too many shows whether the input ends where it should.
    let mut room = if expected > 0 { expected + 1 } else { FIRST_READ };
    let mut bytes = Vec::new();
    while bytes.len() <= limit {
        room = room.min((limit - bytes.len()).saturating_add(1));
        bytes.try_reserve_exact(room)?;
        if from.by_ref().take(room as u64).read_to_end(&mut bytes)? < room {
            return Ok(Some(bytes));
        }
        room = bytes.len();
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_input_is_read_one_byte_past_the_limit() {
        let mut endless = io::repeat(b'a').take(u64::MAX);
        assert_eq!(read_at_most(&mut endless, 0, 200_000).unwrap(), None);
        assert_eq!(u64::MAX - endless.limit(), 200_001);
    }

    #[test]
    fn an_input_at_the_limit_is_read_whole_whatever_was_expected() {
        for expected in [0, 1, 3] {
            assert_eq!(read_at_most(&b"abc"[..], expected, 3).unwrap().unwrap(), b"abc");
        }
    }
}
