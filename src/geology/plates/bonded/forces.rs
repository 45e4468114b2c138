//! One substep of the bonded-particle discrete element method (after Cundall and Strack, 1979), on
//! the CPU. Its twin is `shaders/plates/forces.wgsl`.
//!
//! A link is a linear spring and dashpot of stiffness k. With n along it, t across it, and u the
//! other cell's relative velocity, its normal force is fn = k (stretch + DASHPOT u·n). A bond
//! carries fn in tension and compression, with no shear, and breaks when its stretch reaches its
//! limit. A contact only pushes, and has Coulomb friction: fs ← clamp(fs + k u·t, ±μ |fn|).
//!
//! F is the sum of a cell's links, weight and buoyancy. Each axis is integrated by symplectic
//! Euler, with Cundall's local damping:
//!
//! ```text
//! v ← clamp(v + (F − DAMPING |F| sign(v) − drag · submerged · v) / m, ±MAX_SPEED)
//! x ← x + v
//! ```
//!
//! Lengths are in spacings and times in substeps. A cell's state is its offset from a base position
//! and its velocity. Each cell sums its own links, so no cell writes to another. Both ends of a
//! link keep a copy of it, and the copies stay equal because every operation is symmetric.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use rayon::prelude::*;

use crate::simd::*;

/// A link's damping coefficient divided by its stiffness, in substeps.
pub const DASHPOT: f32 = 0.2;
/// Cundall's local damping: this fraction of the force on a cell opposes its velocity. It does not
/// slow a cell that moves steadily.
pub const DAMPING: f32 = 0.4;
/// The speed limit along each axis, in spacings per substep.
pub const MAX_SPEED: f32 = 0.005;

/// One link for each of sixteen cells.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct LinkRow {
    pub others: Lanes<u32>,
    /// The vector from the cell's base to the other cell's. For a wall, the unit vector towards it.
    pub spans: [Lanes; 2],
    pub rests: Lanes,
    pub stiffness: Lanes,
    /// The stretch that breaks a bond. It is 0 for a contact, and negative for a wall.
    pub limits: Lanes,
    pub friction: Lanes,
    /// The accumulated shear force.
    pub shears: Lanes,
}

/// Sixteen cells, in the order of [`item_of_lane`].
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct CellBlock {
    /// The inverse mass along each axis, which is 0 where a grip holds the cell.
    pub inverse_mass: [Lanes; 2],
    pub weights: Lanes,
    /// The submerged fraction of the cell when it is at its base position, before clamping.
    pub depths: Lanes,
}

/// The cells and their links, laid out for SIMD and for the shader.
#[derive(Default)]
pub struct DiscAssembly {
    /// The offset and velocity of each cell, padded to whole blocks. The last block holds the
    /// walls.
    pub states: Vec<Vec4>,
    pub blocks: Vec<CellBlock>,
    pub rows: Vec<LinkRow>,
    /// The index of each block's first row, followed by the total number of rows.
    pub starts: Vec<u32>,
    /// The weight of the mantle that one cell displaces.
    pub buoyancy: f32,
    /// The mantle's viscous force on a cell, per unit of velocity.
    pub drag: f32,
}

/// The number of blocks in one parallel task.
const BATCH: usize = 32;

impl DiscAssembly {
    pub fn run(&mut self, substeps: u32) {
        let (mut next, mut rest) = (self.states.clone(), &mut self.rows[..]);
        let lengths = (0..self.blocks.len())
            .step_by(BATCH)
            .map(|first| self.starts[(first + BATCH).min(self.blocks.len())] - self.starts[first]);
        let mut batches =
            Vec::from_iter(lengths.filter_map(|length| rest.split_off_mut(..length as usize)));
        for _ in 0..substeps {
            let step = Substep {
                states: &self.states,
                blocks: &self.blocks,
                starts: &self.starts,
                buoyancy: self.buoyancy,
                drag: self.drag,
            };
            let work = next.par_chunks_mut(BATCH * LANES).zip(&mut batches).enumerate();
            work.for_each(|(batch, (next, rows))| step.batch(batch * BATCH, rows, next));
            std::mem::swap(&mut self.states, &mut next);
        }
    }
}

