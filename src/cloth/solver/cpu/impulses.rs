//! Projects contacts by Gauss-Seidel, with position-based Coulomb friction (Macklin et al., 2014).
//!
//! With n the normal, u the relative displacement in this substep of length h, u_t its tangential
//! part, βᵢ the weights and m the reduced mass, at the time t into the step:
//!
//! ```text
//! p   = penetration − max(0, overlap − recovery · t)
//! d   = max(0, min(p, REBOUND_SPEED · h − u · n))
//! Δxᵢ = wᵢ βᵢ m (d n − min(1, μ d / |u_t|) u_t)
//! ```
//!
//! The overlap that a pair starts with is taken from it gradually, while whatever other constraints add
//! to it is undone at once. The second line limits the speed of depenetration (Macklin et al., 2019). One
//! coefficient μ serves for both static and kinetic friction.

use glam::{Vec3, Vec3A, Vec4};

use super::reactions::ContactReactions;
use crate::geometry::index::DriverIndex;
use crate::geometry::tolerance::TINY;

/// The number of parts of a list of fast contacts that a pass alternates between.
const STREAMS: usize = 4;

/// A pair that touches, as a linear constraint on the offsets. Its particles are counted from the
/// first of its region.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub struct Contact {
    pub vertices: [u32; 4],
    /// The signed barycentric weights. The weighted sum of the vertices is the vector from the
    /// second feature to the first.
    pub weights: [f32; 4],
    /// The normal, and in w the value of normal · (weighted sum of offsets) at which the features
    /// are one contact gap apart.
    pub plane: Vec4,
    pub friction: f32,
    /// The reduced mass, in kg.
    pub mass: f32,
    /// How far the features may overlap at the start of the step, in m, and how fast that shrinks, in
    /// m/s.
    pub overlap: f32,
    pub recovery: f32,
}

/// The part that a collider has in a contact.
#[derive(Debug, Clone, Copy)]
pub struct Drift {
    /// The weighted sum of the velocities of its vertices, in m/s.
    pub velocity: Vec3,
    pub driver: DriverIndex,
}

/// A vertex of cloth on a face of a collider, which is the commonest contact and the cheapest.
#[derive(Debug, Clone, Copy)]
pub struct VertexContact {
    /// These are as in a [`Contact`].
    pub plane: Vec4,
    pub drift: Drift,
    pub vertex: u32,
    pub friction: f32,
    pub overlap: f32,
    pub recovery: f32,
}

/// Contacts to solve, by their kinds.
#[derive(Clone, Default)]
#[repr(align(64))]
pub struct ContactLists {
    pub of_vertices: Vec<VertexContact>,
    /// Free vertices on faces that are wholly pinned.
    pub on_pins: Vec<Contact>,
    /// Edges and faces of cloth on colliders. A collider's vertex has the weight 0 here.
    pub with_colliders: Vec<Contact>,
    /// One for each of `with_colliders`.
    pub drifts: Vec<Drift>,
    pub between_cloth: Vec<Contact>,
}

impl ContactLists {
    pub fn clear(&mut self) {
        self.of_vertices.clear();
        self.on_pins.clear();
        self.with_colliders.clear();
        self.drifts.clear();
        self.between_cloth.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.of_vertices.is_empty()
            && self.on_pins.is_empty()
            && self.with_colliders.is_empty()
            && self.between_cloth.is_empty()
    }
}

/// One pass over the contacts of a region.
pub struct Pass<'a> {
    pub previous: &'a [Vec4],
    pub offsets: &'a mut [Vec4],
    pub reactions: Option<ContactReactions<'a>>,
    /// From the start of the step to the end of this substep, in s.
    pub time: f32,
    pub substep: f32,
    /// The most that a contact may part its features in the substep, in m.
    pub rebound: f32,
}

