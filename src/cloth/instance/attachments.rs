//! The pins and the grippers of one cloth, and the tethers that follow from them.

use glam::Vec4;

use super::geodesics::{Geodesics, VertexTether};
use super::{ClothInstance, Gripper};
use crate::cloth::PinId;
use crate::cloth::trajectory::Trajectory;
use crate::geometry::index::VertexId;

#[derive(Clone, Default)]
pub struct Attachments {
    /// In the order that they were added. A vertex follows the last of its pins.
    pub pins: Vec<PinInstance>,
    pub grippers: Vec<Gripper>,
    /// For each vertex id, the id of the nearest vertex that is held. It is empty if none is.
    pub tethers: Vec<VertexTether>,
    pub are_tethers_stale: bool,
    /// The tethers leave room for the stiffness that springs have at this substep, in s, or a longer one.
    pub tether_substep: f64,
    /// Cloth that hangs from pins gets more substeps, and keeps them when they let go.
    pub has_been_pinned: bool,
}

#[derive(Clone)]
pub struct PinInstance {
    pub id: PinId,
    /// The ids of its vertices, one for each point of `trajectory`.
    pub vertex_ids: Vec<VertexId>,
    /// For each of them, whether a later pin has it.
    pub is_overruled: Vec<bool>,
    pub trajectory: Trajectory,
    /// How long after the start of the step to come it lets go, in s.
    pub release: f64,
}

impl ClothInstance {
    /// Decides which pin has each vertex. A pin that gets a vertex back holds it where it is now.
    pub fn settle_pins(&mut self, positions: &[Vec4]) {
        let mut is_held = vec![false; self.model.particles.len()];
        for pin in self.attachments.pins.iter_mut().rev() {
            for (point, &id) in pin.vertex_ids.iter().enumerate() {
                let is_overruled = std::mem::replace(&mut is_held[id], true);
                if std::mem::replace(&mut pin.is_overruled[point], is_overruled) && !is_overruled {
                    let place = positions[self.model.particles[id]];
                    pin.trajectory.anchor(point, place.truncate());
                }
            }
        }
        self.attachments.are_tethers_stale = true;
    }

    /// Finds the tethers anew, if they are stale, and says whether they were. In `positions`, pinned
    /// particles must have no inverse mass.
    pub fn update_tethers(&mut self, positions: &[Vec4]) -> bool {
        if !std::mem::take(&mut self.attachments.are_tethers_stale) {
            return false;
        }
        // A substep that follows the strain gets a margin, so that the tethers serve for a while.
        let (model, substep) =
            (&self.model, self.finest_policy.substep.min(0.7 * self.wanted_substep));
        self.attachments.tether_substep = substep;
        let mut pinned: Vec<VertexId> =
            self.attachments.pins.iter().flat_map(|pin| &pin.vertex_ids).copied().collect();
        // An anchor must be simulated whatever the levels are, so not every cloth's middles can be.
        if self.topology.adaptive().is_none() {
            let middles = self.lineage().map(|[middle, ..]| middle);
            pinned.extend(middles.filter(|&p| positions[p].w == 0.0).map(|p| model.vertex_ids[p]));
        }
        let Attachments { grippers, tethers, .. } = &mut self.attachments;
        let is_free = |&id: &VertexId| positions[model.particles[id]].w > 0.0;
        let gripped = grippers.iter().map(|gripper| gripper.vertex_id).filter(is_free);
        let held: Vec<VertexId> = pinned.into_iter().chain(gripped).collect();
        tethers.clear();
        if !held.is_empty() {
            let mut made = None;
            let paths = self.finest_geodesics.as_ref();
            let paths =
                paths.unwrap_or_else(|| made.insert(Geodesics::for_tethers(&self.def, model)));
            *tethers = paths.nearest(held.iter().copied(), substep);
            for gripper in grippers {
                let ways = paths.nearest(std::iter::once(gripper.vertex_id), substep);
                let others = held.iter().filter(|&&id| id != gripper.vertex_id);
                let leashes = others.map(|&anchor| VertexTether { anchor, ..ways[anchor] });
                gripper.leashes = leashes.filter(|leash| !leash.is_slack()).collect();
            }
        }
        true
    }
}
