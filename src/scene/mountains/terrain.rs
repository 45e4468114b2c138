//! The `[terrain]` table.

use super::grids::Grids;
use super::{plates, processes, rocks};
use crate::geology::rocks::{GRANITE, Rock};
use crate::geology::span::Span;
use crate::geology::terrain::Setup;
use crate::geology::terrain::setup::Isostasy;
use crate::geometry::raster::Raster;
use crate::keys::mountains::{
    FLUVIAL, HILLSLOPE, OUTLETS, ROCK, ROCK_MAP, TERRAIN, WEATHERING, default_fluvial,
    default_isostasy, default_weathering,
};
use crate::scene::field::{Field, Read, Table};
use crate::scene::looks;

const MOST_STEPS: f64 = 1e8;
/// How often a terrain looks at its plates.
const LOOKS: u32 = 40;

/// With the years that it lasts.
pub fn read(root: &Table, grids: &mut Grids) -> Read<(Setup, f64)> {
    let table = root.require("terrain")?.keyed(&TERRAIN)?;
    let years: f64 = table.get("years")?;
    let step = table.given("step")?.unwrap_or(if years > 0.0 { years / 200.0 } else { 1.0 });
    if years / step > MOST_STEPS {
        return Err(table
            .nearest("step")
            .refuse(format!("makes {:.0} steps; the limit is {MOST_STEPS}", years / step)));
    }
    let plates = root.read("plates", |field| {
        plates::read(
            field,
            Span { years: years.max(1e-9), frames: LOOKS, fps: 1.0, end: f64::INFINITY },
        )
    })?;
    if plates.as_ref().is_some_and(|plates| plates.is_section) {
        return Err(root
            .nearest("plates.view")
            .refuse("must be a map to lie under a terrain")
            .with_help("write `view = \"map\"`"));
    }
    let sides: Option<Vec<String>> = table.given("outlets")?;
    let is_open =
        |side: usize| sides.as_ref().is_none_or(|sides| sides.iter().any(|it| it == OUTLETS[side]));
    let (rocks, rock_map) = match table.read("rock", |field| rock_types(field, grids))? {
        Some(own) => own,
        None => (plates.as_ref().map_or(vec![GRANITE], |plates| plates.layers.clone()), None),
    };
    let surface = grids.surface(&table)?;
    let mut warnings = Vec::new();
    if surface.spacing != surface.placing[1]
        && table.child("units").is_none()
        && table.child("elevation").is_some()
    {
        let [east, north] = surface.spacing.to_array();
        let remark = format!(
            "seems to be in degrees, so a cell is taken as {east:.1} m east by {north:.1} m north; `units` says for certain"
        );
        warnings.push(table.nearest("elevation").refuse(remark).to_string());
    }
    let setup = Setup {
        surface,
        outlets: [0, 1, 2, 3].map(is_open),
        drains_into_gaps: is_open(4),
        step,
        rocks,
        rock_map,
        soil: table.get("soil")?,
        uplift: table.read("uplift", |field| grids.rate(field))?,
        thickening: table.read("thickening", |field| grids.rate(field))?,
        plates,
        isostasy: table
            .read("isostasy", processes::isostasy)?
            .unwrap_or(Isostasy { flexure: None, ..default_isostasy() }),
        sea_level: table.read("sea_level", processes::course)?,
        weathering: table
            .read("weathering", |field| field.filled(&WEATHERING, default_weathering()))?,
        fluvial: table.read("fluvial", |field| field.filled(&FLUVIAL, default_fluvial()))?,
        hillslope: table.read("hillslope", |field| field.keyed(&HILLSLOPE)?.get("diffusivity"))?,
        landslides: table.read("landslides", processes::landslides)?,
        sediment: table.read("sediment", processes::sediment)?,
        glacial: table.read("glacial", processes::glacial)?,
        exaggeration: table.get("exaggeration")?,
        camera: root.read("camera", looks::camera)?,
        warnings,
    };
    Ok((setup, years))
}

/// One rock, or a `map` of numbers into `types`. Each is a name or a table.
fn rock_types(field: &Field, grids: &mut Grids) -> Read<(Vec<Rock>, Option<Raster>)> {
    let one = |field: &Field| {
        if field.text().is_ok() {
            rocks::preset(field)
        } else {
            rocks::read(&field.keyed(&ROCK)?, GRANITE)
        }
    };
    if field.child("map").or(field.child("types")).is_none() {
        return Ok((vec![one(field)?], None));
    }
    let list = field.keyed(&ROCK_MAP)?.require("types")?;
    let types = Some(list.list(one)?)
        .filter(|types| (1..=256).contains(&types.len()))
        .ok_or_else(|| list.must_be("a list of 1 to 256 rocks"))?;
    let last = (types.len() - 1) as f64;
    let mut map = grids.map(&field.keyed(&ROCK_MAP)?.require("map")?, [0.0, last])?;
    map.values.iter_mut().for_each(|value| *value = value.round());
    match map.values.iter().find(|&&value| value < 0.0 || value > last) {
        Some(value) => Err(field
            .nearest("map")
            .refuse(format!("has the rock {value}, but `types` go from 0 to {last}"))),
        None => Ok((types, Some(map))),
    }
}
