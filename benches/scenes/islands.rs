//! What resting cloth costs the cloth beside it, and what measuring forces costs.

use std::time::Instant;

use nappe::cloth::{
    Backend, Cloth, ClothDef, ClothSimulation, Collider, ColliderDef, Fabric, Options, PinDef,
    Setup, World, WorldDef,
};
use nappe::frame::Simulation;
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3};

use crate::THREADS;
use crate::support::{FRAMES, built_in};

/// The frames in which rugs settle and fall asleep, which are timed apart.
const SETTLING: u32 = 60;

pub fn compare() {
    for gusts in ["gusts.strength=0", "gusts.strength=0.1"] {
        let flag = built_in("flag", &[gusts]).with_collider(Collider::floor());
        let beside = (0..30).map(rug).fold(flag.clone(), Setup::with_cloth);
        let runs = Vec::from_iter((0..5).map(|_| [&flag, &beside].map(play)));
        let [[_, alone], [settling, resting]] =
            [0, 1].map(|scene| [0, 1].map(|part| middle(runs.iter().map(|run| run[scene][part]))));
        println!(
            "flag, {gusts}: alone {alone:.3} ms, beside 30 resting rugs {resting:.3} ms, {:.2}×; {settling:.2} ms in their first second",
            resting / alone
        );
    }
    for name in ["hang", "drape", "pile"] {
        let runs =
            Vec::from_iter((0..5).map(|_| [false, true].map(|it| drive(&built_in(name, &[]), it))));
        let [plain, measured] = [0, 1].map(|kind| middle(runs.iter().map(|run| run[kind])));
        println!(
            "{name} in a world: {plain:.2} ms, with forces {measured:.2} ms, {:.2}×",
            measured / plain
        );
    }
}

fn options() -> Options {
    Options::default().with_backend(Backend::Cpu).with_threads(THREADS)
}

fn middle(times: impl Iterator<Item = f64>) -> f64 {
    let mut times = Vec::from_iter(times);
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// Each has about as many particles as the flag. They lie in rows under it, 20 cm apart, and are of
/// denim, which that wind cannot slide along the floor.
fn rug(index: u32) -> Cloth {
    let place = Vec3::new(0.7 + 1.2 * (index % 6) as f32, 0.005, 1.2 * (index / 6) as f32 - 2.4);
    let rug = Cloth::new(format!("rug {index}"), Mesh::grid(Vec2::ONE, [40, 40]).translated(place));
    rug.with_fabric(Fabric::preset("denim").unwrap())
}

/// The mean frame in ms, while rugs settle and afterwards. It panics if the flag is still, or a rug moves.
fn play(setup: &Setup) -> [f64; 2] {
    let mut simulation = ClothSimulation::new(setup.clone(), &options()).unwrap();
    let times = [SETTLING, 600].map(|frames| {
        let started = Instant::now();
        (0..frames).for_each(|_| simulation.advance().unwrap());
        1e3 * started.elapsed().as_secs_f64() / f64::from(frames)
    });
    let moves = |cloth| simulation.velocities(cloth).iter().any(|it| it.length() > 0.01);
    assert!((0..setup.cloths.len()).all(|cloth| moves(cloth) == (cloth == 0)));
    times
}

/// The mean step in ms, of a scene of one cloth and still things in a world of the host's own.
fn drive(setup: &Setup, measures_forces: bool) -> f64 {
    let def = WorldDef::default().with_options(options()).with_forces(measures_forces);
    let (mut world, given) = (World::new(def).unwrap(), &setup.cloths[0]);
    let def = ClothDef::new(given.mesh.clone()).with_fabric(given.fabric);
    let cloth = world.add_cloth(def.with_self_collision(given.self_collision)).unwrap();
    for pin in &given.pins {
        world.add_pin(cloth, PinDef::new(pin.vertices.clone())).unwrap();
    }
    for collider in &setup.colliders {
        let def = ColliderDef::new(collider.shape.clone()).with_pose(collider.position);
        world.add_collider(def.with_friction(collider.friction)).unwrap();
    }
    world.prepare().unwrap();
    let started = Instant::now();
    (0..FRAMES).for_each(|_| assert!(world.step(1.0 / 60.0).unwrap().guarantee_held));
    1e3 * started.elapsed().as_secs_f64() / f64::from(FRAMES)
}
