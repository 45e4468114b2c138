//! Plates of cells.

use nappe::cloth::Backend;
use nappe::glam::Vec3;

use super::*;
use crate::support::{assert_close, needs};

fn plates(keys: &str) -> Scene {
    load(&Folder::new(), &format!("[plates]\nspacing = 1\nyears = 1\n{keys}"))
}

fn cells(simulation: &dyn Simulation) -> Vec<Vec3> {
    simulation.frame().surfaces.into_iter().flat_map(|surface| surface.positions).collect()
}

#[test]
fn fronts_create_no_speed_and_stay_together_for_10000_steps() {
    for lattice in ["hexagonal", "square"] {
        let scene = plates(&format!(
            "lattice = '{lattice}'\njitter = 0.2\nplate = [{{ box = {{ min = [0, 0], max = [7, 10] }}, velocity = [1000, 0] }},
            {{ box = {{ min = [7, 0], max = [14, 10] }}, velocity = [-1000, 0] }}]"
        ));
        let simulation = finish(&scene.with_frames(1));
        let (report, early) = (simulation.report(), cells(simulation.as_ref()));
        // Unhindered, each would have gone 10 m, and through the other.
        assert!(
            early.iter().all(|at| (0.0..14.0).contains(&at.x))
                && number(&report["layers"]["count"]) > 500.0,
            "{report}"
        );
    }
    let scene = plates(
        "plate = [{ box = { min = [0, 0], max = [6, 8] }, velocity = [1000, 0] }, { box = { min = [6, -30], max = [9, 38] }, velocity = [-500, 0] }]",
    );
    let simulation = finish(&scene);
    let report = simulation.report();
    assert!(report["steps"] == 10_000 && number(&report["max_speed"]) <= 1000.001, "{report}");
    assert!(cells(simulation.as_ref()).iter().all(|at| at.length() < 1040.0));
}

#[test]
fn a_bonded_bar_has_its_young_s_modulus_and_breaks_past_its_strength() {
    for (lattice, rock, young, height) in
        [("hexagonal", "granite", 60e9, 26.0 * 0.75f64.sqrt()), ("square", "limestone", 45e9, 24.0)]
    {
        let pull = |distance: f64| {
            let simulation = finish(&plates(&format!(
                "model = 'bonded'\ngravity = 0\nlattice = '{lattice}'\njitter = 0.05\nplate = [{{ rock = '{rock}', box = {{ min = [0, 0], max = [62, {height}] }} }}]
                grip = [{{ box = {{ min = [-1, -1], max = [1, 30] }}, axis = 'x' }}, {{ box = {{ min = [61, -1], max = [63, 30] }}, axis = 'x', velocity = [{distance}, 0] }}]"
            )));
            let report = simulation.report();
            (
                (number(&report["grip_forces"][0][0]) - number(&report["grip_forces"][1][0]))
                    / 2.0
                    / height,
                number(&report["broken_bonds"]),
            )
        };
        let (stress, broken) = pull(61e-4);
        assert_close(stress / 1e-4, young, 0.05, lattice);
        let (left, cracked) = pull(0.1);
        assert!(broken == 0.0 && cracked > 20.0 && left < 0.2 * stress, "{cracked} {left}");
    }
}

/// Loose sand of `size`, on a floor of that friction, which a smooth wall pushes `distance` towards another.
fn sandbox([length, height]: [f64; 2], distance: f64, floor: f64) -> Scene {
    plates(&format!(
        "model = 'bonded'\njitter = 0.2\nfloor = {{ friction_angle = {floor} }}
        wall = [{{ point = [0, 0], normal = [1, 0], velocity = [{distance}, 0] }}, {{ point = [{length}, 0], normal = [-1, 0] }}]
        plate = [{{ box = {{ min = [0, 0], max = [{length}, {height}] }}, rock = 'sand', young = 1.5e7 }}]"
    ))
}

/// The height of a pack is twice the mean of its cells'.
fn height<'a>(cells: impl Iterator<Item = &'a Vec3>) -> f64 {
    let heights = Vec::from_iter(cells.map(|at| f64::from(at.y)));
    2.0 * heights.iter().sum::<f64>() / heights.len() as f64
}

/// Squeezed between smooth walls, it pushes back with Rankine's passive pressure.
fn internal_friction() -> f64 {
    let (mut simulation, mut ratios) = (
        sandbox([60.0, 14.0], 22.0, 0.0).start(&Options::default().with_threads(1)).unwrap(),
        Vec::new(),
    );
    for frame in 1..=100 {
        simulation.advance().unwrap();
        let (report, cells) = (simulation.report(), cells(simulation.as_ref()));
        let pressure =
            cells.len() as f64 * 1700.0 * 9.81 * 0.75f64.sqrt() / (60.0 - 0.22 * f64::from(frame));
        let force =
            (number(&report["wall_forces"][1][0]) - number(&report["wall_forces"][0][0])) / 2.0;
        ratios.extend((frame > 60).then_some(force / (0.5 * pressure * height(cells.iter()))));
    }
    let ratio = ratios.iter().sum::<f64>() / ratios.len() as f64;
    ((ratio - 1.0) / (ratio + 1.0)).asin().to_degrees()
}

