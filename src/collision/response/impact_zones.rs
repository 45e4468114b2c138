//! Impact zones (Provot, 1997; Bridson, Fedkiw and Anderson, 2002), the fail-safe of the response.
//!
//! Vertices that still collide after the impulses are merged into zones that move rigidly. A free
//! zone translates by Δx = Σ mᵢ Δxᵢ / Σ mᵢ. Unlike the zones of the sources it does not rotate, so
//! it keeps its linear momentum but not its angular momentum. A zone that meets a pin or a collider
//! moves with that driver.
//!
//! At every instant a zone is an affine image of its starting shape, so nothing within it can
//! cross. Each round merges zones or restricts the motion of one, so the rounds terminate.

use glam::{DAffine3, DVec4};

use super::{Reaction, Response, StepMotion};
use crate::geometry::DisjointSets;
use crate::geometry::index::{DriverIndex, ParticleIndex};

/// How a zone moves. When two zones merge, the later variant wins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum ZoneMode {
    /// The vertex is in no zone.
    #[default]
    Outside,
    /// The zone translates, and keeps its linear momentum.
    Free,
    /// The zone stays where it started.
    Still,
    /// The zone moves with this pin or collider.
    Carried(Carrier),
    /// The zone stays still although a driver would carry it, as pinched cloth stays with its host.
    Braced,
}

/// The kinematic motion that a zone follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Carrier {
    /// The frame of this driver.
    Frame(DriverIndex),
    /// This vertex of a driver that deforms.
    Vertex(ParticleIndex),
}

impl Carrier {
    fn of(vertex: ParticleIndex, motion: &StepMotion) -> Self {
        let driver = motion.driver_of[vertex];
        if motion.drivers[driver].is_deforming { Self::Vertex(vertex) } else { Self::Frame(driver) }
    }

