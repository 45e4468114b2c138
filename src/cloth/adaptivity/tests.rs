//! Random changes of level, judged by what they must keep.

use std::collections::HashMap;

use glam::{DVec3, Vec2};
use proptest::prelude::*;

use super::*;
use crate::cloth::model::valid_triangles;
use crate::geometry::Mesh;
use crate::geometry::index::VertexId;
use crate::geometry::weld::edges;
use crate::testing::{Random, seeded};

/// Quads, or irregular triangles.
fn sheet(random: &mut Random, is_regular: bool) -> Sheet {
    let mut mesh = Mesh::grid(Vec2::ONE, [4, 5]);
    if !is_regular {
        mesh.diagonals.clear();
        mesh.positions.iter_mut().for_each(|at| *at += 0.07 * random.vector());
    }
    Sheet::new(&mesh, &valid_triangles(&mesh))
}

/// The lumped area of each vertex id, computed from the triangles alone.
fn areas(sheet: &Sheet) -> Vec<f64> {
    let mut areas = vec![0.0; sheet.id_count];
    for (face, corners) in sheet.surface().iter().enumerate() {
        for (&corner, share) in corners.iter().zip(mass_shares(sheet.diagonals[face])) {
            areas[sheet.vertex_ids[corner as usize]] += share * sheet.area(face, *corners);
        }
    }
    areas
}

/// The area, and the momentum and twice the kinetic energy at unit density.
fn totals(areas: &[f64], velocities: &[Vec3]) -> (f64, DVec3, f64) {
    let moving =
        || areas.iter().zip(velocities).map(|(area, velocity)| (area, velocity.as_dvec3()));
    let energy = moving().map(|(area, velocity)| area * velocity.length_squared()).sum();
    (areas.iter().sum(), moving().map(|(area, velocity)| area * velocity).sum(), energy)
}

/// The total length of the boundary edges. A T-junction would add to it.
fn border_length(sheet: &Sheet) -> f64 {
    let borders = edges(sheet.surface()).into_iter().filter(|edge| edge.1 != 2);
    borders.map(|([a, b], _)| sheet.at(a).distance(sheet.at(b))).sum()
}

fn greatest_step_between_neighbours(sheet: &Sheet) -> u8 {
    let (mut first, mut greatest) = (HashMap::new(), 0);
    for (&[a, b, c], &bisections) in sheet.surface().iter().zip(&sheet.bisections) {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            greatest = bisections
                .abs_diff(*first.entry([from.min(to), from.max(to)]).or_insert(bisections))
                .max(greatest);
        }
    }
    greatest
}

#[test]
fn a_grid_of_18_has_69_vertices_a_side_at_three_levels() {
    let mesh = Mesh::grid(Vec2::splat(68.0), [18, 18]);
    let hierarchy = Hierarchy::new(&Sheet::new(&mesh, &valid_triangles(&mesh)), 3);
    let mut places: Vec<_> =
        hierarchy.positions.iter().map(|at| [at.x, at.z].map(|x| x.round() as i32)).collect();
    places.sort_unstable();
    assert!(places.into_iter().eq((-34..=34).flat_map(|x| (-34..=34).map(move |z| [x, z]))));
    assert_eq!(finest_count(18 * 18, &mesh.triangles, 3), 69 * 69);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn changes_keep_mass_momentum_and_a_whole_surface(seed: u64, count in 2..5u32, is_regular: bool) {
        let mut random = Random(seed);
        let coarse = sheet(&mut random, is_regular);
        let mut levels = Levels::new(Hierarchy::new(&coarse, count), false);
        let mut positions = levels.hierarchy.positions.clone();
        let mut velocities: Vec<_> = positions.iter().map(|_| random.vector()).collect();
        let mut carried = areas(&levels.sheet(false));
        let (mass, momentum, mut energy) = totals(&carried, &velocities);
        for round in 0..12 {
            let now = f64::from(round);
            for _ in (0..6).filter(|_| round < 9) {
                let id = VertexId((0.5 * (random.signed() + 1.0) * positions.len() as f32) as u32);
                levels.request(id, now + 1.0 + f64::from(random.signed()));
            }
            let leaving: Vec<_> = levels.expired(now).collect();
            let particles = Particles { positions: &mut positions, velocities: &mut velocities, areas: &mut carried };
            levels.change(&leaving, particles);

            let sheet = levels.sheet(false);
            let (own, totals) = (areas(&sheet), totals(&areas(&sheet), &velocities));
            prop_assert!(own.iter().zip(&carried).all(|(own, carried)| (own - carried).abs() < 1e-7));
            prop_assert!((totals.0 - mass).abs() < 1e-6 && totals.1.distance(momentum) < 1e-6);
            prop_assert!(totals.2 <= std::mem::replace(&mut energy, totals.2) + 1e-6);
            prop_assert_eq!(sheet.polygons().map.validate(), Ok(()));
            prop_assert!((border_length(&sheet) - border_length(&coarse)).abs() < 1e-5);
            prop_assert!((Mesh::new(sheet.positions.clone(), sheet.triangles.clone()).area() - mass).abs() < 1e-6);
            prop_assert!(greatest_step_between_neighbours(&sheet) <= 2);
            prop_assert!(round > 0 || levels.active_count() > 0);
        }
        prop_assert_eq!(levels.active_count(), 0);
    }
}
