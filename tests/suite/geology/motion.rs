//! Slides, folds, tilts and subsidence.

use nappe::geology::{EdgeKind, Snapshot};
use nappe::glam::DVec2;

use super::{area, assert_near, checks, section};

/// A bed between heights 2 and 3, which thins out at x = 1 and 6, within other rock.
const LENS: &str =
    "s:profile{ name = 'base', points = {{0, 3}, {1, 3}, {1.5, 2}, {5.5, 2}, {6, 3}, {8, 3}} }
    s:profile{ name = 'bed', points = {{0, 3}, {8, 3}} }
    s:profile{ name = 'cover', points = {{0, 4}, {8, 4}} }\n";
const LENS_AREA: f64 = 4.5;

/// How far along `path` each corner of the bed's top that lies on it is.
fn cutoffs(snapshot: &Snapshot, path: &[DVec2]) -> Vec<f64> {
    let tops = snapshot
        .edges
        .iter()
        .filter(|edge| edge.name.starts_with("bed_"))
        .flat_map(|edge| edge.ends);
    let along = |point: DVec2| {
        let leg = path.windows(2).position(|ends| {
            (point.distance(ends[0]) + point.distance(ends[1]) - ends[0].distance(ends[1])).abs()
                < 1e-12
        })?;
        Some(
            path[..=leg].windows(2).map(|ends| ends[0].distance(ends[1])).sum::<f64>()
                + point.distance(path[leg]),
        )
    };
    let mut found = Vec::from_iter(tops.filter_map(along));
    found.sort_by(f64::total_cmp);
    found
}

#[test]
fn an_offset_equals_its_slip_and_areas_are_kept_on_any_fault() {
    let paths: [&[[f64; 2]]; 5] = [
        &[[2.0, 6.0], [5.0, 0.0]],
        &[[3.0, 6.0], [3.0, 0.0]],
        &[[1.5, 6.0], [2.5, 2.6], [3.2, 1.8], [4.5, 1.2], [8.0, 0.9]],
        &[[0.0, 0.8], [2.0, 0.8], [4.0, 2.5], [4.6, 2.5], [7.0, 6.0]],
        &[[6.0, 6.0], [4.0, 2.8], [3.5, 0.0]],
    ];
    for (path, slip) in paths.into_iter().flat_map(|path| [(path, 0.7), (path, -0.6)]) {
        let listed = format!("{path:?}").replace('[', "{").replace(']', "}");
        let section = section(&format!(
            "{LENS}s:fault{{ name = 'F', start = 0, duration = 1, path = {listed} }} s:slide{{ fault = 'F', start = 1, duration = 2, slip = {slip} }}"
        ));
        checks::history(&section, || 0.3).unwrap();
        let path = Vec::from_iter(path.iter().copied().map(DVec2::from));
        let (rest, down) =
            (cutoffs(&section.at(1.0), &path)[0], (path[0].y - path[path.len() - 1].y).signum());
        for (date, share) in [(1.5, 0.25), (3.0, 1.0)] {
            let (now, moved) = (section.at(date), rest + down * share * slip);
            assert_near(area(&now, "bed"), LENS_AREA);
            let [first, second] = cutoffs(&now, &path)[..] else {
                panic!("{listed}: {:?}", cutoffs(&now, &path))
            };
            assert_near(first, rest.min(moved));
            assert_near(second, rest.max(moved));
        }
    }
}

#[test]
fn a_weight_makes_the_slip_fade_with_distance() {
    let far = (-0.5f64 * 1.5 * 1.5).exp();
    for (weight, far) in [
        ("'gaussian', reach = 2", far),
        ("function(d) return 1 - d / 4 end, reach = 4", 0.25),
        ("{{0, 1}, {2, 0.5}}", 0.5),
    ] {
        let end = section(&format!(
            "{LENS}s:fault{{ name = 'F', start = 0, duration = 1, path = {{{{3, 6}}, {{3, 0}}}} }}
            s:slide{{ fault = 'F', start = 1, duration = 1, slip = 1, weight = {weight} }}"
        ))
        .at(2.0);
        assert_near(area(&end, "bed"), LENS_AREA);
        let corners =
            end.faces.iter().filter(|face| face.layer == "bed").flat_map(|face| &face.rings[0]);
        assert_near(corners.max_by(|a, b| a.x.total_cmp(&b.x)).unwrap().y, 3.0 - far);
    }
}

#[test]
fn folds_tilts_and_subsidence_add_up_and_keep_areas() {
    let section = section(&format!(
        "{LENS}s:fold{{ start = 0, duration = 2, amplitude = 0.5, wavelength = 4, crest = 3 }}
        s:tilt{{ start = 0, duration = 2, angle = 10, pivot = 1 }}
        s:subside{{ start = 1, duration = 1, depth = 0.25 }}"
    ));
    for (date, height) in
        [(1.0, 4.25 + 10f64.to_radians().tan()), (2.0, 4.25 + 2.0 * 10f64.to_radians().tan())]
    {
        let now = section.at(date);
        assert_near(area(&now, "bed"), LENS_AREA);
        assert_near(area(&now, "cover"), 8.0);
        let ground = now
            .edges
            .iter()
            .filter(|edge| edge.name.starts_with("cover_"))
            .flat_map(|edge| edge.ends);
        assert_near(
            ground.min_by(|a, b| (a.x - 3.0).abs().total_cmp(&(b.x - 3.0).abs())).unwrap().y,
            height,
        );
    }
}

#[test]
fn two_slides_at_once_both_reach_their_slip_with_a_warning() {
    let section = section(&format!(
        "{LENS}s:fault{{ name = 'A', start = 0, duration = 1, path = {{{{2, 6}}, {{2, 0}}}} }}
        s:fault{{ name = 'B', start = 0, duration = 1, path = {{{{5, 6}}, {{5, 0}}}} }}
        s:slide{{ fault = 'A', start = 1, duration = 2, slip = 0.5 }}
        s:slide{{ fault = 'B', start = 1, duration = 2, slip = -1 }}"
    ));
    assert!(section.warnings()[0].contains(
        "script:8: `slide2` acts at the same time as `slide1`, so their priority is ambiguous"
    ));
    for (date, share) in [(2.0, 0.5), (3.0, 1.0)] {
        assert_near(area(&section.at(date), "air"), 16.0 + share * (0.5 * 6.0 - 3.0));
    }
}

#[test]
fn a_fault_is_carried_by_a_fold_and_can_slide_afterwards() {
    let section = section(&format!(
        "{LENS}s:fault{{ name = 'F', start = 0, duration = 1, path = {{{{1, 7}}, {{6, -1}}}} }}
        s:fold{{ start = 1, duration = 1, amplitude = 0.3, samples = 4 }}
        s:slide{{ fault = 'F', start = 2, duration = 1, slip = 0.3 }}"
    ));
    let end = section.at(3.0);
    assert_near(area(&end, "bed"), LENS_AREA);
    // A second trace would leave a sliver of rock between two parts of the fault.
    assert_eq!(end.faces.iter().filter(|face| face.layer == "cover").count(), 2);
    assert!(
        section.warnings().is_empty() && end.edges.iter().any(|edge| edge.kind == EdgeKind::Fault)
    );
}
