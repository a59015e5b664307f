//! The rows of the table: what each measures, and its targets.

use memoparse::{Grammar, MemoMode, Native, Options, Parser, Rule, Tree};
use memoparse_grammars as bundled;

use crate::contest::{Contender, Side};
use crate::inputs::Kind;
use crate::{json, peer};

/// The back ends of this build, and their names.
pub fn back_ends() -> impl Iterator<Item = (&'static str, Native)> {
    let both = [("native", Native::Always), ("machine", Native::Never)];
    both.into_iter().skip(usize::from(!cfg!(feature = "jit")))
}

pub struct Row {
    pub name: &'static str,
    pub work: &'static str,
    pub kind: Kind,
    /// The least ratios, for native code and for the machine.
    pub targets: Option<[f64; 2]>,
    ours: Ours,
    against: Against,
}

type Ours = fn(&str, Side, Options) -> Contender;

enum Against {
    Peers(fn() -> Vec<Contender>),
    /// Ourselves, with nothing remembered.
    Off,
}

impl Row {
    pub fn contenders(&self) -> Vec<Contender> {
        let mut all = Vec::new();
        for (name, native) in back_ends() {
            let options = Options::new().native(native);
            all.push((self.ours)(name, Side::Ours(native), options.clone()));
            if let Against::Off = self.against {
                let (name, off) = (format!("{name}, `off`"), options.memo(MemoMode::Off));
                all.push((self.ours)(&name, Side::Baseline(native), off));
            }
        }
        if let Against::Peers(peers) = self.against {
            all.extend(peers());
        }
        all
    }
}

pub const ROWS: [Row; 11] = [
    Row {
        name: "json-value",
        work: "JSON to a typed value, from combinators",
        kind: Kind::Json,
        targets: Some([1.1, 0.55]),
        ours: json_value,
        against: Against::Peers(peer::json_value),
    },
    Row {
        name: "json-bundled",
        work: "JSON to the bundled value, with maps and exact integers",
        kind: Kind::Json,
        targets: None,
        ours: |name, side, options| value(name, side, bundled::json::json(), options),
        against: Against::Peers(peer::json_value),
    },
    Row {
        name: "json-check",
        work: "JSON, verdict only",
        kind: Kind::Json,
        targets: Some([1.2, 0.35]),
        ours: json_verdict,
        against: Against::Peers(peer::json_verdict),
    },
    Row {
        name: "json-tree",
        work: "JSON to a tree, from a `.peg` file",
        kind: Kind::Json,
        targets: Some([20.0, 8.0]),
        ours: |name, side, options| json_tree(name, side, include_str!("json.peg"), options),
        against: Against::Peers(peer::json_tree),
    },
    Row {
        name: "json-plain",
        work: "JSON to a tree, spelled plainly with `%whitespace`",
        kind: Kind::Json,
        targets: Some([20.0, 8.0]),
        ours: |name, side, options| json_tree(name, side, include_str!("plain.peg"), options),
        against: Against::Peers(peer::json_tree),
    },
    Row {
        name: "toml-value",
        work: "TOML to a typed value",
        kind: Kind::Toml,
        targets: Some([1.2, 0.7]),
        ours: toml_value,
        against: Against::Peers(peer::toml_value),
    },
    Row {
        name: "lua-tree",
        work: "Lua to a tree",
        kind: Kind::Lua,
        targets: Some([3.0, 1.5]),
        ours: |name, side, options| {
            let grammar = bundled::lua::chunk().grammar().expect(SOUND).with_options(options);
            Contender::new(name, side, move |text| grammar.tree(text).ok())
        },
        against: Against::Peers(peer::lua_tree),
    },
    Row {
        name: "auto-json-value",
        work: "`auto` on JSON, to a typed value",
        kind: Kind::Json,
        targets: Some([0.95, 0.9]),
        ours: json_value,
        against: Against::Off,
    },
    Row {
        name: "auto-json-check",
        work: "`auto` on JSON, verdict only",
        kind: Kind::Json,
        targets: Some([0.95, 0.9]),
        ours: json_verdict,
        against: Against::Off,
    },
    Row {
        name: "auto-toml",
        work: "`auto` on TOML, to a typed value",
        kind: Kind::Toml,
        targets: Some([0.95, 0.9]),
        ours: toml_value,
        against: Against::Off,
    },
    Row {
        name: "backtrack",
        work: "`backtrack`, n = 100,000",
        kind: Kind::Backtrack,
        targets: Some([1.5, 1.0]),
        ours: |name, side, options| verdict(name, side, bundled::backtrack::start(), options),
        against: Against::Peers(peer::backtrack),
    },
];

const SOUND: &str = "the grammar is sound";

fn value<O: 'static>(
    name: &str,
    side: Side,
    rule: Rule<'static, O>,
    options: Options,
) -> Contender {
    let parser = rule.compile().expect(SOUND).with_options(options);
    Contender::new(name, side, move |text| parser.parse(text).ok())
}

fn verdict<O>(name: &str, side: Side, rule: Rule<'static, O>, options: Options) -> Contender {
    let grammar = rule.grammar().expect(SOUND).with_options(options);
    Contender::verdict(name, side, move |text| grammar.check(text).is_ok())
}

fn json_value(name: &str, side: Side, options: Options) -> Contender {
    let parser = json::json().compile().expect(SOUND).with_options(options);
    Contender::compared(name, side, move |text| parser.parse(text).ok(), |it| format!("{it:?}"))
}

fn json_verdict(name: &str, side: Side, options: Options) -> Contender {
    verdict(name, side, bundled::json::json(), options)
}

fn toml_value(name: &str, side: Side, options: Options) -> Contender {
    value(name, side, bundled::toml::toml(), options)
}

fn json_tree(name: &str, side: Side, file: &str, options: Options) -> Contender {
    let grammar = Grammar::from_peg(file).expect(SOUND).with_options(options);
    // pest's pairs have no root.
    let nodes =
        |tree: &Tree| tree.root().descendants().skip(1).map(|it| format!("{it:?}")).collect();
    Contender::compared(name, side, move |text| grammar.tree(text).ok(), nodes)
}
