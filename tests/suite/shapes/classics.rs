//! Shapes that have formulas.

use std::collections::HashSet;

use nappe::glam::DVec3;

use super::*;
use crate::support::assert_close;
use crate::support::random::Random;

/// Random control points, and the override that sets them.
fn controls(count: usize) -> (Vec<DVec3>, String) {
    let mut random = Random(count as u64);
    let points =
        Vec::from_iter((0..count).map(|_| DVec3::from([(); 3].map(|()| random.within(2.0)))));
    let change = format!("points={:?}", Vec::from_iter(points.iter().map(DVec3::to_array)));
    (points, change)
}

fn cubic(t: f64) -> [f64; 4] {
    [
        (1.0 - t).powi(3),
        3.0 * t.powi(3) - 6.0 * t * t + 4.0,
        -3.0 * t.powi(3) + 3.0 * t * t + 3.0 * t + 1.0,
        t.powi(3),
    ]
    .map(|weight| weight / 6.0)
}

#[track_caller]
fn assert_same_points(found: &[DVec3], expected: &[DVec3]) {
    let has = |all: &[DVec3], point: &DVec3| all.iter().any(|other| other.distance(*point) < 1e-9);
    assert!(
        found.len() == expected.len()
            && expected.iter().all(|point| has(found, point))
            && found.iter().all(|point| has(expected, point))
    );
}

#[test]
fn the_classical_weights_give_the_cubic_b_spline_open_and_closed() {
    let (points, change) = controls(12);
    let weights = "state.knot.rule.self.columns=[['10/27', '16/27', '1/27'], ['4/27', '19/27', '4/27'], ['1/27', '16/27', '10/27']]";
    let spline = shape("spline-curve", &[&change, weights, "depth=3"]);
    let at = |span: usize, t: f64| {
        (0..4)
            .map(|k| cubic(t)[k] * points[if span < 5 { (span + k) % 5 } else { span + k }])
            .sum::<DVec3>()
    };
    let mesh = spline.mesh();
    assert_eq!((mesh.lines.len(), mesh.positions.len()), (9 * 27, 9 * 27 + 1));
    for (line, end) in (0..9 * 27).flat_map(|line| [(line, 0), (line, 1)]) {
        assert!(
            mesh.positions[mesh.lines[line][end] as usize]
                .distance(at(line / 27, (line % 27 + end) as f64 / 27.0))
                < 1e-9
        );
    }
    // In base 3, 0.1(02) is 1/3 + 1/12.
    assert!(spline.limit("6.second(first.third)").unwrap().distance(at(6, 5.0 / 12.0)) < 1e-9);
}

#[test]
fn de_casteljau_s_scheme_gives_the_bezier_patch() {
    let (points, change) = controls(9);
    let bernstein = |t: f64| [(1.0 - t).powi(2), 2.0 * t * (1.0 - t), t * t];
    let at = |u: f64, v: f64| {
        (0..9).map(|k| bernstein(u)[k % 3] * bernstein(v)[k / 3] * points[k]).sum::<DVec3>()
    };
    let patch = shape("casteljau-patch", &[&change, "depth=4"]);
    assert_same_points(
        &patch.mesh().positions,
        &Vec::from_iter(
            (0..17 * 17).map(|k| at(f64::from(k % 17) / 16.0, f64::from(k / 17) / 16.0)),
        ),
    );
    assert!(patch.limit("(nw.se)").unwrap().distance(at(1.0 / 3.0, 2.0 / 3.0)) < 1e-9);
}

#[test]
fn the_unperturbed_torus_has_catmull_and_clark_s_limit_points() {
    let (points, change) = controls(24);
    let mesh = |depth: &str| {
        shape("fractal-torus", &[&change, "parameters.pinch=0", "parameters.ridge=0", depth])
            .mesh()
            .positions
    };
    let control = |x: usize, y: usize| points[x % 6 + y % 4 * 6];
    let weights = [
        1.0 / 36.0,
        1.0 / 9.0,
        1.0 / 36.0,
        1.0 / 9.0,
        4.0 / 9.0,
        1.0 / 9.0,
        1.0 / 36.0,
        1.0 / 9.0,
        1.0 / 36.0,
    ];
    assert_same_points(
        &mesh("depth=0"),
        &Vec::from_iter(
            (0..24).map(|at| {
                (0..9).map(|k| weights[k] * control(at % 6 + k % 3, at / 6 + k / 3)).sum()
            }),
        ),
    );
    let at = |x: usize, y: usize| {
        (0..16)
            .map(|k| {
                cubic((x % 8) as f64 / 8.0)[k % 4]
                    * cubic((y % 8) as f64 / 8.0)[k / 4]
                    * control(x / 8 + k % 4, y / 8 + k / 4)
            })
            .sum()
    };
    assert_same_points(&mesh("depth=3"), &Vec::from_iter((0..48 * 32).map(|k| at(k % 48, k / 48))));
}

#[test]
fn box_counting_gives_the_dimensions_of_sierpinski_and_koch() {
    for (name, depth, dimension) in [("sierpinski", "depth=11", 1.585), ("koch", "depth=9", 1.262)]
    {
        let mesh = shape(name, &[depth]).mesh();
        // The condensation set is drawn in lines, and is no part of the attractor.
        let vertices =
            if mesh.triangles.is_empty() { mesh.lines.concat() } else { mesh.triangles.concat() };
        let count = |level: i32| {
            let boxes = vertices.iter().map(|&vertex| {
                (mesh.positions[vertex as usize] * 2f64.powi(level) + 0.3).as_ivec3()
            });
            (HashSet::<_>::from_iter(boxes).len() as f64).log2()
        };
        let slope = (5..=9).map(|level| f64::from(level - 7) * count(level)).sum::<f64>() / 10.0;
        println!("{name}: {slope:.3}");
        assert!((slope - dimension).abs() < 0.05);
    }
}

#[test]
fn the_sponge_has_its_area_and_its_volume() {
    for depth in 0..4 {
        let mesh = shape("menger", &[&format!("depth={depth}")]).mesh();
        let corners = || {
            mesh.triangles
                .iter()
                .map(|corners| corners.map(|vertex| mesh.positions[vertex as usize]))
        };
        let area = corners().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
        assert_close(
            area,
            2.0 * (20.0f64 / 9.0).powi(depth) + 4.0 * (8.0f64 / 9.0).powi(depth),
            1e-9,
            "the area",
        );
        assert_close(
            corners().map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum(),
            (20.0f64 / 27.0).powi(depth),
            1e-9,
            "the volume",
        );
    }
}

#[test]
fn a_tolerance_takes_the_least_depth_that_meets_it() {
    // Koch's segments are a third as long at each depth, and Sierpinski's sides half.
    for (name, tolerance, depth) in
        [("koch", 0.0124, 4), ("koch", 0.0123, 5), ("sierpinski", 0.01, 7)]
    {
        assert_eq!(shape(name, &[&format!("tolerance={tolerance}")]).depth(), depth);
    }
}
