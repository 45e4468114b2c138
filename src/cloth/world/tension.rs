//! Finds the springs that are near their limit.
//!
//! The whole weight of a cloth can hang on the few springs at a pin. More passes over those few
//! hold them, at a fraction of the cost of more substeps for all.

use std::ops::Range;

use glam::Vec4;

use crate::cloth::model::{Model, Painter, Spring, Taut, Trio};
use crate::simd::*;

/// A spring is taut beyond this fraction of the stretch at which it stops yielding.
const TAUT: f32 = 0.6;
/// At most one spring for this many particles is taken, the most stretched first.
const PARTICLES_A_SPRING: usize = 8;
/// The passes over them in each substep.
const PASSES: usize = 3;

pub struct Tension {
    threads: Vec<Threads>,
    /// Each taut spring, and its length over its limit.
    found: Vec<(f32, Taut)>,
    most: usize,
    painter: Painter<Taut>,
    pub taut: Vec<Taut>,
    /// Ranges of `taut`, in the order to solve them.
    pub colours: Vec<Range<usize>>,
}

struct Threads {
    vertices: [Lanes<u32>; 2],
    /// The square of the length beyond which each is taut.
    bound: Lanes,
    limit: Lanes,
}

impl Tension {
    pub fn new(model: &Model) -> Self {
        let threads: Vec<_> = model.springs.elements.iter().flat_map(Trio::threads).collect();
        let batch = |threads: &[_]| {
            let mut bound = [f32::MAX; LANES];
            for (bound, &(_, Spring { rest, limit, .. })) in bound.iter_mut().zip(threads) {
                *bound = (rest + TAUT * (limit - rest)).powi(2);
            }
            let vertices = [0, 1].map(|k| padded(threads, |(ends, _): &([u32; 2], _)| ends[k]));
            Threads { vertices, bound, limit: padded(threads, |(_, spring)| spring.limit) }
        };
        Self {
            threads: threads.chunks(LANES).map(batch).collect(),
            found: Vec::new(),
            most: (model.cloth_particles() / PARTICLES_A_SPRING).max(256),
            painter: Painter::new(model.cloth_particles()),
            taut: Vec::new(),
            colours: Vec::new(),
        }
    }

    pub fn measure(&mut self, positions: &[Vec4], leniency: f32) {
        self.found.clear();
        wide!(find(&self.threads, positions, &mut self.found));
        if self.found.len() > self.most {
            self.found.select_nth_unstable_by(self.most, |a, b| b.0.total_cmp(&a.0));
        }
        self.taut.clear();
        self.taut.extend(self.found.iter().take(self.most).map(|&(ratio, taut)| Taut {
            limit: taut.limit * (1.0 + leniency * (ratio - 1.0).max(0.0)),
            ..taut
        }));
        self.colours.clear();
        self.painter.sort(&mut self.taut, 0, &mut self.colours, |_| true);
        let pass = 0..self.colours.len();
        (1..PASSES).for_each(|_| self.colours.extend_from_within(pass.clone()));
    }
}

#[inline(always)]
fn find<S: Simd>(simd: S, threads: &[Threads], positions: &[Vec4], found: &mut Vec<(f32, Taut)>) {
    for batch in threads {
        let (a, wa) = gather(simd, positions, &batch.vertices[0]);
        let (b, wb) = gather(simd, positions, &batch.vertices[1]);
        let (square, yielding) = ((b - a).length_squared(), wa + wb);
        let is_taut = square.simd_gt(load(simd, &batch.bound)) & yielding.simd_gt(0.0);
        for lane in set_lanes(is_taut.to_bitmask() as u32) {
            let (vertices, limit) =
                ([batch.vertices[0][lane], batch.vertices[1][lane]], batch.limit[lane]);
            let taut = Taut { vertices, limit, mass: yielding[lane].recip() };
            found.push((square[lane].sqrt() / limit, taut));
        }
    }
}
