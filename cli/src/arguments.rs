//! What can be typed, and the help that says so.

use std::io::{self, IsTerminal};
use std::{ffi::OsString, ops::Range, path::PathBuf, time::Duration};

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use memoparse::{Limit, MemoMode, Native, Options};

use crate::input::Label;
use crate::size;

const OVERVIEW: &str = "\
Examples:
  memoparse parse json data.json
  memoparse parse sum.peg --text '1+23' --format sexp
  memoparse check toml *.toml
  memoparse count english --text 'the man hit the table with the ball'
  memoparse lint mine.peg

Exit status:
  0  every input matched
  1  some input did not match, or `lint` found errors
  2  wrong usage, an unreadable file, or a grammar that cannot be used
  3  a limit was reached";

/// Parse and check text against PEG, ABNF, EBNF, NLTK, ANTLR and pest grammars
#[derive(Debug, Parser)]
#[command(name = "memoparse", bin_name = "memoparse", version, after_help = OVERVIEW)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// How errors are printed; `json` is one object a line
    #[arg(long, global = true, value_name = "FORM", default_value = "text", display_order = 90)]
    pub errors: Form,
    /// When to use colour; `auto` is on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 91)]
    pub color: When,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Print the parse
    #[command(after_help = "\
Examples:
  memoparse parse json data.json
  memoparse parse toml Cargo.toml --format value
  memoparse parse sum.peg --text '1+23' --format sexp --stats
  memoparse parse english --all --text 'the man hit the table with the ball'
  memoparse parse uri.abnf --lines links.txt --select host --format text
  tail -f events.jsonl | memoparse parse json --stream --format value
  memoparse parse mine.peg input.txt --watch")]
    Parse(Parse),
    /// Only say whether each input matches; files run in parallel
    #[command(after_help = "\
Examples:
  memoparse check json *.json
  memoparse check uri.abnf --start URI --lines links.txt
  memoparse check json events.jsonl --stream
  memoparse check lua main.lua --recover --errors json")]
    Check(Check),
    /// Print each input's number of parses
    #[command(after_help = "\
Examples:
  memoparse count english --text 'the man hit the table with the ball'
  memoparse count grammar.cfg --lines sentences.txt")]
    Count(Batch),
    /// Report what is wrong or surprising in a grammar
    #[command(after_help = "\
Examples:
  memoparse lint mine.peg
  memoparse lint http.abnf --with uri.abnf --errors json")]
    Lint(Lint),
    /// Show where the work goes, rule by rule, and what memoizing saves
    #[command(after_help = "\
Examples:
  memoparse profile backtrack --text aaaaaaaacccccccc
  memoparse profile mine.peg input.txt --format json")]
    Profile(Profile),
    /// Show each rule tried, with its position, outcome and hits
    #[command(after_help = "\
Examples:
  memoparse trace sum.peg --text '1+23'
  memoparse trace mine.peg input.txt --rule Call,Name --range 120:180")]
    Trace(Trace),
    /// Measure the drop from exponential to polynomial, here and now
    #[command(after_help = "\
Examples:
  memoparse bench
  memoparse bench --budget 1s --svg drop.svg")]
    Bench(Bench),
    /// List the bundled grammars, or print one as a grammar file
    #[command(after_help = "\
Examples:
  memoparse grammars
  memoparse grammars json > mine.peg")]
    Grammars {
        /// The grammar to print
        name: Option<String>,
    },
    /// Print railroad diagrams of every rule, as one HTML page
    #[command(after_help = "\
Examples:
  memoparse diagram json > json.html
  memoparse diagram http.abnf --with uri.abnf > http.html")]
    Diagram(Lint),
    /// Serve a page on this computer on which to edit a grammar and its input
    #[command(after_help = "\
It prints the page's address, and runs until it is interrupted. It writes no file.

Examples:
  memoparse play
  memoparse play mine.peg input.txt
  memoparse play json --port 8080")]
    Play(Play),
    /// A language server, on standard input and output
    #[command(after_help = "\
Examples:
  memoparse lsp
  memoparse lsp --language conf=settings.peg --language jsonl=lines.abnf#records")]
    Lsp(Lsp),
    /// Print a script that completes these commands in your shell
    #[command(after_help = "\
