//! Moving colliders, pins and grippers, and choosing the step.

use std::f32::consts::{FRAC_PI_2, TAU};

use nappe::cloth::*;
use nappe::geometry::Mesh;
use nappe::glam::{DAffine3, Quat, Vec2, Vec3};

use super::{DENSITY, DT, G, Host, corners, cotton, sheet, square};
use crate::support::assert_close;
use crate::support::run::{mean, on_both_back_ends};

on_both_back_ends![
    a_collider_reaches_its_pose_at_any_speed_and_takes_the_cloth_along,
    a_turning_collider_sweeps_its_arc,
    a_mesh_collider_reaches_its_vertices_at_any_speed,
    a_pin_reaches_its_targets_and_its_pose,
    steps_of_changing_length_give_hookes_extension,
    several_grippers_take_move_and_let_go,
];

fn a_collider_reaches_its_pose_at_any_speed_and_takes_the_cloth_along(backend: Backend) {
    for speed in [1.0, 30.0, 300.0] {
        let mut host = Host::in_space(backend);
        let cloth = host.add(sheet(0.3, 5, Vec3::ZERO));
        let plate = square(2.0, 2, Vec3::ZERO);
        let collider =
            host.add_collider(ColliderDef::mesh(plate.clone()).with_pose(-0.01 * Vec3::Y)).unwrap();
        host.meshes.push((collider, plate));
        for step in 1..=3 {
            let place = (speed * step as f32 / 60.0 - 0.01) * Vec3::Y;
            host.set_collider_pose(collider, place).unwrap();
            host.run(1);
            assert_eq!(host.collider_pose(collider).unwrap().position(), place);
            assert!(host.at(cloth).iter().all(|at| at.y > place.y), "at {speed} m/s");
        }
        assert_close(mean(&host.velocities(cloth).unwrap()).y, speed.into(), 0.25, "the speed");
    }
}

/// The straight paths between the two poses, which are the same, would miss the cloth.
fn a_turning_collider_sweeps_its_arc(backend: Backend) {
    let mut host = Host::in_space(backend);
    let cloth = host.add(sheet(0.1, 3, Vec3::new(0.0, 0.5, 0.0)));
    let blade = Mesh::grid(Vec2::new(1.0, 1.0), [2, 2]).translated(0.6 * Vec3::X);
    let collider = host.add_collider(ColliderDef::mesh(blade.clone())).unwrap();
    host.meshes.push((collider, blade));
    for third in 1..=3 {
        let pose = Pose::new(Vec3::ZERO, Quat::from_rotation_z(TAU * third as f32 / 3.0));
        host.add_collider_waypoint(collider, 0.1 * f64::from(third), pose).unwrap();
    }
    host.checked_step(0.3);
    assert!(host.collider_pose(collider).unwrap().rotation().angle_between(Quat::IDENTITY) < 1e-3);
    assert!(host.centre(cloth).x < -0.5, "the cloth is at {}", host.centre(cloth));
}

fn a_mesh_collider_reaches_its_vertices_at_any_speed(backend: Backend) {
    for height in [0.02, 2.0] {
        let mut host = Host::in_space(backend);
        let cloth = host.add(sheet(0.3, 5, 0.01 * Vec3::Y));
        let skin = square(4.0, 3, Vec3::ZERO);
        let collider = host.add_collider(ColliderDef::mesh(skin.clone())).unwrap();
        host.meshes.push((collider, skin.clone()));
        let mut posed = skin.positions.clone();
        posed.iter_mut().for_each(|at| at.y = height * (1.0 - 0.01 * at.length()));
        host.set_collider_vertices(collider, &posed).unwrap();
        host.run(1);
        let mut reached = skin.positions;
        host.read_collider_vertices(collider, &mut reached).unwrap();
        assert_eq!(reached, posed);
        assert!(host.at(cloth).iter().all(|at| at.y > 0.99 * height));
    }
}

#[test]
fn welded_vertices_of_a_collider_may_part() {
    let mut host = Host::in_space(Backend::Cpu);
    let cloth = host.add(sheet(0.1, 3, Vec3::new(0.3, 0.02, 0.3)));
    let halves = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];
    let mut positions = halves.map(|[x, z]| Vec3::new(x, 0.0, z));
    let mesh = Mesh::new(positions.into(), vec![[0, 1, 2], [3, 4, 5]]);
    let collider = host.add_collider(ColliderDef::mesh(mesh.clone())).unwrap();
    host.meshes.push((collider, mesh));
    host.run(1);
    positions[3..].iter_mut().for_each(|at| at.y = 0.1);
    host.set_collider_vertices(collider, &positions).unwrap();
    host.run(1);
    let mut reached = [Vec3::ZERO; 6];
    host.read_collider_vertices(collider, &mut reached).unwrap();
    assert!(reached == positions && host.centre(cloth).y > 0.1);
}

