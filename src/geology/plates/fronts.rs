//! The kinematic model: each plate moves at its prescribed velocity, plus the velocities that its
//! collisions propagate through it.

use std::time::{Duration, Instant};

use glam::{DVec2, Vec2};
use rayon::prelude::*;

use super::front::{Arm, FrontPropagator};
use super::lattice::Cells;
use super::neighbours::{NeighbourLists, near};
use super::setup::Setup;
use crate::SimulationError;
use crate::collision::broad_phase::Method;
use crate::geology::rocks::GRANITE;

/// Cells are neighbours up to this far apart, which is short of a square's diagonal.
const REACH: f64 = 1.35;
/// The farthest that a cell goes in a step.
const STRIDE: f64 = 0.1;
/// The layers are summed in this many groups, whatever the number of threads.
const SHARES: usize = 4;

/// The state of the kinematic model. Velocities are fractions of the fastest plate's speed.
pub struct Fronts {
    /// The speed of the fastest plate, in spacings a year.
    speed: f64,
    /// The prescribed velocity of each plate.
    pub drives: Vec<Vec2>,
    /// The stiffness of each layer of rock.
    stiffness: Vec<f32>,
    /// For each cell, the only neighbours that can pull on it.
    ties: NeighbourLists,
    shares: Vec<(FrontPropagator, Vec<Vec2>)>,
    /// How many cells all layers have reached, how many layers there have been, and the time taken.
    pub work: (u64, u64, Duration),
}

/// The cells that collide with another plate, the velocity that each receives, and the neighbours
/// through which it propagates.
pub struct Collisions {
    pub hits: Vec<(u32, Vec2)>,
    pub arms: NeighbourLists<Arm>,
    near: NeighbourLists,
}

impl Collisions {
    /// Finds the collisions. Each of two approaching cells takes half of the velocity change that
    /// would stop the approach.
    pub fn find(
        drives: &[Vec2],
        cells: &Cells,
        positions: &[DVec2],
        culling: &Method,
    ) -> Result<Self, SimulationError> {
        let near = near(culling, positions, |_| 0.5 * REACH)?;
        let (mut arms, mut hits) = (Vec::new(), Vec::new());
        for (cell, &plate) in cells.plates.iter().enumerate() {
            let (mut sum, mut count) = (Vec2::ZERO, 0.0);
            for &other in near.of(cell) {
                let (way, theirs) = (
                    (positions[other as usize] - positions[cell]).as_vec2().normalize_or_zero(),
                    cells.plates[other as usize],
                );
                let closing = way.dot(drives[usize::from(plate)] - drives[usize::from(theirs)]);
                if theirs == plate {
                    arms.push((cell as u32, (other, way)));
                } else if closing > 0.0 {
                    (sum, count) = (sum - 0.5 * closing * way, count + 1.0);
                }
            }
            hits.extend((count > 0.0).then(|| (cell as u32, sum / count)));
        }
        Ok(Self { hits, arms: NeighbourLists::new(cells.count(), arms.into_iter()), near })
    }
}

impl Fronts {
    pub fn new(setup: &Setup, cells: &Cells, compression: f64) -> Self {
        let drives =
            || setup.plates.iter().map(|plate| plate.velocity.unwrap_or_default() / setup.spacing);
        let speed = drives().map(DVec2::length).fold(f64::MIN_POSITIVE, f64::max);
        let sides =
            cells.ties.iter().filter(|tie| !tie.1).flat_map(|&([a, b], _)| [(a, b), (b, a)]);
        Self {
            speed,
            drives: drives().map(|drive| (drive / speed).as_vec2()).collect(),
            stiffness: setup
                .layers
                .iter()
                .map(|rock| (compression * (rock.young / GRANITE.young).min(10.0)) as f32)
                .collect(),
            ties: NeighbourLists::new(cells.count(), sides),
            shares: (0..SHARES)
                .map(|_| (FrontPropagator::new(cells.count()), vec![Vec2::ZERO; cells.count()]))
                .collect(),
            work: Default::default(),
        }
    }

