//! When an island falls asleep, and what wakes it. A sleeping island takes no steps.

use glam::Vec3;

use super::Island;
use crate::cloth::context::Context;
use crate::cloth::instance::ClothInstance;
use crate::geometry::Bounds;

/// Cloth whose velocities differ from their middle by more than this, in m/s, is stirred.
const STIRRED: f32 = 1.0;

impl Island {
    /// Wakes it, and makes each of its cloths prove anew that it is at rest.
    pub fn disturb(&mut self) {
        self.is_asleep = false;
        self.cloths.iter_mut().for_each(|cloth| cloth.rest.reset());
    }

    /// Wakes it if a collider comes near, or if the wind changes. What a host does to its cloths,
    /// pins and grippers wakes it at once.
    pub fn wake_if_disturbed(&mut self, context: &Context) {
        let mut colliders = context.colliders.values();
        if colliders.any(|it| (it.is_moving || it.is_new) && self.may_touch_collider(it)) {
            self.is_asleep = false;
        }
        // Its own copy of a collider that is not near any more must not fall behind.
        self.is_asleep &= !self.has_moving_collider(context);
        for cloth in self.cloths.iter_mut().filter(|cloth| cloth.is_blown_by(context.wind)) {
            cloth.rest.try_wind();
            self.is_asleep = false;
        }
    }

    fn has_moving_collider(&self, context: &Context) -> bool {
        self.colliders.iter().any(|near| context.colliders[&near.id].is_moving)
    }

    /// Ends a round of `duration`. It falls asleep if all its cloths are at rest, and nothing is
    /// about to move them.
    pub fn finish_round(&mut self, duration: f64, context: &Context) {
        self.impulse_time = duration;
        for index in 0..self.cloths.len() {
            let (cloth, state) = self.cloth_and_state(index);
            cloth.measure_bounds(state);
            cloth.track_rest(state.positions, duration, context.rest_speed, context.wind);
        }
        let spread = |cloth: &ClothInstance| cloth.velocity_bounds.radius();
        if self.kinematics.any_collider_moves || self.cloths.iter().any(|it| spread(it) > STIRRED) {
            self.untangler.try_again();
        }
        let is_still = |cloth: &ClothInstance| {
            let mut pins = cloth.attachments.pins.iter();
            cloth.rest.is_at_rest()
                && pins.all(|pin| !pin.trajectory.is_moving() && pin.release == f64::INFINITY)
        };

        self.is_asleep = context.allows_sleep
            && self.cloths.iter().all(is_still)
            && self.stats.guarantee_held
            && !self.stitches.are_closing(context.clock + self.time)
            && !self.has_moving_collider(context);
        if self.is_asleep {
            self.velocities.fill(Default::default());
            for cloth in &mut self.cloths {
                (cloth.envelope, cloth.velocity_bounds) = (cloth.bounds, Bounds::of(&[Vec3::ZERO]));
            }
        }
    }
}
