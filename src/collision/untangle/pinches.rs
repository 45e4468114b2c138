//! Maintains the attachments of flypapering (Baraff, Witkin and Kass, 2003) from step to step.
//!
//! A pinch spreads to neighbours whose clearance is below [`PINCH_OF_GAP`] thicknesses, and a
//! vertex is released once its clearance reaches [`RELEASE_OF_GAP`] thicknesses.

use super::UntangleContext;
use super::closest_point::{ClosestPoint, SurfacePatch};
use crate::collision::response::{ColliderPress, HalfSpace, Obstacle, PinchAttachment};
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::geometry::tolerance::{PINCH_OF_GAP, RELEASE_OF_GAP};

/// An open surface that has passed this far through cloth, in m, no longer pinches it.
const MAX_DEPTH: f32 = 0.15;
/// A vertex lies beyond the border of a surface if the cosine between its outward direction and the
/// surface's normal is below this.
const BORDER_COSINE: f64 = 0.7;
/// Two parts of one collider hold cloth while the dot product of their normals is below this.
const OPPOSED: f64 = -0.2;
/// A pinched vertex is released at this strain, so a pinch never tears cloth.
const MAX_STRAIN: f64 = 0.3;
/// A pinch spreads to cloth within this many thicknesses of its host.
const NEAR_HOST: f64 = 2.0;

impl UntangleContext<'_> {
    /// Moves the contacts of `pinch` to the end of the step, and returns whether the pinch still
    /// holds.
    pub fn follow(&self, pinch: &mut PinchAttachment, half_spaces: &[HalfSpace]) -> bool {
        self.holds(pinch, half_spaces, RELEASE_OF_GAP)
    }

    /// Extends `pinches` to all connected vertices that have as little clearance. A free vertex
    /// among pinched ones would jitter between them.
    pub fn spread(&self, pinches: &mut Vec<PinchAttachment>, half_spaces: &[HalfSpace]) {
        let mut is_seen = vec![false; if pinches.is_empty() { 0 } else { self.positions.len() }];
        pinches.iter().for_each(|pinch| is_seen[pinch.vertex] = true);
        let mut done = 0;
        while let Some(&next) = pinches.get(done) {
            for vertex in self.adjacency.neighbours(next.vertex) {
                let mut pinch = PinchAttachment { vertex, ..next };
                if !std::mem::replace(&mut is_seen[vertex], true)
                    && self.holds(&mut pinch, half_spaces, PINCH_OF_GAP)
                    && self
                        .height(vertex, &mut pinch.host, half_spaces)
                        .is_some_and(|height| height < NEAR_HOST * next.host.gap)
                {
                    pinches.push(pinch);
                }
            }
            done += 1;
        }
    }

    /// Whether the vertex of `pinch` is free, is not overstretched, and has a clearance of less
    /// than `share` of its thickness.
    fn holds(&self, pinch: &mut PinchAttachment, half_spaces: &[HalfSpace], share: f64) -> bool {
        let (vertex, is_in_a_fold) = (pinch.vertex, pinch.is_in_a_fold());
        let clearance = match pinch.intruder.obstacle {
            Obstacle::Body(body) if is_in_a_fold => {
                let heights = [&mut pinch.host, &mut pinch.intruder]
                    .map(|press| self.height_above_patch(body, vertex, press));
                let is_opposed = pinch.host.normal.dot(pinch.intruder.normal) < OPPOSED;
                heights.into_iter().sum::<Option<f64>>().filter(|_| is_opposed)
            }
            Obstacle::Body(body) if self.adjacency.is_solid[body] => {
                self.closest_point(body, vertex, None).map(|closest_point| closest_point.height)
            }
            _ => self.height(vertex, &mut pinch.intruder, half_spaces),
        };
        clearance.is_some_and(|clearance| clearance < share * pinch.intruder.gap)
            && self.positions[vertex].w > 0.0
            && self.strain(vertex) < MAX_STRAIN
    }

    fn height(
        &self,
        vertex: ParticleIndex,
        press: &mut ColliderPress,
        half_spaces: &[HalfSpace],
    ) -> Option<f64> {
        match press.obstacle {
            Obstacle::HalfSpace(body) => {
                let half_space = half_spaces.iter().find(|half_space| half_space.body == body)?;
                Some(half_space.height(1, self.positions[vertex]))
            }
            Obstacle::Body(body) if press.anchor.is_none() => {
                Some(self.closest_point(body, vertex, None)?.height)
            }
            Obstacle::Body(body) => self.height_above_patch(body, vertex, press),
        }
    }

    /// The height of `vertex` above the patch of `body` that made `press`. The contact point of
    /// `press` slides to the new closest point.
    fn height_above_patch(
        &self,
        body: BodyIndex,
        vertex: ParticleIndex,
        press: &mut ColliderPress,
    ) -> Option<f64> {
        let front = self.adjacency.normal(&press.anchor?.vertices, self.positions);
        let side = if self.adjacency.is_solid[body] { 1.0 } else { front.dot(press.normal) };
        let patch = SurfacePatch { facing: press.normal, side: side.signum(), reach: MAX_DEPTH };
        let ClosestPoint { anchor, height, outward, normal } =
            self.closest_point(body, vertex, Some(patch))?;
        (press.anchor, press.normal) = (Some(anchor), normal);
        (height.abs() < press.gap || outward.dot(normal) > BORDER_COSINE).then_some(height)
    }
}
