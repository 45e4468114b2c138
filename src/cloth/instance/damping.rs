//! Damping that keeps momentum: each piece of cloth is slowed towards its own rigid motion.

use std::ops::Range;

use glam::{DMat3, DVec3, Vec3, Vec3A, Vec4};
use rayon::prelude::*;

use crate::cloth::model::ClothModel;
use crate::simd::*;

/// The particles of one task.
const SHARE: usize = 1024;
/// A pin weighs this many times as much as a free particle, so the rigid motion follows it.
const PIN_WEIGHT: f32 = 1e7;

/// Sums over the particles of a piece, about its first particle.
#[derive(Debug, Clone, Copy, Default)]
struct Moments {
    mass: f64,
    position: DVec3,
    momentum: DVec3,
    angular: DVec3,
    /// Of xx, yy and zz, then of xy, yz and zx.
    squares: [DVec3; 2],
}

impl Moments {
    fn merge(&mut self, other: Self) {
        self.mass += other.mass;
        self.position += other.position;
        self.momentum += other.momentum;
        self.angular += other.angular;
        self.squares = [0, 1].map(|k| self.squares[k] + other.squares[k]);
    }

    fn add(&mut self, mass: f64, at: DVec3, velocity: DVec3) {
        let (position, momentum) = (mass * at, mass * velocity);
        let squares = [position * at, position * DVec3::new(at.y, at.z, at.x)];
        self.merge(Self { mass, position, momentum, angular: position.cross(velocity), squares });
    }

    /// The velocity at the origin, and the spin.
    fn rigid_motion(&self) -> [Vec3A; 2] {
        let (centre, velocity) = (self.position / self.mass, self.momentum / self.mass);
        let own = self.squares[0] - self.position * centre;
        let mixed = self.position * DVec3::new(centre.y, centre.z, centre.x) - self.squares[1];
        let diagonal = own.element_sum() * (1.0 + 1e-12) - own;
        let inertia = DMat3::from_cols_array_2d(&[
            [diagonal.x, mixed.x, mixed.z],
            [mixed.x, diagonal.y, mixed.y],
            [mixed.z, mixed.y, diagonal.z],
        ]);
        let spin = inertia.inverse() * (self.angular - self.position.cross(velocity));
        let spin = if spin.is_finite() { spin } else { DVec3::ZERO };
        [(velocity - spin.cross(centre)).as_vec3a(), spin.as_vec3a()]
    }
}

kernel!(
    /// Free particles go sixteen at a time in f32. Pins weigh too much for that.
    fn sum_moments<S: Simd>(
        simd: S,
        moments: &mut Moments,
        origin: Vec3,
        positions: &[Vec4],
        velocities: &[Vec4],
        masses: &[f32],
    ) {
        let (zero, none) = (splat(simd, 0.0), Vec3x16::splat(simd, Vec3::ZERO));
        let (mut mass, mut sums) = (zero, [none; 5]);
        for first in (0..positions.len()).step_by(LANES) {
            let mut alone = first_lanes(LANES);
            if let (Some(places), Some(speeds)) =
                (positions[first..].first_chunk(), velocities[first..].first_chunk())
            {
                let ((at, w), (velocity, _)) = (load_block(simd, places), load_block(simd, speeds));
                let (at, own) = (
                    at - Vec3x16::splat(simd, origin),
                    w.simd_gt(0.0).select(splat(simd, 1.0) / w, zero),
                );
                let (weighted @ Vec3x16 { x, y, z }, [a, b, c, d, e]) = (at * own, sums);
                let squares = Vec3x16 { x: x * at.x, y: y * at.y, z: z * at.z };
                let mixed = Vec3x16 { x: x * at.y, y: y * at.z, z: z * at.x };
                sums = [
                    a + weighted,
                    b.plus(velocity, own),
                    c + weighted.cross(velocity),
                    d + squares,
                    e + mixed,
                ];
                (mass, alone) = (mass + own, w.simd_eq(0.0).to_bitmask() as u32);
            }
            for index in set_lanes(alone)
                .map(|lane| first + item_of_lane(lane))
                .filter(|&index| index < masses.len())
            {
                let weight = if positions[index].w > 0.0 { 1.0 } else { PIN_WEIGHT };
                let at = positions[index].truncate() - origin;
                moments.add(
                    (weight * masses[index]).into(),
                    at.into(),
                    velocities[index].truncate().into(),
                );
            }
        }
        moments.mass += f64::from(mass.reduce_sum());
        let [squares, mixed] = &mut moments.squares;
        let totals =
            [&mut moments.position, &mut moments.momentum, &mut moments.angular, squares, mixed];
        for (total, sum) in totals.into_iter().zip(sums) {
            *total += sum.sum().as_dvec3();
        }
    }
);

