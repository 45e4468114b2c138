//! The springs, hinges and masses of one cloth, read from its generalized map.

use std::collections::{HashSet, VecDeque};

use glam::DVec3;

use super::elements::{Hinge, Sail, Spring, Trio};
use crate::cloth::Fabric;
use crate::geometry::Mesh;
use crate::geometry::tolerance::RIGHT_ANGLE;
use crate::topology::{Dart, PolygonMap};

/// In kg/m³.
const AIR_DENSITY: f32 = 1.2;
/// A quad's diagonal may stretch this many times further than its threads.
const SHEAR_LIMIT: f32 = 4.0;

/// One cloth's elements, over the mesh's own numbering.
pub struct Weave {
    pub masses: Vec<f64>,
    pub springs: Vec<Trio>,
    pub hinges: Vec<Hinge>,
    pub sails: Vec<Sail>,
}

impl Weave {
    pub fn new(mesh: &Mesh, triangles: &[[u32; 3]], fabric: &Fabric) -> Self {
        let surface = Quilt::new(mesh, triangles);
        Self {
            masses: surface.masses(fabric),
            springs: surface.trios(fabric),
            hinges: if fabric.bend > 0.0 { surface.hinges(fabric) } else { Vec::new() },
            sails: if fabric.drag > 0.0 { surface.sails(triangles, fabric) } else { Vec::new() },
        }
    }
}

/// The triangles of `mesh` that have an area, each once.
pub fn sound_triangles(mesh: &Mesh) -> Vec<[u32; 3]> {
    let mut seen = HashSet::with_capacity(mesh.triangles.len());
    let is_sound = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize]);
        let mut key = *triangle;
        key.sort_unstable();
        (b - a).cross(c - a).length() > 1e-14 && seen.insert(key)
    };
    mesh.triangles.iter().copied().filter(is_sound).collect()
}

/// A map of triangles, of which some pairs are quads.
struct Quilt<'a> {
    mesh: &'a Mesh,
    polygons: PolygonMap,
    edges: Vec<Dart>,
    /// For each dart, whether its edge cuts a quad.
    is_diagonal: Vec<bool>,
}

impl<'a> Quilt<'a> {
    fn new(mesh: &'a Mesh, triangles: &[[u32; 3]]) -> Self {
        let polygons = PolygonMap::new(triangles.iter().map(|triangle| &triangle[..]));
        let edges = polygons.map.cells(1);
        let mut quilt =
            Self { mesh, polygons, edges, is_diagonal: vec![false; 6 * triangles.len()] };
        let given: HashSet<_> = mesh.diagonals.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        quilt.pair_up(|quilt, dart| {
            let [a, b] = quilt.polygons.ends(dart);
            given.contains(&[a.min(b), a.max(b)])
        });
        // A grid that was saved as triangles is still woven along its rows and columns.
        quilt.pair_up(Self::faces_a_right_angle);
        quilt
    }

    /// Makes a quad of each two free triangles whose shared edge is `chosen` from both sides.
    fn pair_up(&mut self, chosen: impl Fn(&Self, Dart) -> bool) {
        for index in 0..self.edges.len() {
            let dart = self.edges[index];
            let Some(other) = self.polygons.across(dart) else { continue };
            if [dart, other].iter().all(|&side| !self.is_in_quad(side) && chosen(self, side)) {
                self.darts(dart).for_each(|dart| self.is_diagonal[dart.index()] = true);
            }
        }
    }

    fn is_in_quad(&self, dart: Dart) -> bool {
        self.round(dart).iter().any(|side| self.is_diagonal[side.index()])
    }

    fn faces_a_right_angle(&self, dart: Dart) -> bool {
        let [a, b, c] = self.corners(dart).map(|vertex| self.at(vertex));
        (a - c).normalize().dot((b - c).normalize()).abs() < RIGHT_ANGLE.into()
    }

    fn at(&self, vertex: u32) -> DVec3 {
        self.mesh.positions[vertex as usize].as_dvec3()
    }

