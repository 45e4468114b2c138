//! The `[plates]` table.

use glam::DVec2;

use super::{corners, forces, rocks};
use crate::geology::plates::lattice::{extent, sites};
use crate::geology::plates::setup::{MOST_CELLS, Model, Plate, Setup};
use crate::geology::rocks::{GRANITE, Rock};
use crate::geology::span::Span;
use crate::keys::mountains::{FORCES, LAYER, MODELS, PLATE, PLATES, VIEWS};
use crate::scene::field::{Field, Read, Table};
use crate::scene::keyed::Keyed;

const MOST_PLATES: usize = 64;
const MOST_CORNERS: usize = 1000;
/// The farthest that anything may be driven, in spacings.
const FARTHEST: f64 = 1e5;

/// `span` has the years that it lasts unless it says.
pub fn read(field: &Field, mut span: Span) -> Read<Setup> {
    let table = field.keyed(&PLATES)?;
    let is_bonded = table.choose("model", &MODELS)?;
    let is_section = table.read("view", |field| field.choice(&VIEWS))?.unwrap_or(is_bonded);
    let spacing: f64 = table.get("spacing")?;
    span.years = table.given("years")?.unwrap_or(span.years);
    let check_speed = |table: &Keyed| match table.given::<DVec2>("velocity")? {
        Some(velocity) if velocity.length() * span.years > FARTHEST * spacing => Err(table
            .nearest("velocity")
            .refuse(format!("goes more than {FARTHEST} spacings in {} years", span.years))
            .with_help("it is in metres a year")),
        _ => Ok(()),
    };
    let model = if is_bonded {
        table.forbid(&["compression"], "`model = \"fronts\"`")?;
        Model::Bonded(forces::read(&table, is_section, &check_speed)?)
    } else {
        table.forbid(&FORCES.names(), "`model = \"bonded\"`")?;
        Model::Fronts { compression: table.get("compression")? }
    };
    let (list, mut layers, mut count) = (table.require("plate")?, Vec::new(), 0..);
    let plates =
        list.list(|field| plate(field, count.next().unwrap_or(0), &mut layers, &check_speed))?;
    if !(1..=MOST_PLATES).contains(&plates.len()) || layers.len() > 256 {
        return Err(list.refuse(format!(
            "must have from 1 to {MOST_PLATES} plates, and at most 256 layers in all"
        )));
    }
    let setup = Setup {
        model,
        is_section,
        span,
        spacing,
        lattice: table.get("lattice")?,
        jitter: table.get("jitter")?,
        seed: table.get("seed")?,
        plates,
        layers,
        crust: table.get("crust")?,
        window: table.read("window", corners)?,
    };
    check_cells(&table, &setup).map(|()| setup)
}

fn plate(
    field: &Field,
    number: usize,
    all: &mut Vec<Rock>,
    check_speed: &dyn Fn(&Keyed) -> Read<()>,
) -> Read<Plate> {
    let table = field.keyed(&PLATE)?;
    check_speed(&table)?;
    let outline = match table.rival()? {
        ("box", field) => corners(&field)
            .map(|[low, high]| vec![low, low.with_x(high.x), high, high.with_x(low.x)])?,
        (_, field) => Some(table.get::<Vec<DVec2>>("outline")?)
            .filter(|points| (3..=MOST_CORNERS).contains(&points.len()))
            .ok_or_else(|| field.must_be(format!("a list of 3 to {MOST_CORNERS} points")))?,
    };
    let rock = rocks::read(&table, GRANITE)?;
    let layer = |field: &Field| {
        let table = field.keyed(&LAYER)?;
        Ok((rocks::read(&table, rock)?, table.get("thickness")?))
    };
    let layers = table
        .read("layers", |field| field.list(layer))?
        .filter(|layers| !layers.is_empty())
        .unwrap_or(vec![(rock, 1.0)]);
    let numbered =
        (all.len()..).zip(&layers).map(|(number, layer)| (number as u8, layer.1)).collect();
    all.extend(layers.iter().map(|layer| layer.0));
    let name = table
        .read("name", Field::text)?
        .map_or(format!("plate_{number}"), |name| name.replace(char::is_control, " "));
    Ok(Plate { name, outline, layers: numbered, velocity: table.given("velocity")? })
}

fn check_cells(table: &Table, setup: &Setup) -> Read<()> {
    let count: f64 =
        setup.plates.iter().map(|plate| extent(setup, plate)[1].element_product()).sum();
    if count > MOST_CELLS as f64 {
        return Err(table
            .nearest("spacing")
            .refuse(format!("makes room for {count:.0} cells; the limit is {MOST_CELLS}")));
    }
    let empty =
        (0..setup.plates.len()).find(|&plate| sites(setup, plate).all(|site| site.1.is_none()));
    empty.map_or(Ok(()), |plate| {
        Err(table
            .nearest(&format!("plate.{plate}"))
            .refuse("has no cell")
            .with_help("it is smaller than the `spacing`, under a later plate, or behind a wall"))
    })
}
