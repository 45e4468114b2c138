//! The keys that give a grid: a file, or seeded noise.

use std::path::{Path, PathBuf};

use glam::DVec2;

use crate::formats::extension;
use crate::formats::grids::{self, Scale};
use crate::geology::terrain::setup::Rate;
use crate::geometry::noise::{hills, white};
use crate::geometry::raster::{MOST_CELLS, Raster};
use crate::keys::mountains::{FLAT_GRID, GRID_UNITS, MAX_RATE, NOISE, RATE, RATE_MAP};
use crate::scene::field::{Field, Read};
use crate::scene::keyed::Keyed;
use crate::scene::shape;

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
    pub fn surface(&mut self, table: &Keyed) -> Read<Raster> {
        let (key, field) = table.rival()?;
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
            let in_degrees = table.read("units", |field| field.choice(&GRID_UNITS))?;
            self.file(
                &field,
                in_degrees,
                Scale { range: table.given("range")?, spacing: table.given("spacing")? },
            )?
        };
        if let Some(field) = table.child("shape") {
            let (mesh, relief) =
                (shape::take(&field, self.folder, self.inputs)?.surface(), table.given("relief")?);
            if !surface.add_top_of(&mesh, relief) {
                return Err(field.refuse("names a shape that shows no faces from above"));
            }
        } else {
            table.forbid(&["relief"], "a `shape`")?;
        }
        let noise = table.read("noise", |field| {
            let table = field.keyed(&NOISE)?;
            Ok((table.get("height")?, table.given("wavelength")?))
        })?;
        if let Some((height, wavelength)) = noise.or((key == "grid").then_some((1.0, None))) {
            roughen(&mut surface, table.get("seed")?, height, wavelength);
        }
        Ok(surface)
    }

    /// The map in the file that `name` gives, whose size does not matter. In a picture, black and
    /// white stand for the ends of `range`.
    pub fn map(&mut self, name: &Field, range: [f64; 2]) -> Read<Raster> {
        self.file(name, Some(false), Scale { range: Some(range), spacing: Some(1.0) })
    }

    /// A number, the name of a map, or a table of a `map` and its `scale`.
    pub fn rate(&mut self, field: &Field) -> Read<Rate> {
        if field.is_number() {
            return field.typed(&RATE).map(Rate::Even);
        }
        let (name, range, scale): (_, _, f64) = if field.text().is_ok() {
            (field.clone(), RATE_MAP.default("range"), RATE_MAP.default("scale"))
        } else {
            let table = field.keyed(&RATE_MAP)?;
            (table.require("map")?, table.get("range")?, table.get("scale")?)
        };
        let mut map = self.map(&name, range)?;
        map.values.iter_mut().for_each(|value| *value *= scale);
        match map.range().map(f64::abs).into_iter().fold(0.0, f64::max) {
            ..=MAX_RATE => Ok(Rate::Map(map)),
            most => Err(field
                .refuse(format!("reaches {most} m a year; the limit is {MAX_RATE}"))
                .with_help("write `{ map = \"…\", scale = 1e-3 }`")),
        }
    }
}

fn flat(field: &Field) -> Read<Raster> {
    let table = field.keyed(&FLAT_GRID)?;
    let size = table.get::<[u32; 2]>("cells")?.map(|side| side as usize);
    let count = size[0] as f64 * size[1] as f64;
    if count > MOST_CELLS as f64 {
        return Err(table
            .nearest("cells")
            .refuse(format!("makes {count} cells; the limit is {MOST_CELLS}")));
    }
    let (spacing, height) = (table.get("spacing")?, table.get("height")?);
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
