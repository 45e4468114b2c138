//! Cloth that tears: its map is unsewn along edges, and the vertices that this parts are split.

use std::collections::HashMap;

use glam::Vec3;

use super::model::Sheet;
use crate::geometry::{Incidence, Mesh};
use crate::topology::{Dart, PolygonMap};

/// The parts of a vertex step back into their own cloth by this fraction of its least height.
const RETREAT: f32 = 0.04;

#[derive(Clone)]
pub struct TearingMesh {
    /// Its vertices are numbered by name.
    pub sheet: Sheet,
    /// As users see it. The vertices that tears have made come last.
    pub mesh: Mesh,
    /// The name of each vertex of `mesh`.
    pub names: Vec<u32>,
    /// For each triangle of `sheet`, that of `mesh`.
    faces: Vec<usize>,
    /// By name, whether a tear has reached it.
    is_frayed: Vec<bool>,
    /// How many vertices tears have made.
    pub splits: usize,
}

/// One of the parts of a vertex. The first keeps the name of the whole.
#[derive(Debug, Clone, Copy)]
pub struct Part {
    pub name: u32,
    pub whole: u32,
    /// From where the whole was.
    pub shift: Vec3,
}

/// The map while it is being unsewn.
struct Rip<'a> {
    polygons: PolygonMap,
    fans: Incidence,
    /// By name.
    positions: &'a [Vec3],
}

