//! Cloths that cannot touch know nothing of each other, and those that come to can.

use nappe::cloth::*;
use nappe::frame::Simulation;
use nappe::glam::Vec3;

use super::{DT, Host, cotton, sheet, square};
use crate::support::assert_close;
use crate::support::run::{mean, on_both_back_ends, setup};

on_both_back_ends![islands_merge_before_their_cloths_meet_and_split_afterwards];

/// Each does something that once changed every cloth of the scene.
const NEIGHBOURS: [&str; 8] = [
    "grid = { size = [4.0, 4.0], vertices = [40, 40] }",
    "grid = { size = [1, 1], vertices = [9, 9] }\nvelocity = [0, -90, 0]\nthickness = 0.05",
    "grid = { size = [1, 1], vertices = [5, 5] }\nlevels = 3",
    "grid = { size = [1, 1], vertices = [9, 9] }\npressure = 30\nbend = 1e-2",
    "grid = { size = [1, 1], vertices = [9, 9] }\npin = [{ vertices = [0, 8], until = 0.105 }]",
    "grid = { size = [1, 1], vertices = [5, 5] }\npin = [{ vertices = [12], spin = { axis = [0, 1, 0], rate = 3000 } }]",
    "grid = { size = [1, 1], vertices = [7, 7] }\ntear = 0.02\nstretch = 100\npin = [{ vertices = [0, 7] }, { vertices = [6, 13], velocity = [2, 0, 0] }]",
    "grid = { size = [1, 1], vertices = [5, 5] }\n[[seam]]\ncloths = 'far'\nborders = [[0, 4], [20, 24]]",
];

#[test]
fn a_cloth_far_away_changes_no_bit_of_another() {
    let near = "[[cloth]]\ngrid = { size = [1.0, 1.0], vertices = [16, 16] }\ntranslate = [0, 0.7, 0]\npin = [{ vertices = [0, 15] }]\n";
    let props = "[[collider]]\nplane = {}\n[[collider]]\nsphere.radius = 0.3\n[[collider]]\nsphere.radius = 0.3\ntranslate = [50, 0.1, 0]\n";
    let play = |text: &str, cloth: usize| {
        let options = Options::default().with_backend(Backend::Cpu).with_threads(2);
        let mut simulation =
            ClothSimulation::new(setup(&format!("{props}{text}")), &options).unwrap();
        let frame = |_| simulation.advance().map(|()| simulation.positions(cloth)).unwrap();
        (0..45).map(frame).collect::<Vec<_>>()
    };
    let alone = play(near, 0);
    for (index, neighbour) in NEIGHBOURS.into_iter().enumerate() {
        let far = format!("[[cloth]]\nname = 'far'\ntranslate = [50, 0.5, 0]\n{neighbour}\n");
        let text = if index % 2 == 0 { format!("{near}{far}") } else { format!("{far}{near}") };
        assert!(play(&text, index % 2) == alone, "{neighbour}");
    }
}

#[test]
fn what_a_host_does_far_away_changes_no_bit() {
    let [alone, beside] = [false, true].map(|is_busy| {
        let mut host = Host::on_earth(Backend::Cpu);
        host.add_collider(ColliderDef::floor()).unwrap();
        let cloths = [0.1, 0.3].map(|y| host.add(ClothDef::new(square(0.5, 9, y * Vec3::ONE))));
        for step in 0..40 {
            if is_busy && step % 4 == 0 {
                let far = host.add(sheet(0.5, 5, Vec3::new(20.0, 0.1 + step as f32, 0.0)));
                let ball =
                    host.add_collider(ColliderDef::sphere(0.1).with_pose(20.0 * Vec3::X)).unwrap();
                host.add_gripper(far, 0).unwrap();
                host.step(0.0).unwrap();
                host.remove_collider(ball).unwrap();
            } else if step % 4 == 0 {
                host.step(0.0).unwrap();
            }
            host.run(1);
        }
        cloths.map(|cloth| host.at(cloth))
    });
    assert_eq!(alone, beside);
}

