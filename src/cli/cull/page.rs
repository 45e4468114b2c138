//! The findings as one HTML page, which has no script and needs no other file.

use nappe::lab::{Measurement, Timing};

use super::Findings;
use super::chart::{Bar, escaped, svg};
use super::table::{HEADINGS, cells, grouped, notes, subject, three_digits};

const STYLE: &str = "\
body{font:15px/1.5 sans-serif;color:#222;background:#fff;max-width:92em;margin:2em auto;padding:0 1em}\
h1{font-size:1.4em;overflow-wrap:anywhere}\
svg{max-width:100%;margin:0 1em 1.5em 0;vertical-align:top}\
div{overflow-x:auto}\
table{border-collapse:collapse;font-size:13px;font-variant-numeric:tabular-nums;white-space:nowrap}\
th,td{padding:.3em .7em;text-align:right;border-bottom:1px solid #ddd}\
th:first-child,td:first-child{text-align:left}";

const LEGEND: [&str; 2] = ["pairs of triangles", "pairs of features"];

pub(super) fn html(findings: &Findings) -> String {
    let title = escaped(&format!("Culling on {}", findings.motion.join(" ")));
    let row = |tag: &str, cells: &[String]| {
        let cells = cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell)));
        format!("<tr>{}</tr>\n", String::from_iter(cells))
    };
    let head = row("th", &HEADINGS.map(String::from));
    let rows = String::from_iter(findings.measured.iter().map(|own| row("td", &cells(own))));
    let notes =
        String::from_iter(notes(findings).iter().map(|note| format!("<li>{}</li>", escaped(note))));
    format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
         <title>{title}</title><style>{STYLE}</style></head><body>\n\
         <h1>{title}</h1><p>{}. In the charts, shorter is better, and a broken bar is cut short.</p>\n\
         {}<div><table>{head}{rows}</table></div><ul>{notes}</ul></body></html>\n",
        subject(findings),
        charts(&findings.measured),
    )
}

fn charts(rows: &[Measurement]) -> String {
    let bars = |bar: &dyn Fn(&Measurement) -> (Vec<f64>, String)| {
        Vec::from_iter(rows.iter().map(|row| {
            let ((parts, label), [name, ..]) = (bar(row), cells(row));
            Bar { name, parts, label }
        }))
    };
    let times = |title: &str, name: &str, first: fn(&Measurement) -> Timing| {
        let bar = |row: &Measurement| {
            let (first, query, features) =
                (first(row).median, row.query.median, row.features.median);
            (vec![first, query - features, features], format!("{} ms", three_digits(first + query)))
        };
        svg(title, &[name, LEGEND[0], LEGEND[1]], bars(&bar))
    };
    let counts = |title: &str, count: fn(&Measurement) -> u64| {
        svg(title, &[], bars(&|row| (vec![count(row) as f64], grouped(count(row)))))
    };
    [
        times("Build and query", "build", |row| row.build),
        times("Update and query", "update", |row| row.update),
        counts("Volume tests", |row| row.volume_tests),
        counts("Pairs of triangles", |row| row.triangle_pairs),
        counts("Candidates", |row| row.candidates),
        counts("Memory, in bytes", |row| row.bytes as u64),
    ]
    .concat()
}
