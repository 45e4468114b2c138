//! What the block diagram, the exploded view and the view of names add.

use std::collections::BTreeMap;

use glam::{DVec2, Vec2};

use super::{FAULT, INTERFACE, SectionLayout, shaded};
use crate::frame::{Color, Drawing, Shape};
use crate::geology::EdgeKind;
use crate::geometry::fill::triangulate;

/// The colours of the links α₀, α₁ and α₂.
const LINKS: [Color; 3] = [[0x20, 0x60, 0xd0], [0x10, 0x98, 0x48], [0xd8, 0x50, 0x20]];

impl SectionLayout<'_> {
    /// The top and the right side of the block, each strip before those that hide it.
    pub(super) fn block(&self) -> Drawing {
        let mut strips = Vec::new();
        for edge in &self.snapshot.edges {
            let [a, b] = self.line(edge);
            let (ends, face) =
                match edge.faces.map(|face| face.filter(|&face| self.is_rock(Some(face)))) {
                    [Some(face), None] => ([b, a], face),
                    [None, Some(face)] => ([a, b], face),
                    _ => continue,
                };
            let outward = -(ends[1] - ends[0]).normalize_or_zero().perp();
            strips.extend(
                (outward.dot(self.depth) > 0.0).then_some((ends, outward, face, edge.kind)),
            );
        }
        strips.sort_by(|a, b| {
            (a.0[0] + a.0[1]).dot(self.depth).total_cmp(&(b.0[0] + b.0[1]).dot(self.depth))
        });
        let strip = |([a, b], outward, face, kind): ([Vec2; 2], Vec2, usize, EdgeKind)| {
            let own = self.colors[self.snapshot.faces[face].stratum];
            let color = shaded(
                if kind == EdgeKind::Fault {
                    [0, 1, 2].map(|k| own[k] / 4 * 3 + FAULT[k] / 4)
                } else {
                    own
                },
                0.86 - 0.16 * outward.y - 0.12 * outward.x,
            );
            let [c, d] = [b, a].map(|end| end + self.depth);
            // Its own colour along its sides hides the seam with the next strip.
            [
                Shape::Fill(vec![vec![a, b, c, d]], color),
                Shape::Strokes(vec![[a, d], [b, c]], 1.0, color),
                Shape::Strokes(vec![[c, d]], 1.0, INTERFACE),
            ]
        };
        strips.into_iter().flat_map(strip).collect()
    }

    /// Each dart is a stroke with a dot at its vertex.
    pub(super) fn darts(&self) -> Drawing {
        let (mut darts, mut dots, mut links) =
            ([Vec::new(), Vec::new()], Vec::new(), [Vec::new(), Vec::new(), Vec::new()]);
        // For each vertex and edge there: its angle, and the dots before and after it as angles rise.
        let mut vertices = BTreeMap::<[u64; 2], Vec<(f32, [Vec2; 2])>>::new();
        for edge in &self.snapshot.edges {
            let [a, b] = self.line(edge);
            for (vertex, from, to) in [(edge.ends[0], a, b), (edge.ends[1], b, a)] {
                let (along, length) = (to - from).normalize_and_length();
                let (aside, inset) = (
                    (0.25 * self.em).min(0.15 * length) * along.perp(),
                    (0.9 * self.em).min(0.25 * length),
                );
                let (start, end) =
                    (from + inset * along, from + (0.5 * length - 0.3 * inset) * along);
                for side in [aside, -aside] {
                    darts[usize::from(edge.kind == EdgeKind::Fictive)]
                        .push([start + side, end + side]);
                    dots.push([start + side; 2]);
                    links[0].push([end + side, from.midpoint(to) + side]);
                }
                links[2].push([aside, -aside].map(|side| start.midpoint(end) + side));
                vertices
                    .entry(vertex.to_array().map(f64::to_bits))
                    .or_default()
                    .push((along.to_angle(), [start - aside, start + aside]));
            }
        }
        for round in vertices.values_mut() {
            round.sort_by(|a, b| a.0.total_cmp(&b.0));
            links[1].extend(
                round
                    .iter()
                    .zip(round.iter().cycle().skip(1))
                    .map(|(own, next)| [own.1[1], next.1[0]]),
            );
        }
        let ([real, fictive], thin) = (darts, 0.08 * self.em);
        let mut shapes = Vec::from_iter(
            links.into_iter().zip(LINKS).map(|(lines, color)| Shape::Strokes(lines, thin, color)),
        );
        shapes.extend([
            Shape::Strokes(real, thin, Shape::INK),
            Shape::Strokes(fictive, thin, [0xa0; 3]),
            Shape::Strokes(dots, 3.0 * thin, Shape::INK),
        ]);
        for (index, color) in LINKS.into_iter().enumerate() {
            let at = Vec2::new(self.size.x - self.em * (27.0 - 8.5 * index as f32), 1.2 * self.em);
            shapes.push(Shape::Strokes(vec![[at, at + self.em * Vec2::X]], 2.0 * thin, color));
            shapes.push(self.text(
                ["α0: other end", "α1: next edge", "α2: other face"][index],
                at + 1.4 * self.em * Vec2::X,
                0.0,
                0.8,
            ));
        }
        shapes
    }

    /// Draws the names that fit. A face's name goes in its largest triangle.
    pub(super) fn names(&self) -> Drawing {
        let faces = self.snapshot.faces.iter().filter_map(|face| {
            let points = face.rings.concat();
            let triangles = triangulate(&face.rings)
                .into_iter()
                .map(|corners| corners.map(|k| points[k as usize]));
            let size = |[a, b, c]: &[DVec2; 3]| (b - a).perp_dot(c - a).abs();
            let largest = triangles.max_by(|a, b| size(a).total_cmp(&size(b)))?;
            Some((&face.name, self.pixel(largest.iter().sum::<DVec2>() / 3.0), 0.9))
        });
        let inner = self
            .snapshot
            .edges
            .iter()
            .filter(|edge| matches!(edge.kind, EdgeKind::Interface | EdgeKind::Fault));
        let edges =
            inner.map(|edge| (&edge.name, self.pixel(edge.ends[0].midpoint(edge.ends[1])), 0.65));
        let (mut taken, mut shapes) = (Vec::<(Vec2, Vec2)>::new(), Vec::new());
        for (name, at, scale) in faces.chain(edges) {
            let half = scale * self.em * Vec2::new(0.29 * name.chars().count() as f32 + 0.2, 0.65);
            if taken.iter().all(|&(other, room)| (at - other).abs().cmpgt(half + room).any()) {
                taken.push((at, half));
                let card = [Vec2::ONE, Vec2::new(-1.0, 1.0), Vec2::NEG_ONE, Vec2::new(1.0, -1.0)]
                    .map(|corner| at + corner * half);
                shapes.extend([
                    Shape::Fill(vec![card.into()], [0xff; 3]),
                    self.text(name, at, 0.5, scale),
                ]);
            }
        }
        shapes
    }
}
