//! What a collision step does for cloth that is pinched, and the account of what is crossed.

use std::collections::BTreeMap;

use super::Island;
use crate::cloth::{BodyId, Crossing};
use crate::collision::response::StepMotion;
use crate::geometry::index::{BodyIndex, ParticleIndex};

impl Island {
    /// All that is crossed now. A vertex behind a plane counts as one crossing.
    pub fn crossings(&self) -> Vec<Crossing> {
        let surfaces = self.broad_phase.surfaces();
        let mut places = Vec::new();
        for crossing in self.untangler.crossings() {
            let sides =
                [0, 1].map(|k| (crossing.bodies[k], [crossing.edge[0], crossing.triangle[0]][k]));
            let [(_, particle), (other, _)] = [sides[0].min(sides[1]), sides[0].max(sides[1])];
            places.push((particle, other));
        }
        for (body, cloth) in BodyIndex::enumerate(&surfaces.bodies[..self.cloths.len()]) {
            let half_spaces = self.kinematics.half_spaces.iter();
            for half_space in half_spaces.filter(|it| surfaces.may_collide(body, it.body)) {
                let particles = cloth.vertices.clone().zip(&self.cloths[body].model.rest);
                let behind = particles.filter(|&(particle, rest)| {
                    rest.w > 0.0 && half_space.height(1, self.positions[particle]) < 0.0
                });
                places.extend(
                    behind.map(|(particle, _)| (ParticleIndex::new(particle), half_space.body)),
                );
            }
        }
        self.grouped(places)
    }

    /// Adds to its statistics where the guarantee has just failed to hold.
    pub(super) fn note_violations(&mut self) {
        let surfaces = self.broad_phase.surfaces();
        let pinched =
            self.untangler.pinches().iter().map(|it| (it.vertex, it.intruder.obstacle.body()));
        // Cloth may have been dragged all the way through, so that nothing is crossed any more.
        let struck = self
            .response
            .unresolved_pairs()
            .map(|[a, .., d]| (a.min(d), surfaces.body_of(a.max(d))));
        let mut found = self.crossings();
        found.extend(self.grouped(pinched.chain(struck)));
        self.stats.guarantee_held = false;
        self.stats.add_violations(found);
    }

    /// One entry for each two bodies. Each of `places` is a particle of cloth and the other body.
    fn grouped(
        &self,
        places: impl IntoIterator<Item = (ParticleIndex, BodyIndex)>,
    ) -> Vec<Crossing> {
        let mut found = BTreeMap::<(usize, BodyId), Crossing>::new();
        for (particle, other) in places {
            let Some((index, own)) = self.layout.cloth_of(particle) else { continue };
            let (cloth, other) = (&self.cloths[index], self.bodies[other]);
            let (vertex, position) =
                (cloth.vertex_of_particle(own), self.positions[particle].truncate());
            found
                .entry((index, other))
                .or_insert(Crossing { cloth: cloth.id, other, count: 0, vertex, position })
                .count += 1;
        }
        found.into_values().collect()
    }

    /// Sends each pinched particle along with its collider through the step being tried.
    pub(super) fn carry_pinched(&mut self, duration: f64) {
        let motion = StepMotion {
            start: &self.positions,
            end: &mut self.trial.end,
            half_spaces: &self.kinematics.half_spaces,
            drivers: &self.kinematics.drivers,
            driver_of: &self.kinematics.driver_of,
            envelopes: &[],
        };
        self.scratch.carried.clear();
        for pinch in self.untangler.pinches().iter().filter(|it| self.positions[it.vertex].w > 0.0)
        {
            let (index, end) = (pinch.vertex, pinch.end(&motion));
            motion.end[index] = end;
            self.trial.velocities[index] = (end - motion.start[index]) / duration as f32;
            self.trial.offsets[index] = Default::default();
            self.scratch.carried.push((index, pinch.host.obstacle.body().driver()));
        }
    }

    /// The solver must not squeeze pinched particles, so it is shown them as driven.
    pub(super) fn show_pinched_as_driven(&mut self, is_driven: bool) {
        for &(index, host) in &self.scratch.carried {
            self.positions[index].w = if is_driven { 0.0 } else { self.trial.end[index].w };
            let cloth = self.broad_phase.surfaces().body_of(index);
            self.kinematics.driver_of[index] = if is_driven { host } else { cloth.driver() };
        }
    }
}
