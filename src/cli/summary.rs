//! A report in words. Each line appears if the report has its figures, whatever was simulated.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::Value;

pub(super) fn summary(
    scene: &Path,
    frames: u32,
    elapsed: Duration,
    report: &Value,
    outputs: &[PathBuf],
) -> String {
    let (frames, seconds) = (counted(frames.into(), "frame"), elapsed.as_secs_f64());
    let frames = if report["depth"].is_null() || report["frames"] != 0 { &frames } else { "done" };
    let mut text = format!("{}: {frames} in {seconds:.2} s\n", scene.display());
    let figures = [
        ("history", history(report)),
        ("shape", shape(report)),
        ("back end", backend(report)),
        ("speed", speed(report)),
        ("steps", steps(report)),
        ("height", height(report)),
        ("bonds", bonds(report)),
        ("levels", levels(report)),
        ("stretch", stretch(report)),
    ];
    let written = outputs.iter().map(|path| ("wrote", Some(path.display().to_string())));
    for (label, line) in figures.into_iter().chain(written) {
        text.extend(line.map(|line| format!("  {label:8}  {line}\n")));
    }
    text
}

/// Says where the guarantee against crossings did not hold, and what a script was warned of.
pub(super) fn warnings(report: &Value) -> String {
    let count = |key: &str| report[key].as_u64().filter(|&count| count > 0);
    let initial = count("initial_intersections").map(|count| {
        let (count, left) = (counted(count, "intersection"), &report["final_intersections"]);
        let places = report["crossed_at_start"].as_array().into_iter().flatten();
        let places: String = places.map(crossed).collect();
        format!("warning: the scene starts with {count}, and ends with {left}\n{places}")
    });
    let pinched = count("pinched_vertices").map(|count| {
        format!("warning: colliders pinched the cloth, at up to {count} of its vertices at once\n")
    });
    let slipped = count("slipped_vertices").map(|count| {
        format!(
            "warning: snagged cloth slipped through colliders, at {count} of its vertices in all\n"
        )
    });
    let overstretched = count("overstretched_frames")
        .and_then(|count| overstretched(count, &report["first_overstretch"]));
    let unresolved = count("unresolved_frames").map(|count| {
        format!(
            "warning: collisions were left unresolved in {}; \
             look for pins or colliders that force cloth through a surface\n",
            counted(count, "frame")
        )
    });
    let others = report["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str);
    initial
        .into_iter()
        .chain(pinched)
        .chain(slipped)
        .chain(overstretched)
        .chain(unresolved)
        .chain(others.map(|text| format!("warning: {text}\n")))
        .collect()
}

fn overstretched(frames: u64, first: &Value) -> Option<String> {
    let [cloth, frame, vertex] = ["cloth", "frame", "vertex"].map(|key| &first[key]);
    let [x, y, z] = [0, 1, 2].map(|axis| first["position"][axis].as_f64());
    Some(format!(
        "warning: cloth was stretched far past its limit in {}; look for pins or colliders that snag it\n  \
         {cloth} was first, by {:.0}% in frame {frame}, at its vertex {vertex} near [{:.3}, {:.3}, {:.3}]\n",
        counted(frames, "frame"),
        100.0 * first["max"].as_f64()?,
        x?,
        y?,
        z?
    ))
}

/// Names are quoted as in JSON, which keeps them plain text.
fn crossed(place: &Value) -> String {
    let other = if place["with"].is_null() { "itself".into() } else { place["with"].to_string() };
    let [cloth, count, vertex] = ["cloth", "intersections", "vertex"].map(|key| &place[key]);
    format!("  {cloth} crosses {other}: {count}, the first near its vertex {vertex}\n")
}

fn history(report: &Value) -> Option<String> {
    let [keyframes, darts] = [("keyframes", "keyframe"), ("darts", "dart")]
        .map(|(key, noun)| Some(counted(report[key].as_u64()?, noun)));
    let ([first, last], time) =
        ([0, 1].map(|end| report["dates"][end].as_f64()), report["build_ms"].as_f64()?);
    Some(format!(
        "dates {} to {}, {} of {}, built in {time:.1} ms",
        first?, last?, keyframes?, darts?
    ))
}

fn shape(report: &Value) -> Option<String> {
    let (depth, time) = (report["depth"].as_u64()?, report["build_ms"].as_f64()?);
    let parts = ["triangle", "line"].into_iter().filter_map(|noun| {
        Some(counted(report[format!("{noun}s")].as_u64().filter(|&count| count > 0)?, noun) + ", ")
    });
    Some(format!("depth {depth}, {}built in {time:.1} ms", String::from_iter(parts)))
}

fn steps(report: &Value) -> Option<String> {
    let (steps, years, time) =
        (report["steps"].as_u64()?, report["years"].as_f64()?, report["ms_per_step"].as_f64()?);
    Some(format!(
        "{steps} in {years} years, {time:.3} ms each for {}",
        counted(report["cells"].as_u64()?, "cell")
    ))
}

fn height(report: &Value) -> Option<String> {
    let [min, mean, max] = ["min", "mean", "max"].map(|key| report["height"][key].as_f64());
    Some(format!("{:.1} to {:.1} m, {:.1} on average", min?, max?, mean?))
}

fn bonds(report: &Value) -> Option<String> {
    let bonds = report["bonds"].as_u64().filter(|&count| count > 0)?;
    Some(format!("{} of {bonds} broken", report["broken_bonds"]))
}

fn levels(report: &Value) -> Option<String> {
    let changes = report["level_changes"].as_u64().filter(|&count| count > 0)?;
    let (mean, last) = (report["active_particles_mean"].as_f64()?, &report["active_particles"]);
    Some(format!(
        "{mean:.0} particles active on average, {last} at the end; {}",
        counted(changes, "change")
    ))
}

fn backend(report: &Value) -> Option<String> {
    let mut line = report["backend"].as_str()?.to_owned();
    line.extend(report["adapter"].as_str().map(|adapter| format!(" on {adapter}")));
    line.extend(report["threads"].as_u64().map(|count| format!(", {}", counted(count, "thread"))));
    line.extend(report["backend_reason"].as_str().map(|reason| format!(": {reason}")));
    Some(line)
}

fn speed(report: &Value) -> Option<String> {
    let median = report["ms_per_frame"]["median"].as_f64()?;
    let particles = counted(report["particles"].as_u64()?, "particle");
    let mut line = format!("{median:.2} ms a frame (median) for {particles}");
    if let (Some(slowest), Some(frame @ 1..)) =
        (report["ms_per_frame"]["max"].as_f64(), report["slowest_frame"].as_u64())
    {
        line += &format!("; at worst {slowest:.2} ms, in frame {frame}");
    }
    Some(line)
}

fn stretch(report: &Value) -> Option<String> {
    let percent = |key: &str| Some(100.0 * report["stretch"][key].as_f64()?);
    let (worst, frame) =
        (100.0 * report["worst_stretch"]["max"].as_f64()?, &report["worst_stretch"]["frame"]);
    Some(format!(
        "{:.2}% mean and {:.2}% max at the end; at worst {worst:.2}%, in frame {frame}",
        percent("mean")?,
        percent("max")?
    ))
}

pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
