//! The built-in scenes and real garments, at default settings.

use nappe::cloth::{Backend, ClothSimulation, Options, Setup};
use nappe::frame::Simulation;
use nappe::scene::Scene;

use super::G;
use crate::support::needs;
use crate::support::run::{Run, on_both_back_ends, sized};

on_both_back_ends![
    hang_barely_stretches,
    drape_rests_on_the_ball_without_crossing,
    pile_lies_down_and_comes_to_rest,
    flag_flies_downwind,
    cape_trails_behind_its_wearer_without_crossing,
    twist_is_wrung_without_crossing,
    a_tshirt_lands_on_a_mesh_without_crossing,
    a_skirt_lands_on_a_mesh_without_crossing,
    any_number_of_threads_gives_the_same_bits,
];

pub fn built_in(name: &str, overrides: &[&str]) -> (Setup, u32) {
    let overrides: Vec<_> = overrides.iter().map(|text| text.parse().unwrap()).collect();
    let scene = Scene::load(name, &overrides).unwrap();
    (scene.cloth_setup().unwrap().clone(), scene.frames())
}

/// Plays a built-in scene to its end: as it is on the CPU, and with `smaller` on the GPU.
fn play(name: &str, backend: Backend, smaller: &[&str]) -> Run {
    let (setup, frames) = built_in(name, sized(backend, &[], smaller));
    let mut run = Run::start(setup, backend, name);
    run.advance(frames);
    run
}

fn assert_barely_stretched(run: &Run) {
    let [mean, max] = run.stretch(0);
    assert!(mean <= 0.01 && max <= 0.1, "stretch is {mean} on average and {max} at most");
    let reported = &run.simulation.report()["stretch"];
    for (key, measured) in [("mean", mean), ("max", max)] {
        let error = reported[key].as_f64().unwrap() - measured;
        assert!(error.abs() < 1e-4, "the report has {reported}, but the {key} is {measured}");
    }
}

fn hang_barely_stretches(backend: Backend) {
    let smaller = ["cloth.0.grid.vertices=[24, 24]", "cloth.0.pin.0.vertices=[0, 23]"];
    let run = play("hang", backend, &smaller);
    assert_barely_stretched(&run);
    assert!(run.centre(0).y < 0.9, "the sheet stayed up, at {}", run.centre(0));
}

fn drape_rests_on_the_ball_without_crossing(backend: Backend) {
    let run = play("drape", backend, &["cloth.0.grid.vertices=[24, 24]"]);
    assert_barely_stretched(&run);
    let [low, high] = run.heights(0);
    assert!((1.2..1.25).contains(&high) && low < 0.3, "the sheet spans y = {low} to {high}");
}

fn pile_lies_down_and_comes_to_rest(backend: Backend) {
    let mut run = play("pile", backend, &["cloth.0.grid.vertices=[10, 40]"]);
    assert_barely_stretched(&run);
    let [_, high] = run.heights(0);
    assert!(high < 0.2, "the ribbon still stands {high} m tall");

    let before = run.positions(0);
    run.advance(6);
    let speeds: Vec<_> =
        run.positions(0).iter().zip(before).map(|(now, then)| now.distance(then) / 0.1).collect();
    let mean = speeds.iter().sum::<f32>() / speeds.len() as f32;
    let max = speeds.into_iter().fold(0.0, f32::max);
    assert!(mean < 0.01 && max < 0.1, "it moves at {mean} m/s on average and {max} m/s at most");
}

fn flag_flies_downwind(backend: Backend) {
    let run = play("flag", backend, &["cloth.0.grid.vertices=[16, 11]", "frames=90"]);
    let centre = run.centre(0);
    assert!(centre.x > 0.5 && centre.z > 0.0 && centre.y > 2.0, "its centre is at {centre}");
}

fn cape_trails_behind_its_wearer_without_crossing(backend: Backend) {
    let run = play("cape", backend, &["cloth.0.grid.vertices=[9, 12]", "frames=60"]);
    assert!(run.centre(0).z < -0.2 && run.heights(0)[1] > 1.4, "{}", run.centre(0));
}

fn twist_is_wrung_without_crossing(backend: Backend) {
    let run = play("twist", backend, &["cloth.0.grid.vertices=[37, 7]"]);
    let middle = run.positions(0).into_iter().filter(|at| at.x.abs() < 0.1);
    let half_width = middle.map(|at| at.z.abs()).reduce(f32::max).unwrap();
    assert!(half_width < 0.1, "the middle is still {half_width} m from the axis");
}

fn a_tshirt_lands_on_a_mesh_without_crossing(backend: Backend) {
    let placement = "scale = 0.01\nrotate = [90, 0, 0]\ntranslate = [0, 1.05, -1.2]";
    drop_on_spot("tshirt", placement, backend);
}

fn a_skirt_lands_on_a_mesh_without_crossing(backend: Backend) {
    drop_on_spot("skirt", "translate = [0, 1.07, 0]", backend);
}

fn drop_on_spot(garment: &str, placement: &str, backend: Backend) {
    let Some(folder) = needs::shared("data/meshes") else { return };
    let toml = format!(
        "version = 1
        [[cloth]]
        mesh = 'garments/{garment}.obj'
        {placement}
        [[collider]]
        mesh = 'obstacles/spot.obj'
        [[collider]]
        plane = {{}}
        translate = [0, -0.74, 0]"
    );
    let scene = Scene::from_toml(&toml, folder, &[]).unwrap();
    let mut run = Run::start(scene.cloth_setup().unwrap().clone(), backend, garment);
    let start = run.centre(0).y;
    run.advance(30);
    let fall = start - run.centre(0).y;
    let free_fall = G * 0.5 * 0.5 / 2.0;
    assert!(0.15 < fall && fall < 0.8 * free_fall, "it fell {fall} m in half a second");
    run.advance(sized(backend, 60, 0));
}

fn any_number_of_threads_gives_the_same_bits(backend: Backend) {
    let size = sized(backend, "cloth.0.grid.vertices=[24, 96]", "cloth.0.grid.vertices=[8, 32]");
    let (setup, _) = built_in("pile", &[size, "cloth.0.drag=1", "wind=[1, 0, 0]"]);
    let bits = |threads: usize| -> Vec<[u32; 3]> {
        let options = Options::default().with_backend(backend).with_threads(threads);
        let mut simulation = ClothSimulation::new(setup.clone(), &options).unwrap();
        assert_eq!(simulation.report()["threads"], threads);
        (0..40).for_each(|_| simulation.advance().unwrap());
        let state = [simulation.positions(0), simulation.velocities(0)].concat();
        state.iter().map(|vector| vector.to_array().map(f32::to_bits)).collect()
    };
    let first = bits(2);
    for threads in [1, 2, 5] {
        assert!(bits(threads) == first, "a run on {threads} threads differs from one on 2");
    }
}