    /// The ends of the edge of `dart`, then the third corner of its triangle.
    fn corners(&self, dart: Dart) -> [u32; 3] {
        let [a, b] = self.polygons.ends(dart);
        [a, b, self.polygons.wing(dart)]
    }

    fn area(&self, corners: [u32; 3]) -> f64 {
        let [a, b, c] = corners.map(|vertex| self.at(vertex));
        0.5 * (b - a).cross(c - a).length()
    }

    /// The edge of `dart` as seen from each of its one or two triangles.
    fn sides(&self, dart: Dart) -> impl Iterator<Item = Dart> + use<> {
        [Some(dart), self.polygons.across(dart)].into_iter().flatten()
    }

    /// All darts of the edge of `dart`.
    fn darts(&self, dart: Dart) -> impl Iterator<Item = Dart> + use<> {
        self.sides(dart).chain(self.sides(self.polygons.map.alpha(0, dart)))
    }

    /// A triangle gives a third to each corner, and a quad a quarter.
    fn masses(&self, fabric: &Fabric) -> Vec<f64> {
        let mut masses = vec![0.0; self.mesh.positions.len()];
        for side in self.edges.iter().flat_map(|&edge| self.sides(edge)) {
            let corners = self.corners(side);
            let shares = match (self.is_diagonal[side.index()], self.is_in_quad(side)) {
                (true, _) => [0.25, 0.25, 0.5],
                (false, true) => continue,
                (false, false) => [0.0, 0.0, 1.0 / 3.0],
            };
            let mass = f64::from(fabric.density) * self.area(corners);
            for (vertex, share) in corners.into_iter().zip(shares) {
                masses[vertex as usize] += share * mass;
            }
        }
        masses
    }

    /// A spring stands for the area beside it. That gives the fabric's modulus exactly on a
    /// rectangular grid and on equilateral triangles.
    fn spring(&self, edge: Dart, fabric: &Fabric) -> Spring {
        let [a, b] = self.polygons.ends(edge);
        let rest = self.at(a).distance(self.at(b));
        let area: f64 = self.sides(edge).map(|side| self.area(self.corners(side))).sum();
        let is_shear = self.is_diagonal[edge.index()];
        let (share, slack) = if is_shear { (fabric.shear, SHEAR_LIMIT) } else { (1.0, 1.0) };
        Spring {
            rest: rest as f32,
            limit: rest as f32 * (1.0 + slack * fabric.stretch_limit),
            stiffness: share * fabric.stretch * (area / (rest * rest)) as f32,
        }
    }

    /// The three sides of the triangle of `dart`, each from where the last one ends.
    fn round(&self, dart: Dart) -> [Dart; 3] {
        let next = |side| self.polygons.map.alpha(1, self.polygons.map.alpha(0, side));
        [dart, next(dart), next(next(dart))]
    }

    /// Gives each edge to one triangle, and to as few triangles as it can.
    fn trios(&self, fabric: &Fabric) -> Vec<Trio> {
        let mut is_taken = vec![false; self.is_diagonal.len()];
        let (faces, mut trios) = (self.polygons.map.cells(2), Vec::new());
        for wanted in [3, 2, 1] {
            for &face in &faces {
                // The neighbours of its neighbours come next, which makes a chessboard.
                let mut waiting = VecDeque::from([face]);
                while let Some(mut sides) = waiting.pop_front().map(|dart| self.round(dart)) {
                    if sides.iter().filter(|side| !is_taken[side.index()]).count() < wanted {
                        continue;
                    }
                    let diagonal = sides.iter().position(|side| self.is_diagonal[side.index()]);
                    sides.rotate_left(diagonal.unwrap_or(0));
                    trios.push(Trio {
                        vertices: sides.map(|side| self.polygons.vertex(side)),
                        springs: sides.map(|side| self.take(side, &mut is_taken, fabric)),
                        has_shear: diagonal.is_some().into(),
                    });
                    let beyond = sides.iter().filter_map(|&side| self.polygons.across(side));
                    let further = beyond.flat_map(|dart| self.round(dart).into_iter().skip(1));
                    waiting.extend(further.filter_map(|side| self.polygons.across(side)));
                }
            }
        }
        trios.sort_by_key(|trio| trio.vertices.into_iter().min());
        trios
    }

