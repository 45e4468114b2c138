//! Cloth that colliders or pins would stretch far past its limit.

use nappe::cloth::Backend;
use nappe::frame::Simulation;
use nappe::scene::Scene;

use crate::support::needs;
use crate::support::run::{Run, on_both_back_ends, setup};
use crate::support::watch::Watch;

on_both_back_ends![a_sheet_slips_off_a_collider_that_snags_it_and_is_untangled];

/// A collider rises at 1 m/s through a sheet that is held by its corners.
fn rising(shape: &str, snag: &str, backend: Backend) -> Watch {
    let toml = format!(
        "[[cloth]]
        name = 'sheet'
        grid = {{ size = [0.6, 0.6], vertices = [12, 12] }}
        pin = [{{ vertices = [0, 11, 132, 143] }}]
        [[collider]]
        {shape}
        {snag}
        translate = [0, -0.15, 0]
        velocity = [0, 1, 0]"
    );
    Watch::start(setup(&toml), backend)
}

fn a_sheet_slips_off_a_collider_that_snags_it_and_is_untangled(backend: Backend) {
    for shape in ["sphere.radius = 0.08", "box.size = [0.1, 0.1, 0.1]"] {
        let mut watch = rising(shape, "snag = 'slip'", backend);
        for frame in 1..=50 {
            watch.advance(1);
            assert!(watch.top_stretch() < 0.5, "{shape}: {} in frame {frame}", watch.top_stretch());
            assert_eq!(watch.within_cloth(), 0, "{shape}");
        }
        assert!(watch.figure("slipped_vertices") > 0.0 && watch.figure("unresolved_frames") > 0.0);
        assert_eq!(watch.with_colliders(), 0, "{shape}");
        assert!(
            watch.simulation.positions(0).iter().all(|at| at.y < 0.3),
            "{shape} kept the sheet"
        );
    }
}

#[test]
fn a_collider_holds_by_default_and_the_report_says_where_the_cloth_suffered() {
    let (mut watch, mut first) = (rising("sphere.radius = 0.08", "", Backend::Cpu), None);
    for frame in 1..=35 {
        watch.advance(1);
        assert_eq!(watch.with_colliders(), 0);
        // Cotton's limit is 6%, and 25% more is far past it.
        first = first.or((watch.top_stretch() > 0.31).then_some(frame));
    }
    let report = watch.simulation.report();
    let place = &report["first_overstretch"];
    assert_eq!((&place["frame"], &place["cloth"]), (&first.unwrap().into(), &"sheet".into()));
    assert!(place["vertex"].is_u64() && place["position"].is_array());
    assert_eq!(watch.figure("slipped_vertices"), 0.0);
}

#[test]
fn thin_silk_is_drawn_through_a_funnel_unharmed() {
    let Some(path) = needs::shared("cases/guarantee/funnel.toml") else { return };
    let scene = Scene::load(path, &[]).unwrap();
    let mut run = Run::start(scene.cloth_setup().unwrap().clone(), Backend::Cpu, "");
    run.advance(scene.frames());
    assert_eq!(run.simulation.report()["overstretched_frames"], 0);
}

/// With no budget, each of its last frames would take the 167 shortest steps.
#[test]
fn a_knot_that_pins_pull_too_tight_is_reported_and_takes_few_steps() {
    let Some(path) = needs::shared("cases/guarantee/knot.toml") else { return };
    let scene = Scene::load(path, &[]).unwrap();
    let mut run = Run::start(scene.cloth_setup().unwrap().clone(), Backend::Cpu, "");
    run.advance(scene.frames());
    assert!(run.simulation.report()["overstretched_frames"].as_u64() > Some(10));
    assert!(run.simulation.last_frame().steps < 40);
}
