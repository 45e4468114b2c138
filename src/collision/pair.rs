//! Lists of candidate pairs, stored as structures of arrays with sixteen pairs to a batch.

use crate::geometry::closest::Features;
use crate::geometry::index::ParticleIndex;
use crate::simd::*;

/// A vertex and a triangle, or two edges, that may come close.
#[derive(Debug, Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Pair {
    pub vertices: [ParticleIndex; 4],
    /// The distance at which contacts hold the two surfaces, in m.
    pub gap: f32,
    /// The radius in m of the sphere or capsule whose centre or axis is one of the features, or 0.
    pub radius: f32,
    pub friction: f32,
    pub flags: u32,
}

impl Pair {
    /// Set for a vertex–face pair, and clear for an edge–edge pair.
    pub const FACE: u32 = 1;
    /// Set for a self-collision, in which both features belong to one cloth.
    pub const SELF: u32 = 2;

    pub fn features(&self) -> Features {
        if self.flags & Self::FACE == 0 { Features::EdgeEdge } else { Features::VertexFace }
    }
}

/// Sixteen pairs, field by field. Spare lanes hold valid vertices.
#[derive(Debug, Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Batch {
    pub vertices: [Lanes<u32>; 4],
    pub gap: Lanes,
    pub radius: Lanes,
    pub friction: Lanes,
    pub flags: Lanes<u32>,
}

impl Batch {
    #[inline(always)]
    fn fields(&self) -> &[Lanes<u32>; 8] {
        bytemuck::cast_ref(self)
    }

    #[inline(always)]
    fn fields_mut(&mut self) -> &mut [Lanes<u32>; 8] {
        bytemuck::cast_mut(self)
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Pair {
        Pair {
            vertices: std::array::from_fn(|k| ParticleIndex(self.vertices[k][lane])),
            gap: self.gap[lane],
            radius: self.radius[lane],
            friction: self.friction[lane],
            flags: self.flags[lane],
        }
    }
}

/// Reserves space for `more` items. Thousands of lists each keep their peak capacity, so they grow
/// by a quarter instead of doubling, but by no less than a kilobyte.
#[inline(always)]
pub fn reserve_gradually<T>(list: &mut Vec<T>, more: usize) {
    if list.capacity() - list.len() < more {
        list.reserve_exact(more.max(4).max(1024 / size_of::<T>()).max(list.len() / 4));
    }
}

/// A list of pairs, which keeps its memory when it is cleared.
#[derive(Debug, Clone, Default)]
pub struct Pairs {
    batches: Vec<Batch>,
    len: usize,
}

impl Pairs {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[cfg(any(test, feature = "kernels"))]
    pub fn push(&mut self, pair: Pair) {
        let batch = bytemuck::cast(bytemuck::cast::<_, [u32; 8]>(pair).map(|field| [field; LANES]));
        fearless_simd::dispatch!(fearless_simd::Level::baseline(), simd => self.push_lanes(simd, &batch, 1));
    }

    /// Adds the `lanes` of `batch`.
    #[inline(always)]
    pub fn push_lanes<S: Simd>(&mut self, simd: S, batch: &Batch, lanes: u32) {
        if lanes == 0 {
            return;
        }
        let (index, used) = (self.len / LANES, (self.len % LANES) as u32);
        self.len += lanes.count_ones() as usize;
        while self.batches.len() * LANES < self.len {
            self.add_batch();
        }
        // The chosen lanes are packed, and rotated to start at the first free lane and wrap round.
        let numbers = lane_numbers(simd);
        let chosen = numbers.compress(mask32x16::from_bitmask(simd, lanes.into()));
        let from = permute(simd, chosen, (numbers - used) & 15);
        let (is_free, overflows) = (numbers.simd_ge(used), self.len > (index + 1) * LANES);
        for (field, values) in batch.fields().iter().enumerate() {
            let turned = permute(simd, u32x16::load_array_ref(simd, values), from);
            let own = &mut self.batches[index].fields_mut()[field];
            is_free.select(turned, u32x16::load_array_ref(simd, own)).store_array(own);
            if overflows {
                turned.store_array(&mut self.batches[index + 1].fields_mut()[field]);
            }
        }
    }

    pub fn batch(&self, index: usize) -> &Batch {
        &self.batches[index]
    }

    /// The mask of the lanes in use in a batch.
    #[inline(always)]
    pub fn lanes(&self, index: usize) -> u32 {
        first_lanes((self.len - index * LANES).min(LANES))
    }

    /// Each batch, with the mask of its lanes in use.
    #[inline(always)]
    pub fn batches(&self) -> impl Iterator<Item = (&Batch, u32)> {
        let used = self.batches[..self.len.div_ceil(LANES)].iter().enumerate();
        used.map(|(index, batch)| (batch, self.lanes(index)))
    }

    #[cfg(any(feature = "gpu", feature = "kernels", test))]
    pub fn iter(&self) -> impl Iterator<Item = Pair> {
        (0..self.len).map(|index| self.batches[index / LANES].get(index % LANES))
    }

    /// Drops the pairs that have a vertex marked in `marks`, from the batch that holds the pair at
    /// `first` on.
    #[inline(always)]
    pub fn remove_marked<S: Simd>(&mut self, simd: S, marks: &[bool], first: usize) {
        let (count, first) = (self.len, first.min(self.len) / LANES);
        self.len = first * LANES;
        for index in first..count.div_ceil(LANES) {
            let (batch, mut lanes) =
                (self.batches[index], first_lanes((count - index * LANES).min(LANES)));
            for vertices in &batch.vertices {
                for lane in set_lanes(lanes) {
                    lanes ^= u32::from(marks[vertices[lane % LANES] as usize]) << lane;
                }
            }
            self.push_lanes(simd, &batch, lanes);
        }
    }

    #[cold]
    fn add_batch(&mut self) {
        reserve_gradually(&mut self.batches, 1);
        self.batches.push(Batch::default());
    }
}
