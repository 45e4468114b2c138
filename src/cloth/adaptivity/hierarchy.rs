//! Every level of one cloth, as a binary tree of triangles under each triangle of its mesh.
//!
//! A triangle is halved from the middle of its first side: the diagonal of a quad, or else its
//! longest. Two halvings make a level, and cut all three sides. Each level lies in the one above,
//! so new vertices on their parents' edges move no surface.

use glam::Vec3;

use crate::cloth::model::{IDLE, MaterialFrame, Sheet};
use crate::geometry::Incidence;
use crate::geometry::buckets::sort_by_vertex;

#[derive(Debug, Clone, Copy)]
pub struct Node {
    pub corners: [u32; 3],
    /// The middle of its first side, or [`IDLE`] if it is of the finest level.
    pub middle: u32,
    /// As in [`Sheet::diagonals`].
    pub diagonals: u8,
    /// How often it is halved on the way to the finest level.
    pub halvings: u8,
    /// How far its corners were turned to bring the side to cut first.
    turn: u8,
}

/// Vertices go by *name*: those of the mesh, then the new ones of each level in turn.
#[derive(Clone)]
pub struct Hierarchy {
    /// At the start.
    pub positions: Vec<Vec3>,
    /// How many vertices the mesh has.
    pub base: usize,
    /// For each new vertex, the ends of the edge that it halves.
    parents: Vec<[u32; 2]>,
    /// How many triangles the mesh has.
    pub roots: usize,
    /// One for each of those.
    cuts: Vec<MaterialFrame>,
    /// By depth, from the roots down.
    pub nodes: Vec<Node>,
    /// The nodes that each new vertex halves.
    halved: Incidence,
    /// The finest triangles at each vertex.
    fans: Incidence,
}

/// The finest level of a mesh whose triangles match the roots one for one.
pub struct Subdivided {
    pub triangles: Vec<[u32; 3]>,
    /// For each new vertex, the ends of the edge that it halves.
    pub parents: Vec<[u32; 2]>,
}

impl Hierarchy {
    pub fn new(sheet: &Sheet, levels: u32) -> Self {
        let (mut positions, mut parents, mut nodes) =
            (sheet.positions.clone(), Vec::new(), Vec::new());
        let mut level: Vec<_> =
            sheet.triangles.iter().copied().zip(sheet.diagonals.iter().copied()).collect();
        for halvings in (1..levels as u8).rev().map(|level| 2 * level) {
            let turns: Vec<u8> = level
                .iter()
                .map(|&(corners, sides)| first_side(corners, sides, &positions))
                .collect();
            let turned: Vec<_> =
                level.iter().zip(&turns).map(|(face, &turn)| turned(face.0, turn)).collect();
            let (middles, edges) = cut_edges(&turned, positions.len());
            for [a, b] in &edges {
                positions.push(positions[*a as usize].midpoint(positions[*b as usize]));
            }
            parents.extend(edges);
            let (mut halves, mut quarters) = (Vec::new(), Vec::new());
            for (index, (&corners, &[ab, bc, ca])) in turned.iter().zip(&middles).enumerate() {
                let diagonals = u8::from(level[index].1 != 0);
                nodes.push(Node { corners, middle: ab, diagonals, halvings, turn: turns[index] });
                for (corners, middle) in halve(corners, ab).into_iter().zip([ca, bc]) {
                    let (diagonals, halvings) = (0b110 * diagonals, halvings - 1);
                    halves.push(Node { corners, middle, diagonals, halvings, turn: 0 });
                    quarters
                        .extend(halve(corners, middle).map(|corners| (corners, diagonals / 0b110)));
                }
            }
            nodes.append(&mut halves);
            level = quarters;
        }
        let middles: Vec<_> = nodes.iter().map(|node| [node.middle]).collect();
        let finest: Vec<_> = level.iter().map(|face| face.0).collect();
        let leaf =
            |(corners, diagonals)| Node { corners, middle: IDLE, diagonals, halvings: 0, turn: 0 };
        nodes.extend(level.into_iter().map(leaf));
        Self {
            halved: Incidence::new(sheet.positions.len()..positions.len(), &middles),
            fans: Incidence::new(0..positions.len(), &finest),
            base: sheet.positions.len(),
            roots: sheet.triangles.len(),
            cuts: sheet.cuts.clone(),
            positions,
            parents,
            nodes,
        }
    }