/// Dahlen's exact solution for a dry wedge with no cohesion on a flat base, in degrees.
fn critical_taper(inside: f64, base: f64) -> f64 {
    let stress = |angle: f64| ((angle.sin() / inside.to_radians().sin()).asin() - angle) / 2.0;
    (0..200)
        .fold(0.0, |slope, _| (slope + stress(base.to_radians()) - stress(slope)) / 2.0)
        .to_degrees()
}

#[test]
fn a_pushed_wedge_has_the_critical_taper_of_its_measured_friction() {
    assert!(
        (critical_taper(30.0, 10.0) - 3.44).abs() < 0.005
            && (critical_taper(30.0, 20.0) - 7.67).abs() < 0.005
    );
    let inside = internal_friction();
    let slopes = [(10.0, 260, 100), (20.0, 200, 90)].map(|(base, length, pushed)| {
        let cells = cells(finish(&sandbox([length.into(), 7.0], pushed.into(), base)).as_ref());
        let column = |x: i32| {
            [f64::from(x), height(cells.iter().filter(|at| (x..x + 5).contains(&(at.x as i32))))]
        };
        let wedge = Vec::from_iter(
            (pushed + 10..length - 5)
                .step_by(5)
                .map(column)
                .filter(|at| at[1] > 1.2 * column(length - 20)[1]),
        );
        let [x, y] =
            [0, 1].map(|axis| wedge.iter().map(|at| at[axis]).sum::<f64>() / wedge.len() as f64);
        let [along, rise] = [(0, x), (1, y)].map(|(axis, mean)| {
            wedge.iter().map(|at| (at[0] - x) * (at[axis] - mean)).sum::<f64>()
        });
        let (slope, expected) = ((-rise / along).atan().to_degrees(), critical_taper(inside, base));
        println!(
            "{inside:.1}° inside and {base}° at the base: {slope:.2}°, against {expected:.2}°"
        );
        assert!((slope - expected).abs() < 3.0);
        slope
    });
    assert!(slopes[1] > slopes[0] + 1.0);
}

#[test]
fn granite_floats_on_the_mantle_as_deep_as_archimedes_says() {
    let scene = plates(
        "model = 'bonded'\njitter = 0\nlattice = 'square'\nsubsteps = 600\nmantle = { level = 0 }\nplate = [{ box = { min = [0, -5], max = [40, 5] }, young = 2e7, strength = 1e7 }]",
    );
    assert_close(
        height(cells(finish(&scene).as_ref()).iter()) / 2.0,
        5.0 - 10.0 * 2700.0 / 3300.0,
        0.02,
        "the middle",
    );
}

#[test]
fn any_number_of_threads_gives_the_same_bits_and_the_gpu_the_same_forces() {
    let run = |scene: &Scene, options: Options| {
        let mut simulation = scene.start(&options).unwrap();
        simulation.advance().unwrap();
        (cells(simulation.as_ref()), simulation.report())
    };
    let quick = ["plates.substeps=300".parse().unwrap()];
    let scenes = [
        Scene::load("plate-collision", &[]),
        Scene::load("sandbox-wedge", &quick),
        Scene::load("subduction", &quick),
    ]
    .map(Result::unwrap);
    for scene in &scenes {
        assert!(
            run(scene, Options::default().with_threads(1)).0
                == run(scene, Options::default().with_threads(3)).0
        );
    }
    if !cfg!(feature = "gpu") || !needs::gpu() {
        return;
    }
    let scene = plates(
        "model = 'bonded'\nsubsteps = 100\nfloor = { friction_angle = 20 }\nmantle = { level = 2 }\nwall = [{ point = [0, 0], normal = [1, 0], velocity = [5, 0] }]
        plate = [{ box = { min = [0, 0], max = [20, 6] }, young = 2e7, strength = 2e4 }]",
    );
    let [(ours, cpu), (theirs, gpu)] = [Backend::Cpu, Backend::Gpu]
        .map(|backend| run(&scene, Options::default().with_backend(backend)));
    assert!(
        gpu["backend"] == "gpu"
            && number(&cpu["broken_bonds"]) > 10.0
            && gpu["broken_bonds"] == cpu["broken_bonds"],
        "{cpu} {gpu}"
    );
    assert!(ours.iter().zip(theirs).all(|(a, b)| a.distance(b) < 1e-4));
    assert_close(
        number(&gpu["wall_forces"][0][0]),
        number(&cpu["wall_forces"][0][0]),
        0.002,
        "the push",
    );
}
