//! Lets cloth slip through a collider that has snagged it.
//!
//! Contacts are solved after springs, so a collider that pulls cloth harder than it can follow
//! overstretches the springs next to the contact. Their vertices are let through that collider. From
//! then on they are like cloth that started inside it, and leave by the nearest way.

use glam::Vec4;

use super::adjacency::Adjacency;
use super::{UntangleContext, Untangler};
use crate::collision::broad_phase::BroadPhase;
use crate::collision::filter::{THROUGH_COLLIDER, body_bit};
use crate::geometry::index::{BodyIndex, ParticleIndex};

/// A collider may be the cause of a stretch if it is within this many edge lengths.
const REACH: f64 = 1.0;

impl Untangler {
    /// Lets each of the `overstretched` vertices and its neighbours through those of `colliders` that it
    /// is near. The broad phase must be up to date with `positions`. It returns whether that lets any
    /// vertex through that was held before.
    pub fn slip(
        &mut self,
        broad_phase: &mut BroadPhase,
        positions: &[Vec4],
        overstretched: &[ParticleIndex],
        colliders: &[BodyIndex],
    ) -> bool {
        let adjacency =
            self.adjacency.get_or_insert_with(|| Adjacency::new(broad_phase.surfaces()));
        let (context, known) =
            (UntangleContext { broad_phase, adjacency, positions }, self.slipping.len());
        for (&body, &vertex) in
            colliders.iter().flat_map(|body| overstretched.iter().map(move |it| (body, it)))
        {
            let (surfaces, bits) = (context.surfaces(), THROUGH_COLLIDER | body_bit(body));
            let reach = context.thickness(vertex) + REACH * context.edge_length(vertex);
            if surfaces.may_collide(surfaces.body_of(vertex), body)
                && context.is_within(body, vertex, reach)
            {
                let ring = adjacency.neighbours(vertex).chain([vertex]);
                let held = ring.filter(|&own| broad_phase.filter().mark(own) & bits != bits);
                self.slipping.extend(held.map(|own| (body, own)));
            }
        }
        self.slipping.sort_unstable();
        self.slipping.dedup();
        self.mark_slipping(broad_phase);
        // A pinch would go on dragging its vertex.
        let pinches = self.pinches.len();
        self.pinches.retain(|pinch| !overstretched.contains(&pinch.vertex));
        self.slipping.len() > known || self.pinches.len() < pinches
    }

    pub(super) fn mark_slipping(&self, broad_phase: &mut BroadPhase) {
        for &(body, vertex) in &self.slipping {
            broad_phase.set_mark(
                vertex,
                broad_phase.filter().mark(vertex) | THROUGH_COLLIDER | body_bit(body),
            );
        }
    }

    /// How many vertices have been let through colliders since the last step ended.
    pub fn slipping(&self) -> usize {
        self.slipping.len()
    }
}
