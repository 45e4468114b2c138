//! Checks the invariants of the sphere tree. Debug builds run it after every build and refit.

use glam::{Vec3, Vec4};

use super::{Leaves, NODE, Node, SphereTree};
use crate::collision::broad_phase::swept::{Sphere, point};
use crate::geometry::tolerance::{ROUNDING_F32, TOUCH};
use crate::simd::LANES;

/// A broken invariant of the tree, with the index of the node or the leaf that breaks it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TreeDefect {
    /// The node has no children, or more than it has lanes.
    ChildCount { node: usize },
    /// A child of the node does not exist, or does not come before the node.
    ChildOrder { node: usize },
    /// Some leaf or node is not reached from the root exactly once.
    Reachability,
    /// The node's copy of a child's sphere is out of date.
    ChildSphere { node: usize },
    /// The node's copy of a child's collision group is wrong.
    ChildGroup { node: usize },
    /// The node's sphere does not enclose the sphere of a child.
    NodeBounds { node: usize },
    /// The leaf's sphere does not enclose the cached path of a vertex, with the leaf's margin.
    LeafBounds { leaf: usize },
}

impl SphereTree {
    /// Checks the tree against `leaves` and the cached `paths`, in linear time and without
    /// allocating.
    ///
    /// Children come before their parents, so every leaf is reachable once if everything but the
    /// root is a child exactly once. A checksum stands in for counting each child, which
    /// [`validate_reachability`](Self::validate_reachability) does.
    pub fn validate(&self, leaves: Leaves, paths: &[Vec<Vec4>; 2]) -> Result<(), TreeDefect> {
        for (index, node) in self.nodes.iter().enumerate() {
            self.validate_node(index, node, leaves)?;
        }
        if checksum(self.children()) != checksum(self.all_but_root(leaves)) {
            return Err(TreeDefect::Reachability);
        }
        validate_leaves(leaves, paths)
    }

    /// Checks exactly that everything but the root is a child once. It allocates, so it is for
    /// builds only, and it expects a tree whose nodes have valid child counts.
    pub fn validate_reachability(&self, leaves: Leaves) -> Result<(), TreeDefect> {
        let mut parents = [vec![0u32; leaves.sweeps.len()], vec![0; self.nodes.len()]];
        let slot = |child: u32| (usize::from(child & NODE != 0), (child & !NODE) as usize);
        for (kind, index) in self.children().map(slot) {
            *parents[kind].get_mut(index).ok_or(TreeDefect::Reachability)? += 1;
        }
        let mut counts = self.all_but_root(leaves).map(slot).map(|(kind, i)| parents[kind][i]);
        if counts.all(|count| count == 1) { Ok(()) } else { Err(TreeDefect::Reachability) }
    }

    fn validate_node(&self, index: usize, node: &Node, leaves: Leaves) -> Result<(), TreeDefect> {
        if !(1..=LANES).contains(&node.count) {
            return Err(TreeDefect::ChildCount { node: index });
        }
        // Bits are compared, so that the copy of a NaN counts as equal.
        let bits = |centres: [Vec3; 2], radius: f32| {
            (centres.map(|centre| centre.to_array().map(f32::to_bits)), radius.to_bits())
        };
        let centres = |lane: usize| node.paths.each_ref().map(|points| point(points, lane));
        for (lane, &child) in node.children[..node.count].iter().enumerate() {
            let limit = if child & NODE == 0 { leaves.sweeps.len() } else { index };
            if (child & !NODE) as usize >= limit {
                return Err(TreeDefect::ChildOrder { node: index });
            }
            let (sphere, group) = Self::child(&self.nodes, child, leaves);
            if bits(sphere.centres, sphere.radius) != bits(centres(lane), node.radii[lane]) {
                return Err(TreeDefect::ChildSphere { node: index });
            }
            if group != node.groups[lane] {
                return Err(TreeDefect::ChildGroup { node: index });
            }
        }
        let balls = (0..node.count).map(|lane| (centres(lane), node.radii[lane]));
        if encloses(&node.sphere, balls) {
            Ok(())
        } else {
            Err(TreeDefect::NodeBounds { node: index })
        }
    }

    /// The children of all nodes.
    fn children(&self) -> impl Iterator<Item = u32> {
        self.nodes.iter().flat_map(|node| &node.children[..node.count]).copied()
    }

    /// Every leaf and every node except the root, which is last, encoded as children.
    fn all_but_root(&self, leaves: Leaves) -> impl Iterator<Item = u32> + use<> {
        let nodes = (0..self.nodes.len().saturating_sub(1) as u32).map(|node| node | NODE);
        (0..leaves.sweeps.len() as u32).chain(nodes)
    }
}

fn validate_leaves(leaves: Leaves, paths: &[Vec<Vec4>; 2]) -> Result<(), TreeDefect> {
    let Leaves { surfaces, sweeps } = leaves;
    let thickest = surfaces.thickest();
    for (index, (leaf, sweep)) in surfaces.leaves.iter().zip(sweeps).enumerate() {
        let margin = surfaces.margin(leaf, thickest);
        let ball = |&v: &u32| (paths.each_ref().map(|all| all[v as usize].truncate()), margin);
        if !encloses(&sweep.sphere, leaf.vertices[..leaf.vertex_count].iter().map(ball)) {
            return Err(TreeDefect::LeafBounds { leaf: index });
        }
    }
    Ok(())
}

