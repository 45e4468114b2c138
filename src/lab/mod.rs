//! The culling laboratory: replays one motion for each strategy, and holds it against the truth.
//!
//! ```
//! use nappe::glam::DVec3;
//! use nappe::lab::{Lab, Pair, Recording};
//!
//! // Vertex 3 falls through a triangle.
//! let at = |y| vec![DVec3::ZERO, DVec3::X, DVec3::Z, DVec3::new(0.2, y, 0.2)];
//! let lab = Lab::new(Recording::new(vec![[0, 1, 2]], vec![at(1.0), at(-1.0)])?);
//! assert_eq!(lab.collisions(&"grid".parse()?)?, [[Pair::VertexFace(3, 0)]]);
//! assert_eq!(lab.measure(&"obb-tree".parse()?)?.missed, 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod candidates;
mod filter;
mod measurement;
mod replay;
mod trial;

use std::sync::OnceLock;
use std::time::{Duration, Instant};

pub use self::measurement::{Measurement, Timing};
use self::replay::ReplayStep;
use self::trial::StrategyRun;
use crate::SimulationError;
use crate::collision::broad_phase::Method;
pub use crate::frame::{Recording, RecordingError};

/// By default, the lab repeats a strategy for this long.
const TIME_BUDGET: Duration = Duration::from_millis(500);
/// The least and the greatest default number of repeats.
const REPEATS: [u32; 2] = [3, 25];

/// Two features that share no vertex.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Pair {
    /// A vertex, and the number of a triangle.
    VertexFace(u32, u32),
    /// Two edges by their vertices. The lesser comes first, of both the vertices and the edges.
    EdgeEdge([u32; 2], [u32; 2]),
}

/// A benchmark of broad phases: a recording and its true collisions. It runs on the caller's rayon
/// pool.
#[doc(alias("benchmark", "broad_phase"))]
pub struct Lab {
    recording: Recording,
    repeats: Option<u32>,
    truth: OnceLock<Result<Vec<Vec<Pair>>, SimulationError>>,
}

impl Lab {
    /// Above this many triangles, brute force takes too long to be the reference.
    pub const MOST_BRUTE_FORCE: usize = 50_000;

    /// A lab for `recording`.
    pub fn new(recording: Recording) -> Self {
        Self { recording, repeats: None, truth: OnceLock::new() }
    }

    /// Sets how often each strategy is timed, at least once. By default it is 3 to 25 times.
    #[must_use]
    pub fn with_repeats(self, repeats: u32) -> Self {
        Self { repeats: Some(repeats.max(1)), ..self }
    }

    /// The motion that is replayed.
    pub fn recording(&self) -> &Recording {
        &self.recording
    }

    /// The strategy that misses are counted against.
    pub fn reference(&self) -> Method {
        let is_small = self.recording.triangles() <= Self::MOST_BRUTE_FORCE;
        (if is_small { "brute-force" } else { "sweep-and-prune" }).parse().unwrap_or_default()
    }

    /// For each step, in order, the pairs that `method` lists and that truly touch.
    pub fn collisions(&self, method: &Method) -> Result<Vec<Vec<Pair>>, SimulationError> {
        StrategyRun::new(method)?.judge(&mut self.replays()).map(|(collisions, _)| collisions)
    }

    /// Plays the motion once to warm up and to count, and then again to time it.
    pub fn measure(&self, method: &Method) -> Result<Measurement, SimulationError> {
        let (mut trial, mut replays) = (StrategyRun::new(method)?, self.replays());
        let truth = self.truth.get_or_init(|| self.collisions(&self.reference()));
        let truth = truth.as_ref().map_err(Clone::clone)?;
        let (collisions, mut measurement) = trial.judge(&mut replays)?;
        for (truth, found) in truth.iter().zip(&collisions) {
            measurement.missed +=
                truth.iter().filter(|pair| found.binary_search(pair).is_err()).count() as u64;
        }
        let ([least, most], started) =
            (self.repeats.map_or(REPEATS, |given| [given; 2]), Instant::now());
        let mut times = Vec::new();
        while times.len() < least as usize
            || times.len() < most as usize && started.elapsed() < TIME_BUDGET
        {
            times.push(trial.time(&mut replays)?);
        }
        let timing = |part: usize| Timing::of(times.iter().map(|time| time[part]).collect());
        [measurement.build, measurement.update, measurement.query, measurement.features] =
            [0, 1, 2, 3].map(timing);
        measurement.repeats = times.len() as u32;
        Ok(measurement)
    }

    fn replays(&self) -> Vec<ReplayStep<'_>> {
        self.recording.sequences.iter().map(ReplayStep::new).collect()
    }
}
