//! Paints 2D drawings in the window, with zoom and pan.

use std::f32::consts::TAU;

use egui::{Align2, Color32, FontId, Mesh, Painter, Pos2, Response, Ui};
use glam::{DVec2, Vec2};

use crate::frame::{Color, Shape};
use crate::geometry::fill::triangulate;

/// The zoom factor of a figure, and the shift that is applied after it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Zoom {
    pub(super) factor: f64,
    pub(super) shift: DVec2,
}

impl Default for Zoom {
    fn default() -> Self {
        Self { factor: 1.0, shift: DVec2::ZERO }
    }
}

impl Zoom {
    /// A drag moves the figure, and a scroll enlarges it about the pointer.
    pub(super) fn follow(&mut self, ui: &Ui, response: &Response) {
        let plain = |offset: egui::Vec2| Vec2::new(offset.x, offset.y).as_dvec2();
        self.shift += plain(response.drag_delta());
        if let Some(pointer) = response.hover_pos().map(|at| plain(at - response.rect.min)) {
            let wanted =
                ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 250.0).exp());
            let gain = (self.factor * f64::from(wanted)).clamp(0.5, 2000.0) / self.factor;
            *self =
                Self { factor: gain * self.factor, shift: pointer + gain * (self.shift - pointer) };
        }
    }
}

/// Paints `shape` with its origin at `corner`. `opacity` applies to fills.
pub(super) fn paint(painter: &Painter, corner: Pos2, shape: &Shape, opacity: f32) {
    let (place, solid) = (
        |at: &Vec2| corner + at.to_array().into(),
        |&[red, green, blue]: &Color| Color32::from_rgb(red, green, blue),
    );
    match shape {
        Shape::Fill(rings, color) => {
            let mut mesh = Mesh::default();
            rings.iter().flatten().for_each(|at| {
                mesh.colored_vertex(place(at), solid(color).gamma_multiply(opacity))
            });
            mesh.indices = triangulate(&Vec::from_iter(
                rings.iter().map(|ring| ring.iter().map(|at| at.as_dvec2()).collect()),
            ))
            .concat();
            painter.add(mesh);
        }
        Shape::Strokes(lines, width, color) => {
            painter.extend(lines.iter().map(|[from, to]| match from == to {
                true => egui::Shape::circle_filled(place(from), 0.5 * width, solid(color)),
                false => {
                    egui::Shape::line_segment([place(from), place(to)], (*width, solid(color)))
                }
            }))
        }
        Shape::Triangles(triangles, color) => {
            let mut mesh = Mesh::default();
            triangles
                .as_flattened()
                .iter()
                .for_each(|at| mesh.colored_vertex(place(at), solid(color)));
            mesh.indices.extend(0..mesh.vertices.len() as u32);
            painter.add(mesh);
        }
        Shape::Discs(discs) => {
            let mut mesh = Mesh::default();
            for (at, radius, color) in discs
                .iter()
                .filter(|disc| painter.clip_rect().expand(disc.1).contains(place(&disc.0)))
            {
                let (first, sides) =
                    (mesh.vertices.len() as u32, (2.0 * radius).clamp(4.0, 24.0) as u32);
                let corner = |k: u32| {
                    at + (radius + 0.3) * Vec2::from_angle(TAU * (k as f32 + 0.5) / sides as f32)
                };
                (0..sides).for_each(|k| mesh.colored_vertex(place(&corner(k)), solid(color)));
                (2..sides).for_each(|k| mesh.add_triangle(first, first + k - 1, first + k));
            }
            painter.add(mesh);
        }
        Shape::Text { text, at, align, size } => {
            let anchor = [Align2::LEFT_CENTER, Align2::CENTER_CENTER, Align2::RIGHT_CENTER]
                [(2.0 * align).round() as usize];
            painter.text(
                place(at),
                anchor,
                text,
                FontId::proportional(size.round()),
                solid(&Shape::INK),
            );
        }
    }
}
