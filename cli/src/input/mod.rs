//! From the command line to texts that can be parsed.

mod decode;
mod hints;
mod source;

use memoparse::Error;

pub use decode::{Decoded, Encoding};
pub use hints::with_hints;
pub use source::{Source, read_file};

/// One text to parse: a whole file, or with `--lines` one line of it.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub text: &'a str,
    pub line: Option<usize>,
}

impl Input<'_> {
    /// The error, with its line counted from the top of the file.
    pub fn locate(&self, error: Error) -> Error {
        match self.line {
            Some(line) if error.file().is_none() => error.from_line(line),
            _ => error,
        }
    }
}
