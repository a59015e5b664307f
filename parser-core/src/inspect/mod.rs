//! Watching a parse: [`Grammar::stats`], [`Grammar::trace`] and [`Grammar::profile`].
//!
//! They run an instrumented program in which no rule is inlined or skipped, so the counts speak
//! of the grammar as it was written, and an ordinary parse pays nothing for them.
//!
//! [`Grammar::stats`]: crate::Grammar::stats
//! [`Grammar::trace`]: crate::Grammar::trace
//! [`Grammar::profile`]: crate::Grammar::profile

mod profile;
mod stats;
mod trace;

pub use profile::{ModeProfile, Profile, RuleProfile};
pub use stats::ParseStats;
pub use trace::{Event, Outcome};
