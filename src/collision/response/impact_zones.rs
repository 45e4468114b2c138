//! The fail-safe: vertices that keep colliding are merged into zones that move as one.
//!
//! Within a zone every point of the step is an affine image of its start, so nothing in it can
//! cross. Each round merges zones or makes one stricter, so the rounds come to an end.

use glam::{DAffine3, DVec4};

use super::{Reaction, Response, StepMotion};
use crate::geometry::DisjointSets;

/// How a zone moves. Of two that merge, the later kind wins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    /// The vertex is in no zone.
    #[default]
    Outside,
    /// It translates, and keeps its momentum.
    Free,
    Still,
    /// It moves with this pin or collider.
    Carried(Carrier),
    /// It stays still although something would carry it, as pinched cloth stays with its host.
    Braced,
}

/// What a zone rides with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Carrier {
    /// The frame of this driver.
    Frame(u32),
    /// This vertex of a driver that deforms.
    Vertex(u32),
}

impl Carrier {
    fn of(vertex: u32, motion: &StepMotion) -> Self {
        let driver = motion.driver_of[vertex as usize];
        if motion.drivers[driver as usize].is_deforming {
            Self::Vertex(vertex)
        } else {
            Self::Frame(driver)
        }
    }

    fn motion(self, motion: &StepMotion) -> DAffine3 {
        match self {
            Self::Frame(driver) => motion.drivers[driver as usize].motion,
            Self::Vertex(vertex) => DAffine3::from_translation(motion.travel(vertex)),
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Zone {
    mode: Mode,
    /// The driver that it met last, which takes up its momentum.
    driver: Option<u32>,
    /// Whether this round has changed it.
    is_fresh: bool,
    /// The mass-weighted sum of its moves, and its mass.
    momentum: DVec4,
}

#[derive(Clone, Default)]
pub struct ImpactZones {
    sets: DisjointSets,
    /// One for each vertex; that of a root describes its zone.
    zones: Vec<Zone>,
    members: Vec<u32>,
    /// Whether colliders pinch any cloth in this step.
    is_pinched: bool,
}

impl ImpactZones {
    pub fn clear(&mut self) {
        self.zones.clear();
        self.members.clear();
    }

    pub fn members(&self) -> &[u32] {
        &self.members
    }

    /// Joins the free ones of `vertices`, bound to the driven ones and to `wall_driver`.
    fn join(&mut self, vertices: &[u32], wall_driver: Option<u32>, motion: &StepMotion) {
        let driven = vertices.iter().filter(|&&vertex| !motion.is_free(vertex));
        let carriers = driven
            .map(|&vertex| Carrier::of(vertex, motion))
            .chain(wall_driver.map(Carrier::Frame));
        let is_still = |carrier: Carrier| carrier.motion(motion) == DAffine3::IDENTITY;
        let modes = carriers.map(|it| if is_still(it) { Mode::Still } else { Mode::Carried(it) });
        let mut driver = wall_driver.or(motion.driver_among(vertices));
        let meets_still = modes.clone().any(|mode| mode == Mode::Still);
        let mut mode = modes.max().unwrap_or(Mode::Free);
        let (mut root, mut is_fresh) = (None, false);
        for &vertex in vertices.iter().filter(|&&vertex| motion.is_free(vertex)) {
            let other = self.sets.root(vertex);
            let zone = &mut self.zones[other as usize];
            if zone.mode == Mode::Outside {
                self.members.push(vertex);
                *zone = Zone { mode: Mode::Free, is_fresh: true, ..*zone };
            }
            is_fresh |= zone.is_fresh || zone.mode < mode || root.is_some_and(|root| root != other);
            (mode, driver) = (mode.max(zone.mode), driver.or(zone.driver));
            root = Some(self.sets.join(root.unwrap_or(other), other));
        }
        let Some(root) = root else { return };
        // A free zone that collides with itself does so by rounding, which stillness has none of.
        if !is_fresh && mode == Mode::Free {
            (mode, is_fresh) = (Mode::Still, true);
        } else if !is_fresh && self.is_pinched && meets_still && matches!(mode, Mode::Carried(_)) {
            (mode, is_fresh) = (Mode::Braced, true);
        }
        self.zones[root as usize] = Zone { mode, driver, is_fresh, momentum: DVec4::ZERO };
    }

    /// Moves the members of the fresh zones, if there are any, and gives the longest move in skins.
    fn move_fresh(
        &mut self,
        motion: &mut StepMotion,
        skins: &[f32],
        moved: &mut [bool],
        reactions: &mut Vec<Reaction>,
    ) -> Option<f32> {
        for &vertex in &self.members {
            let (start, end) = (motion.start[vertex as usize], motion.end[vertex as usize]);
            let travel = (end.as_dvec4() - start.as_dvec4()).with_w(1.0);
            self.zones[self.sets.root(vertex) as usize].momentum += travel / f64::from(start.w);
        }
        let mut dent: Option<f32> = None;
        for &vertex in &self.members {
            let zone = self.zones[self.sets.root(vertex) as usize];
            let start = motion.start[vertex as usize].truncate().as_dvec3();
            let end = match zone.mode {
                _ if !zone.is_fresh => continue,
                Mode::Free => start + zone.momentum.truncate() / zone.momentum.w,
                Mode::Carried(carrier) => carrier.motion(motion).transform_point3(start),
                Mode::Still | Mode::Braced | Mode::Outside => start,
            };
            let shift = (end.as_vec3() - motion.end[vertex as usize].truncate()).as_dvec3();
            reactions.extend(zone.driver.map(|driver| Reaction { driver, vertex, shift }));
            dent = Some(dent.unwrap_or(0.0).max(shift.length() as f32 / skins[vertex as usize]));
            motion.end[vertex as usize] = end.as_vec3().extend(motion.start[vertex as usize].w);
            moved[vertex as usize] = true;
        }
        self.members.iter().for_each(|&vertex| self.zones[vertex as usize].is_fresh = false);
        dent
    }
}

impl Response {
    /// Grows the zones over the impacts, and gives the longest move in skins, if any.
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
        for &(vertex, half_space) in &self.breaches {
            zones.join(&[vertex], Some(motion.half_spaces[half_space].body), motion);
        }
        zones.move_fresh(motion, skins, &mut self.suspects, &mut self.reactions)
    }
}
