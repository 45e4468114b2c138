//! Every strategy, against a test of every pair and against published collisions.

use std::collections::BTreeSet;
use std::fs;

use nappe::collision::{edge_edge, vertex_face};
use nappe::culling::Method;
use nappe::formats::FrameFiles;
use nappe::geometry::Mesh;
use nappe::glam::{DVec3, Vec2};
use nappe::lab::{Lab, Pair, Recording, RecordingError};

use super::exact_methods;
use super::motions::{self, Motion};
use crate::support::needs;

fn edges(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    let sides = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let edges = sides.filter(|[a, b]| a != b).map(|[a, b]| [a.min(b), a.max(b)]);
    Vec::from_iter(BTreeSet::from_iter(edges))
}

/// The collisions of one step, in order, with no culling at all.
fn every_collision(triangles: &[[u32; 3]], frames: &[Vec<DVec3>]) -> Vec<Pair> {
    let at =
        |frame: usize, vertices: [u32; 4]| vertices.map(|vertex| frames[frame][vertex as usize]);
    let (edges, mut found) = (edges(triangles), Vec::new());
    for a in 0..frames[0].len() as u32 {
        for (face, &[b, c, d]) in (0..).zip(triangles).filter(|(_, corners)| !corners.contains(&a))
        {
            found.extend(
                vertex_face(at(0, [a, b, c, d]), at(1, [a, b, c, d]))
                    .map(|_| Pair::VertexFace(a, face)),
            );
        }
    }
    for (index, &[a, b]) in edges.iter().enumerate() {
        for &[c, d] in edges[index..].iter().filter(|ends| !ends.contains(&a) && !ends.contains(&b))
        {
            found.extend(
                edge_edge(at(0, [a, b, c, d]), at(1, [a, b, c, d]))
                    .map(|_| Pair::EdgeEdge([a, b], [c, d])),
            );
        }
    }
    found
}

#[test]
fn every_exact_strategy_under_every_option_finds_every_collision() {
    let mut methods = Vec::from_iter(
        exact_methods().into_iter().flat_map(|it| [it.variants(), vec![it]].concat()),
    );
    let together = [
        "obb-tree:arity=2,update=hybrid,cones,filter",
        "sphere-tree:sphere=cheap,update=inflated,arity=4",
    ];
    methods.extend(together.map(|name| name.parse::<Method>().unwrap()));
    for Motion { name, triangles, frames } in [1, 2].into_iter().flat_map(motions::all) {
        let expected =
            Vec::from_iter(frames.windows(2).map(|step| every_collision(&triangles, step)));
        assert!(expected.iter().any(|step| !step.is_empty()), "nothing collides in {name}");
        let lab = Lab::new(Recording::new(triangles, frames).unwrap());
        for method in &methods {
            assert!(lab.collisions(method).unwrap() == expected, "{method} on {name}");
        }
    }
}

#[test]
fn every_exact_strategy_finds_the_published_collisions_of_the_twisted_rods() {
    let Some(folder) = needs::shared("data/ccd-scenes/rod-twist") else { return };
    let frames = ["frames/3036.ply", "frames/3037.ply"].map(|name| folder.join(name));
    let mesh = nappe::formats::read_mesh(&frames[0]).unwrap();
    let (vertices, mut edges) = (mesh.positions.len(), edges(&mesh.triangles));
    edges.sort_by_key(|&[low, high]| (high, low));
    let mut expected = Vec::new();
    for kind in ["vf", "ee"] {
        let read = |name: String| fs::read_to_string(folder.join(name)).unwrap();
        let pairs: Vec<[usize; 2]> =
            serde_json::from_str(&read(format!("boxes/3036{kind}.json"))).unwrap();
        let truths: Vec<bool> =
            serde_json::from_str(&read(format!("mma_bool/3036{kind}_mma_bool.json"))).unwrap();
        expected.extend(pairs.into_iter().zip(truths).filter(|both| both.1).map(|([a, b], _)| {
            if kind == "vf" {
                return Pair::VertexFace(a as u32, (b - vertices - edges.len()) as u32);
            }
            let [first, second] = [a, b].map(|id| edges[id - vertices]);
            Pair::EdgeEdge(first.min(second), first.max(second))
        }));
    }
    expected.sort();
    assert_eq!(expected.len(), 765 + 4179);
    let lab = Lab::new(FrameFiles::read(&frames).unwrap().recording);
    for method in exact_methods().into_iter().chain(["aabb-tree:cones,filter".parse().unwrap()]) {
        assert!(lab.collisions(&method).unwrap()[0] == expected, "{method}");
    }
}

#[test]
fn sampling_is_marked_inexact_and_its_misses_are_counted() {
    let Motion { triangles, frames, .. } = motions::all(1).swap_remove(0);
    let all: usize = frames.windows(2).map(|step| every_collision(&triangles, step).len()).sum();
    let lab = Lab::new(Recording::new(triangles, frames).unwrap()).with_repeats(1);
    let [few, many] = ["stochastic", "stochastic:samples=16"]
        .map(|name| lab.measure(&name.parse().unwrap()).unwrap());
    assert!(!few.exact && 0 < many.missed && many.missed < few.missed);
    assert_eq!(many.missed + many.vertex_face + many.edge_edge, all as u64);
}

#[test]
fn each_option_saves_the_work_that_it_is_meant_to() {
    let mesh = Mesh::grid(Vec2::ONE, [20, 20]);
    let wave = |phase: f32| {
        mesh.positions
            .iter()
            .map(|at| at.with_y(0.1 * (5.0 * at.x + phase).sin()).as_dvec3())
            .collect()
    };
    let waving = Recording::new(mesh.triangles.clone(), vec![wave(0.0), wave(0.1)]).unwrap();
    let smooth = Lab::new(waving).measure(&"aabb-tree:cones".parse().unwrap()).unwrap();
    assert_eq!(smooth.volume_tests, 0);

    let Motion { triangles, frames, .. } = motions::all(1).swap_remove(1);
    let lab = Lab::new(Recording::new(triangles, frames).unwrap()).with_repeats(1);
    let candidates = |name: &str| lab.measure(&name.parse().unwrap()).unwrap().candidates;
    assert!(candidates("grid:filter") < candidates("grid"));
    assert!(2 * candidates("grid") < candidates("grid:representatives=off"));
}

#[test]
fn frames_that_are_no_motion_are_refused() {
    let frame = vec![DVec3::ZERO, DVec3::X, DVec3::Y];
    for (corner, last, error) in [
        (2, None, RecordingError::TooShort),
        (3, Some(frame.clone()), RecordingError::WrongCount(0)),
        (2, Some(vec![DVec3::ZERO]), RecordingError::WrongCount(1)),
        (2, Some(vec![DVec3::NAN; 3]), RecordingError::NotFinite(1)),
    ] {
        let frames = [frame.clone()].into_iter().chain(last).collect();
        assert_eq!(Recording::new(vec![[0, 1, corner]], frames), Err(error));
    }
}
