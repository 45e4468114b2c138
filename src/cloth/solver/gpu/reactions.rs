//! The sums that shaders keep for measuring forces.
//!
//! Shaders have no float atomics, and many invocations touch one collider at once. So each particle
//! sums its impulses in records of its own, and the host adds those up by driver.

use glam::Vec4;

use crate::cloth::solver::{Reactions, Wrench};

/// The records of one particle, as in `common.wgsl`. The first is its entry of
/// [`Reactions::of_particles`]. Each of the others is what one driver gave it by contact, with that
/// driver's index plus one in w. A fourth driver in one step shares the record of the third.
pub const RECORDS: usize = 4;

/// Above this many bits, the flags of a pair hold the index of its driver plus one.
pub const DRIVER_SHIFT: u32 = 8;

pub fn add_up(records: &[[Vec4; RECORDS]], base: &[Vec4], reactions: &mut Reactions) {
    reactions.of_drivers.fill(Wrench::default());
    let particles = records.iter().zip(base).zip(reactions.of_particles.iter_mut());
    for (([own, contacts @ ..], place), reaction) in particles {
        *reaction = *own;
        for record in contacts.iter().filter(|record| record.w >= 1.0) {
            if let Some(driver) = reactions.of_drivers.get_mut(record.w as usize - 1) {
                *driver += Wrench::at(place.truncate().into(), -record.truncate().as_dvec3());
            }
        }
    }
}
