//! The bundled `python` beside CPython 3.12: whether they agree, and how fast each is.
//!
//! `cargo bench -p memoparse-benches --bench python -- [--python=PROGRAM] [--mutations=N] FOLDER…` reads each `.py` file in
//! UTF-8 under the folders. With `--mutations` it compares verdicts, and otherwise speeds.

mod agreement;
mod cpython;
mod speed;

use std::{error::Error, fs, io, path::Path};

use cpython::CPython;

struct File {
    name: String,
    text: String,
}

fn gather(path: &Path, files: &mut Vec<File>) -> io::Result<()> {
    if path.is_dir() && !path.is_symlink() && !path.ends_with("site-packages") {
        let mut paths =
            fs::read_dir(path)?.map(|it| Ok(it?.path())).collect::<io::Result<Vec<_>>>()?;
        paths.sort();
        paths.iter().try_for_each(|path| gather(path, files))?;
    } else if path.extension().is_some_and(|extension| extension == "py")
        && let Ok(text) = String::from_utf8(fs::read(path)?)
    {
        let text = text.strip_prefix('\u{feff}').unwrap_or(&text).into();
        files.push(File { name: path.display().to_string(), text });
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, paths): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|it| it.starts_with("--"));
    let flag = |name: &str| flags.iter().find_map(|it| it.strip_prefix(name));
    let mut files = Vec::new();
    for path in &paths {
        gather(Path::new(path), &mut files).map_err(|error| format!("{path}: {error}"))?;
    }
    if files.is_empty() {
        eprintln!("python: name a folder of .py files");
        return Ok(());
    }
    let mut cpython = CPython::start(flag("--python=").unwrap_or("python3.12"))?;
    if let Some(mutations) = flag("--mutations=") {
        let agrees = agreement::report(&mut cpython, &files, mutations.parse()?)?;
        return if agrees { Ok(()) } else { Err("the grammar and ast.parse disagree".into()) };
    }
    speed::trees(&mut cpython, &files)?;
    speed::edits(&files)
}
