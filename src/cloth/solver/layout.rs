//! Where the cloths and the colliders of an island lie in its arrays.

use std::ops::Range;

use crate::cloth::model::{ClothModel, Patch, Regions};
use crate::geometry::index::ParticleIndex;
use crate::simd::LANES;

/// The particles of the cloths come first, then those of the colliders, then one for each gripper.
#[derive(Debug, Clone, Default)]
pub struct IslandLayout {
    pub regions: Regions,
    pub cloths: Vec<ClothPlacement>,
    /// The particles of each collider, with their padding.
    pub colliders: Vec<Range<usize>>,
    /// The particles that grippers may use.
    pub grippers: Range<usize>,
}

#[derive(Debug, Clone)]
pub struct ClothPlacement {
    /// The cloth's particles, with their padding.
    pub particles: Range<usize>,
    pub regions: Range<usize>,
    /// The cloth's range of the island's pressures: a 0 for triangles in no chamber, and then one
    /// for each chamber. The range is empty if the cloth has no chamber.
    pub pressures: Range<usize>,
}

impl IslandLayout {
    /// Each of `colliders` is given by its patches. A plane has none.
    pub fn new(cloths: &[&ClothModel], colliders: &[&[Patch]], grippers: usize) -> Self {
        let (mut patches, mut end) = (Vec::new(), 0);
        let mut place = |own: &[Patch], cloth: Option<usize>| {
            let first = end;
            for Patch { particles, .. } in own {
                end = first + particles.end;
                patches.push(Patch { particles: first + particles.start..end, cloth });
            }
            first..end
        };
        let cloth_particles: Vec<_> =
            cloths.iter().enumerate().map(|(k, model)| place(&model.patches, Some(k))).collect();
        let colliders = colliders.iter().map(|own| place(own, None)).collect();
        let spare = Patch { particles: 0..grippers.max(1).next_multiple_of(LANES), cloth: None };
        let grippers = place(&[spare], None);

        let (regions, mut pressures) = (Regions::new(&patches), 0..0);
        let placement = |(index, (model, particles)): (usize, (&&ClothModel, _))| {
            let (first, chambers) = (regions.first_of_cloth(index), model.chamber_volumes.len());
            pressures = pressures.end..pressures.end + chambers + chambers.min(1);
            let regions = first..first + model.regions.all.len();
            ClothPlacement { particles, regions, pressures: pressures.clone() }
        };
        let cloths = cloths.iter().zip(cloth_particles).enumerate().map(placement).collect();
        Self { regions, cloths, colliders, grippers }
    }

    pub fn particle_count(&self) -> usize {
        self.grippers.end
    }

    /// The particles of all cloths are those below this.
    pub fn cloth_particles(&self) -> usize {
        self.cloths.last().map_or(0, |last| last.particles.end)
    }

    /// The index of the cloth that has `particle`, and the cloth's own number for it.
    pub fn cloth_of(&self, particle: ParticleIndex) -> Option<(usize, ParticleIndex)> {
        let cloth = self.cloths.partition_point(|own| own.particles.end <= particle.index());
        Some((cloth, particle.in_body(self.cloths.get(cloth)?.particles.start)))
    }
}
