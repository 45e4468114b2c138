//! Public garments on their bodies, as they come.

use nappe::cloth::Backend;
use nappe::scene::Scene;

use crate::support::needs;
use crate::support::run::{mean, on_both_back_ends, sized};
use crate::support::watch::Watch;

on_both_back_ends![
    a_tee_that_starts_in_the_body_comes_out_of_it,
    a_tee_that_starts_inside_an_animated_body_stays_on_it,
    two_skirts_follow_a_walker
];

fn worn(garment: &str, scale: f64, body: &str, backend: Backend) -> Option<Watch> {
    let toml = format!(
        "version = 1
        [[cloth]]
        mesh = 'garments/{garment}.obj'
        scale = {scale}
        [[collider]]
        mesh = 'bodies/{body}.obj'"
    );
    let scene = Scene::from_toml(&toml, needs::shared("data/meshes")?, &[]).unwrap();
    Some(Watch::start(scene.cloth_setup().unwrap().clone(), backend))
}

/// How far the centre of the garment falls in `frames` frames, each of which must pass `check`.
fn fall(watch: &mut Watch, frames: u32, check: impl Fn(&Watch)) -> f64 {
    let start = mean(&watch.simulation.positions(0)).y;
    for _ in 0..frames {
        watch.advance(1);
        check(watch);
    }
    start - mean(&watch.simulation.positions(0)).y
}

fn a_tee_that_starts_in_the_body_comes_out_of_it(backend: Backend) {
    let Some(mut watch) = worn("tee_draped", 1.0 / 300.0, "smpl_female_tpose", backend) else {
        return;
    };
    // The count that comes with the data.
    assert_eq!((watch.with_colliders(), watch.figure("initial_intersections")), (188, 188.0));
    let fallen = fall(&mut watch, sized(backend, 30, 10), |now| assert_eq!(now.within_cloth(), 0));
    assert_eq!(watch.with_colliders(), 0);
    assert!(fallen.abs() < 0.03, "it fell by {fallen} m");
}

#[test]
fn a_dress_of_crossed_panels_stays_on_and_untangles() {
    let Some(mut watch) = worn("dress_draped", 1.0, "mannequin", Backend::Cpu) else { return };
    let fallen = fall(&mut watch, 30, |now| {
        assert!(now.within_cloth() <= 528);
        assert_eq!(now.with_colliders(), 0);
    });
    assert!(fallen.abs() < 0.02, "it fell by {fallen} m");
    assert!(watch.within_cloth() < 50);
    assert!(watch.figure("steps_per_frame") < 3.0);
}

/// Plays a scene of the test data for at most `frames`. No frame may cross and not say so.
fn play(scene: &str, frames: u32, backend: Backend) -> Option<Watch> {
    let scene = Scene::load(needs::shared(&format!("scenes/{scene}.toml"))?, &[]).unwrap();
    let mut watch = Watch::start(scene.cloth_setup().unwrap().clone(), backend);
    for frame in 1..=frames {
        watch.advance(1);
        let is_crossed = watch.figure("final_intersections") > 0.0;
        assert!(
            is_crossed || watch.crossings(|a, b| a.min(b) < watch.cloths()) == 0,
            "frame {frame}"
        );
    }
    Some(watch)
}

fn a_tee_that_starts_inside_an_animated_body_stays_on_it(backend: Backend) {
    let Some(watch) = play("arms", sized(backend, 20, 4), backend) else { return };
    let [start, end] =
        [&watch.simulation.mesh(0).positions, &watch.simulation.positions(0)].map(|it| mean(it));
    assert!(watch.figure("initial_intersections") > 0.0 && start.distance(end) < 0.1);
}

fn two_skirts_follow_a_walker(backend: Backend) {
    let Some(watch) = play("skirts", sized(backend, 45, 8), backend) else { return };
    assert_eq!(watch.within_cloth(), 0);
}
