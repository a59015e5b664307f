//! Reads a loader's files in their notations, links them, and gathers all that is wrong.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Loader;
use super::file::{File, STRAY_RETURN};
use crate::error::{Error, ErrorKind};
use crate::grammar::{Finding, Remark, RuleId, Rules, Severity, Source, lint};
#[cfg(feature = "antlr")]
use crate::notation::antlr;
use crate::notation::decode::decode;
use crate::notation::draft::Draft;
use crate::notation::line_ends::lone_returns;
use crate::notation::link::{Linked, link};
#[cfg(feature = "pest")]
use crate::notation::pest;
use crate::notation::scope::Scope;
use crate::notation::whitespace::is_directive;
use crate::notation::words::end_words;
use crate::notation::{Notation, abnf, advice, cfg, ebnf, peg};
use crate::options::Options;

/// A grammar as far as it could be put together, and all that is wrong with it.
pub(super) struct Assembly {
    pub rules: Rules,
    pub start: Option<RuleId>,
    pub findings: Vec<Finding>,
}

impl Loader {
    /// Whether a lone CR is read as a line end. It is, unless the grammar has fewer faults without
    /// that, as it has if a stray one stands in the middle of a comment.
    pub(super) fn returns_end_lines(&self) -> bool {
        let has_lone_return = |file: &File| {
            let decoded = file.bytes.contains(&b'\r').then(|| decode(&file.bytes).ok()).flatten();
            decoded.is_some_and(|it| !lone_returns(&it.text, file.notation).is_empty())
        };
        let faults = |returns_end_lines| {
            let Ok(Assembly { findings, .. }) = self.assemble(false, returns_end_lines) else {
                return [usize::MAX; 2];
            };
            let others = || findings.iter().filter(|it| it.code() != STRAY_RETURN);
            [Severity::Error, Severity::Warning]
                .map(|it| others().filter(|other| other.severity() == it).count())
        };
        !self.files.iter().any(has_lone_return) || faults(true) <= faults(false)
    }

    /// A specification's grammar loads in spite of undefined names that its start rule cannot
    /// reach. A `strict` reading calls them errors all the same, and adds lint's findings.
    pub(super) fn assemble(
        &self,
        strict: bool,
        returns_end_lines: bool,
    ) -> Result<Assembly, Vec<Finding>> {
        let mut remarks = Vec::new();
        let linked = self.link(returns_end_lines, &mut remarks);
        let notation = self.files[0].notation;
        let built = linked.and_then(|mut linked| {
            end_words(&mut linked, &self.options)?;
            #[cfg(feature = "pest")]
            pest::lower(&mut linked, &self.options)?;
            remarks.extend(linked.remarks);
            let mut rules = Rules::unchecked(linked.definitions, linked.alphabet, &self.options)?;
            (rules.leading, rules.gaps) = (linked.leading, linked.gaps);
            (rules.entries, rules.own) = (linked.entries, linked.own);
            rules.caseless_names = notation == Notation::Abnf;
            rules.is_specification = matches!(notation, Notation::Abnf | Notation::Ebnf);
            if let (true, Ok(start)) = (linked.starts_by_default, &linked.start) {
                remarks.extend(advice::on_start(&rules, *start));
            }
            remarks.extend(advice::on_skipped_tokens(&rules));
            #[cfg(feature = "antlr")]
            if notation == Notation::Antlr {
                remarks.extend(antlr::check_recursion(&rules));
            }
            Ok((rules, linked.start))
        });
        let (mut rules, start) = built.map_err(|error| {
            let code = if matches!(error.kind(), ErrorKind::Limit(_)) { "limit" } else { "syntax" };
            [Remark::findings(remarks.clone()), vec![Finding::error(code, error)]].concat()
        })?;

        let reached = rules.reachable(start.clone().ok());
        let mut gaps: Vec<_> = rules.gaps.iter().collect();
        gaps.sort_by_key(|(rule, _)| !reached[*rule]);
        let mut seen = FxHashSet::default();
        let is_strict = strict || matches!(notation, Notation::Peg | Notation::Pest);
        for (rule, gap) in gaps.into_iter().filter(|(_, gap)| seen.insert(&gap.message)) {
            match (reached[*rule], gap.code == "prose", is_strict) {
                (true, ..) | (false, false, true) => remarks.push(gap.clone()),
                (false, true, false) => {}
                _ => remarks.push(gap.clone().with_severity(Severity::Warning)),
            }
        }
        rules.gaps.retain(|(_, gap)| gap.severity == Severity::Error);

        if strict {
            remarks.extend(lint(&rules, start.clone().ok()));
            #[cfg(feature = "antlr")]
            remarks.extend(antlr::on_tokens(&rules));
        }
        remarks.extend(rules.faults());
        let mut findings = Remark::findings(remarks);
        let start = start.map_err(|error| findings.push(Finding::error("undefined-rule", error)));
        Finding::sort(&mut findings);
        Ok(Assembly { rules, start: start.ok(), findings })
    }

