//! The axes, the date and the legend.

use glam::{DVec2, Vec2};

use super::SectionLayout;
use crate::frame::{Drawing, Shape};

/// The most letters of a name in the legend.
const LONGEST: usize = 14;

impl SectionLayout<'_> {
    /// Draws the axes. They stay at the side of the picture when the section is zoomed past it.
    pub(super) fn axes(&self) -> Drawing {
        let (em, mut ticks, mut shapes) = (self.em, Vec::new(), Vec::new());
        let corner = self.pixel(DVec2::ZERO).clamp(
            Vec2::new(4.0 * em, 0.0).min(self.size),
            self.size.with_y((self.size.y - 2.0 * em).max(0.0)),
        );
        let (near, far) =
            (self.point(corner), self.point(Vec2::new(self.size.x, 0.0)).min(self.section.size));
        for axis in 0..2 {
            let least = f64::from(em) * [5.0, 3.0][axis] / self.zoom[axis].abs();
            let power = 10f64.powf(least.log10().floor());
            let step = [1.0, 2.0, 5.0]
                .map(|digit| digit * power)
                .into_iter()
                .find(|&step| step >= least)
                .unwrap_or(10.0 * power);
            let first = (near[axis].max(0.0) / step - 0.01).ceil().abs();
            for value in (0..200)
                .map(|index| (first + f64::from(index)) * step)
                .take_while(|&value| value <= far[axis] + 1e-3 * step)
            {
                let (mut at, out) = (corner, em * [Vec2::Y, Vec2::NEG_X][axis]);
                at[axis] = self.pixel(DVec2::splat(value))[axis];
                ticks.push([at, at + 0.35 * out]);
                shapes.push(self.text(
                    rounded(value, 6),
                    at + [1.1, 0.6][axis] * out,
                    [0.5, 1.0][axis],
                    0.9,
                ));
            }
        }
        shapes.push(Shape::Strokes(ticks, 1.0, Shape::INK));
        let (stretch, top) = (
            -self.zoom.y / self.zoom.x,
            self.pixel(self.section.size.with_x(0.0)).y + self.depth.y,
        );
        let note = if stretch > 1.001 {
            format!("      vertical exaggeration ×{}", rounded(stretch, 2))
        } else {
            String::new()
        };
        shapes.push(self.text(
            format!("date {}{note}", rounded(self.snapshot.date, 5)),
            corner.with_y(top.max(2.4 * em) - 1.3 * em),
            0.0,
            1.15,
        ));
        shapes
    }

    /// The layers that are there, with the youngest on top.
    pub(super) fn legend(&self) -> Drawing {
        let mut layers = Vec::from_iter(
            self.snapshot.faces.iter().filter(|face| face.layer != "air").map(|face| face.stratum),
        );
        layers.sort_unstable_by(|a, b| b.cmp(a));
        layers.dedup();
        let (em, far) = (self.em, self.pixel(self.section.size) + self.depth);
        let corner = Vec2::new((far.x + 1.5 * em).min(self.size.x - 9.5 * em), far.y.max(3.0 * em));
        let (pitch, mut shapes) = (2.3 * em, Vec::new());
        let rows = ((self.size.y - corner.y) / pitch - 1.0).max(0.0) as usize;
        for (row, &layer) in layers.iter().take(rows).enumerate() {
            let (at, stratum) =
                (corner + row as f32 * pitch * Vec2::Y, &self.section.strata[layer]);
            let ring = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]
                .map(|corner| at + em * Vec2::new(2.2, 1.8) * corner);
            let outline = Shape::Strokes(
                (0..4).map(|k| [ring[k], ring[(k + 1) % 4]]).collect(),
                1.0,
                super::INTERFACE,
            );
            shapes.extend([
                Shape::Fill(vec![ring.into()], self.colors[layer]),
                self.pattern(layer, &[ring.into()]),
                outline,
            ]);
            let name = stratum
                .name
                .char_indices()
                .nth(LONGEST)
                .map_or(stratum.name.clone(), |(cut, _)| format!("{}…", &stratum.name[..cut]));
            let lithology = stratum
                .rock
                .lithology
                .map(|own| self.text(own.name, at + em * Vec2::new(2.7, 1.4), 0.0, 0.72));
            shapes.push(self.text(
                name,
                at + em * Vec2::new(2.7, if lithology.is_some() { 0.45 } else { 0.9 }),
                0.0,
                0.9,
            ));
            shapes.extend(lithology);
        }
        let more = layers.len().checked_sub(rows).filter(|&more| more > 0);
        shapes.extend(more.map(|more| {
            self.text(
                format!("and {more} older"),
                corner + (rows as f32 * pitch + 0.6 * em) * Vec2::Y,
                0.0,
                0.9,
            )
        }));
        shapes
    }
}

/// Formats `value` to `digits` significant digits.
fn rounded(value: f64, digits: usize) -> String {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value).to_string()
}
