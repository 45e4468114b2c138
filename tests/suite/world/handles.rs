//! Adding and removing things while a world runs, and what it refuses.

use nappe::cloth::*;
use nappe::glam::{Quat, Vec3};

use super::{DT, G, Host, sheet};
use crate::support::run::on_both_back_ends;
use crate::support::{assert_close, assert_mentions};

on_both_back_ends![
    things_come_and_go_while_it_runs_and_no_cloth_is_rebuilt,
    a_seam_can_be_added_and_unpicked_while_it_runs,
];

fn things_come_and_go_while_it_runs_and_no_cloth_is_rebuilt(backend: Backend) {
    let mut host = Host::on_earth(backend);
    let run =
        |host: &mut Host, steps| (0..steps).for_each(|_| assert_eq!(host.run(1).rebuilt_cloths, 0));
    let floor = host.add_collider(ColliderDef::floor()).unwrap();
    let lower = host.add(sheet(0.5, 9, 0.05 * Vec3::Y));
    run(&mut host, 20);
    let upper = host.add(sheet(0.3, 7, 0.3 * Vec3::Y));
    let pin = host.add_pin(upper, PinDef::new(0..49)).unwrap();
    run(&mut host, 10);
    assert_close(host.centre(upper).y, 0.3, 1e-6, "the pinned height");
    host.remove_pin(pin).unwrap();
    run(&mut host, 40);
    assert_close(host.centre(upper).y, 0.01, 0.05, "two thicknesses");
    host.remove_cloth(lower).unwrap();
    run(&mut host, 20);
    assert_close(host.centre(upper).y, 0.005, 0.05, "one thickness");
    host.remove_collider(floor).unwrap();
    run(&mut host, 30);
    assert_close(0.005 - host.centre(upper).y, 0.5 * G * 0.25, 0.01, "the free fall");
    assert_eq!((Vec::from_iter(host.cloths()), host.colliders().count()), (vec![upper], 0));
}

fn a_seam_can_be_added_and_unpicked_while_it_runs(backend: Backend) {
    let mut host = Host::on_earth(backend);
    let [held, loose] = [0.0, 0.4].map(|z| host.add(sheet(0.3, 5, z * Vec3::Z)));
    host.add_pin(held, PinDef::new(0..25)).unwrap();
    host.run(1);
    let seam = SeamDef::new([held, loose], Join::Borders([vec![20, 24], vec![0, 4]]));
    let seam = host.add_seam(seam).unwrap();
    host.run(100);
    assert!(host.stitch_lengths().count() == 5 && host.stitch_lengths().all(|it| it < 0.002));
    assert!(host.at(loose)[2].distance(host.at(held)[22]) < 0.002);
    host.remove_seam(seam).unwrap();
    host.run(40);
    assert!(host.stitch_lengths().count() == 0 && host.centre(loose).y < -1.0);
}

#[test]
fn a_stale_or_foreign_handle_is_an_error() {
    let [mut world, mut other] = [(); 2].map(|()| World::new(WorldDef::default()).unwrap());
    let fill = |world: &mut World| {
        let cloth = world.add_cloth(sheet(1.0, 3, Vec3::ZERO)).unwrap();
        let seam = SeamDef::new([cloth; 2], Join::Borders([vec![0, 2], vec![6, 8]]));
        let (pin, gripper) = (world.add_pin(cloth, PinDef::new([0])), world.add_gripper(cloth, 4));
        let collider = world.add_collider(ColliderDef::floor().with_pose(Vec3::NEG_Y));
        (cloth, collider.unwrap(), pin.unwrap(), gripper.unwrap(), world.add_seam(seam).unwrap())
    };
    let (removed, foreign) = (fill(&mut world), fill(&mut other));
    world.step(DT).unwrap();
    world.remove_cloth(removed.0).unwrap();
    world.remove_collider(removed.1).unwrap();
    fill(&mut world);
    for (cloth, collider, pin, gripper, seam) in [removed, foreign] {
        let nine = &mut [Vec3::ZERO; 9];
        for (kind, result) in [
            ("cloth", world.remove_cloth(cloth)),
            ("cloth", world.read_positions(cloth, nine)),
            ("cloth", world.set_positions(cloth, nine)),
            ("cloth", world.set_friction(cloth, 0.1)),
            ("cloth", world.add_pin(cloth, PinDef::new([0])).map(drop)),
            ("cloth", world.is_at_rest(cloth).map(drop)),
            ("cloth", world.teleport(&[cloth], &[], Vec3::X)),
            ("collider", world.remove_collider(collider)),
            ("collider", world.set_collider_pose(collider, Vec3::X)),
            ("collider", world.collider_load(collider).map(drop)),
            ("collider", world.set_layers(collider, Layers::ALL)),
            ("pin", world.remove_pin(pin)),
            ("pin", world.set_pin_targets(pin, &[Vec3::X])),
            ("pin", world.pin_load(pin).map(drop)),
            ("gripper", world.set_gripper_target(gripper, Vec3::X)),
            ("gripper", world.remove_gripper(gripper)),
            ("seam", world.remove_seam(seam)),
        ] {
            assert_eq!(result, Err(WorldError::StaleHandle(kind)));
        }
    }
    assert!(world.step(DT).unwrap().guarantee_held);
}

