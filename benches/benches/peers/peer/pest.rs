//! pest, compiled by its derive macro.

use pest::{Parser, iterators::Pairs};

#[derive(pest_derive::Parser)]
#[grammar = "benches/peers/peer/json.pest"]
struct Json;

pub fn tree(text: &str) -> Option<Pairs<'_, Rule>> {
    Json::parse(Rule::json, text).ok()
}

/// Each node but the end of the input, parents first.
pub fn nodes(pairs: &Pairs<Rule>) -> Vec<String> {
    let nodes = pairs.clone().flatten().filter(|pair| pair.as_rule() != Rule::EOI);
    let spell = |pair: pest::iterators::Pair<Rule>| {
        format!("{:?}@{:?}", pair.as_rule(), pair.as_span().start()..pair.as_span().end())
    };
    nodes.map(spell).collect()
}
