//! Cloth that tears.

use nappe::cloth::Backend;
use nappe::frame::Simulation;
use nappe::glam::DVec3;

use super::scenes::built_in;
use crate::support::assert_close;
use crate::support::run::{Run, on_both_back_ends, setup, sized};

on_both_back_ends![
    a_ball_goes_through_and_nothing_crosses,
    a_strip_holds_up_to_its_strain_and_then_parts
];

fn a_ball_goes_through_and_nothing_crosses(backend: Backend) {
    let cases = [
        &["cloth.0.grid.vertices=[13, 13]", "frames=80"][..],
        &[],
        &["cloth.0.grid.vertices=[12, 9]", "cloth.0.levels=2"],
    ];
    for overrides in &cases[..sized(backend, 3, 1)] {
        let (setup, frames) = built_in("tearing", overrides);
        let mut run = Run::start(setup, backend, format!("{overrides:?}"));
        let whole = run.simulation.mesh(0).clone();
        run.advance(frames);
        let torn = run.simulation.mesh(0);
        assert!(torn.positions.len() > whole.positions.len() + 5 && run.centre(0).z < 0.3);
        assert_eq!(*run.simulation.frame().surfaces[0].triangles, torn.triangles);
        for (now, before) in
            torn.triangles.as_flattened().iter().zip(whole.triangles.as_flattened())
        {
            assert_eq!(torn.positions[*now as usize], whole.positions[*before as usize]);
        }
    }
}

fn a_strip_holds_up_to_its_strain_and_then_parts(backend: Backend) {
    let toml = "gravity = [0, 0, 0]\n[[cloth]]\ngrid = { size = [0.2, 1], vertices = [4, 16] }
        stretch = 100\ntear = 0.2\ndamping = 10
        pin = [{ vertices = [0, 1, 2, 3] }, { vertices = [60, 61, 62, 63], velocity = [0, 0, 0.3] }]";
    let mut run = Run::start(setup(toml), backend, "");
    run.advance(33);
    assert_eq!(run.simulation.report()["torn_vertices"], 0, "at a strain of 0.165");
    run.advance(12);
    assert!(run.simulation.report()["torn_vertices"] != 0, "at a strain of 0.225");
    run.advance(75);
    assert!(run.simulation.stretch().max < 0.05, "it is still in one piece");
    assert_eq!(run.positions(0)[..4], run.setup.cloths[0].mesh.positions[..4]);
}

/// A quad gives a quarter of its mass to each corner, so half of one gives its right angle a half.
fn momentum(run: &Run) -> DVec3 {
    let (mesh, velocities) = (run.simulation.mesh(0), run.simulation.velocities(0));
    let of_corner = |[a, b, c]: [u32; 3]| {
        let [first, second] =
            [b, c].map(|end| mesh.positions[end as usize] - mesh.positions[a as usize]);
        let share = if first.dot(second).abs() < 1e-6 { 0.5 } else { 0.25 };
        (share * 0.1 * first.cross(second).length() * velocities[a as usize]).as_dvec3()
    };
    mesh.triangles
        .iter()
        .flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]])
        .map(of_corner)
        .sum()
}

#[test]
fn the_pieces_keep_the_mass_and_the_momentum_of_the_whole() {
    let toml = "gravity = [0, 0, 0]\n[[cloth]]\ngrid = { size = [0.3, 0.6], vertices = [7, 13] }
        stretch = 20\ntear = 0.1\ndrag = 0\nvelocity = [1, 0, 0]
        pin = [{ vertices = [0, 1, 2, 3, 4, 5, 6], velocity = [1, 0, -2], until = 0.02 }]";
    let mut run = Run::start(setup(toml), Backend::Cpu, "");
    run.advance(2);
    let (before, torn) = (momentum(&run), run.positions(0).len());
    let mut fabric = run.setup.cloths[0].fabric;
    assert_close(before.x, f64::from(fabric.density) * 0.3 * 0.6, 0.01, "the mass");
    // A change of fabric must keep the tears.
    fabric.damping = 2.0;
    run.simulation.set_fabric(0, fabric).unwrap();
    run.advance(30);
    assert!(run.positions(0).len() >= torn && torn > 7 * 13);
    assert!(
        momentum(&run).distance(before) < 1e-3 * before.length(),
        "{before}, {}",
        momentum(&run)
    );
}