/// Whether `sphere` encloses the `balls`, given as centres and a radius, at both ends of the step.
///
/// The refit measures the same f32 offsets from the same stored centres, so the tolerance is
/// relative to the radius, however far the scene is from the origin. Balls that are not finite
/// pass: a simulation that has diverged is reported to its caller, and is no defect of the tree.
fn encloses(sphere: &Sphere, balls: impl Iterator<Item = ([Vec3; 2], f32)>) -> bool {
    let limit = sphere.radius * (1.0 + ROUNDING_F32) + TOUCH as f32;
    let (mut is_inside, mut is_finite) = (true, true);
    for (centres, radius) in balls {
        for (centre, own) in centres.into_iter().zip(sphere.centres) {
            let reach = centre.distance(own) + radius;
            is_inside &= reach <= limit;
            is_finite &= reach.is_finite();
        }
    }
    is_inside || !is_finite
}

/// A hash of a multiset, which does not depend on the order of `children`.
fn checksum(children: impl Iterator<Item = u32>) -> u64 {
    let mix = |bits: u64, _| (bits ^ bits >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    children.map(|child| (0..3).fold(u64::from(child) + 1, mix)).fold(0, u64::wrapping_add)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::collision::broad_phase::tests::sheets;
    use crate::collision::broad_phase::{BroadPhase, PairRange};

    /// The defect of the tree over two sheets after `corrupt`. Its node 0 has only leaves.
    fn defect_after(corrupt: impl FnOnce(&mut BroadPhase)) -> Option<TreeDefect> {
        let (mut broad_phase, ..) = sheets();
        corrupt(&mut broad_phase);
        broad_phase.tree.validate(broad_phase.leaves(), &broad_phase.paths).err()
    }

    #[test]
    fn a_refitted_tree_is_valid_near_and_100_km_from_the_origin() {
        for distance in [0.0, 1e5] {
            let (mut broad_phase, rest, _) = sheets();
            let [start, end] = [1.0, 2.0].map(|scale| {
                Vec::from_iter(rest.iter().map(|&at| scale * at + Vec4::ONE.with_w(0.0) * distance))
            });
            broad_phase.update(&start, &end, PairRange::Gap, f32::INFINITY).unwrap();
            assert_eq!(broad_phase.tree.validate(broad_phase.leaves(), &broad_phase.paths), Ok(()));
            assert_eq!(broad_phase.tree.validate_reachability(broad_phase.leaves()), Ok(()));
        }
    }

    #[test]
    fn a_node_with_no_children_or_with_itself_as_a_child_is_refused() {
        let empty = defect_after(|it| it.tree.nodes[0].count = 0);
        assert_eq!(empty, Some(TreeDefect::ChildCount { node: 0 }));
        let cycle = defect_after(|it| it.tree.nodes[0].children[0] = NODE);
        assert_eq!(cycle, Some(TreeDefect::ChildOrder { node: 0 }));
    }

    #[test]
    fn a_lost_or_repeated_leaf_is_refused() {
        let lose: fn(&mut Node) = |node| node.count -= 1;
        let repeat: fn(&mut Node) = |node| node.children[1] = node.children[0];
        for corrupt in [lose, repeat] {
            let (mut broad_phase, ..) = sheets();
            let mut tree = std::mem::take(&mut broad_phase.tree);
            let leaves = broad_phase.leaves();
            corrupt(&mut tree.nodes[0]);
            (0..tree.nodes.len()).for_each(|index| tree.fit(index, leaves, false));
            assert_eq!(tree.validate(leaves, &broad_phase.paths), Err(TreeDefect::Reachability));
            assert_eq!(tree.validate_reachability(leaves), Err(TreeDefect::Reachability));
        }
    }

    #[test]
    fn a_wrong_copy_of_a_child_is_refused() {
        let sphere = defect_after(|it| it.tree.nodes[0].radii[0] *= 0.5);
        assert_eq!(sphere, Some(TreeDefect::ChildSphere { node: 0 }));
        let group = defect_after(|it| it.tree.nodes[0].groups[0] = 7);
        assert_eq!(group, Some(TreeDefect::ChildGroup { node: 0 }));
    }

    #[test]
    fn a_sphere_that_misses_a_child_at_either_end_is_refused() {
        let shrunk = defect_after(|it| it.tree.nodes[0].sphere.radius *= 0.999);
        assert_eq!(shrunk, Some(TreeDefect::NodeBounds { node: 0 }));
        for end in 0..2 {
            let moved = defect_after(|it| it.tree.nodes[0].sphere.centres[end].x += 1.0);
            assert_eq!(moved, Some(TreeDefect::NodeBounds { node: 0 }));
        }
    }

    #[test]
    fn a_cached_path_that_leaves_its_leaf_is_refused() {
        for end in 0..2 {
            let defect = defect_after(|it| {
                it.paths[end][it.surfaces.leaves[0].vertices[0] as usize].y += 5.0;
            });
            assert_eq!(defect, Some(TreeDefect::LeafBounds { leaf: 0 }));
        }
    }
}
