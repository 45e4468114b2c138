//! The map of an indexed mesh.

use super::{Dart, GMap};
use crate::geometry::buckets::sort_by_vertex;

/// A surface sewn from polygons, whose vertices remember their index in the mesh.
pub(crate) struct PolygonMap {
    pub map: GMap,
    /// The mesh's vertex index for each dart.
    vertices: Vec<u32>,
}

impl PolygonMap {
    /// Sews faces wherever they name the same two vertices, whichever way they are wound.
    /// More than two faces at an edge are sewn in pairs.
    pub fn new<'a>(faces: impl Iterator<Item = &'a [u32]> + Clone) -> Self {
        let mut map = GMap::of_polygons(faces.clone().map(<[u32]>::len));
        let mut vertices = Vec::with_capacity(map.darts().len());
        // Each side, as its two vertices in order and the dart at the lower one.
        let mut sides = Vec::with_capacity(map.darts().len() / 2);
        for face in faces {
            for (&from, &to) in face.iter().zip(face[1..].iter().chain(&face[..1])) {
                let dart = Dart(vertices.len() as u32 + u32::from(to <= from));
                sides.push((from.min(to), from.max(to), dart));
                vertices.extend([from, to]);
            }
        }
        let count = vertices.iter().max().map_or(0, |&last| last as usize + 1);
        sort_by_vertex(&mut sides, count, |side| (side.0, side.1));
        for edge in sides.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            for &[(_, _, a), (_, _, b)] in edge.as_chunks().0 {
                map.link(2, a, b);
                map.link(2, map.alpha(0, a), map.alpha(0, b));
            }
        }
        Self { map, vertices }
    }

    /// The first dart of each side of each face, in the order that they were given.
    pub fn sides(&self) -> impl Iterator<Item = Dart> + use<> {
        self.map.darts().step_by(2)
    }

    /// The first dart of a triangle, in a map that has only triangles.
    pub fn face(&self, triangle: usize) -> Dart {
        Dart(6 * triangle as u32)
    }

    /// The first dart of each edge.
    pub fn edges(&self) -> impl Iterator<Item = Dart> {
        self.sides().filter(|&dart| dart <= self.map.alpha(2, dart))
    }

    /// The mesh's index for the vertex of `dart`.
    pub fn vertex(&self, dart: Dart) -> u32 {
        self.vertices[dart.index()]
    }

    /// The two ends of the edge of `dart`, its own first.
    pub fn ends(&self, dart: Dart) -> [u32; 2] {
        [self.vertex(dart), self.vertices[dart.index() ^ 1]]
    }

    /// The other neighbour of the vertex of `dart` within its face.
    pub fn wing(&self, dart: Dart) -> u32 {
        self.ends(self.map.alpha(1, dart))[1]
    }

    /// The dart at the same vertex and edge in the next face, unless the edge is a border.
    pub fn across(&self, dart: Dart) -> Option<Dart> {
        Some(self.map.alpha(2, dart)).filter(|&other| other != dart)
    }
}
