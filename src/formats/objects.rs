//! The named parts of a mesh file, and the mesh that some of them make.

use std::ops::Range;

use crate::geometry::{Mesh, Stitch, Uvs};

pub(super) struct Object {
    pub(super) name: String,
    pub(super) triangles: Range<usize>,
    /// The vertices declared in the object. It keeps those that no face uses, as a modeller would.
    pub(super) vertices: Range<usize>,
}

impl Object {
    /// An empty object that starts after the given numbers of triangles and vertices.
    pub(super) fn open(name: String, triangles: usize, vertices: usize) -> Self {
        Self { name, triangles: triangles..triangles, vertices: vertices..vertices }
    }
}

/// The part of `mesh` that belongs to the objects called `wanted`, in the same order.
pub(super) fn select(mesh: &Mesh, objects: &[Object], wanted: &[&str]) -> Mesh {
    let is_used = mesh.used_vertices();
    let (mut has_face, mut has_vertex) =
        (vec![false; mesh.triangles.len()], vec![false; mesh.positions.len()]);
    for object in objects.iter().filter(|object| wanted.contains(&object.name.as_str())) {
        has_face[object.triangles.clone()].fill(true);
        object.vertices.clone().for_each(|vertex| has_vertex[vertex] = !is_used[vertex]);
    }
    let (positions, triangles, numbers) =
        compact(&mesh.positions, has_vertex, kept(&mesh.triangles, &has_face));
    let mut part = Mesh::new(positions, triangles);
    let ends = |&[a, b]: &[u32; 2]| Some([numbers[a as usize]?, numbers[b as usize]?]);
    part.diagonals = mesh.diagonals.iter().filter_map(ends).collect();
    let stitch =
        |it: &Stitch| Some(Stitch::new(numbers[it.vertex as usize]?, ends(&it.edge)?, it.along));
    part.stitches = mesh.stitches.iter().filter_map(stitch).collect();
    part.uvs = mesh.uvs.as_ref().map(|uvs| {
        let faces = kept(&uvs.triangles, &has_face);
        let (points, triangles, _) = compact(&uvs.points, vec![false; uvs.points.len()], faces);
        Uvs::new(points, triangles)
    });
    part
}

fn kept<T: Copy>(items: &[T], is_kept: &[bool]) -> Vec<T> {
    items.iter().zip(is_kept).filter(|(_, is_kept)| **is_kept).map(|(item, _)| *item).collect()
}

/// The points that are kept or that `faces` use, those faces renumbered, and each new number.
fn compact<T: Copy>(
    points: &[T],
    mut is_kept: Vec<bool>,
    mut faces: Vec<[u32; 3]>,
) -> (Vec<T>, Vec<[u32; 3]>, Vec<Option<u32>>) {
    faces.as_flattened().iter().for_each(|&corner| is_kept[corner as usize] = true);
    let mut counter = 0..;
    let numbers: Vec<_> =
        is_kept.iter().map(|&is_kept| if is_kept { counter.next() } else { None }).collect();
    for corner in faces.as_flattened_mut() {
        *corner = numbers[*corner as usize].unwrap_or_default();
    }
    (kept(points, &is_kept), faces, numbers)
}