fn islands_merge_before_their_cloths_meet_and_split_afterwards(backend: Backend) {
    for speed in [2.0, 100.0] {
        let mut host = Host::in_space(backend);
        let still = host.add(sheet(0.4, 5, Vec3::ZERO));
        let flying = host
            .add(sheet(0.4, 5, Vec3::new(0.01, 0.2 * speed, 0.02)).with_velocity(-speed * Vec3::Y));
        assert_eq!(host.run(1).islands, 2);
        assert_eq!(host.run(15).islands, 1);
        let speeds = [still, flying].map(|cloth| -mean(&host.velocities(cloth).unwrap()).y);
        assert!(host.centre(still).y < host.centre(flying).y && speeds[0] > 0.4 * f64::from(speed));
        assert_close(speeds[0] + speeds[1], speed.into(), 0.05, "the momentum");

        host.teleport(&[flying], &[], 9.0 * Vec3::X).unwrap();
        assert_eq!(host.run(20).islands, 2);
        assert_close(-mean(&host.velocities(still).unwrap()).y, speeds[0], 0.05, "the speed");
    }
}

/// A struck cloth leaves the room that its own speed gave it, into the island of a third.
#[test]
fn a_cloth_that_is_knocked_into_another_island_does_not_pass_through_it() {
    for gap in [0.05, 0.2, 0.5] {
        let mut host = Host::in_space(Backend::Cpu);
        let last = host.add(sheet(0.8, 7, -(2.0 + gap) * Vec3::Y));
        let struck = host.add(sheet(0.6, 7, -2.0 * Vec3::Y));
        let fabric = cotton(|it| (it.density, it.drag) = (20.0, 0.0));
        let heavy =
            host.add(sheet(0.4, 5, Vec3::ZERO).with_fabric(fabric).with_velocity(-70.0 * Vec3::Y));
        for _ in 0..8 {
            host.run(1);
            let [a, b, c] =
                [last, struck, heavy].map(|cloth| host.at(cloth)[host.at(cloth).len() / 2].y);
            assert!(a < b + 0.1 && b < c + 0.1, "{a}, {b}, {c}");
        }
        assert!(host.centre(last).y < -3.0);
    }
}

#[test]
fn a_tear_or_a_change_of_level_rebuilds_only_its_own_cloth() {
    let mut host = Host::on_earth(Backend::Cpu);
    host.add_collider(ColliderDef::floor()).unwrap();
    let rug = host.add(sheet(2.0, 9, 0.005 * Vec3::Y));
    let fine = host.add(sheet(0.3, 4, Vec3::new(0.6, 0.05, 0.6)).with_levels(3));
    let fabric = cotton(|it| (it.stretch, it.drag) = (100.0, 0.0));
    let torn = host.add(sheet(0.4, 7, 0.012 * Vec3::Y).with_fabric(fabric).with_tear(Some(0.05)));
    host.add_pin(torn, PinDef::new((0..7).map(|row| 7 * row))).unwrap();
    let pulled = host.add_pin(torn, PinDef::new((0..7).map(|row| 7 * row + 6))).unwrap();
    let [mut changes, mut tears] = [0; 2];
    for step in 1..=30 {
        host.set_pin_pose(pulled, 0.003 * step as f32 * Vec3::X).unwrap();
        let stats = host.checked_step(DT / 4.0);
        assert!(
            stats.rebuilt_cloths
                <= stats.level_changes
                    + stats.torn_vertices.min(stats.collision_steps as usize) as u32
        );
        (changes, tears) = (changes + stats.level_changes as usize, tears + stats.torn_vertices);
    }
    let island = |cloth| host.cloth_info(cloth).unwrap().island;
    assert!(changes > 0 && tears > 0 && island(rug) == island(fine) && island(rug) == island(torn));
    assert_eq!(host.vertex_count(torn).unwrap(), 49 + tears);
}
