//! Linking: puts the models of cloths and colliders side by side in the arrays of an island.
//!
//! It copies arrays and builds the top of the sphere tree. It builds no spring, colour, batch or
//! leaf, so it costs far less than building a cloth.

use glam::Vec4;

use super::adapt::Refiner;
use super::backend::Solver;
use super::budget::StepControl;
use super::kinematics::Kinematics;
use super::stitches::Stitches;
use super::trial::Trial;
use super::{Island, NearCollider, Scratch};
use crate::cloth::collider::ColliderInstance;
use crate::cloth::context::Context;
use crate::cloth::instance::{ClothInstance, StateView};
use crate::cloth::model::{GraphColoring, SubstepPolicy};
use crate::cloth::solver::IslandLayout;
use crate::cloth::{BodyId, StepStats};
use crate::collision::broad_phase::BroadPhase;
use crate::collision::surfaces::Surfaces;
use crate::collision::untangle::Untangler;
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::simd::Aligned;

impl Island {
    /// An island of `cloths`, which are new or were [released](Self::release_cloths) from `sources`.
    /// It has the colliders of all of those.
    pub fn new(cloths: Vec<ClothInstance>, sources: &[Self], context: &Context) -> Self {
        let mut colliders: Vec<_> = sources.iter().flat_map(|it| &it.colliders).copied().collect();
        colliders.sort_by(|a, b| a.id.cmp(&b.id).then(b.last_near.total_cmp(&a.last_near)));
        colliders.dedup_by_key(|collider| collider.id);
        Self::link(cloths, colliders, sources, context, false)
    }

    /// Takes its cloths out, with their batches. What is left serves as the source of their state.
    pub fn release_cloths(&mut self) -> Vec<ClothInstance> {
        self.park_batches();
        std::mem::take(&mut self.cloths)
    }

    /// Links it anew, after a change to its cloths or to its list of colliders.
    pub fn relink(&mut self, context: &Context) {
        self.relink_with(context, false, |_| {});
    }

    /// The same, after `edit` has had the cloths. If it `surveys`, it looks for crossings everywhere.
    pub fn relink_with(
        &mut self,
        context: &Context,
        surveys: bool,
        edit: impl FnOnce(&mut Vec<ClothInstance>),
    ) {
        let (mut cloths, colliders) = (self.release_cloths(), self.colliders.clone());
        edit(&mut cloths);
        let mut next = Self::link(cloths, colliders, std::slice::from_ref(self), context, surveys);
        next.broad_phase.work = self.broad_phase.work;
        next.broad_phase.inherit(&mut self.broad_phase);
        next.solver = std::mem::take(&mut self.solver).outdated();
        std::mem::swap(&mut next.response, &mut self.response);
        std::mem::swap(&mut next.stats, &mut self.stats);
        std::mem::swap(&mut next.impulses, &mut self.impulses);
        std::mem::swap(&mut next.released_pins, &mut self.released_pins);
        (next.impulse_time, next.apart_since) = (self.impulse_time, self.apart_since);
        next.is_asleep = self.is_asleep;
        *self = next;
    }

    fn link(
        mut cloths: Vec<ClothInstance>,
        mut near: Vec<NearCollider>,
        sources: &[Self],
        context: &Context,
        surveys: bool,
    ) -> Self {
        cloths.sort_by_key(|cloth| cloth.id);
        near.retain(|collider| context.colliders.contains_key(&collider.id));
        let colliders: Vec<_> = near.iter().map(|it| &context.colliders[&it.id]).collect();
        let models: Vec<_> = cloths.iter().map(|cloth| &cloth.model).collect();
        let patches: Vec<_> = colliders.iter().map(|collider| &collider.patches[..]).collect();
        let grippers = cloths.iter().map(|cloth| cloth.attachments.grippers.len()).sum();
        let layout = IslandLayout::new(&models, &patches, grippers);
        let (count, time) = (layout.particle_count(), sources.first().map_or(0.0, |it| it.time));

        let [mut positions, mut velocities, mut residuals] = [count; 3].map(Aligned::zeros);
        for (cloth, place) in cloths.iter().zip(&layout.cloths) {
            let (state, own) = (state_of(cloth, sources), place.particles.clone());
            positions[own.clone()].copy_from_slice(state.positions);
            velocities[own.clone()].copy_from_slice(state.velocities);
            residuals[own].copy_from_slice(state.residuals);
        }
        for (collider, own) in colliders.iter().zip(&layout.colliders) {
            place_collider(collider, time, context.dt, &mut positions[own.clone()]);
        }
        let surfaces =
            join_surfaces(cloths.iter().map(|it| (it, &it.model.surfaces)), &colliders, count);
        let cloth_ids = cloths.iter().map(|cloth| BodyId::Cloth(cloth.id));
        let policies = cloths.iter().map(ClothInstance::policy);
        let mut island = Self {
            bodies: cloth_ids.chain(near.iter().map(|it| BodyId::Collider(it.id))).collect(),
            broad_phase: BroadPhase::new(surfaces, &positions),
            untangler: Untangler::default(),
            kinematics: Kinematics::default(),
            stitches: Stitches::default(),
            policy: policies.reduce(SubstepPolicy::finer_of).expect("an island has a cloth"),
            solver: Solver::default(),
            response: Default::default(),
            refiner: Refiner::new(cloths.len(), sources.first().map(|it| &it.refiner)),
            trial: Trial::new(count),
            scratch: Scratch {
                envelopes: Vec::new(),
                materials: Vec::new(),
                pressures: Vec::new(),
                strain_limits: Default::default(),
                limit_ends: Vec::new(),
                coloring: GraphColoring::new(layout.cloth_particles()),
                reactions: Default::default(),
                carried: Vec::new(),
            },
            tethers: Vec::new(),
            are_tethers_sent: false,
            time,
            step_control: sources
                .iter()
                .map(|it| it.step_control)
                .fold(StepControl::default(), StepControl::joined),
            is_asleep: false,
            needs_link: false,
            apart_since: None,
            impulses: Vec::new(),
            impulse_time: 0.0,
            released_pins: Vec::new(),
            stats: StepStats::default(),
            colliders: near,
            cloths,
            layout,
            positions,
            velocities,
            residuals,
        };
        island.fasten();
        island.place_solids(context, [time; 2]);
        island.link_seams(context);
        island.mark_coarse();
        island.carry_tangles(sources, surveys);
        island.cloths.iter_mut().for_each(|cloth| cloth.pending = None);
        island
    }

