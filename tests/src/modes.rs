//! The ways to run a grammar that must all give one answer.

use memoparse::{MemoMode, Native, Options};

/// Both back ends. Without the feature `jit`, the machine is both.
pub const BACK_ENDS: [Native; 2] = [Native::Never, Native::Always];

/// Options, and what to call them when a test fails.
pub struct Mode {
    /// The memo mode and the back end, in words.
    pub name: String,
    /// The options.
    pub options: Options,
    /// Whether it may forget results, and so take exponential time.
    pub forgets: bool,
}

/// Each memo mode on one back end. The mode of named rules takes every other one of `rules`.
pub fn memo_modes<'a>(rules: impl Iterator<Item = &'a str>, native: Native) -> Vec<Mode> {
    let named = MemoMode::rules(rules.step_by(2));
    let modes = [
        (MemoMode::Auto, None),
        (MemoMode::All, None),
        (MemoMode::Off, None),
        (named, None),
        (MemoMode::Auto, Some(256)),
        (MemoMode::All, Some(256)),
    ];
    let mode = |(memo, budget): (MemoMode, Option<usize>)| Mode {
        name: format!("memo {memo}, table budget {budget:?}, native {native:?}"),
        forgets: budget.is_some() || !matches!(memo, MemoMode::Auto | MemoMode::All),
        options: Options::new()
            .memo(memo)
            .native(native)
            .table_budget(budget.unwrap_or(usize::MAX)),
    };
    modes.into_iter().map(mode).collect()
}

/// Each memo mode on each back end.
pub fn every_mode<'a>(rules: impl Iterator<Item = &'a str>) -> Vec<Mode> {
    let rules: Vec<_> = rules.collect();
    BACK_ENDS.into_iter().flat_map(|native| memo_modes(rules.iter().copied(), native)).collect()
}
