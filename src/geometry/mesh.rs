//! Indexed triangle meshes.

use std::collections::HashMap;
use std::f32::consts::FRAC_PI_2;

use glam::{DAffine3, Vec2, Vec3};

/// An indexed triangle mesh.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// In metres.
    pub positions: Vec<Vec3>,
    /// Indices into `positions`, anticlockwise seen from the front.
    pub triangles: Vec<[u32; 3]>,
    /// The edges that only cut a quad in two. Cloth makes them shear springs.
    pub diagonals: Vec<[u32; 2]>,
    /// Its texture coordinates, if it has any.
    pub uvs: Option<Uvs>,
    /// Its loose edges and stitches. Cloth sews them shut.
    pub stitches: Vec<Stitch>,
}

/// A thread from a vertex to a point of an edge.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Stitch {
    /// Where it starts.
    pub vertex: u32,
    /// The ends of the edge, which may be one vertex.
    pub edge: [u32; 2],
    /// Where on the edge it ends: 0 at the first end, and 1 at the second.
    pub along: f32,
}

impl Stitch {
    /// From `vertex` to the point `along` the `edge`.
    pub fn new(vertex: u32, edge: [u32; 2], along: f32) -> Self {
        Self { vertex, edge, along }
    }

    /// From one vertex to another.
    pub fn pair(vertex: u32, other: u32) -> Self {
        Self::new(vertex, [other; 2], 0.0)
    }
}

/// Texture coordinates. They have their own numbering, since a vertex on a seam has several.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Uvs {
    /// With v running up the picture, as in OBJ.
    pub points: Vec<Vec2>,
    /// For each triangle of the mesh, the indices into `points` of its corners.
    pub triangles: Vec<[u32; 3]>,
}

impl Uvs {
    /// Coordinates whose `triangles` index `points`.
    pub fn new(points: Vec<Vec2>, triangles: Vec<[u32; 3]>) -> Self {
        Self { points, triangles }
    }

    /// Whether they give a finite point to each corner of that many `triangles`.
    pub(crate) fn fit(&self, triangles: usize) -> bool {
        let is_sound = |&corner: &u32| (corner as usize) < self.points.len();
        self.triangles.len() == triangles
            && self.triangles.as_flattened().iter().all(is_sound)
            && self.points.iter().all(|point| point.is_finite())
    }
}

impl Mesh {
    /// A mesh of triangles.
    pub fn new(positions: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Self {
        Self { positions, triangles, ..Self::default() }
    }

    /// A rectangle in the xz plane, centred on the origin and facing up, with alternating
    /// diagonals. Vertex `i + j·nx` is in column `i` (along x) and row `j` (along z).
    /// With fewer than two vertices either way, the mesh is empty.
    pub fn grid(size: Vec2, [nx, nz]: [u32; 2]) -> Self {
        let mut mesh = Self::default();
        if nx < 2 || nz < 2 {
            return mesh;
        }
        let along = |index: u32, count: u32, length: f32| {
            ((f64::from(index) / f64::from(count - 1) - 0.5) * f64::from(length)) as f32
        };
        for j in 0..nz {
            let z = along(j, nz, size.y);
            mesh.positions.extend((0..nx).map(|i| Vec3::new(along(i, nx, size.x), 0.0, z)));
        }
        for j in 0..nz - 1 {
            for i in 0..nx - 1 {
                let [a, b] = [j * nx + i, (j + 1) * nx + i];
                let [c, d] = [b + 1, a + 1];
                if (i + j) % 2 == 0 {
                    mesh.triangles.extend([[a, b, c], [a, c, d]]);
                    mesh.diagonals.push([a, c]);
                } else {
                    mesh.triangles.extend([[a, b, d], [b, c, d]]);
                    mesh.diagonals.push([b, d]);
                }
            }
        }
        mesh
    }

    /// A closed box centred on the origin, facing outwards.
    pub fn cuboid(size: Vec3) -> Self {
        let side = |corner: u32, axis: u32| if corner >> axis & 1 == 1 { 0.5 } else { -0.5 };
        let positions = (0..8).map(|c| size * Vec3::new(side(c, 0), side(c, 1), side(c, 2)));
        let quads =
            [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        Self {
            positions: positions.collect(),
            triangles: quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect(),
            diagonals: quads.iter().map(|&[a, _, c, _]| [a, c]).collect(),
            ..Self::default()
        }
    }

    /// A closed sphere centred on the origin and facing outwards: a cube with `cuts` quads along
    /// each edge, blown up. With no cut the mesh is empty.
    pub fn sphere(radius: f32, cuts: u32) -> Self {
        let (mut mesh, mut numbers) = (Self::default(), HashMap::new());
        let face = Self::grid(Vec2::ONE, [cuts + 1; 2]);
        for (axis, is_high) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
            let mut vertex = |own: u32| {
                let [i, j] = [own % (cuts + 1), own / (cuts + 1)];
                let mut cell = if is_high { [i, cuts, j] } else { [j, 0, i] };
                cell.rotate_left(axis);
                *numbers.entry(cell).or_insert_with(|| {
                    let place = cell.map(|k| (FRAC_PI_2 * (k as f32 / cuts as f32 - 0.5)).tan());
                    mesh.positions.push(radius * Vec3::from(place).normalize());
                    mesh.positions.len() as u32 - 1
                })
            };
            let triangles: Vec<_> = face.triangles.iter().map(|own| own.map(&mut vertex)).collect();
            let diagonals: Vec<_> = face.diagonals.iter().map(|own| own.map(&mut vertex)).collect();
            mesh.triangles.extend(triangles);
            mesh.diagonals.extend(diagonals);
        }
        mesh
    }

    /// In m².
    pub(crate) fn area(&self) -> f64 {
        let corners =
            self.triangles.iter().map(|it| it.map(|v| self.positions[v as usize].as_dvec3()));
        0.5 * corners.map(|[a, b, c]| (b - a).cross(c - a).length()).sum::<f64>()
    }

    /// For each vertex, whether a triangle names it.
    pub(crate) fn used_vertices(&self) -> Vec<bool> {
        let mut is_used = vec![false; self.positions.len()];
        self.triangles.as_flattened().iter().for_each(|&vertex| is_used[vertex as usize] = true);
        is_used
    }

    /// The mesh with every vertex moved by `transform`.
    #[must_use]
    pub fn transformed(mut self, transform: DAffine3) -> Self {
        for position in &mut self.positions {
            *position = transform.transform_point3(position.as_dvec3()).as_vec3();
        }
        self
    }

    /// The mesh moved by `offset`.
    #[must_use]
    pub fn translated(self, offset: Vec3) -> Self {
        self.transformed(DAffine3::from_translation(offset.as_dvec3()))
    }
}
