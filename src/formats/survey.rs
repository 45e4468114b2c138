//! The size and the faults of a mesh, as the simulator would find them.

use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DVec3, Vec3};
use serde_json::{Value, json};

use super::MeshFile;
use crate::geometry::crossing::{edge_meets_triangle, edge_pierces_triangle};
use crate::geometry::pairs::count_pairs;
use crate::geometry::split::bounds;
use crate::geometry::tolerance::NO_AREA;
use crate::geometry::weld::{edges, weld};
use crate::geometry::{DisjointSets, Mesh};

/// A triangle is a sliver if its height is below this fraction of its longest side.
const SLIVER: f32 = 0.01;
/// The longest side that a garment or a body is likely to have in each unit.
const UNITS: [(f64, &str); 2] = [(5.0, "m"), (500.0, "cm")];

impl MeshFile {
    /// The figures of `nappe inspect`, as a JSON object.
    pub fn report(&self) -> Value {
        let mesh = &self.mesh;
        let at = |vertex: &u32| mesh.positions[*vertex as usize];
        let (low, high) = bounds(mesh.triangles.as_flattened().iter().map(at));
        let size = high.as_dvec3() - low.as_dvec3();
        let area = mesh.triangles.iter().map(|corners| {
            let [a, b, c] = corners.each_ref().map(|corner| at(corner).as_dvec3());
            0.5 * (b - a).cross(c - a).length()
        });
        let units = UNITS.iter().find(|(longest, _)| size.max_element() < *longest);
        let clips = self.rig.iter().flat_map(|rig| &rig.clips);
        let clips = clips.map(|clip| json!({ "name": clip.name, "duration": clip.span()[1] }));
        let joints = self.rig.iter().flat_map(|rig| &rig.joints).map(|joint| joint.name.as_str());
        let mut report = json!({
            "vertices": mesh.positions.len(),
            "triangles": mesh.triangles.len(),
            "quads": mesh.diagonals.len(),
            "bounds": { "min": low.to_array(), "max": high.to_array() },
            "size": size.to_array(),
            "area": area.sum::<f64>(),
            "units": units.map_or("mm", |(_, name)| name),
            "uvs": mesh.uvs.is_some(),
            "unused_vertices": mesh.used_vertices().iter().filter(|used| !**used).count(),
            "self_intersections": self_intersections(mesh),
            "objects": self.objects,
            "animations": Value::from_iter(clips),
            "joints": Value::from_iter(joints),
        });
        // A power of two changes no digit, and brings any unit within the tolerances.
        let scale = (-size.max_element().max(1e-30).log2().round()).exp2();
        let scaled = mesh.clone().transformed(DAffine3::from_scale(DVec3::splat(scale)));
        for (key, count) in faults(&scaled) {
            report[key] = count.into();
        }
        report
    }
}

/// Counts the mesh's defects, after welding it.
fn faults(source: &Mesh) -> [(&'static str, usize); 10] {
    let mesh = weld(source, 0.0, |_, _| true).mesh;
    let (mut seen, mut sound) = (HashSet::new(), Vec::new());
    let (mut degenerate, mut repeated, mut slivers) = (0, 0, 0);
    for &corners in &mesh.triangles {
        let [a, b, c] = corners.map(|vertex| mesh.positions[vertex as usize]);
        let (area, mut key) = ((b - a).cross(c - a).length(), corners);
        key.sort_unstable();
        if area <= NO_AREA || area.is_nan() {
            degenerate += 1;
        } else if seen.insert(key) {
            let longest = [b - a, c - b, a - c].map(Vec3::length_squared);
            slivers += usize::from(area < SLIVER * Vec3::from(longest).max_element());
            sound.push(corners);
        } else {
            repeated += 1;
        }
    }
    let edges = edges(&sound);
    let with = |faces: fn(usize) -> bool| edges.iter().filter(move |it| faces(it.1)).map(|it| it.0);
    let count = mesh.positions.len();
    [
        ("duplicate_vertices", source.positions.len() - count),
        ("degenerate_faces", degenerate),
        ("repeated_faces", repeated),
        ("slivers", slivers),
        ("pieces", components(count, with(|_| true))),
        ("boundaries", components(count, with(|faces| faces == 1))),
        ("boundary_edges", with(|faces| faces == 1).count()),
        ("non_manifold_edges", with(|faces| faces > 2).count()),
        ("flipped_edges", flipped(&sound, with(|faces| faces == 2))),
        ("initial_intersections", count_pairs(&mesh.positions, &sound, edge_meets_triangle)),
    ]
}

/// How many connected sets `edges` make.
fn components(vertices: usize, edges: impl Iterator<Item = [u32; 2]> + Clone) -> usize {
    let mut sets = DisjointSets::default();
    sets.reset(vertices);
    for [a, b] in edges.clone() {
        sets.join(a, b);
    }
    edges.map(|[end, _]| sets.root(end)).collect::<HashSet<_>>().len()
}

/// How many of the `shared` edges have two faces that run along them the same way.
fn flipped(triangles: &[[u32; 3]], shared: impl Iterator<Item = [u32; 2]>) -> usize {
    let mut uses = HashMap::new();
    for side in triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
        *uses.entry(side).or_insert(0) += 1;
    }
    shared.filter(|edge| uses.get(edge) != Some(&1)).count()
}

/// Counts the self-intersections of the mesh as stored, in which only equal positions are one
/// vertex.
fn self_intersections(mesh: &Mesh) -> usize {
    let mut first_at = HashMap::new();
    let mut number = |vertex: u32| {
        let bits = (mesh.positions[vertex as usize] + 0.0).to_array().map(f32::to_bits);
        *first_at.entry(bits).or_insert(vertex)
    };
    let triangles: Vec<_> = mesh.triangles.iter().map(|corners| corners.map(&mut number)).collect();
    count_pairs(&mesh.positions, &triangles, edge_pierces_triangle)
}
