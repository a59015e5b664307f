//! Resolves the names in a grammar's files.
//!
//! Every rule of the main file is linked, and of the others only what is called. A name means its
//! own file's rule, then a core rule in ABNF, then the first other file's that has one.

use rustc_hash::FxHashMap;

use super::Notation;
use super::draft::Symbol;
use super::scope::{Scope, Written, into_alternatives};
use super::whitespace::{PASS, WHITESPACE, is_directive};
use super::whitespace::{make_token, skip_after_tokens, skipping};
use super::words::WORD;
use crate::error::Error;
use crate::grammar::{Definition, Expr, Kind, Origin, Remark, RuleId, Severity};
use crate::grammar::{closest, no_such_rule};
use crate::input::Alphabet;

/// A suggestion compares a name with all others, so only this many undefined names get one.
pub(super) const MOST_SUGGESTIONS: usize = 50;
const WITH: &str = "take it from another file with `--with` (`Loader::with`)";

pub(super) struct Linked {
    pub definitions: Vec<Definition>,
    pub alphabet: Alphabet,
    pub start: Result<RuleId, Error>,
    /// Nobody named the start rule, so it is the first.
    pub starts_by_default: bool,
    /// The start rule that the file itself has, and the rules that it numbers or skips.
    pub entries: Vec<RuleId>,
    /// How many rules are the main file's.
    pub own: usize,
    pub leading: Option<Expr>,
    /// For each rule, the `%word` that applies to its literals.
    pub word_rules: Vec<Option<RuleId>>,
    /// For each rule from a `.pest` file, what lowering it needs.
    #[cfg(feature = "pest")]
    pub manners: Vec<Option<super::pest::Manner>>,
    /// Prose and undefined names, each with its rule. They are linked as what never matches.
    pub gaps: Vec<(RuleId, Remark)>,
    pub remarks: Vec<Remark>,
}

/// A rule of some file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Address {
    /// The file in which the names in its body are looked up.
    pub file: usize,
    /// Whether it is a core rule, as that file sees them.
    core: bool,
    index: usize,
    role: Role,
}

impl Address {
    /// A rule that the file itself defines, as a call reaches it.
    pub fn own(file: usize, index: usize) -> Self {
        Address { file, core: false, index, role: Role::Called }
    }
}

/// A rule is linked once for each way in which it is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Called,
    /// `=/` adds to it, and the rule that does so makes the node.
    Extended,
    /// `@pass` or `%word` leads to it. It is ordered, skips nothing, and ends no words.
    Lexical,
}

pub(super) struct Linker<'i> {
    files: Vec<Scope<'i>>,
    core: Option<Scope<'i>>,
    ids: FxHashMap<Address, RuleId>,
    pub addresses: Vec<Address>,
    gaps: Vec<(RuleId, Remark)>,
    suggestions: FxHashMap<(usize, &'i str), Option<&'i str>>,
}

/// The first file is the main one, and has a rule.
pub(super) fn link<'i>(
    files: Vec<Scope<'i>>,
    core: Option<Scope<'i>>,
    start: Option<&str>,
) -> Linked {
    let mut linker = Linker::new(files, core);
    for index in 0..linker.files[0].rules.len() {
        linker.id(linker.supplied(Address::own(0, index)));
    }
    let (own, mut entries) = (linker.addresses.len(), linker.numbered());
    entries.extend(linker.start(None));
    let starts_by_default = start.is_none() && linker.files[0].draft.start.is_none();
    let start = linker.start(start);
    let leading = linker.whitespace(0).map(skipping);
    entries.extend(linker.own(0, WORD).map(|word| linker.id(word)));
    let (mut definitions, mut word_rules) = (Vec::new(), Vec::new());
    #[cfg(feature = "pest")]
    let mut manners = Vec::new();
    while definitions.len() < linker.addresses.len() {
        #[cfg(feature = "pest")]
        manners.push(linker.manner(definitions.len()));
        word_rules.push(linker.word_rule(definitions.len()));
        definitions.push(linker.define(definitions.len()));
    }
    let lexical = linker.addresses.iter().filter(|address| address.role == Role::Lexical);
    entries.extend(lexical.filter_map(|&it| linker.ids.get(&Address { role: Role::Called, ..it })));
    let is_words = linker.files[0].draft.notation == Notation::Cfg;
    let remarks = linker.files.into_iter().flat_map(|file| file.draft.remarks).collect();
    Linked {
        definitions,
        alphabet: if is_words { Alphabet::Words } else { Alphabet::Text },
        start,
        starts_by_default,
        entries,
        own,
        leading,
        word_rules,
        #[cfg(feature = "pest")]
        manners,
        gaps: linker.gaps,
        remarks,
    }
}

