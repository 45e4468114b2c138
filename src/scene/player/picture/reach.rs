//! A guess at where cloth will go, so that a film's camera need not chase it.

use glam::Vec3;

use crate::cloth::{Cloth, Setup};
use crate::frame::Bounds;

pub(super) fn of(setup: &Setup) -> Bounds {
    let down = setup.gravity.normalize_or_zero();
    let reach = |cloth: &Cloth| {
        let start = Bounds::of(&cloth.mesh.positions);
        let shifted = |bounds: Bounds, by| Bounds { min: bounds.min + by, max: bounds.max + by };
        let held = cloth.pins.iter().filter(|pin| pin.until.is_none());
        let held = held.flat_map(|pin| &pin.vertices).map(|&v| cloth.mesh.positions[v as usize]);
        let pins = Bounds::of(&held.collect::<Vec<_>>());
        let (top, room) = if pins.is_empty() {
            (start, drop_height(setup, start, down).unwrap_or(0.0))
        } else {
            let slack =
                cloth.mesh.positions.iter().map(|at| at.distance(at.clamp(pins.min, pins.max)));
            let slack = slack.fold(0.0, f32::max);
            (pins, drop_height(setup, pins, down).map_or(slack, |height| height.min(slack)))
        };
        start.union(shifted(top, room * down))
    };
    setup.cloths.iter().map(reach).fold(Bounds::default(), Bounds::union)
}

/// How far `bounds` can move along `down` before it meets a plane.
fn drop_height(setup: &Setup, bounds: Bounds, down: Vec3) -> Option<f32> {
    let heights = setup.colliders.iter().filter_map(|collider| {
        let normal = collider.shape.plane_normal()?;
        let normal = (collider.rotation * normal).normalize_or_zero();
        let gaps = bounds.corners().map(|corner| normal.dot(corner - collider.position));
        let (gap, approach) = (gaps.into_iter().fold(f32::MAX, f32::min), -normal.dot(down));
        (approach > 0.1).then(|| gap.max(0.0) / approach)
    });
    heights.reduce(f32::min)
}
