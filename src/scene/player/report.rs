//! The figures of a run.

use std::time::Duration;

use serde_json::{Value, json};

use super::ClothSimulation;
use crate::cloth::{Backend, BodyId, Crossing, GpuStats, StepStats, StretchPeak};
use crate::geometry::percentile;

/// The times of this many frames are kept. Beyond it they are thinned, so memory stays flat.
const KEPT_TIMES: usize = 1 << 14;

/// What some steps took and did.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    pub broad_phase: Duration,
    pub solver: Duration,
    pub response: Duration,
    levels: Duration,
    level_changes: u32,
    /// The particles of cloth that took part, times the seconds that they did.
    particle_seconds: f64,
    pub steps: u32,
    failsafe_vertices: u64,
    unresolved: bool,
    /// The most at once.
    pinched_vertices: usize,
    slipped_vertices: usize,
    /// These two are of the last step.
    max_stretch: Option<StretchPeak>,
    overstretch: Option<StretchPeak>,
    pub torn_vertices: usize,
    gpu: GpuStats,
}

impl Tally {
    /// Adds a step of `duration`.
    pub fn add(&mut self, stats: &StepStats, duration: f64) {
        self.merge(&Self {
            broad_phase: stats.broad_phase_time,
            solver: stats.solver_time,
            response: stats.response_time,
            levels: stats.remodel_time,
            level_changes: stats.level_changes,
            particle_seconds: stats.mean_active_particles * duration,
            // A frame is at least one step to those who read the report, even if all cloth sleeps.
            steps: stats.collision_steps.max(1),
            failsafe_vertices: stats.failsafe_vertices,
            unresolved: !stats.guarantee_held,
            pinched_vertices: stats.pinched_vertices,
            slipped_vertices: stats.slipped_vertices,
            max_stretch: stats.max_stretch,
            overstretch: stats.overstretch,
            torn_vertices: stats.torn_vertices,
            gpu: stats.gpu.unwrap_or_default(),
        });
    }

    fn merge(&mut self, other: &Self) {
        self.broad_phase += other.broad_phase;
        self.solver += other.solver;
        self.response += other.response;
        self.levels += other.levels;
        self.level_changes = self.level_changes.saturating_add(other.level_changes);
        self.particle_seconds += other.particle_seconds;
        self.steps = self.steps.saturating_add(other.steps);
        self.failsafe_vertices += other.failsafe_vertices;
        self.unresolved |= other.unresolved;
        self.pinched_vertices = self.pinched_vertices.max(other.pinched_vertices);
        self.slipped_vertices += other.slipped_vertices;
        (self.max_stretch, self.overstretch) = (other.max_stretch, other.overstretch);
        self.torn_vertices += other.torn_vertices;
        self.gpu += other.gpu;
    }
}

#[derive(Clone)]
pub struct History {
    pub frames: u32,
    pub last: Tally,
    pub last_time: Duration,
    crossed_at_start: Vec<Crossing>,
    unresolved_frames: u32,
    overstretched_frames: u32,
    /// Each of these comes with the number of its frame.
    worst_stretch: Option<(StretchPeak, u32)>,
    first_overstretch: Option<(StretchPeak, u32)>,
    slowest: (Duration, u32),
    total: Tally,
    total_time: Duration,
    /// Of every `spacing`-th frame, in ms.
    times: Vec<f64>,
    spacing: u32,
}

impl History {
    pub fn new(crossed_at_start: Vec<Crossing>) -> Self {
        Self {
            frames: 0,
            last: Tally::default(),
            last_time: Duration::ZERO,
            crossed_at_start,
            unresolved_frames: 0,
            overstretched_frames: 0,
            worst_stretch: None,
            first_overstretch: None,
            slowest: (Duration::ZERO, 0),
            total: Tally::default(),
            total_time: Duration::ZERO,
            times: Vec::with_capacity(KEPT_TIMES),
            spacing: 1,
        }
    }

    pub fn record(&mut self, tally: Tally, time: Duration) {
        if self.times.len() == KEPT_TIMES {
            let mut keep = false;
            self.times.retain(|_| {
                keep = !keep;
                keep
            });
            self.spacing *= 2;
        }
        if self.frames.is_multiple_of(self.spacing) {
            self.times.push(milliseconds(time));
        }
        self.frames += 1;
        self.unresolved_frames += u32::from(tally.unresolved);
        self.overstretched_frames += u32::from(tally.overstretch.is_some());
        self.first_overstretch =
            self.first_overstretch.or(tally.overstretch.zip(Some(self.frames)));
        let is_worse = |peak: &StretchPeak| {
            self.worst_stretch.is_none_or(|worst| peak.stretch > worst.0.stretch)
        };
        self.worst_stretch =
            tally.max_stretch.filter(is_worse).zip(Some(self.frames)).or(self.worst_stretch);
        self.slowest = self.slowest.max((time, self.frames));
        self.total.merge(&tally);
        self.total_time += time;
        (self.last, self.last_time) = (tally, time);
    }
}

