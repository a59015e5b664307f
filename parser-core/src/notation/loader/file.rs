//! One grammar file: reading its bytes, and decoding them.

use std::{fmt, fs, io::Read, path::Path, sync::Arc};

use crate::error::{Error, ErrorKind};
use crate::grammar::{Origin, Remark, Severity, Source};
use crate::notation::Notation;
use crate::notation::decode::decode;
use crate::notation::line_ends::{lone_returns, with_line_feeds};
use crate::options::{Limit, Options};

/// No setting lets a grammar file be longer, so its offsets fit in 32 bits.
const LONGEST_FILE: usize = 256 << 20;
/// A file may have this many bytes for each expression that the limit allows, or that the default
/// limit does.
const BYTES_PER_EXPRESSION: usize = 16;
pub(super) const STRAY_RETURN: &str = "stray-return";

#[derive(Clone)]
pub(super) struct File {
    pub name: Option<String>,
    pub notation: Notation,
    pub bytes: Vec<u8>,
    /// The caller gave it, and it was not found through an import.
    #[cfg_attr(not(feature = "antlr"), allow(dead_code))]
    pub is_given: bool,
}

impl File {
    pub fn open(path: &Path) -> Result<File, Error> {
        let (name, mut bytes) = (path.display().to_string(), Vec::new());
        let unreadable = |error| {
            Error::new(ErrorKind::Grammar, format!("cannot read the file: {error}")).in_file(&name)
        };
        fs::metadata(path).map_err(unreadable)?;
        let notation = Notation::from_path(path)?;
        let file = fs::File::open(path).map_err(unreadable)?;
        file.take(LONGEST_FILE as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(File { name: Some(name), notation, bytes, is_given: true })
    }

    #[cfg_attr(not(feature = "antlr"), allow(unused_variables))]
    pub fn imports(&self, path: &Path) -> Vec<std::path::PathBuf> {
        #[cfg(feature = "antlr")]
        if self.notation == Notation::Antlr
            && let Ok(source) = self.source(&Options::new(), true, &mut Vec::new())
        {
            return crate::notation::antlr::imported_files(&source, path);
        }
        Vec::new()
    }

    pub fn named(&self, error: Error) -> Error {
        self.name.iter().fold(error, Error::in_file)
    }

    pub fn source(
        &self,
        limits: &Options,
        returns_end_lines: bool,
        remarks: &mut Vec<Remark>,
    ) -> Result<Arc<Source>, Error> {
        let expressions = limits.max_grammar_size.max(Options::new().max_grammar_size);
        let longest = expressions.saturating_mul(BYTES_PER_EXPRESSION).min(LONGEST_FILE);
        if self.bytes.len() > longest {
            let message = format!("the grammar file is longer than the limit of {longest} bytes");
            return Err(self.named(Error::new(ErrorKind::Limit(Limit::GrammarSize), message)));
        }
        let decoded = decode(&self.bytes).map_err(|error| self.named(error))?;
        let returns = lone_returns(&decoded.text, self.notation);
        let text = with_line_feeds(decoded.text, if returns_end_lines { &returns } else { &[] });
        let source = Arc::new(Source { name: self.name.clone(), text });
        if let Some(&at) = returns.first().filter(|_| !returns_end_lines) {
            let place = Origin::File(source.clone(), at as u32..at as u32 + 1);
            let message =
                "this lone CR is read as a space, since a line end here breaks the grammar";
            let warning = Remark::error(STRAY_RETURN, place, message, "remove it");
            remarks.push(warning.with_severity(Severity::Warning));
        }
        if let Some(at) = decoded.guessed_at {
            let place = Origin::File(source.clone(), at as u32..at as u32);
            let message = "the file is not UTF-8, so it was read as Windows-1252";
            let note = Remark::error("encoding", place, message, "save it as UTF-8");
            remarks.push(note.with_severity(Severity::Note));
        }
        Ok(source)
    }
}

impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut file = f.debug_struct("File");
        file.field("name", &self.name).field("notation", &self.notation).finish_non_exhaustive()
    }
}
