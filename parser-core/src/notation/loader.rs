//! From the bytes of grammar files to a grammar.

mod assembly;
mod file;

use std::path::Path;

pub(super) use assembly::read_draft;

use super::Notation;
use super::decode::decode;
use super::escapes::DOUBTFUL_ESCAPE;
use crate::engine::Grammar;
use crate::error::Error;
use crate::grammar::{Finding, Severity};
use crate::options::Options;
use assembly::Assembly;
use file::File;

/// Loads a [`Grammar`] from one or more grammar files.
///
/// ```
/// use memoparse::{Loader, Notation};
///
/// let numbers = Loader::new(Notation::Peg, "number <- [0-9]+");
/// let grammar = Loader::new(Notation::Peg, "list <- pair (';' pair)*   pair <- number ',' number")
///     .name("points.peg")
///     .with(numbers)
///     .start("pair")
///     .load()?;
/// assert!(grammar.matches("3,14")?);
/// # Ok::<(), memoparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Loader {
    /// The main file is the first.
    files: Vec<File>,
    start: Option<String>,
    options: Options,
}

impl Loader {
    /// A grammar file's text, or its bytes: UTF-8 or UTF-16, with or without a byte order mark.
    /// Any other bytes are read as Windows-1252, with a note in [`Grammar::warnings`].
    pub fn new(notation: Notation, contents: impl AsRef<[u8]>) -> Self {
        let file = File { name: None, notation, bytes: contents.as_ref().to_vec(), is_given: true };
        Loader { files: vec![file], start: None, options: Options::new() }
    }

    /// Reads a file, whose extension says which [`Notation`] it is in. For a `.g4` file it also reads
    /// the imports and the `tokenVocab` that lie beside it. Nothing is read later.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, options) = (path.as_ref(), Options::new());
        Loader { files: vec![File::open(path)?], start: None, options }.with_imports(path)
    }

    /// As [`Loader::open`], for a file whose `contents` are not saved yet. Only the files that it
    /// imports are read.
    pub fn open_edited(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<Self, Error> {
        let path = path.as_ref();
        let loader = Loader::new(Notation::from_path(path)?, contents);
        loader.name(path.display().to_string()).with_imports(path)
    }

    /// Adds the files that the main one at `path` leads to. One that is missing is an error only
    /// when the grammar is loaded, since [`Loader::with`] may still supply it.
    fn with_imports(mut self, path: &Path) -> Result<Self, Error> {
        let mut paths = vec![path.to_path_buf()];
        let mut done = 0;
        while let Some(file) = self.files.get(done) {
            for path in file.imports(&paths[done]) {
                if !paths.contains(&path) {
                    self.files.push(File { is_given: false, ..File::open(&path)? });
                    paths.push(path);
                }
            }
            done += 1;
        }
        Ok(self)
    }

    /// The same, with other contents for the main file. The other files stay, and none is read.
    pub fn with_text(mut self, contents: impl AsRef<[u8]>) -> Self {
        self.files[0].bytes = contents.as_ref().to_vec();
        self
    }

    /// The main file's bytes as text, in which the spans of its errors count.
    pub fn text(&self) -> Result<String, Error> {
        let main = &self.files[0];
        decode(&main.bytes).map(|decoded| decoded.text).map_err(|error| main.named(error))
    }

    /// The name, notation and bytes of each file that it holds, the main one first. The name of a
    /// file that was opened is its path. With these, a grammar loads from memory alone:
    ///
    /// ```
    /// use memoparse::{Loader, Notation};
    ///
    /// let loader = Loader::new(Notation::Peg, "A <- B").with(Loader::new(Notation::Peg, "B <- 'b'"));
    /// let copies = loader.files().map(|(name, notation, bytes)| {
    ///     name.into_iter().fold(Loader::new(notation, bytes), Loader::name)
    /// });
    /// assert!(copies.reduce(Loader::with).unwrap().load()?.matches("b")?);
    /// # Ok::<(), memoparse::Error>(())
    /// ```
    pub fn files(&self) -> impl Iterator<Item = (Option<&str>, Notation, &[u8])> {
        self.files.iter().map(|file| (file.name.as_deref(), file.notation, &file.bytes[..]))
    }

    /// The file's name in errors.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.files[0].name = Some(name.into());
        self
    }

    /// The start rule, in place of the one that the file names or has first.
    pub fn start(self, rule: impl Into<String>) -> Self {
        Loader { start: Some(rule.into()), ..self }
    }

    /// Takes rules that are undefined, or given as prose, from `other`'s files, in any notation.
    /// The earliest file that has a rule supplies it, and the names in that rule keep the meaning
    /// that they have in its own file. `other`'s start rule and options are not used.
    ///
    /// A `.g4` grammar takes only `.g4` files. It finds its imports and its `tokenVocab` among them,
    /// by their file names or the names that they declare, and imports the others last.
    pub fn with(mut self, other: Loader) -> Self {
        self.files.extend(other.files);
        self
    }

    /// The limits on the grammar's size and repetitions, and the options that it then runs with.
    pub fn options(self, options: Options) -> Self {
        Loader { options, ..self }
    }

    /// The grammar, or its first error. [`Loader::lint`] gives them all.
    pub fn load(&self) -> Result<Grammar, Error> {
        let Assembly { mut rules, start, findings } = self
            .assemble(false, self.returns_end_lines())
            .map_err(|findings| refusal(&findings))?;
        rules.warnings = findings;
        match start.filter(|_| rules.warnings.iter().all(|it| it.severity() < Severity::Error)) {
            Some(start) => Ok(Grammar::new(rules, start).with_options(self.options.clone())),
            None => Err(refusal(&rules.warnings)),
        }
    }

    /// All that is wrong or surprising in the grammar, whether or not it loads, in the order of
    /// the file. A syntax error ends the search.
    ///
    /// ```
    /// use memoparse::{Loader, Notation};
    ///
    /// let findings = Loader::new(Notation::Peg, "A <- B C").lint();
    /// assert_eq!(findings[1].details().message(), "rule `C` is not defined");
    /// ```
    pub fn lint(&self) -> Vec<Finding> {
        match self.assemble(true, self.returns_end_lines()) {
            Ok(Assembly { findings, .. }) | Err(findings) => findings,
        }
    }

    pub(super) fn limits(&self) -> &Options {
        &self.options
    }
}

