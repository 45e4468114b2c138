//! Whose threads a world runs on.

use std::sync::mpsc;

use nappe::cloth::*;
use nappe::glam::Vec3;

use super::{DT, sheet};

/// Three islands, of which one has two cloths.
fn play(options: Options) -> Vec<Vec<Vec3>> {
    let mut world = World::new(WorldDef::default().with_options(options)).unwrap();
    world.add_collider(ColliderDef::floor()).unwrap();
    for (count, centre) in
        [(40, [0.0, 0.2, 0.0]), (9, [0.1, 0.21, 0.0]), (20, [3.0, 0.2, 0.0]), (5, [6.0, 0.2, 0.0])]
    {
        let cloth = world.add_cloth(sheet(0.8, count, centre.into())).unwrap();
        world.add_pin(cloth, PinDef::new([0])).unwrap();
    }
    (0..20).for_each(|_| assert_eq!(world.step(DT).unwrap().islands, 3));
    world.cloths().map(|cloth| world.positions(cloth).unwrap()).collect()
}

#[test]
fn islands_give_the_same_bits_on_any_threads() {
    let on = |threads| play(Options::default().with_threads(threads));
    let hosts_pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let alone = on(1);
    assert!(on(3) == alone && hosts_pool.install(|| play(Options::default())) == alone);
}

/// The host keeps one of its two threads busy, and the step must finish on the other.
#[test]
fn a_step_in_a_pool_of_the_host_needs_only_the_thread_that_calls_it() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let ((started, has_started), (done, is_done)) = (mpsc::channel(), mpsc::channel());
    pool.spawn(move || {
        started.send(()).unwrap();
        _ = is_done.recv();
    });
    has_started.recv().unwrap();
    assert_eq!(pool.install(|| World::new(WorldDef::default()).unwrap().threads()), 2);
    assert_eq!(pool.install(|| play(Options::default())).len(), 4);
    done.send(()).unwrap();
}

/// Only a fresh process can tell, so this runs itself in one.
#[test]
fn a_world_leaves_the_global_pool_for_the_host_to_set_up() {
    const IS_CHILD: &str = "NAPPE_TEST_CHILD";
    if std::env::var_os(IS_CHILD).is_some() {
        play(Options::default());
        return rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    let output = child.arg("a_world_leaves_the_global_pool").env(IS_CHILD, "1").output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains(" 1 passed"), "{printed}");
}
