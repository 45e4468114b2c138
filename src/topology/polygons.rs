//! The map of an indexed mesh.

use super::{Attribute, Dart, GMap};

/// A surface sewn from polygons, whose vertices remember their index in the mesh.
pub(crate) struct PolygonMap {
    pub map: GMap,
    vertices: Attribute<u32>,
}

impl PolygonMap {
    /// Sews faces wherever they name the same two vertices, whichever way they are wound.
    /// More than two faces at an edge are sewn in pairs.
    pub fn new<'a>(faces: impl Iterator<Item = &'a [u32]>) -> Self {
        let mut map = GMap::new(2);
        let mut vertices = Attribute::new(0);
        // Each side, as its two vertices in order and the dart at the lower one.
        let mut sides = Vec::new();
        for face in faces {
            let mut dart = map.add_polygon(face.len());
            for (k, &from) in face.iter().enumerate() {
                let (to, end) = (face[(k + 1) % face.len()], map.alpha(0, dart));
                vertices.set(&map, dart, from);
                sides.push(if from < to { (from, to, dart) } else { (to, from, end) });
                dart = map.alpha(1, end);
            }
        }
        sides.sort_unstable();
        for edge in sides.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            for [a, b] in edge.as_chunks().0 {
                map.sew(2, a.2, b.2).expect("two free edges always match");
            }
        }
        Self { map, vertices }
    }

    /// The mesh's index for the vertex of `dart`.
    pub fn vertex(&self, dart: Dart) -> u32 {
        *self.vertices.get(dart).expect("every dart was given its vertex")
    }

    /// The two ends of the edge of `dart`, its own first.
    pub fn ends(&self, dart: Dart) -> [u32; 2] {
        [self.vertex(dart), self.vertex(self.map.alpha(0, dart))]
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
