//! What typed trees cost: walking one beside walking it by hand, and building with the derive.
//!
//! `cargo bench -p memoparse-benches --bench typed --features derive -- FILE.json… [--build=GRAMMAR]`

use std::{error::Error, fs, hint::black_box, path::Path, process::Command, time::Instant};

use memoparse::Node;

#[derive(memoparse_derive::Grammar)]
#[grammar = "benches/peers/plain.peg"]
#[grammar(keep("object", "_member", "array", "string", "number", "boolean", "null"))]
struct Json;

/// Both walks add up the lengths of the keys, strings and numbers.
fn typed(value: json::Value) -> usize {
    match value {
        json::Value::Object(it) => {
            it.member().map(|it| it.string().text().len() + typed(it.value())).sum()
        }
        json::Value::Array(it) => it.value().map(typed).sum(),
        json::Value::String(it) => it.text().len(),
        json::Value::Number(it) => it.text().len(),
        json::Value::Boolean(_) | json::Value::Null(_) => 0,
    }
}

fn by_hand(value: Node) -> usize {
    let member = |member: Node| {
        let mut parts = member.children();
        parts.next().unwrap().text().len() + by_hand(parts.next().unwrap())
    };
    match value.rule() {
        "object" => value.children().map(member).sum(),
        "array" => value.children().map(by_hand).sum(),
        "string" | "number" => value.text().len(),
        _ => 0,
    }
}

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64()
}

/// The best time of the first over that of the second, which take turns.
fn ratio<T, U>(first: impl Fn() -> T, second: impl Fn() -> U) -> f64 {
    let rounds = (0..100).map(|_| (seconds(&first), seconds(&second)));
    let best = rounds.fold((f64::MAX, f64::MAX), |best, it| (best.0.min(it.0), best.1.min(it.1)));
    best.0 / best.1
}

fn walk(path: &str) -> Result<(), Box<dyn Error>> {
    let text = fs::read_to_string(path)?;
    let (tree, plain) = (Json::parse(&text)?, Json::grammar().tree(&text)?);
    let (value, node) = (tree.root().value(), plain.root().children().next().ok_or("no value")?);
    assert_eq!(typed(value), by_hand(node));
    let walking = ratio(|| typed(black_box(value)), || by_hand(black_box(node)));
    let parsing = ratio(|| Json::parse(&text), || Json::grammar().tree(&text));
    let name = Path::new(path).file_name().unwrap_or_default().display();
    println!("| {name} | {walking:.2} | {parsing:.2} |");
    Ok(())
}

/// Clean debug builds of a program with the library alone and with the derive, and then a rebuild
/// with a large grammar.
fn build(grammar: &str) -> Result<(), Box<dyn Error>> {
    let (root, grammar) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), fs::canonicalize(grammar)?);
    let folder = tempfile::tempdir()?;
    fs::create_dir(folder.path().join("src"))?;
    fs::copy(root.join("Cargo.lock"), folder.path().join("Cargo.lock"))?;
    let dependency = |name: &str, path: &str| {
        format!("dependencies.{name} = {{ path = {:?}, features = ['antlr'] }}\n", root.join(path))
    };
    let alone = dependency("memoparse", "parser-core");
    let both = alone.clone() + &dependency("memoparse-derive", "parser-core/derive");
    let derived = |source: &str| {
        format!(
            "#[derive(memoparse_derive::Grammar)] #[{source}] struct G; fn main() {{ _ = G::parse(\"a\"); }}"
        )
    };
    let loaded =
        "fn main() { _ = memoparse::Grammar::from_peg(\"A <- 'a'\").map(|it| it.tree(\"a\")); }";
    let trials = [
        ("The library alone, clean", &alone, loaded.into(), "alone"),
        ("With the derive, clean", &both, derived("grammar(text = \"A <- 'a'\")"), "both"),
        (
            "The large grammar, on top of that",
            &both,
            derived(&format!("grammar = {grammar:?}")),
            "both",
        ),
    ];
    println!("\n| Debug build | Seconds |\n|---|--:|");
    for (name, dependencies, program, target) in trials {
        let manifest =
            format!("package = {{ name = 'trial', edition = '2024' }}\n{dependencies}[workspace]");
        fs::write(folder.path().join("Cargo.toml"), manifest)?;
        fs::write(folder.path().join("src/main.rs"), program)?;
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--quiet", "--offline", "--target-dir", target]).current_dir(&folder);
        let start = Instant::now();
        if !cargo.status()?.success() {
            return Err("the trial does not build".into());
        }
        println!("| {name} | {:.1} |", start.elapsed().as_secs_f64());
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, paths): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|it| it.starts_with("--"));
    println!("| Time, typed over untyped | The walk | The parse |\n|---|--:|--:|");
    paths.iter().try_for_each(|path| walk(path))?;
    flags.iter().filter_map(|it| it.strip_prefix("--build=")).try_for_each(build)
}
