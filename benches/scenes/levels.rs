//! Adaptive cloth beside the same cloth all fine, all coarse, and as a plain mesh.

#[path = "../../tests/suite/support/pressed.rs"]
mod pressed;

use nappe::cloth::{Backend, ClothSimulation, Options, Refine, Setup};
use nappe::frame::Simulation;

use super::support::{built_in, run};
use super::{THREADS, in_turn};

pub fn compare() {
    for (name, setup, frames) in
        [("ball", built_in("ball", &[]), 300), ("pressed", pressed::sheet(), 180)]
    {
        let setups @ [adaptive, _, always] = &[Refine::Adaptive, Refine::Never, Refine::Always]
            .map(|refine| {
                let mut setup = setup.clone();
                setup.cloths[0].refine = refine;
                setup
            });
        let options = Options::default().with_backend(Backend::Cpu);
        let mut runs = setups.clone().map(|setup| ClothSimulation::new(setup, &options).unwrap());
        let plain = plain(always, &runs[2]);
        let (mut sums, mut count) = ([0.0; 2], 0.0);
        for _ in 0..frames {
            runs.iter_mut().for_each(|run| run.advance().unwrap());
            if let [Some(first), Some(second)] =
                [0, 1].map(|k| pressed::distance_near_the_ball(&runs[k], &runs[2]))
            {
                (sums, count) = ([sums[0] + first, sums[1] + second], count + 1.0);
            }
        }
        let report = runs[0].report();
        let share = 100.0 * report["active_particles_mean"].as_f64().unwrap() / (69.0 * 69.0);
        let [near, coarse] = sums.map(|sum| 1e3 * sum / count);
        println!(
            "{name}: {share:.0}% active; {near:.1} mm from fine cloth, where coarse is {coarse:.1} mm"
        );
        let timed = |setup| move || run(setup, frames, THREADS);
        let [quick, fine] = in_turn(timed(adaptive), timed(always));
        println!("{name}: adaptive {quick:.2} ms, always fine {fine:.2} ms, {:.2}×", fine / quick);
        let [fine, plain] = in_turn(timed(always), timed(&plain));
        println!(
            "{name}: always fine {fine:.2} ms, a plain mesh {plain:.2} ms, {:.2}×",
            fine / plain
        );
    }
}

/// The scene of `fine` with its finest mesh as the only level.
fn plain(setup: &Setup, fine: &ClothSimulation) -> Setup {
    let mut setup = setup.clone();
    let cloth = &mut setup.cloths[0];
    (cloth.mesh, cloth.levels) = (fine.mesh(0).clone(), 1);
    // A pinned edge stays pinned all along.
    let (pinned, at) = (&mut cloth.pins[0].vertices, &cloth.mesh.positions);
    if pinned.len() > 4 {
        let height = at[pinned[0] as usize].y;
        *pinned = (0..at.len() as u32)
            .filter(|&vertex| (at[vertex as usize].y - height).abs() < 1e-4)
            .collect();
    }
    setup
}