#[derive(Clone)]
pub struct Damping {
    /// For each share of the particles.
    runs: Vec<Vec<Run>>,
    pieces: Vec<Piece>,
    masses: Vec<f32>,
}

/// Consecutive particles of one piece.
#[derive(Clone)]
struct Run {
    particles: Range<usize>,
    piece: usize,
    moments: Moments,
}

#[derive(Clone, Default)]
struct Piece {
    first_particle: usize,

    moments: Moments,
    motion: [Vec3A; 2],
}

impl Damping {
    pub fn new(model: &ClothModel) -> Self {
        let (mut runs, mut pieces) = (Vec::<Vec<Run>>::new(), Vec::<Piece>::new());
        runs.resize_with(model.rest.len().div_ceil(SHARE), Vec::new);
        for particle in (0..model.particle_count).filter(|&p| model.rest[p].w > 0.0) {
            let (first_particle, runs) =
                (model.pieces[particle] as usize, &mut runs[particle / SHARE]);
            if first_particle == particle {
                pieces.push(Piece { first_particle, ..Piece::default() });
            }
            let piece = pieces.partition_point(|piece| piece.first_particle < first_particle);
            match runs.last_mut().filter(|run| run.piece == piece && run.particles.end == particle)
            {
                Some(run) => run.particles.end += 1,
                None => runs.push(Run {
                    particles: particle..particle + 1,
                    piece,
                    moments: Moments::default(),
                }),
            }
        }
        Self { runs, pieces, masses: model.rest.iter().map(|rest| rest.w.recip()).collect() }
    }

    /// `rate` is in 1/s.
    pub fn apply(&mut self, positions: &[Vec4], velocities: &mut [Vec4], rate: f32, duration: f64) {
        if rate == 0.0 {
            return;
        }
        let loss = -(-f64::from(rate) * duration).exp_m1() as f32;
        self.runs.par_iter_mut().for_each(|runs| {
            for Run { particles, piece, moments } in runs {
                let origin = positions[self.pieces[*piece].first_particle].truncate();
                let [places, speeds] = [positions, &*velocities].map(|all| &all[particles.clone()]);
                sum_moments(moments, origin, places, speeds, &self.masses[particles.clone()]);
            }
        });
        for run in self.runs.iter_mut().flatten() {
            self.pieces[run.piece].moments.merge(std::mem::take(&mut run.moments));
        }
        for piece in &mut self.pieces {
            piece.motion = std::mem::take(&mut piece.moments).rigid_motion();
        }
        self.runs.par_iter().zip(velocities.par_chunks_mut(SHARE)).for_each(
            |(runs, velocities)| {
                for Run { particles, piece, .. } in runs {
                    let Piece { first_particle, motion: [drift, spin], .. } = self.pieces[*piece];
                    let origin = positions[first_particle];
                    let rows = positions[particles.clone()]
                        .iter()
                        .zip(&mut velocities[particles.start % SHARE..]);
                    for (position, velocity) in rows.filter(|(position, _)| position.w > 0.0) {
                        let rigid = drift + spin.cross(Vec3A::from_vec4(position - origin));
                        *velocity += loss * (rigid.extend(0.0) - *velocity);
                    }
                }
            },
        );
    }
}
