mod equality;
mod refusals;
mod work;

use memoparse::Grammar;
use memoparse_grammars::Bundled;

fn bundled(name: &str) -> Grammar {
    Bundled::find(name).unwrap().grammar()
}

fn peg(source: &str) -> Grammar {
    Grammar::from_peg(source).unwrap()
}