/// The first error. A guessed encoding, or a doubtful escape on its line, may be its cause.
fn refusal(findings: &[Finding]) -> Error {
    let mut errors = findings.iter().filter(|finding| finding.severity() == Severity::Error);
    let mut error = errors.next().expect("a refusal has a cause").details().clone();
    let guess = |it: &&Finding| it.code() == "encoding" && it.details().file() == error.file();
    if let Some(guess) = findings.iter().find(guess) {
        error = error.with_note(guess.details().message());
    }
    let escapes = findings.iter().filter(|it| it.code() == DOUBTFUL_ESCAPE).map(Finding::details);
    let mut beside = escapes.filter(|it| (it.file(), it.line()) == (error.file(), error.line()));
    if let Some(escape) = beside.next() {
        error =
            error.with_note(format!("{}: {}", escape.message(), escape.help().unwrap_or_default()));
    }
    match errors.count() {
        0 => error,
        1 => error.with_note("lint lists this error and one more"),
        more => error.with_note(format!("lint lists this error and {more} more")),
    }
}

impl Grammar {
    /// Loads a grammar in the notation of `.peg` files. [`Loader`] reads the others.
    ///
    /// ```
    /// let grammar = memoparse::Grammar::from_peg("Sum <- Sum '+' Num / Num   Num <- [0-9]+")?;
    /// assert_eq!(grammar.tree("1+23")?.node_count(), 4);
    /// # Ok::<(), memoparse::Error>(())
    /// ```
    pub fn from_peg(text: &str) -> Result<Grammar, Error> {
        Loader::new(Notation::Peg, text).load()
    }

    /// What loading had to say, such as a guessed encoding, a doubtful start rule, or an undefined
    /// name that does no harm yet.
    pub fn warnings(&self) -> &[Finding] {
        &self.rules().warnings
    }
}
