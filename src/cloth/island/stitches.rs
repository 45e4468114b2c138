//! The stitches of an island's seams, as constraints for one collision step.

use glam::{Vec3, Vec4};

use super::Island;
use crate::cloth::context::Context;
use crate::cloth::model::{GraphColoring, Regions, Schedule, StitchConstraint};
use crate::cloth::seam::{Closing, SeamInstance};
use crate::collision::untangle::DistanceLimit;
use crate::geometry::index::{ParticleIndex, VertexId};

/// A stitch that is held back is at most this much shorter than its ends are apart, in m.
const LEAD: f32 = 0.002;
/// It then catches up at this speed, in m/s.
const CATCH_UP: f32 = 0.2;
/// The passes over the stitches in each substep.
const PASSES: usize = 2;

#[derive(Clone, Default)]
pub struct Stitches {
    /// How each seam of the island closes.
    closings: Vec<Closing>,
    /// The stitches whose vertices are simulated now.
    active: Vec<ActiveStitch>,
    coloring: Option<GraphColoring<StitchConstraint>>,
    /// For the step being tried.
    pub constraints: Schedule<StitchConstraint>,
}

#[derive(Clone, Copy)]
struct ActiveStitch {
    particles: [ParticleIndex; 3],
    along: f32,
    /// When it was sewn, in m.
    length: f32,
    /// The index of its seam in `closings`.
    seam: usize,
}

impl Island {
    /// Finds the particles of its seams, and narrows the gaps round them.
    pub(super) fn link_seams(&mut self, context: &Context) {
        let own = |seam| Some((seam, self.seam_cloths(seam)?));
        let seams: Vec<_> = context.seams.values().filter_map(own).collect();
        for (index, &(seam, [from, to])) in seams.iter().enumerate() {
            self.stitches.closings.push(seam.closing);
            for stitch in &seam.stitches {
                let particle = |(cloth, id): (usize, VertexId)| {
                    Some(
                        self.cloths[cloth]
                            .particle_of_id(id)?
                            .in_island(self.particles_of(cloth).start),
                    )
                };
                let [a, b, c] = stitch.vertex_ids;
                if let [Some(a), Some(b), Some(c)] = [(from, a), (to, b), (to, c)].map(particle) {
                    let (particles, along, length) = ([a, b, c], stitch.along, stitch.length);
                    self.stitches.active.push(ActiveStitch {
                        particles,
                        along,
                        length,
                        seam: index,
                    });
                }
            }
        }
        if seams.is_empty() {
            return;
        }
        let mut gaps = vec![f32::INFINITY; self.layout.particle_count()];
        for (cloth, place) in self.cloths.iter_mut().zip(&self.layout.cloths) {
            if cloth.seam_gaps.is_none() {
                let own = || context.seams.values().filter(|seam| seam.cloths.contains(&cloth.id));
                let sewn: Vec<_> = own().flat_map(|seam| seam.vertices_of(cloth.id)).collect();
                let width = own().map(|seam| seam.closing.sewing.width).fold(f32::MAX, f32::min);
                cloth.measure_seam_gaps(&sewn, width);
            }
            let by_id = cloth.seam_gaps.as_deref().unwrap_or_default();
            for (gap, &id) in gaps[place.particles.clone()].iter_mut().zip(&cloth.model.vertex_ids)
            {
                *gap = by_id.get(id.index()).copied().unwrap_or(f32::INFINITY);
            }
        }
        self.broad_phase.set_seam_gaps(gaps);
    }

    /// The indices of the two cloths of `seam`, if it has both.
    fn seam_cloths(&self, seam: &SeamInstance) -> Option<[usize; 2]> {
        Some([self.index_of(seam.cloths[0])?, self.index_of(seam.cloths[1])?])
    }
}

impl Stitches {
    /// The share of gravity that acts on the island at `time`.
    pub fn gravity_share(&self, time: f64) -> f32 {
        self.closings.iter().map(|closing| closing.gravity_share(time)).fold(1.0, f32::min)
    }

    pub fn are_closing(&self, time: f64) -> bool {
        !self.closings.iter().all(|closing| closing.is_over(time))
    }

    /// The length of each stitch whose vertices are simulated now.
    pub fn lengths(&self, positions: &[Vec4]) -> impl Iterator<Item = f32> {
        self.active.iter().map(|stitch| span(stitch.particles, stitch.along, positions).length())
    }

    /// Makes the constraints of the step from `now`, for the stitches and for `ties`.
    pub fn plan(
        &mut self,
        regions: &Regions,
        positions: &[Vec4],
        ties: impl Iterator<Item = DistanceLimit>,
        [now, duration]: [f64; 2],
        allowed_error: f32,
    ) {
        let sewn = self.active.iter().map(|&ActiveStitch { particles, along, length, seam }| {
            let lengths =
                [now, now + duration].map(|time| self.closings[seam].length_at(length, time));
            (particles, along, lengths)
        });
        let ties =
            ties.map(|DistanceLimit { vertices: [a, b], length }| ([a, b, b], 0.0, [length; 2]));
        let constraint = |(vertices, along, [from, to]): ([ParticleIndex; 3], f32, [f32; 2])| {
            let [a, b, c] = vertices.map(|particle| positions[particle].w);
            let inverse_mass_sum = a + (1.0 - along).powi(2) * b + along * along * c;
            let excess = (span(vertices, along, positions).length() - from).max(0.0);
            let behind = (allowed_error * excess).max(excess - LEAD);
            let rate = (from - to) / duration as f32 + CATCH_UP.min(behind / duration as f32);
            let mass = inverse_mass_sum.max(0.25 * (a + b + c) * f32::from(a == 0.0)).recip();
            (inverse_mass_sum > 0.0).then_some(StitchConstraint {
                vertices,
                along,
                limit: from + behind,
                rate,
                mass,
            })
        };
        let constraints = &mut self.constraints;
        constraints.elements.clear();
        constraints.elements.extend(sewn.chain(ties).filter_map(constraint));
        if constraints.elements.is_empty() {
            *constraints = Schedule::default();
        } else {
            let coloring = self.coloring.get_or_insert_with(|| GraphColoring::new(positions.len()));
            constraints.sort(regions, coloring, PASSES);
        }
    }
}

fn span(particles: [ParticleIndex; 3], along: f32, positions: &[Vec4]) -> Vec3 {
    let [a, b, c] = particles.map(|particle| positions[particle].truncate());
    (b - a).lerp(c - a, along)
}
