//! Cloth whose shape at rest is not the one that it starts in, and cloth with a grain.

use nappe::cloth::{Backend, Cloth, Pin, Refine, Setup};
use nappe::geometry::{Mesh, Uvs};
use nappe::glam::{Vec2, Vec3};
use nappe::scene::Scene;

use super::G;
use crate::support::assert_close;
use crate::support::folder::Folder;
use crate::support::run::{Run, mean, on_both_back_ends, setup};

on_both_back_ends![a_stretched_and_rolled_sheet_goes_back_to_its_rest_shape];

fn a_stretched_and_rolled_sheet_goes_back_to_its_rest_shape(backend: Backend) {
    let flat = Mesh::grid(Vec2::new(0.2, 0.1), [9, 5]);
    let mut rolled = flat.clone();
    for at in &mut rolled.positions {
        let (sin, cos) = (at.x / 0.1).sin_cos();
        *at = Vec3::new(0.13 * sin, 0.13 * cos, 0.9 * at.z);
    }
    for (start, rest, levels) in [(&rolled, &flat, 1), (&flat, &rolled, 1), (&rolled, &flat, 2)] {
        let mut cloth = Cloth::new("sheet", start.clone()).with_levels(levels);
        (cloth.rest, cloth.refine) = (Some(rest.clone()), Refine::Always);
        (cloth.fabric.bend, cloth.fabric.damping) = (2e-3, 20.0);
        let mut setup = Setup::default().with_cloth(cloth);
        setup.gravity = Vec3::ZERO;
        let mut run = Run::start(setup, backend, "");
        for _ in 0..70 {
            run.advance(1);
            assert!(run.simulation.velocities(0).iter().all(|velocity| velocity.length() < 3.0));
        }
        let now = run.positions(0);
        for (a, b) in [(0, 8), (0, 4), (0, 36), (0, 44), (18, 26)] {
            let [found, wanted] =
                [&now, &rest.positions].map(|all| f64::from(all[a].distance(all[b])));
            assert_close(found, wanted, 0.02, &format!("from {a} to {b}"));
        }
    }
}

#[test]
fn a_scene_takes_its_rest_shape_from_a_file_the_uvs_or_a_factor() {
    let folder = Folder::new();
    let square = |side: f32| {
        format!("v 0 0 0\nv {side} 0 0\nv 0 {side} 0\nvt 0 0\nvt 0.5 0\nvt 0 2\nf 1/1 2/2 3/3\n")
    };
    std::fs::write(folder.path("start.obj"), square(100.0)).unwrap();
    std::fs::write(folder.path("rest.obj"), square(50.0)).unwrap();
    for (rest, sides) in [
        ("'rest.obj'", [0.5, 0.5]),
        ("{ mesh = 'rest.obj', units = 'mm' }", [0.05, 0.05]),
        ("'uv'", [0.5, 2.0]),
        ("{ uv = 3 }", [1.5, 6.0]),
        ("0.8", [0.8, 0.8]),
    ] {
        let toml =
            format!("version = 1\n[[cloth]]\nmesh = 'start.obj'\nunits = 'cm'\nrest = {rest}");
        let scene = Scene::from_toml(&toml, folder.path(""), &[]).unwrap();
        let found = &scene.cloth_setup().unwrap().cloths[0].rest.as_ref().unwrap().positions;
        (0..2).for_each(|k| {
            assert_close(found[0].distance(found[k + 1]).into(), sides[k], 1e-5, rest)
        });
    }
}

/// How far the hem of a strip that is 1 m long comes down, over what Hooke gives for 80 N/m.
fn softness(setup: Setup, columns: usize) -> f64 {
    let mut run = Run::start(setup, Backend::Cpu, "");
    run.advance(40);
    -run.average(30, |run| mean(run.displacements(0).rchunks(columns).next().unwrap()).y)
        / (0.2 * G / 160.0)
}

#[test]
fn a_strip_stretches_as_its_warp_or_its_weft_does() {
    for (grain, expected) in [("", 0.5), ("grain = [1, 0, 0]", 1.25)] {
        let toml = format!(
            "[[cloth]]\ngrid = {{ size = [0.2, 1], vertices = [4, 16] }}\nrotate = [90, 0, 0]\n{grain}
            stretch = 80\nwarp = 2\nweft = 0.8\ndamping = 20\npin = [{{ vertices = [0, 1, 2, 3] }}]"
        );
        assert_close(softness(setup(&toml), 4), expected, 0.1, grain);
    }
}

#[test]
fn the_warp_of_irregular_triangles_follows_their_texture() {
    let [along, across] = [false, true].map(|is_turned| {
        let (mut mesh, mut random) =
            (Mesh::grid(Vec2::new(0.3, 1.0), [7, 21]), crate::support::random::Random(2));
        for at in &mut mesh.positions {
            let [x, y] = [(); 2].map(|()| random.within(0.012) as f32);
            *at = Vec3::new(at.x + x, y - at.z, 0.0);
        }
        let points = mesh
            .positions
            .iter()
            .map(|at| if is_turned { at.truncate().perp() } else { at.truncate() });
        (mesh.uvs, mesh.diagonals) =
            (Some(Uvs::new(points.collect(), mesh.triangles.clone())), Vec::new());
        let mut cloth = Cloth::new("strip", mesh).with_pin(Pin::new(0..7));
        (cloth.fabric.stretch, cloth.fabric.warp, cloth.fabric.damping) = (80.0, 2.0, 20.0);
        softness(Setup::default().with_cloth(cloth), 7)
    });
    assert_close(across / along, 2.0, 0.25, "weft over warp");
}
