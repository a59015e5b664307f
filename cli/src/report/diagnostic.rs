//! Errors, warnings and notes, and the exit status that each calls for.

use std::io;

use memoparse::{Error, ErrorKind, Finding};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{json_line, printable};
use crate::arguments::option_for;

/// The exit status. Of several, the highest stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Status {
    Success = 0,
    Mismatch = 1,
    Unusable = 2,
    Limit = 3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Severity {
    Error,
    Warning,
    Note,
}

/// A diagnostic that names no file of its own is about the current input, if there is one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Diagnostic {
    pub status: Status,
    severity: Severity,
    /// The library's record of the error.
    record: Value,
    /// The lines under the first: the marked excerpt, notes and help.
    details: String,
}

impl Diagnostic {
    pub fn error(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Mismatch | ErrorKind::Invalid => {
                Self::new(Severity::Error, Status::Mismatch, &error)
            }
            ErrorKind::Limit(limit) => {
                let error = match option_for(limit) {
                    Some(option) => error.with_help(format!("`{option}` raises the limit")),
                    None => error,
                };
                Self::new(Severity::Error, Status::Limit, &error)
            }
            _ => Self::new(Severity::Error, Status::Unusable, &error),
        }
    }

    pub fn finding(finding: &Finding) -> Self {
        let mut diagnostic = match finding.severity() {
            memoparse::Severity::Error => Self::error(finding.details().clone()),
            memoparse::Severity::Warning => Self::warning(finding.details()),
            _ => Self::note(finding.details()),
        };
        diagnostic.record["code"] = finding.code().into();
        diagnostic
    }

    pub fn warning(error: &Error) -> Self {
        Self::new(Severity::Warning, Status::Success, error)
    }

    pub fn note(error: &Error) -> Self {
        Self::new(Severity::Note, Status::Success, error)
    }

    pub fn usage(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::error(Error::new(ErrorKind::Grammar, message).with_help(help)).of_kind("usage")
    }

    /// `action` is what could not be done, such as "read the file".
    pub fn io(file: &str, action: &str, cause: &io::Error) -> Self {
        Self::io_with_help(file, action, cause, None)
    }

    pub fn io_with_help(file: &str, action: &str, cause: &io::Error, help: Option<&str>) -> Self {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default().to_lowercase();
        let error = Error::new(ErrorKind::Grammar, format!("cannot {action}: {cause}"));
        Self::error(help.into_iter().fold(error.in_file(file), Error::with_help)).of_kind("io")
    }

    fn new(severity: Severity, status: Status, error: &Error) -> Self {
        let shown = error.to_string();
        let details = shown.find('\n').map_or("", |at| &shown[at..]).to_owned();
        let record = serde_json::to_value(error).expect("an error's record is plain data");
        Diagnostic { status, severity, record, details }
    }

    pub fn of_kind(mut self, kind: &str) -> Self {
        self.record["kind"] = kind.into();
        self
    }

    /// The same diagnostic as a warning, which leaves the exit status alone.
    pub fn tolerated(self) -> Self {
        Diagnostic { status: Status::Success, severity: Severity::Warning, ..self }
    }

    fn label(&self) -> (&'static str, &'static str) {
        match self.severity {
            Severity::Error => ("error", "\x1b[1;31m"),
            Severity::Warning => ("warning", "\x1b[1;33m"),
            Severity::Note => ("note", "\x1b[1;36m"),
        }
    }

    pub fn to_json(&self, input: Option<&str>) -> String {
        let mut record = self.record.clone();
        record["severity"] = self.label().0.into();
        if record["file"].is_null() {
            record["file"] = input.into();
        }
        json_line(&record)
    }

    pub fn to_text(&self, input: Option<&str>, colour: bool) -> String {
        let (label, tint) = self.label();
        let [tint, bold, plain] = if colour { [tint, "\x1b[1m", "\x1b[0m"] } else { [""; 3] };
        let file = self.record["file"].as_str().or(input);
        let mut place = file.map_or(String::new(), |file| format!("{}:", printable(file)));
        for number in ["line", "column"].iter().filter_map(|field| self.record[field].as_u64()) {
            place += &format!("{number}:");
        }
        if !place.is_empty() {
            place = format!("{bold}{place}{plain} ");
        }
        let message = printable(self.record["message"].as_str().unwrap_or_default());
        let mut text = format!("{place}{tint}{label}:{plain} {message}");
        for line in self.details.lines().skip(1) {
            text.push('\n');
            match line.find('^').filter(|_| line.trim_start().starts_with('|')) {
                Some(at) => text.extend([&line[..at], tint, &line[at..], plain]),
                None => text.push_str(line),
            }
        }
        text
    }
}
