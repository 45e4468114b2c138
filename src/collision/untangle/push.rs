//! The moves that undo a tangle, a little in each step.

use glam::{DVec3, Vec4};

use super::Scene;
use crate::collision::response::{Anchor, StepMotion};
use crate::geometry::tolerance::LEAST_LEVER;

/// How fast crossed surfaces are parted, in m/s.
const SPEED: f64 = 0.2;
/// A push weakens from the first of these strains, and gives up at the second.
const STRAINS: [f64; 2] = [0.15, 0.3];
const PASSES: usize = 2;
/// The most that pushes move a vertex in one step, in skins: across the cloth, and along it.
/// Springs would turn more into great speeds.
const MOST_SHIFT: [f64; 2] = [2.5, 0.2];

/// One point must gain on another along a direction. It is a ratchet: it also undoes what forces
/// took back, and never holds up surfaces that part by themselves.
#[derive(Debug, Clone, Copy)]
pub struct Push {
    pub points: [Anchor; 2],
    /// Its length, at most 1, is the share of the full speed.
    pub way: DVec3,
    /// The most that is to be gained in one step, in m.
    pub most: f64,
}

impl Push {
    fn terms(&self) -> impl Iterator<Item = (u32, f64)> + Clone {
        let signed = self.points.into_iter().zip([1.0, -1.0]);
        let terms = signed.flat_map(|(point, sign)| {
            point.vertices.into_iter().zip(point.weights.map(|weight| sign * weight))
        });
        terms.filter(|term| term.1 != 0.0)
    }

    /// Slows it where cloth is overstretched, and says whether anything is left of it.
    fn relent(&mut self, scene: &Scene) -> bool {
        let free = self.terms().map(|term| term.0).filter(|&v| scene.positions[v as usize].w > 0.0);
        let strain = free.map(|vertex| scene.strain(vertex)).fold(0.0, f64::max);
        self.way *= ((STRAINS[1] - strain) / (STRAINS[1] - STRAINS[0])).clamp(0.0, 1.0);
        self.way.length_squared() > 1e-4
    }

    fn apply(&self, motion: &mut StepMotion, duration: f64) {
        let (way, share) = self.way.normalize_and_length();
        let (mut penetration, mut inverse_mass_sum, mut lever) =
            ((SPEED * share * duration).min(self.most), 0.0, 0.0);
        for (vertex, weight) in self.terms() {
            let (start, end) = (motion.start[vertex as usize], motion.end[vertex as usize]);
            penetration -= weight * (end - start).truncate().as_dvec3().dot(way);
            inverse_mass_sum += weight * weight * f64::from(start.w);
            lever += weight.abs() * f64::from(LEAST_LEVER * start.w);
        }
        if penetration > 0.0 && inverse_mass_sum > 0.0 {
            let impulse = way * penetration / f64::max(inverse_mass_sum, lever);
            for (vertex, weight) in self.terms() {
                motion.shift(vertex, weight * f64::from(motion.start[vertex as usize].w) * impulse);
            }
        }
    }
}

/// The pushes of one step.
#[derive(Clone, Default)]
pub struct Pushes {
    all: Vec<Push>,
    /// Each free vertex that they move, with its normal and its skin.
    vertices: Vec<(u32, DVec3, f64)>,
}

impl Pushes {
    pub fn new(scene: &Scene, mut all: Vec<Push>) -> Self {
        all.retain_mut(|push| push.relent(scene));
        let mut vertices: Vec<u32> = all.iter().flat_map(Push::terms).map(|term| term.0).collect();
        vertices.retain(|&vertex| scene.positions[vertex as usize].w > 0.0);
        vertices.sort_unstable();
        vertices.dedup();
        let placed = |v: u32| (v, scene.adjacency.normal(&[v], scene.positions), scene.skin(v));
        Self { all, vertices: vertices.into_iter().map(placed).collect() }
    }

    pub fn apply(&self, motion: &mut StepMotion, duration: f64) {
        let ends: Vec<Vec4> = self.vertices.iter().map(|v| motion.end[v.0 as usize]).collect();
        for _ in 0..PASSES {
            self.all.iter().for_each(|push| push.apply(motion, duration));
        }
        for (&(vertex, normal, skin), end) in self.vertices.iter().zip(ends) {
            let shift = (std::mem::replace(&mut motion.end[vertex as usize], end) - end).truncate();
            let across = normal * normal.dot(shift.into());
            let along = (shift.as_dvec3() - across).clamp_length_max(MOST_SHIFT[1] * skin);
            motion.shift(vertex, across.clamp_length_max(MOST_SHIFT[0] * skin) + along);
        }
    }
}

/// The anchor that is one vertex.
pub fn vertex_anchor(vertex: u32) -> Anchor {
    Anchor { vertices: [vertex; 3], weights: [1.0, 0.0, 0.0] }
}
