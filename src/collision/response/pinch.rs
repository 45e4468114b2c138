//! Finds cloth that colliders close on from both sides, and leave no room for.
//!
//! No motion keeps such cloth clear of both. So it is *gripped*: it rides with one of them, its
//! *host*, and the *intruder* passes through it.

use glam::{DAffine3, DVec3, Vec4};

use super::detect::Impact;
use super::{Reaction, Response, StepMotion};
use crate::collision::broad_phase::BroadPhase;
use crate::collision::filter::{GRIPPED, PAST_WALLS, THROUGH, body_bit};
use crate::collision::pair::Pair;
use crate::collision::surfaces::Surfaces;
use crate::geometry::tolerance::{PINCH_OF_GAP, ROUNDING_F32};

/// Normals whose product is beyond this, either way, are in line.
const IN_LINE: f64 = 0.5;
/// Colliders that start more gaps apart than this are left to a shorter step.
const WIDEST: f64 = 4.0;
/// They must close by at least this many gaps.
const LEAST_CLOSING: f64 = 1e-3;
/// A vertex with less than this share in an impact does not feel it.
const LEAST_SHARE: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    HalfSpace(u32),
    Body(u32),
}

impl Obstacle {
    /// Its index among the bodies, which is also that of its driver.
    pub fn body(self) -> u32 {
        let (Self::HalfSpace(body) | Self::Body(body)) = self;
        body
    }

    pub fn body_mut(&mut self) -> &mut u32 {
        let (Self::HalfSpace(body) | Self::Body(body)) = self;
        body
    }
}

/// A point that is fixed in a surface.
#[derive(Debug, Clone, Copy)]
pub struct Anchor {
    pub vertices: [u32; 3],
    pub weights: [f64; 3],
}

impl Anchor {
    pub fn at(&self, positions: &[Vec4]) -> DVec3 {
        let corner = |k: usize| positions[self.vertices[k] as usize].truncate().as_dvec3();
        (0..3).map(|k| self.weights[k] * corner(k)).sum()
    }
}

/// A collider that bears on a vertex, directly or through other cloth.
#[derive(Debug, Clone, Copy)]
pub struct ColliderPress {
    pub obstacle: Obstacle,

    /// Where it touches, if it is made of triangles.
    pub anchor: Option<Anchor>,
    /// Out of the collider.
    pub normal: DVec3,
    /// From the cloth that it touches, at the start of the step.
    pub distance: f64,
    /// The thickness of that cloth.
    pub gap: f64,
}

impl ColliderPress {
    /// That of the collider whose vertices in the pair of `impact` are those in `places`.
    fn of(impact: &Impact, places: &[usize], surfaces: &Surfaces) -> Self {
        let Impact { pair, closest, distance, .. } = *impact;
        let first = pair.vertices[places[0]];
        let mut anchor = Anchor { vertices: [first; 3], weights: [0.0; 3] };
        for (k, &place) in places.iter().enumerate() {
            anchor.vertices[k] = pair.vertices[place];
            anchor.weights[k] = closest.weights[place].abs();
        }
        let thickness = pair.vertices.iter().map(|&vertex| surfaces.thickness_at(vertex));
        Self {
            obstacle: Obstacle::Body(surfaces.body_of(first)),

            anchor: (pair.core == 0.0).then_some(anchor),
            normal: if places[0] == 0 { -closest.normal } else { closest.normal },
            distance,
            gap: thickness.fold(0.0, f32::max).into(),
        }
    }

    /// How far the collider moves in the step, near `vertex`.
    fn travel(&self, vertex: u32, motion: &StepMotion) -> DVec3 {
        match self.anchor {
            Some(anchor) => anchor.at(motion.end) - anchor.at(motion.start),
            None => self.rigid_travel(motion.start[vertex as usize].truncate().into(), motion),
        }
    }

    fn rigid_travel(&self, from: DVec3, motion: &StepMotion) -> DVec3 {
        motion.drivers[self.obstacle.body() as usize].motion.transform_point3(from) - from
    }

    fn is_rigid(&self, vertex: u32, motion: &StepMotion) -> bool {
        self.anchor.map(|anchor| anchor.at(motion.start)).is_none_or(|from| {
            let error = self.travel(vertex, motion).distance(self.rigid_travel(from, motion));
            error <= f64::from(ROUNDING_F32) * from.length()
        })
    }

    fn pinches(&self, other: &Self, vertex: u32, motion: &StepMotion) -> bool {
        let (room, gap) = (self.distance + other.distance, self.gap.max(other.gap));
        if self.normal.dot(other.normal) > -IN_LINE || room > WIDEST * gap {
            return false;
        }
        let travel = self.travel(vertex, motion) - other.travel(vertex, motion);
        let closing = 0.5 * travel.dot(self.normal - other.normal);
        let is_one = self.obstacle == other.obstacle
            && [self, other].iter().all(|press| press.is_rigid(vertex, motion));
        closing > LEAST_CLOSING * gap && room - closing < PINCH_OF_GAP * gap && !is_one
    }
}

/// A pinched vertex.
#[derive(Debug, Clone, Copy)]
pub struct PinchAttachment {
    pub vertex: u32,
    pub host: ColliderPress,
    pub intruder: ColliderPress,
}

