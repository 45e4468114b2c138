//! A chart of stacked bars, in SVG.

const COLOURS: [&str; 3] = ["#3b6ea5", "#e39a3b", "#5aa469"];
const ROW: f64 = 20.0;
const BARS: f64 = 420.0;
/// The width of a character, at most.
const LETTER: f64 = 6.6;
/// A bar that is more than this many times the median is cut short, to leave the rest readable.
const OUTLIER: f64 = 4.0;

pub(super) struct Bar {
    pub(super) name: String,
    pub(super) parts: Vec<f64>,
    /// What is written at its end.
    pub(super) label: String,
}

impl Bar {
    fn total(&self) -> f64 {
        self.parts.iter().sum()
    }
}

/// The shortest bar comes first. `legend` names the parts.
pub(super) fn svg(title: &str, legend: &[&str], mut bars: Vec<Bar>) -> String {
    bars.sort_by(|a, b| a.total().total_cmp(&b.total()));
    let limit = OUTLIER * bars.get(bars.len() / 2).map_or(0.0, Bar::total);
    let full = bars.iter().map(Bar::total).rfind(|&total| total <= limit).unwrap_or(0.0).max(1e-12);
    let left =
        12.0 + LETTER * bars.iter().map(|bar| bar.name.chars().count()).max().unwrap_or(0) as f64;
    let top = if legend.is_empty() { 1.6 } else { 2.6 } * ROW;
    let (width, height, title) =
        (left + BARS + 120.0, top + ROW * bars.len() as f64 + 4.0, escaped(title));
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
         font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\"><title>{title}</title>\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\
         <text x=\"4\" y=\"18\" font-size=\"14\" font-weight=\"bold\">{title}</text>\n"
    );
    let mut x = left;
    for (name, colour) in legend.iter().zip(COLOURS) {
        svg += &(block(x, 1.4 * ROW, 14.0, colour) + &text(x + 19.0, 1.4 * ROW, "start", name));
        x += 36.0 + LETTER * name.len() as f64;
    }
    for (row, bar) in bars.iter().enumerate() {
        let (mut x, y, is_cut) = (left, top + ROW * row as f64, bar.total() > full);
        svg += &text(left - 6.0, y, "end", &bar.name);
        for (part, colour) in bar.parts.iter().zip(COLOURS) {
            let length = BARS * part / full.max(bar.total());
            svg += &block(x, y, length, colour);
            x += length;
        }
        if is_cut {
            svg += &format!("<path d=\"M{:.1} {y}l-8 14h5l8-14z\" fill=\"#fff\"/>", x - 20.0);
        }
        svg += &(text(x + 6.0, y, "start", &bar.label) + "\n");
    }
    svg + "</svg>\n"
}

fn block(x: f64, y: f64, width: f64, colour: &str) -> String {
    format!("<rect x=\"{x:.1}\" y=\"{y}\" width=\"{width:.1}\" height=\"14\" fill=\"{colour}\"/>")
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!(
        "<text x=\"{x:.1}\" y=\"{}\" text-anchor=\"{anchor}\">{}</text>",
        y + 11.0,
        escaped(words)
    )
}

/// `text` as it must be written in HTML or SVG to stay text.
pub(super) fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities
        .iter()
        .fold(text.replace(char::is_control, " "), |text, &(from, to)| text.replace(from, to))
}
