//! Judges a surface: the edges and triangles that meet without sharing a vertex, and its stretch.

use std::collections::HashSet;

use nappe::geometry::Mesh;
use nappe::glam::{Vec3, Vec3A};

use super::exact::segment_meets_triangle;

/// One surface among those that are checked together.
pub struct Sheet<'a> {
    pub positions: &'a [Vec3],
    pub triangles: &'a [[u32; 3]],
}

/// Each edge once, with its lower vertex first.
pub fn edges(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    let mut edges = Vec::new();
    for (corners, owns) in triangles.iter().zip(owned_sides(triangles)) {
        for side in (0..3).filter(|&side| owns[side]) {
            let (a, b) = (corners[side], corners[(side + 1) % 3]);
            edges.push([a.min(b), a.max(b)]);
        }
    }
    edges
}

/// For each side of each triangle, whether no earlier side has the same edge.
fn owned_sides(triangles: &[[u32; 3]]) -> Vec<[bool; 3]> {
    // The edges of each lower vertex are a linked list. An entry is the higher vertex and the next entry.
    let vertices = triangles.as_flattened().iter().max().map_or(0, |&last| last as usize + 1);
    let (mut heads, mut entries) = (vec![usize::MAX; vertices], Vec::<(u32, usize)>::new());
    let mut owned = vec![[false; 3]; triangles.len()];
    for (corners, owns) in triangles.iter().zip(&mut owned) {
        for side in 0..3 {
            let (a, b) = (corners[side], corners[(side + 1) % 3]);
            let head = &mut heads[a.min(b) as usize];
            let mut entry = *head;
            while entry != usize::MAX && entries[entry].0 != a.max(b) {
                entry = entries[entry].1;
            }
            if entry == usize::MAX {
                entries.push((a.max(b), *head));
                (*head, owns[side]) = (entries.len() - 1, true);
            }
        }
    }
    owned
}

/// How many edges of one sheet meet a triangle of another, or of the same, over the pairs of
/// sheets that `matters` accepts. Touching counts.
pub fn count(sheets: &[Sheet], matters: impl Fn(usize, usize) -> bool) -> usize {
    let mut faces: Vec<_> = sheets.iter().map(Sheet::faces).collect();
    let trees: Vec<_> = faces.iter_mut().map(|faces| Tree::new(faces)).collect();
    let mut found = 0;
    for (own, edges) in trees.iter().enumerate() {
        for (other, triangles) in trees.iter().enumerate().filter(|it| matters(own, it.0)) {
            found += edges.count_edges_through(triangles, own == other);
        }
    }
    found
}

impl Sheet<'_> {
    #[inline]
    pub fn points(&self, [a, b, c]: [u32; 3]) -> [Vec3; 3] {
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    fn faces(&self) -> Vec<Face> {
        let mut faces = Vec::with_capacity(self.triangles.len());
        for (&vertices, owns) in self.triangles.iter().zip(owned_sides(self.triangles)) {
            let points @ [a, b, c] = self.points(vertices);
            let bounds = Bounds::between(a, b).union(Bounds::between(b, c));
            faces.push(Face { bounds, vertices, points, owns });
        }
        faces
    }
}

#[derive(Clone, Copy)]
struct Face {
    bounds: Bounds,
    vertices: [u32; 3],
    points: [Vec3; 3],
    /// The sides whose edges are tested with this triangle.
    owns: [bool; 3],
}

impl Face {
    #[inline]
    fn count_edges_through(&self, other: &Self, is_same_sheet: bool) -> usize {
        let ([a, b, c], mut found) = (other.vertices, 0);
        let is_shared = |vertex: u32| is_same_sheet && (vertex == a || vertex == b || vertex == c);
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            let ends = [self.points[from], self.points[to]];
            found += usize::from(
                self.owns[from]
                    && !is_shared(self.vertices[from])
                    && !is_shared(self.vertices[to])
                    && Bounds::between(ends[0], ends[1]).meets(other.bounds)
                    && segment_meets_triangle(ends, other.points),
            );
        }
        found
    }
}

