//! Going back to an earlier frame.

use nappe::cloth::{Backend, ClothSimulation, Options};
use nappe::frame::{Frame, Simulation};
use nappe::scene::Scene;

use crate::support::needs;

fn start(name: &str, backend: Backend) -> ClothSimulation {
    let setup = Scene::load(name, &[]).unwrap().cloth_setup().unwrap().clone();
    ClothSimulation::new(setup, &Options::default().with_backend(backend).with_threads(1)).unwrap()
}

fn after(frames: u32, simulation: &mut ClothSimulation) -> Frame {
    (0..frames).for_each(|_| simulation.advance().unwrap());
    simulation.frame()
}

#[test]
fn a_restored_run_repeats_itself_through_levels_tears_and_seams_on_another_thread() {
    let mut other = start("hang", Backend::Cpu);
    for (name, frame) in [("ball", 50), ("tearing", 30), ("sewing", 20), ("drape", 35)] {
        let mut simulation = start(name, Backend::Cpu);
        let (then, snapshot) = (after(frame, &mut simulation), simulation.snapshot());
        let later = after(25, &mut simulation);
        simulation.restore(&snapshot).unwrap();
        assert!(
            simulation.frame() == then
                && snapshot.frame() == frame
                && after(25, &mut simulation) == later,
            "{name}"
        );
        let elsewhere = std::thread::scope(|scope| {
            scope.spawn(|| other.restore(&snapshot).map(|()| after(25, &mut other))).join()
        });
        assert!(elsewhere.unwrap().unwrap() == later, "{name}");
    }
}

#[test]
fn a_snapshot_passes_between_the_back_ends() {
    if !needs::gpu() {
        return;
    }
    for backends in [[Backend::Gpu, Backend::Cpu], [Backend::Cpu, Backend::Gpu]] {
        let [mut first, mut second] = backends.map(|backend| start("hang", backend));
        after(6, &mut first);
        second.restore(&first.snapshot()).unwrap();
        let [ours, theirs] =
            [first, second].map(|mut own| after(4, &mut own).surfaces.remove(0).positions);
        assert!(ours.iter().zip(theirs).all(|(a, b)| a.distance(b) < 2e-3));
    }
}
