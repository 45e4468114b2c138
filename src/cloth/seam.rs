//! A seam in a world: stitches that draw two cloths, or two parts of one, together.
//!
//! The two sides stay separate surfaces, under the guarantee like any others.

use std::collections::{HashMap, HashSet};

use glam::Vec3;

use super::instance::ClothInstance;
use super::{ClothId, Sewing};
use crate::geometry::index::VertexId;
use crate::geometry::weld::edges;
use crate::geometry::{Mesh, Stitch};

/// A seam starts open if a stitch is longer than this, in m.
const OPEN: f32 = 0.01;
/// Gravity comes back in this time after the seam has shut, in s.
const LOWERING: f64 = 0.25;

#[derive(Clone)]
pub(super) struct SeamInstance {
    /// The cloth that the stitches start from, and the cloth that they end on.
    pub cloths: [ClothId; 2],
    pub stitches: Vec<SewnStitch>,
    pub closing: Closing,
}

/// A stitch between vertices that go by their ids.
#[derive(Clone, Copy)]
pub(super) struct SewnStitch {
    /// The vertex that it starts from, and the ends of the edge that it ends on.
    pub vertex_ids: [VertexId; 3],
    pub along: f32,
    /// When it was sewn, in m.
    pub length: f32,
}

/// How one seam is drawn shut.
#[derive(Clone, Copy)]
pub(super) struct Closing {
    pub sewing: Sewing,
    /// The world's time when it was sewn, in s.
    start: f64,
    is_open: bool,
}

impl Closing {
    /// How long a stitch that started at `length` may be at `time`.
    pub fn length_at(&self, length: f32, time: f64) -> f32 {
        let Sewing { time: duration, width, .. } = self.sewing;
        width + (1.0 - smoothstep((time - self.start) / duration)) * (length - width).max(0.0)
    }

    /// The share of gravity that acts at `time`.
    pub fn gravity_share(&self, time: f64) -> f32 {
        let is_weightless = self.is_open && self.sewing.weightless;
        let since = time - self.start - self.sewing.time;
        if is_weightless { smoothstep(since / LOWERING) } else { 1.0 }
    }

    /// Whether it has shut, and gravity is back.
    pub fn is_over(&self, time: f64) -> bool {
        time >= self.start + self.sewing.time + LOWERING
    }
}

impl SeamInstance {
    /// `positions` are those of the vertices of the two `cloths` now, and `clock` is the time.
    pub fn new(
        cloths: [&ClothInstance; 2],
        positions: [&[Vec3]; 2],
        stitches: &[Stitch],
        sewing: Sewing,
        clock: f64,
    ) -> Self {
        const SIDES: [usize; 3] = [0, 1, 1];
        let is_one_cloth = cloths[0].id == cloths[1].id;
        let has_mass = |side: usize, id: VertexId| {
            let model = &cloths[side].model;
            model.rest[model.particles[id]].w > 0.0
        };
        let mut ends = Vec::new();
        for stitch in stitches {
            let vertices = [stitch.vertex, stitch.edge[0], stitch.edge[1]];
            let ids @ [a, b, c] = [0, 1, 2].map(|k| cloths[SIDES[k]].vertex_id(vertices[k]));
            let is_loop = is_one_cloth && (a == b || a == c);
            if !is_loop && (0..3).all(|k| has_mass(SIDES[k], ids[k])) {
                ends.push((ids, stitch.along));
            }
        }
        add_middles(&mut ends, cloths);
        let sewn = |(vertex_ids, along): ([VertexId; 3], f32)| {
            let place = |k: usize| {
                positions[SIDES[k]][cloths[SIDES[k]].first_vertex(vertex_ids[k]) as usize]
            };
            let length = (place(1) - place(0)).lerp(place(2) - place(0), along).length();
            SewnStitch { vertex_ids, along, length }
        };
        let stitches: Vec<_> = ends.into_iter().map(sewn).collect();
        let is_open = stitches.iter().any(|stitch| stitch.length > OPEN);
        let closing = Closing { sewing, start: clock, is_open };
        Self { cloths: cloths.map(|cloth| cloth.id), stitches, closing }
    }

    /// The ids of the vertices of `cloth` that it holds.
    pub fn vertices_of(&self, cloth: ClothId) -> impl Iterator<Item = VertexId> {
        let is_own = [0, 1, 1].map(|side| self.cloths[side] == cloth);
        let ids = self.stitches.iter().flat_map(move |it| it.vertex_ids.into_iter().zip(is_own));
        ids.filter_map(|(id, is_own)| is_own.then_some(id))
    }
}

/// The stitches that a mesh has itself. Files may list the edges of their faces too, which are none.
pub(super) fn loose_edges(mesh: &Mesh) -> Vec<Stitch> {
    let sides = if mesh.stitches.is_empty() { Vec::new() } else { edges(&mesh.triangles) };
    let is_loose = |&&Stitch { vertex: a, edge: [b, c], .. }: &&Stitch| {
        b != c || sides.binary_search_by_key(&[a.min(b), a.max(b)], |side| side.0).is_err()
    };
    mesh.stitches.iter().filter(is_loose).copied().collect()
}

fn smoothstep(fraction: f64) -> f32 {
    let fraction = fraction.clamp(0.0, 1.0);
    (fraction * fraction * (3.0 - 2.0 * fraction)) as f32
}

/// Where two edges are stitched end to end, so are the vertices that finer levels put on them.
fn add_middles(stitches: &mut Vec<([VertexId; 3], f32)>, cloths: [&ClothInstance; 2]) {
    // For each side and each vertex, the other end and the middle of every edge that is halved.
    let halved = cloths.map(|cloth| {
        let mut halved: HashMap<VertexId, Vec<(VertexId, VertexId)>> = HashMap::new();
        for hierarchy in cloth.topology.multiresolution.iter().map(|own| &own.levels.hierarchy) {
            for middle in VertexId::range(hierarchy.base..hierarchy.positions.len()) {
                let [a, b] = hierarchy.parents(middle);
                halved.entry(a).or_default().push((b, middle));
                halved.entry(b).or_default().push((a, middle));
            }
        }
        halved
    });
    let is_one_cloth = cloths[0].id == cloths[1].id;
    let pair = |&([a, b, c], along): &([VertexId; 3], f32)| {
        (along.fract() == 0.0).then_some([a, if along == 0.0 { b } else { c }])
    };
    let (mut visited, mut done) = (HashSet::new(), 0);
    let mut known: HashSet<_> = stitches.iter().filter_map(pair).collect();
    while let Some(stitch) = stitches.get(done) {
        if let Some([a, b]) = pair(stitch) {
            visited.extend([[a, b]].into_iter().chain(is_one_cloth.then_some([b, a])));
            for &(ours, first) in halved[0].get(&a).into_iter().flatten() {
                for &(theirs, second) in halved[1].get(&b).into_iter().flatten() {
                    let is_loop = is_one_cloth && first == second;
                    if !is_loop
                        && visited.contains(&[ours, theirs])
                        && known.insert([first, second])
                    {
                        stitches.push(([first, second, second], 0.0));
                    }
                }
            }
        }
        done += 1;
    }
}
