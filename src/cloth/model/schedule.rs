//! Graph colouring of constraints for parallel Gauss-Seidel.
//!
//! Constraints of one colour share no particle, so threads, workgroups and SIMD lanes can solve
//! them at once. Colours are solved one after another.

use std::ops::Range;

use super::Regions;
use super::elements::Element;
use crate::geometry::buckets::sort_by_small_key;

/// Elements sorted by region, then by colour. Two elements of one colour share no particle.
#[derive(Debug, Clone)]
pub struct Schedule<T> {
    pub elements: Vec<T>,
    /// For each colour, a range of `elements`.
    pub colours: Vec<Range<usize>>,
    /// For each region, a range of `colours`.
    pub groups: Vec<Range<usize>>,
}

impl<T> Default for Schedule<T> {
    fn default() -> Self {
        Self { elements: Vec::new(), colours: Vec::new(), groups: Vec::new() }
    }
}

impl<T: Element> Schedule<T> {
    pub fn new(mut elements: Vec<T>, regions: &Regions) -> Self {
        sort_by_small_key(&mut elements, regions.all.len(), |element| {
            regions.enclosing(element.vertices())
        });
        let particles = regions.all.last().map_or(0, |all| all.particles.end);
        let mut schedule = Self { elements, ..Self::default() };
        let elements = &schedule.elements;
        let end = |region| elements.partition_point(|e| regions.enclosing(e.vertices()) <= region);
        let ends: Vec<_> = (0..regions.all.len()).map(end).collect();
        schedule.colour_regions(ends.into_iter(), &mut GraphColoring::new(particles), 1);
        schedule
    }

    /// Sorts and colours the current `elements` anew, reusing the schedule's memory. Each region
    /// runs through its colours `passes` times.
    pub fn sort(&mut self, regions: &Regions, coloring: &mut GraphColoring<T>, passes: usize) {
        let region = |element: &T| regions.enclosing(element.vertices());
        self.elements.sort_unstable_by_key(region);
        self.colours.clear();
        self.groups.clear();
        let mut first = 0;
        for index in 0..regions.all.len() {
            let end = self.elements.partition_point(|element| region(element) <= index);
            self.add_group(std::mem::replace(&mut first, end)..end, coloring, passes);
        }
    }

    /// Adds the groups of `other` from group `first_group` on, with each element passed through `place`.
    #[cfg(feature = "gpu")]
    pub fn append(&mut self, other: &Self, first_group: usize, place: impl Fn(T) -> T) {
        let shifted = |range: &Range<usize>, by: usize| range.start + by..range.end + by;
        let (elements, colours) = (self.elements.len(), self.colours.len());
        self.groups.resize(first_group, colours..colours);
        self.groups.extend(other.groups.iter().map(|group| shifted(group, colours)));
        self.colours.extend(other.colours.iter().map(|colour| shifted(colour, elements)));
        self.elements.extend(other.elements.iter().copied().map(place));
    }

    /// Colours elements that are already sorted by region. `ends` gives the index at which each
    /// region's elements end. Each region runs through its colours `passes` times.
    pub fn colour_regions(
        &mut self,
        ends: impl Iterator<Item = usize>,
        coloring: &mut GraphColoring<T>,
        passes: usize,
    ) {
        self.colours.clear();
        self.groups.clear();
        let mut first = 0;
        ends.for_each(|end| {
            self.add_group(std::mem::replace(&mut first, end)..end, coloring, passes)
        });
    }

    fn add_group(&mut self, own: Range<usize>, coloring: &mut GraphColoring<T>, passes: usize) {
        let (Self { elements, colours, groups }, first) = (self, own.start);
        let start = colours.len();
        coloring.sort(&mut elements[own], first, colours, |_| true);
        let pass = start..colours.len();
        (1..passes).for_each(|_| colours.extend_from_within(pass.clone()));
        groups.push(start..colours.len());
    }
}

impl<T> Schedule<T> {
    /// The elements of one region, a colour at a time.
    pub fn group(&self, index: usize) -> impl Iterator<Item = &[T]> {
        let colours = &self.colours[self.groups.get(index).cloned().unwrap_or_default()];
        colours.iter().map(|colour| &self.elements[colour.clone()])
    }
}

/// Greedy (first-fit) graph colouring. It keeps its memory between uses.
#[derive(Clone)]
pub struct GraphColoring<T> {
    /// For each particle, a bit for each colour of this round that already writes to it.
    used: Vec<u64>,
    buckets: [Vec<T>; 65],
}

impl<T: Element> GraphColoring<T> {
    pub fn new(particles: usize) -> Self {
        Self { used: vec![0; particles], buckets: std::array::from_fn(|_| Vec::new()) }
    }

    /// Sorts `elements` by colour, and appends the range of each colour, counted from `first`, to
    /// `colours`. Elements of one colour may share a particle for which `is_written` is false.
    pub fn sort(
        &mut self,
        mut elements: &mut [T],
        mut first: usize,
        colours: &mut Vec<Range<usize>>,
        is_written: impl Fn(u32) -> bool,
    ) {
        // Each round hands out 64 colours, and leaves the rest in the last bucket.
        while !elements.is_empty() {
            for element in elements.iter() {
                let written = || element.vertices().iter().filter(|&&vertex| is_written(vertex));
                let taken = written().fold(0, |taken, &v| taken | self.used[v as usize]);
                let colour = taken.trailing_ones();
                let bit = 1u64.checked_shl(colour).unwrap_or(0);
                written().for_each(|&vertex| self.used[vertex as usize] |= bit);
                self.buckets[colour as usize].push(*element);
            }
            elements
                .iter()
                .flat_map(T::vertices)
                .for_each(|&vertex| self.used[vertex as usize] = 0);
            for bucket in self.buckets[..64].iter_mut().filter(|bucket| !bucket.is_empty()) {
                let (coloured, rest) = elements.split_at_mut(bucket.len());
                coloured.copy_from_slice(bucket);
                colours.push(first..first + bucket.len());
                (elements, first) = (rest, first + bucket.len());
                bucket.clear();
            }
            elements.copy_from_slice(&self.buckets[64]);
            self.buckets[64].clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cloth::model::{Patch, TriangleSprings};

    #[test]
    fn no_colour_names_a_particle_twice_even_in_a_fan() {
        let spring = |vertices| TriangleSprings { vertices, ..bytemuck::Zeroable::zeroed() };
        let springs = (1..319).map(|k| spring([0, k, k + 1])).collect();
        let patches = [0..160, 160..320].map(|particles| Patch { particles, cloth: Some(0) });
        let schedule = Schedule::new(springs, &Regions::new(&patches));
        let mut seen = std::collections::HashSet::new();
        for group in 0..3 {
            for colour in schedule.group(group) {
                let mut named = std::collections::HashSet::new();
                for spring in colour {
                    let [a, b, c] = spring.vertices.map(|vertex| vertex as usize / 160);
                    assert_eq!(group, if a == b && b == c { a } else { 2 });
                    assert!(spring.vertices.iter().all(|&vertex| named.insert(vertex)));
                    seen.insert(spring.vertices);
                }
            }
        }
        assert_eq!(seen.len(), 318);
    }
}
