//! The drop from exponential to polynomial: `cargo bench -p memoparse-benches --bench drop [-- FILE.svg]`.

// The measuring code is that of `memoparse bench`. As a crate, it would bring the command's
// dependencies into every benchmark.
#[path = "../../cli/src/bench/mod.rs"]
mod bench;
#[path = "../../cli/src/table.rs"]
mod table;

use std::{env, error::Error, fs, time::Duration};

fn main() -> Result<(), Box<dyn Error>> {
    let report = bench::Report::measure(Duration::from_secs(1), |_| {})?;
    println!("{report}");
    if let Some(path) = env::args().skip(1).find(|argument| argument.ends_with(".svg")) {
        fs::write(path, report.to_svg())?;
    }
    Ok(())
}
