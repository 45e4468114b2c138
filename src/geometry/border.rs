//! Ways along the border of a mesh, and the stitches that join two of them.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::weld::{Welded, edges, weld};
use super::{Incidence, Mesh, Stitch};

/// A point this near an end of its edge, as a fraction of it, is that end.
const SNAP: f32 = 1e-3;

/// Vertices in a row, each with how far it is from the first.
pub struct Way(Vec<(u32, f32)>);

impl Way {
    /// The shortest along the border of the welded `mesh` through `stops`, which are at least two.
    /// The error is the index of the first stop that it cannot reach.
    pub fn along_border(mesh: &Mesh, stops: &[u32]) -> Result<Self, usize> {
        let Welded { mesh, vertices } = weld(mesh, 0.0, |_, _| true);
        let borders: Vec<_> = edges(&mesh.triangles)
            .into_iter()
            .filter(|edge| edge.1 == 1)
            .map(|edge| edge.0)
            .collect();
        let at = Incidence::new(0..mesh.positions.len(), &borders);
        let on_border = |(index, &stop): (usize, &u32)| {
            vertices
                .get(stop as usize)
                .copied()
                .filter(|&vertex| !at.at(vertex as usize).is_empty())
                .ok_or(index)
        };
        let stops = stops.iter().enumerate().map(on_border).collect::<Result<Vec<_>, _>>()?;
        let mut way = vec![(stops[0], 0.0)];
        for (index, &goal) in stops.iter().enumerate().skip(1) {
            // The search runs backwards, so each vertex learns the next on its way to the goal.
            let (mut next, mut heap) =
                (HashMap::new(), BinaryHeap::from([Reverse((0, goal, goal))]));
            while let Some(Reverse((bits, vertex, towards))) = heap.pop() {
                if *next.entry(vertex).or_insert(towards) != towards {
                    continue;
                }
                for [a, b] in at.at(vertex as usize).iter().map(|&edge| borders[edge as usize]) {
                    let length = f32::from_bits(bits)
                        + mesh.positions[a as usize].distance(mesh.positions[b as usize]);
                    let other = a ^ b ^ vertex;
                    heap.extend((!next.contains_key(&other)).then_some(Reverse((
                        length.to_bits(),
                        other,
                        vertex,
                    ))));
                }
            }
            while let Some(&(vertex, length)) = way.last().filter(|last| last.0 != goal) {
                let to = *next.get(&vertex).ok_or(index)?;
                way.push((
                    to,
                    length + mesh.positions[vertex as usize].distance(mesh.positions[to as usize]),
                ));
            }
        }
        let given: HashMap<u32, u32> =
            vertices.iter().enumerate().rev().map(|(v, &own)| (own, v as u32)).collect();
        Ok(Self(way.into_iter().map(|(vertex, length)| (given[&vertex], length)).collect()))
    }

    pub fn vertex_count(&self) -> usize {
        self.0.len()
    }

    /// A stitch from each of its vertices to the point that is the same fraction of `other` along.
    pub fn stitched_to(&self, other: &Self) -> Vec<Stitch> {
        let [ours, theirs] = [self, other].map(|way| way.0[way.0.len() - 1].1);
        let stitch = |&(vertex, length): &(u32, f32)| {
            let length = if ours > 0.0 { length / ours * theirs } else { 0.0 };
            let after = other.0.partition_point(|stop| stop.1 <= length);
            let ((a, from), (b, to)) = (other.0[after - 1], other.0[after.min(other.0.len() - 1)]);
            match (length - from) / (to - from) {
                along if a == b || along < SNAP => Stitch::pair(vertex, a),
                along if along > 1.0 - SNAP => Stitch::pair(vertex, b),
                along => Stitch::new(vertex, [a, b], along),
            }
        };
        self.0.iter().map(stitch).collect()
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec2;

    use super::*;

    #[test]
    fn a_way_turns_corners_and_is_stitched_by_length() {
        let [fine, coarse] = [[5, 3], [3, 2]].map(|counts| Mesh::grid(Vec2::new(2.0, 1.0), counts));
        let way = |mesh, stops: &[u32]| Way::along_border(mesh, stops);
        let round: Vec<_> = way(&fine, &[3, 9, 12]).unwrap().0.iter().map(|stop| stop.0).collect();
        assert_eq!(round, [3, 4, 9, 14, 13, 12]);
        assert_eq!(way(&fine, &[0, 7]).err(), Some(1));
        let stitches = way(&fine, &[0, 4]).unwrap().stitched_to(&way(&coarse, &[5, 3]).unwrap());
        let halves = [Stitch::new(1, [5, 4], 0.5), Stitch::new(3, [4, 3], 0.5)];
        assert_eq!(
            stitches,
            [Stitch::pair(0, 5), halves[0], Stitch::pair(2, 4), halves[1], Stitch::pair(4, 3)]
        );
    }
}