    /// Cuts `triangles` over `vertices` as the roots were cut, whatever vertices they share.
    pub fn subdivide(&self, mut triangles: Vec<[u32; 3]>, vertices: usize) -> Subdivided {
        let (mut parents, mut first) = (Vec::new(), 0);
        while self.nodes[first].halvings > 0 {
            for (corners, node) in triangles.iter_mut().zip(&self.nodes[first..]) {
                *corners = turned(*corners, node.turn);
            }
            let (middles, edges) = cut_edges(&triangles, vertices + parents.len());
            parents.extend(edges);
            first += 3 * triangles.len();
            let quarters = triangles.iter().zip(middles).flat_map(|(&corners, [ab, bc, ca])| {
                let [first, second] = halve(corners, ab);
                halve(first, ca).into_iter().chain(halve(second, bc))
            });
            triangles = quarters.collect();
        }
        Subdivided { triangles, parents }
    }

    /// The triangles of the finest level.
    pub fn finest(&self) -> &[Node] {
        &self.nodes[(self.nodes.len() - self.roots) / 2..]
    }

    /// The one above `node`.
    pub fn root(&self, mut node: usize) -> usize {
        while node >= self.roots {
            node = (node - self.roots) / 2;
        }
        node
    }

    /// That of the root above `node`, if the mesh had any.
    pub fn cut(&self, node: usize) -> Option<MaterialFrame> {
        self.cuts.get(self.root(node)).copied()
    }

    pub fn halves(&self, node: usize) -> [usize; 2] {
        [0, 1].map(|half| 2 * node + self.roots + half)
    }

    /// The ends of the edge that a new vertex halves.
    pub fn parents(&self, name: u32) -> [u32; 2] {
        self.parents[name as usize - self.base]
    }

    /// The nodes that a new vertex halves.
    pub fn halved_by(&self, name: u32) -> &[u32] {
        self.halved.at(name as usize)
    }

    /// The new vertices that must take part for this one to leave no crack.
    pub fn needs(&self, name: u32) -> impl Iterator<Item = u32> {
        let nodes = self.halved_by(name).iter();
        nodes.filter_map(|&node| {
            Some(self.nodes[(node as usize).checked_sub(self.roots)? / 2].middle)
        })
    }

    /// The corners of the finest triangles at a vertex.
    pub fn neighbours(&self, name: u32) -> impl Iterator<Item = u32> {
        let finest = self.finest();
        self.fans.at(name as usize).iter().flat_map(|&face| finest[face as usize].corners)
    }
}

fn first_side(corners: [u32; 3], diagonals: u8, positions: &[Vec3]) -> u8 {
    let rank = |&side: &u8| {
        let [a, b, _] = turned(corners, side);
        let square = positions[a as usize].distance_squared(positions[b as usize]);
        (diagonals >> side & 1, square.to_bits(), a.min(b), a.max(b))
    };
    (0..3).max_by_key(rank).unwrap_or(0)
}

fn turned(corners: [u32; 3], turn: u8) -> [u32; 3] {
    std::array::from_fn(|k| corners[(k + usize::from(turn)) % 3])
}

/// Each half starts with a side that is still whole.
fn halve([a, b, c]: [u32; 3], middle: u32) -> [[u32; 3]; 2] {
    [[c, a, middle], [b, c, middle]]
}

/// A new vertex on each edge, numbered from `first`: those on the sides of each triangle, and the
/// edge of each.
fn cut_edges(triangles: &[[u32; 3]], first: usize) -> (Vec<[u32; 3]>, Vec<[u32; 2]>) {
    let sides = triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    let mut sides: Vec<_> =
        sides.zip(0u32..).map(|((a, b), side)| ([a.min(b), a.max(b)], side)).collect();
    sort_by_vertex(&mut sides, first, |([a, b], _)| (*a, *b));
    let (mut middles, mut edges) = (vec![[0; 3]; triangles.len()], Vec::new());
    for edge in sides.chunk_by(|a, b| a.0 == b.0) {
        for &(_, side) in edge {
            middles.as_flattened_mut()[side as usize] = (first + edges.len()) as u32;
        }
        edges.push(edge[0].0);
    }
    (middles, edges)
}

/// How many vertices `triangles` over `vertices` have at `levels`, without making them.
pub fn finest_count(vertices: usize, triangles: &[[u32; 3]], levels: u32) -> usize {
    if levels <= 1 {
        return vertices;
    }
    let (edges, cuts) = (cut_edges(triangles, vertices).1.len(), (1 << (levels - 1)) - 1);
    vertices + edges * cuts + triangles.len() * (cuts * (cuts - 1) / 2)
}