impl Rip<'_> {
    /// Two for each triangle at the vertex.
    fn darts(&self, name: u32) -> impl Iterator<Item = Dart> {
        let faces = self.fans.at(name as usize).iter();
        let darts =
            faces.flat_map(|&face| self.polygons.map.cell(2, self.polygons.face(face as usize)));
        darts.filter(move |&dart| self.polygons.vertex(dart) == name)
    }

    /// From the vertex of `dart` along its edge, and to the third corner of its triangle.
    fn arms(&self, dart: Dart) -> [Vec3; 2] {
        let ([a, b], c) = (self.polygons.ends(dart), self.polygons.wing(dart));
        [b, c].map(|end| self.positions[end as usize] - self.positions[a as usize])
    }

    /// The edges at `name` that lie most nearly square to the way to `other`.
    fn edges_across(&self, name: u32, other: u32) -> Vec<Dart> {
        let way = self.positions[other as usize] - self.positions[name as usize];
        let is_ahead = |dart: Dart| {
            self.arms(dart).map(Vec3::normalize_or_zero).iter().sum::<Vec3>().dot(way) > 0.0
        };
        let is_cut = |&dart: &Dart| {
            is_ahead(dart) && self.polygons.across(dart).is_some_and(|beyond| !is_ahead(beyond))
        };
        self.darts(name).filter(is_cut).collect()
    }

    /// Away from the borders of the vertex whose darts are `cell`.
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
    /// The triangles of `sheet` are the `faces` of `mesh`, whose vertices have `names`.
    pub fn new(mut sheet: Sheet, mesh: Mesh, names: Vec<u32>, faces: Vec<usize>) -> Self {
        (sheet.triangles, sheet.nested) = (sheet.surface().to_vec(), Vec::new());
        let mut positions = vec![Vec3::ZERO; sheet.name_count];
        sheet
            .names
            .iter()
            .zip(&sheet.positions)
            .for_each(|(&name, &at)| positions[name as usize] = at);
        sheet
            .triangles
            .as_flattened_mut()
            .iter_mut()
            .for_each(|vertex| *vertex = sheet.names[*vertex as usize]);
        (sheet.positions, sheet.names) = (positions, (0..sheet.name_count as u32).collect());
        // In the end, each corner may be a vertex of its own.
        sheet.name_count += 3 * sheet.triangles.len();
        Self { is_frayed: vec![false; sheet.name_count], sheet, mesh, names, faces, splits: 0 }
    }

    pub fn is_frayed(&self, name: u32) -> bool {
        self.is_frayed[name as usize]
    }

    /// Tears across each of `springs` that is not near an earlier one, at an end that `may_split`.
    pub fn tear(
        &mut self,
        springs: &[[u32; 2]],
        positions: &[Vec3],
        may_split: impl Fn(u32) -> bool,
    ) -> Vec<Part> {
        let count = self.sheet.positions.len();
        let mut rip = Rip {
            polygons: self.sheet.polygons(),
            fans: Incidence::new(0..count, &self.sheet.triangles),
            positions,
        };
        let (mut is_busy, mut reached) = (vec![false; count], Vec::new());
        for &[a, b] in springs {
            if is_busy[a as usize] || is_busy[b as usize] {
                continue;
            }
            // A tear goes on, or else starts from a border, before it starts anywhere else.
            let rank = |name: u32| {
                (
                    self.is_frayed(name),
                    rip.darts(name).any(|dart| rip.polygons.across(dart).is_none()),
                )
            };
            let ends = if rank(a) >= rank(b) { [(a, b), (b, a)] } else { [(b, a), (a, b)] };
            let cuts = ends
                .into_iter()
                .filter(|end| may_split(end.0))
                .map(|(name, other)| rip.edges_across(name, other));
            for dart in { cuts }.find(|edges| !edges.is_empty()).unwrap_or_default() {
                for end in rip.polygons.ends(dart) {
                    rip.darts(end)
                        .for_each(|near| is_busy[rip.polygons.ends(near)[1] as usize] = true);
                    reached.push(end);
                }
                rip.polygons.map.unsew(2, dart);
            }
        }
        reached.sort_unstable();
        reached.dedup();
        let mut parts = Vec::new();
        for name in reached.into_iter().filter(|&name| may_split(name)) {
            self.is_frayed[name as usize] = true;
            self.split(name, &rip, &mut parts);
        }
        if !parts.is_empty() {
            self.show();
        }
        parts
    }

    /// Makes a vertex of each cell of the map that `whole` has come to be.
    fn split(&mut self, whole: u32, rip: &Rip, parts: &mut Vec<Part>) {
        let mut cells: Vec<Vec<Dart>> = Vec::new();
        for dart in rip.darts(whole) {
            if !cells.iter().any(|cell| cell.contains(&dart)) {
                cells.push(rip.polygons.map.cell(0, dart));
            }
        }
        for (index, cell) in cells.iter().enumerate().filter(|_| cells.len() > 1) {
            let name = if index == 0 { whole } else { self.sheet.names.len() as u32 };
            if index > 0 {
                self.sheet.names.push(name);
                self.sheet.positions.push(self.sheet.positions[whole as usize]);
                (self.is_frayed[name as usize], self.splits) = (true, self.splits + 1);
            }
            for dart in cell {
                let corners = &mut self.sheet.triangles[dart.index() / 6];
                corners
                    .iter_mut()
                    .filter(|corner| **corner == whole)
                    .for_each(|corner| *corner = name);
            }
            parts.push(Part { name, whole, shift: rip.retreat(cell) });
        }
    }

    /// Brings `mesh` up to date. A vertex stays with the part that it had, if any corner does.
    fn show(&mut self) {
        let Self { sheet, mesh, names, faces, .. } = self;
        let mut is_kept = vec![false; names.len()];
        for (&face, own) in faces.iter().zip(&sheet.triangles) {
            for (vertex, &name) in
                mesh.triangles[face].into_iter().map(|vertex| vertex as usize).zip(own)
            {
                is_kept[vertex] |= names[vertex] == name;
            }
        }
        let mut copies = HashMap::new();
        mesh.diagonals.clear();
        for ((&face, own), diagonals) in faces.iter().zip(&sheet.triangles).zip(&sheet.diagonals) {
            for (vertex, &name) in mesh.triangles[face].iter_mut().zip(own) {
                let old = *vertex as usize;
                if !std::mem::replace(&mut is_kept[old], true) {
                    names[old] = name;
                } else if names[old] != name {
                    *vertex = *copies.entry((old, name)).or_insert_with(|| {
                        mesh.positions.push(mesh.positions[old]);
                        names.push(name);
                        names.len() as u32 - 1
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
