//! The `[plates]` table.

use glam::DVec2;

use super::{corners, forces, length, number, point, rocks, seed, within};
use crate::geology::plates::lattice::{extent, sites};
use crate::geology::plates::setup::{Lattice, MOST_CELLS, Model, Plate, Setup};
use crate::geology::rocks::{GRANITE, Rock};
use crate::geology::span::Span;
use crate::scene::field::{Field, Read, Table};

const KEYS: &[&str] = &[
    "model",
    "view",
    "years",
    "spacing",
    "lattice",
    "jitter",
    "seed",
    "crust",
    "window",
    "compression",
    "plate",
];
const MOST_PLATES: usize = 64;
const MOST_CORNERS: usize = 1000;
/// The farthest that anything may be driven, in spacings.
const FARTHEST: f64 = 1e5;

/// `span` has the years that it lasts unless it says.
pub fn read(field: &Field, mut span: Span) -> Read<Setup> {
    let table = field.table(&[KEYS, forces::KEYS].concat())?;
    let is_bonded = table
        .read("model", |field| field.choice(&[("fronts", false), ("bonded", true)]))?
        .unwrap_or(false);
    let is_section = table
        .read("view", |field| field.choice(&[("map", false), ("section", true)]))?
        .unwrap_or(is_bonded);
    let spacing = length(&table.require("spacing")?)?;
    span.years = number(&table, "years", span.years, 1e-9..=1e10)?;
    let velocity = |field: &Field| {
        let velocity = Some(point(field)?)
            .filter(|velocity| velocity.length() * span.years <= FARTHEST * spacing);
        velocity.ok_or_else(|| {
            field
                .refuse(format!("goes more than {FARTHEST} spacings in {} years", span.years))
                .with_help("it is in metres a year")
        })
    };
    let model = if is_bonded {
        table.forbid(&["compression"], "`model = \"fronts\"`")?;
        Model::Bonded(forces::read(&table, is_section, &velocity)?)
    } else {
        table.forbid(forces::KEYS, "`model = \"bonded\"`")?;
        Model::Fronts { compression: number(&table, "compression", 100.0, 0.0..=1e4)? }
    };
    let (list, mut layers, mut count) = (table.require("plate")?, Vec::new(), 0..);
    let plates =
        list.list(|field| plate(field, count.next().unwrap_or(0), &mut layers, &velocity))?;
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
        lattice: table
            .read("lattice", |field| {
                field.choice(&[("hexagonal", Lattice::Hexagonal), ("square", Lattice::Square)])
            })?
            .unwrap_or(Lattice::Hexagonal),
        jitter: number(&table, "jitter", 0.1, 0.0..=0.3)?,
        seed: seed(&table)?,
        plates,
        layers,
        crust: table.read("crust", length)?.unwrap_or(35e3),
        window: table.read("window", corners)?,
    };
    check_cells(&table, &setup).map(|()| setup)
}

fn plate(
    field: &Field,
    number: usize,
    all: &mut Vec<Rock>,
    velocity: &dyn Fn(&Field) -> Read<DVec2>,
) -> Read<Plate> {
    let table =
        field.table(&[&["name", "box", "outline", "velocity", "layers"], rocks::KEYS].concat())?;
    let outline = match table.one_of(&["box", "outline"])? {
        ("box", field) => corners(&field)
            .map(|[low, high]| vec![low, low.with_x(high.x), high, high.with_x(low.x)])?,
        (_, field) => Some(field.list(point)?)
            .filter(|points| (3..=MOST_CORNERS).contains(&points.len()))
            .ok_or_else(|| field.must_be(format!("a list of 3 to {MOST_CORNERS} points")))?,
    };
    let rock = rocks::read(&table, GRANITE)?;
    let layer = |field: &Field| {
        let table = field.table(&[&["thickness"], rocks::KEYS].concat())?;
        Ok((rocks::read(&table, rock)?, within(&table.require("thickness")?, 1e-6..=1e8)?))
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
    Ok(Plate { name, outline, layers: numbered, velocity: table.read("velocity", velocity)? })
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
