//! Records what constraints do to driven particles and to colliders.

use glam::{DVec3, Vec4};

use crate::cloth::solver::Wrench;
use crate::geometry::index::DriverIndex;
use crate::simd::*;

/// Adds `direction·amount` to the reaction of each driven particle among `vertices`, unless
/// `reactions` is empty. Few batches have such a particle, so the rest pay for one comparison.
#[inline(always)]
pub fn record<S: Simd>(
    reactions: &mut [Vec4],
    (vertices, inverse_masses): (&Slots, f32x16<S>),
    (direction, amount): (Vec3x16<S>, f32x16<S>),
) {
    if !reactions.is_empty() {
        let lanes = inverse_masses.simd_eq(0.0).to_bitmask() as u32;
        if lanes != 0 {
            add_lanes(reactions, vertices, lanes, &(direction * amount).to_arrays());
        }
    }
}

#[inline(never)]
fn add_lanes(reactions: &mut [Vec4], vertices: &Slots, lanes: u32, [x, y, z]: &[Lanes; 3]) {
    // Spare lanes repeat the first, and no two elements of a batch share a particle.
    let is_used = |&lane: &usize| lane == 0 || vertices.index(lane) != vertices.index(0);
    for lane in set_lanes(lanes).filter(is_used) {
        reactions[vertices.index(lane)] += Vec4::new(x[lane], y[lane], z[lane], 0.0);
    }
}

/// Where the contacts of one region record what they do to drivers.
pub struct ContactReactions<'a> {
    /// This slice and `driver_of` start at the region's first particle.
    pub base: &'a [Vec4],
    pub driver_of: &'a [DriverIndex],
    pub of_drivers: &'a mut [Wrench],
}

impl ContactReactions<'_> {
    /// Adds the opposite of the impulse on a contact's free vertices to its `collider`, or else to the
    /// driver of its highest pinned vertex.
    #[inline(never)]
    pub fn record(
        &mut self,
        vertices: [u32; 4],
        weights: [f32; 4],
        impulse: Vec4,
        collider: Option<DriverIndex>,
    ) {
        let (mut share, mut lever, mut driven) = (0.0, DVec3::ZERO, 0);
        for (vertex, weight) in vertices.map(|vertex| vertex as usize).into_iter().zip(weights) {
            let place = self.base[vertex].as_dvec4();
            if place.w > 0.0 {
                share -= f64::from(weight);
                lever -= f64::from(weight) * place.truncate();
            } else {
                driven = driven.max(vertex);
            }
        }
        let impulse = impulse.truncate().as_dvec3();
        self.of_drivers[collider.unwrap_or(self.driver_of[driven])] +=
            Wrench { linear: share * impulse, angular: lever.cross(impulse) };
    }
}