Examples:
  source <(memoparse completions bash)
  memoparse completions fish > ~/.config/fish/completions/memoparse.fish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub struct Parse {
    #[command(flatten)]
    pub batch: Batch,
    #[command(flatten)]
    pub printing: Printing,
    /// Parse again whenever an input or the grammar file is saved
    #[arg(long, conflicts_with = "edit")]
    pub watch: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct Printing {
    /// `tree` is for people; `text` is the matched text; `value` is a bundled grammar's typed result, as JSON
    #[arg(long, default_value = "tree")]
    pub format: Format,
    /// Also print the text between a node's children
    #[arg(long)]
    pub tokens: bool,
    /// Print every parse
    #[arg(long)]
    pub all: bool,
    /// Print the first N parses
    #[arg(long, value_name = "N", value_parser = size::length)]
    pub limit: Option<usize>,
    /// Report every error, and print the tree with error nodes
    #[arg(long)]
    pub recover: bool,
    /// Only these rules, and the root, make nodes
    #[arg(long, value_name = "RULE,RULE…", value_delimiter = ',')]
    pub keep: Vec<String>,
    /// These rules make no nodes: their children go to their parent
    #[arg(long, value_name = "RULE,RULE…", value_delimiter = ',')]
    pub hide: Vec<String>,
    /// These rules' nodes have no children
    #[arg(long, value_name = "RULE,RULE…", value_delimiter = ',')]
    pub leaf: Vec<String>,
    /// Print each outermost node of these rules, in place of the root
    #[arg(long, value_name = "RULE,RULE…", value_delimiter = ',')]
    pub select: Vec<String>,
    /// The start rule matches again and again until the input ends; each match is printed at once
    #[arg(long, conflicts_with_all = ["lines", "edit", "recover"], help_heading = "Input")]
    pub stream: bool,
    /// It changes how text is printed, so it belongs in the cache's key with the options.
    #[arg(skip = io::stdout().is_terminal())]
    pub to_terminal: bool,
}

#[derive(Debug, Args)]
pub struct Check {
    #[command(flatten)]
    pub batch: Batch,
    /// Report every error, not only the first
    #[arg(long, help_heading = "Output")]
    pub recover: bool,
    /// The start rule matches again and again until the input ends
    #[arg(long, conflicts_with_all = ["lines", "edit", "recover"], help_heading = "Input")]
    pub stream: bool,
    /// Print only errors
    #[arg(long, short, help_heading = "Output")]
    pub quiet: bool,
}

/// What `parse`, `check` and `count` share.
#[derive(Debug, Args)]
pub struct Batch {
    #[command(flatten)]
    pub grammar: GrammarChoice,
    /// The inputs; with none, or with `-`, standard input
    #[arg(value_name = "FILE", conflicts_with = "text")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    /// Each line is an input of its own, without its line end
    #[arg(long, help_heading = "Input")]
    pub lines: bool,
    /// After the first parse, replace these bytes and parse again incrementally; may repeat
    #[arg(long, value_name = "START:END:TEXT", value_parser = edit)]
    #[arg(conflicts_with = "lines", help_heading = "Input")]
    pub edit: Vec<Edit>,
    /// Statistics on standard error
    #[arg(long, value_name = "FORM", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "text", help_heading = "Output")]
    pub stats: Option<Form>,
    /// Keep results between runs, in this directory
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Engine")]
    pub cache: Option<PathBuf>,
    /// The most that the cache keeps
    #[arg(long, value_name = "SIZE", value_parser = size::bytes, default_value = "256M")]
    #[arg(help_heading = "Engine")]
    pub cache_size: usize,
    /// How many files `check` and `count` read at once [default: one for each core]
    #[arg(long, short, value_name = "N", help_heading = "Engine")]
    pub jobs: Option<std::num::NonZeroUsize>,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Debug, Args)]