#[test]
fn bad_arguments_are_named_and_change_nothing() {
    let mut host = Host::on_earth(Backend::Cpu);
    let cloth = host.add(sheet(1.0, 3, Vec3::Y));
    let pin = host.add_pin(cloth, PinDef::new([0, 2])).unwrap();
    let ball = host.add_collider(ColliderDef::sphere(0.2)).unwrap();
    let mut untouched = host.world.clone();
    let scaled = nappe::glam::Affine3A::from_scale(Vec3::splat(2.0));
    for (result, words) in [
        (host.step(f64::NAN).map(drop), &["`dt`"][..]),
        (host.step(-1.0).map(drop), &["`dt`", "-1"]),
        (host.set_gravity(Vec3::INFINITY), &["`gravity`"]),
        (host.set_wind(Vec3::NAN), &["`wind`"]),
        (host.set_friction(ball, -1.0), &["`friction`"]),
        (host.add_cloth(sheet(1.0, 3, Vec3::Y).with_levels(9)).map(drop), &["`levels`", "9"]),
        (host.add_cloth(ClothDef::new(Default::default())).map(drop), &["`mesh`"]),
        (host.add_collider(ColliderDef::sphere(0.0)).map(drop), &["radius"]),
        (host.add_pin(cloth, PinDef::new([9])).map(drop), &["vertex 9", "0 to 8"]),
        (host.add_gripper(cloth, 9).map(drop), &["vertex 9", "0 to 8"]),
        (host.set_pin_targets(pin, &[Vec3::X]), &["`targets` has 1", "needs 2"]),
        (host.set_pin_targets(pin, &[Vec3::X, Vec3::NAN]), &["`targets`", "index 1"]),
        (host.remove_pin_after(pin, 0.0), &["`after`"]),
        (
            host.set_collider_pose(ball, Pose::new(Vec3::X, Quat::from_xyzw(0.0, 0.0, 0.0, 0.0))),
            &["`pose`"],
        ),
        (host.set_collider_vertices(ball, &[Vec3::X]), &["not a mesh"]),
        (host.set_velocities(cloth, &[Vec3::NAN; 9]), &["`velocities`"]),
        (host.read_positions(cloth, &mut []), &["`positions` has 0", "needs 9"]),
        (host.teleport(&[cloth], &[], scaled), &["`by`"]),
        (host.cast_ray(Vec3::Y, Vec3::ZERO, 1.0, Layers::ALL).map(drop), &["`direction`"]),
        (World::new(WorldDef::default().with_time_step(0.0)).map(drop), &["`time_step`"]),
    ] {
        assert_mentions(&result.unwrap_err().to_string(), words);
    }
    host.run(5);
    (0..5).for_each(|_| _ = untouched.step(DT).unwrap());
    assert_eq!(host.positions(cloth), untouched.positions(cloth));
}

#[test]
fn an_empty_world_steps_and_moves_its_colliders() {
    let mut world = World::new(WorldDef::default()).unwrap();
    let ball = world.add_collider(ColliderDef::sphere(0.1)).unwrap();
    world.set_collider_pose(ball, Vec3::X).unwrap();
    world.step(0.0).unwrap();
    assert_eq!(world.collider_pose(ball).unwrap().position(), Vec3::ZERO);
    assert_eq!(world.step(0.5).unwrap().islands, 0);
    assert_eq!((world.collider_pose(ball).unwrap().position(), world.time()), (Vec3::X, 0.5));
}
