//! Meshes as files give them: split at seams, and with faults.

use std::f32::consts::{PI, TAU};

use nappe::cloth::{Cloth, ClothSimulation, Collider, Options, Pin, Setup};
use nappe::frame::Simulation;
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3, vec3};

use crate::support::crossings::edges;

fn settled(cloth: Cloth, frames: u32) -> ClothSimulation {
    let setup = Setup::default().with_cloth(cloth).with_collider(Collider::floor());
    let mut simulation = ClothSimulation::new(setup, &Options::default().with_threads(1)).unwrap();
    (0..frames).for_each(|_| simulation.advance().unwrap());
    simulation
}

/// The same surface with vertices of its own for each run of `faces` triangles.
fn split(mesh: &Mesh, faces: usize) -> Mesh {
    let mut split = Mesh::default();
    for run in mesh.triangles.chunks(faces) {
        let mut own = run.as_flattened().to_vec();
        own.sort_unstable();
        own.dedup();
        let number = |vertex| (split.positions.len() + own.binary_search(&vertex).unwrap()) as u32;
        split.triangles.extend(run.iter().map(|corners| corners.map(number)));
        split.positions.extend(own.iter().map(|&vertex| mesh.positions[vertex as usize]));
    }
    split
}

/// With a seam down one side, and a whole row of vertices at each pole.
fn uv_sphere() -> Mesh {
    let mut mesh = Mesh::grid(Vec2::ONE, [13, 9]);
    for at in &mut mesh.positions {
        let (around, down) = (Vec2::from_angle(TAU * at.x), Vec2::from_angle(PI * (at.z + 0.5)));
        *at = 0.3 * vec3(around.x * down.y, down.x, around.y * down.y);
    }
    mesh
}

#[test]
fn a_cube_of_24_vertices_and_a_uv_sphere_hold_together() {
    let cube = split(&Mesh::cuboid(Vec3::splat(0.5)), 2);
    assert_eq!(cube.positions.len(), 24);
    for mesh in [cube, uv_sphere()].map(|mesh| mesh.translated(Vec3::Y)) {
        let simulation = settled(Cloth::new("shell", mesh.clone()), 60);
        let (start, now) = (&mesh.positions, simulation.positions(0));
        let pairs = (0..now.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let copies: Vec<_> = pairs.filter(|&(a, b)| start[a].distance(start[b]) < 1e-5).collect();
        assert!(copies.len() >= 24 && copies.iter().all(|&(a, b)| now[a] == now[b]));
        assert!(now.iter().all(|at| 0.0 < at.y && at.y < 0.65));
        assert_eq!(simulation.report()["initial_intersections"], 0);
        assert_eq!(*simulation.frame().surfaces[0].triangles, mesh.triangles);
    }
}

#[test]
fn a_pin_on_any_copy_of_a_vertex_holds_them_all() {
    let mesh = split(&Mesh::grid(Vec2::ONE, [5, 5]), 1).translated(2.0 * Vec3::Y);
    let (held, place) = (mesh.positions.len() - 1, mesh.positions[mesh.positions.len() - 1]);
    let cloth = Cloth::new("sheet", mesh.clone()).with_pin(Pin::new([held as u32]));
    let mut simulation = settled(cloth, 40);
    let now = simulation.positions(0);
    let copies: Vec<_> = (0..=held).filter(|&vertex| mesh.positions[vertex] == place).collect();
    assert!(copies.len() > 1 && copies.iter().all(|&vertex| now[vertex] == place));
    assert!(now.iter().all(|at| at.distance(place) < 1.6) && now.iter().any(|at| at.y < 1.5));

    simulation.set_pinned(0, copies[0] as u32, false);
    simulation.advance().unwrap();
    assert!(simulation.positions(0)[held] != place);
}

#[test]
fn without_welding_the_panels_part() {
    let mesh = split(&Mesh::grid(Vec2::ONE, [3, 2]), 2).translated(3.0 * Vec3::Y);
    let mut cloth = Cloth::new("panels", mesh).with_pin(Pin::new(0..4));
    (cloth.weld, cloth.self_collision) = (None, false);
    assert!(settled(cloth, 40).positions(0)[4..].iter().all(|at| at.y < 2.5));
}

#[test]
fn a_weld_wider_than_the_cloth_leaves_a_finite_run() {
    let mesh = split(&Mesh::grid(Vec2::splat(0.1), [3, 3]), 1).translated(Vec3::Y);
    let mut cloth = Cloth::new("scrap", mesh);
    cloth.weld = Some(1.0);
    assert!(settled(cloth, 5).positions(0).iter().all(|at| at.is_finite() && at.y < 1.0));
}

#[test]
fn a_sheet_with_faults_hangs_like_a_sound_one() {
    type Fault = fn(&mut Mesh);
    fn add(mesh: &mut Mesh, at: Vec3) -> u32 {
        mesh.positions.push(at);
        mesh.positions.len() as u32 - 1
    }
    /// Cuts a triangle in three at a point near its first corner or its first side.
    fn pierce(mesh: &mut Mesh, weights: Vec3) {
        let [a, b, c] = mesh.triangles.swap_remove(70);
        let corners = [a, b, c].map(|vertex| mesh.positions[vertex as usize]);
        let new = add(mesh, corners.iter().zip(weights.to_array()).map(|(at, w)| at * w).sum());
        mesh.triangles.extend([[a, b, new], [b, c, new], [c, a, new]]);
    }
    let faults: [(&str, Fault); 8] = [
        ("flipped", |mesh| mesh.triangles.iter_mut().step_by(3).for_each(|it| it.swap(0, 1))),
        ("repeated", |mesh| mesh.triangles.extend_from_within(20..60)),
        ("zero-area", |mesh| mesh.triangles.extend([[40, 40, 41], [30, 31, 32], [5, 5, 5]])),
        ("stray", |mesh| {
            let new = add(mesh, mesh.positions[79].midpoint(mesh.positions[80]));
            mesh.triangles.push([79, new, 80]);
        }),
        ("fin", |mesh| {
            let new = add(mesh, mesh.positions[40] + 0.1 * Vec3::Y);
            mesh.triangles.push([40, 41, new]);
        }),
        ("speck", |mesh| pierce(mesh, vec3(1.0 - 2e-5, 1e-5, 1e-5))),
        ("needles", |mesh| pierce(mesh, vec3(0.998, 1e-3, 1e-3))),
        ("cap", |mesh| pierce(mesh, vec3(0.5, 0.4999, 1e-4))),
    ];
    for (name, fault) in faults {
        let mut mesh = Mesh::grid(Vec2::ONE, [9, 9]).translated(2.0 * Vec3::Y);
        fault(&mut mesh);
        let simulation = settled(Cloth::new(name, mesh.clone()).with_pin(Pin::new(0..9)), 240);
        let (now, report) = (simulation.positions(0), simulation.report());
        for [a, b] in edges(&mesh.triangles).into_iter().map(|ends| ends.map(|end| end as usize)) {
            let gain = now[a].distance(now[b]) - mesh.positions[a].distance(mesh.positions[b]);
            assert!(gain < if name == "stray" { 0.07 } else { 0.01 }, "{name}: {gain} m longer");
        }
        assert!(now[72..81].iter().all(|at| at.y < 1.1), "{name} does not hang");
        assert!(simulation.velocities(0).iter().all(|it| it.length() < 1.0), "{name} is restless");
        assert_eq!(report["unresolved_frames"], 0, "{name}");
    }
}
