//! The forces and the torques on colliders, pins and grippers, against statics and momentum.

use nappe::cloth::*;
use nappe::geometry::Mesh;
use nappe::glam::{DVec3, Vec3};

use super::{DENSITY, DT, G, Host, corners, cotton, sheet, square};
use crate::support::assert_close;
use crate::support::run::{mean, on_both_back_ends};

on_both_back_ends![
    a_ball_bears_the_weight_of_the_cloth_on_it,
    a_table_bears_the_weight_and_its_moment_through_two_layers,
    sliding_cloth_drags_the_floor_as_coulomb_says,
    pins_share_the_weight_as_a_lever_does,
    a_gripper_bears_the_weight_of_its_cloth,
    a_wall_takes_the_momentum_of_the_cloth_that_hits_it,
];

/// The weight of a square of cotton, in N.
fn weight(side: f64) -> f64 {
    DENSITY * side * side * G
}

fn damped(mesh: Mesh) -> ClothDef {
    ClothDef::new(mesh).with_fabric(cotton(|it| (it.damping, it.friction) = (20.0, 1.0)))
}

fn a_ball_bears_the_weight_of_the_cloth_on_it(backend: Backend) {
    for shape in [Shape::Sphere { radius: 0.2 }, Shape::Mesh(Mesh::sphere(0.2, 8))] {
        let mut host = Host::on_earth(backend);
        let ball = host.add_collider(ColliderDef::new(shape).with_friction(1.0)).unwrap();
        host.add(damped(square(0.6, 15, 0.21 * Vec3::Y)));
        host.run(100);
        for _ in 0..20 {
            host.run(1);
            let force = host.collider_load(ball).unwrap().force.as_dvec3();
            assert!(force.distance(-weight(0.6) * DVec3::Y) < 0.02 * weight(0.6), "{force}");
        }
    }
}

/// The loads stay as they were once the cloth sleeps.
fn a_table_bears_the_weight_and_its_moment_through_two_layers(backend: Backend) {
    for shape in [Shape::Plane { normal: Vec3::Y }, Shape::Mesh(square(4.0, 2, Vec3::ZERO))] {
        let mut host = Host::on_earth(backend);
        let table = host
            .add_collider(ColliderDef::new(shape).with_pose(Vec3::new(100.0, 0.0, 0.0)))
            .unwrap();
        let lower = host.add(damped(square(0.5, 7, Vec3::new(100.5, 0.006, 0.2))));
        host.add(damped(square(0.3, 6, Vec3::new(100.55, 0.012, 0.2))));
        host.run(70);
        assert!(host.is_asleep(lower));
        let Load { force, torque, .. } = host.collider_load(table).unwrap();
        assert_close(-f64::from(force.y), weight(0.5) + weight(0.3), 0.02, "the force");
        assert_close(-f64::from(torque.z), 0.5 * weight(0.5) + 0.55 * weight(0.3), 0.02, "about z");
        assert_close(torque.x.into(), 0.2 * (weight(0.5) + weight(0.3)), 0.02, "about x");
    }
}

fn sliding_cloth_drags_the_floor_as_coulomb_says(backend: Backend) {
    let mut host = Host::on_earth(backend);
    let floor = host.add_collider(ColliderDef::floor()).unwrap();
    host.add(sheet(0.5, 5, 0.005 * Vec3::Y).with_velocity(3.0 * Vec3::X));
    host.run(10);
    assert_close(
        host.collider_load(floor).unwrap().force.x.into(),
        0.5 * weight(0.5),
        0.02,
        "friction",
    );
}

