//! The continuous tests against the exact answers of Wang et al., "A Large-Scale Benchmark and an
//! Inclusion-Based Algorithm for Continuous Collision Detection" (2021).

use std::fs;

use nappe::collision::{edge_edge, vertex_face};
use nappe::glam::DVec3;

use crate::support::needs;

type Test = fn([DVec3; 4], [DVec3; 4]) -> Option<f64>;

/// A point as three fractions, which are exact in `f64`, and whether its query collides.
fn parse_row(row: &str) -> (DVec3, bool) {
    let numbers: Vec<f64> = row.split(',').map(|number| number.parse().unwrap()).collect();
    (DVec3::from_array([0, 2, 4].map(|at| numbers[at] / numbers[at + 1])), numbers[6] == 1.0)
}

fn never_misses(kind: &str, test: Test, published_hits: usize) {
    let Some(folder) = needs::shared("data/ccd-queries") else { return };
    let index = fs::read_to_string(folder.join("counts.tsv")).unwrap();
    let files = index.lines().filter_map(|line| line.split('\t').next());
    let (mut hits, mut clear, mut false_alarms) = (0, 0, 0);
    for file in files.filter(|file| file.contains(kind)) {
        let text = fs::read_to_string(folder.join(file)).unwrap();
        let rows: Vec<_> = text.lines().map(parse_row).collect();
        for (number, query) in rows.chunks(8).enumerate() {
            let [start, end] = [0, 4].map(|first| [0, 1, 2, 3].map(|at| query[first + at].0));
            let answer = test(start, end);
            assert!(answer.is_none_or(|time| (0.0..=1.0).contains(&time)), "{file}, {number}");
            if query[0].1 {
                assert!(answer.is_some(), "query {number} of {file} was missed");
                hits += 1;
            } else {
                clear += 1;
                false_alarms += usize::from(answer.is_some());
            }
        }
    }
    assert_eq!(hits, published_hits);
    // Many of these queries miss by less than rounding, but always saying yes must not pass.
    assert!(false_alarms < clear / 4, "{false_alarms} false alarms in {clear} queries");
}

#[test]
fn no_vertex_face_collision_is_missed() {
    never_misses("vertex-face", vertex_face, 139);
}

#[test]
fn no_edge_edge_collision_is_missed() {
    never_misses("edge-edge", edge_edge, 141);
}
