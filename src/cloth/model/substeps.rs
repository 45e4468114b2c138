//! How finely time is cut.
//!
//! One pass over the springs can make them no stiffer than about `mass / substep²`. So the
//! substep is short enough either for the fabric's true stiffness or, where that is costly and
//! its stretch would not show anyway, for cloth to carry its own weight.

use std::ops::Range;

use glam::Vec3;

use super::{ClothModel, DihedralHinge, Schedule, Spring, TriangleSprings};
use crate::cloth::Cloth;
use crate::geometry::split::bounds;

/// The greatest `(ω·substep)²` that a spring is given. A pass then removes all of its error.
pub const STIFFEST: f32 = 2.0;
/// The longest collision step, in s.
pub const LONGEST_STEP: f64 = 1.0 / 60.0;
/// The force of the air is found at least this often, in s.
const LONGEST_FORCE_INTERVAL: f64 = 1.0 / 120.0;
/// The most substeps in the longest step that are chosen unasked, and the fewest.
const SUBSTEPS: Range<f64> = 4.0..200.0;
/// A scene gets true stiffness if particles times substeps stays below this.
const CHEAP: f64 = 32_000.0;
/// A fabric gets true stiffness if its own weight stretches it by more than this.
const VISIBLE_STRAIN: f64 = 0.002;
/// The strain at the top of a cloth that hangs by its whole length, at most.
const SAG: f64 = 0.03;
/// Cloth with no pin hangs over something, and so bears only this much of that load.
const DRAPED: f64 = 0.75;
/// Pressure alone would move cloth by at most this fraction of an edge in a leg.
const BLOWN: f64 = 0.02;
/// One pass leaves some springs longer than their load makes them, and their neighbours shorter.
/// Cloth that tears takes this fraction of the substep, which keeps that to about a tenth.
const TEARING: f64 = 0.45;
/// Cloth is at least as stiff as it must be on Earth.
const LEAST_GRAVITY: f64 = 9.81;

/// The settings of a world that its substeps depend on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StepSettings {
    /// In m/s².
    pub gravity: Vec3,
    /// The usual length of a step, in s.
    pub time_step: f64,
    /// The substeps in a step of that length, unless they are to be chosen.
    pub substeps: Option<u32>,
}

/// The measures of a cloth's finest model that its substeps depend on.
#[derive(Debug, Clone, Copy)]
pub struct Scales {
    /// The longest side of its bounding box, in m.
    pub size: f64,
    /// Its median edge, in m.
    edge: f64,
    /// The upper quartile of the squared angular frequencies of its springs, in 1/s².
    spring_rate: f64,
    /// The same for its hinges.
    hinge_rate: f64,
    particles: usize,
    has_air: bool,
}

