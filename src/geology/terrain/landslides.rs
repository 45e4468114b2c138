//! Slopes above the critical angle fail, and their debris runs down to its angle of repose.

use super::drainage::{Drainage, refill};
use super::land::Land;
use super::setup::Landslides;

/// Runs the landslides, and returns the depth that left by the outlets. `debris` is scratch space.
pub fn slide(
    land: &mut Land,
    drainage: &Drainage,
    Landslides { critical, repose }: Landslides,
    debris: &mut Vec<f64>,
) -> f64 {
    refill(debris, land.heights.len(), 0.0);
    // A sweep each way reaches all of a rectangle. Gaps in the data take more.
    loop {
        let forward = trim(land, land.cells(), critical, debris);
        if !forward || !trim(land, land.cells().rev(), critical, debris) {
            break;
        }
    }
    let mut outflow = 0.0;
    for (cell, next, _) in drainage.downstream(land) {
        if debris[cell] > 0.0 {
            let laid = (ceiling(land, cell, repose) - land.heights[cell]).clamp(0.0, debris[cell]);
            land.heights[cell] += laid;
            land.add_soil(cell, laid);
            let rest = debris[cell] - laid;
            *(if land.is_inner(next) { &mut debris[next] } else { &mut outflow }) += rest;
        }
    }
    outflow
}

/// Says whether any of `cells` failed.
fn trim(
    land: &mut Land,
    cells: impl Iterator<Item = usize>,
    slope: f64,
    debris: &mut [f64],
) -> bool {
    cells.fold(false, |has_failed, cell| {
        let most = if land.is_inner(cell) { ceiling(land, cell, slope) } else { f64::INFINITY };
        let excess = land.heights[cell] - most;
        if excess > 0.0 {
            (land.heights[cell], debris[cell]) = (most, debris[cell] + excess);
            land.add_soil(cell, -excess);
        }
        has_failed || excess > 0.0
    })
}

/// The greatest height that `cell` can have with no way steeper than `slope`.
#[inline]
fn ceiling(land: &Land, cell: usize, slope: f64) -> f64 {
    let limits = (0..8)
        .map(|way| land.heights[land.next(cell, way)] + slope * land.lengths[usize::from(way)]);
    limits.fold(f64::INFINITY, |least, limit| if limit < least { limit } else { least })
}
