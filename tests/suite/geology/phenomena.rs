//! Deposits, erosion, faults and dykes, against closed forms; and the names that they give.

use nappe::geology::{EdgeKind, Snapshot};
use nappe::glam::DVec2;
use nappe::scene::Scene;

use super::{area, assert_near, checks, section};
use crate::support::needs;

/// Two basins with sides at 45°, whose bottoms are at heights 1 and 2, and a sill at 3.
const BASINS: &str =
    "s:profile{ name = 'C1', points = {{0, 4}, {3, 1}, {5, 3}, {6, 2}, {8, 4}} }\n";
const FLAT: &str = "s:profile{ name = 'low', points = {{0, 2}, {8, 2}} } s:profile{ name = 'high', points = {{0, 4}, {8, 4}} }\n";

fn faces<'a>(snapshot: &'a Snapshot, layer: &str) -> Vec<&'a str> {
    snapshot.faces.iter().filter(|face| face.layer == layer).map(|face| &face.name[..]).collect()
}

fn length(snapshot: &Snapshot, feature: &str) -> f64 {
    let own = snapshot.edges.iter().filter(|edge| edge.name.starts_with(feature));
    own.map(|edge| edge.ends[0].distance(edge.ends[1])).sum()
}

#[test]
fn a_level_fills_the_lowest_basin_first_and_merges_the_two() {
    let section = section(&format!(
        "{BASINS}s:sediment{{ name = 'mud', start = 10, duration = 25, level = 3.5 }}"
    ));
    assert_eq!(
        section.keyframes().iter().map(|date| date.round()).collect::<Vec<_>>(),
        [0.0, 10.0, 20.0, 30.0]
    );
    for (date, depths, names) in [
        (10.0, [0.0; 2], &[][..]),
        (15.0, [0.5, 0.0], &["mud.0"]),
        (25.0, [1.5, 0.5], &["mud.0", "mud.1"]),
    ] {
        assert_near(area(&section.at(date), "mud"), depths.iter().map(|depth| depth * depth).sum());
        assert_eq!(faces(&section.at(date), "mud"), names);
    }
    let end = section.at(99.0);
    assert_eq!(faces(&end, "mud"), ["mud.0"]);
    assert_near(area(&end, "mud"), 4.0 + 1.0 + 0.5 * 6.5);
    assert_near(length(&end, "mud_0"), 7.0);
    assert_eq!(section.children("C1_0"), ["C1_0_0", "C1_0_1"]);
    assert_eq!(section.ancestors("C1_0_1"), ["C1_0", "C1"]);
}

#[test]
fn a_zone_is_given_by_x_or_by_named_edges() {
    for zone in ["from = 5, to = 8", "between = {'C1_2', 'C1_3'}"] {
        let end = section(&format!(
            "{BASINS}s:sediment{{ name = 'mud', start = 0, duration = 1, level = 3.5, {zone} }}"
        ))
        .at(1.0);
        assert_near(area(&end, "mud"), 1.0 + 0.5 * 2.25);
    }
}

#[test]
fn erosion_comes_down_through_the_layers_as_each_allows() {
    let notch = section(&format!(
        "{FLAT}s:erode{{ start = 0, duration = 3, path = {{{{1, 4}}, {{4, 1}}, {{7, 4}}}} }}"
    ));
    for (date, high, low) in [(1.0, 1.0, 0.0), (2.0, 4.0, 0.0), (3.0, 8.0, 1.0)] {
        assert_near(area(&notch.at(date), "high"), 16.0 - high);
        assert_near(area(&notch.at(date), "low"), 16.0 - low);
    }
    assert_eq!(faces(&notch.at(3.0), "high"), ["high.0_0", "high.0_1"]);

    // Of a cut 3 deep, 1 is left for the lower layer.
    for (erodibility, depth) in [(0.0, 0.0), (0.25, 0.25), (1.5, 1.5)] {
        let layers =
            FLAT.replace("name = 'low'", &format!("name = 'low', erodibility = {erodibility}"));
        let end = section(&format!(
            "{layers}s:erode{{ start = 0, duration = 1, path = {{{{2, 1}}, {{5, 1}}}} }}"
        ))
        .at(1.0);
        assert_near(area(&end, "low"), 16.0 - 3.0 * depth);
        assert_near(area(&end, "high"), 10.0);
    }
    // A parabola sampled in four lacks a sixteenth of its two thirds.
    let trough = section(&format!(
        "{FLAT}s:erode{{ start = 0, duration = 1, from = 2, to = 5, depth = 1, samples = 4 }}"
    ));
    assert_near(area(&trough.at(1.0), "high"), 16.0 - 2.0 * 15.0 / 16.0);
}

#[test]
fn a_fault_grows_at_constant_speed_and_cuts_rock_only() {
    let section = section(&format!(
        "{FLAT}s:fault{{ name = 'F', start = 0, duration = 10, path = {{{{2, 6}}, {{2, 1}}, {{7, 1}}}} }}"
    ));
    for (date, cut) in [(1.0, 0.0), (3.0, 1.0), (7.5, 5.5), (10.0, 8.0)] {
        assert_near(length(&section.at(date), "F_"), cut);
    }
    assert_eq!(
        (faces(&section.at(3.0), "high").len(), faces(&section.at(10.0), "high").len()),
        (1, 2)
    );
}

