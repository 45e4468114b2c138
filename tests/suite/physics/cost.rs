//! What a frame costs, in things that can be counted.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use nappe::cloth::{Backend, ClothSimulation, Options};
use nappe::frame::Simulation;

use super::scenes::built_in;
use crate::support::{heap, needs};

/// Lists grow while a scene is at its busiest, and keep their room from then on.
#[test]
fn a_warm_step_allocates_nothing() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for name in ["hang", "drape", "pile"] {
        let options = Options::default().with_backend(Backend::Cpu);
        let mut simulation = ClothSimulation::new(built_in(name, &[]).0, &options).unwrap();
        let (mut counts, readings) = ([0; 2], [(); 2].map(|()| AtomicUsize::new(0)));
        // Asking the threads allocates too, so a round with no frames is the measure.
        pool.install(|| {
            let mut after = |frames| {
                (0..frames).for_each(|_| simulation.advance().unwrap());
                rayon::broadcast(|thread| {
                    readings[thread.index()].store(heap::allocations(), Relaxed)
                });
                readings.iter().map(|reading| reading.load(Relaxed)).sum::<usize>()
            };
            let totals = [150, 0, 0, 30].map(&mut after);
            counts = [totals[2] - totals[1], totals[3] - totals[2]];
        });
        assert_eq!(counts[0], counts[1], "{name}");
    }
}

#[test]
fn drape_takes_few_dispatches_and_readbacks_and_then_makes_no_buffers() {
    if !needs::gpu() {
        return;
    }
    let options = Options::default().with_backend(Backend::Gpu).with_threads(1);
    let mut simulation = ClothSimulation::new(built_in("drape", &[]).0, &options).unwrap();
    let mut after = |frames| {
        (0..frames).for_each(|_| simulation.advance().unwrap());
        simulation.report()["gpu"].clone()
    };
    let (busy, end) = (after(120), after(60));
    assert!((1.0..=400.0).contains(&end["dispatches_per_frame"].as_f64().unwrap()), "{end}");
    assert!((1.0..=3.0).contains(&end["readbacks_per_frame"].as_f64().unwrap()), "{end}");
    assert!(
        busy["tables_grown"].as_u64().unwrap() > 0 && end["tables_grown"] == busy["tables_grown"]
    );
}
