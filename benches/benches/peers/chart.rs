//! Draws the table as bars. Each row has its own scale.

use crate::report::Outcome;

const WIDTH: usize = 720;
const LABELS: usize = 150;
const LONGEST_BAR: f64 = 420.0;
const LINE: usize = 19;

/// Only rows against one peer are drawn. All their text is ours, and needs no escapes.
pub fn svg(outcomes: &[Outcome]) -> String {
    let (mut shapes, mut y) = (String::new(), 0);
    for outcome in outcomes.iter().filter(|outcome| outcome.against_peer) {
        y += LINE * 3 / 2;
        let title = outcome.work.replace('`', "");
        shapes += &format!("<text x=\"12\" y=\"{y}\" font-weight=\"bold\">{title}</text>\n");
        let bars = [
            ("memoparse, native", outcome.ours[0], outcome.ratio(0), "#1b6ac9"),
            ("memoparse, machine", outcome.ours[1], outcome.ratio(1), "#86b6ef"),
            (&outcome.against, outcome.theirs[1], None, "#9a9a9a"),
        ];
        let fastest = bars.iter().filter_map(|bar| bar.1).fold(0.0, f64::max);
        for (name, speed, ratio, colour) in bars {
            let Some(speed) = speed else { continue };
            y += LINE;
            let (top, length) = (y - 12, speed / fastest * LONGEST_BAR);
            let (left, right) = (LABELS - 8, LABELS as f64 + length + 6.0);
            let ratio = ratio.map_or(String::new(), |ratio| format!(" ({ratio:.2}×)"));
            shapes += &format!(
                "<text x=\"{left}\" y=\"{y}\" text-anchor=\"end\">{name}</text>\
                 <rect x=\"{LABELS}\" y=\"{top}\" width=\"{length:.1}\" height=\"15\" fill=\"{colour}\"/>\
                 <text x=\"{right:.1}\" y=\"{y}\">{speed:.0} MB/s{ratio}</text>\n"
            );
        }
    }
    let height = y + LINE;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n\
         <title>Throughput beside the fastest peer; longer is faster</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{shapes}</svg>\n"
    )
}
