//! What the relations promise, for any values of the free weights.

use std::collections::HashMap;

use nappe::shapes::ShapeMesh;

use super::*;

/// How many triangles run along each edge, each way.
fn edges(mesh: &ShapeMesh) -> HashMap<[u32; 2], [u32; 2]> {
    let mut edges = HashMap::<_, [u32; 2]>::new();
    for [a, b] in mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
        edges.entry([a.min(b), a.max(b)]).or_default()[usize::from(a < b)] += 1;
    }
    edges
}

fn shaken(name: &str, seed: u32, depth: u32) -> Shape {
    let smooth: &[&str] = if name == "fractal-torus" { &["parameters.pinch=0"] } else { &[] };
    shape(
        name,
        &[
            smooth,
            &[&format!("perturb={{ amount = 0.04, seed = {seed} }}"), &format!("depth={depth}")],
        ]
        .concat(),
    )
}

#[test]
fn the_torus_is_closed_and_the_patches_are_discs_and_all_are_wound_one_way() {
    for (seed, depth) in (0..12).zip((0..6).cycle()) {
        for (name, characteristic, rim) in
            [("fractal-torus", 0, 0), ("casteljau-patch", 1, 4), ("shear-mountain", 1, 6)]
        {
            let mesh = shaken(name, seed, depth).mesh();
            let edges = edges(&mesh);
            assert_eq!(
                mesh.positions.len() + mesh.triangles.len(),
                edges.len() + characteristic,
                "{name}"
            );
            assert!(edges.values().all(|ways| ways[0] <= 1 && ways[1] <= 1), "{name}");
            assert_eq!(
                edges.values().filter(|ways| ways.contains(&0)).count(),
                rim << depth,
                "{name}"
            );
        }
    }
    let torus = shape("fractal-torus", &["depth=2"]).mesh();
    let corners = torus
        .triangles
        .iter()
        .map(|corners| corners.map(|vertex| torus.positions[vertex as usize]));
    assert!(corners.map(|[a, b, c]| a.dot(b.cross(c))).sum::<f64>() > 0.0, "it is inside out");
}

/// A vertex is computed once, from one side. So it is held to the limit at the corner of every piece
/// that has it, which comes from that piece's own matrices.
#[test]
fn neighbours_share_their_boundary_at_every_depth() {
    let quad = ["sw", "se", "nw", "ne"];
    let cases: [(&str, usize, &[&str], &[&str]); 7] = [
        ("fractal-torus", 24, &quad, &["sw", "se", "ne", "nw"]),
        ("casteljau-patch", 1, &quad, &["sw", "se", "ne", "nw"]),
        ("shear-mountain", 6, &["a", "b", "c", "middle"], &["a", "b", "c"]),
        ("sierpinski", 1, &["a", "b", "c"], &["a", "b", "c"]),
        ("pentagon", 1, &["a", "b", "c", "d", "e"], &["a", "b.a", "c.a", "d.a", "e.a"]),
        ("spline-curve", 9, &["first", "second", "third"], &["first", "third"]),
        ("fractal-arc", 1, &["left", "right"], &["left", "right"]),
    ];
    for ((name, pieces, rules, corners), (seed, depth)) in
        cases.into_iter().flat_map(|case| (0..8).zip((0..4).cycle()).map(move |both| (case, both)))
    {
        let (shape, count) = (shaken(name, seed, depth), rules.len().pow(depth));
        let mesh = shape.mesh();
        assert!(
            depth == 0 || mesh != shaken(name, seed + 100, depth).mesh(),
            "{name} has no free weight"
        );
        for piece in (0..pieces * count).step_by(1 + pieces * count / 100) {
            let word = Vec::from_iter(
                (0..depth).rev().map(|digit| rules[piece / rules.len().pow(digit) % rules.len()]),
            )
            .join(".");
            let own = if corners.len() == 2 {
                mesh.lines[piece].to_vec()
            } else {
                mesh.triangles[piece * (corners.len() - 2)..][..corners.len() - 2].concat()
            };
            for corner in corners {
                let (lead, cycle) = corner.split_once('.').unwrap_or(("", corner));
                let limit =
                    shape.limit(&format!("{}.{word}.{lead}({cycle})", piece / count)).unwrap();
                assert!(
                    own.iter()
                        .any(|&vertex| mesh.positions[vertex as usize].distance(limit) < 1e-9),
                    "{name}: {word} at {corner}"
                );
            }
        }
    }
}

/// Each half is turned the other way, as in Heighway's dragon.
#[test]
fn a_part_may_run_against_its_edge() {
    let changes = [
        "state.arc.relations=['left.start = start.self', 'left.end = right.end', 'right.start = end.self']",
        "state.arc.rule.left.columns={ 1 = [0.5, 1, -0.5], 2 = [0, 1, 0] }",
        "state.arc.rule.right.columns={ 1 = [0.5, 0, 0.5] }",
        "points=[[0, 0], [0.5, 0.5], [1, 0]]",
        "depth=16",
    ];
    let mesh = shape("fractal-arc", &changes).mesh();
    assert!(
        mesh.lines.len() == 1 << 16
            && mesh.lines.iter().all(|ends| (mesh.positions[ends[0] as usize]
                .distance(mesh.positions[ends[1] as usize])
                - 1.0 / 256.0)
                .abs()
                < 1e-12)
    );
}

#[test]
fn any_number_of_threads_gives_the_same_mesh() {
    for shape in [
        shape("fractal-torus", &["depth=7"]),
        shape("sierpinski", &["depth=10"]),
        shape("menger", &["depth=4"]),
    ] {
        let [one, many] = [1, 3].map(|threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| shape.mesh())
        });
        assert!(one == many);
    }
}
