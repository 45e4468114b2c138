//! Tearing by vertex splitting, as in Position Based Dynamics (Müller et al., 2007).
//!
//! An end of an overstretched spring is split along the edges that lie nearest to the plane
//! perpendicular to the spring. The generalized map is unsewn along those edges, and each fan of
//! triangles that this separates gets a vertex of its own.

use std::collections::HashMap;

use glam::Vec3;

use super::model::Sheet;
use crate::geometry::index::VertexId;
use crate::geometry::{Incidence, Mesh};
use crate::topology::{Dart, PolygonMap};

/// Each part of a split vertex moves into its own fan by this fraction of the least height of the
/// fan's triangles, so that the two sides of a tear do not start in contact.
const RETREAT: f32 = 0.04;

#[derive(Clone)]
pub struct TearingMesh {
    /// The simulated triangles. The index of a vertex is its vertex id.
    pub sheet: Sheet,
    /// The mesh that users see. The vertices that tears have made come last.
    pub mesh: Mesh,
    /// The vertex id of each vertex of `mesh`.
    pub vertex_ids: Vec<VertexId>,
    /// For each triangle of `sheet`, its index in `mesh`.
    faces: Vec<usize>,
    /// For each vertex id, whether a tear has reached it.
    is_frayed: Vec<bool>,
    /// How many vertices tears have made.
    pub splits: usize,
}

/// One of the parts of a split vertex. The first part keeps the id of the original vertex.
#[derive(Debug, Clone, Copy)]
pub struct SplitVertex {
    /// The vertex id of this part.
    pub id: VertexId,
    /// The vertex id of the original vertex.
    pub original_id: VertexId,
    /// The displacement of this part from the original vertex, in m.
    pub shift: Vec3,
}

/// The map while it is being unsewn.
struct CutMap<'a> {
    polygons: PolygonMap,
    fans: Incidence,
    /// Indexed by vertex id.
    positions: &'a [Vec3],
}

impl CutMap<'_> {
    /// The darts at a vertex, two for each of its triangles.
    fn darts(&self, id: u32) -> impl Iterator<Item = Dart> {
        let faces = self.fans.at(id as usize).iter();
        let darts =
            faces.flat_map(|&face| self.polygons.map.cell(2, self.polygons.face(face as usize)));
        darts.filter(move |&dart| self.polygons.vertex(dart) == id)
    }

    /// The vectors from the vertex of `dart` along its edge, and to the third corner of its
    /// triangle.
    fn arms(&self, dart: Dart) -> [Vec3; 2] {
        let ([a, b], c) = (self.polygons.ends(dart), self.polygons.wing(dart));
        [b, c].map(|end| self.positions[end as usize] - self.positions[a as usize])
    }

    /// The edges at the vertex `id` that are most nearly perpendicular to the direction to `other`.
    fn edges_across(&self, id: u32, other: u32) -> Vec<Dart> {
        let direction = self.positions[other as usize] - self.positions[id as usize];
        let is_ahead = |dart: Dart| {
            self.arms(dart).map(Vec3::normalize_or_zero).iter().sum::<Vec3>().dot(direction) > 0.0
        };
        let is_cut = |&dart: &Dart| {
            is_ahead(dart) && self.polygons.across(dart).is_some_and(|beyond| !is_ahead(beyond))
        };
        self.darts(id).filter(is_cut).collect()
    }

    /// The displacement that moves the vertex with the darts `cell` away from its boundary edges.
    fn retreat(&self, cell: &[Dart]) -> Vec3 {
        let inwards = |&dart: &Dart| {
            let [edge, wing] = self.arms(dart);
            wing.reject_from(edge)
        };
        let height = cell.iter().map(|dart| inwards(dart).length()).fold(f32::MAX, f32::min);
        let borders = cell.iter().filter(|&&dart| self.polygons.across(dart).is_none());
        RETREAT
            * height
            * borders
                .map(|dart| inwards(dart).normalize_or_zero())
                .sum::<Vec3>()
                .normalize_or_zero()
    }
}

impl TearingMesh {
    /// The triangles of `sheet` are the `faces` of `mesh`, whose vertices have the vertex ids
    /// `ids`.
    pub fn new(mut sheet: Sheet, mesh: Mesh, ids: Vec<VertexId>, faces: Vec<usize>) -> Self {
        (sheet.triangles, sheet.nested) = (sheet.surface().to_vec(), Vec::new());
        let mut positions = vec![Vec3::ZERO; sheet.id_count];
        sheet.vertex_ids.iter().zip(&sheet.positions).for_each(|(&id, &at)| positions[id] = at);
        sheet
            .triangles
            .as_flattened_mut()
            .iter_mut()
            .for_each(|vertex| *vertex = sheet.vertex_ids[*vertex as usize].raw());
        (sheet.positions, sheet.vertex_ids) =
            (positions, VertexId::range(0..sheet.id_count).collect());
        // Ids are reserved for the worst case, in which each corner of each triangle becomes a
        // vertex.
        sheet.id_count += 3 * sheet.triangles.len();
        Self {
            is_frayed: vec![false; sheet.id_count],
            sheet,
            mesh,
            vertex_ids: ids,
            faces,
            splits: 0,
        }
    }

