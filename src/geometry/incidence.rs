//! Which elements meet at each vertex.

use std::ops::Range;

/// For each vertex of a range, the elements that name it, in increasing order.
#[derive(Debug, Clone, Default)]
pub struct Incidence {
    first_vertex: usize,
    /// Where the list of each vertex starts in `elements`, and where the last one ends.
    pub starts: Vec<u32>,
    pub elements: Vec<u32>,
}

impl Incidence {
    pub fn new<const N: usize>(vertices: Range<usize>, elements: &[[u32; N]]) -> Self {
        let slot = |vertex: u32| vertex as usize - vertices.start;
        let mut starts = vec![0; vertices.len() + 1];
        for &vertex in elements.as_flattened() {
            starts[slot(vertex)] += 1;
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut lists = vec![0; N * elements.len()];
        for (index, &vertex) in elements.as_flattened().iter().enumerate().rev() {
            starts[slot(vertex)] -= 1;
            lists[starts[slot(vertex)] as usize] = (index / N) as u32;
        }
        Self { first_vertex: vertices.start, starts, elements: lists }
    }

    pub fn at(&self, vertex: usize) -> &[u32] {
        let slot = vertex - self.first_vertex;
        &self.elements[self.starts[slot] as usize..self.starts[slot + 1] as usize]
    }
}
