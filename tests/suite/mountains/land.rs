//! Slopes, soil and the crust.

use super::*;
use crate::support::assert_close;
use crate::support::random::Random;

#[test]
fn a_gaussian_hill_spreads_as_heat_does() {
    let hill = |variance: f64| {
        grid(81, 81, |x, y| {
            1e7 / variance
                * (-1e4 * ((x - 40.0).powi(2) + (y - 40.0).powi(2)) / (2.0 * variance)).exp()
        })
    };
    let (last, _) =
        evolve(&hill(25e4), "years = 1e6\nstep = 1e5\nhillslope = { diffusivity = 0.125 }");
    let errors = last
        .concat()
        .into_iter()
        .zip(hill(25e4 + 2.0 * 0.125 * 1e6).concat())
        .map(|(found, exact)| (found - exact).abs());
    assert!(errors.fold(0.0, f64::max) < 0.01 * 20.0);
}

#[test]
fn a_rising_ridge_becomes_a_parabola() {
    let keys = "outlets = ['north', 'south']\nyears = 2e7\nstep = 2e5\nuplift = 1e-4\nhillslope = { diffusivity = 0.5 }";
    let (last, _) = evolve(&grid(5, 21, |_, _| 0.0), keys);
    for (row, column) in (1..20).flat_map(|row| [(row, 0), (row, 2)]) {
        assert_close(
            last[row][column],
            1e-4 / (2.0 * 0.5) * 1e4 * (row * (20 - row)) as f64,
            1e-6,
            "the height",
        );
    }
}

#[test]
fn a_kilometre_of_height_floats_on_5_6_of_root_and_erosion_lifts_it() {
    let (last, report) = evolve(&grid(5, 5, |_, _| 0.0), "years = 1e6\nthickening = 6.6e-3");
    assert_close(last[2][2], 1000.0, 1e-9, "the height");
    assert_close(number(&report["root"]), 5600.0, 1e-9, "the root");
    // However much is worn away, what is left floats the same.
    let (last, report) = evolve(
        &grid(3, 3, |_, _| 0.0),
        "years = 1e6\nstep = 100\nthickening = 6.6e-3\nisostasy = {}\nfluvial = {}",
    );
    assert!(last[1][1] < 700.0);
    assert_close(number(&report["root"]) / last[1][1], 5.6, 0.005, "the ratio");
}

#[test]
fn uplift_follows_a_map_of_another_size() {
    let folder = Folder::new();
    folder.write("rate.asc", ascii(&vec![vec![0.0, 2.0], vec![4.0, 6.0]]));
    let keys =
        format!("years = 1e3\nuplift = {{ map = {:?}, scale = 1e-3 }}", folder.path("rate.asc"));
    let (last, _) = evolve(&grid(5, 9, |_, _| 0.0), &keys);
    assert_close(last[2][3], 2.0 * 0.75 + 4.0 * 0.25, 1e-9, "the height");
}

#[test]
fn soil_grows_as_the_logarithm_of_time_and_faster_on_shale() {
    for (rock, rate) in [("granite", 1e-4f64), ("shale", 4e-4)] {
        let (last, report) = evolve(
            &grid(3, 3, |_, _| 7.0),
            &format!("years = 1e5\nstep = 3e4\nrock = '{rock}'\nweathering = {{}}"),
        );
        assert_close(
            number(&report["sediment"]) / 1e4,
            0.5 * (1.0 + rate * 1e5 / 0.5).ln(),
            1e-9,
            rock,
        );
        assert_eq!(last[1][1], 7.0);
    }
}

#[test]
fn landslides_leave_no_slope_past_the_critical_one_and_keep_gentler_ones() {
    let mut random = Random(5);
    let first =
        grid(30, 30, |x, y| random.between(0.0, 150.0) * x.min(y).min(29.0 - x.max(y)).min(6.0));
    let (last, _) = evolve(&first, "years = 1\nstep = 1\nlandslides = { angle = 30 }");
    let most = inner(&last).into_iter().map(|cell| steepest(&last, cell).0).fold(0.0, f64::max);
    assert_close(most, 30f64.to_radians().tan(), 1e-9, "the steepest slope");
    assert_eq!(evolve(&last, "years = 1\nlandslides = { angle = 31 }").0, last);
}

/// Plates that close by 16 km along 30 km of a crust 35 km thick add that much to it.
#[test]
fn colliding_plates_raise_a_range_where_they_meet() {
    let plates = "years = 4e6\nstep = 1e5\noutlets = []\n[plates]\nspacing = 2000\ncompression = 50\nplate = [
        { box = { min = [-60e3, -15e3], max = [60e3, 30e3] }, velocity = [0, 2e-3] },
        { box = { min = [-60e3, 30e3], max = [60e3, 75e3] }, velocity = [0, -2e-3] }]";
    let (last, _) = evolve(&grid(3, 601, |_, _| 0.0), plates);
    let (heights, summit) = (Vec::from_iter(last.iter().map(|row| row[1])), last[300][1]);
    assert!(
        summit > 2000.0 && heights[20].abs() < 0.1 * summit && heights[580].abs() < 0.1 * summit,
        "{summit} {}",
        heights[20]
    );
    assert_close(
        100.0 * heights.iter().sum::<f64>(),
        16e3 * 35e3 * 500.0 / 3300.0,
        0.15,
        "the area of the range",
    );
}
