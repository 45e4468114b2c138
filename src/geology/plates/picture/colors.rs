//! The colour of each cell in each view.

use glam::Vec2;

use super::PlatesFigure;
use crate::frame::{Color, Shape, View, heat_color};
use crate::geology::plates::front::FrontPropagator;
use crate::geology::plates::fronts::Collisions;

const PLATES: [Color; 6] = [
    [0xd0, 0x6a, 0x58],
    [0x58, 0x8c, 0xc4],
    [0xe4, 0xb4, 0x50],
    [0x62, 0xa8, 0x84],
    [0x9c, 0x78, 0xb8],
    [0x9a, 0x8c, 0x7c],
];
const UNTOUCHED: Color = [0xd4, 0xd4, 0xd8];

/// What the colours stand for.
pub enum LegendKey {
    Swatches(Vec<(String, Color)>),
    /// The two ends of the heat scale.
    Scale([&'static str; 2]),
}

type Coloring = (&'static str, Vec<Color>, LegendKey);

impl PlatesFigure {
    /// The colours of the cells in `view`, with the view's title.
    pub(super) fn colors(&self, view: View) -> Coloring {
        let (shared, now) = (&self.shared, &self.positions[0]);
        let heats = |title, heats: &mut dyn Iterator<Item = f32>, ends| {
            (title, heats.map(heat_color).collect(), LegendKey::Scale(ends))
        };
        let special = match view {
            View::Plates => {
                let color = |plate: usize| PLATES[plate % PLATES.len()];
                let names = shared
                    .setup
                    .plates
                    .iter()
                    .enumerate()
                    .map(|(number, plate)| (plate.name.clone(), color(number)));
                Some((
                    "Plates",
                    shared.cells.plates.iter().map(|&plate| color(plate.into())).collect(),
                    LegendKey::Swatches(names.collect()),
                ))
            }
            View::Strain => Some(heats(
                "Strain",
                &mut shared.cells.strains(now).iter().map(|strain| (strain.log10() + 2.0) / 3.0),
                ["1%", "1000%"],
            )),
            View::Bonds if !self.discs.is_empty() => Some(heats(
                "Broken bonds",
                &mut self.discs.iter().map(|disc| disc[1]),
                ["none", "all"],
            )),
            View::Thickness => shared.thickening(now).ok().map(|ratios| {
                heats(
                    "Thickness",
                    &mut ratios.iter().map(|&ratio| ratio as f32 - 1.0),
                    ["as it was", "doubled"],
                )
            }),
            View::Fronts | View::Layers if !self.drives.is_empty() => {
                Collisions::find(&self.drives, &shared.cells, now, &shared.culling)
                    .ok()
                    .map(|found| self.spread(&found, view))
            }
            _ => None,
        };
        special.unwrap_or_else(|| self.rocks())
    }

    fn rocks(&self) -> Coloring {
        let (layers, mut names) = (&self.shared.setup.layers, Vec::<(String, Color)>::new());
        for rock in layers {
            names.extend(
                names
                    .iter()
                    .all(|known| known.0 != rock.name)
                    .then(|| (rock.name.to_owned(), rock.color)),
            );
        }
        (
            "Rock",
            self.shared
                .cells
                .layers
                .iter()
                .map(|&layer| layers[usize::from(layer)].color)
                .collect(),
            LegendKey::Swatches(names),
        )
    }

    /// The fronts from the middle colliding cell of each plate, or the layer that is fastest in each
    /// cell. Colliding cells are black.
    fn spread(&self, Collisions { hits, arms, .. }: &Collisions, view: View) -> Coloring {
        let plates = &self.shared.cells.plates;
        let (mut front, mut colors, mut fastest) = (
            FrontPropagator::new(plates.len()),
            vec![UNTOUCHED; plates.len()],
            vec![0.0; plates.len()],
        );
        for own in hits.chunk_by(|a, b| plates[a.0 as usize] == plates[b.0 as usize]) {
            if view == View::Fronts {
                let banded = |front: u32| {
                    heat_color(1.0 - front as f32 / 40.0)
                        .map(|part| if front.is_multiple_of(2) { part } else { part / 4 * 3 })
                };
                front.spread(arms, own[own.len() / 2], |cell, front, _| {
                    colors[cell] = banded(front)
                });
                continue;
            }
            for (number, &hit) in own.iter().enumerate() {
                let color = heat_color(number as f32 / own.len() as f32);
                front.spread(arms, hit, |cell, _, velocity: Vec2| {
                    if velocity.length() > fastest[cell] {
                        let share = (1.0 + velocity.length().log10() / 4.0).clamp(0.0, 1.0);
                        let fade = |k: usize| {
                            f32::from(color[k]) * share + f32::from(UNTOUCHED[k]) * (1.0 - share)
                        };
                        (fastest[cell], colors[cell]) =
                            (velocity.length(), [0, 1, 2].map(|k| fade(k) as u8));
                    }
                });
            }
        }
        hits.iter().for_each(|hit| colors[hit.0 as usize] = Shape::INK);
        match view {
            View::Fronts => ("Fronts", colors, LegendKey::Scale(["40th", "first"])),
            _ => ("Layers of velocity", colors, LegendKey::Scale(["first", "last"])),
        }
    }
}
