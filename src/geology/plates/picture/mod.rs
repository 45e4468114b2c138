//! The cells on one date, as a figure and as a table.

mod colors;

use std::fmt::Write;
use std::sync::Arc;

use glam::{DVec2, Vec2};

use self::colors::LegendKey;
use super::setup::{Mantle, Model, corners};
use super::{Motion, Plates, SharedSetup};
use crate::frame::{Color, Drawing, Export, Figure, Shape, View, heat_color};
use crate::geology::span::in_words;

const MANTLE: Color = [0xfa, 0xe6, 0xd0];

#[derive(Debug)]
pub struct PlatesFigure {
    shared: Arc<SharedSetup>,
    /// The positions of the cells in this frame and in the previous one. `dates` has the date of
    /// each.
    positions: [Arc<[DVec2]>; 2],
    dates: [f64; 2],
    /// For the fronts model: the velocity of each plate.
    drives: Vec<Vec2>,
    /// For the bonded model: each cell's radius and the share of its bonds that have broken, and a
    /// point of each wall with its normal.
    discs: Vec<[f32; 2]>,
    walls: Vec<[DVec2; 2]>,
}

/// The mapping from spacings to pixels.
struct PixelMapping {
    window: [DVec2; 2],
    /// Where the lower left corner of the window is.
    corner: Vec2,
    zoom: f32,
    /// The height of a letter.
    em: f32,
}

impl PixelMapping {
    fn pixel(&self, at: DVec2) -> Vec2 {
        self.corner + (at - self.window[0]).as_vec2() * Vec2::new(self.zoom, -self.zoom)
    }

    fn text(&self, text: impl Into<String>, at: Vec2, align: f32) -> Shape {
        Shape::Text { text: text.into(), at, align, size: self.em }
    }
}

impl PlatesFigure {
    pub(super) fn of(plates: &Plates) -> Self {
        let (mut drives, mut discs, mut walls) = Default::default();
        match &plates.motion {
            Motion::Fronts(fronts) => drives = fronts.drives.clone(),
            Motion::Bonded(bonded) => {
                let disc = |(&radius, [broken, bonds]): (&f64, [u8; 2])| {
                    [radius as f32, f32::from(broken) / f32::from(bonds.max(1))]
                };
                (discs, walls) = (
                    bonded.radii().iter().zip(bonded.broken()).map(disc).collect(),
                    bonded.walls(),
                );
            }
        }
        let dates =
            [plates.index, plates.index.saturating_sub(1)].map(|frame| plates.span.date(frame));
        Self {
            shared: plates.shared.clone(),
            positions: plates.positions.clone(),
            dates,
            drives,
            discs,
            walls,
        }
    }

    /// The pictured region, which is the same in every frame: where the cells start, with room for
    /// them to rise and sink.
    fn window(&self) -> [DVec2; 2] {
        let (setup, [low, high]) =
            (&self.shared.setup, corners(self.shared.cells.starts.iter().copied()));
        let (margin, height) =
            (1.0 + 0.03 * (high - low).max_element(), (high.y - low.y) * DVec2::Y);
        let [below, above] = match &setup.model {
            Model::Bonded(forces) if forces.mantle.is_some() => [2.0, 0.3],
            _ if setup.is_section => [0.0, 1.5],
            _ => [0.0; 2],
        };
        setup
            .window
            .map_or([low - margin - below * height, high + margin + above * height], |own| {
                own.map(|at| at / setup.spacing)
            })
    }

    fn backdrop(&self, mapping: &PixelMapping) -> Drawing {
        let (setup, [low, high]) = (&self.shared.setup, mapping.window);
        let level = if let Model::Bonded(forces) = &setup.model { forces.mantle } else { None };
        let mantle = level.map(|Mantle { level, .. }| {
            let top = high.with_y((level / setup.spacing).clamp(low.y, high.y));
            Shape::Fill(
                vec![
                    [low, low.with_x(top.x), top, top.with_x(low.x)]
                        .map(|at| mapping.pixel(at))
                        .into(),
                ],
                MANTLE,
            )
        });
        let walls = self.walls.iter().filter_map(|&[point, normal]| {
            let [a, b] = [low, high].map(|corner| (corner - point) / normal.perp());
            let (from, to) = (a.min(b).max_element(), a.max(b).min_element());
            (from < to)
                .then(|| [from, to].map(|along| mapping.pixel(point + along * normal.perp())))
        });
        mantle
            .into_iter()
            .chain([Shape::Strokes(walls.collect(), 0.2 * mapping.em, Shape::INK)])
            .collect()
    }

