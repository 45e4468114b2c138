//! Keeps tangles and pinches from making the cloth jitter.
//!
//! A correction that the solver did not predict deforms the cloth. Stiff springs turn that
//! deformation into velocity, which makes the next correction larger. The stabilizer breaks the
//! cycle by holding growing crossings still, and by damping pinched vertices.

use glam::Vec4;

use super::adjacency::Adjacency;
use super::seams::DistanceLimit;
use super::separation::Separation;
use crate::collision::broad_phase::Crossing;
use crate::geometry::index::ParticleIndex;

/// How long crossings that would have grown are held still, in s.
const HOLD_TIME: f64 = 0.5;
/// A pinched vertex is damped in the step in which it is pinched, and in the step after its
/// release.
const DAMPED_STEPS: u32 = 2;
/// Untangling pauses once the crossings have grown no fewer for this long, in s.
const PATIENCE: f64 = 1.5;
const PASSES: usize = 2;

#[derive(Clone, Default)]
pub struct Stabilizer {
    /// Distance limits across crossings, sorted by vertices, each with its remaining time in s.
    holds: Vec<(DistanceLimit, f64)>,
    /// The damped vertices, each with its remaining number of steps.
    damped: Vec<(ParticleIndex, u32)>,
    /// The fewest crossings that there have been since they last grew, and for how long that has stood,
    /// in s.
    record: (usize, f64),
}

impl Stabilizer {
    pub fn ties(&self) -> impl Iterator<Item = DistanceLimit> {
        self.holds.iter().map(|hold| hold.0)
    }

    pub fn is_idle(&self) -> bool {
        self.holds.is_empty() && self.damped.is_empty()
    }

    /// Ages the holds and the damping by a step of `duration`, and starts to damp the `pinched`
    /// vertices.
    pub fn end_step(&mut self, duration: f64, pinched: impl Iterator<Item = ParticleIndex>) {
        self.holds.iter_mut().for_each(|hold| hold.1 -= duration);
        self.holds.retain(|hold| hold.1 > 0.0);
        self.damped.iter_mut().for_each(|own| own.1 -= 1);
        self.damped.retain(|own| own.1 > 0);
        self.damped.extend(pinched.map(|vertex| (vertex, DAMPED_STEPS)));
    }

    /// Takes note that a step of `duration` has ended with so many `crossings`.
    pub fn watch_progress(&mut self, crossings: usize, duration: f64) {
        let (fewest, time) = self.record;
        let is_news = crossings < fewest || crossings > 2 * fewest || crossings == 0;
        self.record = if is_news { (crossings, 0.0) } else { (fewest, time + duration) };
    }

    /// Whether the crossings have resisted for so long that pushing them would only shake the cloth.
    pub fn has_stalled(&self) -> bool {
        self.record.1 > PATIENCE
    }

    /// Gives crossings that had resisted another chance.
    pub fn try_again(&mut self) {
        self.record.1 = 0.0;
    }

    /// Ties the edge of each of `crossings` to its triangle, at their distances in `positions`.
    pub fn hold(&mut self, crossings: &[Crossing], positions: &[Vec4]) {
        for Crossing { edge, triangle, .. } in crossings {
            for vertices in edge.iter().flat_map(|&a| triangle.map(|b| [a.min(b), a.max(b)])) {
                let [a, b] = vertices.map(|vertex| positions[vertex].truncate());
                self.holds.push((DistanceLimit { vertices, length: a.distance(b) }, HOLD_TIME));
            }
        }
        // An existing tie keeps its length and only has its time renewed, or the crossing would
        // creep.
        self.holds.sort_by_key(|hold| hold.0.vertices);
        self.holds.dedup_by(|later, first| {
            let is_same = later.0.vertices == first.0.vertices;
            first.1 = if is_same { later.1 } else { first.1 };
            is_same
        });
    }

    /// Drops the `separations` that would work against the holds.
    pub fn drop_opposed(&self, separations: &mut Vec<Separation>) {
        let mut held = Vec::from_iter(self.ties().flat_map(|tie| tie.vertices));
        held.sort_unstable();
        separations.retain(|separation| {
            separation.points.iter().any(|at| held.binary_search(&at.vertices[0]).is_err())
        });
    }

    /// Equalizes the velocities at the two ends of each edge of a damped vertex. This conserves
    /// momentum.
    pub fn damp(&self, adjacency: &Adjacency, positions: &[Vec4], velocities: &mut [Vec4]) {
        for &(vertex, _) in (0..PASSES).flat_map(|_| &self.damped) {
            for [a, b] in adjacency.neighbours(vertex).map(|other| [vertex, other]) {
                let (ours, theirs) = (positions[a].w, positions[b].w);
                if ours + theirs > 0.0 {
                    let impulse = (velocities[b] - velocities[a]) / (ours + theirs);
                    velocities[a] += ours * impulse;
                    velocities[b] -= theirs * impulse;
                }
            }
        }
    }

    /// Takes over the state of `old`. `renew` gives a vertex its new number, or says that it is gone.
    pub fn absorb(&mut self, old: &Self, renew: impl Fn(&mut ParticleIndex) -> bool) {
        let (mut holds, mut damped) = (old.holds.clone(), old.damped.clone());
        holds.retain_mut(|hold| hold.0.vertices.iter_mut().all(&renew));
        damped.retain_mut(|own| renew(&mut own.0));
        self.holds.append(&mut holds);
        self.damped.append(&mut damped);
    }
}