impl Pass<'_> {
    /// Vertices on colliders and on pinned faces come first: stopping such a vertex moves nothing else, and leaves the
    /// edges around it with no penetration to correct.
    ///
    /// Resting contacts are solved in the order of their list, since an order that changed as other
    /// contacts came and went would make a pile creep. Fast ones are taken from several parts of their
    /// list in turn, since neighbours share particles and must wait for each other.
    #[inline(always)]
    pub fn solve(mut self, slow: &ContactLists, fast: &[ContactLists]) {
        for lists in std::iter::once(slow).chain(fast) {
            for contact in &lists.of_vertices {
                self.project_vertex(contact);
            }
            for contact in &lists.on_pins {
                self.project::<true>(contact, None);
            }
        }
        for lists in std::iter::once(slow).chain(fast) {
            for (contact, drift) in lists.with_colliders.iter().zip(&lists.drifts) {
                self.project::<true>(contact, Some(drift));
            }
        }
        for contact in &slow.between_cloth {
            self.project::<true>(contact, None);
        }
        for ContactLists { between_cloth, .. } in fast {
            let length = between_cloth.len().div_ceil(STREAMS);
            for first in 0..length {
                for stream in 0..STREAMS {
                    if let Some(contact) = between_cloth.get(first + stream * length) {
                        self.project::<false>(contact, None);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn project_vertex(&mut self, contact: &VertexContact) {
        let VertexContact { plane, drift, vertex, friction, overlap, recovery } = *contact;
        let (now, velocity) = (self.offsets[vertex as usize], Vec3A::from(drift.velocity));
        let normal = Vec3A::from_vec4(plane);
        let allowed = (overlap - recovery * self.time).max(0.0);
        let penetration =
            plane.w - allowed - (Vec3A::from_vec4(now) + self.time * velocity).dot(normal);
        if penetration <= 0.0 {
            return;
        }
        let travel =
            Vec3A::from_vec4(now - self.previous[vertex as usize]) + self.substep * velocity;
        let shift = correction(normal, penetration, travel, friction, self.rebound);
        self.offsets[vertex as usize] = now + shift;
        if let Some(reactions) = &mut self.reactions {
            reactions.record([vertex; 4], [1.0, 0.0, 0.0, 0.0], shift / now.w, Some(drift.driver));
        }
    }

    /// `SKIPS` returns early for a separated contact, which pays only where the same contacts are
    /// separated each time, so that the branch is predictable.
    #[inline(always)]
    fn project<const SKIPS: bool>(&mut self, contact: &Contact, drift: Option<&Drift>) {
        let Contact { vertices, weights, plane, friction, mass, overlap, recovery } = *contact;
        let ([a, b, c, d], [wa, wb, wc, wd]) = (vertices, weights);
        let [a, b, c, d] = [a as usize, b as usize, c as usize, d as usize];
        let (previous, offsets) = (self.previous, &mut *self.offsets);
        let now = [offsets[a], offsets[b], offsets[c], offsets[d]];
        let place = Vec3A::from_vec4((wa * now[0] + wb * now[1]) + (wc * now[2] + wd * now[3]));
        let drifted = |own: Vec3A, time: f32| match drift {
            Some(drift) => own + time * Vec3A::from(drift.velocity),
            None => own,
        };
        let normal = Vec3A::from_vec4(plane);
        let allowed = (overlap - recovery * self.time).max(0.0);
        let penetration = plane.w - allowed - drifted(place, self.time).dot(normal);
        if SKIPS && penetration <= 0.0 {
            return;
        }
        let before = (wa * previous[a] + wb * previous[b]) + (wc * previous[c] + wd * previous[d]);
        let travel = drifted(place - Vec3A::from_vec4(before), self.substep);
        let impulse = correction(normal, penetration, travel, friction, self.rebound) * mass;
        for (k, vertex) in [a, b, c, d].into_iter().enumerate() {
            // The stand-in for a collider's vertex may have been moved already.
            let from = if drift.is_some() { offsets[vertex] } else { now[k] };
            offsets[vertex] = from + weights[k] * from.w * impulse;
        }
        if let Some(reactions) = &mut self.reactions
            && (drift.is_some() || now.iter().any(|vertex| vertex.w == 0.0))
        {
            reactions.record(vertices, weights, impulse, drift.map(|drift| drift.driver));
        }
    }
}

/// The relative displacement that undoes a `penetration` and resists the `travel` of this substep. It
/// leaves the features parting by no more than `rebound`, in m.
#[inline(always)]
fn correction(normal: Vec3A, penetration: f32, travel: Vec3A, friction: f32, rebound: f32) -> Vec4 {
    let rise = travel.dot(normal);
    let depth = Vec3A::splat(penetration).min(Vec3A::splat(rebound - rise)).max(Vec3A::ZERO);
    let slip = travel - rise * normal;
    let friction_fraction = depth * (friction / (slip.length_squared() + TINY).sqrt());
    (depth * normal - friction_fraction.min(Vec3A::ONE) * slip).extend(0.0)
}
