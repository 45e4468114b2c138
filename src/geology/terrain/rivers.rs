//! The stream-power law, solved implicitly from the outlets up.

use super::drainage::Drainage;
use super::land::Land;
use super::setup::StreamPower;

/// Erodes each cell towards the water level of its receiver, and adds the depth to `cut`. Nothing
/// erodes under a lake or the sea. `years` has, for each rock, the time step multiplied by its
/// erodibility. `levels` is scratch space.
pub fn cut(
    land: &mut Land,
    drainage: &Drainage,
    StreamPower { k, m, n }: StreamPower,
    (years, sea): (&[f64], f64),
    levels: &mut Vec<f64>,
    cut: &mut [f64],
) {
    let k = k * land.cell_area().powf(m);
    levels.clear();
    levels.extend(land.heights.iter().map(|&height| if height > sea { height } else { sea }));
    for (cell, next, length) in drainage.downstream(land).rev() {
        let (base, count) = (levels[next], f64::from(drainage.counts[cell]));
        let drop = land.heights[cell] - base;
        if drop <= 0.0 {
            levels[cell] = base;
            continue;
        }
        let power = k
            * years[usize::from(land.rocks[cell])]
            * if m == 0.5 { count.sqrt() } else { count.powf(m) };
        let left = if n == 1.0 {
            drop * (length / (length + power))
        } else {
            length * slope(drop / length, power / length, n)
        };
        (land.heights[cell], levels[cell]) = (base + left, base + left);
        cut[cell] += drop - left;
    }
}

/// The root of `s + power · sⁿ = before`.
fn slope(before: f64, power: f64, n: f64) -> f64 {
    // Both are solved as `a·x + b·xᵖ` with p > 1, which is convex, so Newton's steps never overshoot.
    let (a, b, p) = if n > 1.0 { (1.0, power, n) } else { (power, 1.0, 1.0 / n) };
    let mut x = (before / a).min((before / b).powf(1.0 / p));
    for _ in 0..50 {
        let bent = b * x.powf(p - 1.0);
        let step = ((a + bent) * x - before) / (a + p * bent);
        if step.is_nan() || step <= 1e-12 * x {
            break;
        }
        x -= step;
    }
    if n > 1.0 { x } else { x.powf(p) }
}
