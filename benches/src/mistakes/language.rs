//! The tokens of JSON and Lua, found without the grammars that are on trial.

use std::ops::Range;

/// A language that mistakes are made in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// JSON.
    Json,
    /// Lua 5.4.
    Lua,
}

const JSON_TOKENS: &str = r#"{ } [ ] , : "s" 1 true false null"#;
const LUA_TOKENS: &str = r#"and break do else elseif end false for function goto if in local nil
    not or repeat return then true until while + - * / % ^ # & ~ | << >> // == ~= <= >= < > = ( )
    { } [ ] :: ; : , . .. ... x 1 "s""#;

impl Language {
    /// The name of its bundled grammar, and the extension of its files.
    pub fn name(self) -> &'static str {
        match self {
            Language::Json => "json",
            Language::Lua => "lua",
        }
    }

    /// One token of each kind.
    pub fn vocabulary(self) -> Vec<&'static str> {
        match self {
            Language::Json => JSON_TOKENS.split_whitespace().collect(),
            Language::Lua => LUA_TOKENS.split_whitespace().collect(),
        }
    }

    /// The tokens of a valid text.
    pub fn tokens(self, text: &str) -> Vec<Range<usize>> {
        let vocabulary = self.vocabulary();
        let mut at = if text.starts_with('#') { line(text) } else { 0 };
        let mut tokens = Vec::new();
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            if first.is_whitespace() {
                at += first.len_utf8();
            } else if let Some(comment) = rest.strip_prefix("--") {
                at += 2 + long_bracket(comment).unwrap_or_else(|| line(comment));
            } else {
                let symbols = vocabulary.iter().filter(|symbol| rest.starts_with(**symbol));
                let symbol = symbols.map(|symbol| symbol.len()).max().unwrap_or(first.len_utf8());
                let length = self.literal(rest).unwrap_or(symbol);
                tokens.push(at..at + length);
                at += length;
            }
        }
        tokens
    }

    /// The length of a word, a number or a string.
    fn literal(self, rest: &str) -> Option<usize> {
        let bytes = rest.as_bytes();
        let run = |goes_on: &dyn Fn(u8, u8) -> bool| {
            1 + bytes.windows(2).take_while(|pair| goes_on(pair[0], pair[1])).count()
        };
        let in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        let exponent: &[u8] = if rest.starts_with("0x") { b"pP" } else { b"eE" };
        let number = || {
            run(&|last, next| {
                in_word(next) || next == b'.' || b"+-".contains(&next) && exponent.contains(&last)
            })
        };
        match *bytes {
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => Some(number()),
            [b'-', ..] if self == Language::Json => Some(number()),
            [b'[', ..] if self == Language::Lua => long_bracket(rest),
            [quote @ (b'"' | b'\''), ..] => {
                let mut at = 1;
                while *bytes.get(at)? != quote {
                    at += if bytes[at] == b'\\' { 2 } else { 1 };
                }
                Some(at + 1)
            }
            [first, ..] if in_word(first) => Some(run(&|_, next| in_word(next))),
            _ => None,
        }
    }
}

fn line(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

fn long_bracket(text: &str) -> Option<usize> {
    let level = text.strip_prefix('[')?.bytes().take_while(|&byte| byte == b'=').count();
    let close = format!("]{}]", "=".repeat(level));
    Some(text[1 + level..].strip_prefix('[')?.find(&close)? + 2 * close.len())
}
