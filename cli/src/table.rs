//! Figures in columns.

use std::{fmt, time::Duration};

use unicode_width::UnicodeWidthStr;

/// A table that reads well in a terminal, and is Markdown too. The first column is set to the left.
pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new(headings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut table = Table(Vec::new());
        table.row(headings);
        table
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.0.push(cells.into_iter().map(Into::into).collect());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widest = |column: usize| self.0.iter().map(|row| row[column].width()).max();
        let widths: Vec<_> = (0..self.0[0].len()).filter_map(widest).collect();
        for (number, row) in self.0.iter().enumerate() {
            f.write_str(if number == 0 { "|" } else { "\n|" })?;
            for (column, (cell, width)) in row.iter().zip(&widths).enumerate() {
                let padding = " ".repeat(width - cell.width());
                match column {
                    0 => write!(f, " {cell}{padding} |")?,
                    _ => write!(f, " {padding}{cell} |")?,
                }
            }
            if number == 0 {
                f.write_str("\n|")?;
                for (column, width) in widths.iter().enumerate() {
                    write!(f, "{}{}|", "-".repeat(width + 1), if column == 0 { '-' } else { ':' })?;
                }
            }
        }
        Ok(())
    }
}

/// `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// Three significant digits.
pub fn short_time(time: Duration) -> String {
    let (amount, unit) = match time.as_secs_f64() {
        seconds @ 0.9995.. => (seconds, "s"),
        seconds @ 0.9995e-3.. => (seconds * 1e3, "ms"),
        seconds @ 0.9995e-6.. => (seconds * 1e6, "µs"),
        seconds => (seconds * 1e9, "ns"),
    };
    let decimals = usize::from(amount < 99.95) + usize::from(amount < 9.995);
    format!("{amount:.decimals$} {unit}")
}