    /// The date above the window, and below it a scale and the `key`.
    fn captions(&self, mapping: &PixelMapping, title: &str, key: LegendKey) -> Drawing {
        let (em, far) = (mapping.em, mapping.pixel(mapping.window[1]));
        let metres = 10f64.powf(
            (0.3 * (mapping.window[1] - mapping.window[0]).x * self.shared.setup.spacing)
                .log10()
                .floor(),
        );
        let label =
            if metres >= 1e3 { format!("{} km", metres / 1e3) } else { format!("{metres} m") };
        let (top, bar) = (
            far - 1.2 * em * Vec2::Y,
            (metres / self.shared.setup.spacing) as f32 * mapping.zoom * Vec2::X,
        );
        let mut shapes = vec![
            mapping.text(
                format!("{title}, {}", in_words(self.dates[0])),
                top.with_x(mapping.corner.x),
                0.0,
            ),
            Shape::Strokes(vec![[top - bar, top]], 0.15 * em, Shape::INK),
            mapping.text(label, top - bar - 0.5 * em * Vec2::X, 1.0),
        ];
        let mut at = mapping.corner + em * Vec2::new(0.5, 1.4);
        match key {
            LegendKey::Swatches(swatches) => {
                for (name, color) in swatches {
                    let width = em * (2.4 + 0.52 * name.chars().count() as f32);
                    shapes.extend([
                        Shape::Discs(vec![(at, 0.5 * em, color)]),
                        mapping.text(name, at + 0.9 * em * Vec2::X, 0.0),
                    ]);
                    at.x += width;
                }
            }
            LegendKey::Scale([least, most]) => {
                let left = at + em * (0.4 + 0.55 * least.len() as f32) * Vec2::X;
                let dots = (0..=60)
                    .map(|k| k as f32 / 60.0)
                    .map(|heat| (left + 10.0 * em * heat * Vec2::X, 0.4 * em, heat_color(heat)));
                shapes.extend([
                    mapping.text(least, at - 0.5 * em * Vec2::X, 0.0),
                    Shape::Discs(dots.collect()),
                    mapping.text(most, left + 10.9 * em * Vec2::X, 0.0),
                ]);
            }
        }
        shapes
    }
}

impl Figure for PlatesFigure {
    fn draw(&self, size: Vec2, view: View) -> Drawing {
        let (window, em) = (self.window(), (0.03 * size.y).min(0.02 * size.x).max(9.0));
        let extent = (window[1] - window[0]).as_vec2();
        let zoom = ((size - em * Vec2::new(2.0, 5.6)).max(Vec2::ONE) / extent).min_element();
        let mapping = PixelMapping {
            window,
            corner: 0.5 * (size + zoom * extent * Vec2::new(-1.0, 1.0)),
            zoom,
            em,
        };
        let (title, colors, key) = self.colors(view);
        // Cells are drawn a little large, so that rock looks solid.
        let disc = |(cell, (&at, color)): (usize, (&DVec2, Color))| {
            let radius = self.discs.get(cell).map_or(0.54, |disc| 0.06 + disc[0]);
            (at.clamp(window[0], window[1]) == at)
                .then(|| (mapping.pixel(at), (zoom * radius).max(0.7), color))
        };
        let discs = Shape::Discs(
            self.positions[0].iter().zip(colors).enumerate().filter_map(disc).collect(),
        );
        self.backdrop(&mapping)
            .into_iter()
            .chain([discs])
            .chain(self.captions(&mapping, title, key))
            .collect()
    }

    fn has(&self, export: Export) -> bool {
        export == Export::Csv
    }

    fn export(&self, _: Export) -> String {
        let (SharedSetup { setup, cells, .. }, [now, before]) = (&*self.shared, &self.positions);
        let (mut text, strains) =
            ("x,y,vx,vy,radius,plate,layer,strain,broken\n".to_owned(), cells.strains(now));
        for (cell, strain) in strains.iter().enumerate() {
            let (at, [radius, broken]) =
                (now[cell] * setup.spacing, self.discs.get(cell).copied().unwrap_or([0.5, 0.0]));
            let velocity = (now[cell] - before[cell]) * setup.spacing
                / (self.dates[0] - self.dates[1]).max(f64::MIN_POSITIVE);
            let (radius, plate, layer) =
                (radius * setup.spacing as f32, cells.plates[cell], cells.layers[cell]);
            let _ = writeln!(
                text,
                "{},{},{},{},{radius},{plate},{layer},{strain},{broken}",
                at.x, at.y, velocity.x, velocity.y
            );
        }
        text
    }
}