struct Substep<'a> {
    states: &'a [Vec4],
    blocks: &'a [CellBlock],
    starts: &'a [u32],
    buoyancy: f32,
    drag: f32,
}

impl Substep<'_> {
    #[inline(never)]
    fn batch(&self, first: usize, rows: &mut [LinkRow], next: &mut [Vec4]) {
        advance_cells(self, first, rows, next);
    }
}

kernel!(
    fn advance_cells<S: Simd>(
        simd: S,
        step: &Substep,
        first: usize,
        rows: &mut [LinkRow],
        next: &mut [Vec4],
    ) {
        for (number, next) in (first..).zip(next.as_chunks_mut::<LANES>().0) {
            let (block, (own, vy)) =
                (&step.blocks[number], load_block(simd, &step.states.as_chunks().0[number]));
            let submerged = (load(simd, &block.depths) - own.y).max(0.0).min(1.0);
            let (mut fx, mut fy) =
                (splat(simd, 0.0), submerged * step.buoyancy - load(simd, &block.weights));
            for row in &mut rows[(step.starts[number] - step.starts[first]) as usize
                ..(step.starts[number + 1] - step.starts[first]) as usize]
            {
                let (other, other_vy) = gather(simd, step.states, &row.others);
                let (x, y) = row.pull(simd, other - own, other_vy - vy);
                (fx, fy) = (fx + x, fy + y);
            }
            let vx =
                accelerate(own.z, fx, load(simd, &block.inverse_mass[0]), submerged * step.drag);
            let vy = accelerate(vy, fy, load(simd, &block.inverse_mass[1]), submerged * step.drag);
            store_block(simd, next, (Vec3x16 { x: own.x + vx, y: own.y + vy, z: vx }, vy));
        }
    }
);

#[inline(always)]
fn accelerate<S: Simd>(
    velocity: f32x16<S>,
    force: f32x16<S>,
    inverse_mass: f32x16<S>,
    drag: f32x16<S>,
) -> f32x16<S> {
    let damped = force - force.copysign(velocity) * DAMPING - velocity * drag;
    (velocity + damped * inverse_mass).max(-MAX_SPEED).min(MAX_SPEED)
}

impl LinkRow {
    /// The link's force on each cell. `apart` holds the other cell's relative offset in x and y,
    /// and its relative x velocity in z. `vy` is its relative y velocity.
    #[inline(always)]
    fn pull<S: Simd>(
        &mut self,
        simd: S,
        apart: Vec3x16<S>,
        vy: f32x16<S>,
    ) -> (f32x16<S>, f32x16<S>) {
        let (sx, sy, limit, zero) = (
            load(simd, &self.spans[0]),
            load(simd, &self.spans[1]),
            load(simd, &self.limits),
            splat(simd, 0.0),
        );
        let (is_wall, along) = (limit.simd_lt(0.0), sx * apart.x + sy * apart.y);
        let (dx, dy) =
            (sx + is_wall.select(sx * along, apart.x), sy + is_wall.select(sy * along, apart.y));
        let length = (dx * dx + dy * dy + 1e-12).sqrt();
        let inverse = splat(simd, 1.0) / length;
        let (nx, ny, stretch) = (dx * inverse, dy * inverse, length - load(simd, &self.rests));

        let (stiffness, is_bond) = (load(simd, &self.stiffness), limit.simd_gt(stretch.max(0.0)));
        let pull = stiffness * (stretch + (apart.z * nx + vy * ny) * DASHPOT);
        let push = stretch.simd_lt(0.0).select(pull.min(0.0), zero);
        let friction_limit = is_bond.select(zero, push * load(simd, &self.friction));
        let shear = (load(simd, &self.shears) + stiffness * (vy * nx - apart.z * ny))
            .max(friction_limit)
            .min(-friction_limit);
        let normal = is_bond.select(pull, push);
        is_bond.select(limit, limit.min(0.0)).store_array(&mut self.limits);
        shear.store_array(&mut self.shears);
        (nx * normal - ny * shear, ny * normal + nx * shear)
    }
}
