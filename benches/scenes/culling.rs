//! Each exact strategy as the simulator's own, beside the sphere tree.

use nappe::cloth::{Backend, ClothSimulation, Options};
use nappe::culling::Method;
use nappe::frame::Simulation;

use super::THREADS;
use super::support::{FRAMES, Outcome, built_in};

const ROUNDS: usize = 3;

pub fn compare() {
    let methods = Method::NAMES.iter().filter(|name| !name.starts_with("gpu"));
    let methods =
        Vec::from_iter(methods.map(|name| name.parse().unwrap()).filter(Method::is_exact));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(THREADS).build().unwrap();
    for (label, changes) in
        [("drape", &[][..]), ("pile", &[]), ("drape", &["cloth.0.grid.vertices=[128, 128]"])]
    {
        let (setup, mut times) = (built_in(label, changes), vec![[0.0; 2]; methods.len()]);
        let rounds = if changes.is_empty() { ROUNDS } else { 1 };
        for _ in 0..rounds {
            let start = |method: &Method| {
                let options =
                    Options::default().with_backend(Backend::Cpu).with_culling(method.clone());
                ClothSimulation::new(setup.clone(), &options).unwrap()
            };
            // They take turns every few frames, so a change in the machine's speed falls on all alike.
            let mut simulations = Vec::from_iter(methods.iter().map(start));
            for _ in 0..FRAMES / 10 {
                for simulation in &mut simulations {
                    pool.install(|| (0..10).for_each(|_| simulation.advance().unwrap()));
                }
            }
            for (simulation, [whole, finding]) in simulations.iter().zip(&mut times) {
                let (report, positions) = (simulation.report(), simulation.positions(0));
                assert_eq!(Outcome::judge(0.0, simulation.mesh(0), &positions).crossings, 0);
                let stage = |name: &str| report["ms_per_stage"][name].as_f64().unwrap();
                *whole += report["ms_per_frame"]["mean"].as_f64().unwrap() / rounds as f64;
                *finding += (stage("culling") + stage("response")) / rounds as f64;
            }
        }
        for (method, [whole, finding]) in methods.iter().zip(&times) {
            let ratio = finding / times[0][1];
            println!(
                "{label} {changes:?}, {method}: {whole:.2} ms a frame, {finding:.2} culling and verifying, {ratio:.2}×"
            );
        }
    }
}
