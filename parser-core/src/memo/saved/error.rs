//! Why a table could not be saved or loaded.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::memo::Mismatch;

/// A table could not be saved or loaded. Its file is as it was.
#[derive(Debug)]
pub struct FileError {
    pub(super) path: PathBuf,
    pub(super) kind: FileErrorKind,
}

/// The cause of a [`FileError`].
#[derive(Debug)]
#[non_exhaustive]
pub enum FileErrorKind {
    /// The file or its directory could not be read or written.
    Io(io::Error),
    /// The file was cut short or altered.
    Damaged,
    /// The file is not a saved table, or is another table's.
    Foreign,
    /// The file is in this format, which a later release wrote.
    Newer(u64),
    /// A saved result differs from what the function gives now.
    Mismatch(Mismatch),
    /// This table does not allow the operation, for the reason given.
    Unsupported(String),
}

impl FileError {
    /// The table's file, or the directory if the table has no name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The cause.
    pub fn kind(&self) -> &FileErrorKind {
        &self.kind
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.path.display())?;
        match &self.kind {
            FileErrorKind::Io(error) => write!(f, "{error}"),
            FileErrorKind::Damaged => f.write_str("the file is damaged; delete it to start afresh"),
            FileErrorKind::Foreign => f.write_str("the file is not a saved table of this name"),
            FileErrorKind::Newer(format) => write!(
                f,
                "the file is in format {format}, and this release of memoparse reads format {}",
                super::format::VERSION
            ),
            FileErrorKind::Mismatch(mismatch) => write!(f, "{mismatch}"),
            FileErrorKind::Unsupported(reason) => f.write_str(reason),
        }
    }
}

impl std::error::Error for FileError {}