fn pins_share_the_weight_as_a_lever_does(backend: Backend) {
    for stretch in [200.0, 1e5] {
        let mut host = Host::on_earth(backend);
        let upright = nappe::glam::DAffine3::from_rotation_x(std::f64::consts::FRAC_PI_2);
        let fabric =
            cotton(|it| (it.stretch, it.shear, it.damping, it.bend) = (stretch, 1.0, 20.0, 1e-3));
        let cloth = host.add(
            ClothDef::new(square(0.8, 9, Vec3::ZERO).transformed(upright)).with_fabric(fabric),
        );
        let pins = [0, 6].map(|vertex| host.add_pin(cloth, PinDef::new([vertex])).unwrap());
        host.run(90);
        let [left, right] = pins.map(|pin| host.pin_load(pin).unwrap().force.as_dvec3());
        assert!(
            (left + right).distance(-weight(0.8) * DVec3::Y) < 0.02 * weight(0.8),
            "{left} {right}"
        );
        // The pins are at −0.4 and 0.2, and the centre of mass is near 0.
        assert_close(
            -right.y,
            weight(0.8) * (0.4 + host.centre(cloth).x) / 0.6,
            0.02,
            "the nearer pin",
        );
    }
}

/// A clamp holds a stiff strip out level, which only bending can do.
#[test]
fn a_clamp_bears_the_moment_of_a_cantilever() {
    let mut host = Host::new(Backend::Cpu, WorldDef::default().with_substeps(Some(200)));
    let strip = Mesh::grid(nappe::glam::Vec2::new(0.05, 0.2), [5, 17]);
    let fabric = cotton(|it| (it.bend, it.damping, it.drag) = (2e-2, 30.0, 0.0));
    let cloth = host.add(ClothDef::new(strip).with_fabric(fabric));
    let clamp = host.add_pin(cloth, PinDef::new(0..10)).unwrap();
    host.run(90);
    let (load, weight) = (host.pin_load(clamp).unwrap(), DENSITY * 0.05 * 0.2 * G);
    let arm = host.centre(cloth).z - mean(&host.at(cloth)[..10]).z;
    assert_close(-f64::from(load.force.y), weight, 0.02, "the force");
    assert_close(load.torque.x.into(), weight * arm, 0.02, "the moment");
}

fn a_gripper_bears_the_weight_of_its_cloth(backend: Backend) {
    let mut host = Host::on_earth(backend);
    let cloth = host.add(damped(square(0.4, 7, Vec3::ZERO)));
    let grippers = corners(7).map(|vertex| host.add_gripper(cloth, vertex).unwrap());
    host.run(90);
    let force: Vec3 = grippers.iter().map(|&it| host.gripper_load(it).unwrap().force).sum();
    assert_close(-f64::from(force.y), weight(0.4), 0.02, "the force");
}

fn a_wall_takes_the_momentum_of_the_cloth_that_hits_it(backend: Backend) {
    for speed in [2.0, 40.0] {
        let mut host = Host::in_space(backend);
        let wall = host.add_collider(ColliderDef::mesh(square(3.0, 3, Vec3::ZERO))).unwrap();
        let cloth =
            host.add(sheet(0.4, 5, Vec3::new(0.31, 0.1, 0.57)).with_velocity(-speed * Vec3::Y));
        let impulse = |_| {
            host.run(1);
            f64::from(host.collider_load(wall).unwrap().force.y) * DT
        };
        let impulse: f64 = (0..10).map(impulse).sum();
        let gained = mean(&host.velocities(cloth).unwrap()).y + f64::from(speed);
        assert_close(-impulse, DENSITY * 0.16 * gained, 0.02, "the impulse");
    }
}

#[test]
fn measuring_changes_no_bit_and_can_be_switched_off() {
    let [measured, plain] = [true, false].map(|measures| {
        let mut host = Host::new(Backend::Cpu, WorldDef::default().with_forces(measures));
        let ball = host.add_collider(ColliderDef::sphere(0.1)).unwrap();
        let cloth = host.add(sheet(0.5, 9, 0.15 * Vec3::Y));
        host.add_pin(cloth, PinDef::new([0, 8])).unwrap();
        host.run(30);
        assert_eq!(host.collider_load(ball).is_ok(), measures);
        host.at(cloth)
    });
    assert_eq!(measured, plain);
}
