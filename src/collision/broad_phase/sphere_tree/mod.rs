//! The sphere tree: a bounding volume hierarchy (BVH) with sixteen children a node, in a flat
//! array.
//!
//! The tree is built top-down by splits across the longest axis, and refitted bottom-up as the
//! cloth deforms (van den Bergen, 1997). A subtree whose sphere has grown too much is rebuilt. Each
//! body has its own subtree, so a query skips a whole body that it cannot collide with. Children
//! come before their parent in the array, so one forward pass refits the tree.

mod validate;

use std::ops::Range;

use glam::Vec3;

use super::swept::{Paths, Sphere, SweptLeaf, point};
use crate::collision::surfaces::Surfaces;
use crate::geometry::index::BodyIndex;
use crate::geometry::sphere::{Support, minimal_sphere};
use crate::geometry::split::{runs, sort_into_runs};
use crate::geometry::tolerance::TINY;
use crate::simd::*;

/// Set in a child that is a node and not a leaf.
const NODE: u32 = 1 << 31;
/// A subtree is rebuilt when its sphere has grown by this factor since it was built.
const REBUILD_GROWTH: f32 = 1.6;

#[derive(Debug, Clone, Default)]
struct Node {
    /// The centres of the children. Spare lanes repeat the first.
    paths: Paths,
    radii: Lanes,
    groups: Lanes<u32>,
    children: Lanes<u32>,
    count: usize,
    sphere: Sphere,
    support: Support,
    built_radius: f32,
    /// The range of `SphereTree::items` that the subtree is built over.
    items: Range<usize>,
    /// The subtree consists of the nodes from this index up to and including this node.
    first_node: usize,
}

#[derive(Debug, Clone, Default)]
pub struct SphereTree {
    nodes: Vec<Node>,
    /// The leaves of each body, then the root of each body.
    items: Vec<u32>,
    /// The root of each body that has a leaf.
    roots: Vec<Option<u32>>,
}

/// A callback that takes a leaf and the reach of the search, which it may shorten.
type Visit<'a> = dyn FnMut(u32, &mut f32) + 'a;

/// What the tree is built over.
#[derive(Clone, Copy)]
pub struct Leaves<'a> {
    pub surfaces: &'a Surfaces,
    pub sweeps: &'a [SweptLeaf],
}

impl SphereTree {
    pub fn new(leaves: Leaves) -> Self {
        let mut tree = Self { items: (0..leaves.sweeps.len() as u32).collect(), ..Self::default() };
        let (mut roots, mut first) = (vec![None; leaves.surfaces.bodies.len()], 0);
        for body in leaves.surfaces.leaves.chunk_by(|a, b| a.body == b.body) {
            let root = tree.build_child(first..first + body.len(), &mut tree.nodes.len(), leaves);
            roots[body[0].body] = Some(root);
            first += body.len();
        }
        tree.items.extend(roots.iter().flatten());
        tree.roots = roots;
        tree.build(first..tree.items.len(), &mut tree.nodes.len(), leaves);
        tree
    }

    /// Refits every node to the leaves, and rebuilds the subtrees that have degraded.
    pub fn refit(&mut self, leaves: Leaves) {
        for index in 0..self.nodes.len() {
            self.fit(index, leaves, false);
            let node = &self.nodes[index];
            if node.sphere.radius > REBUILD_GROWTH * node.built_radius {
                self.build(node.items.clone(), &mut node.first_node.clone(), leaves);
            }
        }
    }

    /// Lists the leaves outside `group` whose spheres overlap `sphere` during the step.
    ///
    /// With d the offset between two centres at the start and v its change over the step, the
    /// spheres are nearest at t = clamp(−d·v / v·v, 0, 1), and overlap if |d + t v| ≤ r₁ + r₂.
    #[inline(always)]
    pub fn query<S: Simd>(&self, simd: S, sphere: &Sphere, group: u32, found: &mut Vec<u32>) {
        found.clear();
        // At most fifteen nodes wait on each level, and a tree of 2³² leaves has eight levels.
        let (mut stack, mut depth) = ([0; 16 * LANES], 1);
        stack[0] = self.nodes.len() as u32 - 1;
        let [start, end] = sphere.centres;
        let (start, end) = (Vec3x16::splat(simd, start), Vec3x16::splat(simd, end));
        while depth > 0 {
            depth -= 1;
            let node = &self.nodes[stack[depth] as usize];
            let apart = Vec3x16::load(simd, &node.paths[0]) - start;
            let travel = Vec3x16::load(simd, &node.paths[1]) - end - apart;
            let time = (-apart.dot(travel) / (travel.length_squared() + TINY)).max(0.0).min(1.0);
            let reach = load(simd, &node.radii) + sphere.radius;
            let mut overlaps = apart.plus(travel, time).length_squared().simd_le(reach * reach);
            if group != Surfaces::NO_GROUP {
                overlaps &= u32x16::load_array_ref(simd, &node.groups).simd_ne(group);
            }
            for lane in set_lanes(overlaps.to_bitmask() as u32 & first_lanes(node.count)) {
                let child = node.children[lane];
                if child & NODE == 0 {
                    found.push(child);
                } else {
                    stack[depth] = child & !NODE;
                    depth += 1;
                }
            }
        }
    }

