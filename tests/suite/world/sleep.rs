//! Cloth at rest sleeps, and wakes when it is touched, blown, or left without support.

use nappe::cloth::*;
use nappe::glam::Vec3;

use super::{G, Host, sheet, square};
use crate::support::assert_close;
use crate::support::run::on_both_back_ends;

on_both_back_ends![
    cloth_at_rest_sleeps_and_takes_no_steps,
    whatever_could_move_sleeping_cloth_wakes_it
];

/// A rug that has fallen asleep on a table.
fn sleeping_rug(backend: Backend) -> (Host, ClothId, ColliderId) {
    let mut host = Host::on_earth(backend);
    let table = host.add_collider(ColliderDef::mesh(square(3.0, 2, Vec3::ZERO))).unwrap();
    let rug = host.add(ClothDef::new(square(0.5, 5, 0.02 * Vec3::Y)));
    host.run(6);
    assert!(!host.is_at_rest(rug).unwrap());
    assert_eq!(host.run(44).sleeping_cloths, 1);
    (host, rug, table)
}

fn cloth_at_rest_sleeps_and_takes_no_steps(backend: Backend) {
    let (mut host, rug, table) = sleeping_rug(backend);
    let (before, ball) =
        (host.at(rug), host.add_collider(ColliderDef::sphere(0.1).with_pose(Vec3::Y)).unwrap());
    for step in 0..10 {
        // A host says where everything is in every frame, whether it has moved or not.
        host.set_collider_pose(table, Pose::IDENTITY).unwrap();
        host.set_collider_vertices(table, &square(3.0, 2, Vec3::ZERO).positions).unwrap();
        host.set_collider_pose(ball, Vec3::new(0.01 * step as f32, 1.0, 0.0)).unwrap();
        host.set_gravity(Vec3::new(0.0, -9.81, 0.0)).unwrap();
        let stats = host.run(1);
        assert!(stats.collision_steps == 0 && stats.gpu.is_none() && host.is_at_rest(rug).unwrap());
    }
    assert_eq!((host.at(rug), host.velocities(rug).unwrap()), (before, vec![Vec3::ZERO; 25]));
}

fn whatever_could_move_sleeping_cloth_wakes_it(backend: Backend) {
    type Disturbance = fn(&mut Host, ClothId, ColliderId) -> Result<(), WorldError>;
    let disturbances: [(&str, Disturbance); 11] = [
        ("no support", |host, _, table| host.remove_collider(table)),
        ("a support that sinks", |host, _, table| host.set_collider_pose(table, Vec3::NEG_Y)),
        ("a support that jumps away", |host, _, table| host.teleport(&[], &[table], 9.0 * Vec3::X)),
        ("a support on another layer", |host, rug, _| host.set_layers(rug, Layers::new(0, 0))),
        ("a gale", |host, _, _| host.set_wind(20.0 * Vec3::X)),
        ("gravity", |host, _, _| host.set_gravity(Vec3::Y)),
        ("a kick", |host, rug, _| host.set_velocities(rug, &[Vec3::X; 25])),
        ("a ball from afar", |host, _, _| {
            let ball = host.add_collider(ColliderDef::sphere(0.1).with_pose(-5.0 * Vec3::Y))?;
            host.step(0.01)?;
            host.set_collider_pose(ball, Vec3::ZERO)
        }),
        ("another cloth", |host, _, _| {
            let heavy = super::cotton(|it| (it.density, it.drag, it.friction) = (20.0, 0.0, 1.0));
            let thrown = sheet(0.3, 5, Vec3::new(-0.45, 0.1, 0.0)).with_fabric(heavy);
            host.add_cloth(thrown.with_velocity(Vec3::new(5.0, -1.0, 0.0))).map(drop)
        }),
        ("a pin", |host, rug, _| {
            let pin = host.add_pin(rug, PinDef::new([12]))?;
            assert_eq!(host.run(40).sleeping_cloths, 1);
            host.set_pin_pose(pin, 0.05 * Vec3::Y)
        }),
        ("a gripper", |host, rug, _| {
            let gripper = host.add_gripper(rug, 12)?;
            assert_eq!(host.run(40).sleeping_cloths, 1);
            host.set_gripper_target(gripper, Vec3::Y)
        }),
    ];
    let (asleep, rug, table) = sleeping_rug(backend);
    for (cause, disturb) in disturbances {
        let mut host = Host { world: asleep.clone(), meshes: Vec::new() };
        disturb(&mut host, rug, table).unwrap();
        // Friction stops a kicked rug after 12 frames, so it may be at rest again by the end.
        host.run(12);
        assert!(!host.is_at_rest(rug).unwrap(), "{cause} left it at rest");
        host.run(8);
        let moved = host.at(rug)[12].distance(asleep.at(rug)[12]);
        assert!(moved > 0.01, "{cause} moved it by {moved} m");
    }
}

#[test]
fn cloth_falls_when_the_sleeping_cloth_under_it_is_removed() {
    let mut host = Host::on_earth(Backend::Cpu);
    let shelf = host.add(sheet(0.5, 5, Vec3::ZERO));
    host.add_pin(shelf, PinDef::new(0..25)).unwrap();
    let cloth = host.add(sheet(0.3, 4, 0.005 * Vec3::Y));
    assert_eq!(host.run(50).sleeping_cloths, 2);
    host.remove_cloth(shelf).unwrap();
    host.run(30);
    assert_close(0.005 - host.centre(cloth).y, 0.5 * G * 0.25, 0.01, "the fall");
}

#[test]
fn gusts_that_cannot_move_a_rug_soon_stop_waking_it() {
    let (mut host, rug, _) = sleeping_rug(Backend::Cpu);
    let awake = |step: u32| {
        host.set_wind((2.0 + (0.1 * step as f32).sin()) * Vec3::X).unwrap();
        host.run(1);
        !host.is_asleep(rug)
    };
    let awake = Vec::from_iter((0..300).map(awake));
    assert!(awake[0] && !awake[100..].contains(&true));
}

#[test]
fn with_sleep_off_cloth_is_at_rest_and_still_steps() {
    let mut host = Host::new(Backend::Cpu, WorldDef::default().with_sleep(false));
    host.add_collider(ColliderDef::floor()).unwrap();
    let rug = host.add(sheet(0.5, 5, 0.005 * Vec3::Y));
    let stats = host.run(50);
    assert!(
        host.is_at_rest(rug).unwrap() && (stats.sleeping_cloths, stats.collision_steps) == (0, 1)
    );
}

#[test]
fn cloth_that_drifts_faster_than_the_speed_of_rest_never_sleeps() {
    let mut host = Host::in_space(Backend::Cpu);
    let cloth = host.add(sheet(0.5, 5, Vec3::ZERO).with_velocity(0.0015 * Vec3::X));
    host.run(200);
    assert_close(host.centre(cloth).x, 0.0015 * host.time(), 0.01, "the drift");
}