impl PinchAttachment {
    /// A plane is the host before anything else, and then what stays still. Neighbours must
    /// choose alike, or they would be torn apart.
    fn new(vertex: u32, mut presses: [ColliderPress; 2], motion: &StepMotion) -> Self {
        presses.sort_by_key(|press| {
            let moves = motion.drivers[press.obstacle.body() as usize].motion != DAffine3::IDENTITY
                || press.travel(vertex, motion) != DVec3::ZERO;
            (matches!(press.obstacle, Obstacle::Body(_)), moves, press.obstacle.body())
        });
        Self { vertex, host: presses[0], intruder: presses[1] }
    }

    /// Whether it is between two parts of one collider. It then stays midway, and both pass it.
    pub fn is_in_a_fold(&self) -> bool {
        self.host.obstacle == self.intruder.obstacle
    }

    /// Where it ends the step.
    pub fn end(&self, motion: &StepMotion) -> Vec4 {
        let other = if self.is_in_a_fold() { &self.intruder } else { &self.host };
        let travel = self.host.travel(self.vertex, motion) + other.travel(self.vertex, motion);
        motion.start[self.vertex as usize] + (0.5 * travel).as_vec3().extend(0.0)
    }

    pub fn mark(&self) -> u32 {
        match self.intruder.obstacle {
            Obstacle::HalfSpace(_) => GRIPPED | PAST_WALLS,
            Obstacle::Body(body) => GRIPPED | THROUGH | body_bit(body),
        }
    }
}

/// The presses of one step.
#[derive(Clone, Default)]
pub struct Presses {
    all: Vec<ColliderPress>,
    /// For each vertex, the index of its latest. Empty until the step has an impact.
    latest: Vec<Option<u32>>,
}

impl Presses {
    pub fn clear(&mut self) {
        self.all.clear();
        self.latest.clear();
    }

    fn add(&mut self, press: ColliderPress) -> u32 {
        self.all.push(press);
        self.all.len() as u32 - 1
    }

    /// Lets the press `index` bear on `vertex`, and grips the vertex if that pinches it.
    fn bear(
        &mut self,
        [vertex, index]: [u32; 2],
        broad_phase: &mut BroadPhase,
        motion: &StepMotion,
        pinches: &mut Vec<PinchAttachment>,
    ) {
        let mark = broad_phase.filter().mark(vertex);
        if mark & GRIPPED != 0 || !motion.is_free(vertex) {
            return;
        }
        let Some(earlier) = self.latest[vertex as usize].replace(index) else { return };
        let presses = [earlier, index].map(|index| self.all[index as usize]);
        if presses[0].pinches(&presses[1], vertex, motion) {
            let grip = PinchAttachment::new(vertex, presses, motion);
            self.latest[vertex as usize] = Some(self.add(grip.host));
            broad_phase.set_mark(vertex, mark | grip.mark());
            pinches.push(grip);
        }
    }
}

impl Response {
    /// Follows the impacts of this round, grips what they pinch, and says whether there is any.
    pub(super) fn attach_pinched(
        &mut self,
        broad_phase: &mut BroadPhase,
        motion: &mut StepMotion,
        pinches: &mut Vec<PinchAttachment>,
    ) -> bool {
        let (presses, known) = (&mut self.presses, pinches.len());
        if presses.latest.is_empty() {
            presses.latest.resize(motion.start.len(), None);
            for grip in pinches.iter() {
                let host = ColliderPress { distance: 0.0, ..grip.host };
                presses.latest[grip.vertex as usize] = Some(presses.add(host));
            }
        }
        for impact in self.impacts.iter().flatten() {
            let Impact { pair, closest, .. } = impact;
            let (first, second) =
                [0, 1, 2, 3].split_at(if pair.flags & Pair::FACE == 0 { 2 } else { 1 });
            for (own, other, sign) in [(first, second, 1.0), (second, first, -1.0)] {
                let press = if broad_phase.filter().is_collider(pair.vertices[other[0]]) {
                    Some(presses.add(ColliderPress::of(impact, other, broad_phase.surfaces())))
                } else {
                    let borne =
                        other.iter().filter_map(|&k| presses.latest[pair.vertices[k] as usize]);
                    let along = |index: u32| presses.all[index as usize].normal.dot(closest.normal);
                    borne.into_iter().find(|&index| sign * along(index) > IN_LINE)
                };
                let Some(press) = press else { continue };
                for &k in own.iter().filter(|&&k| closest.weights[k].abs() > LEAST_SHARE) {
                    presses.bear([pair.vertices[k], press], broad_phase, motion, pinches);
                }
            }
        }
        for &(vertex, index) in &self.breaches {
            let (half_space, surfaces) = (&motion.half_spaces[index], broad_phase.surfaces());
            let press = presses.add(ColliderPress {
                obstacle: Obstacle::HalfSpace(half_space.body),
                anchor: None,
                normal: half_space.normals[1],
                distance: half_space.height(0, motion.start[vertex as usize]),
                gap: surfaces.thickness_at(vertex).into(),
            });
            presses.bear([vertex, press], broad_phase, motion, pinches);
        }
        for grip in &pinches[known..] {
            let (vertex, before) = (grip.vertex, motion.travel(grip.vertex));
            motion.end[vertex as usize] = grip.end(motion);
            let (driver, shift) = (grip.host.obstacle.body(), motion.travel(vertex) - before);
            self.reactions.push(Reaction { driver, vertex, shift });
        }
        pinches.len() > known
    }
}
