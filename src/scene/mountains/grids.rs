//! The keys that give a grid: a file, or seeded noise.

use std::path::{Path, PathBuf};

use glam::DVec2;

use super::{REACH, length, number, seed, within};
use crate::formats::extension;
use crate::formats::grids::{self, Scale};
use crate::geology::terrain::setup::Rate;
use crate::geometry::noise::{hills, white};
use crate::geometry::raster::{MOST_CELLS, Raster};
use crate::scene::field::{Field, Read, Table};
use crate::scene::shape;

/// The fastest that land may rise or sink, in m/year.
const FASTEST: f64 = 1e3;

/// Where grids are, and those that have been read.
pub struct Grids<'a> {
    pub folder: &'a Path,
    pub inputs: &'a mut Vec<PathBuf>,
}

impl Grids<'_> {
    fn file(&mut self, field: &Field, in_degrees: Option<bool>, scale: Scale) -> Read<Raster> {
        let path = self.folder.join(field.text()?);
        let raster =
            grids::read(&path, in_degrees, scale).map_err(|error| field.naming(&path, error))?;
        self.inputs.push(path);
        Ok(raster)
    }

    /// The first surface of a terrain: a `grid` or an `elevation`, with any `shape` and `noise` on it.
    pub fn surface(&mut self, table: &Table) -> Read<Raster> {
        let (key, field) = table.one_of(&["grid", "elevation"])?;
        let is_picture = key == "elevation" && extension(field.text()?.as_ref()) == "png";
        table.forbid(
            if is_picture { &[] } else { &["range", "spacing"] },
            "a `.png` file as `elevation`",
        )?;
        table.forbid(
            if is_picture || key == "grid" { &["units"] } else { &[] },
            "an `.asc` file as `elevation`",
        )?;
        let mut surface = if key == "grid" {
            flat(&field)?
        } else {
            let in_degrees =
                table.read("units", |field| field.choice(&[("m", false), ("degrees", true)]))?;
            self.file(
                &field,
                in_degrees,
                Scale {
                    range: table.read("range", range)?,
                    spacing: table.read("spacing", length)?,
                },
            )?
        };
        if let Some(field) = table.child("shape") {
            let (mesh, relief) = (
                shape::take(&field, self.folder, self.inputs)?.surface(),
                table.read("relief", length)?,
            );
            if !surface.add_top_of(&mesh, relief) {
                return Err(field.refuse("names a shape that shows no faces from above"));
            }
        } else {
            table.forbid(&["relief"], "a `shape`")?;
        }
        let noise = table.read("noise", |field| {
            let table = field.table(&["height", "wavelength"])?;
            Ok((within(&table.require("height")?, 0.0..=REACH)?, table.read("wavelength", length)?))
        })?;
        if let Some((height, wavelength)) = noise.or((key == "grid").then_some((1.0, None))) {
            roughen(&mut surface, seed(table)?, height, wavelength);
        }
        Ok(surface)
    }

    /// A map whose size does not matter: the name of a file, or a table of `map` and `others`.
    pub fn map(&mut self, field: &Field, others: &[&str], default: [f64; 2]) -> Read<Raster> {
        let table =
            field.text().is_err().then(|| field.table(&[&["map"], others].concat())).transpose()?;
        let range = table.as_ref().map(|table| table.read("range", range)).transpose()?.flatten();
        let name = table.map_or(Ok(field.clone()), |table| table.require("map"))?;
        self.file(&name, Some(false), Scale { range: range.or(Some(default)), spacing: Some(1.0) })
    }

    /// A number, or a map times its `scale`.
    pub fn rate(&mut self, field: &Field) -> Read<Rate> {
        if field.is_number() {
            return within(field, -FASTEST..=FASTEST).map(Rate::Even);
        }
        let mut map = self.map(field, &["scale", "range"], [0.0, 1.0])?;
        let scale = field.child("scale").as_ref().map_or(Ok(1.0), Field::number)?;
        map.values.iter_mut().for_each(|value| *value *= scale);
        match map.range().map(f64::abs).into_iter().fold(0.0, f64::max) {
            ..=FASTEST => Ok(Rate::Map(map)),
            most => Err(field
                .refuse(format!("reaches {most} m a year; the limit is {FASTEST}"))
                .with_help("write `{ map = \"…\", scale = 1e-3 }`")),
        }
    }
}

fn range(field: &Field) -> Read<[f64; 2]> {
    field.numbers(|end| within(end, -REACH..=REACH))
}

fn flat(field: &Field) -> Read<Raster> {
    let table = field.table(&["cells", "spacing", "height"])?;
    let cells = table.require("cells")?;
    let size = cells.numbers(|side| side.whole(3..=u32::MAX))?.map(|side| side as usize);
    let count = size[0] as f64 * size[1] as f64;
    if count > MOST_CELLS as f64 {
        return Err(cells.refuse(format!("makes {count} cells; the limit is {MOST_CELLS}")));
    }
    let (spacing, height) = (
        table.read("spacing", length)?.unwrap_or(100.0),
        number(&table, "height", 0.0, -REACH..=REACH)?,
    );
    Ok(Raster::new(size, DVec2::splat(spacing), |_, _| height))
}

/// Noise leaves the border as it is, and hills fade towards it.
fn roughen(surface: &mut Raster, seed: u32, height: f64, wavelength: Option<f64>) {
    let (extent, spacing, columns) = (surface.extent(), surface.spacing, surface.size[0]);
    for (cell, value) in surface.values.iter_mut().enumerate() {
        let place = [cell % columns, cell / columns];
        let at = DVec2::from(place.map(|it| it as f64)) * spacing;
        let inside = at.min(extent - at).min_element();
        *value += height
            * match wavelength {
                None if inside > 0.0 => white(seed, place.map(|it| it as i64), 0),
                None => 0.0,
                Some(wavelength) => {
                    let octaves =
                        (wavelength / spacing.min_element()).log2().ceil().clamp(1.0, 12.0);
                    hills(seed, at / wavelength, octaves as u32)
                        * (2.0 * inside / wavelength).min(1.0)
                }
            };
    }
}
