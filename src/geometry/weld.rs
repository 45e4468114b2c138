//! Joins the vertices that a file repeats at its seams.

use std::collections::HashMap;

use glam::{I64Vec3, Vec3};

use super::Mesh;
use super::split::bounds;
use super::tolerance::{NO_AREA, WELD_OF_EDGE, WELD_OF_SIZE};

/// The side of a cell of the search grid, in reaches. Most searches then look in one cell.
const CELL: f64 = 16.0;
/// Vertices within this many roundings of each other are near misses.
const NEAR_MISS: f32 = 10.0;
/// Inexact copies are believed only if the near misses make them no more than this many times more.
const MOST_MISSES: f32 = 1.15;

/// A mesh with one vertex where its source had several.
pub struct Welded {
    /// Its vertices keep their order. It has no texture coordinates.
    pub mesh: Mesh,
    /// For each vertex of the source, its number in `mesh`.
    pub vertices: Vec<u32>,
}

/// Welds the vertices on borders that are within rounding plus `distance` of each other, and the
/// ends of edges that have no length, wherever `may_join` agrees. Surfaces that merely touch away
/// from their borders stay apart.
pub fn weld(mesh: &Mesh, distance: f32, may_join: impl Fn(u32, u32) -> bool) -> Welded {
    let at = |vertex: u32| mesh.positions[vertex as usize];
    let edges = edges(&mesh.triangles);
    let rounding = rounding(mesh, &edges);
    let mut is_open = mesh.used_vertices().into_iter().map(|used| !used).collect::<Vec<_>>();
    for &([a, b], faces) in &edges {
        if faces % 2 == 1 || at(a).distance(at(b)) <= rounding {
            (is_open[a as usize], is_open[b as usize]) = (true, true);
        }
    }
    let is_edge = |ends: [u32; 2]| edges.binary_search_by_key(&ends, |edge| edge.0).is_ok();
    let within = |reach: f32| {
        cluster(&mesh.positions, &is_open, reach, |a, b| {
            (at(a).distance(at(b)) <= rounding || !is_edge([a, b])) && may_join(a, b)
        })
    };
    let moved =
        |leaders: &[u32]| (0..).zip(leaders).filter(|&(own, &to)| at(own) != at(to)).count();
    let mut leaders = within(rounding + distance);
    // Borders that a simulator has drawn together miss each other by any small amount. To weld
    // only the nearest would leave the panels touching here and there.
    let copies = moved(&leaders) as f32;
    if distance == 0.0
        && copies > 0.0
        && moved(&within(NEAR_MISS * rounding)) as f32 > MOST_MISSES * copies
    {
        leaders = within(0.0);
    }
    adopt_strays(mesh, &mut leaders, may_join);
    renumber(mesh, &leaders)
}

/// Each edge, lower end first and in order, with the number of different triangles at it.
pub fn edges(triangles: &[[u32; 3]]) -> Vec<([u32; 2], usize)> {
    let sorted = triangles.iter().map(|&(mut corners)| {
        corners.sort_unstable();
        corners
    });
    let mut faces: Vec<_> = sorted.filter(|[a, b, c]| a != b && b != c).collect();
    faces.sort_unstable();
    faces.dedup();
    let mut sides: Vec<_> = faces.iter().flat_map(|&[a, b, c]| [[a, b], [a, c], [b, c]]).collect();
    sides.sort_unstable();
    sides.chunk_by(PartialEq::eq).map(|same| (same[0], same.len())).collect()
}

/// How far apart two copies of one vertex may have been left by arithmetic or by few digits.
fn rounding(mesh: &Mesh, edges: &[([u32; 2], usize)]) -> f32 {
    let at = |vertex: u32| mesh.positions[vertex as usize];
    let mut lengths: Vec<f32> = edges.iter().map(|&([a, b], _)| at(a).distance(at(b))).collect();
    if lengths.is_empty() {
        return 0.0;
    }
    let middle = lengths.len() / 2;
    let edge = *lengths.select_nth_unstable_by(middle, f32::total_cmp).1;
    let (low, high) = bounds(mesh.triangles.as_flattened().iter().map(|&vertex| at(vertex)));
    let last_place = f32::EPSILON * low.abs().max(high.abs()).max_element();
    (WELD_OF_SIZE * low.distance(high) + 2.0 * last_place).min(WELD_OF_EDGE * edge)
}

