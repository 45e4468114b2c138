//! Chooses the substep for small-step XPBD (Macklin et al., 2019).
//!
//! One Gauss-Seidel pass can make a spring no stiffer than about `mass / substep²`. So the substep
//! is short enough either for the fabric's true stiffness or, where that is costly and the stretch
//! would not show anyway, for the cloth to carry its own weight.

use std::ops::Range;

use glam::Vec3;

use super::{ClothModel, DihedralHinge, Schedule, Spring, TriangleSprings};
use crate::cloth::Cloth;
use crate::geometry::index::ParticleIndex;
use crate::geometry::split::bounds;

/// The greatest `(ω·substep)²` that a spring is given. A pass then removes all of its error.
pub const MAX_SPRING_RATE: f32 = 2.0;
/// The longest collision step, in s.
pub const LONGEST_STEP: f64 = 1.0 / 60.0;
/// Aerodynamic forces are evaluated at least this often, in s.
const LONGEST_FORCE_INTERVAL: f64 = 1.0 / 120.0;
/// The fewest and the most substeps for the longest step that are chosen before any strain is measured.
const SUBSTEPS: Range<f64> = 4.0..200.0;
/// Measured strain may raise them to this many, while particles times substeps stays below the next.
const MOST_SUBSTEPS: f64 = 600.0;
const MOST_PARTICLE_SUBSTEPS: f64 = 4e6;
/// An island gets true stiffness if particles times substeps stays below this.
const CHEAP_PARTICLE_SUBSTEPS: f64 = 32_000.0;
/// A fabric gets true stiffness if its own weight, or that of cloth that it may carry, stretches it by more than this.
const VISIBLE_STRAIN: f64 = 0.002;
/// The greatest strain allowed at the top of a cloth that hangs by its whole length.
const MAX_HANGING_STRAIN: f64 = 0.03;
/// A cloth with no pin is draped over something, so it bears only this fraction of the load of a
/// hanging cloth.
const DRAPED_LOAD_FRACTION: f64 = 0.75;
/// In one force interval, pressure alone may move cloth by at most this fraction of an edge.
const MAX_PRESSURE_TRAVEL: f64 = 0.02;
/// One pass leaves some springs longer than their load makes them, and their neighbours shorter.
/// Cloth that tears takes this fraction of the substep, which keeps that to about a tenth.
const TEARING_SUBSTEP_FRACTION: f64 = 0.45;
/// The substep is chosen for at least this gravity, in m/s², so cloth is no softer than it would be
/// on Earth.
const LEAST_GRAVITY: f64 = 9.81;

/// The settings of a world that its substeps depend on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StepSettings {
    /// In m/s².
    pub gravity: Vec3,
    /// The usual length of a step, in s.
    pub time_step: f64,
    /// The number of substeps in a step of that length, or `None` to choose it automatically.
    pub substeps: Option<u32>,
}

/// The measures of a cloth's finest model that its substeps depend on.
#[derive(Debug, Clone, Copy)]
pub struct Scales {
    /// The longest side of the cloth's bounding box, in m.
    pub size: f64,
    /// The median rest length of the structural springs, in m.
    edge: f64,
    /// The upper quartile of the squared angular frequencies of the structural springs, in 1/s².
    spring_rate: f64,
    /// The upper quartile of the squared angular frequencies of the hinges, in 1/s².
    hinge_rate: f64,
    /// How many particles take the substeps.
    pub particles: usize,
    /// In kg.
    pub mass: f64,
    /// The mass of all cloth in its island over its own. If it has pins, the rest may hang from it.
    pub burden: f64,
    has_air: bool,
}

impl Scales {
    pub fn new(cloth: &Cloth, model: &ClothModel) -> Self {
        let (low, high) = bounds(cloth.mesh.positions.iter().copied());
        let structural =
            || in_patches(model, &model.springs).flat_map(TriangleSprings::structural_springs);
        let hinges = in_patches(model, &model.hinges);
        Self {
            size: (high - low).max_element().into(),
            edge: quantile(structural().map(|(_, spring)| spring.rest), 0.5).unwrap_or(1.0),
            spring_rate: quantile(structural().map(|spring| spring_rate(model, spring)), 0.75)
                .unwrap_or(0.0),
            hinge_rate: quantile(hinges.map(|hinge| hinge_rate(model, hinge)), 0.75).unwrap_or(0.0),
            particles: model.rest.len(),
            mass: model.rest.iter().filter(|at| at.w > 0.0).map(|at| f64::from(at.w).recip()).sum(),
            burden: 1.0,
            has_air: !model.aero_triangles.elements.is_empty(),
        }
    }
}

/// How finely the steps of a cloth are divided.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SubstepPolicy {
    /// The number of substeps in a step that is not shortened.
    pub substeps: u32,
    /// In s.
    pub substep: f64,
    /// The time for which bending and aerodynamic forces are held constant, in s.
    pub force_interval: f64,
    /// The shortest substep that the measured strain may ask for, in s.
    pub shortest_substep: f64,
    /// The longest force interval that the aerodynamic forces alone allow, in s.
    longest_force_interval: f64,
}

