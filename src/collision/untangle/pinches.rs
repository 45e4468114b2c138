//! Decides how far a pinch reaches, and when its cloth comes free.

use super::Scene;
use super::closest_point::{ClosestPoint, Sheet};
use crate::collision::response::{ColliderPress, HalfSpace, Obstacle, PinchAttachment};
use crate::geometry::tolerance::{PINCH_OF_GAP, RELEASE_OF_GAP};

/// An open surface that has gone this far through cloth, in m, has left it behind.
const DEEPEST: f32 = 0.15;
/// A vertex whose way to a surface is less square to it than this lies past its border.
const SQUARE: f64 = 0.7;
/// Two parts of one collider hold cloth while the product of their normals is below this.
const OPPOSED: f64 = -0.2;
/// A grip slips at this strain, and so never tears cloth.
const MOST_STRAIN: f64 = 0.3;
/// A pinch spreads to cloth within this many thicknesses of its host.
const NEAR_HOST: f64 = 2.0;

impl Scene<'_> {
    /// Follows the colliders of `grip` to the end of the step, and says whether it still holds.
    pub fn follow(&self, grip: &mut PinchAttachment, half_spaces: &[HalfSpace]) -> bool {
        self.holds(grip, half_spaces, RELEASE_OF_GAP)
    }

    /// Grips the neighbours of `grips` that have as little room, and theirs. A free vertex among
    /// gripped ones would be shaken between them.
    pub fn spread(&self, pinches: &mut Vec<PinchAttachment>, half_spaces: &[HalfSpace]) {
        let mut is_seen = vec![false; if pinches.is_empty() { 0 } else { self.positions.len() }];
        pinches.iter().for_each(|grip| is_seen[grip.vertex as usize] = true);
        let mut done = 0;
        while let Some(&next) = pinches.get(done) {
            for vertex in self.adjacency.neighbours(next.vertex) {
                let mut grip = PinchAttachment { vertex, ..next };
                if !std::mem::replace(&mut is_seen[vertex as usize], true)
                    && self.holds(&mut grip, half_spaces, PINCH_OF_GAP)
                    && self
                        .height(vertex, &mut grip.host, half_spaces)
                        .is_some_and(|height| height < NEAR_HOST * next.host.gap)
                {
                    pinches.push(grip);
                }
            }
            done += 1;
        }
    }

    /// Whether the vertex of `grip` has less than `share` of its thickness as room.
    fn holds(&self, grip: &mut PinchAttachment, half_spaces: &[HalfSpace], share: f64) -> bool {
        let (vertex, is_in_a_fold) = (grip.vertex, grip.is_in_a_fold());
        let room = match grip.intruder.obstacle {
            Obstacle::Body(body) if is_in_a_fold => {
                let heights = [&mut grip.host, &mut grip.intruder]
                    .map(|press| self.height_above_sheet(body, vertex, press));
                let is_opposed = grip.host.normal.dot(grip.intruder.normal) < OPPOSED;
                heights.into_iter().sum::<Option<f64>>().filter(|_| is_opposed)
            }
            Obstacle::Body(body) if self.adjacency.is_solid[body as usize] => {
                self.foot(body, vertex, None).map(|foot| foot.height)
            }
            _ => self.height(vertex, &mut grip.intruder, half_spaces),
        };
        room.is_some_and(|room| room < share * grip.intruder.gap)
            && self.positions[vertex as usize].w > 0.0
            && self.strain(vertex) < MOST_STRAIN
    }

    fn height(
        &self,
        vertex: u32,
        press: &mut ColliderPress,
        half_spaces: &[HalfSpace],
    ) -> Option<f64> {
        match press.obstacle {
            Obstacle::HalfSpace(body) => {
                let half_space = half_spaces.iter().find(|half_space| half_space.body == body)?;
                Some(half_space.height(1, self.positions[vertex as usize]))
            }
            Obstacle::Body(body) if press.anchor.is_none() => {
                Some(self.foot(body, vertex, None)?.height)
            }
            Obstacle::Body(body) => self.height_above_sheet(body, vertex, press),
        }
    }

    /// The height of `vertex` above the part of `body` that made `press`, which slides along.
    fn height_above_sheet(&self, body: u32, vertex: u32, press: &mut ColliderPress) -> Option<f64> {
        let front = self.adjacency.normal(&press.anchor?.vertices, self.positions);
        let side =
            if self.adjacency.is_solid[body as usize] { 1.0 } else { front.dot(press.normal) };
        let sheet = Sheet { facing: press.normal, side: side.signum(), reach: DEEPEST };
        let ClosestPoint { anchor, height, way_out, normal } =
            self.foot(body, vertex, Some(sheet))?;
        (press.anchor, press.normal) = (Some(anchor), normal);
        (height.abs() < press.gap || way_out.dot(normal) > SQUARE).then_some(height)
    }
}