    fn motion(self, motion: &StepMotion) -> DAffine3 {
        match self {
            Self::Frame(driver) => motion.drivers[driver].motion,
            Self::Vertex(vertex) => DAffine3::from_translation(motion.travel(vertex)),
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Zone {
    mode: ZoneMode,
    /// The driver that the zone met last, which receives the reaction.
    driver: Option<DriverIndex>,
    /// Whether this round has changed the zone.
    has_changed: bool,
    /// The mass-weighted sum of its vertices' displacements, with their total mass in w.
    momentum: DVec4,
}

#[derive(Clone, Default)]
pub struct ImpactZones {
    sets: DisjointSets,
    /// Indexed by vertex. The entry at the root of a set describes that set's zone.
    zones: Vec<Zone>,
    members: Vec<ParticleIndex>,
    /// Whether colliders pinch any cloth in this step.
    is_pinched: bool,
}

impl ImpactZones {
    pub fn clear(&mut self) {
        self.zones.clear();
        self.members.clear();
    }

    pub fn members(&self) -> &[ParticleIndex] {
        &self.members
    }

    /// Merges the free `vertices` into one zone, which follows the driven `vertices` and
    /// `half_space_driver`, if there are any.
    fn join(
        &mut self,
        vertices: &[ParticleIndex],
        half_space_driver: Option<DriverIndex>,
        motion: &StepMotion,
    ) {
        let driven = vertices.iter().filter(|&&vertex| !motion.is_free(vertex));
        let carriers = driven
            .map(|&vertex| Carrier::of(vertex, motion))
            .chain(half_space_driver.map(Carrier::Frame));
        let is_still = |carrier: Carrier| carrier.motion(motion) == DAffine3::IDENTITY;
        let modes =
            carriers.map(|it| if is_still(it) { ZoneMode::Still } else { ZoneMode::Carried(it) });
        let mut driver = half_space_driver.or(motion.driver_among(vertices));
        let meets_still = modes.clone().any(|mode| mode == ZoneMode::Still);
        let mut mode = modes.max().unwrap_or(ZoneMode::Free);
        let (mut root, mut has_changed) = (None, false);
        for &vertex in vertices.iter().filter(|&&vertex| motion.is_free(vertex)) {
            let other = self.sets.root(vertex.raw());
            let zone = &mut self.zones[other as usize];
            if zone.mode == ZoneMode::Outside {
                self.members.push(vertex);
                *zone = Zone { mode: ZoneMode::Free, has_changed: true, ..*zone };
            }
            has_changed |=
                zone.has_changed || zone.mode < mode || root.is_some_and(|root| root != other);
            (mode, driver) = (mode.max(zone.mode), driver.or(zone.driver));
            root = Some(self.sets.join(root.unwrap_or(other), other));
        }
        let Some(root) = root else { return };
        // A free zone collides with itself only by rounding, and a zone that stays still has none.
        if !has_changed && mode == ZoneMode::Free {
            (mode, has_changed) = (ZoneMode::Still, true);
        } else if !has_changed
            && self.is_pinched
            && meets_still
            && matches!(mode, ZoneMode::Carried(_))
        {
            (mode, has_changed) = (ZoneMode::Braced, true);
        }
        self.zones[root as usize] = Zone { mode, driver, has_changed, momentum: DVec4::ZERO };
    }

    /// Moves the vertices of the zones that this round changed. Returns the largest correction in
    /// skins, or `None` if no zone changed.
    fn move_changed(
        &mut self,
        motion: &mut StepMotion,
        skins: &[f32],
        moved: &mut [bool],
        reactions: &mut Vec<Reaction>,
    ) -> Option<f32> {
        for &vertex in &self.members {
            let (start, end) = (motion.start[vertex], motion.end[vertex]);
            let travel = (end.as_dvec4() - start.as_dvec4()).with_w(1.0);
            self.zones[self.sets.root(vertex.raw()) as usize].momentum +=
                travel / f64::from(start.w);
        }
        let mut max_correction: Option<f32> = None;
        for &vertex in &self.members {
            let zone = self.zones[self.sets.root(vertex.raw()) as usize];
            let start = motion.start[vertex].truncate().as_dvec3();
            let end = match zone.mode {
                _ if !zone.has_changed => continue,
                ZoneMode::Free => start + zone.momentum.truncate() / zone.momentum.w,
                ZoneMode::Carried(carrier) => carrier.motion(motion).transform_point3(start),
                ZoneMode::Still | ZoneMode::Braced | ZoneMode::Outside => start,
            };
            let shift = (end.as_vec3() - motion.end[vertex].truncate()).as_dvec3();
            reactions.extend(zone.driver.map(|driver| Reaction { driver, vertex, shift }));
            max_correction =
                Some(max_correction.unwrap_or(0.0).max(shift.length() as f32 / skins[vertex]));
            motion.end[vertex] = end.as_vec3().extend(motion.start[vertex].w);
            moved[vertex] = true;
        }
        self.members.iter().for_each(|&vertex| self.zones[vertex].has_changed = false);
        max_correction
    }
}

impl Response {
    /// Grows the zones over the current impacts. Returns the largest correction in skins, or `None`
    /// if no zone changed.
    pub(super) fn merge_zones(
        &mut self,
        skins: &[f32],
        motion: &mut StepMotion,
        is_pinched: bool,
    ) -> Option<f32> {
        let zones = &mut self.zones;
        zones.is_pinched = is_pinched;
        if zones.zones.is_empty() {
            zones.zones.resize(motion.start.len(), Zone::default());
            zones.sets.reset(motion.start.len());
        }
        for impact in self.impacts.iter().flatten() {
            zones.join(&impact.pair.vertices, None, motion);
        }
        for &(vertex, index) in &self.half_space_impacts {
            zones.join(&[vertex], Some(motion.half_spaces[index].body.driver()), motion);
        }
        zones.move_changed(motion, skins, &mut self.suspects, &mut self.reactions)
    }
}
