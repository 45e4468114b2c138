//! Momentum-conserving damping, from Position Based Dynamics (Müller et al., 2007).
//!
//! Each connected piece of cloth is slowed towards its own rigid motion. With v_c the velocity of
//! its centre of mass, r a particle's position from that centre, and ω = I⁻¹ L from its inertia and
//! angular momentum:
//!
//! ```text
//! v += (1 − exp(−rate · duration)) · (v_c + ω × r − v)
//! ```
//!
//! The paper uses a constant factor for each step. The exponential makes the damping independent of
//! the step's length. Pins count as very heavy particles, and are not damped.

use std::ops::Range;

use glam::{DMat3, DVec3, Vec3, Vec3A, Vec4};
use rayon::prelude::*;

use crate::cloth::model::ClothModel;
use crate::simd::*;

/// The number of particles in one parallel task.
const TASK_SIZE: usize = 1024;
/// A pin weighs this many times as much as a free particle, so the rigid motion follows it.
const PIN_WEIGHT: f32 = 1e7;

/// Mass-weighted sums over the particles of a piece, with positions measured from its first
/// particle.
#[derive(Debug, Clone, Copy, Default)]
struct Moments {
    mass: f64,
    position: DVec3,
    momentum: DVec3,
    angular: DVec3,
    /// The second moments xx, yy and zz, then xy, yz and zx.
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

    /// Returns the rigid motion with these momenta: its velocity at the origin, and its angular
    /// velocity.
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
        let angular_velocity = inertia.inverse() * (self.angular - self.position.cross(velocity));
        let angular_velocity =
            if angular_velocity.is_finite() { angular_velocity } else { DVec3::ZERO };
        [(velocity - angular_velocity.cross(centre)).as_vec3a(), angular_velocity.as_vec3a()]
    }
}

kernel!(
    /// Adds particles to `moments`. Free particles are summed sixteen at a time in f32. Pins are
    /// too heavy for that precision, so they are summed one at a time in f64.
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
    /// The runs of particles of each parallel task.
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
        runs.resize_with(model.rest.len().div_ceil(TASK_SIZE), Vec::new);
        for particle in (0..model.particle_count).filter(|&p| model.rest[p].w > 0.0) {
            let (first_particle, runs) =
                (model.pieces[particle] as usize, &mut runs[particle / TASK_SIZE]);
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

    /// Damps `velocities` for `duration` seconds. `rate` is in 1/s.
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
        self.runs.par_iter().zip(velocities.par_chunks_mut(TASK_SIZE)).for_each(
            |(runs, velocities)| {
                for Run { particles, piece, .. } in runs {
                    let Piece {
                        first_particle, motion: [linear_velocity, angular_velocity], ..
                    } = self.pieces[*piece];
                    let origin = positions[first_particle];
                    let rows = positions[particles.clone()]
                        .iter()
                        .zip(&mut velocities[particles.start % TASK_SIZE..]);
                    for (position, velocity) in rows.filter(|(position, _)| position.w > 0.0) {
                        let rigid = linear_velocity
                            + angular_velocity.cross(Vec3A::from_vec4(position - origin));
                        *velocity += loss * (rigid.extend(0.0) - *velocity);
                    }
                }
            },
        );
    }
}
