//! Checks the invariants of the pair cache. Debug builds run it after every update that changes it.

use std::ops::Range;

use super::PairCache;
use crate::collision::pair::Pair;
use crate::collision::surfaces::Surfaces;
use crate::geometry::index::{BodyIndex, ParticleIndex};
use crate::simd::set_lanes;

/// A rest distance of zero may round to slightly less. The gap that follows from it may be
/// negative by this fraction of the nominal gap.
const GAP_ROUNDING: f32 = 1e-3;

/// An invariant that a cached pair breaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PairDefect {
    /// A vertex belongs to no body, or the vertices of one feature belong to different bodies.
    VertexRange,
    /// The two features have a vertex in common.
    SharedVertex,
    /// The layers or the collision groups of the two bodies forbid the pair.
    CannotCollide,
    /// The gap is not finite, is too small, or exceeds the nominal gap of the two bodies.
    Gap,
    /// The flag [`Pair::SELF`] does not say whether both features belong to one body.
    SelfFlag,
}

/// What the pairs between two bodies must satisfy.
#[derive(Default)]
struct BodyPair {
    vertices: [Range<usize>; 2],
    /// A gap must be greater than this.
    gap_floor: f32,
    nominal_gap: f32,
    is_self: bool,
}

impl PairCache {
    /// Checks every pair, in linear time and without allocating. It returns the first bad pair.
    pub fn validate(&self, surfaces: &Surfaces) -> Result<(), (PairDefect, Pair)> {
        // Consecutive pairs nearly always join the same two bodies, which are looked up once.
        let mut bodies = BodyPair::default();
        for (batch, lanes) in self.pairs.batches() {
            for pair in set_lanes(lanes).map(|lane| batch.get(lane)) {
                validate_pair(&pair, &mut bodies, surfaces).map_err(|defect| (defect, pair))?;
            }
        }
        Ok(())
    }
}

#[inline]
fn validate_pair(
    pair: &Pair,
    bodies: &mut BodyPair,
    surfaces: &Surfaces,
) -> Result<(), PairDefect> {
    // Vertices are repeated so that both kinds of pair have features of two and three vertices.
    let [a, b, c, d] = pair.vertices;
    let (first, second) =
        if pair.flags & Pair::FACE == 0 { ([a, b], [c, c, d]) } else { ([a, a], [b, c, d]) };
    if !bodies.contains(first, second) {
        *bodies = BodyPair::of([a, d], surfaces)?;
        if !bodies.contains(first, second) {
            return Err(PairDefect::VertexRange);
        }
    }
    if first.iter().any(|&ours| second.map(|theirs| ours == theirs) != [false; 3]) {
        return Err(PairDefect::SharedVertex);
    }
    if !(bodies.gap_floor < pair.gap && pair.gap <= bodies.nominal_gap) {
        return Err(PairDefect::Gap);
    }
    if (pair.flags & Pair::SELF != 0) != bodies.is_self {
        return Err(PairDefect::SelfFlag);
    }
    Ok(())
}

impl BodyPair {
    /// The bodies of two `vertices`, if they exist and may collide.
    fn of(vertices: [ParticleIndex; 2], surfaces: &Surfaces) -> Result<Self, PairDefect> {
        let [first, second] = vertices.map(|vertex| surfaces.body_of(vertex));
        let body =
            |body: BodyIndex| surfaces.bodies.get(body.index()).ok_or(PairDefect::VertexRange);
        let (ours, theirs) = (body(first)?, body(second)?);
        let group = surfaces.group(first);
        if !surfaces.may_collide(first, second)
            || (group == surfaces.group(second) && group != Surfaces::NO_GROUP)
        {
            return Err(PairDefect::CannotCollide);
        }
        // The gap to a collider is positive. Two cloth features keep no gap if they coincide at
        // rest, or if a seam of no width joins them.
        let (nominal_gap, may_be_zero) = (ours.gap(theirs), ours.is_cloth() && theirs.is_cloth());
        Ok(Self {
            vertices: [ours.vertices.clone(), theirs.vertices.clone()],
            gap_floor: if may_be_zero { -GAP_ROUNDING * nominal_gap } else { 0.0 },
            nominal_gap,
            is_self: first == second,
        })
    }

