//! Envelopes: the box that each cloth stays in for one round of a step.
//!
//! Cloths whose envelopes do not meet cannot touch, and neither can a cloth and a collider that
//! stays out of its envelope. An envelope is a guess, but it is enforced: a collision step that
//! would leave it is refused, and done again once the world has made room.

use glam::Vec3;

use super::{Island, NearCollider};
use crate::cloth::collider::ColliderInstance;
use crate::cloth::context::Context;
use crate::cloth::instance::ClothInstance;
use crate::geometry::Bounds;
use crate::geometry::tolerance::ROUNDING_F32;

/// A cloth is given room for this many times the way that its velocities would take it.
const SPEED_MARGIN: f32 = 1.5;
/// Sideways, it is given this fraction of that way too.
const SWERVE: f32 = 0.5;
/// It is given room for this many times the way of the pins and the colliders that may move it.
const DRIVER_MARGIN: f32 = 2.0;
/// On top of that it is given this fraction of its size.
const SIZE_MARGIN: f32 = 0.01;
/// A collider stays in an island for this long after it could last touch it, in s.
const COLLIDER_STAY: f64 = 0.5;

impl Island {
    /// Guesses where each cloth can get to in the next `duration`.
    pub fn predict_envelopes(&mut self, duration: f64, context: &Context) {
        let (time, share) = (duration as f32, (duration / context.dt) as f32);
        let fall = 2.0 * context.settings.gravity.length() * time * time;
        for (cloth, place) in self.cloths.iter_mut().zip(&self.layout.cloths) {
            let Bounds { min, max } = cloth.velocity_bounds;
            let [back, ahead] = [min.min(Vec3::ZERO), max.max(Vec3::ZERO)].map(|it| it * time);
            let Bounds { min, max } = cloth.bounds;
            let rounding = 4.0 * ROUNDING_F32 * min.abs().max(max.abs()).max_element();
            let margin = SWERVE * ahead.max(-back).max_element()
                + fall
                + SIZE_MARGIN * cloth.scales.size as f32;
            cloth.envelope =
                Bounds { min: min + SPEED_MARGIN * back, max: max + SPEED_MARGIN * ahead }
                    .grown(margin + rounding);

            let near = context.colliders.values().filter(|it| it.is_moving && may_touch(it, cloth));
            let drivers = near
                .map(|it| &it.trajectory)
                .chain(cloth.attachments.pins.iter().map(|pin| &pin.trajectory));
            let driven = drivers.map(|trajectory| share * trajectory.travel(cloth.bounds));
            let pulled = cloth.attachments.grippers.iter().map(|gripper| {
                let particle =
                    cloth.model.particles[gripper.vertex_id].in_island(place.particles.start);
                gripper.travel(self.positions[particle].truncate(), time)
            });
            cloth.envelope =
                cloth.envelope.grown(DRIVER_MARGIN * driven.chain(pulled).fold(0.0, f32::max));
        }
    }

    /// Makes room for the collision step that was just refused, and for more of the same.
    pub fn widen_envelopes(&mut self) {
        for (cloth, place) in self.cloths.iter_mut().zip(&self.layout.cloths) {
            let end = Bounds::of_particles(
                &self.trial.end[place.particles.start..][..cloth.model.particle_count],
            );
            if !cloth.envelope.contains(end) {
                let gained =
                    (cloth.bounds.min - end.min).max(end.max - cloth.bounds.max).max_element();
                cloth.envelope = cloth.envelope.union(end.grown(gained.max(0.0)));
            }
        }
    }

    pub fn may_touch(&self, other: &Self) -> bool {
        self.cloths.iter().any(|ours| other.cloths.iter().any(|theirs| ours.may_touch(theirs)))
    }

    pub fn may_touch_collider(&self, collider: &ColliderInstance) -> bool {
        self.cloths.iter().any(|cloth| may_touch(collider, cloth))
    }

    /// Takes in the colliders that may touch it, lets go of those that have long been away, and
    /// says whether its list has changed. It must then be linked anew.
    pub fn update_colliders(&mut self, context: &Context) -> bool {
        let (now, mut has_changed) = (context.clock + self.time, false);
        for (&id, collider) in &context.colliders {
            if self.may_touch_collider(collider) {
                match self.colliders.binary_search_by_key(&id, |near| near.id) {
                    Ok(index) => self.colliders[index].last_near = now,
                    Err(index) => {
                        self.colliders.insert(index, NearCollider { id, last_near: now });
                        has_changed = true;
                    }
                }
            }
        }
        let gone = self.colliders.extract_if(.., |near| now - near.last_near > COLLIDER_STAY);
        gone.count() > 0 || has_changed
    }

    /// Brings its colliders and its seams up to date, and looks for crossings if anything in it has
    /// appeared or jumped.
    pub fn update_links(&mut self, context: &Context) {
        let has_changed = self.update_colliders(context);
        let surveys = self.cloths.iter().any(|cloth| cloth.needs_survey)
            || self.colliders.iter().any(|near| context.colliders[&near.id].is_new);
        if has_changed || surveys || self.needs_link {
            self.relink_with(context, surveys, |_| {});
        }
        self.cloths
            .iter_mut()
            .for_each(|cloth| (cloth.is_new, cloth.needs_survey) = (false, false));
    }
}

fn may_touch(collider: &ColliderInstance, cloth: &ClothInstance) -> bool {
    collider.body().layers.collides_with(cloth.layers) && collider.may_enter(cloth.reach())
}