/// For each vertex, the nearest earlier leader within `reach`, or else itself. Following leaders
/// only, a chain of close vertices cannot collapse into one.
fn cluster(
    positions: &[Vec3],
    is_open: &[bool],
    reach: f32,
    may_join: impl Fn(u32, u32) -> bool,
) -> Vec<u32> {
    let side = CELL * f64::from(reach.max(f32::MIN_POSITIVE));
    let cell = |at: Vec3, shift: f32| ((at.as_dvec3() + f64::from(shift)) / side).as_i64vec3();
    let mut cells: HashMap<I64Vec3, Vec<u32>> = HashMap::new();
    let mut leaders: Vec<u32> = (0..positions.len() as u32).collect();
    for (vertex, &at) in (0..).zip(positions).filter(|&(vertex, _)| is_open[vertex as usize]) {
        let (low, high) = (cell(at, -reach), cell(at, reach));
        let rows = (low.x..=high.x).flat_map(|x| (low.y..=high.y).map(move |y| (x, y)));
        let near = rows.flat_map(|(x, y)| (low.z..=high.z).map(move |z| I64Vec3::new(x, y, z)));
        let nearest = near
            .filter_map(|cell| cells.get(&cell))
            .flatten()
            .map(|&other| (at.distance(positions[other as usize]), other))
            .filter(|&(distance, other)| distance <= reach && may_join(other, vertex))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        match nearest {
            Some((_, leader)) => leaders[vertex as usize] = leader,
            None => cells.entry(cell(at, 0.0)).or_default().push(vertex),
        }
    }
    leaders
}

/// A vertex whose faces all lack area has no mass, so it would stay behind and draw those faces
/// out. It goes with the nearest corner that has some.
fn adopt_strays(mesh: &Mesh, leaders: &mut [u32], may_join: impl Fn(u32, u32) -> bool) {
    let at = |vertex: u32| mesh.positions[vertex as usize];
    let (mut has_mass, mut flat) = (vec![false; leaders.len()], Vec::new());
    for corners in mesh.triangles.iter().map(|corners| corners.map(|v| leaders[v as usize])) {
        let [a, b, c] = corners.map(at);
        if (b - a).cross(c - a).length() > NO_AREA {
            corners.iter().for_each(|&corner| has_mass[corner as usize] = true);
        } else {
            flat.push(corners);
        }
    }
    let mut hosts = HashMap::new();
    for corners in flat {
        for stray in corners.into_iter().filter(|&corner| !has_mass[corner as usize]) {
            let fit = corners.into_iter().filter(|&v| has_mass[v as usize] && may_join(v, stray));
            let distance = |vertex: &u32| at(*vertex).distance(at(stray));
            let host = fit.min_by(|a, b| distance(a).total_cmp(&distance(b)));
            hosts.extend(host.map(|host| (stray, host)));
        }
    }
    leaders.iter_mut().for_each(|leader| *leader = *hosts.get(leader).unwrap_or(leader));
}

fn renumber(source: &Mesh, leaders: &[u32]) -> Welded {
    let (mut mesh, mut numbers) = (Mesh::default(), Vec::with_capacity(leaders.len()));
    for (vertex, &leader) in leaders.iter().enumerate() {
        numbers.push(mesh.positions.len() as u32);
        if leader as usize == vertex {
            mesh.positions.push(source.positions[vertex]);
        }
    }
    let vertices: Vec<u32> = leaders.iter().map(|&leader| numbers[leader as usize]).collect();
    let number = |vertex: u32| vertices[vertex as usize];
    mesh.triangles = source.triangles.iter().map(|corners| corners.map(number)).collect();
    // A quad that has lost a corner is a triangle, and all its edges are sides.
    let collapsed = mesh.triangles.iter().filter(|[a, b, c]| a == b || b == c || c == a);
    let key = |ends: &[u32]| (ends.iter().min().copied(), ends.iter().max().copied());
    let sides: std::collections::HashSet<_> = collapsed.map(|corners| key(corners)).collect();
    let diagonals = source.diagonals.iter().map(|ends| ends.map(number));
    mesh.diagonals = diagonals.filter(|ends| !sides.contains(&key(ends))).collect();
    Welded { mesh, vertices }
}

