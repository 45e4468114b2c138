//! Rivers, lakes, sediment and ice.

use super::*;
use crate::support::assert_close;
use crate::support::random::Random;

#[test]
fn steady_rivers_have_the_slope_of_the_stream_power_law() {
    for (k, m, n) in [(1e-5, 0.5, 1.0), (2e-7, 0.9, 2.0), (1e-4, 0.3, 0.7)] {
        let keys = format!(
            "noise = {{ height = 1 }}\nyears = 4e7\nstep = 4e4\nuplift = 1e-3\nfluvial = {{ k = {k}, m = {m}, n = {n} }}"
        );
        let (last, _) = evolve(&grid(40, 30, |_, _| 0.0), &keys);
        let (mut cells, mut areas) = (inner(&last), grid(40, 30, |_, _| 1e4));
        cells.sort_by(|a, b| last[b.0][b.1].total_cmp(&last[a.0][a.1]));
        for (row, column) in cells {
            let ((slope, below, beside), area) =
                (steepest(&last, (row, column)), areas[row][column]);
            assert_close(slope, (1e-3 / (k * area.powf(m))).powf(1.0 / n), 0.01, "the slope");
            areas[below][beside] += area;
        }
        assert!(last[0].iter().all(|&height| height == 0.0));
    }
}

/// Rough ground. Every other seed gives whole numbers, and so flats; every third has gaps.
fn rough(seed: u64) -> Grid {
    let mut random = Random(seed);
    grid(9 + seed as usize % 14, 14, |_, _| match random.between(0.0, 9.0) {
        _ if seed.is_multiple_of(3) && random.between(0.0, 1.0) < 0.02 => f64::NAN,
        height if seed.is_multiple_of(2) => height.floor(),
        height => height,
    })
}

#[test]
fn lakes_fill_to_their_lowest_pass_as_by_brute_force() {
    for first in (0..60).map(rough) {
        let (cells, mut levels) = (inner(&first), first.clone());
        cells.iter().for_each(|&(row, column)| levels[row][column] = 99.0);
        for &(row, column) in cells.iter().cycle().take(60 * cells.len()) {
            let lowest = neighbours(&first, row, column)
                .iter()
                .map(|near| levels[near.0][near.1])
                .fold(99.0, f64::min);
            levels[row][column] = lowest.max(first[row][column]);
        }
        let depths: f64 =
            cells.iter().map(|&(row, column)| levels[row][column] - first[row][column]).sum();
        assert!((number(&evolve(&first, "years = 0").1["water"]) / 1e4 - depths).abs() < 1e-9);
    }
}

/// A valley falls to the west, with a pit in it. Below the pit, all 29 cells of the valley drain
/// through the last one, and the pit's floor is under water.
#[test]
fn a_river_goes_on_through_a_lake_and_does_not_cut_its_floor() {
    let first = grid(30, 3, |x, y| {
        if y != 1.0 {
            f64::NAN
        } else if (10.0..15.0).contains(&x) {
            1.0
        } else {
            10.0 * x
        }
    });
    let (last, _) =
        evolve(&first, "outlets = ['west']\nyears = 1\nstep = 1\nfluvial = { k = 1e-6 }");
    assert_close(10.0 - last[1][1], 1e-6 * 29e4f64.sqrt() * 0.1, 1e-4, "the cut");
    assert_eq!(last[1][10..15], [1.0; 5]);
}

