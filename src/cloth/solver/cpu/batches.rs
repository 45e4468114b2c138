//! Packs the constraints of a region into SIMD batches of sixteen.

use crate::cloth::model::{Element, Schedule};
use crate::simd::{LANES, Slots, padded};

/// The most batches that a kernel interleaves.
pub const MAX_INTERLEAVED: usize = 8;

/// The batches of one region of a schedule, cut into *runs* whose batches share no particle.
///
/// One batch is a long chain of dependent instructions. A kernel that takes a whole run through
/// each phase before the next phase lets the processor overlap those chains.
#[derive(Clone)]
pub struct Batches<B> {
    pub all: Vec<B>,
    runs: Vec<u8>,
}

impl<B> Default for Batches<B> {
    fn default() -> Self {
        Self { all: Vec::new(), runs: Vec::new() }
    }
}

impl<B> Batches<B> {
    /// Packs one `group` of `schedule`, with particles counted from `first`. Spare lanes repeat the
    /// first lane, and so write the same values again.
    pub fn new<T: Element, const N: usize>(
        schedule: &Schedule<T>,
        group: usize,
        first: usize,
        batch: impl Fn([Slots; N], &[T]) -> B,
    ) -> Self {
        let vertices = |elements: &[T]| {
            std::array::from_fn(|k| {
                padded(elements, |element| element.vertices()[k] - first as u32).into()
            })
        };
        let count = schedule.group(group).map(|colour| colour.len().div_ceil(LANES)).sum();
        let (mut all, mut runs) = (Vec::with_capacity(count), Vec::new());
        for run in schedule.group(group).flat_map(|colour| colour.chunks(MAX_INTERLEAVED * LANES)) {
            all.extend(run.chunks(LANES).map(|elements| batch(vertices(elements), elements)));
            runs.push(run.len().div_ceil(LANES) as u8);
        }
        Self { all, runs }
    }

    #[inline(always)]
    pub fn runs(&self) -> impl Iterator<Item = &[B]> {
        let mut rest = &self.all[..];
        self.runs.iter().map_while(move |&count| rest.split_off(..usize::from(count)))
    }
}
