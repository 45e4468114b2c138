//! Shortest paths along the springs of a cloth, by Dijkstra's algorithm. They give the tethers their
//! lengths, as in long-range attachments (Kim, Chentanez and Müller, 2012).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::cloth::Cloth;
use crate::cloth::model::{ClothModel, MAX_SPRING_RATE, Tether};
use crate::geometry::Incidence;
use crate::geometry::index::VertexId;

/// A tether allows a spring at least this fraction of the stretch that its limit does.
const LEAST_SLACK: f32 = 0.1;

/// A tether whose anchor is a vertex id, so that it outlasts a change of model. The island turns it
/// into the solver's [`Tether`].
#[derive(Debug, Clone, Copy)]
pub struct VertexTether {
    pub anchor: VertexId,
    /// The greatest distance from the anchor, in m.
    pub length: f32,
}

impl VertexTether {
    const SLACK: Self = Self { anchor: VertexId(0), length: Tether::SLACK.length };

    pub fn is_slack(&self) -> bool {
        self.length >= Self::SLACK.length
    }
}

/// The springs of one cloth, between vertices that go by their ids.
#[derive(Clone)]
pub struct Geodesics {
    ends: Vec<[VertexId; 2]>,
    /// For each spring, its rest length and the square of its angular frequency.
    springs: Vec<[f32; 2]>,
    stretch_limit: f32,
    incidence: Incidence,
    id_count: usize,
}

impl Geodesics {
    /// Cloth that tears has no paths for tethers, since its springs must bear the load.
    pub fn for_tethers(cloth: &Cloth, model: &ClothModel) -> Self {
        Self::new(cloth, model, cloth.tear.is_none())
    }

    pub fn along_all(cloth: &Cloth, model: &ClothModel) -> Self {
        Self::new(cloth, model, true)
    }

    fn new(cloth: &Cloth, model: &ClothModel, has_paths: bool) -> Self {
        let sides = model.springs.elements.iter().filter(|_| has_paths).flat_map(|it| it.sides(0));
        let (ends, springs): (Vec<_>, _) = sides
            .map(|(pair, spring)| {
                let inverse_mass_sum: f32 = pair.iter().map(|&end| model.rest[end].w).sum();
                let ids = pair.map(|end| model.vertex_ids[end]);
                (ids, [spring.rest, spring.stiffness * inverse_mass_sum])
            })
            .unzip();
        let (id_count, stretch_limit) = (model.particles.len(), cloth.fabric.stretch_limit);
        Self {
            incidence: Incidence::new::<2>(0..id_count, bytemuck::cast_slice(&ends)),
            ends,
            springs,
            stretch_limit,
            id_count,
        }
    }

    /// For each vertex id, the nearest of `sources` along the springs, and how far it may be.
    pub fn nearest(
        &self,
        sources: impl Iterator<Item = VertexId>,
        substep: f64,
    ) -> Vec<VertexTether> {
        let mut found = vec![VertexTether::SLACK; self.id_count];
        // The bits of floats that are not negative sort as the floats do.
        let mut heap: BinaryHeap<_> = sources.map(|source| Reverse((0, source, source))).collect();
        while let Some(Reverse((bits, id, anchor))) = heap.pop() {
            let length = f32::from_bits(bits);
            if length >= found[id].length {
                continue;
            }
            found[id] = VertexTether { anchor, length };
            for spring in self.incidence.at(id.index()).iter().map(|&spring| spring as usize) {
                let [a, b] = self.ends[spring];
                let (other, length) =
                    (if a == id { b } else { a }, length + self.allowed_length(spring, substep));
                if length < found[other].length {
                    heap.push(Reverse((length.to_bits(), other, anchor)));
                }
            }
        }
        found
    }

    /// A spring that is stiffer than the solver can make it stretches too easily, so a tether allows
    /// it less. Soft cloth is left all of its limit.
    fn allowed_length(&self, spring: usize, substep: f64) -> f32 {
        let [rest, rate] = self.springs[spring];
        let realized = MAX_SPRING_RATE / (rate * substep.powi(2) as f32);
        rest * (1.0 + self.stretch_limit * realized.clamp(LEAST_SLACK, 1.0))
    }
}
