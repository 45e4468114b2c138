//! A terrain on one date, as a block with rock, plants, water and snow on it.

use std::sync::Arc;

use glam::{FloatExt, Vec3};

use super::{Setup, TerrainState};
use crate::frame::{Bounds, Color, Frame, Landscape, Legend, Plane, Role, Surface, View};
use crate::geology::span::in_words;
use crate::geometry::raster::Raster;

const LOWLAND: Color = [0x7d, 0x96, 0x52];
const FOREST: Color = [0x42, 0x68, 0x3a];
const MEADOW: Color = [0x94, 0x92, 0x60];
const STONE: Color = [0x74, 0x72, 0x70];
const GRAVEL: Color = [0xb8, 0xae, 0x86];
const SNOW: Color = [0xf6, 0xf8, 0xfc];
const ICE: Color = [0xcc, 0xe4, 0xf2];
const SHALLOWS: Color = [0x4a, 0x90, 0xc0];
const DEEPS: Color = [0x1e, 0x4e, 0x86];
const EARTH: Color = [0x6e, 0x5e, 0x50];

#[derive(Debug, Clone, Copy)]
struct SurfaceCell {
    /// Thicknesses, in metres.
    soil: f32,
    water: f32,
    ice: f32,
    /// The number of cells that drain through this one.
    count: u32,
    rock: u8,
}

#[derive(Debug)]
pub struct TerrainSnapshot {
    pub surface: Raster,
    setup: Arc<Setup>,
    triangles: Arc<[[u32; 3]]>,
    spots: Vec<SurfaceCell>,
    date: f64,
}

impl TerrainSnapshot {
    pub(super) fn of(
        state @ TerrainState { land, drainage, .. }: &TerrainState,
        triangles: Arc<[[u32; 3]]>,
    ) -> Self {
        let mut levels = Vec::new();
        drainage.flood(land, state.sea(), &mut levels);
        let spot = |cell: usize| SurfaceCell {
            soil: land.soil(cell) as f32,
            water: (levels[cell] - land.heights[cell]).max(0.0) as f32,
            ice: state.ice.thickness.get(cell).map_or(0.0, |&ice| ice as f32),
            count: drainage.counts[cell],
            rock: land.rocks[cell],
        };
        Self {
            surface: state.surface(),
            setup: state.setup.clone(),
            triangles,
            spots: land.cells().map(spot).collect(),
            date: state.date,
        }
    }

    /// Plants give way to rock with height and with steepness. `tops` are not yet exaggerated.
    fn tints(&self, tops: &[Vec3]) -> Vec<Color> {
        let ([low, high], columns) =
            (self.surface.range().map(|it| it as f32), self.surface.size[0]);
        let snow_line =
            self.setup.glacial.as_ref().map_or(f32::MAX, |it| it.snow_line.at(self.date) as f32);
        let sea = self.setup.sea_level.as_ref().map_or(f32::MIN, |it| it.at(self.date) as f32);
        let (tree_line, least_river) = (
            (snow_line - 500.0).min(high.max(low + 1500.0)),
            (self.spots.len() as f32 / 700.0).max(20.0),
        );
        // Water that is shallow beside the width of a cell is not shown.
        let puddle = 0.04 * self.surface.spacing.x as f32;
        let tint = |(cell, spot): (usize, &SurfaceCell)| {
            let column = cell % columns;
            let beside = [
                [cell - usize::from(column > 0), cell + usize::from(column + 1 < columns)],
                [
                    cell.checked_sub(columns).unwrap_or(cell),
                    if cell + columns < tops.len() { cell + columns } else { cell },
                ],
            ];
            let [across, along] = beside
                .map(|[a, b]| (tops[b].y - tops[a].y) / (tops[b] - tops[a]).with_y(0.0).length());
            let (slope, height) = (across.hypot(along), tops[cell].y);
            let (rock, upland) = (
                blend(STONE, self.setup.rocks[usize::from(spot.rock)].color, 0.1),
                (height - low) / (tree_line - low).max(1.0),
            );
            let river = ramp((spot.count as f32 / least_river).log2(), [-1.0, 3.0]);
            let coats = [
                (FOREST, ramp(upland, [0.03, 0.3]).max(ramp(slope, [0.05, 0.25]))),
                (MEADOW, ramp(upland, [0.55, 0.85])),
                (GRAVEL, 0.6 * ramp(spot.soil, [3.0, 30.0]) * ramp(slope, [0.15, 0.03])),
                (rock, ramp(upland, [0.85, 1.1]).max(ramp(slope, [0.42, 0.68]))),
                (
                    SHALLOWS,
                    if height <= sea + 0.01 && spot.water > 0.0 { 1.0 } else { river }
                        .max(ramp(spot.water / puddle, [0.5, 1.0])),
                ),
                (DEEPS, ramp(spot.water / puddle, [1.0, 20.0])),
                (SNOW, ramp(height - snow_line, [-120.0, 120.0]) * ramp(slope, [0.85, 0.5])),
                (if height > snow_line { SNOW } else { ICE }, ramp(spot.ice, [25.0, 70.0])),
            ];
            coats.into_iter().fold(LOWLAND, |under, (over, share)| blend(under, over, share))
        };
        self.spots.iter().enumerate().map(tint).collect()
    }

