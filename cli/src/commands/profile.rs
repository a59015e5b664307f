//! `profile`: where the work goes, and what memoizing saves.

use std::io;

use memoparse::MemoMode;
use memoparse::inspect::{ModeProfile, Profile};
use serde_json::json;

use super::single::with_text;
use crate::arguments::{self, Form};
use crate::language::Language;
use crate::report::{Abort, Console, Sink, json_line, printable};
use crate::table::{Table, grouped, short_time};

pub fn run(arguments: &arguments::Profile, console: &mut Console) -> Result<(), Abort> {
    let single = &arguments.single;
    let language = Language::load(&single.grammar, &single.engine, console)?;
    with_text(single, &language, console, |text, console| {
        console.expect_inputs(1);
        let profile = language.grammar.profile(text, arguments.budget)?;
        match arguments.format {
            Form::Text => print_tables(&profile, console)?,
            Form::Json => console.print(&to_json(&profile, text.len()))?,
        }
        Ok(profile.matched)
    })
}

fn print_tables(profile: &Profile, sink: &mut dyn Sink) -> io::Result<()> {
    let mut rules = Table::new(["rule", "calls", "repeated", "work saved", "entries"]);
    for rule in &profile.rules {
        let saved = if rule.saved == u64::MAX { "> 10^19".into() } else { grouped(rule.saved) };
        let name = printable(&rule.rule).into_owned();
        rules.row([name, grouped(rule.calls), grouped(rule.repeats), saved, grouped(rule.entries)]);
    }
    let off = profile.modes.iter().find(|mode| mode.memo == MemoMode::Off);
    let mut modes = Table::new(["--memo", "calls", "hits", "time", "speed-up"]);
    for mode in &profile.modes {
        let over = |mode: &ModeProfile| if mode.finished { "" } else { "> " };
        let speedup = off.filter(|_| mode.finished).map_or(String::new(), |off| {
            match off.time.div_duration_f64(mode.time) {
                ratio @ 100.0.. => format!("{}{}×", over(off), grouped(ratio as u64)),
                ratio => format!("{}{ratio:.2}×", over(off)),
            }
        });
        modes.row([
            if matches!(mode.memo, MemoMode::Rules(_)) {
                "suggested".into()
            } else {
                mode.memo.to_string()
            },
            format!("{}{}", over(mode), grouped(mode.calls)),
            grouped(mode.hits),
            format!("{}{}", over(mode), short_time(mode.time)),
            speedup,
        ]);
    }
    sink.print(&format_args!("{rules}\n\n{modes}\n"))?;
    if profile.modes.iter().any(|mode| !mode.finished) {
        sink.print(&"A run marked `>` was stopped early; `--budget` gives it longer.")?;
    }
    match &profile.suggested {
        MemoMode::Off => {
            sink.print(&"No rule repeats enough work on this input to be worth a table.")
        }
        memo => sink.print(&format_args!("Suggested: --memo {}", printable(&memo.to_string()))),
    }
}

fn to_json(profile: &Profile, bytes: usize) -> String {
    let mode = |mode: &ModeProfile| {
        json!({
            "memo": mode.memo.to_string(),
            "calls": mode.calls,
            "hits": mode.hits,
            "seconds": mode.time.as_secs_f64(),
            "finished": mode.finished,
        })
    };
    json_line(&json!({
        "bytes": bytes,
        "matched": profile.matched,
        "rules": profile.rules,
        "modes": profile.modes.iter().map(mode).collect::<Vec<_>>(),
        "suggested": profile.suggested.to_string(),
    }))
}
