//! How many files each list finishes within a time, as SVG. Time runs on a logarithmic scale.

use std::io::{self, Write};

use nnfc_ir::drawing::xml_text;

use super::{Comparison, Ending};

/// Where the scale begins at the earliest.
const LEAST_SECONDS: f64 = 0.001;
/// The frame of the curves, and the height of a line of the legend below it.
const LEFT: f64 = 60.0;
const RIGHT: f64 = 620.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 320.0;
const LINE: f64 = 20.0;
/// About how wide a letter of the legend is.
const LETTER: f64 = 7.5;
const FONT: &str = r#"font-family="sans-serif" font-size="13""#;
const CURVE: &str = r#"fill="none" stroke-width="2""#;
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [&str; 6] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
];

impl Comparison {
    /// Writes a plot with a curve for each list: the higher, the more files it finishes in that time.
    pub fn plot(&self, out: &mut dyn Write) -> io::Result<()> {
        let powers = self
            .rows
            .iter()
            .map(|row| row.seconds.max(LEAST_SECONDS).log10());
        let first = powers.clone().reduce(f64::min).unwrap_or(0.0).floor();
        let last = powers.fold(first + 1.0, f64::max).ceil();
        let files = self.rows.len().div_ceil(self.lists.len()).max(1);
        let x = |power: f64| LEFT + (RIGHT - LEFT) * (power - first) / (last - first);
        let y = |count: usize| BOTTOM - (BOTTOM - TOP) * count as f64 / files as f64;

        let longest = self
            .lists
            .iter()
            .map(|it| it.chars().count())
            .max()
            .unwrap_or(0);
        let width = (LEFT + 40.0 + LETTER * longest as f64).max(RIGHT) + 30.0;
        let height = BOTTOM + 60.0 + LINE * self.lists.len() as f64;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" {FONT}>"#
        )?;
        writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        for power in first as i32..=last as i32 {
            let (x, seconds) = (x(power.into()), 10f64.powi(power));
            writeln!(
                out,
                r#"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="gainsboro"/>"#
            )?;
            text(out, [x, BOTTOM + 18.0], "middle", &seconds.to_string())?;
        }
        let mut steps = (0..).flat_map(|power| [1, 2, 5].map(|it| it * 10usize.pow(power)));
        let step = steps.find(|step| files / step <= 10).unwrap_or(1);
        for count in (0..=files).step_by(step) {
            writeln!(
                out,
                r#"<path d="M{LEFT} {:.1}H{RIGHT}" stroke="gainsboro"/>"#,
                y(count)
            )?;
            text(out, [LEFT - 8.0, y(count) + 4.0], "end", &count.to_string())?;
        }
        text(
            out,
            [(LEFT + RIGHT) / 2.0, BOTTOM + 38.0],
            "middle",
            "seconds for one file",
        )?;
        writeln!(out, r#"<g transform="rotate(-90)">"#)?;
        text(
            out,
            [-(TOP + BOTTOM) / 2.0, 18.0],
            "middle",
            "files finished",
        )?;
        writeln!(out, "</g>")?;

        for (list, passes) in self.lists.iter().enumerate() {
            let done = self.of_list(list).filter(|row| row.status == Ending::Done);
            let mut times = Vec::from_iter(done.map(|row| row.seconds.max(LEAST_SECONDS)));
            times.sort_by(f64::total_cmp);
            write!(out, r#"<path d="M{LEFT} {BOTTOM}"#)?;
            for (count, seconds) in (1..).zip(times) {
                write!(out, "H{:.1}V{:.1}", x(seconds.log10()), y(count))?;
            }
            let (key, colour) = (
                BOTTOM + 60.0 + LINE * list as f64,
                COLOURS[list % COLOURS.len()],
            );
            let dashes = if list < COLOURS.len() { "none" } else { "6 3" };
            writeln!(
                out,
                r#"H{RIGHT}M{LEFT} {key}h30" {CURVE} stroke="{colour}" stroke-dasharray="{dashes}"/>"#
            )?;
            text(out, [LEFT + 40.0, key + 4.0], "start", passes)?;
        }
        writeln!(out, "</svg>")
    }
}

fn text(out: &mut dyn Write, [x, y]: [f64; 2], anchor: &str, words: &str) -> io::Result<()> {
    let words = xml_text(words);
    writeln!(
        out,
        r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#
    )
}
