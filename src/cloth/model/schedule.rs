//! The order in which elements are solved, so that threads, workgroups and lanes never clash.

use std::ops::Range;

use super::Patch;
use super::elements::Element;
use crate::simd::LANES;

/// Elements by patch, then by colour. Two of one colour share no particle.
#[derive(Debug, Clone)]
pub struct Schedule<T> {
    pub elements: Vec<T>,
    /// Ranges of `elements`.
    pub colours: Vec<Range<usize>>,
    /// Ranges of `colours`: what lies inside each patch, and last the seams between patches.
    pub groups: Vec<Range<usize>>,
}

impl<T: Element> Schedule<T> {
    pub fn new(mut elements: Vec<T>, patches: &[Patch]) -> Self {
        let mut patch_of_block = Vec::new();
        for (index, patch) in patches.iter().enumerate() {
            patch_of_block.resize(patch.particles.end / LANES, index);
        }
        let group = |element: &T| {
            let mut owners = element.vertices().iter().map(|&v| patch_of_block[v as usize / LANES]);
            let first = owners.next().filter(|&first| owners.all(|owner| owner == first));
            first.unwrap_or(patches.len())
        };
        elements.sort_by_cached_key(group);

        let mut painter = Painter::new(LANES * patch_of_block.len());
        let (mut colours, mut groups, mut first) = (Vec::new(), Vec::new(), 0);
        for index in 0..=patches.len() {
            let first_colour = colours.len();
            let end = elements.partition_point(|element| group(element) <= index);
            painter.sort(&mut elements[first..end], first, &mut colours, |_| true);
            first = end;
            groups.push(first_colour..colours.len());
        }
        Self { elements, colours, groups }
    }
}

impl<T> Schedule<T> {
    /// The elements of one group, a colour at a time.
    pub fn group(&self, index: usize) -> impl Iterator<Item = &[T]> {
        let colours = &self.colours[self.groups[index].clone()];
        colours.iter().map(|colour| &self.elements[colour.clone()])
    }
}

/// Greedy colouring. It keeps its memory between uses.
pub struct Painter<T> {
    /// For each particle, the colours of this round that it has.
    used: Vec<u64>,
    buckets: [Vec<T>; 65],
}

impl<T: Element> Painter<T> {
    pub fn new(particles: usize) -> Self {
        Self { used: vec![0; particles], buckets: std::array::from_fn(|_| Vec::new()) }
    }

    /// Sorts `elements` by colour, and adds the range of each colour, counted from `first`.
    /// Elements may share a particle that is not written.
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
                let (painted, rest) = elements.split_at_mut(bucket.len());
                painted.copy_from_slice(bucket);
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
    use crate::cloth::model::Trio;

    #[test]
    fn no_colour_names_a_particle_twice_even_in_a_fan() {
        let spring = |vertices| Trio { vertices, ..bytemuck::Zeroable::zeroed() };
        let springs = (1..319).map(|k| spring([0, k, k + 1])).collect();
        let patches = [0..160, 160..320].map(|particles| Patch { particles, cloth: Some(0) });
        let schedule = Schedule::new(springs, &patches);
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