    #[inline]
    fn contains(&self, first: [ParticleIndex; 2], second: [ParticleIndex; 3]) -> bool {
        first.iter().all(|&vertex| self.vertices[0].contains(&vertex.index()))
            && second.iter().all(|&vertex| self.vertices[1].contains(&vertex.index()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::collision::Layers;
    use crate::collision::broad_phase::tests::sheets;
    use crate::collision::surfaces::BodyKind;

    /// A vertex of the first sheet, which has the vertices below 81, and a face of the second.
    const BETWEEN: Pair = Pair {
        vertices: particles([0, 81, 82, 90]),
        gap: 0.004,
        radius: 0.0,
        friction: 0.5,
        flags: Pair::FACE,
    };
    /// Two edges of the first sheet.
    const WITHIN: Pair = Pair { vertices: particles([0, 1, 9, 10]), flags: Pair::SELF, ..BETWEEN };

    const fn particles([a, b, c, d]: [u32; 4]) -> [ParticleIndex; 4] {
        [ParticleIndex(a), ParticleIndex(b), ParticleIndex(c), ParticleIndex(d)]
    }

    /// The first defect among `pairs`, after `change` to the surfaces of two sheets.
    fn defect_with(pairs: &[Pair], change: impl FnOnce(&mut Surfaces)) -> Option<PairDefect> {
        let (mut surfaces, mut cache) = (sheets().0.surfaces, PairCache::default());
        change(&mut surfaces);
        pairs.iter().for_each(|&pair| cache.pairs.push(pair));
        cache.validate(&surfaces).err().map(|(defect, _)| defect)
    }

    /// The defect of `pair`, when it follows two valid pairs.
    fn defect(pair: Pair) -> Option<PairDefect> {
        defect_with(&[WITHIN, BETWEEN, pair], |_| {})
    }

    #[test]
    fn a_vertex_outside_the_body_of_its_feature_is_refused() {
        for vertices in [[162, 81, 82, 90], [0, 81, 162, 90], [0, 1, 82, 90]] {
            assert_eq!(
                defect(Pair { vertices: particles(vertices), ..BETWEEN }),
                Some(PairDefect::VertexRange)
            );
        }
    }

    #[test]
    fn features_that_share_a_vertex_are_refused() {
        let edges = Pair { vertices: particles([0, 1, 1, 10]), ..WITHIN };
        let face =
            Pair { vertices: particles([0, 0, 1, 9]), flags: Pair::SELF | Pair::FACE, ..WITHIN };
        assert_eq!([edges, face].map(defect), [Some(PairDefect::SharedVertex); 2]);
    }

    #[test]
    fn a_gap_that_is_negative_too_wide_or_not_finite_is_refused() {
        for gap in [-0.001, 0.02, f32::INFINITY, f32::NAN] {
            assert_eq!(defect(Pair { gap, ..BETWEEN }), Some(PairDefect::Gap));
        }
    }

    #[test]
    fn only_cloth_against_cloth_may_have_no_gap() {
        assert_eq!(defect(Pair { gap: 0.0, ..WITHIN }), None);
        let to_collider =
            defect_with(&[Pair { gap: 0.0, ..BETWEEN }], |it| it.bodies[1].kind = BodyKind::Mesh);
        assert_eq!(to_collider, Some(PairDefect::Gap));
    }

    #[test]
    fn a_wrong_self_collision_flag_is_refused() {
        for pair in [BETWEEN, WITHIN] {
            assert_eq!(defect(pair), None);
            let flags = pair.flags ^ Pair::SELF;
            assert_eq!(defect(Pair { flags, ..pair }), Some(PairDefect::SelfFlag));
        }
    }

    #[test]
    fn a_pair_that_layers_or_groups_forbid_is_refused() {
        let kind = BodyKind::Cloth { thickness: 0.01, self_collision: false };
        let defects = [
            defect_with(&[BETWEEN], |it| it.bodies[1].layers = Layers::new(1, 0)),
            defect_with(&[BETWEEN], |it| {
                it.bodies.iter_mut().for_each(|b| b.kind = BodyKind::Mesh)
            }),
            defect_with(&[WITHIN], |it| it.bodies[0].kind = kind),
        ];
        assert_eq!(defects, [Some(PairDefect::CannotCollide); 3]);
    }
}
