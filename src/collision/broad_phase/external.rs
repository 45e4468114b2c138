//! Lets a [`Strategy`] find the overlapping leaves in place of the built-in sphere tree.

use glam::Vec4;

use super::sphere_tree::Leaves;
use crate::SimulationError;
use crate::collision::broad_phase::{Found, Items, Method, Strategy};
use crate::collision::surfaces::Surfaces;
use crate::geometry::Incidence;
use crate::geometry::tolerance::ROUNDING_F32;
use crate::simd::LANES;

pub struct ExternalBroadPhase {
    strategy: Box<dyn Strategy>,
    /// The sixteen vertices of each leaf. It is empty until the strategy is built.
    vertices: Vec<u32>,
    margins: Vec<f32>,
    changed: Vec<bool>,
    found: Found,
    pairs: Vec<[u32; 2]>,
    /// For each leaf, the indices in `pairs` of the pairs that it is in.
    incidence: Incidence,
}

impl ExternalBroadPhase {
    /// Starts the strategy of `method`. Returns `None` for the default, which is the built-in tree.
    pub fn of(method: &Method) -> Result<Option<Self>, SimulationError> {
        if *method == Method::default() {
            return Ok(None);
        }
        let strategy = method.start()?;
        if !strategy.is_exact() {
            return Err(SimulationError::Culling(format!(
                "`{method}` may miss, so it cannot drive a simulation"
            )));
        }
        let (vertices, margins, changed, pairs) = Default::default();
        Ok(Some(Self {
            strategy,
            vertices,
            margins,
            changed,
            found: Found::default(),
            pairs,
            incidence: Incidence::default(),
        }))
    }

    /// Makes the next update build the strategy from scratch.
    pub(super) fn forget(&mut self) {
        self.vertices.clear();
    }

    /// Finds the neighbours of the stale leaves on `paths`.
    pub(super) fn update(
        &mut self,
        leaves: Leaves,
        paths: &[Vec<Vec4>; 2],
    ) -> Result<(), SimulationError> {
        let (Leaves { surfaces, sweeps }, is_new) = (leaves, self.vertices.is_empty());
        if is_new {
            self.vertices.extend(surfaces.leaves.iter().flat_map(|leaf| leaf.vertices));
        }
        let thickest = surfaces.thickest();
        self.margins.clear();
        self.margins.extend(surfaces.leaves.iter().zip(sweeps).map(|(leaf, sweep)| {
            let [start, end] = sweep.sphere.centres;
            let size = start.abs().max(end.abs()).max_element() + sweep.sphere.radius;
            surfaces.margin(leaf, thickest) + ROUNDING_F32 * size
        }));
        self.changed.clear();
        self.changed.extend(sweeps.iter().map(|sweep| is_new || sweep.stale != 0));
        let Self { vertices, margins, changed, .. } = self;
        let items =
            Items { ends: [&paths[0], &paths[1]], vertices, width: LANES, margins, changed };
        if is_new { self.strategy.build(&items) } else { self.strategy.update(&items) }?;
        self.found.fill(self.strategy.as_mut(), &items)?;

        let group = |leaf: u32| surfaces.group(surfaces.leaves[leaf as usize].body);
        let matters = |&[a, b]: &[u32; 2]| {
            (changed[a as usize] || changed[b as usize])
                && (group(a) != group(b) || group(a) == Surfaces::NO_GROUP)
        };
        self.pairs.clear();
        self.pairs.extend((0..sweeps.len() as u32).map(|leaf| [leaf; 2]).filter(matters));
        self.found
            .for_each_list(&mut |list| self.pairs.extend(list.iter().copied().filter(matters)));
        self.incidence = Incidence::new(0..sweeps.len(), &self.pairs);
        Ok(())
    }

    /// Replaces `found` with the neighbours of a stale leaf. They are sorted, so that the order
    /// does not depend on the threads.
    pub(super) fn query(&self, leaf: usize, found: &mut Vec<u32>) {
        let pairs = self.incidence.at(leaf).iter().map(|&pair| self.pairs[pair as usize]);
        found.clear();
        found.extend(pairs.map(|[a, b]| a ^ b ^ leaf as u32));
        found.sort_unstable();
        found.dedup();
    }
}