    fn link(&self, returns_end_lines: bool, remarks: &mut Vec<Remark>) -> Result<Linked, Error> {
        let start = self.start.as_deref();
        self.read_files(returns_end_lines, remarks, |scopes, core| {
            #[cfg(feature = "antlr")]
            if self.files.iter().any(|file| file.notation == Notation::Antlr) {
                let given = Vec::from_iter(self.files.iter().map(|file| file.is_given));
                return antlr::link(&scopes, &given, start, &self.options);
            }
            Ok(link(scopes, core, start))
        })?
    }

    /// Gives `look` the files as they are written, ABNF's core rules, and the caller's start rule.
    #[cfg(feature = "diagram")]
    pub(in crate::notation) fn with_scopes<T>(
        &self,
        look: impl for<'i> FnOnce(Vec<Scope<'i>>, Option<Scope<'i>>, Option<&str>) -> T,
    ) -> Result<T, Error> {
        self.read_files(self.returns_end_lines(), &mut Vec::new(), |scopes, core| {
            look(scopes, core, self.start.as_deref())
        })
    }

    fn read_files<T>(
        &self,
        returns_end_lines: bool,
        remarks: &mut Vec<Remark>,
        then: impl for<'i> FnOnce(Vec<Scope<'i>>, Option<Scope<'i>>) -> T,
    ) -> Result<T, Error> {
        let sources =
            self.files.iter().map(|file| file.source(&self.options, returns_end_lines, remarks));
        let sources = sources.collect::<Result<Vec<_>, _>>()?;
        let scopes = self.files.iter().zip(&sources);
        let scopes = scopes.map(|(file, source)| read(source, file.notation, &self.options));
        let scopes = scopes.collect::<Result<Vec<_>, _>>()?;
        // A `.g4` file may import all its rules.
        if scopes[0].names().all(is_directive) && self.files[0].notation != Notation::Antlr {
            remarks.extend(scopes[0].draft.remarks.iter().cloned());
            let help = self.files[0].notation.form();
            let error = Error::new(ErrorKind::Grammar, "the grammar has no rules").with_help(help);
            return Err(self.files[0].named(error));
        }
        let core = Arc::new(Source { name: Some("core rules".into()), text: abnf::CORE.into() });
        let has_abnf = self.files.iter().any(|file| file.notation == Notation::Abnf);
        let core = has_abnf.then(|| read(&core, Notation::Abnf, &Options::new())).transpose()?;
        Ok(then(scopes, core))
    }
}

fn read<'i>(
    source: &'i Arc<Source>,
    notation: Notation,
    limits: &Options,
) -> Result<Scope<'i>, Error> {
    read_draft(source, notation, limits).map(Scope::new)
}

pub(in crate::notation) fn read_draft<'i>(
    source: &'i Arc<Source>,
    notation: Notation,
    limits: &Options,
) -> Result<Draft<'i>, Error> {
    match notation {
        Notation::Peg => Draft::read(source, notation, (peg::file(), peg::explain), limits),
        Notation::Ebnf => Draft::read(source, notation, (ebnf::file(), ebnf::explain), limits),
        Notation::Abnf => Draft::read(source, notation, (abnf::file(), abnf::explain), limits),
        Notation::Cfg => Draft::read(source, notation, (cfg::file(), cfg::explain), limits),
        #[cfg(feature = "antlr")]
        Notation::Antlr => Draft::read(source, notation, (antlr::file(), antlr::explain), limits),
        #[cfg(not(feature = "antlr"))]
        Notation::Antlr => Err(Error::new(ErrorKind::Grammar, "this build reads no `.g4` files")
            .with_help("turn on the feature `antlr` of memoparse")),
        #[cfg(feature = "pest")]
        Notation::Pest => Draft::read(source, notation, (pest::file(), pest::explain), limits),
        #[cfg(not(feature = "pest"))]
        Notation::Pest => Err(Error::new(ErrorKind::Grammar, "this build reads no `.pest` files")
            .with_help("turn on the feature `pest` of memoparse")),
    }
}
