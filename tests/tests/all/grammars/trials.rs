//! Seeded mistakes in texts of our own.

use fastrand::Rng;
use memoparse::{Options, Parser};
use memoparse_benches::mistakes::{Language, Sample, Tally, Trial};
use memoparse_grammars::{json, lua, toml};

use super::bundled;

fn json_sample() -> Sample {
    let order = |id: u32| {
        let lines = [("bolt", 0.25), ("nut", 0.1)]
            .map(|(part, price)| serde_json::json!({ "part": part, "price": price, "count": id }));
        serde_json::json!({ "id": id, "paid": true, "note": null, "tags": ["a", "b"], "lines": lines })
    };
    let orders = serde_json::json!({ "orders": [order(1), order(2), order(3)], "next": 4 });
    Sample::new("orders", &serde_json::to_string_pretty(&orders).unwrap(), Language::Json)
}

fn lua_sample() -> Sample {
    Sample::new("inventory", include_str!("../../../fixtures/inventory.lua"), Language::Lua)
}

fn tally(name: &str, sample: &Sample) -> Tally {
    let (grammar, mut random, mut tally) =
        (bundled(name).grammar(), Rng::with_seed(1), Tally::default());
    (0..100).for_each(|_| tally.add(&Trial::run(sample, &grammar, &mut random).unwrap()));
    tally
}

#[test]
fn three_mistakes_in_json_are_reported_on_their_lines() {
    let tally = tally("json", &json_sample());
    assert!(tally.local > 70 && tally.local_and_exact * 100 >= tally.local * 95, "{tally:?}");
}

#[test]
fn three_mistakes_in_lua_are_reported_on_their_lines() {
    let tally = tally("lua", &lua_sample());
    assert!(tally.local > 70 && tally.local_and_exact * 100 >= tally.local * 80, "{tally:?}");
}

/// The rules of recovery must accept nothing more, and always give a value.
#[test]
fn recovery_agrees_with_the_ordinary_parse_on_any_heap_of_tokens() {
    let toml_tokens = ["a", "=", "[", "]", "{", "}", ",", ".", "1", "\"", "'''", "#", "\\", "é"];
    let mut random = Rng::with_seed(2);
    let mut heap = |tokens: &[&str]| -> String {
        let tokens = (0..random.usize(..12)).flat_map(|_| {
            [tokens[random.usize(..tokens.len())], [" ", " ", "\n", ""][random.usize(..4)]]
        });
        tokens.collect()
    };
    for _ in 0..500 {
        let text = heap(&Language::Json.vocabulary());
        let it = json::json().compile().unwrap().recover(&text).unwrap();
        assert_eq!(
            (it.errors.is_empty(), it.output.is_some()),
            (json::parse(&text).is_ok(), true),
            "{text}"
        );

        let text = heap(&toml_tokens);
        let it = toml::toml().compile().unwrap().recover(&text).unwrap();
        assert_eq!(
            (it.errors.is_empty(), it.output.is_some()),
            (toml::parse(&text).is_ok(), true),
            "{text}"
        );

        let (text, arena) = (heap(&Language::Lua.vocabulary()), lua::Arena::new());
        let it = lua::chunk().compile().unwrap().recover_with_state(&text, &mut &arena).unwrap();
        assert_eq!(
            (it.errors.is_empty(), it.output.is_some()),
            (lua::chunk().check(&text).is_ok(), true),
            "{text}"
        );
    }
}

/// Each text is a start, a part that is repeated, and a part that is then repeated as often.
#[test]
fn recovery_is_linear_however_many_errors_there_are() {
    for (name, start, opening, closing, errors_in_each) in [
        ("json", "[", "{\"a\": 1 \"b\": [x]},\n", "", 2),
        ("json", "", "[x,", "]", 1),
        ("json", "[x", "{\"a\":[", "", 0),
        ("lua", "", "x = = 1\n", "", 1),
        ("lua", "", "if a then x = = 1\n", "end\n", 1),
        ("lua", "x = {\n", "1 2,\n", "", 1),
        ("lua", "", "f(function()\n", "", 0),
        ("toml", "", "a = = 1\n", "", 1),
        ("toml", "a = [", "x,", "", 1),
        ("toml", "a = ?", "[", "", 0),
    ] {
        let errors = |count: usize, steps| {
            let text = format!("{start}{}{}", opening.repeat(count), closing.repeat(count));
            bundled(name).recover(&text, &Options::new().max_steps(steps)).map(|all| all.len())
        };
        let mut budgets = (12..26).map(|power| 1 << power);
        let steps = budgets.find(|&steps| errors(2000, steps).is_ok()).unwrap();
        let found = errors(8000, 5 * steps).unwrap_or_else(|error| panic!("{opening:?}: {error}"));
        assert!((0..3).contains(&(found - 8000 * errors_in_each)), "{opening:?}: {found}");
    }
}
