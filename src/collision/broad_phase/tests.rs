use std::collections::BTreeSet;

use glam::{Vec2, Vec3};

use super::*;
use crate::collision::surfaces::{Body, BodyKind};
use crate::geometry::Mesh;
use crate::geometry::closest::Features;
use crate::geometry::index::ParticleIndex;
use crate::testing::Random;

const THICKNESS: f32 = 0.01;

type Key = (bool, [u32; 4]);

fn key(features: Features, [a, b, c, d]: [u32; 4]) -> Key {
    let mut face = [b, c, d];
    face.sort_unstable();
    let (first, second) = ([a.min(b), a.max(b)], [c.min(d), c.max(d)]);
    let ([e, f], [g, h]) = (first.min(second), first.max(second));
    match features {
        Features::VertexFace => (true, [a, face[0], face[1], face[2]]),
        Features::EdgeEdge => (false, [e, f, g, h]),
    }
}

/// Two sheets, 5 cm apart.
pub(super) fn sheets() -> (BroadPhase, Vec<Vec4>, Vec<[u32; 3]>) {
    let mesh = Mesh::grid(Vec2::ONE, [9, 9]);
    let lifted = |y: f32| mesh.positions.iter().map(move |at| at.with_y(y).extend(1.0));
    let positions: Vec<Vec4> = lifted(0.0).chain(lifted(0.05)).collect();
    let pieces: Vec<u32> = (0..162).map(|vertex| vertex / 81).collect();
    let (mut surfaces, mut all) = (Surfaces::new(&positions, &pieces), Vec::new());
    for first in [0, 81] {
        let triangles: Vec<_> = mesh.triangles.iter().map(|t| t.map(|v| v + first)).collect();
        let kind = BodyKind::Cloth { thickness: THICKNESS, self_collision: true };
        let vertices = first as usize..first as usize + 81;
        surfaces
            .add(Body { vertices, kind, friction: 0.5, layers: Default::default() }, &triangles);
        all.extend(triangles);
    }
    (BroadPhase::new(surfaces, &positions), positions, all)
}

fn all_pairs(triangles: &[[u32; 3]]) -> Vec<(Features, [u32; 4])> {
    let sides = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let edges: BTreeSet<[u32; 2]> = sides.map(|[a, b]| [a.min(b), a.max(b)]).collect();
    let mut pairs = Vec::new();
    for &[b, c, d] in triangles {
        pairs.extend((0..162).map(|a| (Features::VertexFace, [a, b, c, d])));
    }
    for &[c, d] in &edges {
        pairs.extend(edges.range(..[c, d]).map(|&[a, b]| (Features::EdgeEdge, [a, b, c, d])));
    }
    pairs.retain(|(_, vertices)| BTreeSet::from(*vertices).len() == 4);
    pairs
}

#[test]
fn the_pair_cache_holds_every_near_pair_once_through_whole_and_partial_updates() {
    let (mut broad_phase, mut start, triangles) = sheets();
    let (every_pair, mut random, mut near) = (all_pairs(&triangles), Random(5), 0);
    for step in 0..12 {
        // All fly and crumple, or a few jump while the rest drift within their skins.
        let (flight, odds) =
            if step % 3 == 0 { (40.0 * random.vector(), 1.0) } else { (Vec3::ZERO, -0.9) };
        let mut end = start.clone();
        for at in &mut end {
            let size = if random.signed() < odds { 0.01 * (step + 1) as f32 } else { 0.003 };
            *at += (flight + size * random.vector()).extend(0.0);
        }
        if step == 5 {
            assert!(broad_phase.update(&start, &end, PairRange::Gap, 1e-6).is_err());
        }
        let range = if step % 4 == 2 { PairRange::Guard } else { PairRange::Gap };
        broad_phase.update(&start, &end, range, f32::INFINITY).unwrap();
        let pairs = broad_phase.pairs().flat_map(Pairs::iter);
        let listed: BTreeSet<Key> =
            pairs.map(|pair| key(pair.features(), pair.vertices.map(ParticleIndex::raw))).collect();
        assert!(listed.len() == broad_phase.pair_count() || range == PairRange::Guard);
        for time in [0.0, 0.4, 1.0] {
            let at = |v: u32| start[v as usize].as_dvec4().lerp(end[v as usize].as_dvec4(), time);
            for &(features, vertices) in &every_pair {
                if features.closest(vertices.map(|v| at(v).truncate())).distance
                    < range.distance(THICKNESS).into()
                {
                    assert!(listed.contains(&key(features, vertices)), "step {step}: {vertices:?}");
                    near += 1;
                }
            }
        }
        start = end;
    }
    assert!(near > 1000);
}

#[test]
fn flat_sheets_that_fly_together_list_nothing() {
    let (mut broad_phase, start, _) = sheets();
    let end: Vec<Vec4> = start.iter().map(|at| at + Vec4::new(3.0, -50.0, 1.0, 0.0)).collect();
    assert_eq!(broad_phase.crossings(&start, &|_| true), []);
    broad_phase.update(&start, &end, PairRange::Gap, 0.1).unwrap();
    assert_eq!(broad_phase.pair_count(), 0);
}