#[derive(Clone, Copy)]
struct Bounds {
    low: Vec3A,
    high: Vec3A,
}

impl Bounds {
    const EMPTY: Self = Self { low: Vec3A::MAX, high: Vec3A::MIN };

    #[inline]
    fn between(a: Vec3, b: Vec3) -> Self {
        Self { low: a.min(b).into(), high: a.max(b).into() }
    }

    #[inline]
    fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[inline]
    fn meets(self, other: Self) -> bool {
        (self.low.cmple(other.high) & other.low.cmple(self.high)).all()
    }
}

/// Boxes, which take no arithmetic to build or compare, and so lose nothing to rounding.
struct Tree<'a> {
    bounds: Bounds,
    /// How many faces it has in all.
    size: usize,
    contents: Contents<'a>,
}

enum Contents<'a> {
    Faces(&'a [Face]),
    Halves(Box<[Tree<'a>; 2]>),
}

impl<'a> Tree<'a> {
    fn new(faces: &'a mut [Face]) -> Self {
        let (mut bounds, size) = (Bounds::EMPTY, faces.len());
        for face in &*faces {
            bounds = bounds.union(face.bounds);
        }
        if size <= 8 {
            return Self { bounds, size, contents: Contents::Faces(faces) };
        }
        let (axis, mut below) = ((bounds.high - bounds.low).max_position(), 0);
        for index in 0..size {
            let Bounds { low, high } = faces[index].bounds;
            if (low + high)[axis] < (bounds.low + bounds.high)[axis] {
                faces.swap(below, index);
                below += 1;
            }
        }
        let (low, high) = faces.split_at_mut(below.clamp(size / 8, size - size / 8));
        Self {
            bounds,
            size,
            contents: Contents::Halves(Box::new([Self::new(low), Self::new(high)])),
        }
    }

    fn count_edges_through(&self, other: &Self, is_same_sheet: bool) -> usize {
        if !self.bounds.meets(other.bounds) {
            return 0;
        }
        let count = |edges: &Self, faces: &Self| edges.count_edges_through(faces, is_same_sheet);
        match (&self.contents, &other.contents) {
            (Contents::Halves(halves), _) if self.size >= other.size => {
                count(&halves[0], other) + count(&halves[1], other)
            }
            (_, Contents::Halves(halves)) => count(self, &halves[0]) + count(self, &halves[1]),
            (Contents::Faces(ours), Contents::Faces(theirs)) => {
                let mut found = 0;
                for face in ours.iter().filter(|face| face.bounds.meets(other.bounds)) {
                    for other in *theirs {
                        if face.bounds.meets(other.bounds) {
                            found += face.count_edges_through(other, is_same_sheet);
                        }
                    }
                }
                found
            }
            (Contents::Halves(_), Contents::Faces(_)) => unreachable!("a leaf has fewer faces"),
        }
    }
}

/// All edges but the diagonals of quads.
pub fn threads(mesh: &Mesh) -> Vec<[u32; 2]> {
    let diagonals: HashSet<_> = mesh.diagonals.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
    edges(&mesh.triangles).into_iter().filter(|edge| !diagonals.contains(edge)).collect()
}

/// The mean and the greatest of max(length / rest − 1, 0), over all [`threads`].
pub fn stretch(rest: &Mesh, now: &[Vec3]) -> [f64; 2] {
    let length = |at: &[Vec3], [a, b]: [u32; 2]| at[a as usize].distance(at[b as usize]);
    let strain = |edge| f64::from(length(now, edge) / length(&rest.positions, edge) - 1.0).max(0.0);
    let strains: Vec<f64> = threads(rest).into_iter().map(strain).collect();
    [strains.iter().sum::<f64>() / strains.len() as f64, strains.into_iter().fold(0.0, f64::max)]
}
