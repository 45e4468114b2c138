//! Every level of one cloth, as a binary tree of bisections under each *root* triangle of its mesh.
//!
//! Two bisections make a level, and split all three sides. The first splits the diagonal of a quad,
//! or else the longest side. The second is a newest-vertex bisection (Mitchell, 1991): it splits
//! the side opposite the new vertex. Unlike in pure newest-vertex bisection, the first side is
//! chosen anew at each level. Levels are nested, so a new vertex on its parents' edge does not move
//! the surface.

use glam::Vec3;

use crate::cloth::model::{MaterialFrame, Sheet};
use crate::geometry::Incidence;
use crate::geometry::buckets::sort_by_vertex;
use crate::geometry::index::VertexId;

#[derive(Debug, Clone, Copy)]
pub struct Node {
    pub corners: [VertexId; 3],
    /// The vertex id of the midpoint of the first side, or [`VertexId::NONE`] at the finest level.
    pub middle: VertexId,
    /// As in [`Sheet::diagonals`].
    pub diagonals: u8,
    /// The number of bisections from this triangle down to the finest level.
    pub bisections: u8,
    /// How far the corners were rotated to put the side to bisect first.
    turn: u8,
}

impl Node {
    fn new(corners: [u32; 3], middle: u32, diagonals: u8, bisections: u8, turn: u8) -> Self {
        Self {
            corners: corners.map(VertexId),
            middle: VertexId(middle),
            diagonals,
            bisections,
            turn,
        }
    }
}

/// Vertices are indexed by vertex id: first those of the mesh, then the new ones of each level in
/// turn.
#[derive(Clone)]
pub struct Hierarchy {
    /// The initial position of each vertex.
    pub positions: Vec<Vec3>,
    /// How many vertices the mesh has.
    pub base: usize,
    /// For each new vertex, the ends of the edge that it bisects.
    parents: Vec<[u32; 2]>,
    /// How many triangles the mesh has.
    pub roots: usize,
    /// The material frame of each root, or none at all.
    frames: Vec<MaterialFrame>,
    /// The nodes in breadth-first order, from the roots down.
    pub nodes: Vec<Node>,
    /// The nodes that each new vertex bisects.
    bisected: Incidence,
    /// The finest triangles at each vertex.
    fans: Incidence,
}

/// The finest level of a mesh whose triangles match the roots one for one.
pub struct Subdivided {
    pub triangles: Vec<[u32; 3]>,
    /// For each new vertex, the ends of the edge that it bisects.
    pub parents: Vec<[u32; 2]>,
}

impl Hierarchy {
    pub fn new(sheet: &Sheet, levels: u32) -> Self {
        let (mut positions, mut parents, mut nodes) =
            (sheet.positions.clone(), Vec::new(), Vec::new());
        let mut level: Vec<_> =
            sheet.triangles.iter().copied().zip(sheet.diagonals.iter().copied()).collect();
        for bisections in (1..levels as u8).rev().map(|level| 2 * level) {
            let turns: Vec<u8> = level
                .iter()
                .map(|&(corners, sides)| first_side(corners, sides, &positions))
                .collect();
            let turned: Vec<_> =
                level.iter().zip(&turns).map(|(face, &turn)| turned(face.0, turn)).collect();
            let (middles, edges) = split_edges(&turned, positions.len());
            for [a, b] in &edges {
                positions.push(positions[*a as usize].midpoint(positions[*b as usize]));
            }
            parents.extend(edges);
            let (mut halves, mut quarters) = (Vec::new(), Vec::new());
            for (index, (&corners, &[ab, bc, ca])) in turned.iter().zip(&middles).enumerate() {
                let diagonals = u8::from(level[index].1 != 0);
                nodes.push(Node::new(corners, ab, diagonals, bisections, turns[index]));
                for (corners, middle) in bisect(corners, ab).into_iter().zip([ca, bc]) {
                    let (diagonals, bisections) = (0b110 * diagonals, bisections - 1);
                    halves.push(Node::new(corners, middle, diagonals, bisections, 0));
                    quarters.extend(
                        bisect(corners, middle).map(|corners| (corners, diagonals / 0b110)),
                    );
                }
            }
            nodes.append(&mut halves);
            level = quarters;
        }
        let middles: Vec<_> = nodes.iter().map(|node| [node.middle.raw()]).collect();
        let finest: Vec<_> = level.iter().map(|face| face.0).collect();
        let leaf = |(corners, diagonals)| Node::new(corners, VertexId::NONE.raw(), diagonals, 0, 0);
        nodes.extend(level.into_iter().map(leaf));
        Self {
            bisected: Incidence::new(sheet.positions.len()..positions.len(), &middles),
            fans: Incidence::new(0..positions.len(), &finest),
            base: sheet.positions.len(),
            roots: sheet.triangles.len(),
            frames: sheet.material_frames.clone(),
            positions,
            parents,
            nodes,
        }
    }

