//! A snapshot as a drawing, for files and for the player alike.

mod margins;
mod views;

use glam::{DVec2, Vec2};

use super::rock::colors;
use super::{Edge, EdgeKind, Face, Section, Snapshot};
use crate::frame::{Color, Drawing, Shape, View};

const FAULT: Color = [0xc0, 0x20, 0x28];
const INTERFACE: Color = [0x48, 0x40, 0x3a];
/// A section that would be thinner than this share of the room is stretched to fill it.
const THINNEST: f64 = 0.3;

pub struct SectionLayout<'a> {
    section: &'a Section,
    snapshot: &'a Snapshot,
    size: Vec2,
    view: View,
    colors: Vec<Color>,
    /// The height of letters, which all other lengths follow.
    em: f32,
    /// Where the section's origin is, and the pixels in a unit along each axis.
    origin: DVec2,
    zoom: DVec2,
    /// From the front of a block to its back.
    depth: Vec2,
}

impl<'a> SectionLayout<'a> {
    pub fn new(section: &'a Section, snapshot: &'a Snapshot, size: Vec2, view: View) -> Self {
        let em = (size.x / 80.0).min(size.y / 45.0).max(9.0);
        let depth = if view == View::Block {
            Vec2::new(0.16, -0.13) * size.min_element() * 1.4
        } else {
            Vec2::ZERO
        };
        let (corner, margins) = (em * Vec2::new(4.5, 3.0), em * Vec2::new(15.0, 5.6));
        let room = (size - margins - depth.abs()).max(Vec2::ONE).as_dvec2();
        let fit = room / section.size;
        let zoom = if fit.x < THINNEST * fit.y { fit } else { DVec2::splat(fit.min_element()) };
        let spare = 0.5 * (room - zoom * section.size);
        let origin =
            corner.as_dvec2() + spare + DVec2::Y * (zoom.y * section.size.y - f64::from(depth.y));
        Self {
            section,
            snapshot,
            size,
            view,
            colors: colors(&section.strata),
            em,
            origin,
            zoom: zoom * DVec2::new(1.0, -1.0),
            depth,
        }
    }

    /// The same, enlarged by `factor` about the top left of the picture and then moved by `shift`.
    #[cfg(feature = "viewer")]
    pub fn magnified(self, factor: f64, shift: DVec2) -> Self {
        Self {
            origin: factor * self.origin + shift,
            zoom: factor * self.zoom,
            depth: factor as f32 * self.depth,
            ..self
        }
    }

    pub fn pixel(&self, point: DVec2) -> Vec2 {
        (self.origin + self.zoom * point).as_vec2()
    }

    pub fn point(&self, pixel: Vec2) -> DVec2 {
        (pixel.as_dvec2() - self.origin) / self.zoom
    }

    pub fn draw(&self) -> Drawing {
        let mut shapes = if self.view == View::Block { self.block() } else { Vec::new() };
        for face in self
            .snapshot
            .faces
            .iter()
            .filter(|face| self.view != View::Block || face.layer != "air")
        {
            let color = self.colors[face.stratum];
            if self.view == View::Darts {
                shapes.push(Shape::Fill(self.rings(face), color.map(|part| 170 + part / 3)));
            } else {
                shapes.extend([
                    Shape::Fill(self.rings(face), color),
                    self.pattern(face.stratum, &self.rings(face)),
                ]);
            }
        }
        match self.view {
            View::Darts => shapes.extend(self.darts()),
            _ => shapes.extend(self.edges()),
        }
        shapes.extend(self.axes());
        shapes.extend(if self.view == View::Names { self.names() } else { Vec::new() });
        shapes.extend(self.legend());
        shapes
    }

    pub fn rings(&self, face: &Face) -> Vec<Vec<Vec2>> {
        face.rings.iter().map(|ring| ring.iter().map(|&at| self.pixel(at)).collect()).collect()
    }

    pub fn line(&self, edge: &Edge) -> [Vec2; 2] {
        edge.ends.map(|end| self.pixel(end))
    }

    fn is_rock(&self, face: Option<usize>) -> bool {
        face.is_some_and(|face| self.snapshot.faces[face].layer != "air")
    }

    fn edges(&self) -> [Shape; 3] {
        let shown = self.snapshot.edges.iter().filter(|edge| {
            self.view != View::Block || edge.faces.iter().any(|&face| self.is_rock(face))
        });
        [
            (EdgeKind::Interface, 0.075, INTERFACE),
            (EdgeKind::Fault, 0.15, FAULT),
            (EdgeKind::Border, 0.09, Shape::INK),
        ]
        .map(|(kind, width, color)| {
            Shape::Strokes(
                shown
                    .clone()
                    .filter(|edge| edge.kind == kind)
                    .map(|edge| self.line(edge))
                    .collect(),
                (width * self.em).max(1.0),
                color,
            )
        })
    }

    /// The strokes of the lithology of a layer that lie wholly within `rings`.
    fn pattern(&self, layer: usize, rings: &[Vec<Vec2>]) -> Shape {
        let strokes = self.section.strata[layer].rock.lithology.map_or(&[][..], |own| own.strokes);
        let (tile, mut lines) = (1.4 * self.em, Vec::new());
        let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let (low, high) = sides
            .clone()
            .fold((self.size, Vec2::ZERO), |(low, high), (at, _)| (low.min(*at), high.max(*at)));
        let [first, last] =
            [low, high].map(|corner| (corner.clamp(Vec2::ZERO, self.size) / tile).as_ivec2());
        // Where a level line goes in and out.
        let gates = |y: f32| {
            let crossed = sides.clone().filter(|(a, b)| (a.y > y) != (b.y > y));
            Vec::from_iter(crossed.map(|(a, b)| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y)))
        };
        for (row, stroke) in
            (first.y..=last.y).flat_map(|row| strokes.iter().map(move |stroke| (row, stroke)))
        {
            let [from, to] = [0, 2].map(|k| {
                tile * Vec2::new(
                    0.1 * f32::from(stroke[k]) + 0.5 * (row % 2) as f32,
                    0.1 * f32::from(stroke[k + 1]) + row as f32,
                )
            });
            let points = [from, from.midpoint(to), to].map(|at| (at.x, gates(at.y)));
            for shift in (first.x - 1..=last.x).map(|column| column as f32 * tile) {
                if points.iter().all(|(x, gates)| {
                    gates.iter().filter(|&&gate| gate > x + shift).count() % 2 == 1
                }) {
                    lines.push([from, to].map(|at| at + shift * Vec2::X));
                }
            }
        }
        let is_dotted = strokes.iter().all(|stroke| stroke[..2] == stroke[2..]);
        Shape::Strokes(
            lines,
            self.em * if is_dotted { 0.13 } else { 0.06 },
            shaded(self.colors[layer], 0.62),
        )
    }

    fn text(&self, text: impl Into<String>, at: Vec2, align: f32, scale: f32) -> Shape {
        Shape::Text { text: text.into(), at, align, size: scale * self.em }
    }
}

fn shaded(color: Color, light: f32) -> Color {
    color.map(|part| (f32::from(part) * light) as u8)
}
