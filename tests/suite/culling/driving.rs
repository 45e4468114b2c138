//! Strategies that drive the simulator.

use nappe::SimulationError;
use nappe::cloth::{Backend, ClothSimulation, Options, StartError};
use nappe::culling::{Found, Items, Method, Strategy};
use nappe::frame::Simulation;

use super::exact_methods;
use crate::support::run::{Run, setup};

/// One sheet is thrown onto another, which lies over a ball and refines as it lands.
const THROW: &str = "
    [[cloth]]
    grid = { size = [0.5, 0.5], vertices = [7, 7] }
    translate = [0, 0.22, 0]
    levels = 2
    [[cloth]]
    grid = { size = [0.3, 0.4], vertices = [12, 15] }
    rotate = [70, 20, 0]
    translate = [0, 0.6, 0]
    velocity = [0, -6, 0]
    [[collider]]
    sphere = { radius = 0.1 }
    translate = [0, 0.1, 0]
    [[collider]]
    box = { size = [2, 0.1, 2] }
    translate = [0, -0.05, 0]";

/// Lists nothing, or fails.
struct Broken(Option<SimulationError>);

impl Strategy for Broken {
    fn build(&mut self, _: &Items) -> Result<(), SimulationError> {
        Ok(())
    }

    fn pairs(&mut self, _: &Items, _: &mut Found) -> Result<(), SimulationError> {
        self.0.clone().map_or(Ok(()), Err)
    }
}

#[test]
fn every_exact_strategy_keeps_the_guarantee_and_can_be_changed_in_a_run() {
    let options =
        ["aabb-tree:update=dirty,cones", "obb-tree:update=inflated", "sphere-tree:update=lazy"];
    for method in exact_methods().into_iter().chain(options.map(|name| name.parse().unwrap())) {
        let mut run = Run::start(setup(THROW), Backend::Cpu, method.to_string());
        run.advance(1);
        run.simulation.set_culling(method.clone()).unwrap();
        run.advance(14);
        assert_eq!(run.simulation.report()["culling"], method.to_string());
        assert!(run.heights(1)[0] > 0.0 && run.centre(1).y < 0.3, "{method}");
    }
}

#[test]
fn it_is_the_strategy_that_finds_the_pairs() {
    let options = Options::default().with_culling(Method::custom("blind", || Broken(None)));
    let mut simulation = ClothSimulation::new(setup(THROW), &options).unwrap();
    (0..15).for_each(|_| simulation.advance().unwrap());
    assert!(simulation.positions(1).iter().any(|at| at.y < -0.1));
}

#[test]
fn a_strategy_that_fails_is_reported_and_the_tree_takes_over() {
    let error = SimulationError::Culling("out of order".into());
    let (mut run, given) = (Run::start(setup(THROW), Backend::Cpu, "failing"), error.clone());
    run.simulation
        .set_culling(Method::custom("failing", move || Broken(Some(given.clone()))))
        .unwrap();
    assert_eq!(run.simulation.advance(), Err(error));
    run.advance(14);
    assert_eq!(run.simulation.report()["culling"], "sphere-tree");
}

#[test]
fn an_inexact_strategy_is_refused() {
    let options = Options::default().with_culling("stochastic".parse().unwrap());
    let started = ClothSimulation::new(setup(THROW), &options);
    assert!(matches!(started, Err(StartError::Simulation(SimulationError::Culling(_)))));
}
