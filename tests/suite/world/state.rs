//! Setting the state outright, and changing settings while a world runs.

use nappe::cloth::*;
use nappe::glam::{Quat, Vec3};

use super::{DT, G, Host, cotton, sheet, square};
use crate::support::run::{mean, on_both_back_ends};
use crate::support::{assert_close, needs};

on_both_back_ends![
    positions_and_velocities_that_are_set_start_a_throw,
    a_state_that_crosses_is_a_bad_start_and_is_untangled,
    a_teleport_leaves_the_motion_as_it_was,
    gravity_wind_and_friction_take_effect_with_no_rebuild,
];

fn positions_and_velocities_that_are_set_start_a_throw(backend: Backend) {
    let mut host = Host::on_earth(backend);
    let cloth = host.add(sheet(0.3, 5, Vec3::ZERO));
    host.run(10);
    let (places, speeds) =
        (square(0.3, 5, Vec3::new(5.0, 2.0, 0.0)).positions, [Vec3::new(2.0, 4.0, 0.0); 25]);
    host.set_positions(cloth, &places).unwrap();
    host.set_velocities(cloth, &speeds).unwrap();
    assert_eq!((host.at(cloth), host.velocities(cloth).unwrap()), (places, speeds.into()));
    host.run(30);
    assert_close(host.centre(cloth).x, 5.0 + 2.0 * 0.5, 1e-4, "x");
    assert_close(host.centre(cloth).y, 2.0 + 4.0 * 0.5 - 0.5 * G * 0.25, 0.005, "y");
}

fn a_state_that_crosses_is_a_bad_start_and_is_untangled(backend: Backend) {
    let mut host = Host::in_space(backend);
    let [cloth, other] = [0.0, 9.0].map(|x| host.add(sheet(0.4, 9, x * Vec3::X)));
    let ball =
        host.add_collider(ColliderDef::sphere(0.1).with_pose(Vec3::new(3.0, -0.08, 0.0))).unwrap();
    host.run(2);
    host.set_positions(cloth, &square(0.4, 9, 3.0 * Vec3::X).positions).unwrap();
    // One vertex of the second sheet pokes up through a corner of the first.
    let mut poking = square(0.4, 9, Vec3::new(3.34, -0.02, 0.31)).positions;
    poking[10].y = 0.005;
    host.set_positions(other, &poking).unwrap();
    host.prepare().unwrap();
    let crossed = Vec::from_iter(host.crossings().iter().map(|it| (it.cloth, it.other)));
    assert_eq!(crossed, [(cloth, other.into()), (cloth, ball.into())]);
    (0..60).for_each(|_| assert!(host.step(DT).unwrap().guarantee_held));
    assert!(host.crossings().is_empty() && host.exact_crossings() == 0);
    assert!(host.at(cloth).iter().all(|at| at.distance(Vec3::new(3.0, -0.08, 0.0)) > 0.1));
}

fn a_teleport_leaves_the_motion_as_it_was(backend: Backend) {
    let by = Pose::new(Vec3::new(10.0, 1.0, -3.0), Quat::from_rotation_y(1.0));
    let [plain, jumped] = [false, true].map(|jumps| {
        let mut host = Host::on_earth(backend);
        let cloth = host.add(ClothDef::new(square(0.5, 9, Vec3::ZERO)));
        let pin = host.add_pin(cloth, PinDef::new(0..9)).unwrap();
        let ball = host.add_collider(ColliderDef::sphere(0.15).with_pose(-0.25 * Vec3::Y)).unwrap();
        host.run(10);
        host.set_pin_pose(pin, 0.01 * Vec3::X).unwrap();
        if jumps {
            host.teleport(&[cloth], &[ball], by).unwrap();
        }
        // Rounding differs at the new place, and the folds that form later would magnify that.
        host.run(6);
        assert!(host.contacts().iter().any(|contact| contact.other == ball.into()));
        host.at(cloth)
    });
    for (plain, jumped) in plain.into_iter().zip(jumped) {
        let expected = by.to_affine().transform_point3(plain.into()).as_vec3();
        assert!(jumped.distance(expected) < 2e-3, "{jumped} is not {expected}");
    }
}

fn gravity_wind_and_friction_take_effect_with_no_rebuild(backend: Backend) {
    let mut host = Host::on_earth(backend);
    let floor = host.add_collider(ColliderDef::floor()).unwrap();
    let cloth = host.add(sheet(0.3, 5, 0.005 * Vec3::Y));
    let sail = host.add(ClothDef::new(square(0.3, 5, Vec3::new(0.0, 50.0, 9.0))));
    let acceleration = |host: &mut Host| {
        let before = mean(&host.velocities(cloth).unwrap()).x;
        (0..30).for_each(|_| assert_eq!(host.run(1).rebuilt_cloths, 0));
        (mean(&host.velocities(cloth).unwrap()).x - before) / 0.5
    };
    host.set_gravity(Vec3::new(4.0, -10.0, 0.0)).unwrap();
    assert!(acceleration(&mut host).abs() < 1e-3);
    // A pair has the geometric mean of its two coefficients.
    host.set_friction(floor, 0.08).unwrap();
    assert_close(acceleration(&mut host), 4.0 - 0.2 * 10.0, 0.02, "on the slicker floor");
    host.set_friction(cloth, 0.125).unwrap();
    assert_close(acceleration(&mut host), 4.0 - 0.1 * 10.0, 0.02, "of the slicker cloth");
    host.set_gravity(Vec3::ZERO).unwrap();
    host.set_wind(3.0 * Vec3::Y).unwrap();
    acceleration(&mut host);
    assert!(mean(&host.velocities(sail).unwrap()).y > 0.5);
}

#[test]
fn a_clone_goes_on_with_the_same_bits_and_the_same_handles() {
    let mut host = Host::on_earth(Backend::Cpu);
    host.add_collider(ColliderDef::sphere(0.15)).unwrap();
    let cloth = host.add(sheet(0.6, 7, 0.2 * Vec3::Y).with_levels(2));
    host.run(15);
    let mut clone = host.world.clone();
    host.run(20);
    (0..20).for_each(|_| _ = clone.step(DT).unwrap());
    assert_eq!(clone.positions(cloth), host.positions(cloth));
}

#[test]
fn a_world_changes_its_back_end_and_its_fabric_and_keeps_its_state() {
    let mut host = Host::on_earth(Backend::Cpu);
    host.add_collider(ColliderDef::floor()).unwrap();
    let cloth = host.add(ClothDef::new(square(0.3, 5, 0.05 * Vec3::Y)));
    for (backend, thickness) in [(Backend::Gpu, 0.01), (Backend::Cpu, 0.02)] {
        host.run(3);
        let before = (host.at(cloth), host.velocities(cloth));
        if needs::gpu() {
            host.set_options(&Options::default().with_backend(backend).with_threads(1)).unwrap();
            assert_eq!(host.cloth_info(cloth).unwrap().backend, backend);
            host.prepare().unwrap();
        }
        host.set_fabric(cloth, cotton(|fabric| fabric.thickness = thickness)).unwrap();
        assert_eq!((host.at(cloth), host.velocities(cloth)), before);
        host.run(20);
        assert_close(host.centre(cloth).y, thickness.into(), 0.05, "the height");
    }
}