    /// Takes over what `sources` knew of crossed and pinched cloth.
    fn carry_tangles(&mut self, sources: &[Self], surveys: bool) {
        let mut untangler = Untangler::default();
        untangler.is_torn = self.cloths.iter().any(|cloth| cloth.topology.splits() > 0);
        for source in sources {
            let body = |old: BodyIndex| self.body_index(source.bodies[old]);
            let particle = |old: ParticleIndex| {
                let [from, to] = [source, &*self].map(|island| island.broad_phase.surfaces());
                let old_body = from.body_of(old);
                let (own, new_body) =
                    (old.in_body(from.bodies[old_body].vertices.start), body(old_body)?);
                let remodelled =
                    self.cloths.get(new_body.index()).and_then(|cloth| cloth.pending.as_ref());
                let own = remodelled.map_or(own, |state| state.new_of_old[own]);
                (own != ParticleIndex::NONE)
                    .then(|| own.in_island(to.bodies[new_body].vertices.start))
            };
            untangler.absorb(&source.untangler, particle, body);
        }
        if surveys {
            untangler.survey(&mut self.broad_phase, &self.positions);
            let is_new =
                |body: BodyIndex| self.cloths.get(body.index()).is_some_and(|it| it.is_new);
            untangler.tie_seams(&mut self.broad_phase, &self.positions, is_new);
        } else {
            untangler.resume(&mut self.broad_phase, &self.positions);
        }
        self.untangler = untangler;
    }
}

fn state_of<'a>(cloth: &'a ClothInstance, sources: &'a [Island]) -> StateView<'a> {
    let held = |source: &'a Island| {
        Some(source.state(source.body_index(BodyId::Cloth(cloth.id))?.index()))
    };
    let pending = cloth.pending.as_ref().map(|state| state.view());
    pending.or_else(|| sources.iter().find_map(held)).expect("a cloth is new or has a source")
}

/// Puts the particles of `collider` where they are `time` into a step of `dt`.
fn place_collider(collider: &ColliderInstance, time: f64, dt: f64, positions: &mut [Vec4]) {
    let (trajectory, pose) = (&collider.trajectory, collider.trajectory.pose_at(time, dt));
    for (point, position) in positions[..trajectory.points.len()].iter_mut().enumerate() {
        *position =
            pose.transform_point3(trajectory.point_at(point, time / dt)).as_vec3().extend(0.0);
    }
}

/// The surfaces of an island that has `particles` in all.
pub(super) fn join_surfaces<'a>(
    cloths: impl Iterator<Item = (&'a ClothInstance, &'a Surfaces)>,
    colliders: &[&ColliderInstance],
    particles: usize,
) -> Surfaces {
    let mut surfaces = Surfaces::default();
    for (index, (cloth, own)) in cloths.enumerate() {
        surfaces.append(own);
        let body = &mut surfaces.bodies[index];
        (body.friction, body.layers) = (cloth.def.fabric.friction, cloth.layers);
    }
    colliders.iter().for_each(|collider| surfaces.append(&collider.surfaces));
    surfaces.pad(particles);
    surfaces
}
