//! Elements, sixteen to a batch.

use crate::cloth::model::{Element, Schedule};
use crate::simd::{LANES, Slots, padded};

/// The most batches in a flight.
pub const FLIGHT: usize = 8;

/// The batches of one group of a schedule, cut into *flights* that share no particle.
///
/// One batch is a long chain of dependent instructions. A kernel that takes a whole flight through
/// each link before the next lets the processor overlap the chains.
#[derive(Clone)]
pub struct Batches<B> {
    pub all: Vec<B>,
    flights: Vec<u8>,
}

impl<B> Default for Batches<B> {
    fn default() -> Self {
        Self { all: Vec::new(), flights: Vec::new() }
    }
}

impl<B> Batches<B> {
    /// Vertices count from particle `first`. Spare lanes repeat the first lane, and so write the
    /// same values again.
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
        let (mut all, mut flights) = (Vec::with_capacity(count), Vec::new());
        for flight in schedule.group(group).flat_map(|colour| colour.chunks(FLIGHT * LANES)) {
            all.extend(flight.chunks(LANES).map(|elements| batch(vertices(elements), elements)));
            flights.push(flight.len().div_ceil(LANES) as u8);
        }
        Self { all, flights }
    }

    #[inline(always)]
    pub fn flights(&self) -> impl Iterator<Item = &[B]> {
        let mut rest = &self.all[..];
        self.flights.iter().map_while(move |&count| rest.split_off(..usize::from(count)))
    }
}