impl SubstepPolicy {
    /// The policy of one cloth. It `hangs` if it has pins, and otherwise lies on something.
    pub fn new(cloth: &Cloth, scales: &Scales, hangs: bool, settings: &StepSettings) -> Self {
        let (Scales { size, edge, .. }, fabric, frame) =
            (*scales, &cloth.fabric, settings.time_step);
        let pressure_acceleration = f64::from(cloth.pressure.abs() / fabric.density);
        let load = (f64::from(settings.gravity.length()).max(LEAST_GRAVITY)
            + 0.25 * pressure_acceleration)
            * size;
        let strain = load
            * if hangs { scales.burden } else { 1.0 }
            * f64::from(fabric.density / fabric.stretch / fabric.warp.min(fabric.weft));
        let exact = (1.5 / scales.spring_rate).sqrt();
        let affordable = LONGEST_STEP * scales.particles as f64 / CHEAP_PARTICLE_SUBSTEPS;
        let enough = (edge
            * (MAX_HANGING_STRAIN / load / if hangs { 1.0 } else { DRAPED_LOAD_FRACTION }).sqrt())
        .min(affordable);
        let for_springs = match cloth.tear {
            Some(_) => TEARING_SUBSTEP_FRACTION * exact,
            None if strain > VISIBLE_STRAIN => exact,
            None => exact.max(enough),
        };
        let for_hinges = scales.hinge_rate.powf(-0.5);
        let substep = for_springs.min(for_hinges).min(LONGEST_STEP / SUBSTEPS.start);

        let longest_force_interval =
            if scales.has_air { LONGEST_FORCE_INTERVAL } else { LONGEST_STEP };
        let force_interval = longest_force_interval
            .min(0.7 * for_hinges)
            .min((MAX_PRESSURE_TRAVEL * edge / pressure_acceleration).sqrt());
        let chosen = ceil_count(frame / substep.max(LONGEST_STEP / SUBSTEPS.end));
        let substeps = settings.substeps.unwrap_or(chosen);
        let substep = (frame / f64::from(substeps)).min(LONGEST_STEP);
        let most =
            (MOST_PARTICLE_SUBSTEPS / scales.particles as f64).clamp(SUBSTEPS.end, MOST_SUBSTEPS);
        Self {
            substeps,
            substep,
            shortest_substep: if settings.substeps.is_some() {
                substep
            } else {
                LONGEST_STEP / most
            },
            force_interval,
            longest_force_interval,
        }
    }

    /// The policy that is fine enough for the cloths of both policies.
    pub fn finer_of(self, other: Self) -> Self {
        Self {
            substeps: self.substeps.max(other.substeps),
            substep: self.substep.min(other.substep),
            shortest_substep: self.shortest_substep.min(other.shortest_substep),
            force_interval: self.force_interval.min(other.force_interval),
            longest_force_interval: self.longest_force_interval.min(other.longest_force_interval),
        }
    }

    /// The same policy with enough whole substeps that none is longer than `substep`.
    pub fn no_longer_than(self, substep: f64) -> Self {
        if substep >= self.substep {
            return self;
        }
        let frame = self.substep * f64::from(self.substeps);
        let substeps = ceil_count(frame / substep);
        Self { substeps, substep: frame / f64::from(substeps), ..self }
    }

    /// The policy of the same cloth with its edges doubled `levels` times. With each doubling, a
    /// stretching wave takes twice as long to cross an edge, and a bending wave four times as long.
    pub fn coarser(self, levels: u32) -> Self {
        let (frame, scale) = (self.substep * f64::from(self.substeps), f64::from(1 << levels));
        let least = ceil_count(frame * SUBSTEPS.start / LONGEST_STEP);
        let substeps = self.substeps.div_ceil(1 << levels).max(least).min(self.substeps);
        let force_interval = (self.force_interval * scale * scale).min(self.longest_force_interval);
        Self { substeps, substep: frame / f64::from(substeps), force_interval, ..self }
    }
}

/// Rounds `ratio` up to a count of at least 1, ignoring an excess that is only rounding error.
pub fn ceil_count(ratio: f64) -> u32 {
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

/// The squared angular frequency at which the spring would oscillate alone, in 1/s².
fn spring_rate(model: &ClothModel, (ends, spring): ([ParticleIndex; 2], Spring)) -> f32 {
    spring.stiffness * ends.iter().map(|&v| model.rest[v].w).sum::<f32>()
}

/// The squared angular frequency at which the hinge would oscillate alone about a flat angle, in
/// 1/s².
fn hinge_rate(model: &ClothModel, hinge: &DihedralHinge) -> f32 {
    let corners = hinge.vertices.map(|vertex| model.rest[vertex as usize]);
    let [_, edge, c, d] = corners.map(|corner| (corner - corners[0]).truncate());
    let [by_c, by_d] = [c, d].map(|wing| edge.length() / wing.cross(edge).length());
    let by_b = (by_c * c + by_d * d).dot(edge) / edge.length_squared();
    let gradients = [by_c + by_d - by_b, by_b, by_c, by_d];
    hinge.stiffness * corners.iter().zip(gradients).map(|(at, by)| at.w * by * by).sum::<f32>()
}
