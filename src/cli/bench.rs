//! `nappe bench`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::value_parser;
use nappe::SimulationError;
use nappe::cloth::{Backend, Options, StartError};
use nappe::scene::{Override, Scene};
use serde_json::{Value, json};

use super::failure::Failure;
use super::report::Report;
use super::{console, simulate};

/// A label, a built-in scene, and what is changed in it.
const CASES: [(&str, &str, &[&str]); 6] = [
    ("hang", "hang", &[]),
    ("drape, no self-collision", "drape", &["cloth.0.self_collision=false"]),
    ("drape", "drape", &[]),
    ("pile", "pile", &[]),
    (
        "hang, 256×256",
        "hang",
        &["cloth.0.grid.vertices=[256, 256]", "cloth.0.pin.0.vertices=[0, 255]"],
    ),
    ("drape, 160×160", "drape", &["cloth.0.grid.vertices=[160, 160]"]),
];

const HEADING: &str =
    "scene                     back end  frames  ms a frame  on device   stretch\n";

#[derive(clap::Args)]
pub(super) struct Bench {
    /// About how long to take. A scene that outlasts its share stops early
    #[arg(long, value_name = "S", default_value = "60", allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    seconds: u32,

    /// CPU threads [default: all cores]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Write a JSON report; - is standard output
    #[arg(long, value_name = "PATH")]
    report: Option<PathBuf>,
}

impl Bench {
    pub(super) fn execute(self) -> Result<(), Failure> {
        simulate::enlist_this_thread(self.threads)?;
        let report = Report::prepare(self.report.as_deref(), &[])?;
        let share = Duration::from_secs(self.seconds.into()) / (2 * CASES.len() as u32);
        let (mut runs, mut table, mut missing) = (Vec::new(), HEADING.to_owned(), None);
        for (label, name, changes) in CASES {
            let overrides: Vec<Override> =
                changes.iter().map(|text| text.parse()).collect::<Result<_, _>>()?;
            let scene = Scene::load(Path::new(name), &overrides)?;
            // The GPU goes first, so that the CPU can run the same frames if those were fewer.
            let mut frames = scene.frames();
            for backend in [Backend::Gpu, Backend::Cpu] {
                match measure(&scene, backend, &mut frames, share) {
                    Ok(mut figures) => {
                        figures["scene"] = label.into();
                        table += &row(label, &figures);
                        runs.push(figures);
                    }
                    Err(StartError::Simulation(error @ SimulationError::NoAdapter(_))) => {
                        missing = Some(error)
                    }
                    Err(error) => return Err(error.into()),
                }
            }
            console::note(&format!("measured {label}\n"));
        }
        if let Some(run) = runs.iter().find(|run| run["unresolved_frames"] != 0) {
            return Err(Failure::running(format!(
                "collisions were left unresolved in {}",
                run["scene"]
            )));
        }
        let adapter = runs.iter().find_map(|run| run["adapter"].as_str());
        table.extend(adapter.map(|adapter| format!("The adapter is {adapter}.\n")));
        table.extend(missing.map(|error| format!("Only the CPU was measured: {error}.\n")));
        report.write(&json!({ "runs": runs }), &table)
    }
}

/// Runs `frames` frames, or lowers them to those that fit in `time`.
fn measure(
    scene: &Scene,
    backend: Backend,
    frames: &mut u32,
    time: Duration,
) -> Result<Value, StartError> {
    let mut simulation = scene.start(&Options::default().with_backend(backend))?;
    let started = Instant::now();
    for frame in 1..=*frames {
        simulation.advance()?;
        if started.elapsed() > time {
            *frames = frame;
            break;
        }
    }
    Ok(simulation.report())
}

fn row(label: &str, figures: &Value) -> String {
    let number = |value: &Value, scale: f64| {
        value.as_f64().map_or(String::new(), |n| format!("{:.2}", scale * n))
    };
    format!(
        "{label:26}{:8}{:>8}{:>12}{:>11}{:>9}%\n",
        figures["backend"].as_str().unwrap_or_default(),
        figures["frames"].to_string(),
        number(&figures["ms_per_frame"]["mean"], 1.0),
        number(&figures["gpu"]["device_ms_per_frame"], 1.0),
        number(&figures["stretch"]["mean"], 100.0),
    )
}