    fn take(&self, edge: Dart, is_taken: &mut [bool], fabric: &Fabric) -> Spring {
        if is_taken[edge.index()] {
            return Spring::ABSENT;
        }
        self.darts(edge).for_each(|dart| is_taken[dart.index()] = true);
        self.spring(edge, fabric)
    }

    /// The other neighbour of the vertex of `dart` in its triangle or quad.
    fn wing(&self, dart: Dart) -> u32 {
        let next = self.polygons.map.alpha(1, dart);
        let beyond = self.polygons.across(next).filter(|_| self.is_diagonal[next.index()]);
        self.polygons.wing(beyond.unwrap_or(dart))
    }

    /// Between quads, each end of an edge has half a hinge, whose wings are that end's
    /// neighbours. The two halves at a grid's vertex then bend the same thread, and are merged.
    fn hinges(&self, fabric: &Fabric) -> Vec<Hinge> {
        let mut hinges = Vec::with_capacity(self.edges.len());
        for &edge in &self.edges {
            let Some(other) = self.polygons.across(edge) else { continue };
            let half_at = |near: Dart, far: Dart| {
                let ([a, b], [c, d]) =
                    (self.polygons.ends(near), [near, far].map(|d| self.wing(d)));
                [a, b, c.min(d), c.max(d)]
            };
            let turned = [edge, other].map(|dart| self.polygons.map.alpha(0, dart));
            let halves = [half_at(edge, other), half_at(turned[0], turned[1])];
            let parts: &[_] = match self.is_diagonal[edge.index()] {
                true => &[(halves[0], 0.5)],
                false if halves[0][2..] == halves[1][2..] => &[(halves[0], 1.0)],
                false => &[(halves[0], 0.5), (halves[1], 0.5)],
            };
            let hinge = |&(vertices, share): &(_, f32)| self.hinge(vertices, share * fabric.bend);
            hinges.extend(parts.iter().filter_map(hinge));
        }
        let key = |Hinge { vertices: [a, _, c, d], .. }: &Hinge| (*a, *c, *d);
        hinges.sort_by_key(key);
        hinges.dedup_by(|next, kept| {
            // At a vertex with three neighbours or on a cone, the two may be different folds.
            let [a, b, other] = [kept.vertices[0], kept.vertices[1], next.vertices[1]];
            let (up, down) = (self.at(b) - self.at(a), self.at(other) - self.at(a));
            let is_same = key(next) == key(kept) && up.normalize().dot(down.normalize()) < -0.9;
            kept.stiffness += if is_same { next.stiffness } else { 0.0 };
            is_same
        });
        hinges
    }

    fn hinge(&self, vertices: [u32; 4], bend: f32) -> Option<Hinge> {
        let [a, b, c, d] = vertices.map(|vertex| self.at(vertex));
        let (edge, first, second) = (b - a, (b - a).cross(c - a), (d - a).cross(b - a));
        let area = 0.5 * (first.length() + second.length());
        let (first, second) = (first.try_normalize()?, second.try_normalize()?);
        (vertices[2] != vertices[3]).then(|| Hinge {
            vertices,
            stiffness: bend * (edge.length_squared() / area) as f32,
            cos: first.dot(second) as f32,
            sin: first.dot(edge.normalize().cross(second)) as f32,
        })
    }

    fn sails(&self, triangles: &[[u32; 3]], fabric: &Fabric) -> Vec<Sail> {
        let mut totals = vec![0.0; self.mesh.positions.len()];
        for &triangle in triangles {
            let area = self.area(triangle);
            triangle.iter().for_each(|&vertex| totals[vertex as usize] += area);
        }
        let sail = |&vertices: &[u32; 3]| Sail {
            vertices,
            shares: vertices.map(|v| (self.area(vertices) / totals[v as usize]) as f32),
            drag: 0.5 * AIR_DENSITY * fabric.drag / fabric.density,
            lift: fabric.lift,
        };
        triangles.iter().map(sail).collect()
    }
}
