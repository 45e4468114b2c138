use super::*;
use crate::testing::Random;

const BOTH: [Features; 2] = [Features::VertexFace, Features::EdgeEdge];

#[test]
fn a_touch_built_into_the_motion_is_never_missed_or_late() {
    let mut random = Random(3);
    for case in 0..3000 {
        // On a lattice of eighths, all of this arithmetic is exact. A third of the cases stay in
        // a plane, and a third on a line.
        let keep = [DVec3::ONE, DVec3::new(1.0, 0.0, 1.0), DVec3::X][case % 3];
        let mut point = || keep * (8.0 * random.vector().as_dvec3()).round() / 8.0;
        let [b, c, d] = [point(), point(), point()];
        let velocities = [point(), point(), point(), point()];
        for (features, a) in BOTH.into_iter().zip([0.5 * b + 0.25 * c + 0.25 * d, c + d - b]) {
            let at =
                |time: f64| [0, 1, 2, 3].map(|k| [a, b, c, d][k] + (time - 0.375) * velocities[k]);
            let (start, end) = (at(0.0), at(1.0));
            for phase in [NarrowPhase::Certified, NarrowPhase::Advancement { gap: 0.0 }] {
                assert!(phase.first_touch(features, start, end).is_some_and(|time| time <= 0.375));
            }
            let time = exact::first_touch(features, start, end).unwrap();
            assert!(time <= 0.375 && features.closest(at(time)).distance < 1e-11);
        }
    }
}

#[test]
fn the_three_phases_and_the_integers_agree_on_motion_that_is_not_degenerate() {
    let (mut random, mut hits, mut given_up) = (Random(8), 0, 0);
    for case in 0..3000 {
        let [start, end] = [(); 2].map(|()| [(); 4].map(|()| random.vector().as_dvec3()));
        let features = BOTH[case % 2];
        let exact = exact::first_touch(features, start, end);
        hits += usize::from(exact.is_some());
        let early = |phase: NarrowPhase| {
            exact.unwrap_or(2.0) - phase.first_touch(features, start, end).unwrap_or(2.0)
        };
        assert!(
            early(NarrowPhase::Certified).abs() < 1e-8 && early(NarrowPhase::Cubic).abs() < 1e-8,
            "{case}"
        );
        // Advancement gives up after its last plane, which is early.
        let advance = early(NarrowPhase::Advancement { gap: 0.0 });
        assert!(advance > -1e-12, "{case}");
        given_up += usize::from(advance > 1e-8);
    }
    assert!(hits > 200 && given_up <= 3, "{hits} hits, {given_up} given up");
}

#[test]
fn a_miss_by_the_least_number_is_a_miss_at_any_scale() {
    for scale in [1e-300, 1.0, 1e300] {
        for height in [0.0, f64::from_bits(1)] {
            let slide = |x: f64| {
                let [a, b, c, d] = [DVec3::new(x, 0.0, 0.25), DVec3::ZERO, DVec3::X, DVec3::Z];
                [(a * scale).with_y(height), b * scale, c * scale, d * scale]
            };
            let time = vertex_face(slide(-1.0), slide(3.0));
            assert_eq!(time.is_some(), height == 0.0, "{scale} {height}");
            assert!(time.is_none_or(|time| (time - 0.25).abs() < 1e-12));
        }
    }
}

#[test]
fn advancement_stops_at_its_gap() {
    let at = |y| [DVec3::new(0.2, y, 0.2), DVec3::ZERO, DVec3::X, DVec3::Z];
    let phase = NarrowPhase::Advancement { gap: 0.1 };
    assert!((phase.vertex_face(at(1.0), at(0.0)).unwrap() - 0.9).abs() < 1e-3);
    assert_eq!(phase.vertex_face(at(1.0), at(0.101)), None);
}

#[test]
fn a_coordinate_that_is_not_finite_is_a_touch() {
    let at = |y| [DVec3::new(0.2, y, 0.2), DVec3::ZERO, DVec3::X, DVec3::Z];
    assert_eq!(vertex_face(at(1.0), at(f64::NAN)), Some(0.0));
    assert_eq!(edge_edge(at(f64::INFINITY), at(1.0)), Some(0.0));
}
