//! Cloth that is left alone comes to rest, and stays so.

use nappe::cloth::Backend;

use crate::support::run::setup;
use crate::support::watch::Watch;

/// After `frames`, the mean speed must stay below 2 mm/s, and no vertex may pass 10 mm/s.
fn assert_rests(toml: &str, frames: u32) {
    let mut watch = Watch::start(setup(toml), Backend::Cpu);
    watch.advance(frames);
    for frame in frames..frames + 120 {
        let before = watch.simulation.positions(0);
        watch.advance(1);
        let moves = watch.simulation.positions(0).into_iter().zip(&before);
        let speeds: Vec<f32> = moves.map(|(now, &then)| 60.0 * now.distance(then)).collect();
        let mean = speeds.iter().sum::<f32>() / speeds.len() as f32;
        let max = speeds.into_iter().fold(0.0, f32::max);
        assert!(mean < 0.002 && max < 0.01, "frame {frame}: {mean} m/s on average, {max} at most");
    }
}

#[test]
fn a_heap_of_denim_comes_to_rest_within_ten_seconds() {
    let toml = "[[cloth]]
        grid = { size = [0.6, 0.8], vertices = [25, 33] }
        rotate = [80, 0, 15]
        translate = [0, 0.6, 0]
        fabric = 'denim'
        [[collider]]
        plane = {}";
    assert_rests(toml, 600);
}

#[test]
fn cloth_with_levels_comes_to_rest_on_a_ball() {
    let toml = "[[cloth]]
        grid = { size = [1, 1], vertices = [6, 6] }
        translate = [0, 0.55, 0]
        levels = 3
        [[collider]]
        plane = {}
        [[collider]]
        sphere = { radius = 0.25 }
        translate = [0, 0.25, 0]";
    assert_rests(toml, 600);
}
