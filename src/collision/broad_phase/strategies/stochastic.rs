//! Stochastic collision detection, which may miss pairs. It tracks local minima of distance from
//! random samples, after Raghupathi et al. (2004).
//!
//! From each partner drawn at random, an item descends over the mesh to the locally nearest item,
//! and pairs with all the items there whose boxes overlap its own. The nearest partner is kept for
//! the next step, and is also a starting point for the next item.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::Vec3A;
use rayon::prelude::*;

use super::items::Aabb;
use super::{Found, Items, Strategy};
use crate::SimulationError;
use crate::geometry::Incidence;

/// The items of one task.
const ITEMS_PER_TASK: usize = 1024;
/// The most steps of one walk.
const STEPS: usize = 24;
/// The most neighbours that an item has round one vertex.
const FAN: usize = 12;
const NONE: u32 = u32::MAX;

#[derive(Default)]
pub struct Stochastic {
    samples: u32,
    step: u64,
    corners: Vec<Aabb>,
    /// For each item, those that share a vertex with it.
    neighbours: Vec<Vec<u32>>,
    /// For each item, the nearest other part of the surface that it found.
    partners: Vec<AtomicU32>,
}

impl Stochastic {
    /// A strategy that draws `samples` partners for each item in each step.
    pub fn new(samples: u32) -> Self {
        Self { samples, ..Self::default() }
    }

    fn distance(&self, item: u32, other: u32) -> f32 {
        let centre = |item: u32| self.corners[item as usize].iter().sum::<Vec3A>();
        centre(item).distance_squared(centre(other))
    }

    /// The item at which a greedy descent from `other` towards `item` ends.
    fn approach(&self, item: u32, mut other: u32, found: &mut Found) -> u32 {
        for _ in 0..STEPS {
            let around = &self.neighbours[other as usize];
            found.count_tests(around.len() as u64);
            let rank = |&next: &u32| {
                u64::from(self.distance(item, next).to_bits()) << 32 | u64::from(next)
            };
            match around.iter().map(rank).min() {
                Some(best) if best < rank(&other) => other = best as u32,
                _ => break,
            }
        }
        other
    }

    /// Flood-fills from the items in `seen` over those whose boxes overlap that of `item`.
    fn spread(&self, item: u32, seen: &mut Seen, found: &mut Found) {
        let ([low, high], starts) = (self.corners[item as usize], seen.items.len());
        let mut next = 0;
        while let Some(&other) = seen.items.get(next) {
            let [least, most] = self.corners[other as usize];
            let overlaps = (least.cmple(high) & most.cmpge(low)).all();
            if overlaps && other > item {
                found.push(item, other);
            }
            if overlaps || next < starts {
                self.neighbours[other as usize].iter().for_each(|&further| seen.add(further));
            }
            next += 1;
        }
        found.count_tests(next as u64);
    }

    fn draw(&self, item: u32, sample: u32) -> u32 {
        let seed = self.step << 40 ^ u64::from(sample) << 32 ^ u64::from(item);
        let mixed =
            (0..3).fold(seed, |bits, _| (bits ^ bits >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9));
        (((mixed >> 32) * self.corners.len() as u64) >> 32) as u32
    }
}

/// A set of items that is quick to empty.
struct Seen {
    items: Vec<u32>,
    bits: Vec<u64>,
}

impl Seen {
    fn add(&mut self, item: u32) {
        let (word, bit) = (&mut self.bits[item as usize / 64], 1 << (item % 64));
        if *word & bit == 0 {
            *word |= bit;
            self.items.push(item);
        }
    }

    fn clear(&mut self) {
        self.items.drain(..).for_each(|item| self.bits[item as usize / 64] = 0);
    }
}

impl Strategy for Stochastic {
    fn build(&mut self, items: &Items) -> Result<(), SimulationError> {
        let places = Incidence::new(0..items.ends[0].len(), items.vertices.as_chunks::<1>().0);
        let around = |item: u32| {
            let places = items
                .vertices(item)
                .iter()
                .flat_map(|&vertex| places.at(vertex as usize).iter().take(FAN));
            let others = places.map(|place| place / items.width as u32);
            let mut others = Vec::from_iter(others.filter(|&other| other != item));
            others.sort_unstable();
            others.dedup();
            others
        };
        self.neighbours = (0..items.len() as u32).into_par_iter().map(around).collect();
        self.partners = (0..items.len()).map(|_| AtomicU32::new(NONE)).collect();
        self.step = 0;
        self.update(items)
    }

    fn update(&mut self, items: &Items) -> Result<(), SimulationError> {
        items.all_corners(&mut self.corners);
        self.step += 1;
        Ok(())
    }

    fn pairs(&mut self, items: &Items, found: &mut Found) -> Result<(), SimulationError> {
        found.in_parallel(items.len().div_ceil(ITEMS_PER_TASK), |task, found| {
            let mut seen = Seen { items: Vec::new(), bits: vec![0; items.len().div_ceil(64)] };
            let mut offered = NONE;
            for item in (task * ITEMS_PER_TASK..items.len().min((task + 1) * ITEMS_PER_TASK))
                .map(|item| item as u32)
            {
                let kept = &self.partners[item as usize];
                let drawn = (0..self.samples).map(|sample| self.draw(item, sample));
                seen.add(item);
                for start in [kept.load(Relaxed), offered]
                    .into_iter()
                    .chain(drawn)
                    .filter(|&start| start != NONE)
                {
                    seen.add(self.approach(item, start, found));
                }
                let nearest = seen.items[1..]
                    .iter()
                    .min_by_key(|&&other| self.distance(item, other).to_bits());
                offered = nearest.copied().unwrap_or(NONE);
                kept.store(offered, Relaxed);
                self.spread(item, &mut seen, found);
                seen.clear();
            }
        });
        Ok(())
    }

    fn is_exact(&self) -> bool {
        false
    }

    fn bytes(&self) -> usize {
        let lists = self.neighbours.iter().map(|list| size_of_val(list) + size_of_val(&list[..]));
        size_of_val(&self.corners[..]) + size_of_val(&self.partners[..]) + lists.sum::<usize>()
    }
}
