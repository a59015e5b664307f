//! Grammar files. Each notation is a grammar in our own combinators, whose actions fill a
//! [`draft::Draft`]. Linking then turns the drafts of one or more files into rules.

mod abnf;
mod advice;
#[cfg(feature = "antlr")]
mod antlr;
mod cfg;
mod comment;
mod decode;
mod draft;
mod ebnf;
mod escapes;
mod habits;
mod line_ends;
mod link;
mod loader;
mod mentions;
mod mistake;
mod numbering;
mod peg;
#[cfg(feature = "pest")]
mod pest;
mod pieces;
#[cfg(feature = "diagram")]
mod railroad;
mod scope;
mod skim;
mod whitespace;
mod words;

use std::path::Path;

use crate::error::{Error, ErrorKind};
pub(crate) use comment::comment;
pub use loader::Loader;
pub use mentions::Mention;

/// How a grammar file is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// `.peg`: Ford's parsing expression grammars, with `::=` for unordered rules.
    Peg,
    /// `.ebnf`: the W3C's notation, from XML 1.0.
    Ebnf,
    /// `.abnf`: RFC 5234 and RFC 7405.
    Abnf,
    /// `.cfg`: NLTK's context-free grammars of words.
    Cfg,
    /// `.pest`: pest's. Loading one needs the feature `pest`.
    Pest,
    /// `.g4`: ANTLR 4's, with a lexer. Loading it takes the feature `antlr`.
    Antlr,
}

impl Notation {
    const ALL: [Notation; 6] = [
        Notation::Peg,
        Notation::Ebnf,
        Notation::Abnf,
        Notation::Cfg,
        Notation::Pest,
        Notation::Antlr,
    ];

    /// The rules that pest matches between the parts of others, in the order in which it tries them.
    const PEST_SKIPS: [&str; 2] = ["WHITESPACE", "COMMENT"];

    /// The notation that the path's extension names, in any case.
    ///
    /// ```
    /// use memoparse::Notation;
    ///
    /// assert_eq!(Notation::from_path("rfc3986.ABNF"), Ok(Notation::Abnf));
    /// assert!(Notation::from_path("rfc3986.txt").is_err());
    /// ```
    pub fn from_path(path: impl AsRef<Path>) -> Result<Notation, Error> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default();
        let named = |notation: &Notation| extension.eq_ignore_ascii_case(notation.extension());
        Notation::ALL.into_iter().find(named).ok_or_else(|| {
            let message = match extension.display().to_string().as_str() {
                "" => "the file has no extension to say which notation it is in".into(),
                "g" | "g3" => {
                    "this is the extension of an ANTLR 3 grammar, and only ANTLR 4's are read"
                        .into()
                }
                unknown => format!("`.{unknown}` is not the extension of a known notation"),
            };
            Error::new(ErrorKind::Grammar, message).in_file(path.display().to_string()).with_help(
                "name it `.peg` for `A <- b / c`, `.ebnf` for `A ::= b | c`, \
                 `.abnf` for `a = b / c`, `.pest` for `a = { b | c }`, `.g4` for `a : b | C ;`, \
                 or `.cfg` for `A -> B | 'c'`",
            )
        })
    }

    /// Its files' extension, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Notation::Peg => "peg",
            Notation::Ebnf => "ebnf",
            Notation::Abnf => "abnf",
            Notation::Cfg => "cfg",
            Notation::Pest => "pest",
            Notation::Antlr => "g4",
        }
    }

    /// The names that a file may use without defining them, such as ABNF's `DIGIT`.
    pub fn built_in_names(self) -> impl Iterator<Item = &'static str> {
        let names: Vec<_> = match self {
            Notation::Abnf => {
                abnf::CORE.lines().filter_map(|it| it.split_whitespace().next()).collect()
            }
            #[cfg(feature = "pest")]
            Notation::Pest => pest::built_in_names().collect(),
            Notation::Antlr => vec!["EOF"],
            _ => Vec::new(),
        };
        names.into_iter()
    }

    fn form(self) -> String {
        if self == Notation::Pest {
            return "a rule is written `name = { … }`".into();
        }
        let end = if self == Notation::Antlr { " ;" } else { "" };
        format!("a rule is written `name {} …{end}`", self.arrow())
    }

    /// What begins a comment to the end of the line, and whether there are `/* */` comments.
    fn comment_marks(self) -> (Option<&'static str>, bool) {
        match self {
            Notation::Peg | Notation::Cfg => (Some("#"), false),
            Notation::Ebnf => (None, true),
            Notation::Pest | Notation::Antlr => (Some("//"), true),
            Notation::Abnf => (Some(";"), false),
        }
    }

    /// What stands between a rule's name and its body.
    fn arrow(self) -> &'static str {
        match self {
            Notation::Peg => "<-",
            Notation::Ebnf => "::=",
            Notation::Abnf | Notation::Pest => "=",
            Notation::Cfg => "->",
            Notation::Antlr => ":",
        }
    }
}