    pub fn is_frayed(&self, id: VertexId) -> bool {
        self.is_frayed[id]
    }

    /// Tears across each of `springs` that is not next to an earlier one, at an end that
    /// `may_split`. Returns the parts of the vertices that were split.
    pub fn tear(
        &mut self,
        springs: &[[VertexId; 2]],
        positions: &[Vec3],
        may_split: impl Fn(VertexId) -> bool,
    ) -> Vec<SplitVertex> {
        let count = self.sheet.positions.len();
        let mut cut_map = CutMap {
            polygons: self.sheet.polygons(),
            fans: Incidence::new(0..count, &self.sheet.triangles),
            positions,
        };
        let (mut is_busy, mut reached) = (vec![false; count], Vec::new());
        for [a, b] in springs.iter().map(|ends| ends.map(VertexId::raw)) {
            if is_busy[a as usize] || is_busy[b as usize] {
                continue;
            }
            // The end that continues a tear is preferred, and then an end on the boundary.
            let rank = |id: u32| {
                (
                    self.is_frayed(VertexId(id)),
                    cut_map.darts(id).any(|dart| cut_map.polygons.across(dart).is_none()),
                )
            };
            let ends = if rank(a) >= rank(b) { [(a, b), (b, a)] } else { [(b, a), (a, b)] };
            let cuts = ends
                .into_iter()
                .filter(|end| may_split(VertexId(end.0)))
                .map(|(id, other)| cut_map.edges_across(id, other));
            for dart in { cuts }.find(|edges| !edges.is_empty()).unwrap_or_default() {
                for end in cut_map.polygons.ends(dart) {
                    cut_map
                        .darts(end)
                        .for_each(|near| is_busy[cut_map.polygons.ends(near)[1] as usize] = true);
                    reached.push(end);
                }
                cut_map.polygons.map.unsew(2, dart);
            }
        }
        reached.sort_unstable();
        reached.dedup();
        let mut parts = Vec::new();
        for id in reached.into_iter().filter(|&id| may_split(VertexId(id))) {
            self.is_frayed[id as usize] = true;
            self.split(id, &cut_map, &mut parts);
        }
        if !parts.is_empty() {
            self.update_output_mesh();
        }
        parts
    }

    /// Makes a separate vertex of each fan of triangles that `original_id` has been cut into.
    fn split(&mut self, original_id: u32, cut_map: &CutMap, parts: &mut Vec<SplitVertex>) {
        let mut cells: Vec<Vec<Dart>> = Vec::new();
        for dart in cut_map.darts(original_id) {
            if !cells.iter().any(|cell| cell.contains(&dart)) {
                cells.push(cut_map.polygons.map.cell(0, dart));
            }
        }
        for (index, cell) in cells.iter().enumerate().filter(|_| cells.len() > 1) {
            let id = if index == 0 { original_id } else { self.sheet.vertex_ids.len() as u32 };
            if index > 0 {
                self.sheet.vertex_ids.push(VertexId(id));
                self.sheet.positions.push(self.sheet.positions[original_id as usize]);
                (self.is_frayed[id as usize], self.splits) = (true, self.splits + 1);
            }
            for dart in cell {
                let corners = &mut self.sheet.triangles[dart.index() / 6];
                corners
                    .iter_mut()
                    .filter(|corner| **corner == original_id)
                    .for_each(|corner| *corner = id);
            }
            parts.push(SplitVertex {
                id: VertexId(id),
                original_id: VertexId(original_id),
                shift: cut_map.retreat(cell),
            });
        }
    }

    /// Updates `mesh` from `sheet`. A vertex of the mesh keeps its id if any of its corners still
    /// has that id.
    fn update_output_mesh(&mut self) {
        let Self { sheet, mesh, vertex_ids: ids, faces, .. } = self;
        let mut is_kept = vec![false; ids.len()];
        for (&face, own) in faces.iter().zip(&sheet.triangles) {
            for (vertex, id) in mesh.triangles[face]
                .into_iter()
                .map(|vertex| vertex as usize)
                .zip(own.map(VertexId))
            {
                is_kept[vertex] |= ids[vertex] == id;
            }
        }
        let mut copies = HashMap::new();
        mesh.diagonals.clear();
        for ((&face, own), diagonals) in faces.iter().zip(&sheet.triangles).zip(&sheet.diagonals) {
            for (vertex, id) in mesh.triangles[face].iter_mut().zip(own.map(VertexId)) {
                let old = *vertex as usize;
                if !std::mem::replace(&mut is_kept[old], true) {
                    ids[old] = id;
                } else if ids[old] != id {
                    *vertex = *copies.entry((old, id)).or_insert_with(|| {
                        mesh.positions.push(mesh.positions[old]);
                        ids.push(id);
                        ids.len() as u32 - 1
                    });
                }
            }
            let sides = (0..3).filter(|side| diagonals >> side & 1 == 1);
            let ends =
                sides.map(|side| [side, (side + 1) % 3].map(|corner| mesh.triangles[face][corner]));
            mesh.diagonals.extend(ends.map(|[a, b]| [a.min(b), a.max(b)]));
        }
        mesh.diagonals.sort_unstable();
        mesh.diagonals.dedup();
    }
}