#[test]
fn a_fault_that_starts_inside_a_face_hangs_on_a_fictive_edge_until_it_reaches_a_side() {
    let section = section(&format!(
        "{FLAT}s:fault{{ name = 'F', start = 0, duration = 4, path = {{{{4, 1}}, {{4, 5}}}} }}"
    ));
    let fictives =
        |date| section.at(date).edges.iter().filter(|edge| edge.kind == EdgeKind::Fictive).count();
    assert_eq!([fictives(0.5), fictives(1.5)], [1, 0]);
    checks::history(&section, || 0.5).unwrap();
}

#[test]
fn a_fault_stops_at_an_older_one_if_it_is_told_to() {
    for (start, stop, cut) in [(0, false, 8.0), (0, true, 3.0), (9, true, 3.0)] {
        let calls = format!(
            "{FLAT}s:fault{{ name = 'old', start = 0, duration = 5, path = {{{{3, 4}}, {{3, 0}}}} }}
            s:fault{{ name = 'new', start = {start}, duration = 8, stop = {stop}, path = {{{{0, 3}}, {{8, 3}}}} }}"
        );
        assert_near(length(&section(&calls).at(99.0), "new_"), cut);
    }
}

#[test]
fn a_dyke_inside_one_layer_is_a_hole_in_it() {
    let half_way = section(&format!("{FLAT}s:dyke{{ name = 'sill', start = 0, duration = 2, width = 0.5, path = {{{{1, 1}}, {{7, 1}}}} }}")).at(1.0);
    assert_near(area(&half_way, "sill"), 1.5);
    let host = half_way.faces.iter().find(|face| face.layer == "low").unwrap();
    assert!(
        host.rings.len() == 2
            && !host.contains(DVec2::new(2.0, 1.0))
            && host.contains(DVec2::new(5.0, 1.0))
    );
}

#[test]
fn phenomena_that_overlap_each_keep_their_own_pace() {
    let section = section(&format!(
        "{BASINS}s:sediment{{ name = 'left', start = 0, duration = 10, level = 3, to = 5 }}
        s:sediment{{ name = 'right', start = 3, duration = 4, level = 3, from = 5 }}
        s:fault{{ name = 'F', start = 1, duration = 8, path = {{{{0, 0.5}}, {{8, 0.5}}}} }}"
    ));
    let now = section.at(5.0);
    [(area(&now, "left"), 1.0), (area(&now, "right"), 0.25), (length(&now, "F_"), 4.0)]
        .into_iter()
        .for_each(|(a, b)| assert_near(a, b));
    assert_eq!(section.warnings(), [""; 0]);
}

#[test]
fn a_sea_deposits_as_it_rises_and_erodes_as_it_falls() {
    let section = section(&format!(
        "{BASINS}s:sea_level{{ name = 'sea', start = 0, duration = 3, datum = 1, curve = {{{{0, 1}}, {{1, 0.5}}, {{2, 0.8}}, {{3, 0}}}} }}"
    ));
    assert_near(area(&section.at(1.0), "sea-1"), 0.64);
    assert_near(area(&section.at(2.0), "sea-1"), 0.25);
    assert_near(area(&section.at(3.0), "sea-2"), 8.0 * 0.5);
}

#[test]
fn the_published_sea_level_curve_makes_a_layer_for_each_of_its_rises() {
    let Some(folder) = needs::shared("data/terrain") else { return };
    let script = "local s = nappe.section{ width = 20000, height = 600 }
        s:profile{ points = {{0, 480}, {20000, 100}} }
        s:sea_level{ name = 'shelf', start = -130, duration = 130, curve = 'sea_level_spratt2016.txt', from = 130,
            datum = 430, surface = {{2000, 20}, {7000, -20}, {10000, -300}}, advance = 6000 }
        return s";
    let scene = Scene::from_lua(script, &folder, &[]).unwrap();
    checks::history(scene.section().unwrap(), || 0.5).unwrap();
    let text = std::fs::read_to_string(folder.join("sea_level_spratt2016.txt")).unwrap();
    let levels = Vec::from_iter(
        text.lines()
            .skip(10)
            .take(131)
            .map(|row| row.split(' ').nth(1).unwrap().parse::<f64>().unwrap()),
    );
    let is_rising = Vec::from_iter(levels.windows(2).map(|pair| pair[0] >= pair[1]));
    let rises = is_rising.chunk_by(|a, b| a == b).filter(|run| run[0]).count();
    assert!(scene.section().unwrap().script().contains(&format!("\"shelf-{rises}\"")));
    assert!(!scene.section().unwrap().script().contains(&format!("\"shelf-{}\"", rises + 1)));
}

#[test]
fn each_built_in_section_is_valid_has_no_warning_and_is_the_same_each_time() {
    for name in ["faulted-basin", "channel", "rift", "thrust"] {
        let [first, second] = [(); 2].map(|()| Scene::load(name, &[]).unwrap());
        let section = first.section().unwrap();
        checks::history(section, || 0.5).unwrap();
        assert!(
            section.warnings().is_empty() && Some(section) == second.section(),
            "{name}: {:?}",
            section.warnings()
        );
    }
}

/// Its toe overhangs, and is eroded while the basin below it fills.
#[test]
fn erosion_does_not_drop_through_the_air_under_an_overhang() {
    let end = Scene::load("thrust", &[]).unwrap().section().unwrap().at(100.0);
    let air = end.faces.iter().filter(|face| face.layer == "air");
    let lowest = air.flat_map(|face| face.rings.concat()).map(|at| at.y).fold(f64::MAX, f64::min);
    // That of the erosion's path.
    assert_near(lowest, 4.7);
}
