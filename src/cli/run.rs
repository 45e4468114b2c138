//! `nappe run`.

use std::path::{self, Path, PathBuf};
use std::time::Instant;

use clap::{ValueEnum, value_parser};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use nappe::cloth::{Backend, Options};
use nappe::formats::{FrameWriter, OutputError, OutputOptions, create_writer};
use nappe::frame::Simulation;
use nappe::scene::{Override, Scene};

use super::failure::Failure;
use super::report::Report;
use super::{console, summary};

type Writers = Vec<Box<dyn FrameWriter>>;

#[derive(clap::Args)]
pub(super) struct Run {
    /// A .toml file, or the name of a built-in scene
    scene: PathBuf,

    /// Write a .glb (animated) or an .obj (last frame); with %04d in the name, a file for each
    /// frame. Repeatable
    #[arg(long, value_name = "PATH")]
    out: Vec<PathBuf>,

    /// Override the scene's length
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u32).range(..=i64::from(Scene::MAX_FRAMES)))]
    frames: Option<u32>,

    /// Where to simulate
    #[arg(long, default_value = "auto")]
    backend: BackendName,

    /// CPU threads [default: all cores]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Override a scene key by its dotted path, such as cloth.0.density=0.3. Repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,

    /// Also write the mesh colliders, after the cloths
    #[arg(long)]
    with_colliders: bool,

    /// Write a JSON report; - is standard output
    #[arg(long, value_name = "PATH")]
    report: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum BackendName {
    /// A hardware GPU if the scene is large enough to gain from it, otherwise the CPU
    Auto,
    /// Any adapter, software included
    Gpu,
    /// SIMD on the CPU's threads
    Cpu,
}

impl Run {
    pub(super) fn execute(self) -> Result<(), Failure> {
        let overrides = self.set.iter().map(|text| text.parse::<Override>());
        let scene = Scene::load(&self.scene, &overrides.collect::<Result<Vec<_>, _>>()?)?;
        let frames = self.frames.unwrap_or(scene.frames());
        self.check_outputs_differ()?;
        let mut writers = self.open_writers(&scene, frames).map_err(Failure::usage)?;
        let report = Report::prepare(self.report.as_deref(), scene.inputs())?;

        let started = Instant::now();
        let mut simulation = scene.start(&self.options())?;
        play(simulation.as_mut(), frames, &mut writers)?;
        writers.into_iter().try_for_each(|writer| writer.finish()).map_err(Failure::running)?;

        let figures = simulation.report();
        console::note(&summary::warnings(&figures));
        let text = summary::summary(&self.scene, frames, started.elapsed(), &figures, &self.out);
        report.write(&figures, &text)
    }

    fn check_outputs_differ(&self) -> Result<(), Failure> {
        let Some(report) = &self.report else { return Ok(()) };
        let absolute = |path: &Path| path::absolute(path).unwrap_or_else(|_| path.to_owned());
        if self.out.iter().any(|out| absolute(out) == absolute(report)) {
            return Err(Failure::usage(format!(
                "--out and --report both name {}",
                report.display()
            )));
        }
        Ok(())
    }

    fn open_writers(&self, scene: &Scene, frames: u32) -> Result<Writers, OutputError> {
        let mut options = OutputOptions::default();
        options.colliders = self.with_colliders;
        options.last_frame = Some(frames);
        options.inputs = scene.inputs().to_vec();
        self.out.iter().map(|path| create_writer(path, &options)).collect()
    }

    fn options(&self) -> Options {
        let mut options = Options::default().with_backend(match self.backend {
            BackendName::Auto => Backend::Auto,
            BackendName::Gpu => Backend::Gpu,
            BackendName::Cpu => Backend::Cpu,
        });
        options.threads = self.threads.map(usize::from);
        options
    }
}

/// Hands the start, and then each of `frames` frames, to every writer.
fn play(
    simulation: &mut dyn Simulation,
    frames: u32,
    writers: &mut Writers,
) -> Result<(), Failure> {
    record(simulation, writers).map_err(|error| match error.cause.kind() {
        std::io::ErrorKind::FileTooLarge => Failure::usage(error),
        _ => Failure::running(error),
    })?;
    let progress = progress_bar(frames);
    for _ in 0..frames {
        simulation.advance().map_err(Failure::running)?;
        record(simulation, writers).map_err(Failure::running)?;
        progress.inc(1);
    }
    Ok(())
}

fn record(simulation: &dyn Simulation, writers: &mut Writers) -> Result<(), OutputError> {
    if writers.is_empty() {
        return Ok(());
    }
    let frame = simulation.frame();
    writers.iter_mut().try_for_each(|writer| writer.write(&frame))
}

/// It draws on standard error if that is a terminal, and clears itself when dropped.
fn progress_bar(frames: u32) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} frame {pos}/{len}, {eta} left");
    ProgressBar::new(frames.into())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear)
}