    /// Walls from each open edge of the ground down to `floor`.
    fn skirt(&self, tops: &[Vec3], floor: f32) -> Surface {
        let mut uses = vec![0u8; 3 * tops.len()];
        let sides = || {
            self.triangles.iter().flat_map(|&[a, b, c]| {
                [[a, b], [b, c], [c, a]].map(|ends| ends.map(|end| end as usize))
            })
        };
        let slot = |[a, b]: [usize; 2]| {
            3 * a.min(b)
                + usize::from(tops[a].x == tops[b].x)
                + 2 * usize::from(tops[a].z == tops[b].z)
        };
        sides().for_each(|ends| uses[slot(ends)] += 1);
        let walls = sides()
            .filter(|&ends| uses[slot(ends)] == 1)
            .flat_map(|[a, b]| [tops[b], tops[a], tops[a].with_y(floor), tops[b].with_y(floor)]);
        let positions = Vec::from_iter(walls);
        let triangles = (0..positions.len() as u32)
            .step_by(4)
            .flat_map(|a| [[a, a + 1, a + 2], [a, a + 2, a + 3]])
            .collect();
        let mut skirt = Surface::new("sides", Role::Prop, positions, triangles);
        skirt.paint.look.color = Some(EARTH);
        skirt
    }
}

impl Landscape for TerrainSnapshot {
    fn heights(&self) -> &Raster {
        &self.surface
    }

    fn scenery(&self, view: View) -> Frame {
        let (mut ground, [low, high]) = (
            Surface::new(
                "terrain",
                Role::Subject,
                self.surface.positions(),
                self.triangles.clone(),
            ),
            self.surface.range(),
        );
        let mut legend = Legend { title: in_words(self.date), ticks: Vec::new() };
        match view {
            View::Height => {
                ground.paint.heat = self
                    .surface
                    .values
                    .iter()
                    .map(|height| ((height - low) / (high - low)).max(0.0) as f32)
                    .collect();
                legend.title = format!("Height, {}", legend.title);
                legend.ticks =
                    [low, low.midpoint(high), high].map(|height| format!("{height:.0} m")).into();
            }
            View::Sediment => {
                ground.paint.heat = self
                    .spots
                    .iter()
                    .map(|spot| (spot.soil.max(0.01).log10() + 2.0) / 4.0)
                    .collect();
                legend.title = format!("Sediment, {}", legend.title);
                legend.ticks = ["1 cm", "1 m", "100 m"].map(String::from).into();
            }
            _ => {
                ground
                    .positions
                    .iter_mut()
                    .zip(&self.spots)
                    .for_each(|(at, spot)| at.y += spot.water.max(spot.ice));
                ground.paint.tints = self.tints(&ground.positions);
            }
        }
        ground.positions.iter_mut().for_each(|at| at.y *= self.setup.exaggeration);
        let bounds = Bounds::of(&ground.positions);
        let floor = bounds.min.y - 0.02 * self.surface.extent().max_element() as f32;
        let skirt = self.skirt(&ground.positions, floor);
        let mut frame = Frame::new(0, 0.0, vec![ground, skirt]);
        frame.decor.side = Some(Vec3::new(0.3, 0.62, 0.95));
        frame.decor.planes.push(Plane { point: floor * Vec3::Y, normal: Vec3::Y, color: None });
        (frame.decor.legend, frame.decor.camera, frame.decor.edges) =
            (Some(legend), self.setup.camera, view == View::Wireframe);
        frame
    }
}

/// 0 at the first of `ends`, and 1 at the second.
fn ramp(value: f32, [from, to]: [f32; 2]) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

fn blend(under: Color, over: Color, share: f32) -> Color {
    std::array::from_fn(|k| f32::from(under[k]).lerp(over[k].into(), share).round() as u8)
}
