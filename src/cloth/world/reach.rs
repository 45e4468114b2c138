//! Distances along the cloth, which give the tethers their lengths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::cloth::Setup;
use crate::cloth::model::{Model, Tether};
use crate::geometry::Incidence;

/// For each particle of the cloths, the nearest of `sources` along the springs, and how far it is.
pub fn nearest(model: &Model, sources: impl Iterator<Item = u32>) -> Vec<Tether> {
    let sides = model.springs.elements.iter().flat_map(|trio| trio.sides(0));
    let (ends, rests): (Vec<_>, Vec<_>) = sides.map(|(ends, spring)| (ends, spring.rest)).unzip();
    let mut found = vec![Tether::SLACK; model.cloth_particles()];
    let incidence = Incidence::new(0..found.len(), &ends);
    // The bits of floats that are not negative sort as the floats do.
    let mut heap: BinaryHeap<_> = sources.map(|source| Reverse((0, source, source))).collect();
    while let Some(Reverse((bits, particle, anchor))) = heap.pop() {
        let length = f32::from_bits(bits);
        if length >= found[particle as usize].length {
            continue;
        }
        found[particle as usize] = Tether { anchor, length };
        for spring in incidence.at(particle as usize).iter().map(|&spring| spring as usize) {
            let (other, length) =
                (ends[spring][0] ^ ends[spring][1] ^ particle, length + rests[spring]);
            if length < found[other as usize].length {
                heap.push(Reverse((length.to_bits(), other, anchor)));
            }
        }
    }
    found
}

/// Ties each particle to the nearest of `pinned`, or to the hand if that holds a nearer one.
/// It is empty if nothing holds any cloth.
pub fn tethers(setup: &Setup, model: &Model, pinned: &[u32], grabbed: Option<u32>) -> Vec<Tether> {
    if pinned.is_empty() && grabbed.is_none() {
        return Vec::new();
    }
    let mut tethers = nearest(model, pinned.iter().copied().chain(grabbed));
    for patch in &model.patches {
        let Some(cloth) = patch.cloth else { break };
        let slack = 1.0 + setup.cloths[cloth].fabric.stretch_limit;
        for tether in tethers[patch.particles.clone()].iter_mut().filter(|t| !t.is_slack()) {
            tether.length *= slack;
            tether.anchor = if Some(tether.anchor) == grabbed { model.hand } else { tether.anchor };
        }
    }
    tethers
}
