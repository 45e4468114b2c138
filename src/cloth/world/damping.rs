//! Damping that keeps momentum: each piece of cloth is slowed towards its own rigid motion.

use glam::{DMat3, DVec3, Vec3A, Vec4};

use crate::cloth::Setup;
use crate::cloth::model::Model;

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
    fn add(&mut self, mass: f64, at: DVec3, velocity: DVec3) {
        let weighted = mass * at;
        self.mass += mass;
        self.position += weighted;
        self.momentum += mass * velocity;
        self.angular += weighted.cross(velocity);
        self.squares[0] += weighted * at;
        self.squares[1] += weighted * DVec3::new(at.y, at.z, at.x);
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

pub struct Damping {
    /// Consecutive particles of one piece.
    runs: Vec<Run>,
    pieces: Vec<Piece>,
    masses: Vec<f32>,
}

struct Run {
    particles: std::ops::Range<usize>,
    piece: usize,
}

struct Piece {
    first_particle: usize,
    /// In 1/s.
    rate: f64,
    moments: Moments,
    motion: [Vec3A; 2],
}

impl Damping {
    pub fn new(setup: &Setup, model: &Model) -> Self {
        let (mut runs, mut pieces) = (Vec::<Run>::new(), Vec::<Piece>::new());
        for patch in &model.patches {
            let rate = patch.cloth.map_or(0.0, |cloth| setup.cloths[cloth].fabric.damping.into());
            for particle in patch.particles.clone().filter(|&p| rate > 0.0 && model.rest[p].w > 0.0)
            {
                let first_particle = model.pieces[particle] as usize;
                if first_particle == particle {
                    let (moments, motion) = Default::default();
                    pieces.push(Piece { first_particle, rate, moments, motion });
                }
                let piece = pieces.partition_point(|piece| piece.first_particle < first_particle);
                match runs.last_mut() {
                    Some(run) if run.piece == piece && run.particles.end == particle => {
                        run.particles.end += 1;
                    }
                    _ => runs.push(Run { particles: particle..particle + 1, piece }),
                }
            }
        }
        Self { runs, pieces, masses: model.rest.iter().map(|rest| rest.w.recip()).collect() }
    }

    pub fn apply(&mut self, positions: &[Vec4], velocities: &mut [Vec4], duration: f64) {
        for Run { particles, piece } in &self.runs {
            let piece = &mut self.pieces[*piece];
            let (origin, mut moments) = (positions[piece.first_particle], piece.moments);
            for particle in particles.clone() {
                let weight = if positions[particle].w > 0.0 { 1.0 } else { PIN_WEIGHT };
                let at = (positions[particle] - origin).truncate().as_dvec3();
                let velocity = velocities[particle].truncate().as_dvec3();
                moments.add((weight * self.masses[particle]).into(), at, velocity);
            }
            piece.moments = moments;
        }
        for piece in &mut self.pieces {
            piece.motion = std::mem::take(&mut piece.moments).rigid_motion();
        }
        for Run { particles, piece } in &self.runs {
            let Piece { first_particle, rate, motion: [drift, spin], .. } = self.pieces[*piece];
            let (origin, loss) = (positions[first_particle], -(-rate * duration).exp_m1() as f32);
            let rows = positions[particles.clone()].iter().zip(&mut velocities[particles.clone()]);
            for (position, velocity) in rows.filter(|(position, _)| position.w > 0.0) {
                let rigid = drift + spin.cross(Vec3A::from_vec4(position - origin));
                *velocity += loss * (rigid.extend(0.0) - *velocity);
            }
        }
    }
}
