//! Runs each `$ memoparse …` in a `console` block of the README and the manual, and compares what
//! it prints with the lines below it. There, `…` stands for any text, and alone for any lines.

use std::{fs, io::Read, path::Path};

use crate::sandbox::{Sandbox, workspace};

const PROMPTS: [&str; 3] = ["memoparse ", "cargo run -- ", "cargo run --release -- "];

/// Whether `items` fit `pattern`, in which a gap stands for any number of them.
fn fits<P, T>(
    pattern: &[P],
    items: &[T],
    is_gap: fn(&P) -> bool,
    same: fn(&P, &T) -> bool,
) -> bool {
    match pattern.split_first() {
        None => items.is_empty(),
        Some((gap, rest)) if is_gap(gap) => {
            (0..=items.len()).any(|n| fits(rest, &items[n..], is_gap, same))
        }
        Some((first, rest)) => {
            items.first().is_some_and(|item| same(first, item))
                && fits(rest, &items[1..], is_gap, same)
        }
    }
}

fn line_fits(pattern: &&str, line: &&str) -> bool {
    let [pattern, line] = [pattern, line].map(|text| text.trim_end().chars().collect::<Vec<_>>());
    fits(&pattern, &line, |&c| c == '…', char::eq)
}

/// Both streams, as a terminal would show them.
fn printed(sandbox: &Sandbox, arguments: &str) -> String {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let child =
        sandbox.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).spawn();
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    child.unwrap().wait().unwrap();
    text
}

/// Gives the number of examples.
fn run_page(page: &Path) -> usize {
    let (sandbox, text) =
        (Sandbox::new(), fs::read_to_string(page).unwrap_or_default().replace('\r', ""));
    let blocks = text.split("```console").skip(1).filter_map(|rest| rest.split("```").next());
    let mut count = 0;
    for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
        let lines: Vec<_> = example.trim_end().lines().collect();
        let Some(arguments) = PROMPTS.iter().find_map(|prompt| lines[0].strip_prefix(prompt))
        else {
            continue;
        };
        let printed = printed(&sandbox, arguments);
        let got: Vec<_> = printed.lines().collect();
        let is_right = fits(&lines[1..], &got, |line| line.trim() == "…", line_fits);
        assert!(is_right, "in {}, `{}` printed:\n{printed}", page.display(), lines[0]);
        count += 1;
    }
    count
}

#[test]
fn the_examples_print_what_the_manual_says() {
    let pages = fs::read_dir(workspace().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.chain([workspace().join("README.md")]);
    let pages = pages.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    assert!(pages.map(|page| run_page(&page)).sum::<usize>() >= 15);
}
