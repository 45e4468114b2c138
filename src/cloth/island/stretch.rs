//! What an island does about the stretch that its solver proposes: it takes more substeps, lets snags
//! slip, and reports what is left.

use super::Island;
use crate::cloth::context::Context;
use crate::cloth::instance::{ClothInstance, StrainPeak, StrainReading};
use crate::cloth::{Snag, StretchPeak};
use crate::collision::broad_phase::{PairRange, TooFast};
use crate::collision::response::{StepLimits, StepRejection};
use crate::geometry::index::BodyIndex;

/// A step is solved again only if that makes its substep shorter than this fraction of what it was.
const WORTH_REPEATING: f64 = 0.9;
/// The most times that a step is solved again, with more substeps or as one snag after another slips.
const MOST_REPEATS: u32 = 3;

/// A cloth is in a press if colliders squeeze more than one of this many of its vertices. The substeps
/// that it asked for as the press closed are then taken back.
const PRESSED_ONE_IN: usize = 8;

/// Cloth may be in a crevice where its strain is above this fraction of its limit.
const SPREAD_OF_LIMIT: f32 = 0.3;

impl Island {
    /// Measures the stretch at the ends of the trial, after a step of `duration` has been solved and has
    /// had `repeats` already. It returns whether to solve it again, with more substeps or fewer snags.
    pub(super) fn review_stretch(
        &mut self,
        duration: f64,
        repeats: u32,
        limits: StepLimits,
        context: &Context,
    ) -> Result<bool, TooFast> {
        let (substep, mut is_too_soft) = (self.policy.substep, false);
        self.read_gauges(|cloth, reading| {
            is_too_soft |= cloth.control_substeps(reading, substep, duration)
        });

        self.gather_policies();
        if repeats < MOST_REPEATS && is_too_soft && self.policy.substep < WORTH_REPEATING * substep
        {
            return Ok(true);
        }
        Ok(repeats < MOST_REPEATS && self.slip_snags(limits, context)?)
    }

    /// Measures the stretch again if the response has moved anything. Where that overstretched the cloth,
    /// the step is solved again with snags slipping, for which it returns true, or else refused.
    pub(super) fn review_corrections(
        &mut self,
        repeats: u32,
        limits: StepLimits,
        context: &Context,
    ) -> Result<bool, StepRejection> {
        let was_overstretched = self.cloths.iter().any(ClothInstance::is_overstretched);
        if was_overstretched || !self.response.has_corrected && !self.untangler.is_separating() {
            return Ok(false);
        }
        self.measure_stretch();
        if !self.cloths.iter().any(ClothInstance::is_overstretched) {
            return Ok(false);
        }
        if repeats < MOST_REPEATS && self.slipping_colliders(context).next().is_some() {
            self.untangler.abandon(&mut self.broad_phase);
            if self.slip_snags(limits, context)? || !limits.refuses_dents {
                return Ok(true);
            }
        } else if limits.refuses_dents && !self.untangler.is_opening_seams() {
            self.untangler.abandon(&mut self.broad_phase);
        } else {
            return Ok(false);
        }
        Err(StepRejection::Dent)
    }

    pub(super) fn slipping_colliders(&self, context: &Context) -> impl Iterator<Item = BodyIndex> {
        let near = (self.cloths.len()..).map(BodyIndex::new).zip(&self.colliders);
        near.filter_map(|(body, near)| {
            let collider = &context.colliders[&near.id];
            (collider.snag == Snag::Slip && collider.shape.plane_normal().is_none()).then_some(body)
        })
    }

    /// Has the search for crevices look where cloth is most stretched. Its contacts may be spreading it
    /// between two colliders, with no impact to show for it.
    pub(super) fn seed_crevices(&mut self) {
        for (cloth, place) in self.cloths.iter().zip(&self.layout.cloths) {
            let StrainPeak { strain, particle } = cloth.strain.visible_max;
            if strain > SPREAD_OF_LIMIT * cloth.def.fabric.stretch_limit
                && !self.colliders.is_empty()
            {
                self.response.crevice_seeds.push(particle.in_island(place.particles.start));
            }
        }
    }

    /// Gives each cloth that is in a press its fewest substeps.
    pub(super) fn soften_pressed(&mut self) {
        for (cloth, place) in self.cloths.iter_mut().zip(&self.layout.cloths) {
            let own = self.untangler.squeezed().filter(|it| place.particles.contains(&it.index()));
            cloth.set_pressed(own.count() * PRESSED_ONE_IN > place.particles.len());
        }
        self.gather_policies();
    }

    /// Brings the strain of each cloth up to the ends of the trial.
    pub(super) fn measure_stretch(&mut self) {
        self.read_gauges(|cloth, reading| cloth.strain = reading);
    }

    /// Reads the strain gauge of each cloth at the ends of the trial. Where colliders squeeze cloth they
    /// impose its strain, and more substeps would only make it spring back harder. So that is no error.
    fn read_gauges(&mut self, mut take: impl FnMut(&mut ClothInstance, StrainReading)) {
        let ends = &mut self.trial.end;
        self.untangler.squeezed().for_each(|it| ends[it].w = -ends[it].w.abs());
        for (cloth, place) in self.cloths.iter_mut().zip(&self.layout.cloths) {
            let reading =
                cloth.strain_gauge.read(&ends[place.particles.clone()], self.policy.substep as f32);
            take(cloth, reading);
        }
        self.untangler.squeezed().for_each(|it| ends[it].w = ends[it].w.abs());
    }

    /// Lets overstretched cloth through the colliders that allow it, and says whether there was any.
    fn slip_snags(&mut self, limits: StepLimits, context: &Context) -> Result<bool, TooFast> {
        if !self.cloths.iter().any(ClothInstance::is_overstretched) {
            return Ok(false);
        }
        let colliders: Vec<_> = self.slipping_colliders(context).collect();
        if colliders.is_empty() {
            return Ok(false);
        }
        let (ends, mut overstretched) = (&self.trial.end, Vec::new());
        for (cloth, place) in
            self.cloths.iter().zip(&self.layout.cloths).filter(|it| it.0.is_overstretched())
        {
            let own =
                cloth.strain_gauge.beyond(&ends[place.particles.clone()], cloth.overstretch());
            overstretched.extend(own.map(|particle| particle.in_island(place.particles.start)));
        }
        overstretched.sort_unstable();
        overstretched.dedup();
        self.broad_phase.update(&self.positions, ends, PairRange::Guard, limits.max_travel)?;
        Ok(self.untangler.slip(&mut self.broad_phase, ends, &overstretched, &colliders))
    }

    /// Adds the stretch to its statistics.
    pub(super) fn note_stretch(&mut self) {
        for (cloth, place) in self.cloths.iter().zip(&self.layout.cloths) {
            let peak = |StrainPeak { strain, particle }| StretchPeak {
                stretch: strain,
                cloth: cloth.id,
                vertex: cloth.vertex_of_particle(particle),
                position: self.positions[particle.in_island(place.particles.start)].truncate(),
            };
            self.stats.add_stretch(
                Some(peak(cloth.strain.max)),
                cloth.is_overstretched().then(|| peak(cloth.strain.visible_max)),
            );
        }
    }
}
