//! The table of each process that shapes a terrain.

use glam::DVec2;

use super::{REACH, length, number, tangent, within};
use crate::geology::terrain::setup::{
    Course, Glacial, Isostasy, Landslides, Sediment, StreamPower, Weathering,
};
use crate::scene::field::{Field, Read};

const MOST_GRAINS: usize = 8;
pub const AIRY: Isostasy = Isostasy { crust: 2800.0, mantle: 3300.0, flexure: None };

pub fn fluvial(field: &Field) -> Read<StreamPower> {
    let table = field.table(&["k", "m", "n"])?;
    Ok(StreamPower {
        k: number(&table, "k", 1e-5, 0.0..=1e3)?,
        m: number(&table, "m", 0.5, 0.0..=4.0)?,
        n: number(&table, "n", 1.0, 0.1..=8.0)?,
    })
}

pub fn hillslope(field: &Field) -> Read<f64> {
    number(&field.table(&["diffusivity"])?, "diffusivity", 0.01, 0.0..=1e6)
}

pub fn weathering(field: &Field) -> Read<Weathering> {
    let table = field.table(&["rate", "depth"])?;
    Ok(Weathering {
        rate: number(&table, "rate", 1e-4, 0.0..=1e3)?,
        depth: table.read("depth", length)?.unwrap_or(0.5),
    })
}

pub fn landslides(field: &Field) -> Read<Landslides> {
    let table = field.table(&["angle", "repose"])?;
    let critical = number(&table, "angle", 35.0, 0.1..=89.0)?.to_radians().tan();
    let repose = table.read("repose", |field| {
        Some(tangent(field)?)
            .filter(|&repose| repose <= critical)
            .ok_or_else(|| field.must_be("no more than `angle`"))
    })?;
    Ok(Landslides { critical, repose: repose.unwrap_or(0.25 * critical) })
}

pub fn sediment(field: &Field) -> Read<Sediment> {
    let table = field.table(&["grains", "shares", "flood"])?;
    let diameter = |field: &Field| {
        within(field, 1e-7..=2.0)
            .map_err(|error| error.with_help("it is in metres, so 0.25 mm is 0.25e-3"))
    };
    let sizes =
        table.read("grains", |field| field.list(diameter))?.unwrap_or(vec![2e-2, 2.5e-4, 2e-5]);
    if !(1..=MOST_GRAINS).contains(&sizes.len()) {
        return Err(table
            .nearest("grains")
            .must_be(format!("a list of 1 to {MOST_GRAINS} diameters")));
    }
    let shares =
        table
            .read("shares", |field| field.list(Field::positive))?
            .unwrap_or(vec![1.0; sizes.len()]);
    if shares.len() != sizes.len() {
        return Err(table
            .nearest("shares")
            .must_be(format!("a list of {}, one for each size of grain", sizes.len())));
    }
    let mut grains = Vec::from_iter(
        sizes.iter().zip(&shares).map(|(&size, share)| [size, share / shares.iter().sum::<f64>()]),
    );
    grains.sort_by(|a, b| b[0].total_cmp(&a[0]));
    Ok(Sediment { grains, flood: number(&table, "flood", 5e-7, 1e-12..=1.0)? })
}

pub fn glacial(field: &Field) -> Read<Glacial> {
    let table = field.table(&["snow_line", "k", "gradient", "snowfall"])?;
    Ok(Glacial {
        snow_line: course(&table.require("snow_line")?)?,
        k: number(&table, "k", 1e-4, 0.0..=1.0)?,
        gradient: number(&table, "gradient", 0.005, 1e-9..=10.0)?,
        snowfall: number(&table, "snowfall", 1.5, 1e-9..=1e3)?,
    })
}

pub fn isostasy(field: &Field) -> Read<Isostasy> {
    let table = field.table(&["crust", "mantle", "flexure"])?;
    let (crust, mantle) = (
        number(&table, "crust", AIRY.crust, 1.0..=3e4)?,
        number(&table, "mantle", AIRY.mantle, 1.0..=3e4)?,
    );
    if crust >= mantle {
        return Err(table.nearest("crust").refuse(format!(
            "has a crust of {crust} kg/m³, which would not float on a mantle of {mantle}"
        )));
    }
    Ok(Isostasy { crust, mantle, flexure: Some(number(&table, "flexure", 0.0, 0.0..=REACH)?) })
}

/// A height, or pairs of a date and a height.
pub fn course(field: &Field) -> Read<Course> {
    let height = |field: &Field| within(field, -REACH..=REACH);
    if !field.is_list() {
        return Ok(Course(vec![height(field)? * DVec2::Y]));
    }
    let pairs = field.list(|pair| {
        Ok(DVec2::new(pair.numbers::<_, 2>(Field::number)?[0], height(&pair.nearest("1"))?))
    })?;
    if pairs.is_empty() || pairs.windows(2).any(|two| two[1].x <= two[0].x) {
        return Err(
            field.refuse("must be a height, or pairs of a year and a height with the years rising")
        );
    }
    Ok(Course(pairs))
}
