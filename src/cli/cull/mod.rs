//! `nappe cull`.

mod chart;
mod page;
mod table;

use std::path::{Path, PathBuf};

use clap::value_parser;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use nappe::SimulationError;
use nappe::cloth::{Backend, Options};
use nappe::collision::broad_phase::Method;
use nappe::formats::{FrameFiles, OutputFile};
use nappe::lab::{Lab, Measurement, Recording, RecordingError};
use nappe::scene::{Override, Scene};

use super::failure::Failure;
use super::report::{Report, check_outputs_differ};
use super::simulate;

#[derive(clap::Args)]
pub(super) struct Cull {
    /// Two or more frames of a mesh, a series such as frames/%04d.obj, or a scene
    #[arg(required = true)]
    motion: Vec<PathBuf>,

    /// Measure only this, with any options, as in aabb-tree:arity=4,cones=on. Repeatable
    #[arg(long, value_name = "NAME", long_help = strategy_help())]
    strategy: Vec<Method>,

    /// Also switch each option, one at a time, of the strategies named or else the sphere tree
    #[arg(long)]
    vary: bool,

    /// How often each is timed, after a warm-up [default: 3 to 25, as time allows]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u32).range(1..=10_000))]
    repeats: Option<u32>,

    /// Override a scene's length
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(Scene::MAX_FRAMES)))]
    frames: Option<u32>,

    /// Override a scene key by its dotted path. Repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,

    /// CPU threads [default: all cores]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Write the figures as .json or .csv, or as an .html page with charts. Repeatable
    #[arg(long, value_name = "PATH")]
    out: Vec<PathBuf>,

    /// Write a JSON report; - is standard output
    #[arg(long, value_name = "PATH")]
    report: Option<PathBuf>,
}

/// The results of a comparison, from which every output is made.
struct Findings {
    /// The motion, as the user named it.
    motion: Vec<String>,
    lab: Lab,
    threads: usize,
    measured: Vec<Measurement>,
    /// Each strategy that did not run, and why.
    skipped: Vec<(String, String)>,
}

type Format = fn(&Findings) -> String;

/// The input motion, before it has been simulated or recorded.
enum Source {
    Files(FrameFiles),
    Scene(Box<Scene>),
}

impl Cull {
    pub(super) fn execute(self) -> Result<(), Failure> {
        simulate::enlist_this_thread(self.threads)?;
        let source = self.open()?;
        let inputs = match &source {
            Source::Files(files) => files.inputs(),
            Source::Scene(scene) => scene.inputs(),
        };
        check_outputs_differ(self.out.iter().chain(&self.report))?;
        let outputs =
            self.out.iter().map(|path| prepare(path, inputs)).collect::<Result<Vec<_>, _>>()?;
        let report = Report::prepare(self.report.as_deref(), inputs)?;

        let findings = self.measure(self.record(source)?)?;
        for (file, format) in outputs {
            file.write(|out| out.write_all(format(&findings).as_bytes()))
                .map_err(Failure::running)?;
        }
        report.write(&table::json(&findings), &table::text(&findings))
    }

    fn open(&self) -> Result<Source, Failure> {
        let is_mesh =
            |path: &Path| ["obj", "ply", "stl", "gltf", "glb"].contains(&&extension(path)[..]);
        match &self.motion[..] {
            [scene] if !is_mesh(scene) => {
                let overrides: Vec<Override> =
                    self.set.iter().map(|text| text.parse()).collect::<Result<_, _>>()?;
                let loaded = Some(Scene::load(scene, &overrides)?)
                    .filter(|scene| scene.cloth_setup().is_some());
                loaded.map(|scene| Source::Scene(Box::new(scene))).ok_or_else(|| {
                    Failure::usage(format!("{} is not a scene of cloth", scene.display()))
                })
            }
            _ if self.frames.is_some() || !self.set.is_empty() => {
                Err(Failure::usage("--frames and --set are for a scene, not for mesh files"))
            }
            files => Ok(Source::Files(FrameFiles::read(files)?)),
        }
    }

    fn record(&self, source: Source) -> Result<Recording, Failure> {
        let scene = match source {
            Source::Files(files) => return Ok(files.recording),
            Source::Scene(scene) => scene,
        };
        let mut simulation = scene.start(&Options::default().with_backend(Backend::Cpu))?;
        Recording::of(simulation.as_mut(), self.frames.unwrap_or(scene.frames())).map_err(|error| {
            match error {
                RecordingError::Simulation(error) => Failure::running(error),
                _ => Failure::usage(format!("{}: {error}; set --frames", self.motion[0].display())),
            }
        })
    }

    fn methods(&self) -> Vec<Method> {
        let named = match (&self.strategy[..], self.vary) {
            ([], false) => Method::NAMES.iter().filter_map(|name| name.parse().ok()).collect(),
            ([], true) => vec![Method::default()],
            (named, _) => named.to_vec(),
        };
        let variants = |method: &Method| if self.vary { method.variants() } else { Vec::new() };
        named.iter().flat_map(|method| [vec![method.clone()], variants(method)].concat()).collect()
    }

    fn measure(&self, recording: Recording) -> Result<Findings, Failure> {
        let is_large = recording.triangles() > Lab::MOST_BRUTE_FORCE;
        let lab = self.repeats.into_iter().fold(Lab::new(recording), Lab::with_repeats);
        let (mut measured, mut skipped, methods) = (Vec::new(), Vec::new(), self.methods());
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg:24}");
        let progress = ProgressBar::new(methods.len() as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        // What was asked for by name is never skipped.
        let may_skip = self.strategy.is_empty();
        for method in methods {
            progress.set_message(method.to_string());
            if may_skip && is_large && method.name() == "brute-force" {
                let reason = format!(
                    "there are over {} triangles; name it to run it",
                    Lab::MOST_BRUTE_FORCE
                );
                skipped.push((method.to_string(), reason));
                continue;
            }
            match lab.measure(&method) {
                Ok(measurement) => measured.push(measurement),
                Err(SimulationError::NoAdapter(cause)) if may_skip => {
                    skipped
                        .push((method.to_string(), format!("no GPU adapter was found ({cause})")));
                }
                Err(error @ SimulationError::Device(_)) if may_skip => {
                    skipped.push((method.to_string(), error.to_string()))
                }
                Err(error) => return Err(Failure::running(format!("{method}: {error}"))),
            }
            progress.inc(1);
        }
        let motion = self.motion.iter().map(|path| path.display().to_string()).collect();
        Ok(Findings { motion, lab, threads: rayon::current_num_threads(), measured, skipped })
    }
}

fn prepare(path: &Path, inputs: &[PathBuf]) -> Result<(OutputFile, Format), Failure> {
    let format: Format = match &extension(path)[..] {
        "json" => |findings| format!("{:#}\n", table::json(findings)),
        "csv" => table::csv,
        "html" | "htm" => page::html,
        _ => {
            return Err(Failure::usage(format!(
                "cannot write {}: `cull` writes .json, .csv and .html",
                path.display()
            )));
        }
    };
    Ok((OutputFile::prepare(path, inputs).map_err(Failure::usage)?, format))
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn strategy_help() -> String {
    format!(
        "Measure only this, with any options, as in aabb-tree:arity=4,cones=on. Repeatable\n\n[strategies: {}]",
        Method::NAMES.join(", ")
    )
}