impl<'i> Linker<'i> {
    pub fn new(files: Vec<Scope<'i>>, core: Option<Scope<'i>>) -> Self {
        let (ids, suggestions) = Default::default();
        Linker { files, core, ids, addresses: Vec::new(), gaps: Vec::new(), suggestions }
    }

    pub fn scope(&self, address: Address) -> &Scope<'i> {
        self.core.as_ref().filter(|_| address.core).unwrap_or(&self.files[address.file])
    }

    pub fn written(&self, address: Address) -> &Written<'i> {
        &self.scope(address).rules[address.index]
    }

    fn id(&mut self, address: Address) -> RuleId {
        *self.ids.entry(address).or_insert_with(|| {
            self.addresses.push(address);
            self.addresses.len() - 1
        })
    }

    fn own(&self, file: usize, name: &str) -> Option<Address> {
        self.files[file].find(name).map(|index| Address::own(file, index))
    }

    fn core_rule(&self, file: usize, name: &str) -> Option<Address> {
        let is_abnf = |file: &Scope| file.draft.notation == Notation::Abnf;
        let core = self.core.as_ref().filter(|_| is_abnf(&self.files[file]))?;
        let index = core.find(name)?;
        // Files that override no core rule share them.
        let plain = |file: &Scope| is_abnf(file) && core.names().all(|n| file.find(n).is_none());
        let shared = self.files.iter().position(plain).filter(|_| plain(&self.files[file]));
        Some(Address { file: shared.unwrap_or(file), core: true, index, role: Role::Called })
    }

    /// Another file's rule. One that is whole comes before one with prose in it.
    fn borrowed(&self, file: usize, name: &str) -> Option<Address> {
        let any_case = self.files[file].draft.notation == Notation::Abnf;
        let others = (0..self.files.len()).filter(move |&other| other != file);
        let found = others.filter_map(|other| {
            let scope = &self.files[other];
            let index =
                scope.find(name).or_else(|| scope.find_in_any_case(name).filter(|_| any_case))?;
            Some(Address::own(other, index))
        });
        let mut candidates = found.filter(|&found| !self.written(found).production.extends);
        let whole = candidates.clone().find(|&found| !self.written(found).has_prose);
        whole.or_else(|| candidates.next())
    }

    /// The rule itself, or what replaces it if it has prose.
    fn supplied(&self, address: Address) -> Address {
        let Written { production, has_prose: true } = self.written(address) else { return address };
        let name = production.name.0;
        let whole = self.borrowed(address.file, name).filter(|&it| !self.written(it).has_prose);
        whole.or_else(|| self.core_rule(address.file, name)).unwrap_or(address)
    }

    pub fn resolve(&self, file: usize, name: &str) -> Option<Address> {
        let own = self.own(file, name).map(|address| self.supplied(address));
        own.or_else(|| self.core_rule(file, name)).or_else(|| self.borrowed(file, name))
    }

    /// The rule that prose such as `<host, see [RFC3986]>` names.
    pub fn cited(&self, file: usize, prose: &str) -> Option<Address> {
        let end = prose.find([',', ' ']).unwrap_or(prose.len());
        let (name, rest) = prose.split_at(end);
        let cites = [",", " see ", " from ", " as ", " defined "];
        let is_citation = rest.is_empty() || cites.iter().any(|words| rest.starts_with(words));
        self.borrowed(file, name).filter(|&found| is_citation && !self.written(found).has_prose)
    }

    fn whitespace(&mut self, file: usize) -> Option<RuleId> {
        self.skipped_in(file).map(|address| self.id(address))
    }

    fn word_rule(&mut self, rule: RuleId) -> Option<RuleId> {
        let address = self.addresses[rule];
        let word = self.own(address.file, WORD)?;
        (address.role != Role::Lexical && address != word).then(|| self.id(word))
    }

    /// pest joins a grammar's files into one, so they share what they skip.
    #[cfg(feature = "pest")]
    fn manner(&mut self, rule: RuleId) -> Option<super::pest::Manner> {
        let is_pest = |it: &Address| self.scope(*it).draft.notation == Notation::Pest;
        let address = Some(self.addresses[rule]).filter(is_pest)?;
        let skipped = Notation::PEST_SKIPS.map(|it| self.resolve(address.file, it).filter(is_pest));
        let skipped = skipped.map(|found| found.map(|found| self.id(found)));
        Some(super::pest::Manner { atomicity: self.written(address).production.atomicity, skipped })
    }

    fn skipped_in(&self, file: usize) -> Option<Address> {
        self.own(file, WHITESPACE).or_else(|| self.own(file, PASS))
    }

    /// Whether the rule stands below its file's mark for tokens, if there is one.
    fn is_below_mark(&self, address: Address) -> Option<bool> {
        let mark = self.scope(address).draft.terminals.as_ref()?;
        Some(self.written(address).production.name.1.start > mark.start)
    }

    /// A rule from a file that skips nothing is a token too.
    fn is_token(&self, address: Address) -> bool {
        self.is_below_mark(address).unwrap_or_else(|| self.skipped_in(address.file).is_none())
    }

    /// A specification numbers a rule so that it can be cited, so that rule is in use.
    fn numbered(&self) -> Vec<RuleId> {
        let is_numbered =
            |&rule: &RuleId| self.written(self.addresses[rule]).production.is_numbered;
        (0..self.addresses.len()).filter(is_numbered).collect()
    }

    pub fn start(&mut self, asked: Option<&str>) -> Result<RuleId, Error> {
        let main = &self.files[0];
        let find = |name| self.resolve(0, name).ok_or_else(|| no_such_rule(name, main.names()));
        let named =
            main.draft.start.as_ref().map(|(name, span)| {
                find(name).map_err(|error| main.draft.place(span).locate(error))
            });
        let is_pest = main.draft.notation == Notation::Pest;
        let is_skipped = |name| is_pest && Notation::PEST_SKIPS.contains(&name);
        let first = main.names().filter(|it| !is_directive(it)).min_by_key(|&it| is_skipped(it));
        let first = first.unwrap_or(WHITESPACE);
        let address = match (asked, named.transpose()?) {
            (None, Some(named)) => named,
            (asked, _) => find(asked.unwrap_or(first))?,
        };
        Ok(self.id(address))
    }

    fn define(&mut self, id: RuleId) -> Definition {
        let address = self.addresses[id];
        let (draft, production) = (&self.scope(address).draft, &self.written(address).production);
        let (name, origin) = (production.name.0, draft.place(&production.name.1));
        let mut rule = Definition::new(name, production.body.clone(), origin);
        let is_lexical = address.role == Role::Lexical || name == PASS || name == WORD;
        rule.unordered = production.unordered && !is_lexical;
        rule.hidden = production.hidden || address.role != Role::Called;
        rule.message = production.message.as_deref().map(Into::into);
        rule.labels = draft.labels_in(&production.body);
        let (extends, error_name) = (production.extends, production.error_name.clone());
        let is_below_mark = self.is_below_mark(address).filter(|_| !is_lexical);
        let is_above_mark = is_below_mark == Some(false);
        let role = |otherwise| if is_lexical { Role::Lexical } else { otherwise };

        let (mut body, file) = (std::mem::replace(&mut rule.body, Expr::literal("")), address.file);
        let mut pending = vec![&mut body];
        while let Some(expr) = pending.pop() {
            let symbol = match expr.kind {
                Kind::Call(symbol) => symbol,
                // EBNF has no `< >`, so above the mark a class is a token as a literal is.
                Kind::Class(_) if is_above_mark => {
                    make_token(expr);
                    continue;
                }
                Kind::Except(..) if is_lexical => {
                    let message = format!("skipped text takes no difference, but `{name}` has one");
                    let help =
                        "write a class such as `[^#xA]`, or borrow a `<-` rule with `--with`";
                    let place = rule.place(&expr.span);
                    self.gaps.push((id, Remark::error("invalid-rule", place, message, help)));
                    expr.kind = Kind::Alt(Vec::new());
                    continue;
                }
                _ => {
                    pending.extend(expr.children_mut().rev());
                    continue;
                }
            };
            let symbol = self.scope(address).draft.symbols[symbol];
            let found = match symbol {
                Symbol::Name(name) => self.resolve(file, name),
                Symbol::Prose(prose) => self.cited(file, prose),
            };
            let Some(found) = found else {
                let gap = self.gap(file, name, symbol, rule.place(&expr.span));
                self.gaps.push((id, gap));
                expr.kind = Kind::Alt(Vec::new());
                continue;
            };
            expr.kind = Kind::Call(self.id(Address { role: role(Role::Called), ..found }));
            if is_above_mark && self.is_token(found) {
                make_token(expr);
            }
        }
        if extends {
            match self.core_rule(file, name).or_else(|| self.borrowed(file, name)) {
                Some(base) => {
                    let base = self.id(Address { role: role(Role::Extended), ..base });
                    let base = Expr::from(Kind::Call(base));
                    body = Kind::Alt([vec![base], into_alternatives(body)].concat()).into();
                }
                None => {
                    let message = format!("`=/` adds to rule `{name}`, which is not defined");
                    let (place, help) = (rule.origin.clone(), format!("write `=`, or {WITH}"));
                    self.gaps.push((id, Remark::error("undefined-rule", place, message, help)));
                }
            }
        }
        if is_below_mark == Some(true) {
            make_token(&mut body);
        } else if !is_lexical
            && let Some(whitespace) = self.whitespace(file).filter(|&whitespace| whitespace != id)
        {
            skip_after_tokens(&mut body, whitespace);
        }
        if let Some(name) = error_name {
            let span = body.span.clone();
            let kind = Kind::Label { body: Box::new(body), name: name.into(), atomic: false };
            body = Expr { kind, span };
        }
        Definition { body, ..rule }
    }

    fn gap(&mut self, file: usize, rule: &str, symbol: Symbol<'i>, place: Origin) -> Remark {
        let notation = self.files[file].draft.notation;
        let name = match symbol {
            Symbol::Name(name) => name,
            Symbol::Prose(prose) => {
                let fault = match notation {
                    Notation::Peg => "stands for Rust code, which a grammar file cannot hold",
                    _ if prose.is_empty() => "has no body",
                    _ => "is given in prose, which no parser can follow",
                };
                let (message, help) =
                    (format!("rule `{rule}` {fault}"), format!("write it out, or {WITH}"));
                return Remark::error("prose", place, message, help);
            }
        };
        let help = match self.suggestion(file, name) {
            _ if notation == Notation::Cfg && ["ε", "eps", "epsilon"].contains(&name) => {
                "for the empty text, leave the alternative empty".into()
            }
            _ if notation == Notation::Peg && ["EOF", "EOI"].contains(&name) => {
                format!("define it as `{name} <- !.`, or leave it out: a parse must reach the end")
            }
            Some(meant) => format!("did you mean `{meant}`?"),
            None if notation == Notation::Cfg => {
                format!("define it, or write '{name}' in quotes if it is a word")
            }
            None if name.split('-').all(|part| self.own(file, part).is_some())
                && notation != Notation::Abnf =>
            {
                "for a difference, put spaces around the `-`".into()
            }
            None => format!("define it, or {WITH}"),
        };
        let message = format!("rule `{name}` is not defined");
        let remark = Remark::error("undefined-rule", place, message, help);
        match notation {
            Notation::Cfg => {
                let message = remark.message + ", so it matches nothing";
                Remark { message, severity: Severity::Warning, ..remark }
            }
            _ => remark,
        }
    }

    fn suggestion(&mut self, file: usize, name: &'i str) -> Option<&'i str> {
        if self.suggestions.len() < MOST_SUGGESTIONS {
            let own = &self.files[file];
            let known = own.names().chain(own.draft.notation.built_in_names().map(|it| it as &str));
            let known = known.chain(self.files.iter().flat_map(Scope::names));
            let known = known.filter(|known| !is_directive(known));
            self.suggestions.entry((file, name)).or_insert_with(|| closest(name, known));
        }
        self.suggestions.get(&(file, name)).copied().flatten()
    }
}
