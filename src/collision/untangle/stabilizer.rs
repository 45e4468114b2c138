//! Keeps tangles and pinches from shaking the cloth.
//!
//! A correction that the solver did not foresee dents the cloth, and stiff springs turn a dent into
//! speed, which makes the next dent deeper.

use glam::Vec4;

use super::adjacency::Adjacency;
use super::push::Push;
use super::seams::Tie;
use crate::collision::broad_phase::Crossing;

/// How long crossings that would have grown are held still, in s.
const HOLD: f64 = 0.5;
/// A pinched vertex is damped in its step, and in the one after its release.
const RESTLESS_STEPS: u32 = 2;
const PASSES: usize = 2;

#[derive(Clone, Default)]
pub struct Stabilizer {
    /// Ties across crossings, in order, each with the time that it has left.
    holds: Vec<(Tie, f64)>,
    /// Vertices, each with the steps that it is still damped for.
    restless: Vec<(u32, u32)>,
}

impl Stabilizer {
    pub fn ties(&self) -> impl Iterator<Item = Tie> {
        self.holds.iter().map(|hold| hold.0)
    }

    pub fn is_idle(&self) -> bool {
        self.holds.is_empty() && self.restless.is_empty()
    }

    /// Ends a step of `duration`, in which the vertices `pinched` were.
    pub fn pass(&mut self, duration: f64, pinched: impl Iterator<Item = u32>) {
        self.holds.iter_mut().for_each(|hold| hold.1 -= duration);
        self.holds.retain(|hold| hold.1 > 0.0);
        self.restless.iter_mut().for_each(|own| own.1 -= 1);
        self.restless.retain(|own| own.1 > 0);
        self.restless.extend(pinched.map(|vertex| (vertex, RESTLESS_STEPS)));
    }

    /// Ties the edge of each of `crossings` to its triangle, as they are at `positions`.
    pub fn hold(&mut self, crossings: &[Crossing], positions: &[Vec4]) {
        for Crossing { edge, triangle, .. } in crossings {
            for vertices in edge.iter().flat_map(|&a| triangle.map(|b| [a.min(b), a.max(b)])) {
                let [a, b] = vertices.map(|vertex| positions[vertex as usize].truncate());
                self.holds.push((Tie { vertices, length: a.distance(b) }, HOLD));
            }
        }
        // A tie that is there already keeps its length, or the crossing would creep.
        self.holds.sort_by_key(|hold| hold.0.vertices);
        self.holds.dedup_by(|later, first| {
            let is_same = later.0.vertices == first.0.vertices;
            first.1 = if is_same { later.1 } else { first.1 };
            is_same
        });
    }

    /// Drops the `pushes` that would work against the holds.
    pub fn spare(&self, pushes: &mut Vec<Push>) {
        let mut held = Vec::from_iter(self.ties().flat_map(|tie| tie.vertices));
        held.sort_unstable();
        pushes.retain(|push| {
            push.points.iter().any(|at| held.binary_search(&at.vertices[0]).is_err())
        });
    }

    /// Evens out the velocities along the edges of restless vertices, which keeps momentum.
    pub fn damp(&self, adjacency: &Adjacency, positions: &[Vec4], velocities: &mut [Vec4]) {
        for &(vertex, _) in (0..PASSES).flat_map(|_| &self.restless) {
            for [a, b] in
                adjacency.neighbours(vertex).map(|other| [vertex as usize, other as usize])
            {
                let (ours, theirs) = (positions[a].w, positions[b].w);
                if ours + theirs > 0.0 {
                    let impulse = (velocities[b] - velocities[a]) / (ours + theirs);
                    velocities[a] += ours * impulse;
                    velocities[b] -= theirs * impulse;
                }
            }
        }
    }

    /// Takes over the state of `old`. `renew` gives a vertex its new number, or says that it is gone.
    pub fn absorb(&mut self, old: &Self, renew: impl Fn(&mut u32) -> bool) {
        let (mut holds, mut restless) = (old.holds.clone(), old.restless.clone());
        holds.retain_mut(|hold| hold.0.vertices.iter_mut().all(&renew));
        restless.retain_mut(|own| renew(&mut own.0));
        self.holds.append(&mut holds);
        self.restless.append(&mut restless);
    }
}
