//! `nappe inspect`.

use std::path::PathBuf;

use nappe::formats::MeshFile;
use serde_json::Value;

use super::failure::Failure;
use super::report::Report;
use super::summary::counted;

/// The key of each fault, and what one of them is called.
const FAULTS: [(&str, &str); 6] = [
    ("degenerate_faces", "zero-area face"),
    ("repeated_faces", "repeated face"),
    ("slivers", "sliver"),
    ("non_manifold_edges", "non-manifold edge"),
    ("flipped_edges", "flipped edge"),
    ("self_intersections", "self-intersection"),
];

#[derive(clap::Args)]
pub(super) struct Inspect {
    /// An .obj, .ply, .stl, .gltf or .glb file
    mesh: PathBuf,

    /// Describe only this object of the file. Repeatable
    #[arg(long, value_name = "NAME")]
    object: Vec<String>,

    /// Write a JSON report; - is standard output
    #[arg(long, value_name = "PATH")]
    report: Option<PathBuf>,
}

impl Inspect {
    pub(super) fn execute(self) -> Result<(), Failure> {
        let objects: Vec<&str> = self.object.iter().map(String::as_str).collect();
        let file = MeshFile::read(&self.mesh, &objects)?;
        let report = Report::prepare(self.report.as_deref(), file.inputs())?;
        let figures = file.report();
        let mut text = format!("{}\n", self.mesh.display());
        for (label, line) in lines(&figures).into_iter().filter(|(_, line)| !line.is_empty()) {
            // Names come from the file, which must not be able to send commands to a terminal.
            text += &format!("  {label:10}  {}\n", line.replace(char::is_control, " "));
        }
        report.write(&figures, &text)
    }
}

fn lines(report: &Value) -> [(&'static str, String); 11] {
    let count = |key: &str| report[key].as_u64().unwrap_or(0);
    let list = |key: &str, show: &dyn Fn(&Value) -> String| {
        Vec::from_iter(report[key].as_array().into_iter().flatten().map(show))
    };
    let name = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let point = |value: &Value| [0, 1, 2].map(|axis| number(&value[axis])).join(", ");
    let clip = |clip: &Value| format!("{} ({} s)", name(&clip["name"]), number(&clip["duration"]));

    let (welded, unused) = (count("duplicate_vertices"), count("unused_vertices"));
    let uvs = if report["uvs"] == true { "with UVs" } else { "no UVs" };
    let faults = FAULTS.iter().filter(|(key, _)| count(key) > 0);
    let faults = Vec::from_iter(faults.map(|(key, noun)| counted(count(key), noun))).join(", ");
    let borders = match count("boundaries") {
        0 => "closed".to_owned(),
        loops => {
            format!("{} of {}", counted(loops, "border"), counted(count("boundary_edges"), "edge"))
        }
    };
    let [min, max] = ["min", "max"].map(|side| point(&report["bounds"][side]));
    let (size, area) = (list("size", &number).join(" × "), number(&report["area"]));
    [
        ("vertices", format!("{}, {welded} to weld, {unused} unused", count("vertices"))),
        (
            "triangles",
            format!("{}, {}, {uvs}", count("triangles"), counted(count("quads"), "quad")),
        ),
        ("size", format!("{size}, from [{min}] to [{max}], area {area}")),
        ("units", format!("probably {}, if it is a garment or a body", name(&report["units"]))),
        ("pieces", count("pieces").to_string()),
        ("borders", borders),
        ("faults", if faults.is_empty() { "none".to_owned() } else { faults }),
        (
            "as cloth",
            format!("starts with {}", counted(count("initial_intersections"), "intersection")),
        ),
        ("objects", list("objects", &name).join(", ")),
        ("animations", list("animations", &clip).join(", ")),
        ("joints", list("joints", &name).join(", ")),
    ]
}

/// To four significant digits.
fn number(value: &Value) -> String {
    let rounded: f64 = format!("{:.3e}", value.as_f64().unwrap_or(0.0)).parse().unwrap_or(0.0);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