    /// How many steps `years` take.
    pub fn steps(&self, years: f64) -> f64 {
        (years * self.speed / STRIDE - 1e-9).ceil()
    }

    pub fn step(
        &mut self,
        cells: &Cells,
        positions: &mut [DVec2],
        years: f64,
        culling: &Method,
    ) -> Result<(), SimulationError> {
        let collisions = Collisions::find(&self.drives, cells, positions, culling)?;
        let carried = self.sum_layers(cells, &collisions);
        let offsets =
            self.squeeze(cells, positions, &collisions.near, &carried, (years * self.speed) as f32);
        positions.iter_mut().zip(offsets).for_each(|(at, offset)| *at += offset.as_dvec2());
        Ok(())
    }

    /// For each cell, its plate's velocity plus the sum of all layers. That sum is limited to the
    /// greatest initial speed of any layer.
    fn sum_layers(
        &mut self,
        cells: &Cells,
        Collisions { hits, arms, .. }: &Collisions,
    ) -> Vec<Vec2> {
        let (started, size) = (Instant::now(), hits.len().div_ceil(SHARES).max(1));
        let reached = self.shares.par_iter_mut().enumerate().map(|(share, (front, sums))| {
            let mut reached = 0;
            sums.fill(Vec2::ZERO);
            for &hit in hits.iter().skip(share * size).take(size) {
                front.spread(arms, hit, |cell, _, velocity| {
                    (sums[cell], reached) = (sums[cell] + velocity, reached + 1)
                });
            }
            reached
        });
        self.work = (
            self.work.0 + reached.sum::<u64>(),
            self.work.1 + hits.len() as u64,
            self.work.2 + started.elapsed(),
        );
        let most = hits.iter().map(|hit| hit.1.length()).fold(0.0, f32::max);
        let sum = |cell: usize| {
            self.shares.iter().map(|share| share.1[cell]).sum::<Vec2>().clamp_length_max(most)
        };
        (0..cells.count())
            .map(|cell| self.drives[usize::from(cells.plates[cell])] + sum(cell))
            .collect()
    }

    /// The displacement of each cell over `time`, as its neighbours push and pull by the signed
    /// square of their deviation from one spacing. The equation is stiff, so it takes many small
    /// steps.
    fn squeeze(
        &self,
        cells: &Cells,
        positions: &[DVec2],
        near: &NeighbourLists,
        carried: &[Vec2],
        time: f32,
    ) -> Vec<Vec2> {
        let stiffness = |cell: usize| self.stiffness[usize::from(cells.layers[cell])];
        let link = |cell: usize, other: u32| {
            let least = if self.ties.of(cell).contains(&other) { f32::MIN } else { 0.0 };
            let span = (positions[other as usize] - positions[cell]).as_vec2();
            (cell as u32, (other, span, stiffness(cell).min(stiffness(other as usize)), least))
        };
        let links = Vec::from_iter(
            (0..cells.count())
                .flat_map(|cell| near.of(cell).iter().map(move |&other| link(cell, other))),
        );
        let steepest = links.iter().map(|&(_, (_, span, stiffness, least))| {
            stiffness * ((1.0 - span.length()).max(least).abs() + time)
        });
        let count = (3.0 * time * steepest.fold(0.0, f32::max)).ceil().max(1.0);
        let links = NeighbourLists::new(cells.count(), links.into_iter());
        let [mut offsets, mut next] = [(); 2].map(|()| vec![Vec2::ZERO; cells.count()]);
        for _ in 0..count as u32 {
            next.par_iter_mut().with_min_len(1024).enumerate().for_each(|(cell, next)| {
                let pushes = links.of(cell).iter().map(|&(other, span, stiffness, least)| {
                    let span = span + offsets[other as usize] - offsets[cell];
                    let length = span.length() + 1e-9;
                    let squeeze = (1.0 - length).max(least);
                    span * (-stiffness * squeeze * squeeze.abs() / length)
                });
                *next = offsets[cell]
                    + time / count * (carried[cell] + pushes.sum::<Vec2>()).clamp_length_max(1.0);
            });
            std::mem::swap(&mut offsets, &mut next);
        }
        offsets
    }
}