    /// Visits the leaves of `body` that may end the step within `reach` of `place`, the nearer ones
    /// first. A visit may shorten the reach.
    pub fn visit_near(&self, body: BodyIndex, place: Vec3, reach: &mut f32, visit: &mut Visit) {
        if let Some(root) = self.roots[body] {
            self.descend(root, place, reach, visit);
        }
    }

    fn descend(&self, child: u32, place: Vec3, reach: &mut f32, visit: &mut Visit) {
        let Some(node) = self.nodes.get((child ^ NODE) as usize) else {
            return visit(child, reach);
        };
        let mut order: Lanes<(f32, u32)> = std::array::from_fn(|lane| {
            (point(&node.paths[1], lane).distance(place) - node.radii[lane], node.children[lane])
        });
        order[..node.count].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(distance, child) in &order[..node.count] {
            if distance <= *reach {
                self.descend(child, place, reach, visit);
            }
        }
    }

    /// The spheres `depth` levels below the root, and any leaves above.
    pub fn level(&self, depth: usize, leaves: Leaves) -> impl Iterator<Item = Sphere> {
        let below = |&child: &u32| match self.nodes.get((child ^ NODE) as usize) {
            Some(node) => node.children[..node.count].to_vec(),
            None => vec![child],
        };
        // A scene of one body starts at that body's root.
        let mut level = vec![(self.nodes.len() as u32 - 1) | NODE];
        let skipped = usize::from(below(&level[0]).len() == 1);
        for _ in 0..depth.min(LANES) + skipped {
            level = level.iter().flat_map(below).collect();
        }
        level.into_iter().map(move |child| Self::child(&self.nodes, child, leaves).0)
    }

    fn build_child(&mut self, items: Range<usize>, next: &mut usize, leaves: Leaves) -> u32 {
        if items.len() == 1 { self.items[items.start] } else { self.build(items, next, leaves) }
    }

    /// Builds a subtree top-down into the nodes from `next` on. Its topology depends only on the
    /// number of items, so a rebuild fills the same nodes.
    fn build(&mut self, items: Range<usize>, next: &mut usize, leaves: Leaves) -> u32 {
        let size = LANES.pow((items.len() - 1).max(1).ilog(LANES));
        let nodes = &self.nodes;
        sort_into_runs(&mut self.items[items.clone()], size, &|item| {
            Self::child(nodes, item, leaves).0.centres[0]
        });
        let mut node = Node { items: items.clone(), first_node: *next, ..Node::default() };
        for run in runs(items, size) {
            node.children[node.count] = self.build_child(run, next, leaves);
            node.count += 1;
        }
        node.children = padded(&node.children[..node.count], |&child| child);
        let index = std::mem::replace(next, *next + 1);
        self.nodes.resize_with(self.nodes.len().max(*next), Node::default);
        self.nodes[index] = node;
        self.fit(index, leaves, true);
        index as u32 | NODE
    }

    fn fit(&mut self, index: usize, leaves: Leaves, is_new: bool) {
        let (below, [node, ..]) = self.nodes.split_at_mut(index) else { unreachable!() };
        for lane in 0..LANES {
            let (sphere, group) = Self::child(below, node.children[lane], leaves);
            for (points, centre) in node.paths.iter_mut().zip(sphere.centres) {
                [points[0][lane], points[1][lane], points[2][lane]] = centre.to_array();
            }
            (node.radii[lane], node.groups[lane]) = (sphere.radius, group);
        }
        if is_new {
            let centres: Lanes<Vec3> = std::array::from_fn(|lane| point(&node.paths[0], lane));
            node.support = minimal_sphere(&centres.map(Vec3::as_dvec3)[..node.count]);
        }
        node.sphere = enclose(node);
        if is_new {
            node.built_radius = node.sphere.radius;
        }
    }

    /// The sphere of a child, and the collision group that all of its leaves share, if any.
    fn child(nodes: &[Node], child: u32, leaves: Leaves) -> (Sphere, u32) {
        let index = (child & !NODE) as usize;
        if child & NODE == 0 {
            let group = leaves.surfaces.group(leaves.surfaces.leaves[index].body);
            return (leaves.sweeps[index].sphere, group);
        }
        let Node { sphere, groups, .. } = &nodes[index];
        (*sphere, if *groups == [groups[0]; LANES] { groups[0] } else { Surfaces::NO_GROUP })
    }
}

kernel!(
    /// Refits the sphere of a node round the spheres of its children. See [`Sphere::around`] for
    /// the method and its formula.
    fn enclose<S: Simd>(simd: S, node: &Node) -> Sphere {
        Sphere::around(simd, &node.paths, load(simd, &node.radii), &node.support)
    }
);

kernel!(
    /// The BVH traversal of [`SphereTree::query`], for callers that are not kernels themselves.
    pub fn query<S: Simd>(
        simd: S,
        tree: &SphereTree,
        sphere: &Sphere,
        group: u32,
        found: &mut Vec<u32>,
    ) {
        tree.query(simd, sphere, group, found);
    }
);