#[cfg(test)]
mod tests {
    use glam::Vec2;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Random, seeded};

    fn joined(a: &Mesh, b: &Mesh) -> Mesh {
        let shifted = b.triangles.iter().map(|t| t.map(|v| v + a.positions.len() as u32));
        let triangles = a.triangles.iter().copied().chain(shifted).collect();
        Mesh::new([&a.positions[..], &b.positions].concat(), triangles)
    }

    fn count(mesh: &Mesh, distance: f32) -> usize {
        weld(mesh, distance, |_, _| true).mesh.positions.len()
    }

    #[test]
    fn closed_surfaces_that_touch_stay_apart() {
        let cube = Mesh::cuboid(Vec3::ONE);
        assert_eq!(count(&joined(&cube, &cube.clone().translated(Vec3::ONE)), 0.0), 16);
    }

    #[test]
    fn a_gap_is_closed_only_within_the_distance_given() {
        let panel = Mesh::grid(Vec2::ONE, [5, 5]);
        let pair = joined(&panel, &panel.clone().translated(1.001 * Vec3::X));
        assert_eq!([0.0, 0.0005, 0.002].map(|distance| count(&pair, distance)), [50, 50, 45]);
        assert_eq!(weld(&pair, 0.002, |_, _| false).mesh.positions.len(), 50);
    }

    #[test]
    fn borders_that_miss_by_varying_amounts_are_no_copies() {
        let panel = Mesh::grid(Vec2::ONE, [2, 9]);
        let mut other = panel.clone().translated(Vec3::X);
        other.positions.iter_mut().for_each(|at| at.y = 1e-5 + 1.5e-4 * (at.z + 0.5));
        assert_eq!(count(&joined(&panel, &other), 0.0), 36);
    }

    #[test]
    fn a_vertex_of_a_flat_face_alone_goes_with_its_nearest_corner() {
        let positions = vec![Vec3::ZERO, Vec3::X, Vec3::Y, 0.8 * Vec3::X, Vec3::Z];
        let welded = weld(&Mesh::new(positions, vec![[0, 1, 2], [0, 3, 1]]), 0.0, |_, _| true);
        assert_eq!(welded.vertices, [0, 1, 2, 1, 3]);
    }

    proptest! {
        #![proptest_config(seeded(32))]

        #[test]
        fn loose_triangles_of_a_grid_become_the_grid_at_any_size_and_place(
            nx in 2..9u32, nz in 2..9u32, exponent in -2..4, away in 0.0..50.0f32, seed: u64,
        ) {
            let (size, mut random) = (10f32.powi(exponent), Random(seed));
            let grid = Mesh::grid(Vec2::splat(size), [nx, nz]).translated(away * size * Vec3::ONE);
            let corners = grid.triangles.as_flattened();
            let noisy = |&v: &u32| grid.positions[v as usize] + 1e-6 * size * random.vector();
            let loose = (0..grid.triangles.len() as u32).map(|t| [0, 1, 2].map(|k| 3 * t + k));
            let soup = Mesh::new(corners.iter().map(noisy).collect(), loose.collect());
            let welded = weld(&soup, 0.0, |_, _| true);
            prop_assert_eq!(welded.mesh.positions.len(), grid.positions.len());
            for (&vertex, &corner) in welded.vertices.iter().zip(corners) {
                let (found, expected) =
                    (welded.mesh.positions[vertex as usize], grid.positions[corner as usize]);
                prop_assert!(found.distance(expected) < 1e-4 * size);
            }
        }
    }
}