    /// Subdivides `triangles`, which have this many `vertices`, in the same way as the roots. They
    /// need not share vertices as the roots do, so they may be texture coordinates or an unwelded
    /// mesh.
    pub fn subdivide(&self, mut triangles: Vec<[u32; 3]>, vertices: usize) -> Subdivided {
        let (mut parents, mut first) = (Vec::new(), 0);
        while self.nodes[first].bisections > 0 {
            for (corners, node) in triangles.iter_mut().zip(&self.nodes[first..]) {
                *corners = turned(*corners, node.turn);
            }
            let (middles, edges) = split_edges(&triangles, vertices + parents.len());
            parents.extend(edges);
            first += 3 * triangles.len();
            let quarters = triangles.iter().zip(middles).flat_map(|(&corners, [ab, bc, ca])| {
                let [first, second] = bisect(corners, ab);
                bisect(first, ca).into_iter().chain(bisect(second, bc))
            });
            triangles = quarters.collect();
        }
        Subdivided { triangles, parents }
    }

    /// The triangles of the finest level.
    pub fn finest(&self) -> &[Node] {
        &self.nodes[(self.nodes.len() - self.roots) / 2..]
    }

    /// The root triangle that contains `node`.
    pub fn root(&self, mut node: usize) -> usize {
        while node >= self.roots {
            node = (node - self.roots) / 2;
        }
        node
    }

    /// The material frame of the root that contains `node`, if the mesh has frames.
    pub fn frame(&self, node: usize) -> Option<MaterialFrame> {
        self.frames.get(self.root(node)).copied()
    }

    pub fn halves(&self, node: usize) -> [usize; 2] {
        [0, 1].map(|half| 2 * node + self.roots + half)
    }

    /// The ends of the edge that a new vertex bisects.
    pub fn parents(&self, id: VertexId) -> [VertexId; 2] {
        self.parents[id.index() - self.base].map(VertexId)
    }

    /// The nodes that a new vertex bisects.
    pub fn bisected_by(&self, id: VertexId) -> &[u32] {
        self.bisected.at(id.index())
    }

    /// The new vertices that must be active with this one for the mesh to stay conforming (free of
    /// T-junctions).
    pub fn dependencies(&self, id: VertexId) -> impl Iterator<Item = VertexId> {
        let nodes = self.bisected_by(id).iter();
        nodes.filter_map(|&node| {
            Some(self.nodes[(node as usize).checked_sub(self.roots)? / 2].middle)
        })
    }

    /// The corners of the finest triangles at a vertex.
    pub fn neighbours(&self, id: VertexId) -> impl Iterator<Item = VertexId> {
        let finest = self.finest();
        self.fans.at(id.index()).iter().flat_map(|&face| finest[face as usize].corners)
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

/// Bisects the first side at `middle`. Each half starts with the side opposite that newest vertex.
fn bisect([a, b, c]: [u32; 3], middle: u32) -> [[u32; 3]; 2] {
    [[c, a, middle], [b, c, middle]]
}

/// Numbers a midpoint for each edge, from `first` on. Returns the midpoints on the sides of each
/// triangle, and the edge of each midpoint.
fn split_edges(triangles: &[[u32; 3]], first: usize) -> (Vec<[u32; 3]>, Vec<[u32; 2]>) {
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

/// The number of vertices that a mesh has at its finest level, found without subdividing it.
pub fn finest_count(vertices: usize, triangles: &[[u32; 3]], levels: u32) -> usize {
    if levels <= 1 {
        return vertices;
    }
    let (edges, splits) = (split_edges(triangles, vertices).1.len(), (1 << (levels - 1)) - 1);
    vertices + edges * splits + triangles.len() * (splits * (splits - 1) / 2)
}
