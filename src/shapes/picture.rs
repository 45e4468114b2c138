//! Draws a shape, as a plane figure or as a 3D scene.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::{Shape, ShapeMesh};
use crate::frame::{
    Bounds, Color, Drawing, Export, Figure, Frame, Mark, Plane, Shape as Drawn, View,
};

/// For states that say nothing of their colour, in the order that they are drawn.
const PALETTE: [Color; 4] =
    [[0x2a, 0x62, 0xa8], [0xd8, 0x74, 0x2c], [0x2c, 0x8c, 0x6c], [0xb8, 0x38, 0x48]];
/// In a 3D scene with more lines than this, neighbouring lines are merged.
const MOST_MARKS: usize = 500_000;

/// A shape's mesh in `f32` with its colours, for pictures and files.
#[derive(Debug)]
pub struct DisplayMesh {
    pub positions: Vec<Vec3>,
    pub triangles: Arc<[[u32; 3]]>,
    pub lines: Arc<[[u32; 2]]>,
    pub bounds: Bounds,
    states: [Vec<u8>; 2],
    /// Each state that is drawn, with its colour.
    colors: Vec<(u8, Color)>,
}

impl DisplayMesh {
    pub fn new(
        shape: &Shape,
        ShapeMesh { positions, triangles, lines, states }: ShapeMesh,
    ) -> Self {
        let positions = Vec::from_iter(positions.into_iter().map(|at| at.as_vec3()));
        let drawn = (0..)
            .zip(&shape.plan.grammar.states)
            .filter(|(number, _)| states.iter().any(|own| own.contains(number)));
        let colors = drawn
            .zip(PALETTE.into_iter().cycle())
            .map(|((number, state), color)| (number, state.color.unwrap_or(color)))
            .collect();
        Self {
            bounds: Bounds::of(&positions),
            positions,
            triangles: triangles.into(),
            lines: lines.into(),
            states,
            colors,
        }
    }

    pub fn first_color(&self) -> Option<Color> {
        self.colors.first().map(|both| both.1)
    }

    /// Adds the shape's colours, its curves and a floor to `frame`.
    pub fn stage(&self, frame: &mut Frame, view: View) {
        for &(state, color) in &self.colors {
            let least = 1e-3 * self.bounds.radius() * (self.lines.len() / MOST_MARKS).min(1) as f32;
            frame.decor.marks.extend(
                self.segments(state, least).into_iter().map(|ends| Mark::Line(ends, color)),
            );
            for surface in frame.surfaces.iter_mut().filter(|_| self.colors.len() > 1) {
                surface.paint.tints.resize(self.positions.len(), color);
                self.faces(state)
                    .flatten()
                    .for_each(|&vertex| surface.paint.tints[vertex as usize] = color);
            }
        }
        frame.surfaces.iter_mut().for_each(|surface| surface.paint.is_rigid = true);
        frame.decor.planes.push(Plane {
            point: self.bounds.min - 0.002 * self.bounds.radius() * Vec3::Y,
            normal: Vec3::Y,
            color: None,
        });
        frame.decor.edges = view == View::Wireframe;
    }

    fn faces(&self, state: u8) -> impl Iterator<Item = &[u32; 3]> {
        self.triangles
            .iter()
            .zip(&self.states[0])
            .filter(move |both| *both.1 == state)
            .map(|both| both.0)
    }

    /// The lines of `state`. A line shorter than `least` is merged with the next.
    fn segments(&self, state: u8, least: f32) -> Vec<[Vec3; 2]> {
        let mut segments = Vec::<[Vec3; 2]>::new();
        for (ends, _) in self.lines.iter().zip(&self.states[1]).filter(|both| *both.1 == state) {
            let [from, to] = ends.map(|end| self.positions[end as usize]);
            match segments.last_mut() {
                Some([start, end]) if *end == from && start.distance(*end) < least => *end = to,
                _ => segments.push([from, to]),
            }
        }
        segments
    }
}

/// A plane shape, and the region of it that fills the picture.
#[derive(Debug)]
pub struct Plot {
    pub model: Arc<DisplayMesh>,
    pub window: Bounds,
}

impl Plot {
    /// The scale and the shift that map a point into a picture of `size`.
    pub fn placing(&self, size: Vec2) -> [Vec2; 2] {
        let extent =
            (self.window.max - self.window.min).truncate().max(Vec2::splat(f32::MIN_POSITIVE));
        let scale = (0.9 * size / extent).min_element().min(1e30) * Vec2::new(1.0, -1.0);
        [scale, 0.5 * size - scale * self.window.centre().truncate()]
    }
}

impl Figure for Plot {
    fn draw(&self, size: Vec2, view: View) -> Drawing {
        let ([scale, shift], model, mut drawing) =
            (self.placing(size), &self.model, Drawing::new());
        let (pixel, width) = (
            |at: Vec3| at.truncate() * scale + shift,
            (size.min_element() / 500.0).clamp(1.0, 3.0),
        );
        for &(state, color) in &model.colors {
            let triangles = Vec::from_iter(
                model
                    .faces(state)
                    .map(|corners| corners.map(|vertex| pixel(model.positions[vertex as usize]))),
            );
            let mut strokes = Vec::from_iter(
                model.segments(state, 0.5 / scale.x).into_iter().map(|ends| ends.map(pixel)),
            );
            if view == View::Wireframe {
                strokes.extend(triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]));
            } else if !triangles.is_empty() {
                drawing.push(Drawn::Triangles(triangles, color));
            }
            drawing.push(Drawn::Strokes(strokes, width, color));
        }
        drawing
    }

    fn has(&self, _: Export) -> bool {
        false
    }

    fn export(&self, _: Export) -> String {
        String::new()
    }
}
