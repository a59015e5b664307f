//! The report as SVG: for each case, calls and time against n, on logarithmic axes.
//!
//! There is no background, and every colour is a middle tone, so it suits light and dark pages.

use std::fmt::{self, Write};

use memoparse::MemoMode;

use super::{Growth, Quantity, Report, Series};

const INK: &str = "#768390";
const WIDTH: f64 = 880.0;
const ROW: f64 = 320.0;
/// The size of the area inside a panel's axes.
const AREA: (f64, f64) = (350.0, 210.0);

pub struct Plot<'a>(pub &'a Report);

impl fmt::Display for Plot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let height = ROW * self.0.cases.len() as f64;
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" "#)?;
        write!(f, r#"width="{WIDTH}" height="{height}" role="img" fill="{INK}" font-size="13" "#)?;
        writeln!(f, r#"font-family="system-ui, Helvetica, Arial, sans-serif">"#)?;
        writeln!(f, "<title>Rule calls and time against n, with and without memoization</title>")?;
        for (row, (case, series)) in self.0.cases.iter().enumerate() {
            let top = ROW * row as f64;
            write!(f, r#"<text x="10" y="{}" font-size="16" font-weight="bold">"#, top + 24.0)?;
            writeln!(f, "{}</text>", escaped(case.title))?;
            write!(f, r#"<text x="{}" y="{}" text-anchor="end" "#, WIDTH - 20.0, top + 24.0)?;
            let rules = escaped(case.rules);
            writeln!(f, r#"font-family="monospace" xml:space="preserve">{rules}</text>"#)?;
            for (left, quantity) in [(70.0, Quantity::Calls), (510.0, Quantity::Time)] {
                writeln!(f, r#"<g transform="translate({left} {})">"#, top + 62.0)?;
                panel(f, series, quantity)?;
                writeln!(f, "</g>")?;
            }
        }
        writeln!(f, "</svg>")
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

/// A logarithmic axis between two powers of ten.
struct Axis {
    low: i32,
    high: i32,
}

impl Axis {
    fn around(values: impl Iterator<Item = f64> + Clone) -> Axis {
        let low = values.clone().reduce(f64::min).unwrap_or(1.0).log10().floor() as i32;
        let high = values.reduce(f64::max).unwrap_or(1.0).log10().ceil() as i32;
        Axis { low, high: high.max(low + 1) }
    }

    /// How far along the axis a value lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        (value.log10() - f64::from(self.low)) / f64::from(self.high - self.low)
    }
}

fn panel(f: &mut impl Write, all: &[Series], quantity: Quantity) -> fmt::Result {
    let values: Vec<_> = all.iter().map(|series| series.values(quantity)).collect();
    let across = Axis::around(values.iter().flatten().map(|point| point.0));
    let up = Axis::around(values.iter().flatten().map(|point| point.1));
    let (width, height) = AREA;
    let (x, y) = (|n| across.share(n) * width, |value| (1.0 - up.share(value)) * height);

    let title = match quantity {
        Quantity::Calls => "rule calls",
        Quantity::Time => "time",
    };
    writeln!(f, r#"<text y="-12" font-weight="bold">{title}</text>"#)?;
    for power in up.low..=up.high {
        let (y, label) = (y(10f64.powi(power)), tick(power, quantity));
        writeln!(f, r#"<path d="M0 {y:.1}h{width}" stroke="{INK}" stroke-opacity="0.25"/>"#)?;
        writeln!(f, r#"<text x="-8" y="{:.1}" text-anchor="end">{label}</text>"#, y + 4.0)?;
    }
    for power in across.low..=across.high {
        let (x, label) = (x(10f64.powi(power)), tick(power, Quantity::Calls));
        let label = if power == across.low { format!("n = {label}") } else { label };
        writeln!(f, r#"<path d="M{x:.1} {height}v5" stroke="{INK}"/>"#)?;
        writeln!(
            f,
            r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#,
            height + 20.0
        )?;
    }

    for (index, (series, values)) in all.iter().zip(&values).enumerate() {
        let colour = match series.mode {
            MemoMode::Off => "#e5534b",
            MemoMode::All => "#b08800",
            _ => "#3184e8",
        };
        let points: Vec<_> = values.iter().map(|&(n, value)| (x(n), y(value))).collect();
        let path: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        write!(f, r#"<g fill="{colour}"><polyline points="{}" fill="none" "#, path.join(" "))?;
        writeln!(f, r#"stroke="{colour}" stroke-width="2"/>"#)?;
        let key = (width - 110.0, height - 14.0 - 18.0 * (all.len() - 1 - index) as f64);
        for (x, y) in points.into_iter().chain([key]) {
            write!(f, r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.8"/>"#)?;
        }
        let raised = |base: String, power: String| {
            format!(r#": {base}<tspan dy="-5" font-size="10">{power}</tspan>"#)
        };
        let growth = series.growth(quantity).map_or(String::new(), |growth| match growth {
            Growth::Exponential(base) => raised(format!("{base:.1}"), "n".into()),
            Growth::Power(degree) => raised("n".into(), format!("{degree:.1}")),
        });
        write!(f, r#"<text x="{}" y="{}" font-weight="bold">"#, key.0 + 12.0, key.1 + 4.0)?;
        writeln!(f, "{}{growth}</text></g>", series.mode)?;
    }
    Ok(())
}

/// The label of ten to this power.
fn tick(power: i32, quantity: Quantity) -> String {
    let digits = 10u32.pow(power.rem_euclid(3) as u32);
    let (units, first) = match quantity {
        Quantity::Calls => (&["", "k", "M", "G", "T"][..], 0),
        Quantity::Time => (&[" ns", " µs", " ms", " s"][..], -3),
    };
    let unit = usize::try_from(power.div_euclid(3) - first).ok().and_then(|index| units.get(index));
    unit.map_or(format!("1e{power}"), |unit| format!("{digits}{unit}"))
}
