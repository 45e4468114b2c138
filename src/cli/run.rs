//! `nappe run`.

use std::io::ErrorKind;
#[cfg(feature = "render")]
use std::path::Path;
use std::path::PathBuf;
use std::time::Instant;

use clap::value_parser;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use nappe::cloth::Options;
use nappe::formats::{FrameWriter, OutputError, OutputOptions, create_writer};
use nappe::frame::{Simulation, View};
use nappe::scene::Scene;

use super::failure::Failure;
use super::report::{Report, check_outputs_differ};
use super::simulate::Simulate;
use super::{console, interrupt, summary};

type Writers = Vec<Box<dyn FrameWriter>>;

#[derive(clap::Args)]
pub(super) struct Run {
    /// Write the last frame as .png, .obj, .ply or .stl, or every frame as .gif, .mp4, .glb, .gltf,
    /// .usda, .pc2 or .mdd; with %04d in the name, a file for each frame, and with %s, a mesh
    /// file for each cloth. A section also has .svg, .geojson, and .lua for its operations;
    /// plates have .svg and .csv; a plane shape has .svg; a terrain has .asc and .height.png. Repeatable
    #[arg(long, value_name = "PATH")]
    out: Vec<PathBuf>,

    /// Override the scene's length
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = value_parser!(u32).range(..=i64::from(Scene::MAX_FRAMES)))]
    frames: Option<u32>,

    /// Of geology: the date that still formats show. A terrain or plates stop there [default: the last]
    #[arg(long, value_name = "T", allow_negative_numbers = true, value_parser = parse_date)]
    at: Option<f64>,

    /// The size of pictures, in pixels [default: 1280x720, and 640x360 for .gif]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<[u32; 2]>,

    /// What pictures show: shaded, wireframe, strain, contacts, levels, tree or tree:DEPTH; of a section,
    /// names, darts or block; of plates, plates, bonds, fronts, layers or thickness; of a terrain, height
    /// or sediment
    #[arg(long, default_value = "shaded")]
    view: View,

    #[command(flatten)]
    simulate: Simulate,

    /// Mesh files also hold the mesh colliders, after the cloths
    #[arg(long)]
    with_colliders: bool,

    /// Write a JSON report; - is standard output
    #[arg(long, value_name = "PATH")]
    report: Option<PathBuf>,
}

impl Run {
    pub(super) fn execute(mut self) -> Result<(), Failure> {
        self.simulate.enlist_this_thread()?;
        let scene = Scene::load(&self.simulate.scene, &self.simulate.overrides()?)?;
        let shortened = self.at.and_then(|date| scene.ending_at(date));
        let (is_dated, scene) = (shortened.is_some(), shortened.unwrap_or(scene));
        let frames = self.frames.unwrap_or(scene.frames());
        let scene = scene.with_frames(frames);
        let still = scene.picture_at(self.at.unwrap_or(f64::INFINITY), self.view);
        if self.at.is_some() && still.is_none() && !is_dated {
            return Err(Failure::usage("--at is for geology; for cloth, set --frames"));
        }
        check_outputs_differ(self.out.iter().chain(&self.report))?;
        let (options, output_options) = self.options(&scene, frames);
        let writers = self.out.iter().map(|path| create_writer(path, &output_options));
        let mut writers = writers.collect::<Result<Writers, _>>().map_err(|error| {
            let is_lack = error.cause.kind() == ErrorKind::Unsupported;
            if is_lack { Failure::running(error) } else { Failure::usage(error) }
        })?;
        let report = Report::prepare(self.report.as_deref(), scene.inputs())?;

        let started = Instant::now();
        let mut simulation = scene.start(&options)?;
        if let Some(still) = &still {
            for mut writer in writers.extract_if(.., |writer| writer.is_still()) {
                writer.write(still).and_then(|()| writer.finish()).map_err(Failure::running)?;
            }
        }
        interrupt::catch();
        let played = self.play(simulation.as_mut(), frames, &mut writers)?;
        writers.into_iter().try_for_each(|writer| writer.finish()).map_err(Failure::running)?;

        let figures = simulation.report();
        console::note(&summary::warnings(&figures));
        let (name, elapsed) = (&self.simulate.scene, started.elapsed());
        report.write(&figures, &summary::summary(name, played, elapsed, &figures, &self.out))?;
        if played < frames { Err(Failure::Interrupted(played)) } else { Ok(()) }
    }

    fn options(&self, scene: &Scene, frames: u32) -> (Options, OutputOptions) {
        let mut output = OutputOptions::default();
        output.colliders = self.with_colliders;
        output.last_frame = Some(frames);
        output.inputs = scene.inputs().to_vec();
        output.size = self.size;
        output.fps = Some(scene.fps());
        // With no adapter, the writer of the picture is the one to say so.
        #[cfg(feature = "render")]
        if scene.cloth_setup().is_some()
            && self.out.iter().any(|path| is_picture(path))
            && let Ok(device) = nappe::gpu::Device::open()
        {
            output.device = Some(device.clone());
            return (self.simulate.options().with_device(device), output);
        }
        (self.simulate.options(), output)
    }

    /// Passes frame 0, and then each of `frames` frames, to every writer. Returns how many frames
    /// were completed.
    fn play(
        &self,
        simulation: &mut dyn Simulation,
        frames: u32,
        writers: &mut Writers,
    ) -> Result<u32, Failure> {
        self.record(simulation, writers).map_err(|error| match error.cause.kind() {
            ErrorKind::FileTooLarge | ErrorKind::InvalidInput => Failure::usage(error),
            _ => Failure::running(error),
        })?;
        let progress = progress_bar(frames);
        for played in 0..frames {
            if interrupt::is_asked() {
                return Ok(played);
            }
            simulation.advance().map_err(Failure::running)?;
            self.record(simulation, writers).map_err(Failure::running)?;
            progress.inc(1);
        }
        Ok(frames)
    }

    fn record(
        &self,
        simulation: &dyn Simulation,
        writers: &mut Writers,
    ) -> Result<(), OutputError> {
        if writers.is_empty() {
            return Ok(());
        }
        let is_drawn = writers.iter().any(|writer| writer.draws());
        let frame = if is_drawn { simulation.picture(self.view) } else { simulation.frame() };
        writers.iter_mut().try_for_each(|writer| writer.write(&frame))
    }
}

/// Whether `path` is a picture or a film. Opening an adapter takes time, so it is only done for
/// those.
#[cfg(feature = "render")]
fn is_picture(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["png", "gif", "mp4"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

fn parse_date(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|date: &f64| date.is_finite()).ok_or("a date is a number")
}

fn parse_size(text: &str) -> Result<[u32; 2], &'static str> {
    let side = |digits: &str| digits.parse().ok().filter(|side| (1..=8192).contains(side));
    let sides = text.split_once(['x', 'X', '×']).and_then(|(w, h)| Some([side(w)?, side(h)?]));
    sides.ok_or("a size is WIDTHxHEIGHT, each from 1 to 8192, as in 1920x1080")
}

/// It draws on standard error if that is a terminal, and clears itself when dropped.
fn progress_bar(frames: u32) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} frame {pos}/{len}, {eta} left");
    ProgressBar::new(frames.into())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear)
}
