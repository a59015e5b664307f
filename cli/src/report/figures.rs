//! What `--stats` says about one parse.

use std::time::Duration;

use memoparse::{Document, DocumentStats, inspect::ParseStats, memo::Stats};
use serde::Serialize;

use super::{json_line, printable};
use crate::table::{grouped, short_time};

#[derive(Clone, Debug, Default, Serialize)]
pub struct Figures {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// How many edits came before this parse.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edit: Option<usize>,
    pub bytes: usize,
    pub calls: u64,
    pub hits: u64,
    pub entries: u64,
    pub evictions: u64,
    pub steps: u64,
    pub seconds: f64,
    /// `--cache` gave the result, so nothing was parsed.
    pub cached: bool,
}

#[derive(Serialize)]
struct Named<'a> {
    file: &'a str,
    #[serde(flatten)]
    figures: &'a Figures,
}

impl Figures {
    pub fn of_parse(bytes: usize, time: Duration, stats: &ParseStats) -> Self {
        let Stats { calls, hits, entries, evictions, .. } = stats.total;
        let (steps, seconds) = (stats.steps, time.as_secs_f64());
        Figures { bytes, calls, hits, entries, evictions, steps, seconds, ..Figures::default() }
    }

    pub fn of_document(document: &Document, time: Duration) -> Self {
        let DocumentStats { calls, hits, steps, entries, .. } = document.stats();
        let (bytes, entries, seconds) = (document.len(), entries as u64, time.as_secs_f64());
        Figures { bytes, calls, hits, entries, steps, seconds, ..Figures::default() }
    }

    pub fn to_json(&self, file: &str) -> String {
        json_line(&Named { file, figures: self })
    }

    pub fn to_text(&self, file: &str) -> String {
        let line = self.line.map_or(String::new(), |line| format!(":{line}"));
        let edit = self
            .edit
            .filter(|&edit| edit > 0)
            .map_or(String::new(), |edit| format!(" after edit {edit}"));
        let head = format!(
            "{}{line}{edit}: {}",
            printable(file),
            amount(self.bytes as u64, ("byte", "bytes"))
        );
        if self.cached {
            return format!("{head}, from the cache");
        }
        let counts = [
            (Some(self.calls), ("call", "calls")),
            (Some(self.hits), ("hit", "hits")),
            (Some(self.entries), ("entry", "entries")),
            (Some(self.evictions).filter(|&evictions| evictions > 0), ("eviction", "evictions")),
            (Some(self.steps), ("step", "steps")),
        ];
        let counts: String = (counts.into_iter())
            .filter_map(|(count, name)| Some(format!(", {}", amount(count?, name))))
            .collect();
        format!("{head} in {}{counts}", short_time(Duration::from_secs_f64(self.seconds)))
    }
}

fn amount(count: u64, (one, many): (&str, &str)) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}
