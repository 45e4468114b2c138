//! The table of each process that shapes a terrain.

use glam::DVec2;

use super::tangent;
use crate::geology::terrain::setup::{Course, Glacial, Isostasy, Landslides, Sediment};
use crate::keys::mountains::{
    COORDINATE, GLACIAL, ISOSTASY, LANDSLIDES, SEDIMENT, default_glacial, default_isostasy,
};
use crate::scene::field::{Field, Read};

const MOST_GRAINS: usize = 8;

pub fn landslides(field: &Field) -> Read<Landslides> {
    let table = field.keyed(&LANDSLIDES)?;
    let critical = tangent(table.get("angle")?);
    let repose = table.given("repose")?.map_or(0.25 * critical, tangent);
    if repose > critical {
        return Err(table.nearest("repose").must_be("no more than `angle`"));
    }
    Ok(Landslides { critical, repose })
}

pub fn sediment(field: &Field) -> Read<Sediment> {
    let table = field.keyed(&SEDIMENT)?;
    let sizes: Vec<f64> = table.get("grains")?;
    if !(1..=MOST_GRAINS).contains(&sizes.len()) {
        return Err(table
            .nearest("grains")
            .must_be(format!("a list of 1 to {MOST_GRAINS} diameters")));
    }
    let shares = table.given("shares")?.unwrap_or(vec![1.0; sizes.len()]);
    if shares.len() != sizes.len() {
        return Err(table
            .nearest("shares")
            .must_be(format!("a list of {}, one for each size of grain", sizes.len())));
    }
    let mut grains = Vec::from_iter(
        sizes.iter().zip(&shares).map(|(&size, share)| [size, share / shares.iter().sum::<f64>()]),
    );
    grains.sort_by(|a, b| b[0].total_cmp(&a[0]));
    Ok(Sediment { grains, flood: table.get("flood")? })
}

pub fn glacial(field: &Field) -> Read<Glacial> {
    let snow_line = course(&field.keyed(&GLACIAL)?.require("snow_line")?)?;
    field.filled(&GLACIAL, default_glacial(snow_line))
}

pub fn isostasy(field: &Field) -> Read<Isostasy> {
    let isostasy @ Isostasy { crust, mantle, .. } = field.filled(&ISOSTASY, default_isostasy())?;
    if crust >= mantle {
        return Err(field.nearest("crust").refuse(format!(
            "has a crust of {crust} kg/m³, which would not float on a mantle of {mantle}"
        )));
    }
    Ok(isostasy)
}

/// A height, or pairs of a date and a height.
pub fn course(field: &Field) -> Read<Course> {
    let height = |field: &Field| field.typed::<f64>(&COORDINATE);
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