pub struct GrammarChoice {
    /// A .peg, .abnf, .ebnf, .cfg, .g4 or .pest file, or json, toml, lua, python, arith, english or backtrack
    pub grammar: PathBuf,
    /// Start from this rule
    #[arg(long, value_name = "RULE")]
    pub start: Option<String>,
    /// Take rules that the grammar leaves undefined, or gives as prose, from this file; may repeat
    #[arg(long, value_name = "FILE")]
    pub with: Vec<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Reading {
    /// The input is this text
    #[arg(long, allow_hyphen_values = true, help_heading = "Input")]
    pub text: Option<OsString>,
    /// The input's encoding, such as latin1 or utf-16le [default: by byte order mark, else UTF-8]
    #[arg(long, value_name = "LABEL", help_heading = "Input")]
    pub encoding: Option<Label>,
}

#[derive(Debug, Args)]
pub struct Engine {
    /// Which rules remember: auto, all, off, or RULE,RULE…
    #[arg(long, value_name = "MODE", default_value = "auto", help_heading = "Engine")]
    pub memo: MemoMode,
    /// When to compile the grammar to machine code
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Engine")]
    pub native: When,
    /// The memory that the table may take; a full table forgets, and the answer is the same
    #[arg(long, value_name = "SIZE", value_parser = size::bytes, help_heading = "Engine")]
    pub table_budget: Option<usize>,
    /// The longest input; more than 4G counts as 4G
    #[arg(long, value_name = "SIZE", value_parser = size::bytes, default_value = "1G")]
    #[arg(help_heading = "Limits")]
    pub max_input: usize,
    /// How many rules deep a typed value may be [default: 4096]
    #[arg(long, value_name = "N", value_parser = size::length, help_heading = "Limits")]
    pub max_nesting: Option<usize>,
    /// The memory that one parse may hold [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = size::bytes, help_heading = "Limits")]
    pub max_memory: Option<usize>,
    /// The work that one parse may do [default: 10G]
    #[arg(long, value_name = "N", value_parser = size::count, help_heading = "Limits")]
    pub max_steps: Option<u64>,
    #[command(flatten)]
    pub grammar_limits: GrammarLimits,
}

#[derive(Debug, Args)]
pub struct GrammarLimits {
    /// How many expressions a grammar may have [default: 1M]
    #[arg(long, value_name = "N", value_parser = size::length, help_heading = "Limits")]
    pub max_grammar_size: Option<usize>,
    /// The highest count in a repetition [default: 1M]
    #[arg(long, value_name = "N", value_parser = size::length, help_heading = "Limits")]
    pub max_repetition: Option<usize>,
}

#[derive(Debug, Args)]
pub struct Lint {
    #[command(flatten)]
    pub grammar: GrammarChoice,
    #[command(flatten)]
    pub limits: GrammarLimits,
}

#[derive(Debug, Args)]
pub struct Play {
    /// A grammar file, or a bundled grammar's name; with none, the page starts on an example
    pub grammar: Option<PathBuf>,
    /// The input to start with; `-` is standard input
    #[arg(conflicts_with = "text")]
    pub file: Option<PathBuf>,
    /// Start from this rule
    #[arg(long, value_name = "RULE", requires = "grammar")]
    pub start: Option<String>,
    /// Take rules that the grammar leaves undefined, or gives as prose, from this file; may repeat
    #[arg(long, value_name = "FILE", requires = "grammar")]
    pub with: Vec<PathBuf>,
    /// The port to listen on [default: any that is free]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub port: u16,
    #[command(flatten)]
    pub reading: Reading,
    /// How long one parse may take
    #[arg(long, value_name = "TIME", value_parser = size::duration, default_value = "10s")]
    #[arg(help_heading = "Limits")]
    pub budget: Duration,
    /// The longest input
    #[arg(long, value_name = "SIZE", value_parser = size::bytes, default_value = "16M")]
    #[arg(help_heading = "Limits")]
    pub max_input: usize,
    /// The memory that one parse may hold
    #[arg(long, value_name = "SIZE", value_parser = size::bytes, default_value = "1G")]
    #[arg(help_heading = "Limits")]
    pub max_memory: usize,
    /// The work that one parse may do [default: 10G]
    #[arg(long, value_name = "N", value_parser = size::count, help_heading = "Limits")]
    pub max_steps: Option<u64>,
    /// How many rules deep a typed value may be [default: 4096]
    #[arg(long, value_name = "N", value_parser = size::length, help_heading = "Limits")]
    pub max_nesting: Option<usize>,
    #[command(flatten)]
    pub grammar_limits: GrammarLimits,
}

/// What `profile` and `trace` share.
#[derive(Debug, Args)]
pub struct Single {
    #[command(flatten)]
    pub grammar: GrammarChoice,
    /// The input; with none, or with `-`, standard input
    #[arg(conflicts_with = "text")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Debug, Args)]
pub struct Profile {
    #[command(flatten)]
    pub single: Single,
    /// Tables for people, or one line of JSON
    #[arg(long, value_name = "FORM", default_value = "text")]
    pub format: Form,
    /// How long a run without memoization may take
    #[arg(long, value_name = "TIME", value_parser = size::duration, default_value = "1s")]
    pub budget: Duration,
}

#[derive(Debug, Args)]
pub struct Trace {
    #[command(flatten)]
    pub single: Single,
    /// Show only these rules; may repeat
    #[arg(long, alias = "rules", value_name = "RULE,RULE…", value_delimiter = ',')]
    pub rule: Vec<String>,
    /// Show only calls that begin in these bytes; either end may be left out
    #[arg(long, value_name = "START:END", value_parser = range)]
    pub range: Option<Range<usize>>,
    /// Show only the outermost N levels
    #[arg(long, value_name = "N")]
    pub depth: Option<usize>,
}

#[derive(Debug, Args)]
pub struct Lsp {
    /// Also serve files with this extension, by this grammar or GRAMMAR#RULE; may repeat
    #[arg(long, value_name = "EXT=GRAMMAR", value_parser = served_language)]
    pub language: Vec<ServedLanguage>,
    /// Take rules that a grammar leaves undefined, or gives as prose, from this file; may repeat
    #[arg(long, value_name = "FILE")]
    pub with: Vec<PathBuf>,
    /// Some editors pass this, though there is no other way to talk.
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
    #[command(flatten)]
    pub engine: Engine,
}

#[derive(Clone, Debug)]
pub struct ServedLanguage {
    /// In lower case, without its first dot.
    pub extension: String,
    pub grammar: PathBuf,
    pub start: Option<String>,
}

fn served_language(argument: &str) -> Result<ServedLanguage, &'static str> {
    let (extension, grammar) = (argument.trim_start_matches('.').split_once('='))
        .filter(|(extension, grammar)| !extension.is_empty() && !grammar.is_empty())
        .ok_or("expected an extension and a grammar, such as conf=settings.peg")?;
    let (grammar, start) = match grammar.rsplit_once('#') {
        Some((file, rule)) if !PathBuf::from(grammar).exists() => (file, Some(rule.into())),
        _ => (grammar, None),
    };
    Ok(ServedLanguage { extension: extension.to_lowercase(), grammar: grammar.into(), start })
}

#[derive(Debug, Args)]
pub struct Bench {
    /// Each mode stops growing its input before one parse would take longer than this
    #[arg(long, value_name = "TIME", value_parser = size::duration, default_value = "200ms")]
    pub budget: Duration,
    /// Also draw the plot in this file
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Tree,
    Sexp,
    Json,
    Dot,
    Text,
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Form {
    #[value(alias = "table")]
    Text,
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum When {
    Auto,
    Always,
    Never,
}

#[derive(Clone, Debug)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

fn edit(argument: &str) -> Result<Edit, &'static str> {
    let mut parts = argument.splitn(3, ':');
    let mut offset = || parts.next()?.parse::<usize>().ok();
    match (offset(), offset(), parts.next()) {
        (Some(start), Some(end), _) if start > end => Err("START lies after END"),
        (Some(start), Some(end), Some(text)) => Ok(Edit { range: start..end, text: text.into() }),
        _ => Err("expected two byte offsets and a text, such as 4:5:x"),
    }
}

fn range(argument: &str) -> Result<Range<usize>, &'static str> {
    let offset = |text: &str, open| if text.is_empty() { Some(open) } else { text.parse().ok() };
    let ends = argument.split_once(':').or_else(|| argument.split_once(".."));
    match ends.map(|(start, end)| (offset(start, 0), offset(end, usize::MAX))) {
        Some((Some(start), Some(end))) if start > end => Err("START lies after END"),
        Some((Some(start), Some(end))) => Ok(start..end),
        _ => Err("expected two byte offsets, such as 120:180"),
    }
}

impl Engine {
    pub fn options(&self) -> Options {
        let native = match self.native {
            When::Auto => Native::Auto,
            When::Always => Native::Always,
            When::Never => Native::Never,
        };
        let options = self.grammar_limits.options();
        let options = options.memo(self.memo.clone()).native(native).max_input(self.max_input);
        let options = self.table_budget.into_iter().fold(options, Options::table_budget);
        let options = self.max_nesting.into_iter().fold(options, Options::max_nesting);
        let options = self.max_memory.into_iter().fold(options, Options::max_memory);
        self.max_steps.into_iter().fold(options, Options::max_steps)
    }
}

impl Play {
    pub fn grammar_choice(&self) -> Option<GrammarChoice> {
        let (start, with) = (self.start.clone(), self.with.clone());
        Some(GrammarChoice { grammar: self.grammar.clone()?, start, with })
    }

    pub fn options(&self) -> Options {
        // A grammar that changes with each keystroke would not repay machine code.
        let options = self.grammar_limits.options().native(Native::Never);
        let options = options.max_input(self.max_input).max_memory(self.max_memory);
        let options = self.max_nesting.into_iter().fold(options, Options::max_nesting);
        self.max_steps.into_iter().fold(options, Options::max_steps)
    }
}

impl GrammarLimits {
    pub fn options(&self) -> Options {
        let options =
            self.max_grammar_size.into_iter().fold(Options::new(), Options::max_grammar_size);
        self.max_repetition.into_iter().fold(options, Options::max_repetition)
    }
}

/// The option that raises a limit.
pub fn option_for(limit: Limit) -> Option<&'static str> {
    Some(match limit {
        Limit::Input => "--max-input",
        Limit::Nesting => "--max-nesting",
        Limit::Memory => "--max-memory",
        Limit::Steps => "--max-steps",
        Limit::GrammarSize => "--max-grammar-size",
        Limit::Repetition => "--max-repetition",
        _ => return None,
    })
}