impl Scales {
    pub fn new(cloth: &Cloth, model: &ClothModel) -> Self {
        let (low, high) = bounds(cloth.mesh.positions.iter().copied());
        let threads = || in_patches(model, &model.springs).flat_map(TriangleSprings::threads);
        let hinges = in_patches(model, &model.hinges);
        Self {
            size: (high - low).max_element().into(),
            edge: quantile(threads().map(|(_, spring)| spring.rest), 0.5).unwrap_or(1.0),
            spring_rate: quantile(threads().map(|spring| spring_rate(model, spring)), 0.75)
                .unwrap_or(0.0),
            hinge_rate: quantile(hinges.map(|hinge| hinge_rate(model, hinge)), 0.75).unwrap_or(0.0),
            particles: model.rest.len(),
            has_air: !model.aero_triangles.elements.is_empty(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SubstepPolicy {
    /// In a frame, when no step is shortened.
    pub substeps: u32,
    /// In s.
    pub substep: f64,
    /// The time for which bending and air forces are held, in s.
    pub force_interval: f64,
    /// What the air alone allows.
    longest_force_interval: f64,
}

impl SubstepPolicy {
    /// The policy of one cloth. It `hangs` if it has pins, and otherwise lies on something.
    pub fn new(cloth: &Cloth, scales: &Scales, hangs: bool, settings: &StepSettings) -> Self {
        let (Scales { size, edge, .. }, fabric, frame) =
            (*scales, &cloth.fabric, settings.time_step);
        let blast = f64::from(cloth.pressure.abs() / fabric.density);
        let load = (f64::from(settings.gravity.length()).max(LEAST_GRAVITY) + 0.25 * blast) * size;
        let strain =
            load * f64::from(fabric.density / fabric.stretch / fabric.warp.min(fabric.weft));
        let exact = (1.5 / scales.spring_rate).sqrt();
        let affordable = LONGEST_STEP * scales.particles as f64 / CHEAP;
        let enough =
            (edge * (SAG / load / if hangs { 1.0 } else { DRAPED }).sqrt()).min(affordable);
        let for_springs = match cloth.tear {
            Some(_) => TEARING * exact,
            None if strain > VISIBLE_STRAIN => exact,
            None => exact.max(enough),
        };
        let for_hinges = scales.hinge_rate.powf(-0.5);
        let substep = for_springs.min(for_hinges).min(LONGEST_STEP / SUBSTEPS.start);

        let longest_force_interval =
            if scales.has_air { LONGEST_FORCE_INTERVAL } else { LONGEST_STEP };
        let force_interval =
            longest_force_interval.min(0.7 * for_hinges).min((BLOWN * edge / blast).sqrt());
        let chosen = whole(frame / substep.max(LONGEST_STEP / SUBSTEPS.end));
        let substeps = settings.substeps.unwrap_or(chosen);
        Self {
            substeps,
            substep: (frame / f64::from(substeps)).min(LONGEST_STEP),
            force_interval,
            longest_force_interval,
        }
    }

    /// The policy that serves the cloths of both.
    pub fn finer_of(self, other: Self) -> Self {
        Self {
            substeps: self.substeps.max(other.substeps),
            substep: self.substep.min(other.substep),
            force_interval: self.force_interval.min(other.force_interval),
            longest_force_interval: self.longest_force_interval.min(other.longest_force_interval),
        }
    }

    /// The policy of the same cloth with its edges doubled `levels` times. A wave then takes twice
    /// as long to cross one, and a fold four times.
    pub fn coarser(self, levels: u32) -> Self {
        let (frame, scale) = (self.substep * f64::from(self.substeps), f64::from(1 << levels));
        let least = whole(frame * SUBSTEPS.start / LONGEST_STEP);
        let substeps = self.substeps.div_ceil(1 << levels).max(least).min(self.substeps);
        let force_interval = (self.force_interval * scale * scale).min(self.longest_force_interval);
        Self { substeps, substep: frame / f64::from(substeps), force_interval, ..self }
    }
}

/// How many parts of at most 1 make up `ratio`, forgiving its rounding.
pub fn whole(ratio: f64) -> u32 {
    ((ratio - 1e-6).ceil() as u32).max(1)
}

fn in_patches<'a, T>(
    model: &'a ClothModel,
    schedule: &'a Schedule<T>,
) -> impl Iterator<Item = &'a T> {
    let regions = &model.regions.all;
    let patches = (0..regions.len()).filter(move |&region| regions[region].cloth.is_some());
    patches.flat_map(|patch| schedule.group(patch).flatten())
}

fn quantile(values: impl Iterator<Item = f32>, fraction: f64) -> Option<f64> {
    let mut values: Vec<f32> = values.collect();
    let index = (values.len().checked_sub(1)? as f64 * fraction) as usize;
    Some((*values.select_nth_unstable_by(index, f32::total_cmp).1).into())
}

/// The square of the angular frequency at which the spring would swing alone.
fn spring_rate(model: &ClothModel, (ends, spring): ([u32; 2], Spring)) -> f32 {
    spring.stiffness * ends.iter().map(|&v| model.rest[v as usize].w).sum::<f32>()
}

/// The same for a hinge, were it flat.
fn hinge_rate(model: &ClothModel, hinge: &DihedralHinge) -> f32 {
    let corners = hinge.vertices.map(|vertex| model.rest[vertex as usize]);
    let [_, edge, c, d] = corners.map(|corner| (corner - corners[0]).truncate());
    let [by_c, by_d] = [c, d].map(|wing| edge.length() / wing.cross(edge).length());
    let by_b = (by_c * c + by_d * d).dot(edge) / edge.length_squared();
    let gradients = [by_c + by_d - by_b, by_b, by_c, by_d];
    hinge.stiffness * corners.iter().zip(gradients).map(|(at, by)| at.w * by * by).sum::<f32>()
}