fn a_pin_reaches_its_targets_and_its_pose(backend: Backend) {
    let mut host = Host::on_earth(backend);
    let cloth = host.add(sheet(0.4, 7, Vec3::ZERO));
    let pin = host.add_pin(cloth, PinDef::new([6, 0])).unwrap();
    let mut targets = [6, 0].map(|vertex| host.at(cloth)[vertex]);
    for (step, stride) in [0.001, 0.05, 0.0, 1.0, 0.01].into_iter().enumerate() {
        targets = targets.map(|at| at + stride * Vec3::new(0.0, 0.6, -0.8));
        host.set_pin_targets(pin, &targets).unwrap();
        host.checked_step(DT * (1.0 + 0.7 * step as f64));
        assert_eq!([6, 0].map(|vertex| host.at(cloth)[vertex]), targets);
    }
    let turn = Quat::from_rotation_y(0.3);
    host.set_pin_pose(pin, Pose::new(Vec3::Y, turn)).unwrap();
    host.checked_step(0.2);
    assert!(host.at(cloth)[6].distance(turn * targets[0] + Vec3::Y) < 1e-6);
}

#[test]
fn a_pin_lets_go_in_the_middle_of_a_later_step() {
    let mut host = Host::on_earth(Backend::Cpu);
    let cloth = host.add(sheet(0.4, 3, Vec3::ZERO));
    let pin = host.add_pin(cloth, PinDef::new(0..9)).unwrap();
    host.remove_pin_after(pin, 1.01).unwrap();
    (0..10).for_each(|_| _ = host.checked_step(0.15));
    assert_close(-host.centre(cloth).y, 0.5 * G * 0.49f64.powi(2), 0.01, "the fall");
    assert_eq!(host.remove_pin(pin), Err(WorldError::StaleHandle("pin")));
}

/// A bar of length L extends under its own weight by ρ·g·L² / 2k.
fn steps_of_changing_length_give_hookes_extension(backend: Backend) {
    for steps in [&[1.0 / 45.0, 1.0 / 90.0][..], &[0.1, 0.0004, 0.0, 1.0 / 59.0, 1e-7, 0.003]] {
        let mut host = Host::on_earth(backend);
        let upright = DAffine3::from_rotation_x(FRAC_PI_2.into());
        let strip = Mesh::grid(Vec2::new(0.2, 1.0), [5, 21]).transformed(upright);
        let fabric = cotton(|it| (it.stretch, it.damping, it.drag) = (80.0, 20.0, 0.0));
        let cloth = host.add(ClothDef::new(strip).with_fabric(fabric));
        host.add_pin(cloth, PinDef::new(0..5)).unwrap();
        for &dt in steps.iter().cycle() {
            host.checked_step(dt);
            if host.time() > 1.0 {
                let extension = -0.5 - mean(&host.at(cloth)[100..]).y;
                assert_close(extension, DENSITY * G / 160.0, 0.05, &format!("{steps:?}"));
            }
            if host.time() > 1.5 {
                break;
            }
        }
    }
}

#[test]
fn a_free_fall_is_the_same_in_steps_of_any_length() {
    let mut host = Host::on_earth(Backend::Cpu);
    let cloth = host.add(sheet(0.4, 5, Vec3::ZERO));
    for dt in [0.5, 1e-4, 0.017, 1.0, 1e-6, 0.25] {
        host.checked_step(dt);
        assert_close(-host.centre(cloth).y, 0.5 * G * host.time().powi(2), 0.005, "the fall");
    }
}

fn several_grippers_take_move_and_let_go(backend: Backend) {
    let mut host = Host::on_earth(backend);
    host.add_collider(ColliderDef::floor()).unwrap();
    let cloth = host.add(ClothDef::new(square(0.5, 9, 0.005 * Vec3::Y)));
    let held = corners(9).map(|vertex| (vertex as usize, host.add_gripper(cloth, vertex).unwrap()));
    let start = host.at(cloth);
    let target = |vertex: usize| 0.8 * start[vertex] + 0.6 * Vec3::Y;
    held.iter().for_each(|&(vertex, it)| host.set_gripper_target(it, target(vertex)).unwrap());
    host.run(50);
    assert!(held.iter().all(|&(vertex, _)| host.at(cloth)[vertex].distance(target(vertex)) < 0.01));

    held[2..].iter().for_each(|&(_, gripper)| host.remove_gripper(gripper).unwrap());
    // These two pull apart by far more than the cloth has to give.
    held[..2].iter().for_each(|&(vertex, it)| {
        host.set_gripper_target(it, target(vertex) * Vec3::new(9.0, 1.0, 1.0)).unwrap()
    });
    host.run(50);
    let at = host.at(cloth);
    assert!(at[0].y > 0.5 && at[8].y > 0.5 && at[80].y < 0.3, "{at:?}");
    assert!((0.45..0.53).contains(&at[0].distance(at[8])), "{}", at[0].distance(at[8]));
    held[..2].iter().for_each(|&(_, gripper)| host.remove_gripper(gripper).unwrap());
    host.run(70);
    assert!(host.centre(cloth).y < 0.15);
}

#[test]
fn more_grippers_than_a_block_of_particles_holds_all_pull() {
    let mut host = Host::on_earth(Backend::Cpu);
    let cloth = host.add(sheet(0.5, 5, Vec3::ZERO));
    for (vertex, at) in (0..).zip(host.at(cloth)) {
        let gripper = host.add_gripper(cloth, vertex).unwrap();
        host.set_gripper_target(gripper, at + 0.1 * Vec3::Y).unwrap();
    }
    host.run(30);
    assert!(host.at(cloth).iter().all(|at| (at.y - 0.1).abs() < 0.005), "{:?}", host.at(cloth));
}
