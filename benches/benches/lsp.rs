//! How long the language server takes over a keystroke in 1 MB, as an editor sees it: from writing
//! the change to having read the errors.
//!
//! `cargo build --release && cargo bench -p memoparse-benches --profile release --bench lsp -- [BINARY]`

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::{error::Error, time::Instant};

use serde_json::{Value, json};

type Outcome<T> = Result<T, Box<dyn Error>>;

const SIZE: usize = 1 << 20;
const PLACES: usize = 100;

/// A text is a head, a unit as often as it takes, and a tail. Each unit has one `7`.
const FILES: [(&str, &str, [&str; 3]); 5] = [
    ("JSON", "json", ["[\n", "  {\n    \"name\": \"é😀\",\n    \"sizes\": [7, 2.5]\n  },\n", "0]"]),
    ("JSON on one line", "json", ["[", "{\"name\":\"é😀\",\"sizes\":[7,2.5]},", "0]"]),
    ("TOML", "toml", ["", "[[part]]\nname = \"é😀\"\nsizes = [7, 2.5]\n\n", ""]),
    ("Lua", "lua", ["", "function f(a)\n  if a then\n    return g(7, 'é😀')\n  end\nend\n", ""]),
    ("`recipe.pest`, with no recovery", "samples/recipe.pest", ["Stew\n", "7 g crème # é😀\n", ""]),
];

struct Editor {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Editor {
    /// Sends a message, and gives the next one from the server with the milliseconds between them.
    fn exchange(&mut self, id: Option<u32>, method: &str, params: Value) -> Outcome<(Value, f64)> {
        let mut message = json!({ "jsonrpc": "2.0", "method": method, "params": params });
        id.into_iter().for_each(|id| message["id"] = id.into());
        let body = message.to_string();
        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        let (start, mut header, mut answer) = (Instant::now(), String::new(), Vec::new());
        self.input.write_all(framed.as_bytes())?;
        while !header.ends_with("\r\n\r\n") && self.output.read_line(&mut header)? > 0 {}
        let length =
            header.trim().strip_prefix("Content-Length: ").ok_or("the server has ended")?;
        self.output.by_ref().take(length.parse()?).read_to_end(&mut answer)?;
        let time = start.elapsed().as_secs_f64() * 1e3;
        Ok((serde_json::from_slice(&answer)?, time))
    }
}

fn main() -> Outcome<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let given = std::env::args().skip(1).find(|it| !it.starts_with("--")).map(PathBuf::from);
    let binary = root.join(given.unwrap_or("target/release/memoparse".into()));
    println!("| 1 MB of | Opening | Keystroke, median | Slowest | Folds | Outline |");
    println!("|---|--:|--:|--:|--:|--:|");
    for (title, grammar, parts) in FILES {
        let mut server = Command::new(&binary);
        server.args(["lsp", "--language", &format!("x={grammar}")]).current_dir(&root);
        let server = server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut server = server.map_err(|error| format!("{}: {error}", binary.display()))?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).ok_or("no pipes")?;
        let times = measure(Editor { input, output: BufReader::new(output) }, parts)?;
        server.wait()?;
        println!("| {title} | {} |", times.map(|time| format!("{time:.2} ms")).join(" | "));
    }
    Ok(())
}

/// At each place it types a digit, then a character that is an error, and takes both back.
fn measure(mut editor: Editor, [head, unit, tail]: [&str; 3]) -> Outcome<[f64; 5]> {
    let count = SIZE.div_ceil(unit.len());
    let (text, file) =
        ([head, &unit.repeat(count), tail].concat(), json!({ "uri": "file:///a.x" }));
    editor.exchange(Some(1), "initialize", json!({ "capabilities": {} }))?;
    let opened = json!({ "textDocument": { "uri": file["uri"], "version": 0, "text": text } });
    let (_, opening) = editor.exchange(None, "textDocument/didOpen", opened)?;

    let (mut random, mut times) = (fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..PLACES {
        let at = head.len() + random.usize(..count) * unit.len() + unit.find('7').ok_or("no 7")?;
        let line = text[..at].matches('\n').count();
        let column = text[..at].rsplit('\n').next().unwrap_or_default().encode_utf16().count();
        for (removed, new) in [(0, "1"), (0, "?"), (1, ""), (1, "")] {
            let position = |more: usize| json!({ "line": line, "character": column + more });
            let range = json!({ "start": position(0), "end": position(removed) });
            let change = json!({ "textDocument": file, "contentChanges": [{ "range": range, "text": new }] });
            let (published, time) = editor.exchange(None, "textDocument/didChange", change)?;
            if published["params"]["diagnostics"].get(0).is_some() != (new == "?") {
                return Err(format!("after {new:?} on line {line}: {published}").into());
            }
            times.push(time);
        }
    }
    times.sort_by(f64::total_cmp);
    let mut ask = |method| editor.exchange(Some(2), method, json!({ "textDocument": file }));
    let (folds, outline) = (ask("textDocument/foldingRange")?, ask("textDocument/documentSymbol")?);
    Ok([opening, times[times.len() / 2], times[times.len() - 1], folds.1, outline.1])
}
