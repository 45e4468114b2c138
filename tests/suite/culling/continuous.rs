//! The continuous tests against the exact answers of Wang et al., "A Large-Scale Benchmark and an
//! Inclusion-Based Algorithm for Continuous Collision Detection" (2021).

use std::fs;

use nappe::collision::NarrowPhase;
use nappe::formats::read_queries;
use nappe::glam::DVec3;

use crate::support::needs;

type Test = fn(NarrowPhase, [DVec3; 4], [DVec3; 4]) -> Option<f64>;

fn is_exact(kind: &str, test: Test, published: [usize; 2]) {
    let Some(folder) = needs::shared("data/ccd-queries") else { return };
    let index = fs::read_to_string(folder.join("counts.tsv")).unwrap();
    let files = index.lines().filter_map(|line| line.split('\t').next());
    let (mut queries, mut hits) = (0, 0);
    for file in files.filter(|file| file.contains(kind)) {
        for (number, query) in read_queries(folder.join(file)).unwrap().iter().enumerate() {
            let phases = [NarrowPhase::Certified, NarrowPhase::Advancement { gap: 0.0 }];
            let [exact, early] = phases.map(|phase| test(phase, query.start, query.end));
            assert_eq!(Some(exact.is_some()), query.truth, "query {number} of {file}");
            assert!(exact.is_none_or(|time| (early.unwrap()..=1.0).contains(&time)));
            (queries, hits) = (queries + 1, hits + usize::from(exact.is_some()));
        }
    }
    assert_eq!([queries, hits], published);
}

#[test]
fn every_vertex_face_query_gets_its_exact_answer() {
    is_exact("vertex-face", NarrowPhase::vertex_face, [2210, 139]);
}

#[test]
fn every_edge_edge_query_gets_its_exact_answer() {
    is_exact("edge-edge", NarrowPhase::edge_edge, [3319, 141]);
}