#[test]
fn uplift_is_storage_and_outflow_with_any_processes() {
    let processes = [
        "fluvial = { k = 3e-5, n = 1.5 }",
        "hillslope = { diffusivity = 2 }",
        "weathering = {}",
        "landslides = { angle = 20 }",
        "sediment = {}",
        "glacial = { snow_line = 30 }",
        "sea_level = [[0, -5], [1e5, 40]]",
        "isostasy = { flexure = 300 }",
        "outlets = ['south']",
        "thickening = 1e-3",
    ];
    for seed in 0..60 {
        let (mut random, first) = (Random(seed), rough(seed));
        let keys =
            Vec::from_iter(processes.into_iter().filter(|_| random.between(0.0, 1.0) < 0.65))
                .join("\n");
        let (last, report) =
            evolve(&first, &format!("years = 2e5\nstep = 7e3\nuplift = 2e-3\n{keys}"));
        let changes = last.concat().into_iter().zip(first.concat()).filter(|both| !both.1.is_nan());
        let [uplift, outflow] = ["uplift", "outflow"].map(|key| number(&report["mass"][key]));
        assert_close(
            1e4 * changes.map(|(now, then)| now - then).sum::<f64>() + outflow,
            uplift,
            1e-9,
            &keys,
        );
        if !["isostasy", "outlets", "thickening"].iter().any(|key| keys.contains(key)) {
            assert_close(uplift, 400.0 * 1e4 * inner(&first).len() as f64, 1e-9, "the uplift");
        }
    }
}

#[test]
fn grains_settle_as_ferguson_and_church_found_and_fine_ones_as_stokes_did() {
    let (_, report) = evolve(&rough(1), "years = 0\nsediment = { grains = [1e-6, 0.25e-3, 0.05] }");
    let [cobble, sand, clay] = [0, 1, 2].map(|size| &report["grains"][size]);
    assert_close(number(&sand["settling"]), 0.0318, 0.002, "sand");
    assert_close(number(&clay["settling"]), 1650.0 * 9.81 * 1e-12 / 18e-3, 0.001, "clay");
    // Shields found about 0.055 for coarse grains.
    assert_close(number(&cobble["threshold"]), 0.055 * 1650.0 * 9.81 * 0.05, 0.01, "the threshold");
}

#[test]
fn gravel_stops_at_the_foot_of_a_slope_and_silt_goes_on_to_the_sea() {
    // From the west: 3 km of sea, a plain of 6 km that falls 1 in 500, and hills.
    let profile =
        |x: f64| if x < 30.0 { -50.0 } else { 0.2 * (x - 29.0) + 20.0 * (x - 90.0).max(0.0) };
    let first = grid(120, 9, |x, y| profile(x) + 0.5 * (y - 4.0).abs());
    let gains = |grain: f64| {
        let (last, _) = evolve(
            &first,
            &format!(
                "outlets = ['west']\nyears = 5e3\nstep = 50\nsea_level = 0\nfluvial = {{}}\nsediment = {{ grains = [{grain}] }}"
            ),
        );
        [0..30, 30..92].map(|zone| {
            (0..9)
                .flat_map(|row| zone.clone().map(move |column| (row, column)))
                .map(|(r, c)| last[r][c] - first[r][c])
                .sum::<f64>()
        })
    };
    let ([gravel_at_sea, gravel_on_land], [silt_at_sea, silt_on_land]) = (gains(0.05), gains(2e-5));
    assert!(
        gravel_on_land > 20.0 * gravel_at_sea && gravel_on_land > 100.0,
        "{gravel_on_land} {gravel_at_sea}"
    );
    assert!(
        silt_at_sea > 20.0 * silt_on_land && silt_at_sea > 100.0,
        "{silt_on_land} {silt_at_sea}"
    );
}

#[test]
fn a_glacier_turns_a_v_into_a_u_and_there_is_none_below_the_snow_line() {
    let first = grid(160, 41, |x, y| 8.0 * x + 50.0 * (y - 20.0).abs());
    let run = |line: u32| {
        evolve(
            &first,
            &format!(
                "outlets = ['west']\nyears = 1e5\nstep = 1e3\nglacial = {{ snow_line = {line} }}"
            ),
        )
    };
    assert_eq!(run(2400).0, first);
    let (last, report) = run(900);
    // The power of the distance that the sides rise by is 1 in a V, and 2 in a parabola.
    let rise = |aside: usize| {
        (70..90).map(|x| last[20 + aside][x] + last[20 - aside][x] - 2.0 * last[20][x]).sum::<f64>()
    };
    let power = (rise(6) / rise(3)).log2();
    assert!(
        power > 1.5 && last[20][80] < first[20][80] - 50.0 && number(&report["ice"]) > 0.0,
        "{power}, {}",
        last[20][80]
    );
}