pub fn milliseconds(time: Duration) -> f64 {
    1e3 * time.as_secs_f64()
}

fn total(crossed: &[Crossing]) -> usize {
    crossed.iter().map(|crossed| crossed.count).sum()
}

impl ClothSimulation {
    fn name_of(&self, body: BodyId) -> Option<&String> {
        let cloths = self
            .cast
            .cloths
            .iter()
            .map(|&id| id.into())
            .zip(self.setup.cloths.iter().map(|it| &it.name));
        let colliders = self
            .cast
            .colliders
            .iter()
            .map(|it| it.id.into())
            .zip(self.setup.colliders.iter().map(|it| &it.name));
        cloths.chain(colliders).find(|(id, _): &(BodyId, _)| *id == body).map(|(_, name)| name)
    }

    fn described_peak(&self, (peak, frame): (StretchPeak, u32)) -> Value {
        json!({
            "max": peak.stretch,
            "frame": frame,
            "cloth": self.name_of(peak.cloth.into()),
            "vertex": peak.vertex,
            "position": peak.position.to_array(),
        })
    }

    fn described(&self, crossing: &Crossing) -> Value {
        json!({
            "cloth": self.name_of(crossing.cloth.into()),
            "with": self.name_of(crossing.other).filter(|_| crossing.other != crossing.cloth.into()),
            "intersections": crossing.count,
            "vertex": crossing.vertex,
            "position": crossing.position.to_array(),
        })
    }

    pub(super) fn figures(&self) -> Value {
        let (history, stretch) = (&self.history, self.stretch());
        let per_frame = |total: f64| total / f64::from(history.frames.max(1));
        let mean = |total: Duration| per_frame(milliseconds(total));
        let mut times = history.times.clone();
        times.sort_by(f64::total_cmp);
        let stitches = || self.world.stitch_lengths();
        let (main, traffic) = (self.main_info(), history.total.gpu);
        let is_on_gpu = main.backend == Backend::Gpu;
        let unstretched = || {
            let (cloth, position) =
                (&self.setup.cloths[0].name, self.mesh(0).positions[0].to_array());
            json!({ "max": 0.0, "frame": 0, "cloth": cloth, "vertex": 0, "position": position })
        };
        let active = self.active_particles();
        let active_mean = match history.total.level_changes {
            0 => json!(active),
            _ => json!(history.total.particle_seconds / self.cast.time),
        };
        json!({
            "backend": if is_on_gpu { "gpu" } else { "cpu" },
            "backend_reason": main.backend_reason,
            "adapter": main.adapter,
            "culling": self.world.options().culling.to_string(),
            "threads": self.world.threads(),
            "frames": history.frames,
            "particles": self.vertex_count(),
            "active_particles": active,
            "active_particles_mean": active_mean,
            "level_changes": history.total.level_changes,
            "substeps": self.infos().map(|info| info.substeps).max(),
            "steps_per_frame": per_frame(history.total.steps.into()),
            "ms_per_frame": {
                "median": percentile(&times, 0.5),
                "mean": mean(history.total_time),
                "p99": percentile(&times, 0.99),
                "max": milliseconds(history.slowest.0),
            },
            "slowest_frame": history.slowest.1,
            "ms_per_stage": {
                "culling": mean(history.total.broad_phase),
                "solver": mean(history.total.solver),
                "response": mean(history.total.response),
                "levels": mean(history.total.levels),
            },
            "stretch": { "mean": stretch.mean, "p99": stretch.p99, "max": stretch.max },
            "worst_stretch": history.worst_stretch.map_or_else(unstretched, |it| self.described_peak(it)),
            "overstretched_frames": history.overstretched_frames,
            "first_overstretch": history.first_overstretch.map(|it| self.described_peak(it)),
            "slipped_vertices": history.total.slipped_vertices,
            "initial_intersections": total(&history.crossed_at_start),
            "crossed_at_start": history.crossed_at_start.iter().map(|it| self.described(it)).collect::<Value>(),
            "final_intersections": total(&self.world.crossings()),
            "stitches": stitches().count(),
            "widest_stitch": stitches().fold(0.0, f32::max),
            "torn_vertices": self.infos().map(|info| info.torn_vertices).sum::<usize>(),
            "seam_ties": self.infos().map(|info| info.seam_ties).sum::<usize>(),
            "pinched_vertices": history.total.pinched_vertices,
            "unresolved_frames": history.unresolved_frames,
            "failsafe_vertices": history.total.failsafe_vertices,
            "gpu": is_on_gpu.then(|| json!({
                "dispatches_per_frame": per_frame(traffic.dispatches as f64),
                "readbacks_per_frame": per_frame(traffic.readbacks as f64),
                "bytes_per_level_change": traffic.bytes_for_changes / u64::from(history.total.level_changes.max(1)),
                "tables_grown": traffic.tables_grown,
                "device_ms_per_frame": traffic.device_time.map(mean),
            })),
        })
    }
}
