//! One substep of the bonded cells, on the CPU. Its twin is `shaders/plates/forces.wgsl`.
//!
//! Lengths are in spacings and times in substeps. A cell's state is its offset from a base and its
//! velocity. Each sums its own links, so none writes to another. The two ends of a link keep a copy
//! each, which stay the same because every operation is symmetric.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use rayon::prelude::*;

use crate::simd::*;

/// The time for which a link's dashpot matches its spring.
pub const DASHPOT: f32 = 0.2;
/// Cundall's damping: this share of a cell's acceleration opposes its velocity. It does not slow
/// what moves steadily.
pub const DAMPING: f32 = 0.4;
/// Along each axis.
pub const FASTEST: f32 = 0.005;

/// One link for each of sixteen cells.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Row {
    pub others: Lanes<u32>,
    /// To the other's base. For a wall, the unit vector towards it.
    pub spans: [Lanes; 2],
    pub rests: Lanes,
    pub stiffness: Lanes,
    /// The stretch that breaks a bond. It is 0 for a contact, and below that for a wall.
    pub limits: Lanes,
    pub friction: Lanes,
    /// The force across the link.
    pub shears: Lanes,
}

/// Sixteen cells, in the order of [`item_of_lane`].
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Block {
    /// The inverse mass along each axis, which is 0 where a grip holds the cell.
    pub mobility: [Lanes; 2],
    pub weights: Lanes,
    /// How much of the cell is in the mantle at its base, unclamped.
    pub depths: Lanes,
}

#[derive(Default)]
pub struct Pack {
    /// Whole blocks of them. The last block holds the walls.
    pub states: Vec<Vec4>,
    pub blocks: Vec<Block>,
    pub rows: Vec<Row>,
    /// Where the rows of each block start, and where the last end.
    pub starts: Vec<u32>,
    /// The weight of the mantle that one cell displaces.
    pub buoyancy: f32,
    /// The force of the mantle on a cell, for each unit of its velocity.
    pub drag: f32,
}

/// The blocks that a thread takes at once.
const BATCH: usize = 32;

impl Pack {
    pub fn run(&mut self, substeps: u32) {
        let (mut next, mut rest) = (self.states.clone(), &mut self.rows[..]);
        let lengths = (0..self.blocks.len())
            .step_by(BATCH)
            .map(|first| self.starts[(first + BATCH).min(self.blocks.len())] - self.starts[first]);
        let mut batches =
            Vec::from_iter(lengths.filter_map(|length| rest.split_off_mut(..length as usize)));
        for _ in 0..substeps {
            let step = Step {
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

struct Step<'a> {
    states: &'a [Vec4],
    blocks: &'a [Block],
    starts: &'a [u32],
    buoyancy: f32,
    drag: f32,
}

impl Step<'_> {
    #[inline(never)]
    fn batch(&self, first: usize, rows: &mut [Row], next: &mut [Vec4]) {
        advance_cells(self, first, rows, next);
    }
}

kernel!(
    fn advance_cells<S: Simd>(
        simd: S,
        step: &Step,
        first: usize,
        rows: &mut [Row],
        next: &mut [Vec4],
    ) {
        for (number, next) in (first..).zip(next.as_chunks_mut::<LANES>().0) {
            let (block, (own, vy)) =
                (&step.blocks[number], load_block(simd, &step.states.as_chunks().0[number]));
            let sunk = (load(simd, &block.depths) - own.y).max(0.0).min(1.0);
            let (mut fx, mut fy) =
                (splat(simd, 0.0), sunk * step.buoyancy - load(simd, &block.weights));
            for row in &mut rows[(step.starts[number] - step.starts[first]) as usize
                ..(step.starts[number + 1] - step.starts[first]) as usize]
            {
                let (other, other_vy) = gather(simd, step.states, &row.others);
                let (x, y) = row.pull(simd, other - own, other_vy - vy);
                (fx, fy) = (fx + x, fy + y);
            }
            let vx = accelerate(own.z, fx, load(simd, &block.mobility[0]), sunk * step.drag);
            let vy = accelerate(vy, fy, load(simd, &block.mobility[1]), sunk * step.drag);
            store_block(simd, next, (Vec3x16 { x: own.x + vx, y: own.y + vy, z: vx }, vy));
        }
    }
);

#[inline(always)]
fn accelerate<S: Simd>(
    velocity: f32x16<S>,
    force: f32x16<S>,
    mobility: f32x16<S>,
    drag: f32x16<S>,
) -> f32x16<S> {
    let damped = force - force.copysign(velocity) * DAMPING - velocity * drag;
    (velocity + damped * mobility).max(-FASTEST).min(FASTEST)
}

impl Row {
    /// The force on each cell. `apart` has the other's offset and its velocity along x, less the
    /// cell's own, and `vy` the same along y.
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
        let grip = is_bond.select(zero, push * load(simd, &self.friction));
        let shear =
            (load(simd, &self.shears) + stiffness * (vy * nx - apart.z * ny)).max(grip).min(-grip);
        let normal = is_bond.select(pull, push);
        is_bond.select(limit, limit.min(0.0)).store_array(&mut self.limits);
        shear.store_array(&mut self.shears);
        (nx * normal - ny * shear, ny * normal + nx * shear)
    }
}
