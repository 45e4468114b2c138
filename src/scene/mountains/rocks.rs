//! The keys of a rock.

use super::{tangent, within};
use crate::geology::rocks::{ROCKS, Rock};
use crate::scene::field::{Field, Read, Table};
use crate::scene::looks;

pub const KEYS: &[&str] = &[
    "rock",
    "color",
    "density",
    "young",
    "strength",
    "friction_angle",
    "weathering",
    "erodibility",
];

pub fn preset(field: &Field) -> Read<Rock> {
    field.choice(&ROCKS.map(|rock| (rock.name, rock)))
}

/// The preset that `table` names, or else `rock`, with the changes that it makes.
pub fn read(table: &Table, mut rock: Rock) -> Read<Rock> {
    table.update("rock", &mut rock, preset)?;
    table.update("color", &mut rock.color, looks::color)?;
    table.update("density", &mut rock.density, |field| within(field, 100.0..=3e4))?;
    table.update("young", &mut rock.young, |field| {
        within(field, 1e3..=1e13)
            .map_err(|error| error.with_help("it is in pascals, so 60 GPa is 60e9"))
    })?;
    table.update("strength", &mut rock.strength, |field| within(field, 0.0..=1e13))?;
    table.update("friction_angle", &mut rock.friction, tangent)?;
    table.update("weathering", &mut rock.weathering, |field| within(field, 0.0..=1e6))?;
    table.update("erodibility", &mut rock.erodibility, |field| within(field, 0.0..=1e6))?;
    Ok(rock)
}
