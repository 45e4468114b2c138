//! The findings as rows: for a terminal, as JSON, and as CSV.

use nappe::lab::{Measurement, Timing};
use serde_json::{Value, json};

use super::Findings;
use crate::cli::summary::counted;

pub(super) const HEADINGS: [&str; 11] = [
    "strategy",
    "build ms",
    "update ms",
    "query ms",
    "memory MB",
    "volume tests",
    "triangle pairs",
    "candidates",
    "vertex-face",
    "edge-edge",
    "missed",
];

/// What is under each of [`HEADINGS`].
pub(super) fn cells(row: &Measurement) -> [String; HEADINGS.len()] {
    let time = |Timing { median, min, max, .. }: Timing| {
        format!("{} ±{:2.0}%", three_digits(median), 50.0 * (max - min) / median.max(1e-9))
    };
    let rate =
        if row.missed > 0 { format!(" ({:.1}%)", 100.0 * miss_rate(row)) } else { String::new() };
    [
        format!("{}{}", row.name, if row.exact { "" } else { " (inexact)" }),
        time(row.build),
        time(row.update),
        time(row.query),
        three_digits(row.bytes as f64 / 1e6),
        grouped(row.volume_tests),
        grouped(row.triangle_pairs),
        grouped(row.candidates),
        grouped(row.vertex_face),
        grouped(row.edge_edge),
        grouped(row.missed) + &rate,
    ]
}

/// The size of the motion, in words.
pub(super) fn subject(findings: &Findings) -> String {
    let recording = findings.lab.recording();
    let counts = [
        (recording.triangles(), "triangle"),
        (recording.steps(), "step"),
        (findings.threads, "thread"),
    ];
    counts.map(|(count, noun)| counted(count as u64, noun)).join(", ")
}

/// How to read the table, and what it lacks.
pub(super) fn notes(findings: &Findings) -> Vec<String> {
    let mut notes = vec![
        "Times are for one step: the median of the repeats, ± half their range.".to_owned(),
        format!("Counts are over all steps. Misses are against {}.", findings.lab.reference()),
    ];
    notes.extend(
        findings.skipped.iter().map(|(name, reason)| format!("{name} was skipped: {reason}.")),
    );
    notes
}

pub(super) fn text(findings: &Findings) -> String {
    let rows = Vec::from_iter(
        [HEADINGS.map(String::from)].into_iter().chain(findings.measured.iter().map(cells)),
    );
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let motion = findings.motion.join(" ").replace(char::is_control, " ");
    let mut text = format!("{motion}: {}\n\n", subject(findings));
    for row in &rows {
        text += &format!("{:1$}", row[0], width(0));
        text.extend((1..row.len()).map(|column| format!("  {:>1$}", row[column], width(column))));
        text.push('\n');
    }
    text + "\n" + &notes(findings).join("\n") + "\n"
}

/// Every figure of a strategy, by its key in JSON and its column in CSV.
fn fields(row: &Measurement) -> Vec<(String, Value)> {
    let mut fields =
        vec![("name".to_owned(), json!(row.name)), ("exact".to_owned(), json!(row.exact))];
    for (stage, time) in [("build", row.build), ("update", row.update), ("query", row.query)] {
        let spread = [("", time.median), ("_min", time.min), ("_max", time.max)];
        fields.extend(spread.map(|(end, value)| (format!("{stage}{end}_ms"), json!(value))));
    }
    let rest = [
        ("features_ms", json!(row.features.median)),
        ("narrow_ms", json!(row.narrow)),
        ("repeats", json!(row.repeats)),
        ("bytes", json!(row.bytes)),
        ("volume_tests", json!(row.volume_tests)),
        ("triangle_pairs", json!(row.triangle_pairs)),
        ("candidates", json!(row.candidates)),
        ("vertex_face", json!(row.vertex_face)),
        ("edge_edge", json!(row.edge_edge)),
        ("missed", json!(row.missed)),
        ("miss_rate", json!(miss_rate(row))),
    ];
    fields.extend(rest.map(|(key, value)| (key.to_owned(), value)));
    fields
}

pub(super) fn json(findings: &Findings) -> Value {
    let recording = findings.lab.recording();
    let skipped =
        findings.skipped.iter().map(|(name, reason)| json!({ "name": name, "reason": reason }));
    json!({
        "motion": findings.motion,
        "vertices": recording.vertices(),
        "triangles": recording.triangles(),
        "steps": recording.steps(),
        "threads": findings.threads,
        "reference": findings.lab.reference().to_string(),
        "strategies": findings.measured.iter().map(|row| Value::from_iter(fields(row))).collect::<Value>(),
        "skipped": skipped.collect::<Value>(),
    })
}

pub(super) fn csv(findings: &Findings) -> String {
    let keys = fields(&Measurement::default()).into_iter().map(|field| field.0);
    let mut text = format!("motion,{}\n", Vec::from_iter(keys).join(","));
    for row in &findings.measured {
        text += &quoted(&findings.motion.join(" "));
        for (_, value) in fields(row) {
            text += &format!(",{}", value.as_str().map_or_else(|| value.to_string(), quoted));
        }
        text.push('\n');
    }
    text
}

/// A cell that a spreadsheet takes as text, and never as a formula.
fn quoted(text: &str) -> String {
    let text = text.replace(char::is_control, " ").replace('"', "\"\"");
    format!(
        "\"{}{text}\"",
        if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" }
    )
}

fn miss_rate(row: &Measurement) -> f64 {
    row.missed as f64 / (row.missed + row.vertex_face + row.edge_edge).max(1) as f64
}

pub(super) fn three_digits(value: f64) -> String {
    let decimals = (2.0 - value.log10().floor()).clamp(0.0, 3.0) as usize;
    format!("{value:.decimals$}")
}

/// With a comma between thousands.
pub(super) fn grouped(count: u64) -> String {
    if count < 1000 {
        count.to_string()
    } else {
        format!("{},{:03}", grouped(count / 1000), count % 1000)
    }
}
