//! The figures of a run.

use std::time::Duration;

use serde_json::{Value, json};

use super::ClothSimulation;
use super::world::{Crossed, Tally};

/// The times of this many frames are kept. Beyond it they are thinned, so memory stays flat.
const KEPT_TIMES: usize = 1 << 14;

#[derive(Clone)]
pub struct History {
    pub frames: u32,
    pub last: Tally,
    pub last_time: Duration,
    crossed_at_start: Vec<Crossed>,
    unresolved_frames: u32,
    total: Tally,
    total_time: Duration,
    /// Of every `spacing`-th frame, in ms.
    times: Vec<f64>,
    spacing: u32,
}

impl History {
    pub fn new(crossed_at_start: Vec<Crossed>) -> Self {
        Self {
            frames: 0,
            last: Tally::default(),
            last_time: Duration::ZERO,
            crossed_at_start,
            unresolved_frames: 0,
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
        self.total.broad_phase += tally.broad_phase;
        self.total.solver += tally.solver;
        self.total.response += tally.response;
        self.total.levels += tally.levels;
        self.total.level_changes = self.total.level_changes.saturating_add(tally.level_changes);
        self.total.particle_seconds += tally.particle_seconds;
        self.total.steps = self.total.steps.saturating_add(tally.steps);
        self.total.failsafe_vertices += tally.failsafe_vertices;
        self.total.pinched_vertices = self.total.pinched_vertices.max(tally.pinched_vertices);
        self.total_time += time;
        (self.last, self.last_time) = (tally, time);
    }
}

pub fn milliseconds(time: Duration) -> f64 {
    1e3 * time.as_secs_f64()
}

/// The least of `sorted` that `fraction` of them do not exceed, or 0 if there are none.
pub fn percentile(sorted: &[f64], fraction: f64) -> f64 {
    let rank = (fraction * sorted.len() as f64).ceil() as usize;
    sorted.get(rank.saturating_sub(1)).copied().unwrap_or(0.0)
}

fn total(crossed: &[Crossed]) -> usize {
    crossed.iter().map(|crossed| crossed.count).sum()
}

fn described(crossed: &Crossed) -> Value {
    json!({
        "cloth": crossed.names[0],
        "with": (!crossed.is_within_one).then_some(&crossed.names[1]),
        "intersections": crossed.count,
        "vertex": crossed.vertex,
        "position": crossed.place.to_array(),
    })
}

impl ClothSimulation {
    pub(super) fn figures(&self) -> Value {
        let (history, stretch) = (&self.history, self.stretch());
        let per_frame = |total: f64| total / f64::from(history.frames.max(1));
        let mean = |total: Duration| per_frame(milliseconds(total));
        let mut times = history.times.clone();
        times.sort_by(f64::total_cmp);
        let stitches = || self.world.seams.lengths(&self.world.model, &self.world.positions);
        let active = self.world.active_particles();
        let active_mean = match history.total.level_changes {
            0 => json!(active),
            _ => json!(history.total.particle_seconds / self.world.time),
        };
        json!({
            "backend": if self.engine.adapter().is_some() { "gpu" } else { "cpu" },
            "backend_reason": self.engine.reason,
            "adapter": self.engine.adapter(),
            "culling": self.options.culling.to_string(),
            "threads": self.workers.count(),
            "frames": history.frames,
            "particles": self.vertex_count(),
            "active_particles": active,
            "active_particles_mean": active_mean,
            "level_changes": history.total.level_changes,
            "substeps": self.world.policy.substeps,
            "steps_per_frame": per_frame(history.total.steps.into()),
            "ms_per_frame": {
                "median": percentile(&times, 0.5),
                "mean": mean(history.total_time),
                "p99": percentile(&times, 0.99),
            },
            "ms_per_stage": {
                "culling": mean(history.total.broad_phase),
                "solver": mean(history.total.solver),
                "response": mean(history.total.response),
                "levels": mean(history.total.levels),
            },
            "stretch": { "mean": stretch.mean, "p99": stretch.p99, "max": stretch.max },
            "initial_intersections": total(&history.crossed_at_start),
            "crossed_at_start": history.crossed_at_start.iter().map(described).collect::<Value>(),
            "final_intersections": total(&self.world.census(&self.setup)),
            "stitches": stitches().count(),
            "widest_stitch": stitches().fold(0.0, f32::max),
            "torn_vertices": self.world.stock.splits(),
            "seam_ties": self.world.untangler.ties.len(),
            "pinched_vertices": history.total.pinched_vertices,
            "unresolved_frames": history.unresolved_frames,
            "failsafe_vertices": history.total.failsafe_vertices,
            "gpu": self.world.solver.traffic().map(|traffic| json!({
                "dispatches_per_frame": per_frame(traffic.dispatches as f64),
                "readbacks_per_frame": per_frame(traffic.readbacks as f64),
                "bytes_per_level_change": traffic.bytes_for_changes / u64::from(history.total.level_changes.max(1)),
                "tables_grown": traffic.tables_grown,
                "device_ms_per_frame": traffic.device_time.map(mean),
            })),
        })
    }
}
